#include "control/config/router_config.hpp"

#include <algorithm>
#include <set>

#include <boost/unordered/unordered_flat_map.hpp>
#include <fmt/core.h>
#include <tbb/parallel_for.h>

#include "control/config/bier_section.hpp"
#include "control/config/error.hpp"
#include "control/config/huge_pages.hpp"
#include "control/config/lsp_keys.hpp"
#include "control/config/lsp_sections.hpp"
#include "control/config/pcep_section.hpp"
#include "control/config/port_sections.hpp"
#include "control/config/prefix_hash.hpp"
#include "control/config/router_change.hpp"
#include "control/config/running_entries.hpp"
#include "control/config/sections.hpp"
#include "control/config/srv6_section.hpp"

namespace braid::config {
namespace {

PolicyReference to_policy_reference(const Value& value) {
    if (!value.is_mapping()) {
        return to_name(value);
    }
    const Mapping reference(value, {"name", "color", "endpoint"});
    const auto name = reference.find("name");
    if (!name) {
        return ColorAndEndpoint{to_color(reference.required("color")),
                                to_address(reference.required("endpoint"))};
    }
    if (reference.find("color") || reference.find("endpoint")) {
        value.fail("give either `name`, or `color` and `endpoint`");
    }
    return to_name(*name);
}

std::optional<model::Label> to_out_label(const Value& value) {
    if (is_word(value, "pop")) {
        return std::nullopt;
    }
    if (value.text().find_first_of("0123456789") == std::string_view::npos) {
        value.fail(quote(value.text()) + " is neither a label nor `pop`");
    }
    const auto label = to_number<model::Label, 0, model::kMaxLabel>(value);
    if (label == model::kImplicitNull) {
        return std::nullopt;
    }
    if (label < model::kFirstUnreservedLabel && label != model::kIpv4ExplicitNull &&
        label != model::kIpv6ExplicitNull) {
        value.fail(fmt::format("label {} is reserved", label));
    }
    return label;
}

Srgb read_srgb(const Value& section) {
    const Mapping entry(section, {"first", "last"});
    const model::Label first = to_unreserved_label(entry.required("first"));
    return {first, static_cast<model::Label>(
                       to_number_within(entry.required("last"), first, model::kMaxLabel))};
}

// Reads the sections in the order in which they refer to each other.
class RouterReader {
public:
    RouterReader() = default;
    // For a text that changes a running router. What it doesn't mention stays.
    explicit RouterReader(const RouterConfig& running)
        : config_(without_long_lists(running)), is_change_(true) {}

