#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "control/config/bfd_section.hpp"
#include "control/config/membership_section.hpp"
#include "control/config/metrics_section.hpp"
#include "control/config/pcep_settings.hpp"
#include "control/config/resolution_section.hpp"
#include "control/model/address.hpp"
#include "control/model/bier_code_points.hpp"
#include "control/model/lsp.hpp"

// A router's file after validation. Names of ports, interfaces and neighbors have become positions
// in RouterConfig's lists of them.
namespace braid::config {

using PortIndex = std::uint16_t;
using InterfaceIndex = std::uint16_t;
using NeighborIndex = std::uint16_t;

inline constexpr std::size_t kMaxPorts = 32;
inline constexpr unsigned kMaxMtu = 16000;
inline constexpr std::size_t kMaxInterfaces = 8192;
inline constexpr std::size_t kMaxLocalSids = 4096;
inline constexpr std::size_t kMaxWorkers = 64;
inline constexpr std::size_t kMaxNeighbors = 65535;
inline constexpr std::size_t kMaxNextHops = 64;        // in one `via` or `ecmp`
inline constexpr std::size_t kMaxAdjacencies = 16384;  // in a sub-domain; each decap port is one

// Fewer are read and sorted without oneTBB's threads.
inline constexpr std::size_t kRoutesWorthAThread = 16384;

enum class VectorCode : std::uint8_t { best, sse4, avx2, avx512 };

struct Dataplane {
    unsigned workers = 0;        // 0: chosen from the machine
    std::vector<unsigned> cpus;  // one worker on each; excludes `workers`
    bool poll = false;           // `idle: poll`
    std::chrono::milliseconds revert_after{5000};
    std::optional<std::uint32_t> hash_seed;  // default: derived from the router ID
    VectorCode vector_code = VectorCode::best;
    unsigned buffers = 0;  // for each worker; 0: worked out from the ports

    bool operator==(const Dataplane&) const = default;
};

struct Port {
    std::string name;
    std::string device;  // verbatim; the router opens it from the folder of its file
    std::optional<model::MacAddress> mac;
    std::uint16_t mtu = 1500;
    bool enabled = true;
    std::optional<bool> promiscuous;   // the default depends on the device
    std::optional<bool> backpressure;  // likewise
    unsigned queues = 0;               // 0: chosen from the device and the workers

    bool operator==(const Port&) const = default;
};

// A port's untagged frames, or one of its VLANs.
struct Interface {
    std::string name;
    PortIndex port = 0;
    std::uint16_t vlan = 0;  // 0: untagged
    std::vector<model::Prefix> addresses;
    std::uint16_t mtu = 1500;
    Membership membership;
    bool has_querier = false;  // BIER-TE decapsulates here, and `membership` calls for one
};

struct Neighbor {
    std::string name;
    InterfaceIndex interface = 0;
    std::optional<model::IpAddress> address;  // present with `bfd`, and without `mac`
    std::optional<model::MacAddress> mac;
    std::optional<model::BfdTimers> bfd;

    bool operator==(const Neighbor&) const = default;
};

// A file's are numbered from 0. A running router keeps each one's number through changes.
using Neighbors = std::map<NeighborIndex, Neighbor>;

// Packets a second that each worker passes to the host stack from each port.
struct ControlRates {
    std::uint32_t arp = 1000;
    std::uint32_t nd = 1000;
    std::uint32_t membership = 2000;
    std::uint32_t icmp = 2000;
    std::uint32_t unresolved = 1000;
    std::uint32_t bfd = 20000;
    std::uint32_t sbfd = 100000;
    // For each kind of ICMP error. By default none if no interface has an address.
    std::optional<std::uint32_t> errors;

    bool operator==(const ControlRates&) const = default;
};

// RFC 8986 section 4.
struct LocalSid {
    enum class Behavior : std::uint8_t { end, end_x, end_dt4, end_dt6, end_dt46 };

    model::IpAddress sid;
    Behavior behavior = Behavior::end;
    std::vector<NeighborIndex> via;  // of End.X

    bool operator==(const LocalSid&) const = default;
};

struct Srv6 {
    model::IpAddress source;  // of what this router encapsulates
    std::vector<LocalSid> sids;

    bool operator==(const Srv6&) const = default;
};

// For the policies of that color, or of any. Where several match, the first that has an option sets
// it.
struct PolicyDefaults {
    std::optional<std::uint32_t> color;
    model::PathOptions options;

    bool operator==(const PolicyDefaults&) const = default;
};

struct ColorAndEndpoint {
    std::uint32_t color = 0;
    model::IpAddress endpoint;

    auto operator<=>(const ColorAndEndpoint&) const = default;
};

// The policy need not exist yet: PCEP may bring it.
using PolicyReference = std::variant<ColorAndEndpoint, std::string>;

struct Route {
    model::Prefix prefix;
    std::optional<PolicyReference> policy;
    std::vector<NeighborIndex> via;  // not empty without a policy

    bool operator==(const Route&) const = default;
};

struct LabelEntry {
    model::Label in = 0;
    std::optional<model::Label> out;  // absent: pop
    std::vector<NeighborIndex> via;   // empty only with pop: the label ends here

