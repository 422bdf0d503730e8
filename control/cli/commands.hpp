#pragma once

#include <string>

namespace braid::cli {

struct Options {
    std::string socket;  // empty: the default
    bool json = false;
    double timeout = 30;  // seconds
};

// Each returns what to print. They throw UsageError for what the daemon refuses.
std::string show(const Options& options, const std::string& view);
std::string set_port(const Options& options, const std::string& name, bool enabled);
// An empty `source` is any.
std::string set_join(const Options& options, const std::string& group, const std::string& source,
                     bool joined);
std::string set_delegation(const Options& options, const std::string& name, bool delegated);

}  // namespace braid::cli
