#include "control/router/membership/receivers.hpp"

#include <utility>

namespace braid::router::membership {
namespace {

using model::IpAddress;
using tables::MemberTable;

// A group stays known after its last host has left. Until its tree is pruned the stream still
// comes, and as that of an unknown group it would go to every interface.
constexpr std::chrono::minutes kDesertedFor{5};
constexpr std::size_t kMaxDeserted = 8192;

tables::FlowKey member_key(const std::optional<IpAddress>& source, const IpAddress& group) {
    return {source ? source->bytes() : ByteView{}, group.bytes()};
}

}  // namespace

void Receivers::set_static_joins(std::span<const model::MulticastFlow> joins) {
    std::set<IpAddress> old = std::exchange(static_groups_, {});
    for (const model::MulticastFlow& flow : joins) {
        if (static_groups_.insert(flow.group).second && old.erase(flow.group) == 0) {
            table_.erase(MemberTable::kAnyInterface, member_key({}, flow.group));
        }
    }
    for (const IpAddress& group : old) {
        if (groups_.contains(group)) {
            table_.set(MemberTable::kAnyInterface, member_key({}, group), true);
        }
    }
}

void Receivers::update(tables::InterfaceId interface, const IpAddress& group, const Wishes& wishes,
                       Time now) {
    if (wishes.empty() && !groups_.contains(group)) {
        return;
    }
    KnownGroup& known = groups_[group];
    publish(interface, group, wishes, known.published[interface]);
    if (wishes.empty()) {
        known.published.erase(interface);
    } else if (!static_groups_.contains(group)) {
        table_.set(MemberTable::kAnyInterface, member_key({}, group), true);
    }

    deserted_.erase({known.forgotten_at, group});
    known.forgotten_at = known.published.empty() ? now + kDesertedFor : kNever;
    if (known.published.empty()) {
        deserted_.emplace(known.forgotten_at, group);
    }
}

// The new before the old goes, so that a stream that is wanted throughout has no gap.
void Receivers::publish(tables::InterfaceId interface, const IpAddress& group, const Wishes& wishes,
                        Wishes& published) {
    for (const auto& [source, is_wanted] : wishes) {
        const auto old = published.find(source);
        if (old != published.end() && old->second == is_wanted) {
            continue;
        }
        if (!table_.set(interface, member_key(source, group), is_wanted)) {
            ++over_table_limit_;
            continue;
        }
        count({source, group}, old != published.end() && old->second, is_wanted);
        published[source] = is_wanted;
    }
    for (auto old = published.begin(); old != published.end();) {
        if (wishes.contains(old->first)) {
            ++old;
            continue;
        }
        table_.erase(interface, member_key(old->first, group));
        count({old->first, group}, old->second, false);
        old = published.erase(old);
    }
}

void Receivers::count(const model::MulticastFlow& flow, bool was_wanted, bool is_wanted) {
    if (is_wanted && !was_wanted && ++interface_counts_[flow] == 1) {
        reporter_(flow, true);
    } else if (was_wanted && !is_wanted && --interface_counts_[flow] == 0) {
        interface_counts_.erase(flow);
        reporter_(flow, false);
    }
}

void Receivers::advance(Time now) {
    while (!deserted_.empty() &&
           (deserted_.begin()->first <= now || deserted_.size() > kMaxDeserted)) {
        const IpAddress group = deserted_.begin()->second;
        deserted_.erase(deserted_.begin());
        groups_.erase(group);
        table_.erase(MemberTable::kAnyInterface, member_key({}, group));
    }
}

}  // namespace braid::router::membership
