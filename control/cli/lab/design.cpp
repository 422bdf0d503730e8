#include "control/cli/lab/design.hpp"

#include <algorithm>
#include <cctype>
#include <set>

#include <fmt/core.h>

#include "control/cli/client.hpp"
#include "control/config/assignment.hpp"
#include "control/config/directory.hpp"
#include "control/config/text_file.hpp"

namespace braid::cli::lab {
namespace {

using config::NodeIndex;

constexpr std::size_t kMaxLinks = config::kMaxPorts - 2;
constexpr std::size_t kMaxStemBytes = 64;  // a socket's name must fit its address
constexpr std::uint32_t kFirstBiftId = 100000;
constexpr std::uint32_t kFirstPrefix = 0x64400000;  // 100.64.0.0, RFC 6598's block
constexpr std::uint32_t kPrefixSpace = 1 << 22;

// Neither a shell nor a device string finds anything in it to interpret.
std::string safe_name(std::string name) {
    name.resize(std::min(name.size(), kMaxStemBytes));
    while (!config::is_utf8(name)) {
        name.pop_back();
    }
    std::ranges::replace_if(
        name,
        [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0 && c != '-' && c != '.'; },
        '_');
    if (name.starts_with('-') || name.starts_with('.')) {
        name.front() = '_';
    }
    return name;
}

// Names that are safe already stay as they are.
void name_files(const config::PceConfig& config, const std::filesystem::path& folder,
                Design& design) {
    config::FreshNames stems;
    if (std::filesystem::weakly_canonical(config.api).parent_path() == folder) {
        stems.reserve(config.api.stem());
    }
    for (const bool keeps_name : {true, false}) {
        for (NodeIndex i = 0; i < design.routers.size(); ++i) {
            const std::string& name = config.topology.nodes[i].name;
            if ((safe_name(name) == name) == keeps_name) {
                design.routers[i].stem = stems.make(safe_name(name));
            }
        }
    }
}

void add_ports(const config::Topology& topology, Design& design) {
    config::FreshNames names;
    names.reserve(kCustomerPort);
    names.reserve(kInputPort);
    for (config::LinkIndex i = 0; i < topology.links.size(); ++i) {
        const config::Link& link = topology.links[i];
        const std::string name = names.make(link.name);
        design.routers[link.a].ports.push_back({name, i, 0, link.b});
        design.routers[link.b].ports.push_back({name, i, 1, link.a});
    }
    for (NodeIndex i = 0; i < design.routers.size(); ++i) {
        if (const std::size_t links = design.routers[i].ports.size(); links > kMaxLinks) {
            throw UsageError(fmt::format(
                "node {} has {} links; the limit is {}, since a router has {} ports and its "
                "customer takes two",
                config::quote(topology.nodes[i].name), links, kMaxLinks, config::kMaxPorts));
        }
    }
}

void add_session(const config::Node& node, const model::IpAddress& listen, Router& router) {
    router.source = node.lab_pcc.value_or(node.session_address());
    router.pce = listen;
    if (listen.is_unspecified() && (router.source.is_ipv4() || !listen.is_ipv4())) {
        router.pce = *model::IpAddress::parse(router.source.is_ipv4() ? "127.0.0.1" : "::1");
    }
    if (router.source.family() != router.pce.family()) {
        throw UsageError(fmt::format(
            "node {} cannot reach the PCE's {} from {}; give it a `pcc`, or listen on 127.0.0.1",
            config::quote(node.name), listen.to_string(), router.source.to_string()));
    }
}

std::uint32_t free_bift_id(const config::PceConfig& config) {
    std::set<model::Label> taken;
    for (const config::Node& node : config.topology.nodes) {
        taken.insert(node.sid);
    }
    for (const config::Link& link : config.topology.links) {
        taken.insert(link.sids.begin(), link.sids.end());
    }
    for (const config::PolicyEntry& policy : config.entries.policies) {
        taken.insert(policy.candidate.binding_sid.value_or(0));
    }
    std::uint32_t first = kFirstBiftId;
    for (const model::Label label : taken) {
        first = label >= first && label <= first + model::kMaxBierSets ? label + 1 : first;
    }
    if (first + model::kMaxBierSets > model::kMaxLabel) {
        throw UsageError("the topology's SIDs leave no labels for BIER-TE");
    }
    return first;
}

// The most that labels, SRv6 or a BIER header add to a packet.
unsigned overhead_of(const config::Topology& topology) {
    const unsigned length = topology.bier.bitstring_length;
    std::set<unsigned> sets;
    const auto count = [&](const config::Bits& bits) {
        for (const std::uint32_t bit : bits) {
            sets.insert(model::set_of_bit(bit, length));
        }
    };
    for (const config::Node& node : topology.nodes) {
        count(node.decap_bits);
    }
    for (const config::Link& link : topology.links) {
        std::ranges::for_each(link.bits, count);
    }
    const unsigned bier = 13 + (topology.bier.multi_set ? sets.size() : 1) * (1 + length / 8);
    // An IPv6 header and a full SRH, which is more than any label stack.
    return std::max<unsigned>(bier, 40 + 8 + 16 * model::kMaxSidsInPath);
}

// A prefix can lead into one policy only, so each further policy between two routers gets a prefix
// of its own behind the endpoint.
class Steerer {
public:
    Steerer(const config::PceConfig& config, Design& design) : design_(design) {
        std::size_t needed = design.routers.size() + 2 * config.entries.policies.size();
        for (const config::Node& node : config.topology.nodes) {
            given_.insert(node.prefixes.begin(), node.prefixes.end());
            needed += node.prefixes.size();
        }
        while (length_ < 32 && kPrefixSpace >> (32 - length_) < needed) {
            ++length_;
        }
        for (NodeIndex i = 0; i < design.routers.size(); ++i) {
            const std::vector<model::Prefix>& own = config.topology.nodes[i].prefixes;
            design.routers[i].prefixes = own.empty() ? std::vector{fresh_prefix()} : own;
            for (const model::Prefix& prefix : design.routers[i].prefixes) {
                routed_.emplace(i, prefix);
            }
        }
    }

