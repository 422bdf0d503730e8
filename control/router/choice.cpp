#include "control/router/choice.hpp"

#include <algorithm>
#include <tuple>

namespace braid::router {

using tables::Liveness;

bool BestFirst::operator()(const Candidate* a, const Candidate* b) const {
    // The higher preference, origin and discriminator win, but the lower originator.
    const auto rank = [](const Candidate* own, const Candidate* other) {
        const model::CandidateId& id = own->model().id;
        const model::CandidateId& other_id = other->model().id;
        return std::tuple(own->model().preference, id.origin, other_id.originator_asn,
                          other_id.originator, id.discriminator, other->id());
    };
    return rank(a, b) > rank(b, a);
}

bool Choice::update(const Candidates& candidates, Among among, const NextHops& next_hops,
                    const Candidate* touched) {
    std::vector<std::pair<Liveness, Candidate*>> ranked;
    std::size_t up = 0;
    for (auto next = candidates.begin(); next != candidates.end() && up < kMostPrepared; ++next) {
        if (among == Among::all || !(*next)->model().is_composite()) {
            ranked.emplace_back((*next)->liveness(next_hops), *next);
            up += ranked.back().first == Liveness::up ? 1 : 0;
        }
    }
    std::ranges::stable_sort(ranked, std::greater{}, [](const auto& rank) { return rank.first; });
    liveness_ = ranked.empty() ? Liveness::down : ranked.front().first;
    active_ = liveness_ == Liveness::down ? nullptr : ranked.front().second;

    std::vector<Candidate*> prepared(std::min(ranked.size(), kMostPrepared));
    for (std::size_t i = 0; i < prepared.size(); ++i) {
        prepared[i] = ranked[i].second;
    }
    std::ranges::sort(prepared, BestFirst{});
    const bool changed = prepared != prepared_ || std::ranges::count(prepared, touched) > 0;
    prepared_ = std::move(prepared);
    return changed;
}

std::optional<model::Label> Choice::binding_sid() const {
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

std::vector<tables::PathSetSpec> Choice::compile(const NextHops& next_hops, Payload payload) const {
    std::vector<tables::PathSetSpec> chain;
    for (const Candidate* candidate : prepared_) {
        if (auto set = candidate->compile(next_hops, payload)) {
            chain.push_back(std::move(*set));
        }
    }
    return chain;
}

}  // namespace braid::router
