#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/config/pcep_settings.hpp"
#include "control/model/address.hpp"
#include "control/model/lsp.hpp"

// A PCE's network after validation, with all that its file omits assigned.
namespace braid::config {

using NodeIndex = std::uint32_t;
using LinkIndex = std::uint32_t;

// An adjacency may own a bit in several sets, or none. Ascending.
using Bits = std::vector<std::uint32_t>;

struct Node {
    struct Position {
        double longitude = 0;
        double latitude = 0;
    };

    std::string name;
    std::string file_id;  // what a topology file calls it; it may stand for the name
    model::IpAddress router_id;
    std::vector<model::IpAddress> addresses;  // others, by which a request may name it
    std::vector<model::Prefix> prefixes;      // of the hosts behind it
    bool border = false;                      // offered to peer PCEs as an ingress
    model::Label sid = 0;
    model::Prefix locator;       // holds all its SRv6 SIDs (RFC 8986 section 3.1)
    model::IpAddress end_sid;    // End
    model::IpAddress decap_sid;  // End.DT46
    Bits decap_bits;
    std::optional<Position> position;

    std::optional<model::IpAddress> pcc;  // where its session comes from, if not its router ID
    // Where it comes from in a generated lab, if the above is no loopback address.
    std::optional<model::IpAddress> lab_pcc;
    std::optional<std::uint8_t> msd;
    std::optional<std::uint8_t> srv6_msd;
    std::optional<std::uint8_t> max_paths;
    unsigned multipath_draft = 4;  // or 3
    bool composite = false;        // it takes composite paths, whatever its Open says
    bool rsvp = true;              // if not, paths of setup type 0 must bring their labels
    ColorForm color_form = ColorForm::automatic;
    std::optional<std::string> md5_key;
    std::optional<std::string> tls_name;  // must be in its certificate

    model::IpAddress session_address() const { return pcc.value_or(router_id); }
    std::optional<std::uint8_t> msd_for(model::Setup setup) const {
        return setup == model::Setup::srv6 ? srv6_msd : msd;
    }
};

// Both directions of a link. Pairs are {a to b, b to a}.
struct Link {
    std::string name;  // unique
    NodeIndex a = 0;
    NodeIndex b = 0;
    bool up = true;
    std::uint32_t metric = 1;
    std::optional<std::uint32_t> te_metric;  // absent: as `metric`
    std::optional<std::uint64_t> capacity;   // bits a second, each way; absent: unlimited
    std::optional<std::chrono::microseconds> delay;
    std::uint32_t affinities = 0;  // the administrative groups of RFC 3209 section 4.7.4
    std::vector<std::uint32_t> srlgs;
    std::optional<std::array<model::IpAddress, 2>> addresses;  // {a's, b's}
    std::array<model::Label, 2> sids{};
    std::array<model::IpAddress, 2> end_x_sids;
    std::array<Bits, 2> bits;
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
    std::vector<std::string> assumptions;  // made where a topology file was silent or odd
};

// Whether two versions of a node or a link have the same SIDs and bits.
bool has_same_segments(const Node& left, const Node& right);
bool has_same_segments(const Link& left, const Link& right);
// The same for all else but the name, and a link's ends.
bool has_same_attributes(const Node& left, const Node& right);
bool has_same_attributes(const Link& left, const Link& right);

}  // namespace braid::config
