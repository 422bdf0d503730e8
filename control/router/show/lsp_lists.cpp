#include "control/api/model_fields.hpp"
#include "control/router/show/lists.hpp"
#include "control/router/show/path_loads.hpp"
#include "control/router/show/reasons.hpp"
#include "control/router/show/steering.hpp"

namespace braid::router {
namespace {

using api::JsonText;
using model::OperationalState;

// Writes the row of a candidate path or a tree, if the ID still stands for one.
class LspRows {
public:
    explicit LspRows(const Views& views)
        : views_(views), reasons_(views), routes_(RouteIndex::shared(views)) {}

    void write_policy(JsonText& json, LspId id) const {
        const Candidate* candidate = views_.forwarding.policies().find(id);
        if (candidate == nullptr) {
            return;
        }
        const model::CandidatePath model = candidate->model();
        json.object([&] {
            json.put("name", model.name);
            json.put("color", model.color);
            json.put("endpoint", model.endpoint);
            json.put("preference", model.preference);
            put_owner(json, id);
            json.put("binding-sid", model.binding_sid);
            put_state(json, candidate->state(), reasons_.of_candidate(*candidate, model));
            json.put("reverse", model.is_reverse());
            json.key("flowspecs").array([&] {
                for (const model::Flowspec& flowspec : model.flowspecs) {
                    json.add(flowspec.destination);
                }
            });
            json.key("steered-by").array([&] {
                if (candidate->policy() != nullptr) {
                    write_steering(json, *candidate->policy(), *routes_);
                }
            });
            json.key("paths").array([&] { write_paths(json, *candidate, model); });
        });
    }

    void write_tree(JsonText& json, LspId id) const {
        const auto found = views_.forwarding.trees().trees().find(id);
        if (found == views_.forwarding.trees().trees().end()) {
            return;
        }
        const TreeTable::Entry& entry = found->second;
        json.object([&] {
            json.put("name", entry.tree.name);
            api::put_flow(json, entry.tree.flow);
            json.put("sub-domain", entry.tree.sub_domain);
            json.put("bits", entry.tree.bits);
            put_owner(json, id);
            json.put("up", entry.is_up);
            api::put_or_null(json, "reason", reasons_.of_tree(entry));
            put_traffic(json, views_.forwarding.tables().counters.read(entry.counter));
        });
    }

private:
    static void put_state(JsonText& json, OperationalState state, std::string_view reason) {
        put_liveness(json, state);
        api::put_or_null(json, "reason", reason);
    }

    void put_owner(JsonText& json, LspId id) const {
        const PcepClient::Owner owner = views_.pcep.ownership(id);
        json.put("origin", owner.initiated ? "pcep" : "configuration");
        json.put("plsp-id", id);
        json.put("delegated", owner.delegated_to.has_value());
        json.put("pce", owner.delegated_to);
    }

    void write_paths(JsonText& json, const Candidate& candidate,
                     const model::CandidatePath& model) const {
        for (std::size_t i = 0; i < model.paths.size(); ++i) {
            const Candidate::PathState& state = candidate.paths()[i];
            json.object([&] {
                api::put_path(json, model.paths[i], model.is_reverse());
                put_via(json, *state.via, views_);
                put_state(json, state.state, reasons_.of_path(candidate, model, i));
                put_traffic(json, views_.forwarding.tables().counters.read(state.counter));
            });
        }
        for (const model::Path& path : model.reverse_paths) {
            const bool is_empty = path.labels.empty() && path.sids.empty();
            json.object([&] {
                api::put_path(json, path, true);
                put_via(json, {}, views_);
                put_state(json, is_empty ? OperationalState::down : OperationalState::up,
                          is_empty ? "it has no segments" : "");
                put_traffic(json, {});
            });
        }
    }

    const Views& views_;
    Reasons reasons_;
    std::shared_ptr<RouteIndex> routes_;
};

void write_sr_policy(JsonText& json, const config::ColorAndEndpoint& key, const Views& views) {
    const Policy* policy = views.forwarding.policies().find_policy(key);
    if (policy == nullptr || policy->candidates().empty()) {
        return;
    }
    std::map<LspId, std::string> members;
    for (const Candidate& candidate : policy->candidates()) {
        members.emplace(candidate.id(), candidate.model().name);
    }
    json.object([&] {
        api::put_sr_policy(json, views.config.router_id, key.color, key.endpoint);
        json.key("members").array([&] {
            for (const auto& member : members) {
                json.add(member.second);
            }
        });
    });
}

void write_group(JsonText& json, const model::GroupKey& key, const PolicyTable& policies) {
    const auto group = policies.groups().all().find(key);
    if (group == policies.groups().all().end()) {
        return;
    }
    json.object([&] {
        api::put_group(json, key, group->second.begin()->second.co_routed);
        json.key("members").array([&] {
            for (const auto& member : group->second) {
                json.add(policies.at(member.first.id).model().name);
            }
        });
    });
}

}  // namespace

api::Stream policies_stream(const Views& views) {
    api::ListStream list = up_to_date_list(views.forwarding);
    list.add_each(
        views.forwarding.policies().ids(),
        [rows = LspRows(views)](JsonText& json, LspId id) { rows.write_policy(json, id); });
    return std::move(list).finish();
}

api::Stream policies_named(const Views& views, const std::string& name) {
    views.catch_up();
    const LspRows rows(views);
    return api::rows_named("policy", name, [&](JsonText& json) {
        for (const LspId id : views.forwarding.policies().named(name)) {
            rows.write_policy(json, id);
        }
    });
}

api::Stream trees_stream(const Views& views) {
    api::ListStream list = up_to_date_list(views.forwarding);
    list.add_each(tree_ids(views.forwarding),
                  [rows = LspRows(views)](JsonText& json, LspId id) { rows.write_tree(json, id); });
    return std::move(list).finish();
}

api::Stream trees_named(const Views& views, const std::string& name) {
    views.catch_up();
    const LspRows rows(views);
    return api::rows_named("tree", name, [&](JsonText& json) {
        for (const auto& [id, entry] : views.forwarding.trees().trees()) {
            if (entry.tree.name == name) {
                rows.write_tree(json, id);
            }
        }
    });
}

api::Stream associations_stream(const Views& views) {
    const PolicyTable& policies = views.forwarding.policies();
    std::vector<config::ColorAndEndpoint> keys;
    for (const Candidate* candidate : policies.candidates()) {
        if (const Policy* policy = candidate->policy();
            policy != nullptr && &*policy->candidates().begin() == candidate) {
            if (const auto* key = std::get_if<config::ColorAndEndpoint>(&policy->key())) {
                keys.push_back(*key);
            }
        }
    }
    std::ranges::sort(keys);
    api::ListStream list;
    list.add_each(std::move(keys), [&views](JsonText& json, const config::ColorAndEndpoint& key) {
        write_sr_policy(json, key, views);
    });
    list.add_each_key(policies.groups().all(),
                      [&policies](JsonText& json, const model::GroupKey& key) {
                          write_group(json, key, policies);
                      });
    return std::move(list).finish();
}

}  // namespace braid::router
