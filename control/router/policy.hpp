#pragma once

#include <optional>
#include <set>
#include <vector>

#include "control/router/candidate.hpp"

namespace braid::router {

// The candidate paths of one SR Policy, and the choice among them (RFC 9256 section 2.9).
class Policy {
public:
    struct BestFirst {
        bool operator()(const Candidate* a, const Candidate* b) const;
    };

    // A candidate's preference and identity must not change while it is here.
    void add(Candidate& candidate) { candidates_.insert(&candidate); }
    void remove(Candidate& candidate);
    const std::set<Candidate*, BestFirst>& candidates() const { return candidates_; }

    // Chooses again. Returns whether compile() has changed, given that only `touched` has.
    bool select(const NextHops& next_hops, const Candidate* touched);

    Candidate* active() const { return active_; }
    // RFC 9256 section 6.2: the active candidate's, else that of the best one that has any.
    std::optional<model::Label> binding_sid() const;
    std::vector<tables::PathSetSpec> compile(const NextHops& next_hops) const;

private:
    // Workers fail over among this many by themselves; control brings up more as they fail.
    static constexpr std::size_t kMostPrepared = 4;

    std::set<Candidate*, BestFirst> candidates_;
    std::vector<Candidate*> prepared_;  // best first
    Candidate* active_ = nullptr;
};

}  // namespace braid::router
