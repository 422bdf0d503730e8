#pragma once

#include <cstddef>

#include "dataplane/stages/slots.hpp"
#include "dataplane/tables/selection.hpp"

namespace braid::stages {

// Selector::select() for a burst. Its first steps work across lanes: the flow's path, a composite's
// constituent, the usual next hop, and a failed path's stand-in. Each takes all packets before the
// next begins, so that their cache misses overlap, and is skipped if none needs it.
template <typename Lanes>
class WayFinder {
public:
    WayFinder(const tables::Selector& tables, Slots slots, const Column& targets,
              const Column& hashes)
        : tables_(tables), hashes_(&hashes) {
        find_sets(slots, targets);
        composite = read_paths(slots);
        if (!composite.empty()) {
            enter_constituents(slots);
        }
        found = read_neighbors(slots);
        if (found != slots) [[unlikely]] {
            const Slots drawn = take_stand_ins(slots - found);
            draw_further(drawn - found);
            search(slots - found, targets, hashes);
        }
    }

    Slots found;  // the others have no way left
    Slots composite;
    Column paths;  // for TargetTable::Reader::path_at()
    Column counters;
    Column composite_counters;
    Column ports;
    Column plain_mtus;

    const tables::Path& path(std::size_t slot) const {
        return tables_.targets.path_at(paths[slot]);
    }
    const tables::Neighbor& neighbor(std::size_t slot) const {
        return *reinterpret_cast<const tables::Neighbor*>(
            reinterpret_cast<const std::byte*>(tables_.neighbors) + neighbor_offsets_[slot]);
    }
    Lanes header(const stages::Group<Lanes>& group) const {
        return group.read(hops_) >> kHeaderShift;
    }
    tables::Selection selection(std::size_t slot) const {
        if (!found.contains(slot)) {
            return {};
        }
        return {&path(slot), &neighbor(slot),
                composite.contains(slot) ? composite_counters[slot] : tables::kNoCounter};
    }

private:
    using Path = tables::Path;
    using Group = stages::Group<Lanes>;

    static constexpr std::uint32_t kNeighborSize = sizeof(tables::Neighbor);

    // Fields within the words of a Path.
    static_assert(offsetof(Path, first_hop) == 20 && offsetof(Path, header) == 23 &&
                  offsetof(Path, detail_offset) == 28 && offsetof(Path, stand_in) == 31);
    static constexpr unsigned kHeaderShift = 24;
    static Lanes first_hop_of(Lanes hops) { return hops & 0xffff; }
    static Lanes hop_count_of(Lanes hops) { return hops >> 16 & 0xff; }
    static Lanes detail_offset_of(Lanes details) { return details & 0xffff; }
    static Lanes stand_in_of(Lanes details) { return details >> 24; }

    static Lanes path_in(Lanes set, Lanes index) {
        return set + std::uint32_t{sizeof(tables::PathSet)} + index * std::uint32_t{sizeof(Path)};
    }

    std::array<Lanes, 4> words_at(const std::uint32_t* offsets, unsigned skipped = 0) const {
        return net::load_aligned_words<Lanes>([&, base = tables_.targets.arena + skipped](
                                                  unsigned lane) { return base + offsets[lane]; });
    }

    // Also draws their paths.
    void find_sets(Slots slots, const Column& targets) {
        using tables::TargetTable;
        // Other slots may name a target that has been released since.
        Column own;
        for_groups<Lanes>(slots, [&](const Group& group) {
            group.write(own, group.read(targets) & net::to_mask(group.is_member()));
        });
        Slots with_choice;
        for_groups<Lanes>(slots, [&](const Group& group) {
            const Lanes word = net::look_up<Lanes>(tables_.targets.words, group.keys(own));
            const Lanes set = TargetTable::offset_in(word);
            group.write(sets_, set);
            group.write(paths, path_in(set, Lanes{}));
            with_choice |= group.where(TargetTable::has_choice(word));
        });
        draw(with_choice, *hashes_);
    }

    // PathSet::primary_for().
    void draw(Slots slots, const Column& hashes) {
        namespace tree = tables::range_tree;
        Column lower;
        for (const Column* level = &sets_; !slots.empty(); level = &lower) {
            for_groups<Lanes>(slots.take(), [&](const Group& group) {
                const Lanes way = tree::follow(words_at(group.keys(*level)), group.read(hashes));
                const Lanes set = group.read(sets_);
                const Lanes goes_on = tree::is_node(way);
                const Lanes distance = tree::distance_of(way) * std::uint32_t{sizeof(tree::Node)};
                group.write(lower, set - (distance & net::to_mask(goes_on)));
                group.update(paths, ~goes_on, path_in(set, way));
                slots |= group.where(goes_on);
            });
        }
    }

    // Returns those that lead to a constituent.
    Slots read_paths(Slots slots) {
        Slots nested;
        for_groups<Lanes>(slots, [&](const Group& group) {
            const auto [counter, hops, constituent, details] =
                words_at(group.keys(paths), offsetof(Path, counter));
            group.write(counters, counter);
            group.write(hops_, hops);
            group.write(constituents_, constituent);
            group.write(details_, details);
            group.write(neighbor_offsets_, first_hop_of(hops) * kNeighborSize);
            if (net::any(net::is_less(1U, hop_count_of(hops)))) {
                pick_among_hops(group);
            }
            nested |= group.where(~net::is_equal(constituent, tables::kNoRoute));
        });
        return nested;
    }

