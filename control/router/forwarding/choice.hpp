#pragma once

#include <optional>
#include <vector>

#include <boost/container/static_vector.hpp>
#include <boost/intrusive/set.hpp>

#include "control/router/forwarding/candidate.hpp"

namespace braid::router {

// By preference, then the tie-breaks of RFC 9256 section 2.9.
struct BestFirst {
    bool operator()(const Candidate& a, const Candidate& b) const;
};

// A candidate's preference and identity must not change while it is in one.
using Candidates = boost::intrusive::set<Candidate, boost::intrusive::compare<BestFirst>,
                                         boost::intrusive::base_hook<CandidateHook>>;

// Which of a policy's candidate paths is active, and which the workers know.
class Choice {
public:
    enum class Among : std::uint8_t { all, plain };  // the plain ones are not composite

    // Chooses again. Returns whether compile() has changed, given that only `touched` has.
    bool update(Candidates& candidates, Among among, const NextHops& next_hops,
                const Candidate* touched);

    // Until the next update() this may be a candidate that has left the policy.
    Candidate* active() const { return active_; }
    tables::Liveness liveness() const { return liveness_; }
    // RFC 9256 section 6.2: the active candidate's, else that of the best one that has any.
    std::optional<model::Label> binding_sid() const;
    std::vector<tables::PathSetSpec> compile(const NextHops& next_hops, Payload payload) const;

private:
    // Workers fail over among this many by themselves; control brings up more as they fail.
    static constexpr std::size_t kMostPrepared = 4;

    boost::container::static_vector<Candidate*, kMostPrepared> prepared_;  // best first
    Candidate* active_ = nullptr;
    tables::Liveness liveness_ = tables::Liveness::down;
};

}  // namespace braid::router
