#pragma once

#include <map>
#include <set>
#include <span>
#include <unordered_map>
#include <vector>

#include "control/config/router_config.hpp"
#include "control/router/forwarding/prober.hpp"
#include "dataplane/tables/tables.hpp"

namespace braid::router {

using Via = std::vector<config::NeighborIndex>;

// Some neighbors, a bit for each. Several share a bit, so it may seem to hold more than it was
// given.
using NeighborFilter = std::uint64_t;

constexpr NeighborFilter filter_of(tables::NeighborId neighbor) {
    return NeighborFilter{1} << neighbor % 64;
}

// Where a label stack leaves the router, and what of it goes on the wire.
struct ResolvedStack {
    const Via* via;  // never null; empty if the first label resolves to nothing
    std::vector<model::Label> labels;
};

// The same for SRv6.
struct ResolvedSids {
    const Via* via;
    std::span<const model::IpAddress> sids;
};

// The neighbors, and the labels and SIDs of the file that lead to them.
class NextHops {
public:
    // A path's next hops while it is being probed.
    class Watch {
    public:
        Watch(NextHops& owner, ProbedPath path, const Via& hops);
        Watch(const Watch&) = delete;
        Watch& operator=(const Watch&) = delete;
        ~Watch();

        bool is_of(const ProbedPath& path, const Via& hops) const {
            return path.goes_the_way_of(path_) && hops == hops_;
        }
        void amend(ProbedPath path);
        const Via& via() const { return via_; }

    private:
        NextHops& owner_;
        ProbedPath path_;
        const Via& hops_;
        Via via_;  // their aliases
    };

    struct Switching {
        std::optional<model::Label> out;
        const Via* via;
    };
    using Targets = std::map<std::pair<Via, std::vector<model::Label>>, tables::TargetId>;

    // Publishes the labels and the router's own SIDs. Without a prober no path is watched.
    NextHops(const config::RouterConfig& config, tables::Tables& tables, Prober* prober);

    const config::RouterConfig& config() const { return config_; }
    bool can_probe() const { return prober_ != nullptr; }

    // The router's own SIDs are skipped, and the first label after them is looked up.
    ResolvedStack resolve(std::span<const model::Label> labels) const;
    // Of a label of the file; else null.
    const Switching* switching_of(model::Label in) const;
    // Only the `via` of resolve().
    const Via& via_of(std::span<const model::Label> labels) const;

    // The router's own End and End.X SIDs are skipped. The first SID after them is a neighbor's
    // address, or else goes by the longest of the file's routes that has `via`.
    ResolvedSids resolve(std::span<const model::IpAddress> sids) const;
    // The neighbor with that address, as a `via`; nullptr if there is none.
    const Via* find(const model::IpAddress& neighbor) const;

    static bool may_start_srv6_paths(const config::Route& route) {
        return !route.prefix.address.is_ipv4() && !route.via.empty();
    }

    // These follow a change of the configuration. What was resolved before stays as it was.
    void set_label(const config::LabelEntry& label);
    void forget_label(model::Label in);
    void index_neighbors();
    void index_routes();
    // Once nothing goes via them.
    void forget_neighbors(const std::set<config::NeighborIndex>& removed);

    // A target that pushes `labels` and spreads flows over `via`. Equal requests share one.
    tables::TargetId target_for(const Via& via, const std::vector<model::Label>& labels = {});
    const Targets& targets() const { return targets_; }

    // Control works from a copy of the liveness words, so that one decision sees one state.
    // Returns those that have changed.
    NeighborFilter read_liveness();
    // Counts the changes of that copy.
    std::uint64_t epoch() const { return epoch_; }
    tables::Liveness liveness(config::NeighborIndex neighbor) const { return liveness_[neighbor]; }
    tables::Liveness best_liveness(const Via& via) const;

private:
    struct Ipv6Route {
        model::Prefix prefix;
        const Via* via;
    };

    const Via* lasting(const Via& via) { return &*vias_.insert(via).first; }
    // Drops the router's own SIDs from `labels`. Null if the next one leads nowhere.
    const Switching* look_up(std::span<const model::Label>& labels) const;
    tables::LabelEntry entry_for(const config::LabelEntry& label);

    const config::RouterConfig& config_;
    tables::Tables& tables_;
    Prober* prober_;
    std::set<Via> vias_;  // paths point here, so that the configuration can change under them
    std::unordered_map<model::Label, Switching> labels_;
    Targets targets_;
    std::map<model::IpAddress, const Via*> by_address_;
    std::map<model::IpAddress, const config::LocalSid*> own_sids_;
    std::vector<Ipv6Route> ipv6_routes_;  // those with `via`, sorted
    std::set<std::uint8_t, std::greater<>> ipv6_lengths_;
    std::vector<tables::Liveness> liveness_;  // by NeighborId
    std::uint64_t epoch_ = 0;
    std::set<tables::NeighborId> aliases_;
};

}  // namespace braid::router
