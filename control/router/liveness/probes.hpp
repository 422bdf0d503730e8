#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "control/router/forwarding/prober.hpp"
#include "control/router/host/interfaces.hpp"

namespace braid::router {

// BFD and seamless BFD, on a thread of their own. These calls are for the control thread.
class Probes final : public Prober {
public:
    // Valid until the next change.
    struct Health {
        std::string_view neighbor;
        const ProbedPath* path;  // null for BFD with the neighbor itself
        bool is_up;
        std::uint64_t downs;
    };

    Probes(const config::RouterConfig& config, const Interfaces& interfaces,
           runtime::Dataplane& dataplane);
    ~Probes() override;

    // Once the workers run.
    void start();
    // While they still do, so that peers can be told. watch() and unwatch() may follow.
    void stop();
    // Logs what the thread has to tell, and brings session() up to date.
    void collect();

    // After the configuration's have changed from the `old` ones.
    void follow_neighbors(const config::Neighbors& old);
    // Gives a neighbor that has been removed back to the board, once nothing published names it.
    void retire(tables::NeighborId neighbor) { unwatch(neighbor); }

    std::optional<tables::NeighborId> watch(const ProbedPath& path,
                                            tables::NeighborId hop) override;
    void amend(tables::NeighborId alias, const ProbedPath& path) override;
    void unwatch(tables::NeighborId alias) override;

    // A row of `show bfd`; null if that neighbor or alias has no session.
    nlohmann::ordered_json session(tables::NeighborId id) const;
    std::vector<tables::NeighborId> session_ids() const;
    // The same sessions, for metrics.
    std::vector<Health> health() const;
    // For `show counters`.
    nlohmann::ordered_json counters() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace braid::router