    RouterConfig read(const Document& file) && {
        const Value document(file);
        const Mapping root(document, {"name",       "router-id", "api",           "dataplane",
                                      "ports",      "neighbors", "routes",        "labels",
                                      "policies",   "bier",      "multicast",     "joins",
                                      "srgb",       "pcep",      "srv6",          "policy-defaults",
                                      "resolution", "sbfd",      "control-rates", "metrics"});
        read_identity(root);
        root.read("pcep", config_.pcep, read_pcep);
        root.read("srgb", config_.srgb, read_srgb);
        root.read("dataplane", config_.dataplane, read_dataplane);
        add_ports(root.find("ports"));
        add_neighbors(root.find("neighbors"));
        root.read("metrics", config_.metrics,
                  [this](const Value& section) { return read_metrics(section, config_.metrics); });
        root.read("resolution", config_.resolution, read_resolution);
        root.read("sbfd", config_.reflector, read_reflector);
        root.read("control-rates", config_.control_rates, read_control_rates);
        if (!is_change_ || root.find("srv6")) {
            config_.srv6 = read_srv6(root.find("srv6"), config_, neighbors_);
        }
        if (const auto defaults = root.find("policy-defaults")) {
            config_.policy_defaults.clear();
            std::ranges::transform(defaults->list(), std::back_inserter(config_.policy_defaults),
                                   read_policy_defaults);
        }
        const std::vector<Value> routes = root.list("routes");
        add_routes(routes);
        std::vector<LabelEntry> labels;
        for (const Value& label : root.list("labels")) {
            labels.push_back(read_label(label));
        }
        merge_labels(config_.labels, labels);
        const std::vector<Value> policies = root.list("policies");
        reserve_on_huge_pages(config_.policies, policies.size());
        for (const Value& policy : policies) {
            config_.policies.push_back(
                named(read_router_policy(policy, config_, headend_), policy));
        }
        const std::vector<SubDomain> domains =
            read_sub_domains(root.list("bier"), ports_, neighbors_, headend_.labels());
        merge_sub_domains(config_.bier, domains);
        if (is_change_) {
            check_against_staying(headend_.labels(), config_, labels, domains, document);
        }
        place_queriers();
        for (const Value& tree : root.list("multicast")) {
            config_.multicast.push_back(named(read_router_tree(tree, config_, headend_), tree));
        }
        running_joins_.insert(config_.joins.begin(), config_.joins.end());
        for (const Value& join : root.list("joins")) {
            add_join(join);
        }
        check_bier_form(root);
        if (!is_change_ && config_.pcep.pces.empty()) {
            warn_of_absent_policies(routes);
        }
        config_.warnings = file.warnings();
        return std::move(config_);
    }

private:
    void read_identity(const Mapping& root) {
        if (is_change_) {
            root.read("router-id", config_.router_id, to_host_address);
            root.read("name", config_.name, to_name);
            // The text has no folder of its own, and the router runs in that of its file.
            std::error_code ignored;
            if (const auto api = root.find("api");
                api && std::filesystem::weakly_canonical(to_text(*api), ignored) !=
                           std::filesystem::weakly_canonical(config_.api, ignored)) {
                config_.api = to_text(*api);
            }
            needs_names_ = !root.find("router-id");
            return;
        }
        config_.router_id = to_host_address(root.required("router-id"));
        config_.name = config_.router_id.to_string();
        root.read("name", config_.name, to_name);
        config_.api = read_api(root, config_.name);
    }

    void add_ports(const std::optional<Value>& section) {
        if (!section) {
            for (std::size_t i = 0; i < config_.interfaces.size(); ++i) {
                ports_.inherit(config_.interfaces[i].name, i);
            }
            return;
        }
        const RouterConfig before = config_;
        config_.ports.clear();
        config_.interfaces.clear();
        read_ports(*section, ports_, config_);
        if (is_change_) {  // now, since the entries that stay refer to ports by position
            check_no_restart(before, config_);
        }
    }

    void add_neighbors(const std::optional<Value>& section) {
        if (section) {
            Names given("neighbor");
            merge_neighbors(config_.neighbors,
                            read_neighbors(*section, config_.interfaces, ports_, given), *section);
        }
        for (const auto& [number, neighbor] : config_.neighbors) {
            neighbors_.inherit(neighbor.name, number);
        }
    }

    // A name by position would replace whatever entry has that position in the router's file.
    template <typename Entry>
    Entry named(Entry entry, const Value& value) const {
        if (needs_names_ && !entry.has_name) {
            value.fail("an entry needs a `name`, by which it can be changed and deleted");
        }
        return entry;
    }

    std::vector<NeighborIndex> read_via(const Mapping& entry) const {
        if (entry.list("via").empty()) {
            return {};
        }
        return neighbors_.resolve_all<NeighborIndex>(entry.required("via"), kMaxNextHops);
    }

    Route read_route(const Value& value) const {
        const Mapping entry(value, {"prefix", "policy", "via"});
        Route route{.prefix = to_network(entry.required("prefix")), .via = read_via(entry)};
        entry.read("policy", route.policy, to_policy_reference);
        if (!route.policy && route.via.empty()) {
            value.fail("a route needs `via`, `policy` or both");
        }
        return route;
    }

