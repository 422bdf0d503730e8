#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/model/address.hpp"
#include "control/model/lsp.hpp"

// A PCE's file after validation. Names of nodes have become positions in Topology::nodes.
namespace braid::config {

using NodeIndex = std::uint32_t;

struct Node {
    std::string name;
    model::IpAddress router_id;           // assigned if the file omits it
    std::optional<model::IpAddress> pcc;  // where its session comes from, if not its router ID
    std::optional<model::Label> sid;
    std::optional<std::uint32_t> decap_bit;
    std::optional<std::uint8_t> msd;
    unsigned multipath_draft = 4;  // or 3
    bool composite = false;        // it takes composite paths, whatever its Open says
    std::optional<std::string> md5_key;
    std::optional<std::string> tls_name;  // must be in its certificate
};

// Both directions of a link. Pairs are {a to b, b to a}.
struct Link {
    NodeIndex a = 0;
    NodeIndex b = 0;
    std::uint32_t metric = 1;
    std::optional<std::uint64_t> capacity;  // bits a second, in each direction
    std::optional<std::chrono::microseconds> delay;
    std::vector<std::uint32_t> srlgs;
    std::optional<std::array<model::Label, 2>> sids;
    std::optional<std::array<std::uint32_t, 2>> bits;
};

struct BierDomain {
    std::uint8_t sub_domain = 0;
    std::uint16_t bitstring_length = 256;
    bool multi_set = false;
};

struct Topology {
    std::vector<Node> nodes;
    std::vector<Link> links;
    BierDomain bier;
};

struct PlacedPolicy {
    NodeIndex headend = 0;
    // Its origin is PCEP and its originator the address that the PCE listens on. Every path has
    // an ID.
    model::CandidatePath candidate;
};

struct PlacedTree {
    NodeIndex ingress = 0;
    std::vector<NodeIndex> egresses;  // for display; the bits alone decide
    model::Tree tree;
};

struct Listen {
    model::IpAddress address;  // default: 127.0.0.1
    std::uint16_t port = 4189;
    std::optional<model::TlsSettings> tls;  // if set, no session is in clear text
};

struct PceConfig {
    std::filesystem::path api;
    Listen listen;
    PcepTimers timers;
    AssociationRange association_range;
    model::BierCodePoints bier_code_points;
    Topology topology;
    // Names are unique on each headend, policies and trees together.
    std::vector<PlacedPolicy> policies;
    std::vector<PlacedTree> multicast;
};

// Throws config::Error, which names file, line, key and cause.
PceConfig read_pce_config(const std::filesystem::path& file);

}  // namespace braid::config
