#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "control/model/lsp.hpp"
#include "control/router/lsp_table.hpp"
#include "control/router/next_hops.hpp"
#include "dataplane/tables/path_set.hpp"

namespace braid::router {

// What a target carries, which decides whether its paths need an explicit null label.
enum class Payload : std::uint8_t { ipv4, ipv6, labelled };

inline Payload payload_of(const model::IpAddress& destination) {
    return destination.is_ipv4() ? Payload::ipv4 : Payload::ipv6;
}

// A policy as a composite sees it: without its own composite candidates.
struct Constituent {
    tables::Liveness liveness = tables::Liveness::down;
    std::array<tables::TargetId, 3> targets{};  // by Payload
};

// An installed candidate path: its model, and what must outlive an update for flows to stay put.
class Candidate {
public:
    struct PathState {
        const Via* via;
        tables::CounterId counter;
        std::uint32_t salt;
        const Constituent* constituent = nullptr;
        std::unique_ptr<NextHops::Watch> watch;

        const Via& next_hops() const { return watch ? watch->via() : *via; }
    };

    explicit Candidate(LspId id) : id_(id) {}

    // Takes the new paths. One that was there before keeps its flows and its counter. Returns what
    // is left of the old ones, whose counters and watches must last until the change is published.
    // `partner` is the other LSP of its bidirectional group, if any.
    std::vector<PathState> update(model::CandidatePath next, const Candidate* partner,
                                  NextHops& next_hops, tables::TrafficCounters& counters);

    void attach(std::size_t path, const Constituent& constituent) {
        paths_[path].constituent = &constituent;
    }

    LspId id() const { return id_; }
    const model::CandidatePath& model() const { return model_; }
    const model::LspStatus& status() const { return status_; }
    const std::vector<PathState>& paths() const { return paths_; }

    // Nothing if no primary has a weight.
    std::optional<tables::PathSetSpec> compile(const NextHops& next_hops, Payload payload) const;

    // That of its best path among those that could carry traffic.
    tables::Liveness liveness(const NextHops& next_hops) const;
    // Returns whether the status has changed.
    bool update_status(const NextHops& next_hops, bool is_active);

private:
    std::unique_ptr<NextHops::Watch> watch(const model::Path& path, const model::Path* way_back,
                                           const Via& via, std::unique_ptr<NextHops::Watch>& old,
                                           NextHops& next_hops) const;
    tables::Liveness liveness_of(std::size_t path, const NextHops& next_hops) const;
    tables::PathMask paths_at_least(tables::Liveness wanted, const NextHops& next_hops) const;
    tables::PathMask backups_of(std::size_t primary) const;
    tables::PathMask carriers(tables::PathMask live) const;

    LspId id_;
    model::CandidatePath model_;
    model::LspStatus status_;
    std::vector<PathState> paths_;
    tables::HashRanges ranges_;
    tables::PathMask primaries_ = 0;   // those with a weight
    tables::PathMask protectors_ = 0;  // the backups of those
    std::uint32_t next_salt_ = 0;
};

}  // namespace braid::router
