#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "dataplane/net/bier.hpp"
#include "dataplane/stages/packet.hpp"
#include "dataplane/tables/label_table.hpp"

namespace braid::stages {

// One copy that a BIER packet asks for.
struct Branch {
    const tables::Adjacency* adjacency;
    std::uint32_t bitstring_offset;  // of its set, in the header
    net::Label bift_id;
    // A packet up to this long needs no more than the BIFT-id, and what follows. 0 unless the
    // adjacency is a neighbor that is up, and clears its bit.
    std::uint16_t plain_length;
    tables::PortId port;
    std::array<std::uint8_t, sizeof(net::EthernetHeader)> ethernet;
};

inline net::Be16 ether_type_of(const tables::Bift& bift) {
    return bift.is_mpls() ? net::kEtherTypeMpls : net::kEtherTypeBier;
}

// Finds the branches of a burst's packets. A tree's packets tend to come together, and then share
// one list.
class BranchFinder {
public:
    // `room` holds tables::kMaxAdjacencies.
    BranchFinder(Branch* room, const tables::Neighbor* neighbors)
        : first_(room), end_(room), neighbors_(neighbors) {}

    // Clears the packet's adjacent bits, and lists a branch for each adjacency on them.
    std::span<const Branch> take(const BierPacket& packet) {
        end_ = first_;
        bift_ = packet.bift;
        set_ = packet.set;
        if (set_ != tables::LabelEntry::kMultiSet) [[likely]] {
            take_set(packet, set_, sizeof(net::BierHeader));
            return {first_, end_};
        }
        for (unsigned offset = sizeof(net::BierHeader) + 1; offset < packet.header_length;
             offset += 1 + bift_->bitstring_bytes()) {
            take_set(packet, packet.data[offset], offset + 1);
        }
        return {first_, end_};
    }

    // If it has the branches of the last packet taken, clears its bits likewise.
    bool take_if_alike(const BierPacket& packet) const {
        if (packet.bift != bift_ || packet.set != set_ || set_ == tables::LabelEntry::kMultiSet) {
            return false;
        }
        std::uint8_t* bitstring = packet.data + sizeof(net::BierHeader);
        const std::span words = words_;
        for (std::size_t i = 0; i < words.size(); ++i) {
            const auto bits = net::load<std::uint64_t>(bitstring + words[i].offset);
            if ((bits & words[i].mask) != adjacent_[i]) [[unlikely]] {
                while (i-- > 0) {
                    flip(bitstring + words[i].offset, adjacent_[i]);
                }
                return false;
            }
            flip(bitstring + words[i].offset, adjacent_[i]);
        }
        return true;
    }

private:
    static void flip(std::uint8_t* word, std::uint64_t bits) {
        net::store(word, net::load<std::uint64_t>(word) ^ bits);
    }

    void take_set(const BierPacket& packet, unsigned set, unsigned bitstring_offset) {
        words_ = bift_->words_of(set);
        for (std::size_t i = 0; i < words_.size(); ++i) {
            std::uint8_t* word = packet.data + bitstring_offset + words_[i].offset;
            adjacent_[i] = net::load<std::uint64_t>(word) & words_[i].mask;
            flip(word, adjacent_[i]);
        }
        list(bitstring_offset, set_ == tables::LabelEntry::kMultiSet);
    }

    void list(unsigned bitstring_offset, bool is_multi_set) {
        const tables::Adjacency* adjacencies = bift_->adjacencies();
        const net::Be16 ether_type = ether_type_of(*bift_);
        Branch* end = end_;
        for (std::size_t i = 0; i < words_.size(); ++i) {
            for (std::uint64_t bits = adjacent_[i]; bits != 0; bits &= bits - 1) {
                const auto* adjacency =
                    &adjacencies[words_[i].first_adjacency[std::countr_zero(bits)]];
                do {
                    end->adjacency = adjacency;
                    end->bitstring_offset = bitstring_offset;
                    end->bift_id = adjacency->bift_ids[is_multi_set];
                    prepare(*end++, ether_type);
                } while (!adjacency++->is_last_on_bit);
            }
        }
        end_ = end;
    }

    void prepare(Branch& branch, net::Be16 ether_type) const {
        const tables::Adjacency& adjacency = *branch.adjacency;
        branch.plain_length = 0;
        if (adjacency.kind != tables::AdjacencyKind::connected || adjacency.kept_mask != 0) {
            return;
        }
        if (const tables::Neighbor& neighbor = neighbors_[adjacency.to];
            neighbor.is_at_least(tables::Liveness::up)) [[likely]] {
            branch.plain_length = neighbor.plain_mtu.load(std::memory_order_acquire);
            branch.port = neighbor.port;
            neighbor.rewrite.write(branch.ethernet.data(), ether_type);
        }
    }

    static constexpr unsigned kMaxWords = 4096 / 64;

    Branch* first_;
    Branch* end_;
    const tables::Neighbor* neighbors_;
    // Of the last packet.
    const tables::Bift* bift_ = nullptr;
    unsigned set_ = 0;
    std::span<const tables::AdjacentWord> words_;
    std::array<std::uint64_t, kMaxWords> adjacent_;
};

}  // namespace braid::stages
