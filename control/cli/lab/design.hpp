#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "control/config/pce_config.hpp"
#include "control/config/router_config.hpp"

// What the routers of a lab must agree on.
namespace braid::cli::lab {

inline constexpr const char* kCustomerPort = "ce";
inline constexpr const char* kInputPort = "ce-in";

// One end of a link.
struct Port {
    std::string name;  // of the neighbor too
    config::LinkIndex link = 0;
    unsigned side = 0;  // 0 at the link's a
    config::NodeIndex far = 0;
};

struct Steering {
    const model::CandidatePath* candidate = nullptr;
    config::PolicyReference policy;
    std::vector<model::Prefix> prefixes;
};

struct Router {
    std::string stem;  // of the names of its files
    std::vector<Port> ports;
    std::vector<model::Prefix> prefixes;  // delivered to its customer
    std::vector<Steering> steering;
    model::IpAddress source;  // of its PCEP session
    model::IpAddress pce;
};

struct Design {
    std::vector<Router> routers;  // in the order of the nodes
    std::string socket_prefix;    // of the links
    std::uint32_t bift_id = 0;    // of set 0; the multi-set one follows the last set's
    unsigned mtu = 0;
    unsigned link_mtu = 0;
};

// `folder` is canonical. Throws UsageError for a network that no lab can hold.
Design design_lab(const config::PceConfig& config, const std::filesystem::path& folder,
                  unsigned mtu);

}  // namespace braid::cli::lab
