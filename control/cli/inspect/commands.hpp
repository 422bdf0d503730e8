#pragma once

#include "control/cli/requests.hpp"

namespace CLI {
class App;
}

// A router's `trace` and `capture`. The router reads the options' values, as it does its file's.
namespace braid::cli::inspect {

void add_trace(CLI::App& app, const Options& options);
void add_capture(CLI::App& app, const Options& options);

}  // namespace braid::cli::inspect
