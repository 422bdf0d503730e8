#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "control/config/value.hpp"
#include "control/router/show/views.hpp"

namespace braid::router::inspect {

// A frame of the flow that a request describes.
struct Arrival {
    const HostInterface& interface;
    std::vector<std::uint8_t> frame;
    std::string description;  // with the defaults filled in
};

// Throws config::Error or api::Error.
Arrival read_arrival(const config::Value& request, const Views& views);

}  // namespace braid::router::inspect
