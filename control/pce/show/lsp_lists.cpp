#include "control/api/model_fields.hpp"
#include "control/pce/show/known_lsps.hpp"
#include "control/pce/show/lists.hpp"

namespace braid::pce {
namespace {

using api::JsonText;
using pcep::Operational;

std::string_view problem_of(const KnownLsp& item) {
    if (item.wanted != nullptr && !item.wanted->problem.empty()) {
        return item.wanted->problem;
    }
    if (item.peer == nullptr) {
        return "no session with the headend";
    }
    const std::string* problem = item.peer->problem(*item.key);
    return problem != nullptr ? std::string_view(*problem) : "";
}

// PCEP carries states, but not their causes.
std::string_view reason_of(const KnownLsp& item) {
    return is_up(item.state())         ? ""
           : !problem_of(item).empty() ? problem_of(item)
           : item.reported == nullptr  ? "the headend has yet to report it"
                                       : "the headend reports it down, and can show why";
}

void put_outcome(JsonText& json, const KnownLsp& item) {
    json.put("plsp-id", item.reported != nullptr ? std::optional(item.reported->id) : std::nullopt);
    json.put("up", is_up(item.state()));
    api::put_or_null(json, "reason", reason_of(item));
    api::put_or_null(json, "error", problem_of(item));
}

void write_path(JsonText& json, const model::Path& path, bool is_reverse, Operational state) {
    json.object([&] {
        api::put_path(json, path, is_reverse);
        json.put("up", is_up(state));
        json.put("active", state == Operational::active);
        json.put("packets", nullptr);  // PCEP carries no counters
    });
}

void write_policy(JsonText& json, const KnownLsp& item, const model::CandidatePath& candidate) {
    json.object([&] {
        json.put("name", candidate.name);
        json.put("headend", item.headend_name());
        json.put("color", candidate.color);
        json.put("endpoint", candidate.endpoint);
        json.put("preference", candidate.preference);
        json.put("origin",
                 item.reported == nullptr || item.reported->initiated ? "pcep" : "configuration");
        json.put("binding-sid", candidate.binding_sid);
        json.put("delegated", item.reported != nullptr && item.reported->delegated);
        json.put("active", item.state() == Operational::active);
        put_outcome(json, item);
        json.key("paths").array([&] {
            for (std::size_t i = 0; i < candidate.paths.size(); ++i) {
                write_path(json, candidate.paths[i], candidate.is_reverse(), item.path_state(i));
            }
            for (const model::Path& path : candidate.reverse_paths) {
                write_path(json, path, true, Operational::down);
            }
        });
    });
}

void put_tree(JsonText& json, const model::Tree& tree, const std::optional<std::string>& ingress,
              std::span<const NodeIndex> egresses, const Headends& headends) {
    json.put("name", tree.name);
    json.put("headend", ingress);
    json.put("ingress", ingress);
    json.key("egresses").array([&] {
        for (const NodeIndex node : egresses) {
            json.add(headends[node].node.name);
        }
    });
    api::put_flow(json, tree.flow);
    json.put("sub-domain", tree.sub_domain);
    json.put("bits", tree.bits);
}

void write_lsp(JsonText& json, const KnownLsp& item, const Headends& headends) {
    if (const auto* candidate = std::get_if<model::CandidatePath>(&item.lsp())) {
        return write_policy(json, item, *candidate);
    }
    json.object([&] {
        put_tree(json, std::get<model::Tree>(item.lsp()), item.headend_name(),
                 item.wanted != nullptr ? item.wanted->egresses : std::span<const NodeIndex>(),
                 headends);
        put_outcome(json, item);
    });
}

// Unless it has gone, or its name is now of the other kind.
template <typename Kind>
void write_marked(JsonText& json, const Bookmark& mark, const Controller& controller) {
    if (const auto item = mark.find(controller);
        item && std::holds_alternative<Kind>(item->lsp())) {
        write_lsp(json, *item, controller.headends());
    }
}

template <typename Kind>
api::ListStream list_of(const Controller& controller) {
    std::vector<Bookmark> marks;
    for (const KnownLsp& item : known_lsps(controller)) {
        if (std::holds_alternative<Kind>(item.lsp())) {
            marks.emplace_back(item);
        }
    }
    api::ListStream list;
    list.add_each(std::move(marks), [&controller](JsonText& json, const Bookmark& mark) {
        write_marked<Kind>(json, mark, controller);
    });
    return list;
}

void write_without_ingress(JsonText& json, const Trees::Id& id, const Trees::Tree& tree,
                           const Headends& headends) {
    const std::string problem = tree.egresses.empty()  ? "nobody has joined"
                                : tree.problem.empty() ? "the peers are being asked for its ingress"
                                                       : tree.problem;
    json.object([&] {
        put_tree(json, tree.entry.tree,
                 id.first ? std::optional(headends[*id.first].node.name) : std::nullopt,
                 tree.egresses, headends);
        json.put("plsp-id", nullptr);
        json.put("up", false);
        json.put("reason", problem);
        json.put("error", problem);
    });
}

// It lacked an ingress when the list began, and may have found one since.
void write_late_tree(JsonText& json, const EntryBookmark& mark, const Controller& controller) {
    const Headends& headends = controller.headends();
    const auto id = mark.id(headends);
    const auto& trees = controller.trees().all();
    const auto tree = id ? trees.find(*id) : trees.end();
    if (tree == trees.end()) {
        return;
    }
    if (const auto ingress = tree->second.ingress) {
        write_marked<model::Tree>(
            json, Bookmark({.headend = &headends[*ingress], .key = &mark.name}), controller);
    } else if (tree->second.lacks_ingress()) {
        write_without_ingress(json, *id, tree->second, headends);
    }
}

void write_members(JsonText& json, const model::MulticastFlow& flow, const Controller& controller) {
    const Joins::Sources& sources = controller.trees().joins().sources(flow.group);
    const auto members = sources.find(flow.source);
    if (members == sources.end()) {
        return;
    }
    for (const auto& member : members->second) {
        json.object([&] {
            api::put_flow(json, flow);
            json.put("node", controller.headends()[member.first].node.name);
            json.put("stale", member.second.has_value());
        });
    }
}

}  // namespace

api::Stream policies_stream(const Controller& controller) {
    return list_of<model::CandidatePath>(controller).finish();
}

api::Stream policies_named(const Controller& controller, const std::string& name) {
    return api::rows_named("policy", name, [&](JsonText& json) {
        for (const KnownLsp& item : known_lsps(controller)) {
            if (const auto* candidate = std::get_if<model::CandidatePath>(&item.lsp());
                candidate != nullptr &&
                (name == candidate->name || name == candidate->policy_name)) {
                write_policy(json, item, *candidate);
            }
        }
    });
}

api::Stream trees_stream(const Controller& controller) {
    std::vector<EntryBookmark> marks;
    for (const auto& [id, tree] : controller.trees().all()) {
        if (tree.lacks_ingress()) {
            marks.emplace_back(id, controller.headends());
        }
    }
    api::ListStream list = list_of<model::Tree>(controller);
    list.add_each(std::move(marks), [&controller](JsonText& json, const EntryBookmark& mark) {
        write_late_tree(json, mark, controller);
    });
    return std::move(list).finish();
}

api::Stream trees_named(const Controller& controller, const std::string& name) {
    return api::rows_named("tree", name, [&](JsonText& json) {
        for (const KnownLsp& item : known_lsps(controller)) {
            if (const auto* tree = std::get_if<model::Tree>(&item.lsp());
                tree != nullptr && name == tree->name) {
                write_lsp(json, item, controller.headends());
            }
        }
        for (const auto& [id, tree] : controller.trees().all()) {
            if (tree.lacks_ingress() && name == tree.entry.tree.name) {
                write_without_ingress(json, id, tree, controller.headends());
            }
        }
    });
}

api::Stream joins_stream(const Controller& controller) {
    std::vector<model::MulticastFlow> flows;
    for (const auto& [group, sources] : controller.trees().joins().all()) {
        for (const auto& [source, members] : sources) {
            flows.push_back({source, group});
        }
    }
    api::ListStream list;
    list.add_each(std::move(flows),
                  [&controller](JsonText& json, const model::MulticastFlow& flow) {
                      write_members(json, flow, controller);
                  });
    return std::move(list).finish();
}

}  // namespace braid::pce
