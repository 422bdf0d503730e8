#include "control/cli/decode/capture.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include <fmt/core.h>
#include <net/ethernet.h>
#include <netinet/in.h>
#include <pcap/pcap.h>

#include "control/cli/decode/reassembler.hpp"
#include "control/pcep/codec/wire.hpp"

namespace braid::cli {
namespace {

using model::Family;
using pcep::codec::Reader;

constexpr std::uint16_t kServiceVlan = 0x88a8;
constexpr std::uint16_t kOldServiceVlan = 0x9100;
constexpr std::uint16_t kMpls = 0x8847;
constexpr std::uint32_t kBottomOfStack = 0x100;
constexpr std::uint16_t kFragmentOffsetMask = 0x1fff;
constexpr std::uint8_t kSyn = 0x02;

struct LinkLayer {
    std::size_t size;
    std::optional<std::size_t> ether_type_at;
};

std::optional<LinkLayer> link_layer(int type) {
    switch (type) {
    case DLT_EN10MB:
        return LinkLayer{14, 12};
    case DLT_LINUX_SLL:
        return LinkLayer{16, 14};
    case DLT_LINUX_SLL2:
        return LinkLayer{20, 0};
    case DLT_NULL:
    case DLT_LOOP:
        return LinkLayer{4};
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
        return LinkLayer{0};
    default:
        return std::nullopt;
    }
}

// Whether IP may follow.
bool skip_link_layer(Reader& in, const LinkLayer& link) {
    const ByteSpan header = in.take(link.size);
    if (!link.ether_type_at) {
        return true;
    }
    std::uint16_t type = Reader(header.subspan(*link.ether_type_at)).u16();
    while (type == ETHERTYPE_VLAN || type == kServiceVlan || type == kOldServiceVlan) {
        in.skip(2);
        type = in.u16();
    }
    for (bool bottom = type != kMpls; !bottom;) {
        bottom = (in.u32() & kBottomOfStack) != 0;
    }
    return type == ETHERTYPE_IP || type == ETHERTYPE_IPV6 || type == kMpls;
}

struct Datagram {
    model::IpAddress source;
    model::IpAddress destination;
    ByteSpan tcp;
};

// Without the link's padding. Under segmentation offload the stated length may be 0.
ByteSpan take_payload(Reader& in, std::size_t stated) {
    return in.take(stated == 0 ? in.remaining() : std::min(stated, in.remaining()));
}

// Both take what follows the first byte, and give nothing unless it holds a TCP header.
std::optional<Datagram> read_ipv4(Reader& in, std::size_t header_size) {
    in.skip(1);
    const std::size_t length = in.u16();
    in.skip(2);
    const bool is_later_fragment = (in.u16() & kFragmentOffsetMask) != 0;
    in.skip(1);
    if (in.u8() != IPPROTO_TCP || is_later_fragment) {
        return std::nullopt;
    }
    in.skip(2);
    Datagram datagram{in.address(Family::ipv4), in.address(Family::ipv4)};
    in.skip(header_size - 20);
    datagram.tcp = take_payload(in, length - std::min(length, header_size));
    return datagram;
}

std::optional<Datagram> read_ipv6(Reader& in) {
    in.skip(3);
    const std::size_t length = in.u16();
    std::uint8_t next = in.u8();
    in.skip(1);
    Datagram datagram{in.address(Family::ipv6), in.address(Family::ipv6)};
    Reader payload(take_payload(in, length));
    while (next == IPPROTO_HOPOPTS || next == IPPROTO_ROUTING || next == IPPROTO_DSTOPTS) {
        next = payload.u8();
        payload.skip(6 + 8 * payload.u8());
    }
    datagram.tcp = payload.take(payload.remaining());
    return next == IPPROTO_TCP ? std::optional(datagram) : std::nullopt;
}

void read_tcp(const Datagram& datagram, const Packet& packet, Reassembler& streams) {
    Reader in(datagram.tcp);
    const Reassembler::Endpoint from{datagram.source, in.u16()};
    const Reassembler::Endpoint to{datagram.destination, in.u16()};
    const std::uint32_t sequence = in.u32();
    in.skip(4);
    const std::size_t header_size = 4 * (in.u8() >> 4);
    const bool syn = (in.u8() & kSyn) != 0;
    if (header_size >= 20 && header_size <= datagram.tcp.size()) {
        streams.add(from, to, sequence, syn, datagram.tcp.subspan(header_size), packet);
    }
}

void read_packet(ByteSpan bytes, const LinkLayer& link, const Packet& packet,
                 Reassembler& streams) {
    try {
        Reader in(bytes);
        if (!skip_link_layer(in, link)) {
            return;
        }
        const std::uint8_t first = in.u8();
        const auto datagram = first >> 4 == 4   ? read_ipv4(in, 4 * (first & 0xf))
                              : first >> 4 == 6 ? read_ipv6(in)
                                                : std::nullopt;
        if (datagram) {
            read_tcp(*datagram, packet, streams);
        }
    } catch (const pcep::Error&) {
        // Cut short within its headers. If it held PCEP, that shows as a gap in its stream.
    }
}

// libpcap refuses a pcapng file whose interfaces differ in snap length, as merged captures do.
Bytes without_snap_lengths(ByteSpan capture) {
    constexpr std::uint32_t kSectionHeader = 0x0a0d0d0a;
    constexpr std::uint32_t kBigEndianMagic = 0x1a2b3c4d;
    constexpr std::uint32_t kInterfaceDescription = 1;
    constexpr std::size_t kSnapLengthOffset = 12;
    Bytes copy(capture.begin(), capture.end());
    if (Reader(capture).u32() != kSectionHeader) {
        return copy;
    }
    bool big_endian = true;
    const auto word = [&](std::size_t offset) {
        const std::uint32_t value = Reader(capture.subspan(offset)).u32();
        return big_endian ? value : __builtin_bswap32(value);
    };
    for (std::size_t block = 0; block + kSnapLengthOffset + 4 <= copy.size();
         block += std::max(word(block + 4), 4U)) {
        if (word(block) == kSectionHeader) {
            big_endian = Reader(capture.subspan(block + 8)).u32() == kBigEndianMagic;
        } else if (word(block) == kInterfaceDescription) {
            std::fill_n(&copy[block + kSnapLengthOffset], 4, 0);
        }
    }
    return copy;
}

}  // namespace

bool is_capture(ByteSpan bytes) {
    // pcap in microseconds and nanoseconds, each in both byte orders; pcapng.
    constexpr std::array<std::uint32_t, 5> kMagic{0xa1b2c3d4, 0xd4c3b2a1, 0xa1b23c4d, 0x4d3cb2a1,
                                                  0x0a0d0d0a};
    return bytes.size() >= 4 && std::ranges::count(kMagic, Reader(bytes).u32()) > 0;
}

std::vector<Stream> read_capture(ByteSpan bytes, Remarks& remarks) {
    Bytes readable = without_snap_lengths(bytes);
    std::FILE* file = fmemopen(readable.data(), readable.size(), "r");
    if (file == nullptr) {
        throw std::system_error(errno, std::generic_category(), "fmemopen");
    }
    std::array<char, PCAP_ERRBUF_SIZE> error{};
    const std::unique_ptr<pcap_t, decltype(&pcap_close)> capture(
        pcap_fopen_offline(file, error.data()), pcap_close);
    if (!capture) {
        std::fclose(file);
        remarks.faults.emplace_back(error.data());
        return {};
    }
    const int link_type = pcap_datalink(capture.get());
    const auto link = link_layer(link_type);
    if (!link) {
        remarks.faults.push_back(
            fmt::format("the link type is {}, not Ethernet, Linux cooked, loopback or raw IP",
                        pcap_datalink_val_to_description_or_dlt(link_type)));
        return {};
    }

    Reassembler streams;
    pcap_pkthdr* header = nullptr;
    const std::uint8_t* data = nullptr;
    Packet packet;
    int status = 0;
    while ((status = pcap_next_ex(capture.get(), &header, &data)) == 1) {
        ++packet.number;
        packet.time = std::chrono::seconds(static_cast<std::uint32_t>(header->ts.tv_sec)) +
                      std::chrono::microseconds(header->ts.tv_usec);
        read_packet({data, header->caplen}, *link, packet, streams);
    }
    if (status == PCAP_ERROR) {
        remarks.faults.push_back(
            fmt::format("packet {}: {}", packet.number + 1, pcap_geterr(capture.get())));
    }
    return streams.finish();
}

std::vector<Stream> read_packets(const std::vector<Bytes>& packets) {
    for (const int link_type : {DLT_EN10MB, DLT_RAW, DLT_LINUX_SLL, DLT_LINUX_SLL2}) {
        Reassembler reassembler;
        for (std::size_t i = 0; i < packets.size(); ++i) {
            read_packet(packets[i], *link_layer(link_type), {i + 1}, reassembler);
        }
        if (std::vector<Stream> streams = reassembler.finish(); !streams.empty()) {
            return streams;
        }
    }
    return {};
}

}  // namespace braid::cli
