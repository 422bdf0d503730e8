#include "control/config/entry_sections.hpp"

#include <cmath>

#include <fmt/core.h>

#include "control/config/lsp_keys.hpp"

namespace braid::config {
namespace {

constexpr std::uint64_t kDefaultDemandUnit = 1'000'000;
constexpr double kMaxBandwidth = 1e18;

void refuse_computing_keys(const Mapping& entry, const Keys& keys, std::string_view given) {
    for (const std::string_view key : keys) {
        if (const auto value = entry.find(key)) {
            value->fail(fmt::format(
                "nothing is computed or reserved beside `{}`; give one or the other", given));
        }
    }
}

// RFC 9059 section 3.1 has single-sided groups for RSVP-TE alone.
void read_signaling(const Mapping& entry, PolicyEntry& policy) {
    if (policy.candidate.setup == model::Setup::srv6) {  // its paths have `sids`
        policy.setup = model::Setup::srv6;
    }
    entry.read("setup", policy.setup, to_setup);
    if (const auto sided = entry.find("sided")) {
        policy.single_sided = to_choice(*sided, {"single", "double"}) == 0;
        if (!policy.demand || policy.demand->directions == Directions::one) {
            sided->fail("only a `bidirectional` policy has sides");
        }
        if (*policy.single_sided) {
            if (policy.setup && policy.setup != model::Setup::rsvp_te) {
                sided->fail("a single-sided pair needs `setup: rsvp-te`");
            }
            policy.setup = model::Setup::rsvp_te;
        }
    }
    policy.candidate.setup = policy.setup.value_or(model::Setup::sr_mpls);
    if (policy.setup == model::Setup::rsvp_te && policy.candidate.is_composite()) {
        entry.place_of("setup").fail("composite paths belong to SR policies");
    }
    if (const auto refusal = model::validate(policy.candidate)) {
        entry.place_of("setup").fail(refusal->reason);
    }
}

}  // namespace

// An address stands for itself, even where it is not its node's router ID.
model::IpAddress EntryReader::to_endpoint(const Value& value) const {
    const auto address = model::IpAddress::parse(value.text());
    if (address && !directory_.find_named(value.text())) {
        return *address;
    }
    return topology_.nodes[directory_.node(value)].router_id;
}

// All but its ends.
PolicyEntry EntryReader::read_policy(const Mapping& entry) const {
    PolicyEntry policy{.candidate = read_candidate(entry, entries_.policies.size() + 1)};
    policy.candidate.id.origin = model::Origin::pcep;
    if (!entry.find("paths")) {
        policy.demand = read_path_demand(entry, directory_);
    } else if (policy.candidate.paths.empty()) {
        entry.place_of("paths").fail("give a forward path, or no `paths` to have them computed");
    } else {
        refuse_computing_keys(entry, with_path_demand_keys(), "paths");
    }
    read_signaling(entry, policy);
    warn_of_idle_explicit_null(entry, policy.candidate);
    if (policy.setup == model::Setup::rsvp_te && policy.candidate.color) {
        entry.warn_of_idle({"preference"}, "with RSVP-TE, whose LSPs are told none");
    }
    return policy;
}

void EntryReader::check_depth(const Mapping& entry, const PolicyEntry& policy) const {
    const Node& headend = topology_.nodes[policy.headend];
    const bool is_srv6 = policy.setup == model::Setup::srv6;
    const auto msd = headend.msd_for(policy.candidate.setup);
    for (std::size_t i = 0; msd && i < policy.candidate.paths.size(); ++i) {
        const model::Path& path = policy.candidate.paths[i];
        if (const std::size_t depth = path.labels.size() + path.sids.size(); depth > *msd) {
            forward_paths_in(entry)[i]
                .at(is_srv6 ? "sids" : "labels")
                .fail(fmt::format("{} {}; the `{}` of {} is {}", depth, is_srv6 ? "SIDs" : "labels",
                                  is_srv6 ? "srv6-msd" : "msd", quote(headend.name), *msd));
        }
    }
}

void EntryReader::add_demands(const Value& settings, const std::vector<graphs::Traffic>& demands) {
    std::uint64_t unit = kDefaultDemandUnit;
    PolicyEntry pattern{.candidate = {.id = {.origin = model::Origin::pcep}},
                        .demand = PathDemand{}};
    if (settings.is_mapping()) {
        Keys keys = with_path_demand_keys({"unit", "color", "preference", "setup", "sided"});
        std::erase(keys, "bandwidth");
        const Mapping entry(settings, keys);
        entry.read("unit", unit, to_rate);
        pattern = read_policy(entry);
    }
    FreshNames names;
    for (const auto& [from, to, amount] : demands) {
        if (amount * unit > kMaxBandwidth) {
            settings.fail(fmt::format("a demand of {:g} units is out of range", amount));
        }
        PolicyEntry& policy = entries_.policies.emplace_back(pattern);
        policy.headend = policy.demand->from = from;
        policy.demand->to = to;
        policy.demand->bandwidth = std::llround(amount * unit);
        model::CandidatePath& candidate = policy.candidate;
        candidate.name =
            names.make(fit_name(topology_.nodes[from].name + "-to-" + topology_.nodes[to].name));
        candidate.endpoint = topology_.nodes[to].router_id;
        candidate.id.discriminator = entries_.policies.size();
        headends_[from].add_name(candidate.name, settings);
    }
}

PolicyEntry& EntryReader::add_policy(const Value& value) {
    static const Keys keys =
        with_path_demand_keys({"name", "headend", "endpoint", "color", "preference", "binding-sid",
                               "explicit-null", "paths", "setup", "sided"});
    const Mapping entry(value, keys);
    const NodeIndex headend = directory_.node(entry.required("headend"));
    const Value endpoint = entry.required("endpoint");
    PolicyEntry policy = read_policy(entry);
    policy.headend = headend;
    policy.has_name = entry.find("name").has_value();
    policy.candidate.endpoint = to_endpoint(endpoint);
    if (policy.demand) {
        policy.demand->from = headend;
        policy.demand->to = directory_.node(endpoint);
        if (policy.demand->to == headend) {
            endpoint.fail("the endpoint is the headend itself");
        }
        if (policy.setup == model::Setup::rsvp_te && topology_.nodes[headend].rsvp &&
            (policy.demand->directions == Directions::one ||
             topology_.nodes[policy.demand->to].rsvp)) {
            entry.warn_of_idle({"max-labels"}, "where RSVP signals the labels; give `max-hops`");
        }
    }
    check_depth(entry, policy);
    headends_[headend].add(policy.candidate, entry);
    return entries_.policies.emplace_back(std::move(policy));
}

TreeEntry& EntryReader::add_tree(const Value& value) {
    static const Keys keys = with_tree_demand_keys(
        {"name", "source", "group", "ingress", "egresses", "sub-domain", "bits"});
    const Mapping entry(value, keys);
    TreeEntry placed{.demand = read_tree_demand(entry, directory_),
                     .has_ingress = entry.find("ingress").has_value(),
                     .given_bits = entry.find("bits").has_value(),
                     .has_name = entry.find("name").has_value()};

    const BierDomain& bier = topology_.bier;
    std::uint8_t sub_domain = bier.sub_domain;
    entry.read("sub-domain", sub_domain, to_number<std::uint8_t>);
    // Of another sub-domain the topology does not say how long its bitstrings are.
    const std::uint16_t length =
        sub_domain == bier.sub_domain ? bier.bitstring_length : kMaxBitstringLength;
    placed.tree = read_tree(entry, entries_.multicast.size() + 1, sub_domain, length);
    if (placed.given_bits) {
        Keys refused = with_tree_demand_keys();
        std::erase(refused, "objective");
        refuse_computing_keys(entry, refused, "bits");
        entry.warn_of_idle({"objective"}, "beside `bits`, which leave nothing to choose");
    } else if (sub_domain != bier.sub_domain) {
        entry.place_of("sub-domain")
            .fail(fmt::format("trees are computed in the topology's sub-domain, {}; give `bits`",
                              bier.sub_domain));
    }

    std::optional<NodeIndex> ingress;
    if (placed.has_ingress || placed.given_bits) {
        ingress = placed.demand.ingress = directory_.node(entry.required("ingress"));
    } else if (!placed.tree.flow.source) {
        value.fail("give an `ingress`, or a `source` from which to find it");
    }
    placed.demand.egresses = directory_.nodes(entry.list("egresses"));
    headends_[ingress].add(placed.tree, entry);
    return entries_.multicast.emplace_back(std::move(placed));
}

}  // namespace braid::config
