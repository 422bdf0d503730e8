#include "control/config/lsp_sections.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "control/config/control_keys.hpp"
#include "control/config/lsp_keys.hpp"

namespace braid::config {
namespace {

constexpr std::size_t kMaxEgresses = 2000;  // they must fit one PCEP message

model::PathOptions read_path_options(const Mapping& entry) {
    model::PathOptions options;
    entry.read("sbfd", options.sbfd, read_sbfd);
    entry.read("entropy-label", options.entropy_label, to_bool);
    entry.read("reduced-srh", options.reduced_srh, to_bool);
    return options;
}

std::vector<model::IpAddress> read_egresses(const Mapping& entry, const RouterConfig& config) {
    std::vector<model::IpAddress> egresses;
    Unique<model::IpAddress> seen;
    for (const Value& value : entry.list("egresses")) {
        const model::IpAddress& egress = egresses.emplace_back(to_host_address(value));
        seen.claim(egress, value, "egress " + egress.to_string());
        if (egress.family() != config.router_id.family() || egresses.size() > kMaxEgresses) {
            value.fail(fmt::format("egresses are at most {} addresses of the router ID's family",
                                   kMaxEgresses));
        }
    }
    return egresses;
}

void warn_of_idle_options(const Mapping& entry, const Policy& policy) {
    const model::CandidatePath& candidate = policy.candidate;
    warn_of_idle_explicit_null(entry, candidate);
    // A PCE may give it other paths.
    if (candidate.is_composite() && !policy.control.delegate && !policy.control.request) {
        entry.warn_of_idle({"sbfd", "entropy-label", "reduced-srh", "explicit-null"},
                           "on a composite; set it on the policies that this leads into");
    } else if (const auto& sbfd = candidate.options.sbfd;
               sbfd && sbfd->enabled && candidate.endpoint.is_unspecified()) {
        entry.warn_of_idle({"sbfd"}, "with an endpoint that no probe can be sent to");
    }
}

void warn_of_objective(const Mapping& entry, std::initializer_list<std::string_view> foreign,
                       std::string_view why) {
    if (const auto objective = entry.find("objective");
        objective &&
        std::ranges::any_of(foreign, [&](auto word) { return is_word(*objective, word); })) {
        entry.warn_of_idle({"objective"}, why);
    }
}

}  // namespace

Policy read_router_policy(const Value& value, const RouterConfig& config, Headend& headend) {
    const Mapping entry(
        value, {"name", "color", "endpoint", "preference", "binding-sid", "explicit-null", "paths",
                "setup", "association", "delegate", "request", "bandwidth", "metric", "max-metric",
                "objective", "max-paths", "sbfd", "entropy-label", "reduced-srh"});
    Policy policy{.candidate = read_candidate(entry, config.policies.size() + 1),
                  .control = read_control(entry, config.pcep),
                  .has_name = entry.find("name").has_value()};
    model::CandidatePath& candidate = policy.candidate;
    candidate.id.originator = config.router_id;
    candidate.options = read_path_options(entry);
    const auto& sbfd = candidate.options.sbfd;
    if (candidate.color || candidate.is_composite() || policy.control.request ||
        (sbfd && sbfd->enabled) || entry.find("endpoint")) {
        candidate.endpoint = to_address(entry.required("endpoint"));
    }
    if (candidate.paths.empty() && !policy.control.delegate && !policy.control.request) {
        entry.place_of("paths").fail("give `paths`, or set `request` or `delegate`");
    }
    entry.read("setup", candidate.setup, to_setup);
    if (const auto refusal = model::validate(candidate)) {
        entry.place_of("setup").fail(refusal->reason);
    }
    if (const char* key = candidate.setup == model::Setup::srv6 ? "entropy-label" : "reduced-srh";
        entry.find(key)) {
        entry.place_of(key).fail(
            "`entropy-label` is for paths of labels, and `reduced-srh` for SRv6");
    }
    if (candidate.setup == model::Setup::rsvp_te && (candidate.color || candidate.is_composite())) {
        entry.place_of("setup").fail("colors belong to SR policies");
    }
    entry.read("max-paths", policy.max_paths, to_number<std::uint8_t, 1, model::kMaxPaths>);
    read_association(entry, config, candidate);
    warn_of_idle_options(entry, policy);
    warn_of_objective(entry, {"bit-sets", "bit-distance"}, "on a policy: it is one for trees");
    headend.add(candidate, entry);
    return policy;
}

Multicast read_router_tree(const Value& value, const RouterConfig& config, Headend& headend) {
    const Mapping entry(
        value, {"name", "source", "group", "sub-domain", "bits", "egresses", "delegate", "request",
                "bandwidth", "metric", "max-metric", "objective"});
    std::uint8_t id = config.bier.size() == 1 ? config.bier.front().id : 0;
    entry.read("sub-domain", id, to_number<std::uint8_t>);
    const auto domain = std::ranges::find(config.bier, id, &SubDomain::id);
    if (domain == config.bier.end()) {
        entry.place_of("sub-domain").fail(fmt::format("`bier` has no sub-domain {}", id));
    }
    Multicast multicast{
        .tree = read_tree(entry, config.multicast.size() + 1, id, domain->bitstring_length),
        .control = read_control(entry, config.pcep),
        .egresses = read_egresses(entry, config),
        .has_name = entry.find("name").has_value()};
    const Control& control = multicast.control;
    if (!control.delegate && !control.request) {
        entry.required("bits");
        if (!multicast.egresses.empty()) {
            entry.place_of("egresses").fail("only a PCE reads them; set `request` or `delegate`");
        }
    } else if (control.request && multicast.egresses.empty()) {
        entry.place_of("egresses").fail("a request needs at least one egress");
    }
    warn_of_objective(entry, {"load", "bandwidth"}, "on a tree: it is one for policies");
    headend.add(multicast.tree, entry);
    return multicast;
}

PolicyDefaults read_policy_defaults(const Value& value) {
    const Mapping entry(value, {"color", "sbfd", "entropy-label", "reduced-srh"});
    PolicyDefaults defaults{.options = read_path_options(entry)};
    entry.read("color", defaults.color, to_color);
    return defaults;
}

}  // namespace braid::config
