// Why a packet has its target: its labels, its route, or a SID of this router's.

#include <algorithm>

#include "control/router/inspect/trace_report.hpp"
#include "dataplane/net/ip.hpp"

namespace braid::router::inspect {
namespace {

using model::Prefix;

std::string text_of(const config::PolicyReference& policy) {
    const auto* key = std::get_if<config::ColorAndEndpoint>(&policy);
    return key != nullptr ? fmt::format("the policy of color {} and endpoint {}", key->color,
                                        key->endpoint.to_string())
                          : "policy " + std::get<std::string>(policy);
}

// The trie's leaf holds its prefix's length, above the value.
Prefix matched_prefix(const tables::Tables& tables, const model::IpAddress& address) {
    const auto trie = (address.is_ipv4() ? tables.ipv4_routes : tables.ipv6_routes).reader();
    const auto entry_at = [&](std::uint32_t index) {
        return trie.entries_at<net::Lanes4>(std::array{index, index, index, index}.data())[0];
    };
    const std::uint8_t* next = address.bytes().data();
    std::uint32_t entry = entry_at(net::header_at<net::Be16>(next).host());
    for (next += 2; trie.goes_on(entry) != 0; ++next) {
        entry = entry_at(trie.next_index(entry, *next));
    }
    const std::uint8_t length = entry / tables::PrefixTrie::kValueCount;
    return {address.masked(length), length};
}

// The longest of the policy's flowspecs that takes the prefix (RFC 9168 section 5).
std::optional<Prefix> flowspec_of(const Policy* policy, const Prefix& matched) {
    std::optional<Prefix> best;
    if (policy == nullptr || policy->active() == nullptr || policy->flowspecs() == nullptr) {
        return best;
    }
    for (const auto& [prefix, as_route] : *policy->flowspecs()) {
        if (prefix.contains(matched.address) && (!best || best->length < prefix.length) &&
            (as_route ? prefix == matched : prefix.length <= matched.length)) {
            best = prefix;
        }
    }
    return best;
}

std::string text_of(const Report& report, const config::Route& route, const Policy* policy) {
    std::vector<std::string_view> names;
    for (const config::NeighborIndex neighbor : route.via) {
        names.push_back(report.views.config.neighbors.at(neighbor).name);
    }
    std::string via = fmt::format("via {}", fmt::join(names, ", "));
    if (!route.policy) {
        return via;
    }
    return fmt::format("into {}{}{}", text_of(*route.policy),
                       policy == nullptr ? ", which is absent or has no path with a weight" : "",
                       names.empty() ? "" : ", else " + via);
}

}  // namespace

std::optional<model::IpAddress> destination_in(std::span<const std::uint8_t> packet) {
    if (packet.size() >= sizeof(net::Ipv4Header) && net::ip_version(packet.data()) == 4) {
        return model::IpAddress(net::header_at<net::Ipv4Header>(packet.data()).destination);
    }
    if (packet.size() >= sizeof(net::Ipv6Header) && net::ip_version(packet.data()) == 6) {
        return model::IpAddress(net::header_at<net::Ipv6Header>(packet.data()).destination);
    }
    return std::nullopt;
}

void explain_labels(Report& report, const Visit& visit) {
    using tables::LabelAction;
    bool goes_on = true;
    for (std::size_t at = 0; goes_on && at + net::Shim::kSize <= visit.bytes.size();
         at += net::Shim::kSize) {
        const net::Shim shim = net::Shim::read(&visit.bytes[at]);
        const net::Label label = shim.label();
        const tables::LabelEntry entry = report.tables.labels.find(label);
        goes_on = false;
        if (entry.action() == LabelAction::terminate) {
            report.step("label", "{} ends here, and is popped", label);
            goes_on = !shim.is_bottom();
        } else if (entry.action() == LabelAction::swap) {
            report.step("label", "{} is swapped for {}", label, entry.out_label());
        } else if (entry.action() == LabelAction::bier) {
            report.step("label", "{} is a BIFT-id of sub-domain {}", label, entry.sub_domain());
        } else if (entry.action() == LabelAction::pop) {
            const Policy* policy = policy_behind(report, entry.target());
            report.step("label", "{} is popped{}", label,
                        policy != nullptr ? ": it is the binding SID of " + text_of(policy->key())
                                          : " for the next hop");
        } else if (label == net::kEntropyLabelIndicator) {
            report.step("label", "{} is popped, with the entropy label beneath it", label);
            at += net::Shim::kSize;
            goes_on = !shim.is_bottom() && at + net::Shim::kSize <= visit.bytes.size() &&
                      !net::Shim::read(&visit.bytes[at]).is_bottom();
        } else {
            report.step("label", "{} is in no table", label);
        }
    }
}

void explain_route(Report& report, const model::IpAddress& destination) {
    const tables::TargetId target = report.views.forwarding.routes().lookup(destination);
    const Prefix matched = matched_prefix(report.tables, destination);
    const auto found = [&](const Prefix& prefix, const char* origin, const std::string& text) {
        report.answer["route"] = {{"prefix", prefix.to_string()}, {"origin", origin}};
        report.step("route", "{} matches {}, {}", destination.to_string(), prefix.to_string(),
                    text);
    };
    if (target == tables::kNoRoute) {
        report.answer["route"] = nullptr;
        return report.step("route", "no prefix matches {}", destination.to_string());
    }
    if (target == tables::kLocalAddress || tables::is_local_sid(target)) {
        return found(matched, "own", "which is this router's own");
    }
    if (target == tables::kMartianAddress) {
        return found(matched, "martian", "which is never forwarded to");
    }
    if (target == tables::kConnected) {
        return found(matched, "connected", "a connected subnet, where this host's MAC is unknown");
    }
    const Policy* policy = policy_behind(report, target);
    if (const auto flowspec = flowspec_of(policy, matched)) {
        return found(*flowspec, "flowspec", "a PCE's flowspec, into " + text_of(policy->key()));
    }
    const auto& routes = report.views.config.routes;
    if (const auto route = std::ranges::find(routes, matched, &config::Route::prefix);
        route != routes.end()) {
        return found(matched, "configuration",
                     "a configured route " + text_of(report, *route, policy));
    }
    found(matched, "connected", "a host of a connected subnet");
}

void explain_sid(Report& report, const Visit& visit) {
    constexpr std::array kBehaviors{"End", "End.X", "End.DT4", "End.DT6", "End.DT46"};
    const config::LocalSid& sid =
        report.views.config.srv6.sids.at(visit.target - tables::kFirstLocalSid);
    report.step("sid", "{} has the behavior {}", sid.sid.to_string(),
                kBehaviors.at(static_cast<std::size_t>(sid.behavior)));
}

}  // namespace braid::router::inspect
