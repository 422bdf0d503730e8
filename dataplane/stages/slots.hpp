#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <iterator>
#include <utility>

#include "dataplane/net/lane_loads.hpp"

// A packet keeps one slot of its burst through all stages. Stages hand each other sets of slots,
// and work on a group of neighboring slots at a time, one in each lane of a vector.
namespace braid::stages {

// Enough to hide the latency of each step, while what is in flight fits the first-level cache.
inline constexpr unsigned kBurst = 64;

// A word for each slot.
struct alignas(sizeof(net::Lanes16)) Column : std::array<std::uint32_t, kBurst> {};

class Slots {
public:
    using Bits = std::uint64_t;
    static_assert(kBurst <= 64);

    Slots() = default;
    explicit Slots(Bits bits) : bits_(bits) {}
    static Slots first(unsigned count) {
        return Slots(count < 64 ? (Bits{1} << count) - 1 : ~Bits{0});
    }

    Bits bits() const { return bits_; }
    bool empty() const { return bits_ == 0; }
    unsigned size() const { return std::popcount(bits_); }
    bool contains(unsigned slot) const { return (bits_ >> slot & 1) != 0; }
    bool operator==(const Slots&) const = default;

    void add(unsigned slot) { bits_ |= Bits{1} << slot; }
    void remove(unsigned slot) { bits_ &= ~(Bits{1} << slot); }
    Slots take() { return Slots(std::exchange(bits_, 0)); }
    Slots& operator|=(Slots more) { return *this = *this | more; }
    Slots operator|(Slots other) const { return Slots(bits_ | other.bits_); }
    Slots operator&(Slots other) const { return Slots(bits_ & other.bits_); }
    Slots operator-(Slots other) const { return Slots(bits_ & ~other.bits_); }

    // In order of arrival.
    struct Iterator {
        Bits left;

        std::size_t operator*() const { return static_cast<unsigned>(__builtin_ctzll(left)); }
        void operator++() { left &= left - 1; }
        bool operator==(std::default_sentinel_t) const { return left == 0; }
    };
    Iterator begin() const { return {bits_}; }
    static std::default_sentinel_t end() { return {}; }

    // The same for a job of a few instructions, which would notice the search for each slot.
    template <typename Job>
    void for_each(Job job) const {
        if ((bits_ & (bits_ + 1)) != 0) {
            for (const std::size_t slot : *this) {
                job(slot);
            }
            return;
        }
        const std::size_t count = size();
        std::size_t slot = 0;
        for (; slot + 4 <= count; slot += 4) {
            job(slot), job(slot + 1), job(slot + 2), job(slot + 3);
        }
        for (; slot < count; ++slot) {
            job(slot);
        }
    }

private:
    Bits bits_ = 0;
};

// A vector's worth of slots. Those that are not its members belong to other stages, or are spare.
template <typename Lanes>
class Group {
public:
    static constexpr unsigned kSize = net::kLaneCount<Lanes>;
    static_assert(kBurst % kSize == 0);

    Group(unsigned first, Slots of)
        : first_(first), members_(of.bits() >> first & ((1 << kSize) - 1)) {}

    bool empty() const { return members_ == 0; }
    std::size_t slot(std::size_t lane) const { return first_ + lane; }

    // A test.
    Lanes is_member() const {
        static constexpr net::Lanes16 kBits{0x1,    0x2,    0x4,    0x8,   0x10,  0x20,
                                            0x40,   0x80,   0x100,  0x200, 0x400, 0x800,
                                            0x1000, 0x2000, 0x4000, 0x8000};
        return -(net::load<Lanes>(&kBits) & members_);
    }
    // The members for which `test` holds.
    Slots where(Lanes test) const {
        return Slots(Slots::Bits{net::to_bits(test) & members_} << first_);
    }

    Lanes read(const Column& column) const { return net::load<Lanes>(&column[first_]); }
    // For loads from a table.
    const std::uint32_t* keys(const Column& column) const { return &column[first_]; }
    // For a column of the stage's own.
    void write(Column& column, Lanes words) const { net::store(&column[first_], words); }
    // For one of the burst's: only the members for which `test` holds change.
    void update(Column& column, Lanes test, Lanes words) const {
        write(column, net::blend(test & is_member(), words, read(column)));
    }

private:
    std::size_t first_;
    std::uint32_t members_;
};

// Calls `job` with each group that has some of `slots`.
template <typename Lanes, typename Job>
void for_groups(Slots slots, Job job) {
    for (unsigned first = 0; first < kBurst; first += Group<Lanes>::kSize) {
        if (const Group<Lanes> group(first, slots); !group.empty()) {
            job(group);
        }
    }
}

}  // namespace braid::stages
