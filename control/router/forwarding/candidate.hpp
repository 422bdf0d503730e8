#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include <boost/container/small_vector.hpp>
#include <boost/intrusive/set_hook.hpp>

#include "control/model/packed_lsp.hpp"
#include "control/router/forwarding/encapsulation.hpp"
#include "control/router/forwarding/lsp_table.hpp"
#include "control/router/forwarding/next_hops.hpp"
#include "control/router/forwarding/pool.hpp"
#include "dataplane/tables/path_set.hpp"

namespace braid::router {

class Policy;

// A policy as a composite sees it: without its own composite candidates.
struct Constituent {
    Policy* policy = nullptr;
    tables::Liveness liveness = tables::Liveness::down;
    std::array<tables::TargetId, kPayloads.size()> targets{};  // by Payload
};

// Its place among a policy's candidates.
using CandidateHook =
    boost::intrusive::set_base_hook<boost::intrusive::optimize_size<true>,
                                    boost::intrusive::link_mode<boost::intrusive::normal_link>>;

// An installed candidate path: its model, and what must outlive an update for flows to stay put.
class Candidate : public Pooled, public CandidateHook {
public:
    struct PathState {
        const Via* via;
        tables::CounterId counter;
        std::uint32_t salt;
        const Constituent* constituent = nullptr;
        std::unique_ptr<NextHops::Watch> watch;
        tables::PathMask backups = 0;
        model::OperationalState state = model::OperationalState::down;
        bool is_usable = false;  // it has a weight and, in a reverse candidate, a route

        const Via& next_hops() const { return watch ? watch->via() : *via; }
    };
    using PathStates = boost::container::small_vector<PathState, 4>;

    // What choosing among candidates needs of the model.
    struct Traits {
        std::uint32_t preference = 0;
        model::CandidateId id;
        std::optional<model::Label> binding_sid;
        bool is_composite = false;
        bool is_reverse = false;
    };

    explicit Candidate(LspId id) : id_(id) {}

    // Goes from the paths of `previous`, its present model, to those of `next`. One that was there
    // before keeps its flows and its counter. Returns what is left of the old ones, whose counters
    // and watches must last until the change is published. `partner` is the other LSP of its
    // bidirectional group, if any.
    PathStates update(const model::CandidatePath& previous, const model::CandidatePath& next,
                      const Candidate* partner, NextHops& next_hops,
                      tables::TrafficCounters& counters);

    void attach(std::size_t path, const Constituent& constituent) {
        paths_[path].constituent = &constituent;
    }
    void set_policy(Policy* policy) { policy_ = policy; }

    LspId id() const { return id_; }
    // Each call unpacks it.
    model::CandidatePath model() const { return std::get<model::CandidatePath>(lsp()); }
    model::Lsp lsp() const { return model_.unpack(); }
    const Traits& traits() const { return traits_; }
    Policy* policy() const { return policy_; }  // a reverse candidate has none
    model::OperationalState state() const { return state_; }
    model::LspStatus status() const;
    const PathStates& paths() const { return paths_; }

    // Nothing if no primary has a weight.
    std::optional<tables::PathSetSpec> compile(const NextHops& next_hops, Payload payload) const;

    // That of its best path among those that could carry traffic.
    tables::Liveness liveness(const NextHops& next_hops) const;
    // The neighbors whose liveness matters to it at present.
    NeighborFilter interests(const NextHops& next_hops) const;
    // Returns whether the status has changed.
    bool update_status(const NextHops& next_hops, bool is_active);

private:
    tables::Liveness liveness_of(const PathState& path, const NextHops& next_hops) const;
    tables::PathMask paths_at_least(tables::Liveness wanted, const NextHops& next_hops) const;
    tables::PathMask carriers(tables::PathMask live) const;

    LspId id_;
    std::uint32_t next_salt_ = 0;
    Policy* policy_ = nullptr;
    model::PackedLsp model_;
    tables::HashRanges ranges_;
    tables::PathMask primaries_ = 0;   // those with a weight
    tables::PathMask protectors_ = 0;  // the backups of those
    Traits traits_;
    model::OperationalState state_ = model::OperationalState::down;
    PathStates paths_;
};

}  // namespace braid::router
