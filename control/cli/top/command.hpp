#pragma once

#include <cstdint>

#include "control/cli/requests.hpp"

namespace braid::cli::top {

struct Schedule {
    double interval = 1;      // seconds
    std::int64_t rounds = 0;  // 0: without end
};

// Prints a router's rates after each interval. Returns after the last round, or once nobody reads
// standard output. SIGINT and SIGTERM end the process, with status 0.
void run(const Options& options, const Schedule& schedule);

}  // namespace braid::cli::top
