#pragma once

#include <string_view>
#include <vector>

#include <fmt/format.h>

#include "control/config/router_config.hpp"
#include "control/config/value.hpp"

namespace braid::router::inspect {

// A port, or one of its VLANs. Throws config::Error.
inline config::InterfaceIndex interface_named(const config::Value& name,
                                              const config::RouterConfig& config) {
    std::vector<std::string_view> names;
    for (const config::Interface& interface : config.interfaces) {
        if (interface.name == name.text()) {
            return names.size();
        }
        names.push_back(interface.name);
    }
    name.fail(fmt::format(
        "the router has no port {}; it has {}", config::quote(name.text()),
        names.empty() ? "none" : fmt::format("{:.200}", fmt::to_string(fmt::join(names, ", ")))));
}

}  // namespace braid::router::inspect
