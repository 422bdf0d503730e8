"""Packets laid out from the RFCs' figures. Each function puts one header before a payload."""

import struct
from ipaddress import ip_address

IPV4, IPV6, MPLS, BIER = 0x0800, 0x86DD, 0x8847, 0xAB37
ICMP, TCP, UDP, SCTP = 1, 6, 17, 132
DONT_FRAGMENT = 0x4000
HOST_MACS = bytes.fromhex("02000000ff01" "02000000ff02")


def checksum(data):
    """RFC 1071."""
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return struct.pack("!H", total ^ 0xFFFF)


def udp(source=1000, destination=2000, data=b"braid" * 4):
    """RFC 768, without a checksum."""
    return struct.pack("!4H", source, destination, 8 + len(data), 0) + data


def ipv4(destination, payload=udp(), source="198.51.100.9", ttl=64, protocol=UDP, options=b"",
         fragment=0, identification=1, tos=0, length=None):
    """RFC 791 section 3.1. `fragment` is the word of flags and offset."""
    size = 20 + len(options)
    header = struct.pack("!BBHHHBBH4s4s", 0x40 | size // 4, tos,
                         size + len(payload) if length is None else length, identification,
                         fragment, ttl, protocol, 0, ip_address(source).packed,
                         ip_address(destination).packed) + options
    return header[:10] + checksum(header) + header[12:] + payload


def ipv6(destination, payload=udp(), source="2001:db8:a::9", ttl=64, protocol=UDP, flow_label=0):
    """RFC 8200 section 3."""
    return struct.pack("!IHBB16s16s", 6 << 28 | flow_label, len(payload), protocol, ttl,
                       ip_address(source).packed, ip_address(destination).packed) + payload


def srh(sids, left, protocol, last_entry=None, routing_type=4):
    """RFC 8754 section 2. `sids` are in the order of travel."""
    last_entry = len(sids) - 1 if last_entry is None else last_entry
    return struct.pack("!6BH", protocol, 2 * len(sids), routing_type, left, last_entry, 0, 0) \
        + b"".join(ip_address(sid).packed for sid in reversed(sids))


def ip(destination, *arguments, **fields):
    return (ipv6 if ":" in str(destination) else ipv4)(destination, *arguments, **fields)


def ttl_of(packet):
    return packet[7 if packet[0] >> 4 == 6 else 8]


def with_ttl(packet, ttl):
    """The IP packet with another TTL, and its checksum worked out afresh."""
    if packet[0] >> 4 == 6:
        return packet[:7] + bytes([ttl]) + packet[8:]
    size = 4 * (packet[0] & 15)
    header = packet[:8] + bytes([ttl, packet[9], 0, 0]) + packet[12:size]
    return header[:10] + checksum(header) + packet[12:]


def label(value, ttl=64, bottom=False, tc=0):
    """RFC 3032 section 2.1."""
    return struct.pack("!I", value << 12 | tc << 9 | bottom << 8 | ttl)


def stack(labels, ttl=64):
    return b"".join(label(value, ttl, i == len(labels) - 1) for i, value in enumerate(labels))


def ethernet(ethertype, payload, macs=HOST_MACS):
    return macs + struct.pack("!H", ethertype) + payload


def ip_frame(packet, macs=HOST_MACS):
    return ethernet(IPV6 if packet[0] >> 4 == 6 else IPV4, packet, macs)


def mpls_frame(labels, payload, ttl=64, macs=HOST_MACS):
    return ethernet(MPLS, stack(labels, ttl) + payload, macs)


def split_labels(frame):
    """The labels of a frame, outermost first, and what lies beneath them."""
    labels, rest = [], frame[14:]
    bottom = frame[12:14] != struct.pack("!H", MPLS)
    while not bottom:
        labels.append(int.from_bytes(rest[:3], "big") >> 4)
        bottom, rest = rest[2] & 1, rest[4:]
    return labels, rest
