"""Every packet that is not forwarded is counted under its cause."""

import random

import pytest

from harness import bier, pcap, shared_data
from harness.packets import (
    BIER, DONT_FRAGMENT, IPV4, IPV6, MPLS, ethernet, ip, ip_frame, ipv4, ipv6, label, mpls_frame,
    udp)

V4, V6, GROUP = "203.0.113.7", "2001:db8:d::7", "232.1.1.1"


def bier_frame(bits, payload=ip(GROUP), bift_id=1000, **fields):
    return bier.frame(bier.Header(bift_id, {0: set(bits)}, 64, **fields), payload)


def patched(frame, offset, value):
    return frame[:offset] + bytes([value]) + frame[offset + 1:]


CAUSES = {
    "runt-frame": [b"\x02", bytes(13)],
    "oversize-frame": [ip_frame(ipv4(V4, bytes(3000))), ip_frame(ipv4(V4, bytes(9000)))],
    "foreign-mac": [ip_frame(ip(V4), bytes.fromhex("02000000ee01 02000000ff02"))],
    "unknown-ethertype": [ethernet(kind, bytes(46)) for kind in (0x88A8, 0x88CC, 46)],
    "unknown-vlan": [ethernet(0x8100, bytes.fromhex("0007 0800") + ip(V4))],
    "ipv4-header": [ethernet(IPV4, b""), ethernet(IPV4, ipv4(V4)[:19]), ethernet(IPV4, ipv6(V6)),
                    ip_frame(ipv4(V4, length=19)), ip_frame(ipv4(V4, length=49)),
                    patched(ip_frame(ipv4(V4)), 14, 0x44), patched(ip_frame(ipv4(V4)), 14, 0x4F),
                    bier_frame([2], ip(GROUP)[:12])],
    "ipv4-checksum": [patched(ip_frame(ipv4(V4)), 15, 1),
                      patched(ip_frame(ipv4(V4, options=b"\x01" * 4)), 37, 0)],
    "ipv6-header": [ethernet(IPV6, ipv6(V6)[:39]), ethernet(IPV6, ipv6(V6)[:-1]),
                    ethernet(IPV6, ipv4(V4)), bier_frame([2], protocol=6)],
    # RFC 1812 section 5.3.7, RFC 4291 sections 2.5.2, 2.5.3, 2.5.6 and 2.7.
    "martian-address": [ip_frame(packet) for packet in (
        ipv4(V4, source="127.0.0.1"), ipv4(V4, source="224.0.0.5"), ipv4("127.0.0.1"),
        ipv4(V4, source="255.255.255.255"), ipv6(V6, source="ff02::1"), ipv6(V6, source="::"),
        ipv6(V6, source="::1"), ipv6(V6, source="fe80::1"), ipv6("::1"))],
    "local-address": [ip_frame(ip("203.0.113.1")), ip_frame(ip("2001:db8:d::1"))],
    "ttl-expired": [ip_frame(ip(to, ttl=ttl)) for to in (V4, V6, GROUP) for ttl in (0, 1)]
    + [bier_frame([1], ttl=1), bier_frame([2], ttl=0)],
    "no-route": [ip_frame(ip("8.8.8.8")), ip_frame(ip("2001:db8:e::1"))],
    "no-path": [ip_frame(ip("10.1.0.1")), ip_frame(ip("10.2.0.1"))],
    "mpls-header": [ethernet(MPLS, b"\x03\xe8"), ethernet(MPLS, label(16001))],
    "unknown-label": [mpls_frame([value], ip(V4)) for value in (1, 3, 15, 999, 1048575)],
    "mpls-payload": [mpls_frame([top], bytes(40)) for top in (16001, 16002)],
    "no-multicast-flow": [ip_frame(ip("232.9.9.9")), ip_frame(ip(GROUP, source="198.51.100.8")),
                          ip_frame(ip("ff3e::1"))],
    "bier-header": [bier_frame([1])[:14 + 19], patched(bier_frame([1]), 18, 0x40),
                    patched(bier_frame([1]), 18, 0x51), patched(bier_frame([1]), 19, 0x20),
                    ethernet(BIER, bytes(3))],
    "unknown-bift": [bier_frame([1], mpls=False)],
    "bier-no-adjacency": [bier_frame([]), bier_frame([40])],
    "bier-payload": [bier_frame([2], protocol=5), bier_frame([2], protocol=0)],
    "adjacency-down": [bier_frame([3])],
    "mtu-exceeded": [ip_frame(ipv4(V4, bytes(1400), fragment=DONT_FRAGMENT)),
                     ip_frame(ipv6(V6, bytes(1400))), bier_frame([1], ip(GROUP, bytes(1400))),
                     bier_frame([2], ip(GROUP, bytes(1400), fragment=DONT_FRAGMENT))],
}


