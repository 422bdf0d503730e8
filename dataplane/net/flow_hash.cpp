#include "dataplane/net/flow_hash.hpp"

#include <netinet/in.h>

#include "dataplane/net/bier.hpp"
#include "dataplane/net/ip.hpp"
#include "dataplane/net/mpls.hpp"

namespace braid::net {
namespace {

constexpr unsigned kMaxExtensionHeaders = 8;

std::uint32_t ports_at(const std::uint8_t* packet, unsigned offset, unsigned length,
                       std::uint32_t protocol) {
    const bool present = to_mask(has_ports(protocol)) != 0 && offset + 4 <= length;
    return present ? load<std::uint32_t>(packet + offset) : 0;
}

std::uint32_t folded(const Ipv6Address& address) {
    return fold(load<std::array<std::uint32_t, 4>>(&address));
}

// The fragment header is not among these: it ends the walk, so all fragments hash alike.
bool is_skipped_extension(unsigned next_header) {
    return next_header == IPPROTO_HOPOPTS || next_header == IPPROTO_ROUTING ||
           next_header == IPPROTO_DSTOPTS;
}

std::uint32_t hash_beneath_labels(std::uint32_t state, const std::uint8_t* payload,
                                  unsigned length) {
    if (header_at<Ipv4Header>(payload).fits(length)) {
        return hash_ipv4(state, payload);
    }
    if (header_at<Ipv6Header>(payload).fits(length)) {
        return hash_ipv6(state, payload);
    }
    // The bottom label was the first word of a BIER header.
    const auto& bier = header_at<BierHeader>(payload - Shim::kSize);
    if (length >= sizeof bier - Shim::kSize && bier.nibble() == BierHeader::kMplsNibble) {
        return rehash(state, bier.entropy());
    }
    return avalanche(state);
}

}  // namespace

std::uint32_t hash_ipv4(std::uint32_t seed, const std::uint8_t* packet) {
    const auto& ip = header_at<Ipv4Header>(packet);
    const std::uint32_t ports = ip.is_fragment() ? 0
                                                 : ports_at(packet, ip.header_length(),
                                                            ip.total_length.host(), ip.protocol);
    return hash_tuple<std::uint32_t>(seed, load<std::uint32_t>(&ip.source),
                                     load<std::uint32_t>(&ip.destination), ip.protocol, ports);
}

std::uint32_t hash_ipv6(std::uint32_t seed, const std::uint8_t* packet) {
    const auto& ip = header_at<Ipv6Header>(packet);
    const unsigned length = ip.total_length();
    unsigned protocol = ip.next_header;
    unsigned offset = sizeof ip;
    for (unsigned skipped = 0;
         is_skipped_extension(protocol) && skipped < kMaxExtensionHeaders && offset + 8 <= length;
         ++skipped) {
        protocol = packet[offset];
        offset += (packet[offset + 1] + 1) * 8;  // RFC 8200 section 4.3
    }
    return hash_tuple<std::uint32_t>(seed, folded(ip.source), folded(ip.destination),
                                     ip.flow_label() << 8 | protocol,
                                     ports_at(packet, offset, length, protocol));
}

std::uint32_t hash_mpls(std::uint32_t seed, const std::uint8_t* stack, unsigned length) {
    std::uint32_t state = seed;
    bool entropy_follows = false;
    for (unsigned end = Shim::kSize; end <= length; end += Shim::kSize) {
        const Shim shim = Shim::read(stack + end - Shim::kSize);
        if (entropy_follows) {
            return rehash(seed, shim.label());
        }
        entropy_follows = shim.label() == kEntropyLabelIndicator;
        // RFC 6790 section 4.3: reserved labels are no input to load balancing.
        if (shim.label() >= kFirstUnreservedLabel) {
            state = absorb(state, shim.label());
        }
        if (shim.is_bottom()) {
            return hash_beneath_labels(state, stack + end, length - end);
        }
    }
    return avalanche(state);
}

}  // namespace braid::net
