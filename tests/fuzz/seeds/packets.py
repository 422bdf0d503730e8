"""Frames for each way through the router of braid-router.yaml. packet_input.hpp has the format."""

import struct
from ipaddress import ip_address

from harness import bfd, bier
from harness.packets import (DONT_FRAGMENT, ICMP, IPV4, ethernet, ip, ip_frame, ipv4, ipv6,
                             mpls_frame, srh, udp)

SEPARATOR = b"|##|"
AVX512, FEW_BUFFERS, FULL_PORTS = 0x04, 0x18, 0x60
MENDED, GROWN, REPEATED, ANSWERS_BFD, ENDS_BURST, THEN_SILENCE = (1 << bit for bit in range(6))

HOP_BY_HOP, IGMP, IPV4_INSIDE, IPV6_INSIDE, ROUTING, FRAGMENT, ICMPV6 = 0, 2, 4, 41, 43, 44, 58
ARP, VLAN, MORE_FRAGMENTS = 0x0806, 0x8100, 0x2000
HOST_MAC = bytes.fromhex("02000000ff02")
OWN4, OWN6 = "198.51.100.1", "2001:db8:a::1"
INNER4, INNER6 = ip("203.0.113.1"), ip("2001:db8:d::1")


def packed(*addresses):
    return b"".join(ip_address(address).packed for address in addresses)


def burst(frames, flags=MENDED, conditions=0):
    return bytes([conditions]) + SEPARATOR.join(bytes([flags]) + frame for frame in frames)


def tagged(frame):
    return frame[:12] + struct.pack("!HH", VLAN, 10) + frame[12:]


def on_its_way(sids, inner, protocol):
    return ip_frame(ipv6(sids[0], srh(sids, len(sids) - 1, protocol) + inner, protocol=ROUTING))


def unicast():
    routed = [*(f"203.0.113.{16 * n + 1}" for n in range(9)), "198.51.100.77", "2001:db8:a::77",
              *(f"2001:db8:d:{n}::1" for n in range(5))]
    return [
        *([ip_frame(ip(address))] for address in routed),
        [ip_frame(ipv4("203.0.113.1", fragment=DONT_FRAGMENT)), ip_frame(ip("192.0.2.9", ttl=1))],
        [tagged(ip_frame(ipv4("203.0.113.17", options=b"\x94\x04\0\0\x07\x03\x04\0")))],
        *([mpls_frame([label], INNER4), mpls_frame([label, 16004], INNER6)]
          for label in (0, 2, 16001, 16002, 16003, 16004, 24100, 24200, 24300)),
        [mpls_frame([16001, 7, 999, 16004], INNER4), mpls_frame([16004], INNER6, ttl=1)],
        *([on_its_way([sid, "fc00:2::1"], INNER4, IPV4_INSIDE)]
          for sid in ("fc00:1::1", "fc00:1::e")),
        [on_its_way(["fc00:1::1", "fc00:1::46"], INNER6, IPV6_INSIDE)],
        [ip_frame(ipv6(sid, INNER4, protocol=IPV4_INSIDE)) for sid in ("fc00:1::4", "fc00:1::6")],
    ]


def multicast():
    stream, bits = ip("232.1.1.1"), {1, 2, 3, 4, 5, 6, 7}
    return [
        *([ip_frame(ip(group))] for group in ("232.1.1.1", "239.1.1.1", "ff3e::1")),
        [bier.frame(bier.Header(100000, {0: bits}, 64), stream, labels=[16001])],
        [bier.frame(bier.Header(100300, {0: bits, 1: {1, 2}}, 64, multi_set=True), stream)],
        [bier.frame(bier.Header(500, {0: {1, 2, 1000}}, 1024, mpls=False, protocol=6),
                    ip("ff3e::1"))],
    ]


def arp(operation, sender):
    """RFC 826."""
    return ethernet(ARP, struct.pack("!HHBBH", 1, IPV4, 6, 4, operation) + HOST_MAC
                    + packed(sender) + bytes(6) + packed(OWN4))