    // `to` is absent for an endpoint outside the lab.
    void steer(const model::CandidatePath& candidate, NodeIndex from, std::optional<NodeIndex> to,
               const model::IpAddress& endpoint) {
        Steering steering{.candidate = &candidate, .policy = candidate.name};
        if (candidate.color && candidate.setup != model::Setup::rsvp_te) {
            steering.policy = config::ColorAndEndpoint{*candidate.color, endpoint};
        }
        if (!policies_.emplace(from, steering.policy).second) {
            return;  // another candidate of the same policy
        }
        std::vector<model::Prefix> nowhere;
        std::vector<model::Prefix>& behind = to ? design_.routers[*to].prefixes : nowhere;
        for (const model::Prefix& prefix : behind) {
            if (routed_.emplace(from, prefix).second) {
                steering.prefixes.push_back(prefix);
                if (!given_.contains(prefix)) {
                    break;
                }
            }
        }
        if (steering.prefixes.empty()) {
            steering.prefixes.push_back(behind.emplace_back(fresh_prefix()));
            routed_.insert({{from, behind.back()}, {to.value_or(from), behind.back()}});
        }
        design_.routers[from].steering.push_back(std::move(steering));
    }

private:
    model::Prefix fresh_prefix() {
        model::Prefix prefix{.length = length_};
        do {
            prefix.address =
                model::IpAddress::from_ipv4(kFirstPrefix + (assigned_++ << (32 - length_)));
        } while (given_.contains(prefix));
        return prefix;
    }

    Design& design_;
    std::set<model::Prefix> given_;
    std::uint8_t length_ = 24;
    std::uint32_t assigned_ = 0;
    std::set<std::pair<NodeIndex, model::Prefix>> routed_;
    std::set<std::pair<NodeIndex, config::PolicyReference>> policies_;
};

void add_steering(const config::PceConfig& config, Design& design) {
    const config::Directory directory(config.topology);
    Steerer steerer(config, design);
    for (const config::PolicyEntry& policy : config.entries.policies) {
        const model::CandidatePath& candidate = policy.candidate;
        const auto& demand = policy.demand;
        steerer.steer(candidate, policy.headend,
                      demand ? demand->to : directory.find_owner(candidate.endpoint),
                      candidate.endpoint);
        if (demand && demand->directions != config::Directions::one) {
            steerer.steer(candidate, demand->to, demand->from,
                          config.topology.nodes[demand->from].router_id);
        }
    }
}

}  // namespace

Design design_lab(const config::PceConfig& config, const std::filesystem::path& folder,
                  unsigned mtu) {
    // An abstract socket is named after the folder, however long its path, and leaves no file.
    Design design{.routers = std::vector<Router>(config.topology.nodes.size()),
                  .socket_prefix = fmt::format("braid-lab-{:016x}", hash_value(folder)),
                  .bift_id = free_bift_id(config),
                  .mtu = mtu,
                  .link_mtu = std::min(mtu + overhead_of(config.topology), config::kMaxMtu)};
    name_files(config, folder, design);
    add_ports(config.topology, design);
    for (NodeIndex i = 0; i < design.routers.size(); ++i) {
        add_session(config.topology.nodes[i], config.listen.address, design.routers[i]);
    }
    add_steering(config, design);
    return design;
}

}  // namespace braid::cli::lab
