#include "tests/fuzz/packet_input.hpp"

#include <netinet/in.h>

#include "dataplane/net/ip.hpp"
#include "dataplane/net/mpls.hpp"
#include "dataplane/stages/slots.hpp"
#include "tests/fuzz/inputs.hpp"

namespace braid::fuzz {
namespace {

using net::Be16;
using router::Bytes;

constexpr std::size_t kGrowth = 1400;
constexpr std::size_t kRepeats = 17;
constexpr std::size_t kMostFrames = 4 * stages::kBurst;

// What follows the Ethernet header, a tag and labels.
std::span<std::uint8_t> payload_of(Bytes& frame) {
    std::size_t at = sizeof(net::EthernetHeader);
    const auto follows = [&](Be16 type) {
        return at <= frame.size() && net::load<Be16>(&frame[at - sizeof type]) == type;
    };
    if (follows(net::kEtherTypeVlan)) {
        at = sizeof(net::TaggedEthernetHeader);
    }
    for (bool is_bottom = !follows(net::kEtherTypeMpls);
         !is_bottom && at + net::Shim::kSize <= frame.size(); at += net::Shim::kSize) {
        is_bottom = net::Shim::read(&frame[at]).is_bottom();
    }
    return std::span(frame).subspan(std::min(at, frame.size()));
}

void mend_ip_header(std::span<std::uint8_t> packet) {
    if (packet.size() >= sizeof(net::Ipv6Header) && net::ip_version(packet.data()) == 6) {
        net::header_at<net::Ipv6Header>(packet.data()).payload_length =
            Be16(packet.size() - sizeof(net::Ipv6Header));
    } else if (packet.size() >= sizeof(net::Ipv4Header) && net::ip_version(packet.data()) == 4) {
        auto& ip = net::header_at<net::Ipv4Header>(packet.data());
        ip.total_length = Be16(packet.size());
        ip.checksum = {};
        ip.checksum = Be16(router::internet_checksum(
            packet.first(std::min<std::size_t>(ip.header_length(), packet.size()))));
    }
}

// Of ICMP, IGMP, ICMPv6 or UDP.
void mend_upper_layer(std::span<std::uint8_t> packet, std::optional<std::uint32_t> discriminator) {
    constexpr std::size_t kUdpLength = 4;
    constexpr std::size_t kUdpChecksum = 6;
    constexpr std::size_t kIcmpChecksum = 2;
    constexpr std::size_t kYourDiscriminator = 16;
    const auto ip = router::IpPacket::parse(packet);
    if (!ip || ip->is_fragment || ip->payload.size() < kUdpChecksum + sizeof(Be16)) {
        return;
    }
    const std::span payload = packet.last(ip->payload.size());
    if (ip->protocol == IPPROTO_UDP) {
        net::store(&payload[kUdpLength], Be16(payload.size()));
        net::store(&payload[kUdpChecksum], Be16());
        if (discriminator && payload.size() >= kYourDiscriminator + sizeof(net::Be32)) {
            net::store(&payload[kYourDiscriminator], net::Be32(*discriminator));
        }
    } else if (ip->protocol == IPPROTO_ICMP || ip->protocol == IPPROTO_IGMP ||
               ip->protocol == IPPROTO_ICMPV6) {
        net::store(&payload[kIcmpChecksum], Be16());
    }
    const Bytes built = router::build_ip(*ip, payload);
    std::ranges::copy(std::span(built).last(payload.size()), payload.begin());
}

Bytes frame_of(std::uint8_t flags, std::string_view bytes, std::uint32_t discriminator) {
    Bytes frame(bytes.begin(), bytes.end());
    if ((flags & kGrown) != 0) {
        frame.resize(frame.size() + kGrowth);
    }
    if ((flags & kMended) != 0) {
        mend_ip_header(payload_of(frame));
        mend_upper_layer(payload_of(frame),
                         (flags & kAnswersBfd) != 0 ? std::optional(discriminator) : std::nullopt);
    }
    return frame;
}

}  // namespace

std::vector<Arrival> arrivals_in(std::string_view input, std::uint32_t bfd_discriminator) {
    std::vector<Arrival> arrivals(1);
    std::size_t count = 0;
    for (const std::string_view piece : pieces_of(input)) {
        if (piece.empty() || count >= kMostFrames) {
            continue;
        }
        const std::uint8_t flags = piece.front();
        std::vector<Bytes>& frames = arrivals.back().frames;
        const std::size_t copies =
            std::min((flags & kRepeated) != 0 ? kRepeats : 1, stages::kBurst - frames.size());
        frames.insert(frames.end(), copies, frame_of(flags, piece.substr(1), bfd_discriminator));
        count += copies;
        if ((flags & kEndsBurst) != 0 || frames.size() == stages::kBurst) {
            arrivals.back().is_followed_by_silence = (flags & kThenSilence) != 0;
            arrivals.emplace_back();
        }
    }
    return arrivals;
}

}  // namespace braid::fuzz
