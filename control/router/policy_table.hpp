#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "control/router/policy.hpp"

namespace braid::router {

// Keeps the targets of routes and binding SIDs in step with the policies that they name.
class PolicyTable {
public:
    static constexpr std::size_t kMaxCandidates = 1'000'000;

    // The IDs of candidates whose status changes are added to `changed`.
    PolicyTable(tables::Tables& tables, const NextHops& next_hops, std::set<LspId>& changed)
        : tables_(tables), next_hops_(next_hops), changed_(changed) {}

    // A target that follows the policy, and uses `via` while that is down or absent. Routes come
    // before candidates: only what is installed afterwards is matched.
    tables::TargetId steer(const config::PolicyReference& policy, const Via& via);

    std::optional<model::Refusal> install(LspId id, model::CandidatePath path);
    void remove(LspId id);
    // Workers have already switched; this catches up with them.
    void follow_liveness();

    const std::map<LspId, Candidate>& candidates() const { return candidates_; }
    // The policy's key for each binding SID in use.
    std::map<model::Label, config::PolicyReference> bindings() const;

private:
    struct Steered;

    // The routes that name a policy in one way.
    struct Steering {
        std::map<Via, tables::TargetId> targets;
        std::set<LspId> matches;  // the first one's policy takes the traffic
        Steered* into = nullptr;
    };

    struct Steered {
        Policy policy;
        std::vector<Steering*> steerings;
        std::optional<model::Label> binding_sid;
        tables::TargetId binding_target = tables::kNoRoute;  // held while there is a SID
    };

    std::optional<model::Refusal> admit(LspId id, const model::CandidatePath& path) const;
    std::vector<Steering*> steerings_matching(const model::CandidatePath& path);
    void link(Candidate& candidate);
    void unlink(Candidate& candidate);
    void aim(Steering& steering);
    void settle(Steered& steered, const Candidate* touched);
    void settle_or_erase(const config::PolicyReference& key);
    void publish(const Steering& steering);
    void bind(Steered& steered, bool paths_changed);
    void update_status(Candidate& candidate, const Policy& policy);

    tables::Tables& tables_;
    const NextHops& next_hops_;
    std::set<LspId>& changed_;
    std::map<LspId, Candidate> candidates_;
    std::map<config::PolicyReference, Steered> policies_;
    std::map<config::PolicyReference, Steering> steerings_;
    std::set<std::pair<model::Label, LspId>> binding_sids_;  // of every candidate, active or not
};

}  // namespace braid::router
