#include "control/router/forwarding/next_hops.hpp"

#include <algorithm>
#include <utility>

namespace braid::router {

static_assert(config::kMaxNeighbors <= tables::kNoNeighbor);
static_assert(model::kMaxLabelsInPath + 3 <= tables::kMaxLabels);
static_assert(config::kMaxLocalSids <= tables::kMaxLocalSids);
static_assert(int(config::LocalSid::Behavior::end_dt46) ==
              int(tables::LocalSid::Behavior::end_dt46));

namespace {

const Via kNowhere;

// Of the longest connected subnet that holds the address, else 0.
std::uint8_t connected_length(const model::IpAddress& address, const config::RouterConfig& config) {
    std::uint8_t length = 0;
    for (const config::Interface& interface : config.interfaces) {
        for (const model::Prefix& subnet : interface.addresses) {
            length = subnet.contains(address) ? std::max(length, subnet.length) : length;
        }
    }
    return length;
}

}  // namespace

NextHops::Watch::Watch(NextHops& owner, ProbedPath path, const Via& hops)
    : owner_(owner), path_(std::move(path)), hops_(hops) {
    for (const config::NeighborIndex hop : hops) {
        const auto alias = owner_.prober_->watch(path_, hop);
        via_.push_back(alias.value_or(hop));
        if (alias) {
            owner_.aliases_.insert(*alias);
            owner_.liveness_[*alias] = owner_.tables_.neighbors[*alias].liveness;
        }
    }
}

void NextHops::Watch::amend(ProbedPath path) {
    for (const tables::NeighborId id : via_) {
        if (path != path_ && owner_.aliases_.contains(id)) {
            owner_.prober_->amend(id, path);
        }
    }
    path_ = std::move(path);
}

NextHops::Watch::~Watch() {
    for (const tables::NeighborId id : via_) {
        if (owner_.aliases_.erase(id) > 0) {
            owner_.prober_->unwatch(id);
        }
    }
}

NextHops::NextHops(const config::RouterConfig& config, tables::Tables& tables, Prober* prober)
    : config_(config), tables_(tables), prober_(prober), liveness_(tables::kNoNeighbor) {
    for (const config::LabelEntry& label : config.labels) {
        set_label(label);
    }
    for (const config::LocalSid& sid : config.srv6.sids) {
        own_sids_.emplace(sid.sid, &sid);
        tables_.local_sids.push_back({static_cast<tables::LocalSid::Behavior>(sid.behavior),
                                      sid.via.empty() ? tables::kNoRoute : target_for(sid.via)});
    }
    index_neighbors();
    index_routes();
    read_liveness();
}

void NextHops::set_label(const config::LabelEntry& label) {
    labels_[label.in] = {label.out, lasting(label.via)};
    tables_.labels.set(label.in, entry_for(label));
}

// It may have become a binding SID or a BIFT-id.
void NextHops::forget_label(model::Label in) {
    const Switching old = labels_.extract(in).mapped();
    const tables::LabelEntry own = entry_for({in, old.out, *old.via});
    if (const tables::LabelEntry present = tables_.labels.find(in);
        present.action() == own.action() && present.target() == own.target()) {
        tables_.labels.set(in, {});
    }
}

void NextHops::index_neighbors() {
    by_address_.clear();
    for (const auto& [id, neighbor] : config_.neighbors) {
        if (neighbor.address) {
            by_address_.try_emplace(*neighbor.address, lasting({id}));
        }
    }
}

void NextHops::index_routes() {
    ipv6_routes_.clear();
    ipv6_lengths_.clear();
    for (const config::Route& route : config_.routes) {
        if (may_start_srv6_paths(route)) {
            ipv6_routes_.push_back({route.prefix, lasting(route.via)});
            ipv6_lengths_.insert(route.prefix.length);
        }
    }
    std::ranges::sort(ipv6_routes_, {}, &Ipv6Route::prefix);
}

void NextHops::forget_neighbors(const std::set<config::NeighborIndex>& removed) {
    const auto is_stale = [&removed](const Via& via) {
        return std::ranges::any_of(via, [&](auto hop) { return removed.contains(hop); });
    };
    std::erase_if(vias_, is_stale);
    std::erase_if(targets_, [&](const auto& entry) {
        if (is_stale(entry.first.first)) {
            tables_.targets.release(entry.second);
            return true;
        }
        return false;
    });
}

const Via* NextHops::find(const model::IpAddress& neighbor) const {
    const auto found = by_address_.find(neighbor);
    return found != by_address_.end() ? found->second : nullptr;
}

tables::LabelEntry NextHops::entry_for(const config::LabelEntry& label) {
    if (label.via.empty()) {
        return tables::LabelEntry::terminate();
    }
    const bool balanced = label.via.size() > 1;
    return label.out ? tables::LabelEntry::swap(*label.out, target_for(label.via), balanced)
                     : tables::LabelEntry::pop(target_for(label.via), balanced);
}

const NextHops::Switching* NextHops::switching_of(model::Label in) const {
    const auto found = labels_.find(in);
    return found != labels_.end() ? &found->second : nullptr;
}

const NextHops::Switching* NextHops::look_up(std::span<const model::Label>& labels) const {
    for (; !labels.empty(); labels = labels.subspan(1)) {
        if (const Switching* entry = switching_of(labels.front());
            entry == nullptr || !entry->via->empty()) {
            return entry;
        }
    }
    return nullptr;
}

ResolvedStack NextHops::resolve(std::span<const model::Label> labels) const {
    const Switching* entry = look_up(labels);
    if (entry == nullptr) {
        return {&kNowhere, {}};
    }
    ResolvedStack stack{entry->via, {labels.begin() + (entry->out ? 0 : 1), labels.end()}};
    if (entry->out) {
        stack.labels.front() = *entry->out;
    }
    return stack;
}

const Via& NextHops::via_of(std::span<const model::Label> labels) const {
    const Switching* entry = look_up(labels);
    return entry != nullptr ? *entry->via : kNowhere;
}

ResolvedSids NextHops::resolve(std::span<const model::IpAddress> sids) const {
    using Behavior = config::LocalSid::Behavior;
    for (; !sids.empty() && own_sids_.contains(sids.front()); sids = sids.subspan(1)) {
        if (const config::LocalSid& own = *own_sids_.at(sids.front());
            own.behavior != Behavior::end) {
            return {&own.via, sids.subspan(1)};
        }
    }
    if (sids.empty()) {
        return {&kNowhere, {}};
    }
    if (const Via* neighbor = find(sids.front())) {
        return {neighbor, sids};
    }
    // On a connected subnet, only a neighbor of the file can start a path.
    const std::uint8_t connected = connected_length(sids.front(), config_);
    for (const std::uint8_t length : ipv6_lengths_) {
        if (length < connected) {
            break;
        }
        const model::Prefix prefix{sids.front().masked(length), length};
        const auto route = std::ranges::lower_bound(ipv6_routes_, prefix, {}, &Ipv6Route::prefix);
        if (route != ipv6_routes_.end() && route->prefix == prefix) {
            return {route->via, sids};
        }
    }
    return {&kNowhere, {}};
}

tables::TargetId NextHops::target_for(const Via& via, const std::vector<model::Label>& labels) {
    const auto [entry, is_new] = targets_.try_emplace({via, labels});
    if (is_new) {
        const auto set = tables::PathSetSpec::of({.labels = labels, .next_hops = via});
        entry->second = tables_.targets.allocate();
        tables_.targets.publish(entry->second, {&set, 1});
    }
    return entry->second;
}

NeighborFilter NextHops::read_liveness() {
    NeighborFilter changed = 0;
    const auto read = [&](tables::NeighborId id) {
        const tables::Liveness now = tables_.neighbors[id].liveness;
        changed |= std::exchange(liveness_[id], now) != now ? filter_of(id) : 0;
    };
    for (const auto& [id, neighbor] : config_.neighbors) {
        read(id);
    }
    std::ranges::for_each(aliases_, read);
    epoch_ += changed != 0 ? 1 : 0;
    return changed;
}

tables::Liveness NextHops::best_liveness(const Via& via) const {
    tables::Liveness best = tables::Liveness::down;
    for (const config::NeighborIndex neighbor : via) {
        best = std::max(best, liveness_[neighbor]);
    }
    return best;
}

}  // namespace braid::router
