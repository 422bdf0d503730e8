"""What the flow hash covers, and the shares that come of it."""

import struct
from ipaddress import ip_address

import pytest

from harness.packets import (
    ICMP, SCTP, TCP, ip_frame, ipv4, ipv6, mpls_frame, split_labels, udp)

V4, V6 = "203.0.113.7", "2001:db8:d::7"
SWAP, ELI = 16004, 7


def extension(next_header):
    return bytes([next_header, 0, 1, 4, 0, 0, 0, 0])  # one PadN option


def fragment_header(offset, more):
    return struct.pack("!BBHI", 17, 0, offset << 3 | more, 99)


SPREAD = {
    "ipv4-source": lambda n: ip_frame(ipv4(V4, source=ip_address("10.0.0.1") + n)),
    "ipv4-destination": lambda n: ip_frame(ipv4(ip_address("11.0.0.1") + n)),
    "ipv4-protocol": lambda n: ip_frame(ipv4(V4, protocol=n % 256)),
    "udp-source": lambda n: ip_frame(ipv4(V4, udp(n))),
    "tcp-destination": lambda n: ip_frame(ipv4(V4, udp(1, n), protocol=TCP)),
    "sctp-source": lambda n: ip_frame(ipv4(V4, udp(n), protocol=SCTP)),
    "ports-with-dont-fragment": lambda n: ip_frame(ipv4(V4, udp(n), fragment=0x4000)),
    "ports-after-options": lambda n: ip_frame(ipv4(V4, udp(n), options=b"\x01" * 8)),
    "ipv6-source": lambda n: ip_frame(ipv6(V6, source=ip_address("2001:db8::") + (n << 64))),
    "ipv6-destination": lambda n: ip_frame(ipv6(ip_address(V6) + n)),
    "ipv6-ports": lambda n: ip_frame(ipv6(V6, udp(n))),
    "flow-label": lambda n: ip_frame(ipv6(V6, flow_label=n)),
    "ports-after-extensions": lambda n: ip_frame(
        ipv6(V6, extension(60) + extension(17) + udp(n), protocol=0)),
    "inner-label": lambda n: mpls_frame([SWAP, 100 + n], bytes(30)),
    "entropy-label": lambda n: mpls_frame([SWAP, ELI, 100 + n], ipv4(V4)),
    "ipv4-beneath-labels": lambda n: mpls_frame([SWAP, 30], ipv4(V4, udp(n))),
    "ipv6-beneath-labels": lambda n: mpls_frame([SWAP], ipv6(V6, udp(n))),
}

ONE_FLOW = {
    "ttl-id-and-tos": lambda n: ip_frame(ipv4(V4, ttl=2 + n % 250, identification=n, tos=n % 256)),
    "payload": lambda n: ip_frame(ipv4(V4, udp(data=bytes([n % 256]) * n))),
    "icmp-has-no-ports": lambda n: ip_frame(ipv4(V4, udp(n), protocol=ICMP)),
    "options": lambda n: ip_frame(ipv4(V4, options=b"\x01" * (n % 10 * 4))),
    "ipv4-fragments": lambda n: ip_frame(ipv4(V4, udp(n), fragment=n if n % 2 else 0x2000 | n % 4)),
    "ipv6-fragments": lambda n: ip_frame(
        ipv6(V6, fragment_header(n % 3, n % 3 < 2) + udp(n), protocol=44)),
    "label-ttl": lambda n: mpls_frame([SWAP], ipv4(V4), 2 + n % 250),
    "beneath-an-entropy-label": lambda n: mpls_frame([SWAP, ELI, 555, 100 + n], ipv4(V4, udp(n))),
}


def flows(count):
    return [ip_frame(ipv4(V4, udp(n))) for n in range(count)]


def add_ecmp(router, names):
    for name in names:
        router.add_output(name)
    router.add("routes", {"prefix": "0.0.0.0/0", "via": list(names)},
               {"prefix": "::/0", "via": list(names)})
    router.add("labels", {"in": SWAP, "out": SWAP, "via": list(names)})
    return router


def test_each_field_of_a_flow_spreads_traffic(router):
    add_ecmp(router, "pq")
    for name, build in SPREAD.items():
        router.add_input(name, [build(n) for n in range(512)])
    router.start()
    shares = {name: len(router.play(name).sent.get("p", [])) / 512 for name in SPREAD}
    assert shares == pytest.approx(dict.fromkeys(SPREAD, 0.5), abs=0.12)


def test_nothing_else_splits_a_flow(router):
    add_ecmp(router, "pqrs")
    for name, build in ONE_FLOW.items():
        router.add_input(name, [build(n) for n in range(300)])
    router.start()
    used = {name: list(map(len, router.play(name).sent.values())) for name in ONE_FLOW}
    assert used == dict.fromkeys(ONE_FLOW, [300])


@pytest.mark.parametrize("weights", [
    [3, 1], [3, 2], [1, 0, 1], [2**32 - 1, 2**32 - 1, 2**31], list(range(1, 65))],
    ids=["3:1", "3:2", "zero", "largest", "64-paths"])
def test_shares_follow_the_weights_and_counters_follow_the_wire(router, weights):
    add_ecmp(router, "p")
    router.add("policies", {"name": "gold", "paths": [
        {"weight": weight, "labels": [SWAP, 100 + n]} for n, weight in enumerate(weights)]})
    router.add("routes", {"prefix": "203.0.113.0/24", "policy": {"name": "gold"}})
    count = 20000
    marks = [split_labels(frame)[0][1] for frame in router.forward(flows(count)).sent["p"]]

    for n, path in enumerate(router.named("policies", "gold")["paths"]):
        share = weights[n] / sum(weights)
        four_sigma = 4 * (count * share * (1 - share)) ** 0.5
        assert path["packets"] == marks.count(100 + n)
        assert path["packets"] == pytest.approx(count * share, abs=four_sigma)
        assert path["bytes"] == path["packets"] * (14 + 8 + len(ipv4(V4)))
        assert path["up"] == (share > 0)


def test_a_second_hop_splits_what_the_first_hop_chose(lab):
    chosen = add_ecmp(lab.router(), "pq").forward(flows(4000)).sent["p"]
    again = add_ecmp(lab.router(), "pq").forward(chosen).sent["p"]
    assert len(again) / len(chosen) == pytest.approx(0.5, abs=0.05)


def test_routers_with_one_seed_choose_alike(lab):
    first, second, third = (
        add_ecmp(lab.router({"dataplane": {"hash-seed": seed}}), "pq").forward(flows(500)).sent
        for seed in (7, 7, 8))
    assert first == second != third
