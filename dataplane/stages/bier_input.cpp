// Finds a received BIER packet's table and checks its header (RFC 8296 section 2).
//
// Exits: replicate; bier-header, unknown-bift, ttl-expired.

#include "dataplane/net/bier.hpp"
#include "dataplane/stages/stages.hpp"

namespace braid::stages {
namespace {

using net::BierHeader;
using tables::LabelEntry;

// 0 if the sets overrun the packet or are out of order; a repeated set would make duplicates.
unsigned multi_set_length(const Packet& packet, unsigned bitstring_bytes) {
    const unsigned count = packet.data[sizeof(BierHeader)];
    const unsigned first = sizeof(BierHeader) + 1;
    const unsigned step = 1 + bitstring_bytes;
    const unsigned length = first + count * step;
    if (count == 0 || length > packet.length) {
        return 0;
    }
    for (unsigned offset = first + step; offset < length; offset += step) {
        if (packet.data[offset] >= packet.data[offset - step]) {
            return 0;
        }
    }
    return length;
}

// 0 for a header that this table cannot take.
unsigned header_length(const Packet& packet, const tables::Bift& bift, unsigned set) {
    const auto& header = net::header_at<BierHeader>(packet.data);
    const unsigned standard_length = sizeof header + bift.bitstring_bytes();
    if (packet.length < standard_length ||
        header.version_and_length_code() != BierHeader::length_code(bift.bitstring_bytes())) {
        return 0;
    }
    if (bift.is_mpls() &&
        (header.nibble() != BierHeader::kMplsNibble || !net::Shim::read(packet.data).is_bottom())) {
        return 0;
    }
    if (set != LabelEntry::kMultiSet) {
        return standard_length;
    }
    return header.is_multi_set() ? multi_set_length(packet, bift.bitstring_bytes()) : 0;
}

void admit(Context& context, const Packet& packet, const tables::LabelTable& bift_ids) {
    if (packet.length < sizeof(BierHeader)) [[unlikely]] {
        return context.drop(packet.mbuf, Drop::bier_header);
    }
    const net::Shim first_word = net::Shim::read(packet.data);
    const LabelEntry entry = bift_ids.find(first_word.label());
    if (entry.action() != tables::LabelAction::bier) [[unlikely]] {
        return context.drop(packet.mbuf, Drop::unknown_bift);
    }
    const tables::Bift* bift = context.tables.bift(entry.sub_domain());
    const unsigned length = header_length(packet, *bift, entry.set());
    if (length == 0 || first_word.ttl() == 0) [[unlikely]] {
        return context.drop(packet.mbuf, length == 0 ? Drop::bier_header : Drop::ttl_expired);
    }
    context.pass_to_replicate(packet, bift, entry.set(), length, first_word.ttl() - 1, false);
}

}  // namespace

[[gnu::flatten]] void bier_input(Context& context) {
    for (const unsigned slot : context.bier_over_mpls.take()) {
        admit(context, context.burst.packet(slot), context.tables.labels);
    }
    for (const unsigned slot : context.bier_over_ethernet.take()) {
        admit(context, context.burst.packet(slot), context.tables.ethernet_bift_ids);
    }
}

}  // namespace braid::stages
