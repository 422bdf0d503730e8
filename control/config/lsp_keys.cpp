#include "control/config/lsp_keys.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace braid::config {
namespace {

void read_opposites(const Mapping& entry, model::Path& path) {
    enum class CoRouting : std::uint8_t { none, node, link } co_routing{};
    if (const auto value = entry.find("co-routed")) {
        co_routing = static_cast<CoRouting>(to_choice(*value, {"none", "node", "link"}));
        entry.required("opposite");
    }
    Unique<model::PathId> seen;
    for (const Value& value : entry.list("opposite")) {
        const auto id = to_number<model::PathId>(value);
        seen.claim(id, value, fmt::format("opposite path {}", id));
        path.opposites.push_back({.id = id,
                                  .node_co_routed = co_routing != CoRouting::none,
                                  .link_co_routed = co_routing == CoRouting::link});
    }
}

model::Path read_path(const Value& value) {
    const Mapping entry(value, {"id", "weight", "labels", "backup", "backups", "sids", "color",
                                "reverse", "opposite", "co-routed"});
    model::Path path;
    entry.read("color", path.color, to_color);
    if (const auto sids = entry.find("sids")) {
        std::ranges::transform(sids->list(1, model::kMaxSidsInPath), std::back_inserter(path.sids),
                               to_sid);
    }
    if ((!path.color && path.sids.empty()) || entry.find("labels")) {
        path.labels = to_label_stack(entry.required("labels"));
    }
    read_opposites(entry, path);
    entry.read("id", path.id, to_number<model::PathId>);
    entry.read("weight", path.weight, to_number<std::uint32_t>);
    entry.read("backup", path.pure_backup, to_bool);
    if (const auto backups = entry.find("backups")) {
        path.backups.emplace();
        Unique<model::PathId> seen;
        for (const Value& id : backups->list(0, model::kMaxPaths)) {
            path.backups->push_back(to_number<model::PathId, 1>(id));
            seen.claim(path.backups->back(), id,
                       [&] { return fmt::format("backup {}", path.backups->back()); });
        }
    }
    return path;
}

// The model says what is wrong but not where: find the path whose backups alone it refuses.
Value place_of_bad_backups(const model::CandidatePath& candidate,
                           const std::vector<Value>& entries) {
    model::CandidatePath trial = candidate;
    std::size_t position = trial.paths.size();
    const auto has_bad_backups = [&] {
        const auto refusal = model::validate(trial);
        return refusal && refusal->cause == model::Refusal::Cause::unsupported_backup;
    };
    while (has_bad_backups()) {
        trial.paths[--position].backups.reset();
    }
    return entries[position].at("backups");
}

bool is_reverse(const Value& entry) {
    // Value::at() gives the mapping itself for a key that is absent.
    const Value reverse = entry.at("reverse");
    return !reverse.is_mapping() && to_bool(reverse);
}

void read_paths(const Value& list, model::CandidatePath& candidate) {
    const std::vector<Value> entries = list.list(0, model::kMaxPaths + model::kMaxReversePaths);
    std::vector<Value> forward_entries;
    forward_entries.reserve(entries.size());
    candidate.paths.reserve(entries.size());
    Unique<model::PathId> ids;
    for (const Value& entry : entries) {
        model::Path path = read_path(entry);
        if (path.id != 0) {
            ids.claim(path.id, entry.at("id"), [&] { return fmt::format("path ID {}", path.id); });
        }
        if (!path.sids.empty()) {
            candidate.setup = model::Setup::srv6;
        }
        if (!is_reverse(entry)) {
            forward_entries.push_back(entry);
            candidate.paths.push_back(std::move(path));
        } else if (path.color || path.pure_backup || path.backups || path.weight != 1) {
            entry.at("reverse").fail(
                "a reverse path carries no traffic: give only `id`, `labels`, "
                "`opposite` and `co-routed`");
        } else {
            candidate.reverse_paths.push_back(std::move(path));
        }
    }
    if (const auto refusal = model::validate(candidate)) {
        const bool of_backups = refusal->cause == model::Refusal::Cause::unsupported_backup;
        (of_backups ? place_of_bad_backups(candidate, forward_entries) : list)
            .fail(refusal->reason);
    }
    model::PathId next = 0;
    for (auto* paths : {&candidate.paths, &candidate.reverse_paths}) {
        for (model::Path& path : *paths) {
            while (path.id == 0) {
                path.id = ids.contains(++next) ? 0 : next;
            }
        }
    }
}

}  // namespace

model::CandidatePath read_candidate(const Mapping& policy, std::uint32_t position) {
    model::CandidatePath candidate{.name = fmt::format("policy-{}", position),
                                   .id = {.discriminator = position}};
    policy.read("name", candidate.name, to_name);
    policy.read("color", candidate.color, to_color);
    policy.read("preference", candidate.preference, to_number<std::uint32_t>);
    policy.read("binding-sid", candidate.binding_sid, to_unreserved_label);
    policy.read("explicit-null", candidate.explicit_null, [](const Value& value) {
        return static_cast<model::ExplicitNull>(
            to_choice(value, {"auto", "ipv4", "ipv6", "both", "none"}));
    });
    if (const auto paths = policy.find("paths")) {
        read_paths(*paths, candidate);
    }
    if (!candidate.color) {
        policy.warn_of_idle({"preference"}, "without `color`: the entry is a policy of its own");
    }
    return candidate;
}

void warn_of_idle_explicit_null(const Mapping& policy, const model::CandidatePath& candidate) {
    if (candidate.setup == model::Setup::srv6) {
        policy.warn_of_idle({"explicit-null"}, "on SRv6 paths, which have no labels");
    }
}

std::vector<Value> forward_paths_in(const Mapping& policy) {
    std::vector<Value> paths = policy.list("paths");
    std::erase_if(paths, is_reverse);
    return paths;
}

model::MulticastFlow read_flow(const Mapping& entry) {
    model::MulticastFlow flow{.group = to_address(entry.required("group"))};
    if (const auto source = entry.find("source"); source && source->text() != "*") {
        flow.source = to_host_address(*source);
    }
    if (const auto refusal = model::validate(model::Tree{.flow = flow})) {
        entry.place_of(flow.group.is_routable_group() ? "source" : "group").fail(refusal->reason);
    }
    return flow;
}

model::Tree read_tree(const Mapping& entry, std::uint32_t position, std::uint8_t sub_domain,
                      std::uint16_t bitstring_length) {
    model::Tree tree{.name = fmt::format("tree-{}", position),
                     .flow = read_flow(entry),
                     .sub_domain = sub_domain};
    entry.read("name", tree.name, to_name);
    Unique<std::uint32_t> seen;
    for (const Value& bit : entry.list("bits")) {
        tree.bits.push_back(to_bit(bit, bitstring_length));
        seen.claim(tree.bits.back(), bit, fmt::format("bit {}", tree.bits.back()));
    }
    return tree;
}

}  // namespace braid::config
