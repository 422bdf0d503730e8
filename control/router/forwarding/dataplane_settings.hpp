#pragma once

#include "control/config/router_config.hpp"
#include "dataplane/runtime/settings.hpp"

namespace braid::router {

tables::Delivery delivery_of(const config::Interface& interface);
runtime::Settings dataplane_settings(const config::RouterConfig& config);
// Of each kind, a second.
std::uint32_t icmp_error_rate(const config::RouterConfig& config);

}  // namespace braid::router
