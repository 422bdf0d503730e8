#include "dataplane/tables/path_set.hpp"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

namespace braid::tables {
namespace {

std::size_t header_bytes_of(const PathSpec& spec) {
    return spec.srv6.size() + spec.labels.size() * net::Shim::kSize;
}

// A header is copied in whole vectors, from its end.
std::size_t room_for_header(const PathSpec& spec) {
    const std::size_t bytes = header_bytes_of(spec);
    return bytes > Path::kInnerBytes ? round_up(bytes, Path::kInnerBytes) : 0;
}

std::size_t room_for_detail(const PathSpec& spec) {
    const std::size_t hops = spec.next_hops.size() > 1 ? spec.next_hops.size() : 0;
    return sizeof(PathDetail) + round_up(hops * sizeof(NeighborId), sizeof(PathDetail));
}

void write_labels(std::span<const net::Label> labels, std::uint8_t* end) {
    for (std::size_t i = 0; i < labels.size(); ++i) {
        net::Shim(labels[i], false, 0).write(end - (labels.size() - i) * net::Shim::kSize);
    }
}

std::uint8_t stand_in_for(const PathSpec& spec, PathMask backups, bool has_company) {
    if (spec.next_hops.size() > 1 || std::popcount(backups) > 1 || !has_company) {
        return Path::kNoStandIn;
    }
    return backups == 0 ? Path::kDrawAgain : std::countr_zero(backups);
}

// Returns the end of what it has put at `room`.
std::uint8_t* lay_out(const PathSpec& spec, PathMask weighted, Path* path, std::uint8_t* room) {
    std::uint8_t* detail = room + room_for_header(spec);
    const PathMask backups = spec.backups & weighted;
    const Encapsulation encapsulation = !spec.srv6.empty()   ? Encapsulation::srv6
                                        : spec.entropy_label ? Encapsulation::entropy_labels
                                                             : Encapsulation::labels;
    new (path) Path{
        .inner_labels = {},
        .counter = spec.counter,
        .first_hop = spec.next_hops.empty() ? kNoNeighbor : spec.next_hops.front(),
        .hop_count = static_cast<std::uint8_t>(spec.next_hops.size()),
        .header = static_cast<std::uint8_t>(header_bytes_of(spec) | unsigned(encapsulation)),
        .constituent = spec.constituent,
        .detail_offset = static_cast<std::uint16_t>(detail - reinterpret_cast<std::uint8_t*>(path)),
        .entropy_depth = static_cast<std::uint8_t>(
            (spec.labels.size() - spec.entropy_label.value_or(0)) * net::Shim::kSize),
        .stand_in = stand_in_for(spec, backups, std::popcount(weighted) > 1)};
    write_labels(
        std::span(spec.labels).last(std::min(spec.labels.size(), path->inner_labels.size())),
        reinterpret_cast<std::uint8_t*>(path->inner_labels.end()));
    if (detail != room) {
        std::fill(room, detail, 0);
        write_labels(spec.labels, detail);
        std::ranges::copy_backward(spec.srv6, detail);
    }
    new (detail) PathDetail{.backups = backups,
                            .inverse_weight = 1.0F / static_cast<float>(std::max(spec.weight, 1U)),
                            .salt = spec.salt};
    if (spec.next_hops.size() > 1) {
        std::ranges::copy(spec.next_hops,
                          reinterpret_cast<NeighborId*>(detail + sizeof(PathDetail)));
    }
    return detail + room_for_detail(spec);
}

}  // namespace

PathSetSpec PathSetSpec::of(PathSpec path) {
    const HashRanges::Share share{.weight = path.weight};
    PathSetSpec set{.paths = {std::move(path)}};
    set.ranges.rebalance({&share, 1});
    return set;
}

const PathSet* PathSet::create(const PathSetSpec& spec, const PathSet* fallback, Arena& arena) {
    const std::size_t before =
        round_up((range_tree::node_count(spec.ranges) - 1) * sizeof(range_tree::Node), kCacheLine);
    std::size_t size = sizeof(PathSet);
    PathMask weighted = 0;  // weight 0 carries nothing, as a backup either
    PathMask pure_backups = 0;
    for (std::size_t i = 0; i < spec.paths.size(); ++i) {
        size += sizeof(Path) + room_for_header(spec.paths[i]) + room_for_detail(spec.paths[i]);
        weighted |= PathMask{spec.paths[i].weight > 0} << i;
        pure_backups |= PathMask{spec.paths[i].pure_backup} << i;
    }
    size = round_up(size, kCacheLine);

    auto* set = new (static_cast<std::byte*>(arena.allocate(before + size)) + before) PathSet;
    range_tree::build(spec.ranges, &set->root_);
    set->primaries_ = weighted & ~pure_backups;
    set->fallback_ = fallback != nullptr ? fallback - set : 0;
    set->path_count_ = spec.paths.size();
    set->lines_before_ = before / kCacheLine;
    set->lines_ = size / kCacheLine;
    auto* paths = reinterpret_cast<Path*>(set + 1);
    auto* room = reinterpret_cast<std::uint8_t*>(paths + spec.paths.size());
    for (const PathSpec& path : spec.paths) {
        room = lay_out(path, weighted, paths++, room);
    }
    return set;
}

const PathSet* PathSet::create_chain(std::span<const PathSetSpec> chain, Arena& arena) {
    return chain.empty() ? nullptr
                         : create(chain.front(), create_chain(chain.subspan(1), arena), arena);
}

void PathSet::destroy_chain(const PathSet* first, Arena& arena) {
    while (first != nullptr) {
        auto* set = const_cast<PathSet*>(std::exchange(first, first->fallback()));
        arena.release(reinterpret_cast<std::byte*>(set) - set->lines_before_ * kCacheLine,
                      (set->lines_before_ + set->lines_) * kCacheLine);
    }
}

}  // namespace braid::tables
