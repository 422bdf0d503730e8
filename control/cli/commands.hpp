#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/cli/requests.hpp"

namespace braid::cli {

// Each returns what to print. They throw UsageError for what the daemon refuses.
std::string show(const Options& options, const std::string& view, const std::string& name);
std::string set_port(const Options& options, const std::string& name, bool enabled);
// An empty `source` is any.
std::string set_join(const Options& options, const std::string& group, const std::string& source,
                     bool joined);
std::string set_delegation(const Options& options, const std::string& name, bool delegated);

// The SVG of a PCE's topology, with the paths of the policy or tree `highlight` if there is one.
std::string draw_topology(const Options& options, const std::optional<std::string>& highlight);

// These change a daemon. They throw UsageError only for malformed input.
// `words` are a link's name or its two nodes, and then "up", "down", or "set" and KEY=VALUE...
std::string change_link(const Options& options, const std::vector<std::string>& words);
std::string apply_file(const Options& options, const std::string& file);
std::string reload(const Options& options);
// `kind` is "policy", "multicast", "route", "label" or "neighbor". An empty `headend` is whichever
// has that name.
std::string delete_entry(const Options& options, const std::string& kind, const std::string& name,
                         const std::string& headend);
std::string reoptimize(const Options& options);

}  // namespace braid::cli
