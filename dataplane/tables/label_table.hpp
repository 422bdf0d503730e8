#pragma once

#include <atomic>
#include <cstdint>

#include "dataplane/net/lane_loads.hpp"
#include "dataplane/net/mpls.hpp"
#include "dataplane/tables/memory.hpp"
#include "dataplane/tables/target_id.hpp"

namespace braid::tables {

enum class LabelAction : std::uint8_t {
    unknown,
    terminate,  // pop, and go by what lies beneath
    pop,        // pop, and send to the target, which may push labels of its own
    swap,
    bier,
};

// One word, so that it changes at once. A BIFT-id of either encapsulation maps to one too.
class LabelEntry {
public:
    static constexpr unsigned kMultiSet = 256;

    LabelEntry() = default;

    static LabelEntry terminate() { return {LabelAction::terminate, 0, 0, false}; }
    // A target that is not `balanced` has one way to go, which spares the hash.
    static LabelEntry pop(TargetId target, bool balanced) {
        return {LabelAction::pop, 0, target, balanced};
    }
    static LabelEntry swap(net::Label out, TargetId target, bool balanced) {
        return {LabelAction::swap, out, target, balanced};
    }
    // `set` is an SI or kMultiSet.
    static LabelEntry bier(std::uint8_t sub_domain, unsigned set) {
        return {LabelAction::bier, set, sub_domain, false};
    }

    LabelAction action() const { return static_cast<LabelAction>(word_ & 0xff); }
    bool is_balanced() const { return (word_ & 0x100) != 0; }
    net::Label out_label() const { return static_cast<std::uint32_t>(word_) >> 12; }
    TargetId target() const { return word_ >> 32; }
    unsigned set() const { return out_label(); }
    std::uint8_t sub_domain() const { return target(); }

private:
    LabelEntry(LabelAction action, std::uint32_t label, std::uint64_t target, bool balanced)
        : word_(target << 32 | label << 12 | balanced << 8 | static_cast<unsigned>(action)) {}

    std::uint64_t word_ = 0;
};

// The same for a vector's worth of entries.
template <typename Lanes>
struct LabelEntries {
    Lanes low;
    Lanes target;

    // Tests.
    Lanes have(LabelAction action) const { return net::is_equal(low & 0xff, unsigned(action)); }
    Lanes are_balanced() const { return low << 23; }

    Lanes out_label() const { return low >> 12; }
};

class LabelTable {
public:
    template <typename Lanes>
    LabelEntries<Lanes> find_all(const net::Label* labels) const {
        const auto pair = net::load_aligned_words<Lanes>(
            [&](unsigned lane) { return &entries_[labels[lane] & ~1U]; });
        const Lanes is_odd = net::load<Lanes>(labels) << 31;
        return {net::blend(is_odd, pair[2], pair[0]), net::blend(is_odd, pair[3], pair[1])};
    }
    LabelEntry find(net::Label label) const {
        return entries_[label].load(std::memory_order_acquire);
    }
    void set(net::Label label, LabelEntry entry) {
        entries_[label].store(entry, std::memory_order_release);
    }

private:
    ZeroedArray<std::atomic<LabelEntry>> entries_{net::kLabelCount};
};

}  // namespace braid::tables
