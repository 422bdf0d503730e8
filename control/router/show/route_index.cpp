#include "control/router/show/route_index.hpp"

namespace braid::router {
namespace {

constexpr std::uint32_t kNoUse = UINT32_MAX;
constexpr std::size_t kMostCopies = 4;  // of the prefixes, which take tens of megabytes

}  // namespace

std::shared_ptr<RouteIndex> RouteIndex::shared(const Views& views) {
    std::shared_ptr<RouteIndex> index = views.route_index.lock();
    if (!index) {
        views.route_index = index = std::make_shared<RouteIndex>(views);
    }
    return index;
}

std::shared_ptr<const std::vector<model::Prefix>> RouteIndex::prefixes() {
    follow_routes();
    if (!prefixes_) {
        std::erase_if(lent_, [](const auto& each) { return each.expired(); });
        if (lent_.size() >= kMostCopies) {
            throw api::Error(api::Status::unavailable,
                             "other clients are still reading older lists of routes; try again");
        }
        std::vector<model::Prefix> all(views_.config.routes.size());
        std::ranges::transform(views_.config.routes, all.begin(), &config::Route::prefix);
        prefixes_ = std::make_shared<const std::vector<model::Prefix>>(std::move(all));
        lent_.push_back(prefixes_);
    }
    return prefixes_;
}

const RouteIndex::Use* RouteIndex::find(tables::TargetId target) {
    follow_routes();
    return use_of(target);
}

void RouteIndex::follow_routes() {
    if (const std::uint64_t version = views_.forwarding.routes().version(); version_ != version) {
        version_ = version;
        prefixes_.reset();
        rebuild();
    }
}

RouteIndex::Use* RouteIndex::use_of(tables::TargetId target) {
    return target < positions_.size() && positions_[target] != kNoUse ? &uses_[positions_[target]]
                                                                      : nullptr;
}

const RouteTable::Route* RouteIndex::longest_match(const model::IpAddress& address) const {
    for (int length = static_cast<int>(address.bit_count()); length >= 0; --length) {
        const RouteTable::Route* route =
            views_.forwarding.routes().find({address.masked(length), std::uint8_t(length)});
        if (route != nullptr) {
            return route;
        }
    }
    return nullptr;
}

void RouteIndex::rebuild() {
    uses_.clear();
    positions_.clear();
    const auto add = [this](tables::TargetId target, Use use) {
        positions_.resize(std::max<std::size_t>(positions_.size(), target + 1), kNoUse);
        positions_[target] = uses_.size();
        uses_.push_back(std::move(use));
    };
    for (const auto& [way, target] : views_.forwarding.next_hops().targets()) {
        add(target, {.via = way.first});
    }
    const std::size_t without_policy = uses_.size();
    views_.forwarding.policies().for_each_steering(
        [&](const config::PolicyReference& policy, const Policy::RouteTarget& target) {
            add(target.id, {.policy = policy, .via = target.via});
        });
    if (uses_.size() == without_policy) {
        return;
    }
    for (const RouteTable::Route& route : views_.forwarding.routes().all()) {
        if (Use* use = use_of(route.target);
            use != nullptr && use->policy && use->first_prefixes.size() < kMostListed) {
            use->first_prefixes.push_back(route.prefix);
        }
    }
    for (const config::SubDomain& domain : views_.config.bier) {
        add_adjacencies(domain);
    }
}

void RouteIndex::add_adjacencies(const config::SubDomain& domain) {
    for (const config::Adjacency& adjacency : domain.adjacencies) {
        const auto* routed = std::get_if<config::Adjacency::Routed>(&adjacency.kind);
        const auto* address =
            routed != nullptr ? std::get_if<model::IpAddress>(&routed->to) : nullptr;
        if (address == nullptr || views_.forwarding.next_hops().find(*address) != nullptr) {
            continue;
        }
        const RouteTable::Route* route = longest_match(*address);
        if (Use* use = route != nullptr ? use_of(route->target) : nullptr) {
            use->adjacencies.emplace_back(domain.id, adjacency.bit);
        }
    }
}

}  // namespace braid::router