def nd(kind, flags, target, option):
    """RFC 4861 sections 4.3 and 4.4."""
    body = struct.pack("!B3xB3x", kind, flags) + packed(target) + bytes([option, 1]) + HOST_MAC
    return ip_frame(ipv6(OWN6, body, "2001:db8:a::3", 255, ICMPV6))


def igmp(to, body, source="198.51.100.9"):
    return ip_frame(ipv4(to, body, source, 1, IGMP, b"\x94\x04\0\0"))


def mld(to, body):
    return ip_frame(ipv6(to, bytes([ICMPV6, 0, 5, 2, 0, 0, 1, 0]) + body, "fe80::9", 1, HOP_BY_HOP))


def report(kind, record, group, source):
    """RFC 3376 section 4.2, RFC 3810 section 5.2."""
    return struct.pack("!B5xHBBH", kind, 1, record, 0, 1) + packed(group, source)


def control(state, flags=0, yours=0, port=3784, to=OWN4, way_back=b""):
    return ipv4(to, udp(49152, port, bfd.control(state, yours, flags) + way_back), "198.51.100.2",
                255)


def to_host_stack():
    echo, echo6 = b"\x08" + bytes(15), b"\x80" + bytes(15)
    probe = {"state": bfd.DOWN, "flags": bfd.DEMAND, "yours": 0xC0000201, "port": 7784}
    return [
        [ip_frame(ip("203.0.113.113")), arp(2, "198.51.100.3"), arp(1, "198.51.100.9")],
        [ip_frame(ip("198.51.100.77")), arp(2, "198.51.100.77"), ip_frame(ip("198.51.100.77"))],
        [nd(135, 0, OWN6, 1), ip_frame(ip("2001:db8:d:3::1")), nd(136, 0x60, "2001:db8:a::3", 2)],
        [ip_frame(ipv4(OWN4, echo, protocol=ICMP)), ip_frame(ipv6(OWN6, echo6, protocol=ICMPV6))],
        [ip_frame(ip(OWN4)), ip_frame(ip(OWN6))],
        [ip_frame(ipv4(OWN4, echo, protocol=ICMP, fragment=word)) for word in (MORE_FRAGMENTS, 2)],
        [ip_frame(ipv6(OWN6, struct.pack("!BxHI", ICMPV6, word, 7) + echo6, protocol=FRAGMENT))
         for word in (1, 16)],
        [igmp("224.0.0.22", report(0x22, record, "232.1.1.1", "198.51.100.9"))
         for record in (5, 4, 6, 3)],
        [tagged(igmp("239.1.1.1", bytes([kind, 0, 0, 0]) + packed("239.1.1.1"), "10.0.10.9"))
         for kind in (0x16, 0x17, 0x12)],
        [igmp("224.0.0.1", b"\x11\x64" + bytes(6) + b"\x02\x7d\0\0", "10.0.0.1")],
        [mld("ff02::16", report(143, record, "ff3e::1", "2001:db8::9")) for record in (1, 2, 6)],
        [mld("ff0e::1", bytes([kind]) + bytes(7) + packed("ff0e::1")) for kind in (131, 130, 132)],
        [ip_frame(control(bfd.DOWN)), ip_frame(control(bfd.UP, bfd.POLL)),
         ip_frame(control(bfd.ADMIN_DOWN))],
        [mpls_frame([16001], control(**probe, to="127.0.0.1", way_back=way_back))
         for way_back in (b"BRPL\x03\xe8\x41\xff", b"BRPS" + packed("fc00:1::e", "fc00:2::1"))],
        [ip_frame(control(**probe))],
    ]


def seeds():
    *others, session, switched_probes, probe = to_host_stack()
    slowly = MENDED | ENDS_BURST | THEN_SILENCE
    return [
        *(burst(frames, flags, conditions) for frames in unicast() + multicast()
          for flags, conditions in [(MENDED | REPEATED, AVX512), (MENDED | GROWN, 0)]),
        *(burst(frames, MENDED | GROWN | REPEATED, conditions)
          for frames in multicast()[:1] + unicast()[:1]
          for conditions in (FEW_BUFFERS, FULL_PORTS)),
        *(burst(frames, slowly) for frames in [*others, switched_probes, probe]),
        burst(session, slowly | ANSWERS_BFD),
    ], [SEPARATOR]
