#include "control/router/policy.hpp"

#include <algorithm>
#include <tuple>

namespace braid::router {

using tables::Liveness;

bool Policy::BestFirst::operator()(const Candidate* a, const Candidate* b) const {
    // The higher preference, origin and discriminator win, but the lower originator.
    const auto rank = [](const Candidate* own, const Candidate* other) {
        const model::CandidateId& id = own->model().id;
        const model::CandidateId& other_id = other->model().id;
        return std::tuple(own->model().preference, id.origin, other_id.originator_asn,
                          other_id.originator, id.discriminator, other->id());
    };
    return rank(a, b) > rank(b, a);
}

void Policy::remove(Candidate& candidate) {
    candidates_.erase(&candidate);
    if (active_ == &candidate) {
        active_ = nullptr;
    }
}

bool Policy::select(const NextHops& next_hops, const Candidate* touched) {
    std::vector<Candidate*> up, held, down;
    for (auto next = candidates_.begin(); next != candidates_.end() && up.size() < kMostPrepared;
         ++next) {
        const Liveness liveness = (*next)->liveness(next_hops);
        (liveness == Liveness::up ? up : liveness == Liveness::held ? held : down).push_back(*next);
    }
    std::vector<Candidate*> prepared = std::move(up);
    prepared.insert(prepared.end(), held.begin(), held.end());
    active_ = prepared.empty() ? nullptr : prepared.front();

    prepared.insert(prepared.end(), down.begin(), down.end());
    prepared.resize(std::min(prepared.size(), kMostPrepared));
    std::ranges::sort(prepared, BestFirst{});
    const bool changed = prepared != prepared_ || std::ranges::count(prepared, touched) > 0;
    prepared_.assign(prepared.begin(), prepared.end());
    return changed;
}

std::optional<model::Label> Policy::binding_sid() const {
    if (active_ != nullptr && active_->model().binding_sid) {
        return active_->model().binding_sid;
    }
    for (const Candidate* candidate : prepared_) {
        if (candidate->model().binding_sid) {
            return candidate->model().binding_sid;
        }
    }
    return std::nullopt;
}

std::vector<tables::PathSetSpec> Policy::compile(const NextHops& next_hops) const {
    std::vector<tables::PathSetSpec> chain;
    for (const Candidate* candidate : prepared_) {
        if (auto set = candidate->compile(next_hops)) {
            chain.push_back(std::move(*set));
        }
    }
    return chain;
}

}  // namespace braid::router
