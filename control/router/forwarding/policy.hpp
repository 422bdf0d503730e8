#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "control/router/forwarding/choice.hpp"
#include "control/router/forwarding/route_table.hpp"

namespace braid::router {

// One SR Policy: its candidate paths, and everything in the tables that leads into it.
class Policy : public Pooled {
public:
    struct Surroundings {
        tables::Tables& tables;
        RouteTable& routes;
        NextHops& next_hops;
        // While it is there, policies only note here the binding SIDs that they take or give up.
        std::optional<std::multimap<Policy*, model::Label>> handover;
    };

    // A target for the routes of the file that name a policy in one way, and share these.
    struct RouteTarget {
        Payload payload;
        tables::TargetId id;
        Via via;
        std::size_t uses = 0;
    };
    using RouteTargets = boost::container::small_vector<RouteTarget, 1>;
    using AskedFlowspecs = std::pmr::multiset<std::pair<model::Prefix, bool>>;

    Policy(config::PolicyReference key, Surroundings& around)
        : key_(std::move(key)), around_(around) {}

    // These take effect in the next settle(). `path` is the candidate's model.
    void add(Candidate& candidate, const model::CandidatePath& path);
    void remove(Candidate& candidate, const model::CandidatePath& path);

    // Chooses among the candidates again and publishes what has changed, given that only `touched`
    // and liveness have. Returns whether parents() are affected.
    bool settle(const Candidate* touched);
    // Makes the label lead into it, whether that is its binding SID yet or not.
    void claim(model::Label sid);
    // Claims its binding SID, or takes another that leads into it out of the label table.
    void publish_sid(model::Label sid);
    // Whether liveness has changed since.
    bool is_stale() const { return epoch_ != around_.next_hops.epoch(); }

    // `policy` may be null: the target then has only its `via`.
    static void publish(const RouteTarget& target, const Policy* policy,
                        const Surroundings& around);
    void add_routes(const RouteTargets& targets) { routes_.push_back(&targets); }
    void remove_routes(const RouteTargets& targets);

    // A parent is a composite candidate that names this policy.
    const Constituent& add_parent(Candidate& parent);
    void remove_parent(Candidate& parent) { nesting_->parents.erase(&parent); }
    bool has_parents() const { return nesting_ && !nesting_->parents.empty(); }
    // Only once it has had one.
    const std::set<Candidate*>& parents() const { return nesting_->parents; }

    bool is_unused() const { return candidates_.empty() && !has_parents(); }
    // For an unused policy that has settled, once nothing published leads into it.
    void release_targets();

    const config::PolicyReference& key() const { return key_; }
    const Candidates& candidates() const { return candidates_; }
    std::span<const RouteTargets* const> routes() const { return {routes_.data(), routes_.size()}; }
    // The prefixes that its candidates ask for, each with its L flag; null if none ever has.
    const AskedFlowspecs* flowspecs() const { return flowspecs_ ? &flowspecs_->asked : nullptr; }
    Candidate* active() const { return choice_.active(); }
    std::optional<model::Label> binding_sid() const { return binding_sid_; }

private:
    // Each prefix with its L flag: as the candidates ask, and as the route table has it.
    struct Flowspecs : Pooled {
        AskedFlowspecs asked{&policy_pool()};
        std::pmr::map<model::Prefix, bool> steered{&policy_pool()};
    };

    // The policy as a constituent. It outlives the last parent, and is kept true for the next.
    struct Nesting {
        std::set<Candidate*> parents;
        Choice choice;
        Constituent constituent;
        std::uint64_t epoch = 0;
    };

    tables::TargetId target_for(Choice::Among among, Payload payload);
    void publish_own_targets(Choice::Among among);
    void publish_own_target(Choice::Among among, Payload payload);
    void refresh_constituents();
    void refresh_as_constituent();
    bool settle_as_constituent(const Candidate* touched);
    void bind();
    void steer_flowspecs();

    const config::PolicyReference key_;
    Surroundings& around_;
    Candidates candidates_;
    Choice choice_;
    std::uint64_t epoch_ = 0;
    boost::container::small_vector<const RouteTargets*, 1> routes_;
    std::optional<model::Label> binding_sid_;
    // The rest is made when first needed. These are for its binding SID, its flowspecs and its
    // parents, by Among and Payload.
    std::array<std::array<tables::TargetId, kPayloads.size()>, 2> targets_{};
    std::unique_ptr<Flowspecs> flowspecs_;
    std::unique_ptr<Nesting> nesting_;
};

}  // namespace braid::router