    void add_routes(const std::vector<Value>& values) {
        using Range = tbb::blocked_range<std::size_t>;
        std::vector<Route>& routes = config_.routes;
        reserve_on_huge_pages(routes, values.size());
        routes.resize(values.size());
        tbb::parallel_for(Range(0, values.size(), kRoutesWorthAThread), [&](const Range& range) {
            try {
                for (std::size_t i = range.begin(); i < range.end(); ++i) {
                    routes[i] = read_route(values[i]);
                }
            } catch (const Error&) {  // it recurs below, where the first in the file wins
            }
        });
        Unique<model::Prefix, boost::unordered_flat_map<model::Prefix, std::uint32_t, PrefixHash>>
            prefixes;
        prefixes.reserve(values.size());
        for (std::size_t i = 0; i < values.size(); ++i) {
            if (!routes[i].policy && routes[i].via.empty()) {
                routes[i] = read_route(values[i]);
            }
            const model::Prefix& prefix = routes[i].prefix;
            prefixes.claim(prefix, values[i].at("prefix"),
                           [&] { return "prefix " + prefix.to_string(); });
        }
    }

    // No error, since `apply` may yet bring the policy.
    void warn_of_absent_policies(const std::vector<Value>& routes) {
        std::vector<std::string_view> names;
        for (const Policy& policy : config_.policies) {
            names.push_back(policy.candidate.name);
        }
        std::ranges::sort(names);
        for (std::size_t i = 0; i < routes.size() && routes[i].takes_warnings(); ++i) {
            const auto& policy = config_.routes[i].policy;
            const auto* name = policy ? std::get_if<std::string>(&*policy) : nullptr;
            if (name != nullptr && !std::ranges::binary_search(names, std::string_view(*name))) {
                routes[i].at("policy").warn(
                    fmt::format("no policy is named {}, and no PCE could bring one{}", quote(*name),
                                suggestion(*name, names)));
            }
        }
    }

    LabelEntry read_label(const Value& value) {
        const Mapping entry(value, {"in", "out", "via"});
        LabelEntry label{.in = to_unreserved_label(entry.required("in")), .via = read_via(entry)};
        entry.read("out", label.out, to_out_label);
        if (label.out && label.via.empty()) {
            entry.place_of("out").fail("a swap needs `via`");
        }
        headend_.labels().claim(label.in, label.in, entry.place_of("in"), "an incoming label");
        return label;
    }

    void place_queriers() {
        for (const SubDomain& domain : config_.bier) {
            for (const Adjacency& adjacency : domain.adjacencies) {
                const auto* decap = std::get_if<Adjacency::Decap>(&adjacency.kind);
                for (const InterfaceIndex index :
                     decap != nullptr ? decap->interfaces : std::vector<InterfaceIndex>{}) {
                    Interface& interface = config_.interfaces[index];
                    interface.has_querier = interface.membership.mode != Membership::Mode::off;
                }
            }
        }
    }

    void add_join(const Value& value) {
        const Mapping entry(value, {"source", "group"});
        if (config_.bier.empty()) {
            value.fail("a join needs a sub-domain under `bier`");
        }
        const model::MulticastFlow flow = read_flow(entry);
        joins_.claim(flow, entry.place_of("group"), "join " + flow.to_string());
        if (!running_joins_.contains(flow)) {
            config_.joins.push_back(flow);
        }
    }

    // One length code speaks for every sub-domain, and a subobject has room for 248 bytes.
    void check_bier_form(const Mapping& root) const {
        const BierForm form = config_.pcep.bier_form;
        for (const SubDomain& domain : config_.bier) {
            if (form != BierForm::automatic && form != BierForm::number &&
                (domain.bitstring_length != config_.bier.front().bitstring_length ||
                 domain.bitstring_length > 1024)) {
                root.place_of("pcep")
                    .at("bier-form")
                    .fail("needs one `bitstring-length`, of at most 1024, in every sub-domain");
            }
        }
    }

    RouterConfig config_;
    bool is_change_ = false;
    bool needs_names_ = false;
    Names ports_{"port"};
    Names neighbors_{"neighbor"};
    Unique<model::MulticastFlow> joins_;
    std::set<model::MulticastFlow> running_joins_;
    Headend headend_;
};

}  // namespace

RouterConfig read_router_config(const std::filesystem::path& file) {
    const Document document(file);
    return RouterReader().read(document);
}

RouterChange read_router_change(std::string_view text, const std::filesystem::path& origin,
                                const RouterConfig& running) {
    const Document document(text, origin);
    return {.next = RouterReader(running).read(document)};
}

}  // namespace braid::config
