#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "control/config/demand.hpp"
#include "control/config/metrics_section.hpp"
#include "control/config/topology.hpp"
#include "control/model/address.hpp"
#include "control/model/bier_code_points.hpp"
#include "control/model/lsp.hpp"

// A PCE's file after validation. Names of nodes have become positions in Topology::nodes.
namespace braid::config {

inline constexpr unsigned kMaxThreads = 1024;

struct PolicyEntry {
    NodeIndex headend = 0;
    // Its origin is PCEP. It has paths, each with an ID, unless they are to be computed.
    model::CandidatePath candidate;
    std::optional<PathDemand> demand;   // what to compute
    std::optional<model::Setup> setup;  // absent: SR, if the headend speaks it
    std::optional<bool> single_sided;   // absent: double-sided, if the headend can
    std::string definition;             // from the API: the entry as JSON, to be stored
    bool has_name = true;               // or else it is named by its position
};

struct TreeEntry {
    // With `given_bits` its egresses are for display, and nothing else of it counts.
    TreeDemand demand;
    bool has_ingress = true;  // if not, it is found from the source
    bool given_bits = false;
    model::Tree tree;
    std::string definition;
    bool has_name = true;
};

// Names are unique on each headend, policies and trees together.
struct Entries {
    std::vector<PolicyEntry> policies;
    std::vector<TreeEntry> multicast;
    std::vector<std::string> warnings;  // of the text that they are from
};

struct Listen {
    model::IpAddress address;  // default: 127.0.0.1
    std::uint16_t port = model::kPcepPort;
    std::optional<model::TlsSettings> tls;  // if set, no session is in clear text
    std::vector<model::Prefix> allow;       // who may connect, besides nodes and peers
};

struct PceConfig {
    std::filesystem::path api;
    Metrics metrics;
    std::optional<std::filesystem::path> state;
    Listen listen;
    PcepTimers timers;
    // How long the joins and reservations of a PCC outlast its session.
    std::chrono::milliseconds state_timeout{60000};
    std::chrono::milliseconds request_timeout{5000};  // for a peer's answer
    // How long a policy avoids the links of a path that was reported down, and how often peers are
    // asked again for an ingress.
    std::chrono::milliseconds retry_after{60000};
    std::size_t max_sessions = 10'000;
    std::size_t max_lsps = 500'000;  // that one PCC may report, with its joins
    AssociationRange association_range;
    model::BierCodePoints bier_code_points;
    std::vector<Pce> peers;  // asked for the ingress of a source that no node has
    unsigned threads = 0;    // that compute; 0: one for each CPU
    Topology topology;
    Topology written;  // the same, without the SIDs, bits and addresses that are assigned
    Entries entries;
};

// These throw config::Error, which names file, line, key and cause.
PceConfig read_pce_config(const std::filesystem::path& file);

// YAML or JSON with `policies` and `multicast`, whose entries must have names. Each gets its
// `definition`. Errors call the text `origin`.
Entries read_entries(std::string_view text, const std::string& origin, const Topology& topology);

// `link`, with what the text says of `up`, `metric`, `te-metric`, `capacity`, `delay`,
// `affinities` and `srlgs`.
Link read_link_change(std::string_view text, Link link);

}  // namespace braid::config