@pytest.fixture
def everything(router):
    router.add_output("out", mtu=1400, addresses=["203.0.113.1/24", "2001:db8:d::1/128"])
    router.add_output("dead", enabled=False)
    router.add("routes", {"prefix": "203.0.113.0/24", "via": ["out"]},
               {"prefix": "2001:db8:d::/48", "via": ["out"]},
               {"prefix": "10.1.0.0/16", "policy": {"name": "absent"}},
               {"prefix": "10.2.0.0/16", "via": ["dead"]})
    router.add("labels", {"in": 16001, "out": "pop"}, {"in": 16002, "out": "pop", "via": ["out"]})
    router.add("bier", {"bitstring-length": 64, "bift-id": 1000, "multi-set-bift-id": 1100,
                        "adjacencies": [{"bit": 1, "via": "out"}, {"bit": 2, "decap": ["out"]},
                                        {"bit": 3, "via": "dead"}]})
    router.add("multicast", {"source": "198.51.100.9", "group": GROUP, "bits": [1]})
    return router


@pytest.mark.parametrize("cause", CAUSES)
def test_cause(everything, cause):
    good = ip_frame(ip(V4))
    frames = [frame for bad in CAUSES[cause] for frame in (good, bad)]
    outcome = everything.forward(frames, mac="02:00:00:00:ff:01")
    assert outcome.drops == {cause: len(CAUSES[cause])}
    assert outcome.sent == {
        "out": [ip_frame(ip(V4, ttl=63), everything.macs("out"))] * len(CAUSES[cause])}


def test_a_promiscuous_port_takes_frames_for_other_macs(everything):
    outcome = everything.forward(CAUSES["foreign-mac"], mac="02:00:00:00:ff:01", promiscuous=True)
    assert len(outcome.sent["out"]) == 1


def test_an_empty_pool_costs_counted_copies_and_recovers(lab):
    router = lab.router({"dataplane": {"workers": 1, "buffers": 512}})
    ports = [f"out{number}" for number in range(30)]
    for name in ports:
        router.add_output(name)
    router.add("bier", {"bitstring-length": 64, "bift-id": 1000,
                        "adjacencies": [{"bit": bit, "via": name}
                                        for bit in range(1, 21) for name in ports]})
    router.add_input("later", [bier_frame([1])])
    outcome = router.forward([bier_frame(range(1, 21))] * 10)
    assert set(outcome.drops) == {"no-buffer"}
    assert sum(map(len, outcome.sent.values())) + outcome.drops["no-buffer"] == 10 * 20 * len(ports)
    assert list(router.play("later").sent) == ports


def test_damaged_frames_are_all_accounted_for(everything):
    rng = random.Random(7)
    multi_set = bier.Header(1100, {0: {1, 2}, 3: {9}}, 64, multi_set=True)
    samples = [ip_frame(ip(V4)), ip_frame(ip(V6)), ip_frame(ip(GROUP)), bier_frame([1, 2]),
               mpls_frame([16001, 16002], ip(V4)), mpls_frame([16001], ip(V6)),
               ip_frame(ipv6(V6, bytes([60, 0]) + bytes(6) + udp(), protocol=0)),
               bier.frame(multi_set, ip(GROUP))]
    frames = [sample[:size] for sample in samples for size in range(1, len(sample))]
    frames += [patched(sample, rng.randrange(12, 60), rng.randrange(256))
               for sample in samples for _ in range(1500)]
    outcome = everything.forward(frames)
    counters = everything.show("counters")
    assert len(outcome.sent["out"]) + sum(outcome.drops.values()) + counters["to-control"] == (
        len(frames) + counters["copies"] + counters["from-control"])


def test_every_packet_of_real_captures_is_accounted_for(router):
    captures = {path.stem: pcap.read_foreign(path) for path in shared_data("pcaps").glob("*.pcap")}
    assert "ssh" in captures
    router.add_output("out", mtu=9000)
    router.add("routes", {"prefix": "0.0.0.0/0", "via": ["out"]},
               {"prefix": "::/0", "via": ["out"]})
    for name, frames in captures.items():
        router.add_input(name, frames, mtu=9000)
    router.start()
    for name, frames in captures.items():
        before = router.show("counters")["to-control"]
        outcome = router.play(name)
        forwarded = len(frames) - (router.show("counters")["to-control"] - before)
        assert frames, name
        assert len(outcome.sent.get("out", [])) + sum(outcome.drops.values()) == forwarded, name
        assert name != "ssh" or not outcome.drops
