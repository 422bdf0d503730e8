#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "dataplane/net/mpls.hpp"
#include "dataplane/tables/hash_ranges.hpp"
#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/neighbor.hpp"
#include "dataplane/tables/range_tree.hpp"
#include "dataplane/tables/target_id.hpp"
#include "dataplane/tables/traffic_counters.hpp"

namespace braid::tables {

// A path's 16, an entropy label with its indicator, and an explicit null, in whole stores of four.
inline constexpr unsigned kMaxLabels = 20;

using PathMask = std::uint64_t;  // bit n stands for path n of a set

// What control says of a path.
struct PathSpec {
    std::vector<net::Label> labels;     // as they go on the wire, outermost first
    std::vector<NeighborId> next_hops;  // with none, the path is down
    std::uint32_t weight = 1;
    bool pure_backup = false;
    PathMask backups = 0;
    // Different for each path of a set and kept across changes, so that flows on backups stay put.
    std::uint32_t salt = 0;
    CounterId counter = kNoCounter;
    // Instead of labels and next hops: a choice among this target's paths, which nest no further.
    TargetId constituent = kNoRoute;
    // The position in `labels` of one that is replaced by each flow's entropy (RFC 6790).
    std::optional<std::size_t> entropy_label;
    std::vector<std::uint8_t> srv6;  // instead of labels: a net::srv6_encapsulation()
};

// A candidate path, or plain next hops.
struct PathSetSpec {  // NOLINT(bugprone-exception-escape): as HashRanges
    std::vector<PathSpec> paths;
    HashRanges ranges;  // over the primaries; not empty

    // A set with just this path.
    static PathSetSpec of(PathSpec path);
};

// The part of a path that only failover reads. Before it lies the path's whole header, unless
// `inner_labels` hold that; after it lie its next hops, if they are several.
struct PathDetail {
    PathMask backups;
    float inverse_weight;
    std::uint32_t salt;
};
static_assert(sizeof(PathDetail) == 16);

enum class Encapsulation : std::uint8_t { labels, entropy_labels, srv6 };

struct alignas(32) Path {
    static constexpr unsigned kInnerBytes = 16;
    // For `stand_in`: draw among the primaries again; there is no short answer.
    static constexpr std::uint8_t kDrawAgain = 0x40;
    static constexpr std::uint8_t kNoStandIn = 0x80;

    std::array<net::Be32, 4> inner_labels;  // innermost last, with TC, S and TTL at 0
    CounterId counter;
    NeighborId first_hop;
    std::uint8_t hop_count;
    std::uint8_t header;  // its bytes are a multiple of four, and the rest is its Encapsulation
    TargetId constituent;
    std::uint16_t detail_offset;  // from here
    std::uint8_t entropy_depth;   // bytes from the start of the entropy label to the payload
    std::uint8_t stand_in;        // the path that fail_over() tries first

    unsigned header_bytes() const { return header & ~3U; }
    Encapsulation encapsulation() const { return static_cast<Encapsulation>(header & 3U); }
    const std::uint8_t* header_end() const {
        return reinterpret_cast<const std::uint8_t*>(this) + detail_offset;
    }
    const PathDetail& detail() const { return *reinterpret_cast<const PathDetail*>(header_end()); }
    std::span<const NeighborId> next_hops() const {
        return {hop_count > 1 ? reinterpret_cast<const NeighborId*>(&detail() + 1) : &first_hop,
                hop_count};
    }
};
static_assert(sizeof(Path) == 32);

// Weighted paths, immutable once published. One block of the arena holds the lower nodes of its
// range tree, then this, then the paths, then their details.
class alignas(Path) PathSet {
public:
    // Each set falls back on the next. An empty chain gives nullptr.
    static const PathSet* create_chain(std::span<const PathSetSpec> chain, Arena& arena);
    static void destroy_chain(const PathSet* first, Arena& arena);

    // The flow's path while nothing has failed.
    const Path& primary_for(std::uint32_t hash) const {
        std::uint32_t way = range_tree::follow(root_, hash);
        while (way >= range_tree::kOwners) {
            way = range_tree::follow(*(&root_ - range_tree::distance_of(way)), hash);
        }
        return paths()[way];
    }

    std::span<const Path> paths() const {
        return {reinterpret_cast<const Path*>(this + 1), path_count_};
    }
    PathMask primaries() const { return primaries_; }
    const PathSet* fallback() const { return fallback_ != 0 ? this + fallback_ : nullptr; }

private:
    static const PathSet* create(const PathSetSpec& spec, const PathSet* fallback, Arena& arena);

    range_tree::Node root_;
    PathMask primaries_;
    std::int32_t fallback_;  // from here
    std::uint32_t path_count_ : 7;
    std::uint32_t lines_before_ : 13;
    std::uint32_t lines_ : 12;  // from here
};
static_assert(sizeof(PathSet) == 32);

}  // namespace braid::tables
