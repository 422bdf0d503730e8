#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "dataplane/net/mpls.hpp"
#include "dataplane/tables/neighbor.hpp"
#include "dataplane/tables/target_table.hpp"

namespace braid::tables {

inline constexpr unsigned kMaxAdjacencies = 16384;  // in a sub-domain

// RFC 9262 section 4.2. ECMP and routed adjacencies both choose among a target's paths.
enum class AdjacencyKind : std::uint8_t { connected, target, decap };

struct AdjacencySpec {
    std::uint32_t bit = 0;
    AdjacencyKind kind = AdjacencyKind::connected;
    std::uint32_t to = 0;  // a NeighborId, TargetId or InterfaceId
    bool do_not_clear = false;
    net::Label bift_id = 0;  // the far end's, for set 0
    net::Label multi_set_bift_id = 0;
    std::uint32_t backup = 0;  // a TargetId, if not 0: another way to the same router
};

struct BiftSpec {
    unsigned bitstring_bytes = 32;
    bool mpls = true;
    bool multi_set = false;  // whether a tree that spans sets leaves in one header
    std::uint16_t bfr_id = 0;
    std::vector<AdjacencySpec> adjacencies;
};

struct Adjacency {
    std::uint32_t to;
    std::array<net::Label, 2> bift_ids;  // for a standard and for a multi-set header
    std::uint16_t kept_byte;             // with DNC, where its bit is set again
    std::uint8_t kept_mask;              // else 0
    AdjacencyKind kind;
    bool is_last_on_bit;
    std::uint32_t backup;
};

// Eight bytes of a bitstring in which this router has adjacencies. Bits are numbered as a
// little-endian load finds them.
struct AdjacentWord {
    std::uint64_t mask = 0;
    std::uint32_t offset = 0;
    std::array<std::uint16_t, 64> first_adjacency{};
};

// The bit index forwarding tables of one sub-domain, immutable once published.
class Bift {
public:
    explicit Bift(BiftSpec spec);

    unsigned bitstring_bytes() const { return bitstring_bytes_; }
    bool is_mpls() const { return mpls_; }
    bool offers_multi_set() const { return multi_set_; }
    std::uint16_t bfr_id() const { return bfr_id_; }

    std::span<const AdjacentWord> words_of(unsigned set) const {
        return set < sets_.size() ? sets_[set] : std::span<const AdjacentWord>{};
    }
    const Adjacency* adjacencies() const { return adjacencies_.data(); }

private:
    unsigned bitstring_bytes_;
    bool mpls_;
    bool multi_set_;
    std::uint16_t bfr_id_;
    std::vector<std::vector<AdjacentWord>> sets_;
    std::vector<Adjacency> adjacencies_;
};

}  // namespace braid::tables
