#include "control/router/forwarding/choice.hpp"

#include <algorithm>
#include <tuple>

namespace braid::router {

using tables::Liveness;

bool BestFirst::operator()(const Candidate& a, const Candidate& b) const {
    // The higher preference, origin and discriminator win, but the lower originator.
    const auto rank = [](const Candidate& own, const Candidate& other) {
        const model::CandidateId& id = own.traits().id;
        const model::CandidateId& other_id = other.traits().id;
        return std::tuple(own.traits().preference, id.origin, other_id.originator_asn,
                          other_id.originator, id.discriminator, other.id());
    };
    return rank(a, b) > rank(b, a);
}

bool Choice::update(Candidates& candidates, Among among, const NextHops& next_hops,
                    const Candidate* touched) {
    // The liveliest so far; among equals, the best first.
    using Rank = std::pair<Liveness, Candidate*>;
    boost::container::static_vector<Rank, kMostPrepared + 1> ranked;
    for (Candidate& candidate : candidates) {
        if (among == Among::plain && candidate.traits().is_composite) {
            continue;
        }
        const Liveness liveness = candidate.liveness(next_hops);
        ranked.emplace(std::ranges::upper_bound(ranked, liveness, std::greater{}, &Rank::first),
                       liveness, &candidate);
        ranked.resize(std::min(ranked.size(), kMostPrepared));
        if (ranked.size() == kMostPrepared && ranked.back().first == Liveness::up) {
            break;
        }
    }
    liveness_ = ranked.empty() ? Liveness::down : ranked.front().first;
    active_ = liveness_ == Liveness::down ? nullptr : ranked.front().second;

    decltype(prepared_) prepared;
    for (const Rank& rank : ranked) {
        const auto is_worse = [&rank](Candidate* other) {
            return BestFirst{}(*rank.second, *other);
        };
        prepared.insert(std::ranges::find_if(prepared, is_worse), rank.second);
    }
    const bool changed = prepared != prepared_ || std::ranges::count(prepared, touched) > 0;
    prepared_ = prepared;
    return changed;
}

std::optional<model::Label> Choice::binding_sid() const {
    if (active_ != nullptr && active_->traits().binding_sid) {
        return active_->traits().binding_sid;
    }
    for (const Candidate* candidate : prepared_) {
        if (candidate->traits().binding_sid) {
            return candidate->traits().binding_sid;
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
