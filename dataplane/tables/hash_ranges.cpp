#include "dataplane/tables/hash_ranges.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace braid::tables {
namespace {

using Range = HashRanges::Range;
using Ranges = HashRanges::Ranges;
template <typename T>
using Scratch = boost::container::small_vector<T, 16>;
// For each owner, the slots that it holds beyond its share; negative if it lacks some.
using Surplus = std::array<std::int32_t, 256>;

constexpr std::uint8_t kNobody = 255;
// Each slot tidied away may move a second one to restore the shares.
constexpr std::uint32_t kTidyBudget = HashRanges::kSlots / 1000;

// The positions 0 to count - 1, ordered by `key`.
template <typename Key>
Scratch<std::size_t> order_by(std::size_t count, Key key) {
    Scratch<std::size_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(key(i), i); });
    return order;
}

// Largest remainders, except that every weight above 0 gets a slot. Ties go to the holder.
Scratch<std::int32_t> quotas_for(std::span<const HashRanges::Share> shares,
                                 std::uint64_t total_weight, const Surplus& held) {
    const auto scaled = [&](std::size_t i) {
        return std::uint64_t{shares[i].weight} * HashRanges::kSlots;
    };
    Scratch<std::int32_t> quotas(shares.size());
    std::int32_t left = HashRanges::kSlots;
    for (std::size_t i = 0; i < shares.size(); ++i) {
        quotas[i] = std::max<std::int32_t>(scaled(i) / total_weight, shares[i].weight > 0);
        left -= quotas[i];
    }
    const auto excess = [&](std::size_t i) {
        return std::pair(static_cast<std::int64_t>(quotas[i] * total_weight - scaled(i)), -held[i]);
    };
    for (const std::size_t i : order_by(shares.size(), excess)) {
        if (left > 0) {
            ++quotas[i];
            --left;
        }
    }
    *std::ranges::max_element(quotas) += left;  // pays for the weights that were rounded up to 1
    return quotas;
}

void join_neighbors(Ranges& ranges) {
    std::size_t joined = 0;
    for (const Range range : ranges) {
        if (joined > 0 && ranges[joined - 1].owner == range.owner) {
            ranges[joined - 1].slots += range.slots;
        } else if (range.slots > 0) {
            ranges[joined++] = range;
        }
    }
    ranges.resize(joined);
}

Scratch<std::size_t> smallest_first(const Ranges& ranges) {
    return order_by(ranges.size(), [&](std::size_t i) { return ranges[i].slots; });
}

// Every change can cut ranges, so slivers are given to a neighbor, or they would pile up.
void tidy_slivers(Ranges& ranges, Surplus& surplus) {
    std::uint32_t budget = kTidyBudget;
    for (const std::size_t i : smallest_first(ranges)) {
        Range& sliver = ranges[i];
        if (sliver.slots > budget) {
            break;
        }
        budget -= sliver.slots;
        surplus[sliver.owner] -= sliver.slots;
        sliver.owner = ranges[i == 0 ? 1 : i - 1].owner;
        surplus[sliver.owner] += sliver.slots;
    }
    join_neighbors(ranges);
}

// Moves as many slots from `giver` to `taker` as helps them both.
void transfer(Range& giver, Range& taker, Surplus& surplus) {
    const std::int32_t slots = std::min(
        {surplus[giver.owner], -surplus[taker.owner], static_cast<std::int32_t>(giver.slots)});
    if (slots > 0) {
        giver.slots -= slots;
        surplus[giver.owner] -= slots;
        taker.slots += slots;
        surplus[taker.owner] += slots;
    }
}

// Moving a border makes no new range, so it comes first; at small ranges, which it may use up.
void move_borders(Ranges& ranges, Surplus& surplus) {
    for (const std::size_t i : smallest_first(ranges)) {
        if (i > 0) {
            transfer(ranges[i], ranges[i - 1], surplus);
        }
        if (i + 1 < ranges.size()) {
            transfer(ranges[i], ranges[i + 1], surplus);
        }
    }
    join_neighbors(ranges);
}

void hand_over_the_rest(Ranges& ranges, Surplus& surplus, std::size_t path_count) {
    Scratch<Ranges> pieces(ranges.size());
    for (const std::size_t i : smallest_first(ranges)) {
        for (std::uint8_t owner = 0; owner < path_count && surplus[ranges[i].owner] > 0; ++owner) {
            Range piece{0, owner};
            transfer(ranges[i], piece, surplus);
            if (piece.slots > 0) {
                pieces[i].push_back(piece);
            }
        }
    }
    Ranges result;
    for (std::size_t i = 0; i < ranges.size(); ++i) {
        result.push_back(ranges[i]);
        result.insert(result.end(), pieces[i].begin(), pieces[i].end());
    }
    ranges = std::move(result);
    join_neighbors(ranges);
}

}  // namespace

void HashRanges::rebalance(std::span<const Share> shares) {
    std::uint64_t total_weight = 0;
    std::array<std::uint8_t, 256> new_position;
    new_position.fill(kNobody);
    for (std::size_t i = 0; i < shares.size(); ++i) {
        total_weight += shares[i].weight;
        if (const auto was = shares[i].was) {
            new_position[*was] = i;
        }
    }
    if (total_weight == 0) {
        ranges_.clear();
        return;
    }
    if (ranges_.empty()) {
        ranges_.push_back({kSlots, kNobody});
    }

    Surplus surplus{};
    for (Range& range : ranges_) {
        range.owner = new_position[range.owner];
        surplus[range.owner] += range.slots;
    }
    std::ranges::transform(surplus, quotas_for(shares, total_weight, surplus), surplus.begin(),
                           std::minus{});
    if (surplus == Surplus{}) {
        return;
    }
    join_neighbors(ranges_);
    if (ranges_.size() > 2 * shares.size()) {
        tidy_slivers(ranges_, surplus);
    }
    move_borders(ranges_, surplus);
    hand_over_the_rest(ranges_, surplus, shares.size());
}

}  // namespace braid::tables
