#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "control/model/groups.hpp"
#include "control/router/forwarding/hash_index.hpp"
#include "control/router/forwarding/lsp_map.hpp"
#include "control/router/forwarding/policy.hpp"
#include "control/router/forwarding/policy_keys.hpp"

namespace braid::router {

// All candidate paths: which are let in, which policy each is in, and which routes follow it.
class PolicyTable {
public:
    static constexpr std::size_t kMaxCandidates = 1'000'000;
    static constexpr std::size_t kMaxFlowspecs = 200'000;

    // Its own policy may need three, and so may each constituent.
    static std::size_t most_targets_for(const model::CandidatePath& path) {
        return kPayloads.size() * (1 + (path.is_composite() ? path.paths.size() : 0));
    }

    // The IDs of candidates whose status changes are added to `changed`.
    PolicyTable(const Policy::Surroundings& around, std::set<LspId>& changed)
        : around_(around), changed_(changed) {}

    // A target that follows the policy, and uses `via` while that is down or absent. It finds the
    // candidates that are already installed in the next match_steerings(), which must follow.
    tables::TargetId steer(const config::PolicyReference& policy, Payload payload, const Via& via);
    void match_steerings();
    // Undoes one steer(), once its route is withdrawn.
    void unsteer(const config::PolicyReference& policy, Payload payload, const Via& via);

    std::optional<model::Refusal> install(LspId id, model::CandidatePath&& path);
    void install_admitted(LspId id, const model::CandidatePath& path);
    // Between these, leaving and arriving candidates may share a name or a binding SID, which
    // passes from one to the other without a gap. The SIDs pass in hand_over_sids(), once all have
    // arrived.
    void begin_handover() { around_.handover.emplace(); }
    void hand_over_sids();
    void end_handover();
    // Resolves the paths of those candidates again.
    void renew(const std::function<bool(const model::CandidatePath&)>& is_affected);
    void remove(LspId id);

    // Workers have already switched; catch_up() follows them, a few dozen policies at a time.
    void note_liveness(NeighborFilter changed);
    bool is_behind() const { return sweep_.neighbors != 0; }
    void catch_up();

    std::size_t size() const { return candidates_.size(); }
    // Null if there is none.
    const Candidate* find(LspId id) const;
    // Throws std::out_of_range if there is none.
    const Candidate& at(LspId id) const;
    // In order of their IDs.
    std::vector<const Candidate*> candidates() const;
    std::vector<LspId> ids() const;
    // The candidates of that name, and those of the policy that a PCE calls so.
    std::vector<LspId> named(const std::string& name) const;
    // Null if there is none.
    const Policy* find_policy(const config::PolicyReference& key) const { return look_up(key); }
    const Policy* steered_into(const config::PolicyReference& reference) const;
    const Policy* bound_to(model::Label binding_sid) const;
    // Those of all candidates, active or not.
    std::vector<model::Label> asked_binding_sids() const;
    // `visit(reference, target)`, for each target that steer() has given out.
    void for_each_steering(const auto& visit) const {
        steerings_.for_each([&](const std::unique_ptr<Steering>& steering) {
            for (const Policy::RouteTarget& target : steering->targets) {
                visit(steering->key, target);
            }
        });
    }
    // A candidate with that binding SID, other than the `excepted`; else null.
    const Candidate* holder_of(model::Label binding_sid, const std::set<LspId>& excepted) const;
    const model::Groups& groups() const { return groups_; }

private:
    using Key = config::PolicyReference;

    struct Entry {
        std::unique_ptr<Candidate> candidate;
        NeighborFilter interests = 0;  // here, so that a sweep reads nothing else of the unaffected
        std::array<std::uint32_t, 3> reference_hashes{};  // likewise, for match_steerings()
    };

    // A pass over the candidates that depend on some neighbors.
    struct Sweep {
        NeighborFilter neighbors = 0;
        LspId done_to = 0;
        NeighborFilter again = 0;  // changed since it began
    };

    // The routes that name a policy in one way.
    struct Steering : Pooled {
        Key key;
        Policy* into = nullptr;
        // Ascending. The first one's policy takes the traffic.
        boost::container::small_vector<LspId, 2> matches;
        Policy::RouteTargets targets;  // by payload and `via`
    };
    using Steerings = boost::container::static_vector<Steering*, 3>;

    // What a candidate was tied to, and must be looked at again once it has been untied.
    struct Ties {  // NOLINT(bugprone-exception-escape): moving a small_vector allocates nothing
        Steerings steerings;
        boost::container::small_vector<Policy*, 1> policies;  // its own, then its constituents
    };

    // Who holds what may belong to only one policy.
    template <typename Thing>
    using Holders = std::pmr::set<std::pair<Thing, LspId>>;

    // `old` is the LSP's present model, or an empty one.
    std::optional<model::Refusal> admit(LspId id, const model::CandidatePath& old,
                                        const model::CandidatePath& path) const;
    std::optional<model::Refusal> admit_steering(LspId id, const model::CandidatePath& path) const;
    template <typename Thing>
    bool is_held_elsewhere(const Holders<Thing>& holders, const Thing& thing, LspId id,
                           const Key& policy) const;

    void replace(LspId id, const model::CandidatePath& old, const model::CandidatePath& path);
    void place(LspId id, const model::CandidatePath& old, const model::CandidatePath& path);
    const Candidate* partner_of(LspId id, const model::CandidatePath& path) const;
    void renew_probes(const Candidate* candidate);

    Steering* find_steering(const Key& key) const;
    Steerings steerings_matching(const model::CandidatePath& path) const;
    void match(LspId id, const Steerings& steerings);
    Policy* look_up(const Key& key) const;
    Policy& policy_at(const Key& key);
    void link(Candidate& candidate, const model::CandidatePath& path, const Steerings& steerings);
    // It stays among the matches of `kept`, which may be many, for the link() that follows.
    Ties unlink(Candidate& candidate, const model::CandidatePath& path, const Steerings& kept);
    void tidy(const Ties& ties);
    void retire(Policy& policy);
    void aim(Steering& steering);
    // Returns whether its parents are affected.
    bool settle(Policy& policy, const Candidate* touched);
    void settle_with_parents(Policy& policy, const Candidate* touched);
    void update_status(Candidate& candidate);

    Policy::Surroundings around_;
    std::set<LspId>& changed_;
    LspMap<Entry> candidates_;
    HashIndex<std::unique_ptr<Policy>> policies_;
    HashIndex<std::unique_ptr<Steering>> steerings_;
    Holders<model::Label> binding_sids_{&policy_pool()};  // of every candidate, active or not
    Holders<model::Prefix> flowspecs_{&policy_pool()};
    model::Groups groups_;
    Sweep sweep_;
    bool has_removed_composite_ = false;  // in the last remove()
    std::vector<Key> passed_on_;  // the steerings that this handover has aimed at an arrival
    std::set<LspId> arrivals_;    // in this handover
    std::vector<std::uint32_t> unmatched_;  // the hashes of new steerings
};

}  // namespace braid::router
