#include "control/model/groups.hpp"

#include <fmt/core.h>

namespace braid::model {
namespace {

using Cause = Refusal::Cause;
using Member = Groups::Member;

Member member_of(const CandidatePath& path) {
    const TunnelId tunnel = path.tunnel.value_or(TunnelId{});
    return {path.bidirectional->reverse, path.bidirectional->co_routed, tunnel.sender,
            path.endpoint, tunnel.tunnel_id};
}

// An LSP that states no sender goes by its router's ID, which may be of the other family.
bool starts_at(const Member& member, const IpAddress& address) {
    return member.sender == address || (member.sender.family() != member.endpoint.family() &&
                                        address.family() == member.endpoint.family());
}

// Both ends of a double-sided group say "forward", so direction is judged within one PCC only.
std::optional<Refusal> compare(const Member& own, const Member& other, BidirectionalType type,
                               bool on_one_pcc) {
    if (on_one_pcc && own.reverse == other.reverse) {
        return Refusal{Cause::group_direction, fmt::format("its group already has a {} LSP",
                                                           own.reverse ? "reverse" : "forward")};
    }
    if (own.co_routed != other.co_routed) {
        return Refusal{Cause::group_co_routing, "only one LSP of its group is co-routed"};
    }
    const bool is_opposite = starts_at(own, other.endpoint) && starts_at(other, own.endpoint);
    // What one end holds as its reverse LSP, the other reports as its forward one.
    const bool is_same_lsp = !on_one_pcc && own.reverse != other.reverse &&
                             own.sender == other.sender && own.endpoint == other.endpoint;
    if (!is_opposite && !is_same_lsp) {
        return Refusal{Cause::group_endpoints,
                       fmt::format("it runs from {} to {}, but its partner from {} to {}",
                                   own.sender.to_string(), own.endpoint.to_string(),
                                   other.sender.to_string(), other.endpoint.to_string())};
    }
    if (on_one_pcc && type == BidirectionalType::single_sided && own.tunnel_id != 0 &&
        other.tunnel_id != 0 && own.tunnel_id != other.tunnel_id) {
        return Refusal{Cause::group_tunnel, fmt::format("it is in tunnel {}, but its partner in {}",
                                                        own.tunnel_id, other.tunnel_id)};
    }
    return std::nullopt;
}

}  // namespace

std::optional<Refusal> Groups::check(const LspKey& lsp, const CandidatePath& path) const {
    const auto group = path.bidirectional ? groups_.find(path.bidirectional->group) : groups_.end();
    if (group == groups_.end()) {
        return std::nullopt;
    }
    for (const auto& [key, other] : group->second) {
        if (key == lsp) {
            continue;
        }
        if (auto refusal = compare(member_of(path), other, group->first.type, key.pcc == lsp.pcc)) {
            return refusal;
        }
    }
    return std::nullopt;
}

void Groups::share_tunnel_id(const LspKey& lsp, CandidatePath& path) const {
    const std::optional<Membership>& member = path.bidirectional;
    if (!member || member->group.type != BidirectionalType::single_sided || !path.tunnel ||
        path.tunnel->tunnel_id != 0) {
        return;
    }
    TunnelId& tunnel = *path.tunnel;
    tunnel.tunnel_id = member->group.id;
    tunnel.lsp_id = member->reverse ? 2 : 1;
    tunnel.extended_tunnel_id = member->reverse ? path.endpoint : tunnel.sender;
    if (const auto group = groups_.find(member->group); group != groups_.end()) {
        for (const auto& [key, partner] : group->second) {
            tunnel.tunnel_id = key.pcc == lsp.pcc ? partner.tunnel_id : tunnel.tunnel_id;
        }
    }
}

void Groups::update(const LspKey& lsp, const CandidatePath& path) {
    remove(lsp);
    if (path.bidirectional) {
        groups_[path.bidirectional->group][lsp] = member_of(path);
        group_of_[lsp] = path.bidirectional->group;
    }
}

void Groups::remove(const LspKey& lsp) {
    const auto membership = group_of_.extract(lsp);
    if (membership.empty()) {
        return;
    }
    const auto group = groups_.find(membership.mapped());
    group->second.erase(lsp);
    if (group->second.empty()) {
        groups_.erase(group);
    }
}

}  // namespace braid::model
