#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/cli/json_view.hpp"

namespace braid::cli::top {

struct Rate {
    double packets = 0;
    double bits = 0;
};

// What has happened in a second, between two answers of GET /v1/traffic. Rows are of the later.
struct Round {
    struct Port {
        JsonView row;
        Rate received;
        Rate sent;
        double missed;
    };
    struct Worker {
        JsonView row;
        double load;
    };
    struct Path {
        JsonView row;
        Rate rate;
        std::optional<double> share;  // of its policy's packets
    };
    struct Lsp {
        JsonView row;
        Rate rate;
        std::vector<Path> paths;  // a tree has none
    };

    double time = 0;  // its end, in Unix time
    double seconds = 0;
    std::vector<Port> ports;
    std::vector<std::pair<std::string_view, double>> drops;
    std::vector<Worker> workers;
    std::vector<Lsp> policies;
    std::vector<Lsp> trees;
};

Round round_between(JsonView before, JsonView now);

}  // namespace braid::cli::top
