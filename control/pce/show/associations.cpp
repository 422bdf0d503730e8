#include <map>
#include <tuple>

#include "control/api/model_fields.hpp"
#include "control/pce/show/known_lsps.hpp"
#include "control/pce/show/lists.hpp"

namespace braid::pce {
namespace {

using api::JsonText;
using Members = std::vector<KnownLsp>;

const model::CandidatePath& candidate_of(const KnownLsp& item) {
    return std::get<model::CandidatePath>(item.lsp());
}

bool is_reported_candidate(const KnownLsp& item) {
    return item.reported != nullptr && std::holds_alternative<model::CandidatePath>(item.lsp());
}

std::optional<std::tuple<const Peer*, std::uint32_t, model::IpAddress>> sr_policy_of(
    const KnownLsp& item) {
    if (!is_reported_candidate(item) || !item.reported->is_associated()) {
        return std::nullopt;
    }
    return std::tuple(item.peer, *candidate_of(item).color, candidate_of(item).endpoint);
}

std::optional<model::GroupKey> bidirectional_group_of(const KnownLsp& item) {
    if (!is_reported_candidate(item) || !candidate_of(item).bidirectional) {
        return std::nullopt;
    }
    return candidate_of(item).bidirectional->group;
}

void put_members(JsonText& json, const Members& members) {
    json.key("members").array([&] {
        for (const KnownLsp& member : members) {
            json.add(candidate_of(member).name);
        }
    });
}

void put_sr_policy(JsonText& json, const Members& members) {
    const KnownLsp& first = members.front();
    api::put_sr_policy(
        json, first.headend != nullptr ? first.headend->node.router_id : first.peer->address(),
        *candidate_of(first).color, candidate_of(first).endpoint);
    json.put("headend", first.headend_name());
    put_members(json, members);
}

void put_bidirectional_group(JsonText& json, const Members& members) {
    const model::Membership& first = *candidate_of(members.front()).bidirectional;
    api::put_group(json, first.group, first.co_routed);
    put_members(json, members);
    json.key("lsps").objects(members, [&](const KnownLsp& member) {
        json.put("name", candidate_of(member).name);
        json.put("headend", member.headend_name());
        json.put("plsp-id", member.reported->id);
        json.put("reverse", candidate_of(member).bidirectional->reverse);
    });
}

// A row for each key that `key_of` gives, as they first appear.
template <typename Key>
void add_groups(api::ListStream& list, const Controller& controller,
                const std::vector<KnownLsp>& all, std::optional<Key> (*key_of)(const KnownLsp&),
                void (*put_row)(JsonText&, const Members&)) {
    using Marks = std::vector<Bookmark>;
    std::vector<Marks> groups;
    std::map<Key, std::size_t> positions;
    for (const KnownLsp& item : all) {
        if (const std::optional<Key> key = key_of(item)) {
            const std::size_t position = positions.try_emplace(*key, groups.size()).first->second;
            groups.resize(positions.size());
            groups[position].emplace_back(item);
        }
    }
    list.add_each(std::move(groups), [&controller, key_of, put_row](JsonText& json,
                                                                    const Marks& marks) {
        Members members;
        for (const Bookmark& mark : marks) {
            if (const auto item = mark.find(controller);
                item && key_of(*item) && (members.empty() || key_of(*item) == key_of(members[0]))) {
                members.push_back(*item);
            }
        }
        if (!members.empty()) {
            json.object([&] { put_row(json, members); });
        }
    });
}

}  // namespace

api::Stream associations_stream(const Controller& controller) {
    const std::vector<KnownLsp> all = known_lsps(controller);
    api::ListStream list;
    add_groups(list, controller, all, sr_policy_of, put_sr_policy);
    add_groups(list, controller, all, bidirectional_group_of, put_bidirectional_group);
    return std::move(list).finish();
}

}  // namespace braid::pce