    // tables::usual_hop().
    void pick_among_hops(const Group& group) {
        using tables::NeighborId;
        const Lanes count = hop_count_of(group.read(hops_));
        const Lanes listed = detail_offset_of(group.read(details_)) +
                             std::uint32_t{sizeof(tables::PathDetail)} +
                             tables::usual_hop_index(group.read(*hashes_), count) *
                                 std::uint32_t{sizeof(NeighborId)};
        const Lanes first = Lanes{} + std::uint32_t{offsetof(Path, first_hop)};
        const Lanes places = group.read(paths) + net::blend(net::is_less(1U, count), listed, first);
        group.write(neighbor_offsets_,
                    kNeighborSize * net::lanes_from<Lanes>([&](unsigned lane) -> std::uint32_t {
                        return net::load<NeighborId>(tables_.targets.arena + places[lane]);
                    }));
    }

    void enter_constituents(Slots slots) {
        using tables::TargetTable;
        for_groups<Lanes>(slots, [&](const Group& group) {
            const Lanes hash = group.read(*hashes_);
            const Lanes nests = ~net::is_equal(group.read(constituents_), tables::kNoRoute);
            const Lanes word =
                net::look_up<Lanes>(tables_.targets.words, group.keys(constituents_));
            group.write(composite_counters, group.read(counters));
            group.write(inner_hashes_,
                        net::blend(nests, net::rehash(hash, tables::kConstituentSalt), hash));
            group.update(sets_, nests, TargetTable::offset_in(word));
        });
        hashes_ = &inner_hashes_;
        draw(composite, inner_hashes_);
        read_paths(composite);
    }

    // Returns those that are up.
    Slots read_neighbors(Slots slots) {
        using tables::Neighbor;
        static_assert(offsetof(Neighbor, port) == 16 && offsetof(Neighbor, plain_mtu) == 18 &&
                      offsetof(Neighbor, liveness) == 20);
        Slots up;
        for_groups<Lanes>(slots, [&](const Group& group) {
            const auto words = net::load_aligned_words<Lanes>(
                [&](unsigned lane) { return &neighbor(group.slot(lane)).port; });
            group.write(ports, words[0] & 0xffff);
            group.write(plain_mtus, words[0] >> 16);
            up |= group.where(net::is_zero(words[1] ^ std::uint32_t(tables::Liveness::up)));
        });
        return up;
    }

    // Returns those that have drawn again.
    Slots take_stand_ins(Slots failed) {
        Slots retried, drawn;
        Column hashes;
        for_groups<Lanes>(failed, [&](const Group& group) {
            const Lanes stand_in = stand_in_of(group.read(details_));
            group.update(paths, net::is_less(stand_in, Path::kDrawAgain),
                         path_in(group.read(sets_), stand_in));
            group.write(hashes, net::rehash(group.read(*hashes_), tables::kDrawSalt));
            retried |= group.where(net::is_less(stand_in, Path::kNoStandIn));
            drawn |= group.where(net::is_equal(stand_in, Path::kDrawAgain));
        });
        draw(drawn, hashes);
        read_paths(retried);
        found |= read_neighbors(retried);
        return drawn;
    }

    // Few are left by now, and they go one at a time. A draw with several next hops needs search().
    void draw_further(Slots slots) {
        for (const std::size_t slot : slots) {
            const tables::PathSet& set = tables_.targets.set_at(sets_[slot]);
            const Path* path = &tables_.targets.path_at(paths[slot]);
            for (std::uint32_t draw = 1; draw < tables::kDraws && path->hop_count <= 1; ++draw) {
                path = &set.primary_for(net::rehash((*hashes_)[slot], tables::kDrawSalt + draw));
                if (const auto& neighbor = tables_.neighbors[usual_hop(*path, (*hashes_)[slot])];
                    neighbor.is_at_least(tables::Liveness::up)) {
                    adopt(slot, *path, neighbor);
                    break;
                }
            }
        }
    }

    void search(Slots slots, const Column& targets, const Column& hashes) {
        composite = composite - slots;
        for (const std::size_t slot : slots) {
            const tables::PathSet& set = tables_.targets.find(targets[slot]);
            if (&set == &tables_.targets.set_at(tables::TargetTable::kNowhere)) {
                continue;
            }
            const tables::Selection way = tables_.fail_over(set, hashes[slot]);
            if (way.path != nullptr) {
                adopt(slot, *way.path, *way.neighbor);
            }
            if (way.composite_counter != tables::kNoCounter) {
                composite.add(slot);
                composite_counters[slot] = way.composite_counter;
            }
        }
    }

    void adopt(std::size_t slot, const Path& path, const tables::Neighbor& neighbor) {
        found.add(slot);
        paths[slot] = reinterpret_cast<const std::byte*>(&path) - tables_.targets.arena;
        counters[slot] = path.counter;
        hops_[slot] = path.header << kHeaderShift;
        neighbor_offsets_[slot] = (&neighbor - tables_.neighbors) * kNeighborSize;
        ports[slot] = neighbor.port;
        plain_mtus[slot] = neighbor.plain_mtu.load(std::memory_order_acquire);
    }

    tables::Selector tables_;
    const Column* hashes_;  // that choose within `sets_`
    Column inner_hashes_;
    Column sets_;
    Column neighbor_offsets_;
    // Words of each Path.
    Column hops_;
    Column constituents_;
    Column details_;
};

}  // namespace braid::stages