    bool operator==(const LabelEntry&) const = default;
};

// What an LSP asks of the PCE that computes it, in a PCReq or when it is delegated.
struct Constraints {
    std::optional<std::uint64_t> bandwidth;   // bits a second
    std::optional<Metric> metric;             // to minimize
    std::optional<std::uint32_t> max_metric;  // a bound on `metric`, which is then present
    std::optional<std::uint16_t> objective;   // an OF code; names have become their numbers

    bool operator==(const Constraints&) const = default;
};

// An entry that is neither delegated nor requested keeps its own paths.
struct Control {
    bool delegate = false;
    bool request = false;  // by PCReq; with `delegate`, before it is delegated
    Constraints constraints;
};

struct Policy {
    model::CandidatePath candidate;
    Control control;
    std::optional<std::uint8_t> max_paths;  // the MULTIPATH-CAP of this LSP alone
    bool has_name = true;                   // or else it is named by its position
};

struct Multicast {
    model::Tree tree;
    Control control;
    std::vector<model::IpAddress> egresses;  // not empty if it is requested; all of one family
    bool has_name = true;
};

// RFC 9262 section 4.2. Several may share a bit.
struct Adjacency {
    struct Connected {
        NeighborIndex neighbor = 0;
        bool do_not_clear = false;

        bool operator==(const Connected&) const = default;
    };
    struct Ecmp {
        std::vector<NeighborIndex> neighbors;

        bool operator==(const Ecmp&) const = default;
    };
    struct Routed {
        std::variant<model::IpAddress, std::vector<model::Label>> to;

        bool operator==(const Routed&) const = default;
    };
    struct Decap {
        std::vector<InterfaceIndex> interfaces;

        bool operator==(const Decap&) const = default;
    };
    // Another way to the same router. Without `via`, the first label says where it starts.
    struct Backup {
        std::vector<NeighborIndex> via;
        std::vector<model::Label> labels;

        bool operator==(const Backup&) const = default;
    };

    std::uint32_t bit = 0;
    std::variant<Connected, Ecmp, Routed, Decap> kind;
    // The far end's, where they differ from this router's.
    std::optional<std::uint32_t> bift_id;
    std::optional<std::uint32_t> multi_set_bift_id;
    std::optional<Backup> backup;

    bool operator==(const Adjacency&) const = default;
};

enum class Encapsulation : std::uint8_t { mpls, ethernet };

struct SubDomain {
    std::uint8_t id = 0;
    std::uint16_t bitstring_length = 256;
    std::uint16_t bfr_id = 0;
    Encapsulation encapsulation = Encapsulation::mpls;
    // Set n uses bift_id + n, up to the highest set in which this router has an adjacency.
    std::uint32_t bift_id = 0;
    std::optional<std::uint32_t> multi_set_bift_id;
    std::vector<Adjacency> adjacencies;

    bool operator==(const SubDomain&) const = default;
};

// How this router spells BitPositions. `automatic`: si8 up to BSL 256, else the number form.
enum class BierForm : std::uint8_t { automatic, si8, si16, si24, number };

// Index n is the label first + n.
struct Srgb {
    model::Label first = 0;
    model::Label last = 0;

    bool operator==(const Srgb&) const = default;
};

struct Pcep {
    std::optional<model::IpAddress> source;  // each of `pces` has it too
    std::vector<Pce> pces;                   // in order of preference
    PcepTimers timers;
    std::chrono::milliseconds state_timeout{60000};
    std::chrono::milliseconds redelegation_timeout{1000};  // at most the state time-out
    std::chrono::milliseconds request_timeout{30000};
    std::size_t max_lsps = 1'000'000;  // that PCEs have initiated, all together
    AssociationRange association_range;
    BierForm bier_form = BierForm::automatic;
    model::BierCodePoints bier_code_points;

    bool operator==(const Pcep&) const = default;
};

struct RouterConfig {
    std::string name;  // default: the router ID
    model::IpAddress router_id;
    std::filesystem::path api;
    Metrics metrics;
    Dataplane dataplane;
    std::vector<Port> ports;
    std::vector<Interface> interfaces;  // one for each port, in their order, and then the VLANs
    Neighbors neighbors;
    std::vector<Route> routes;
    std::vector<LabelEntry> labels;
    std::vector<Policy> policies;  // the router empties this and `multicast` once installed
    std::vector<SubDomain> bier;
    std::vector<Multicast> multicast;
    std::vector<model::MulticastFlow> joins;  // reported to the PCE, for it to extend a tree here
    std::optional<Srgb> srgb;
    Pcep pcep;
    Srv6 srv6;
    std::vector<PolicyDefaults> policy_defaults;
    Resolution resolution;
    Reflector reflector;
    ControlRates control_rates;
    std::vector<std::string> warnings;  // of what is allowed, but probably not meant
};

// Throws config::Error, which names file, line, key and cause.
RouterConfig read_router_config(const std::filesystem::path& file);

}  // namespace braid::config
