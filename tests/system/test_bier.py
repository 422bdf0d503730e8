"""BIER-TE imposition, replication and decapsulation."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from harness import bier
from harness.changing import reload
from harness.packets import ip, ip_frame, ttl_of, udp, with_ttl

LENGTHS = [64, 128, 256, 512, 1024, 2048, 4096]
V4_GROUP, V6_GROUP = "232.129.1.1", "ff3e::8000:1"
OUTPUTS = ["p", "q", "r", "s"]
TUNNEL = 16009  # swapped to 17009 towards p


@pytest.fixture
def bfr(router):
    for name in OUTPUTS:
        router.add_output(name, mtu=9000)
    router.add("labels", {"in": TUNNEL, "out": 17009, "via": ["p"]})
    return router


def add_domain(router, adjacencies, **settings):
    domain = {"sub-domain": 0, "bitstring-length": 64, "bfr-id": 5, "bift-id": 1000,
              "adjacencies": adjacencies, **settings}
    router.add("bier", domain)
    return domain


def expected_frames(router, domain, header, packet):
    """(port, frame) for each copy that the model makes."""
    for adjacency, copy in bier.copies(domain, header):
        if "via" in adjacency:
            yield adjacency["via"], bier.frame(copy, packet, router.macs(adjacency["via"]))
        elif "routed" in adjacency:
            labels = [17009, *adjacency["routed"][1:]]
            yield "p", bier.frame(copy, packet, router.macs("p"), labels)
        for port in adjacency.get("decap", ()):
            macs = bier.group_mac(packet) + router.macs(port)[6:]
            yield port, ip_frame(with_ttl(packet, ttl_of(packet) - 1), macs)


def sent_frames(outcome):
    return Counter((port, frame) for port, frames in outcome.sent.items() for frame in frames)


def random_adjacency(rng, bit, mpls):
    kind = rng.choice(["via", "via", "dnc", "far", "decap"] + ["routed"] * mpls)
    if kind == "decap":
        return {"bit": bit, "decap": rng.sample(OUTPUTS, rng.randint(1, 2))}
    if kind == "routed":
        return {"bit": bit, "routed": [TUNNEL, 30, 31][:rng.randint(1, 3)]}
    far_end = {"bift-id": 7000, "multi-set-bift-id": 7900} if kind == "far" else {}
    return {"bit": bit, "via": rng.choice(OUTPUTS), "dnc": kind == "dnc", **far_end}


def random_domain(rng, router, number, length, mpls):
    sets = [0, *rng.sample(range(1, 255), 2), 255]
    positions = [1, 8, 9, 64, length, *rng.sample(range(1, length + 1), 5)]
    bits = [si * length + position for si in sets for position in rng.sample(positions, 7)]
    bits += rng.sample(bits, 6)  # several adjacencies on one bit
    domain = add_domain(router, [random_adjacency(rng, bit, mpls) for bit in bits], **{
        "sub-domain": number, "bitstring-length": length, "bift-id": 1000 * (number + 1),
        "encapsulation": "mpls" if mpls else "ethernet",
        "multi-set-bift-id": 1000 * (number + 1) + 900})
    return domain, sets, positions


def random_packet(rng):
    size = rng.choice([0, 20, 100, 250, 1200, 4000])
    return ip(rng.choice([V4_GROUP, V6_GROUP]), udp(data=rng.randbytes(size)))


@pytest.mark.parametrize("mpls", [True, False], ids=["mpls", "ethernet"])
@pytest.mark.parametrize("length", LENGTHS)
def test_transit_agrees_with_the_model_on_random_tables(bfr, length, mpls):
    rng = random.Random(length + mpls)
    lengths = [length, rng.choice(LENGTHS)]
    domains = [random_domain(rng, bfr, n, each, mpls) for n, each in enumerate(lengths)]
    frames, expected, unwanted = [], Counter(), 0
    for _ in range(250):
        domain, sets, positions = rng.choice(domains)
        size = domain["bitstring-length"]
        multi_set = rng.random() < 0.4
        chosen = rng.sample(sets + [77], rng.randint(1, 4)) if multi_set else [rng.choice(sets)]
        packet = random_packet(rng)
        header = bier.Header(
            domain["multi-set-bift-id"] if multi_set else domain["bift-id"] + chosen[0],
            {si: {*rng.sample(positions, rng.randint(0, 4)), *rng.sample(range(1, size + 1), 5)}
             for si in chosen},
            size, mpls, multi_set, ttl=rng.randint(2, 255), entropy=rng.getrandbits(20),
            protocol=packet[0] >> 4, bfir_id=rng.getrandbits(16))
        frames.append(bier.frame(header, packet))
        copies = list(expected_frames(bfr, domain, header, packet))
        expected.update(copies)
        unwanted += not copies
    outcome = bfr.forward(frames, mtu=9000)
    assert sent_frames(outcome) == expected
    assert outcome.drops == {"bier-no-adjacency": unwanted}


def test_imposed_bytes_worked_out_from_rfc_8296(bfr):
    add_domain(bfr, [{"bit": 66, "via": "p"}])
    bfr.add("multicast", {"group": V4_GROUP, "bits": [66, 65, 76, 128]})
    [frame] = bfr.forward([ip_frame(ip(V4_GROUP))]).sent["p"]
    entropy = f"{bier.entropy_of(frame):05x}"
    assert frame == bytes.fromhex(
        f"020000000b00 020000000a00 8847 003e913f 501{entropy} 00040005 8000000000000801"
    ) + ip(V4_GROUP, ttl=63)


@pytest.mark.parametrize("mpls", [True, False], ids=["mpls", "ethernet"])
@pytest.mark.parametrize("length", LENGTHS)
def test_imposition_in_each_form(bfr, length, mpls):
    """Within one set; a packet for each set that starts here; all sets in one header."""
    adjacencies = [{"bit": 1, "via": "p"}, {"bit": length, "via": "q", "dnc": True},
                   {"bit": 2 * length + 3, "via": "r"}, {"bit": 4, "via": "s"}]
    common = {"bitstring-length": length, "encapsulation": "mpls" if mpls else "ethernet"}
    standard = add_domain(bfr, adjacencies, **common)
    multi = add_domain(bfr, adjacencies, **common,
                       **{"sub-domain": 9, "bift-id": 2000, "multi-set-bift-id": 2900})
    one_set = [1, length, 17]
    spanning = one_set + [2 * length + 3, 2 * length + 9, 5 * length + 1]
    trees = [(standard, one_set, "232.0.0.1"), (standard, spanning, "ff3e::2"),
             (multi, one_set, "ff3e::3"), (multi, spanning, "232.0.0.4")]
    for domain, bits, group in trees:
        bfr.add("multicast", {"group": group, "sub-domain": domain["sub-domain"], "bits": bits})
        bfr.add_input(group, [ip_frame(ip(group))])
    bfr.start()

    for domain, bits, group in trees:
        outcome = bfr.play(group)
        packet, sets = ip(group, ttl=63), bier.sets_of(bits, length)
        header = bier.Header(2900, sets, length, mpls, multi_set=True, protocol=packet[0] >> 4,
                             entropy=bier.entropy_of(outcome.sent["p"][0]), bfir_id=5)
        headers = [header] if domain is multi and len(sets) > 1 else [
            replace(header, bift_id=domain["bift-id"] + si, sets={si: sets[si]}, multi_set=False)
            for si in sets]
        assert sent_frames(outcome) == Counter(
            copy for each in headers for copy in expected_frames(bfr, domain, each, packet))
        assert outcome.drops == {}


@pytest.mark.parametrize("group, source, other", [(V4_GROUP, "198.51.100.9", "198.51.100.8"),
                                                  (V6_GROUP, "2001:db8:a::9", "2001:db8:a::8")])
def test_a_source_of_its_own_beats_any_source(bfr, group, source, other):
    add_domain(bfr, [{"bit": 1, "via": "p"}, {"bit": 2, "via": "q"}])
    bfr.add("multicast", {"name": "any", "group": group, "bits": [2]},
            {"name": "one", "source": source, "group": group, "bits": [1]})
    outcome = bfr.forward([ip_frame(ip(group, source=s)) for s in (source, other, other)])
    assert {port: [frame[34:] for frame in frames] for port, frames in outcome.sent.items()} == {
        "p": [ip(group, source=source, ttl=63)], "q": [ip(group, source=other, ttl=63)] * 2}
    assert {row["name"]: row["packets"] for row in bfr.show("multicast")} == {"any": 2, "one": 1}


def test_entropy_follows_the_flow(bfr):
    add_domain(bfr, [{"bit": 1, "via": "p"}])
    bfr.add("multicast", {"group": V4_GROUP, "bits": [1]})
    flows = [ip_frame(ip(V4_GROUP, udp(port))) for port in range(500)]
    entropies = [bier.entropy_of(frame) for frame in bfr.forward(flows * 2).sent["p"]]
    assert entropies[:500] == entropies[500:]
    assert len(set(entropies)) > 490


def test_ecmp_sends_one_copy_by_entropy_and_avoids_a_failed_member(bfr):
    add_domain(bfr, [{"bit": 1, "ecmp": ["p", "q", "r"]}])
    frames = [bier.frame(bier.Header(1000, {0: {1}}, 64, entropy=e), ip(V4_GROUP))
              for e in range(3000)]
    bfr.add_input("again", frames)

    def entropies(outcome):
        assert sum(map(len, outcome.sent.values())) == len(frames)
        return {port: set(map(bier.entropy_of, sent)) for port, sent in outcome.sent.items()}

    before = entropies(bfr.forward(frames))
    assert [len(before[port]) for port in "pqr"] == pytest.approx([1000] * 3, abs=110)
    bfr.set_port("q", False)
    after = entropies(bfr.play("again"))
    assert set(after) == {"p", "r"}
    assert before["p"] < after["p"] and before["r"] < after["r"]


def test_a_routed_adjacency_follows_the_route_to_its_address(bfr):
    add_domain(bfr, [{"bit": 1, "routed": "192.0.2.77"}, {"bit": 2, "routed": "192.0.2.78"}])
    bfr.add("policies", {"name": "tunnel", "paths": [{"labels": [TUNNEL, 30]}]})
    bfr.add("routes", {"prefix": "192.0.2.77/32", "policy": {"name": "tunnel"}})
    outcome = bfr.forward([bier.frame(bier.Header(1000, {0: {1, 2, 9}}, 64), ip(V4_GROUP))])
    assert outcome.sent == {"p": [bier.frame(bier.Header(1000, {0: {9}}, 64, ttl=63), ip(V4_GROUP),
                                             bfr.macs("p"), [17009, 30])]}
    assert sum(outcome.drops.values()) == 1


def test_a_routed_adjacency_follows_each_change_of_its_longest_route(bfr):
    add_domain(bfr, [{"bit": 1, "routed": "192.0.2.77"}, {"bit": 2, "routed": "198.51.100.1"}])
    bfr.add("routes", {"prefix": "0.0.0.0/0", "via": "p"})
    steps = [({"192.0.2.0/24": "q"}, "pq"), ({"192.0.2.0/24": "r"}, "pr"),
             ({"192.0.2.0/24": "r", "192.0.2.76/31": "s", "192.0.2.78/31": "q"}, "ps"),
             ({"192.0.0.0/3": "q", "198.51.100.1/32": "s"}, "qs"), ({}, "p")]
    for number in range(len(steps)):
        bfr.add_input(f"in{number}", [bier.frame(bier.Header(1000, {0: {1, 2}}, 64), ip(V4_GROUP))])
    bfr.start()
    for number, (routes, ports) in enumerate(steps):
        bfr.config["routes"][1:] = [{"prefix": net, "via": via} for net, via in routes.items()]
        reload(bfr)
        assert sorted(bfr.play(f"in{number}").sent) == list(ports)


def test_the_end_of_a_tunnel_finds_the_bier_header_beneath_its_sid(bfr):
    add_domain(bfr, [{"bit": 1, "via": "q"}])
    bfr.add("labels", {"in": 16001, "out": "pop"})
    frame = bier.frame(bier.Header(1000, {0: {1, 9}}, 64), ip(V4_GROUP), labels=[16001])
    assert bfr.forward([frame]).sent == {
        "q": [bier.frame(bier.Header(1000, {0: {9}}, 64, ttl=63), ip(V4_GROUP), bfr.macs("q"))]}


def test_with_its_last_hop_spent_a_packet_is_decapsulated_but_not_forwarded(bfr):
    # RFC 8296 section 2.1.1.2.
    add_domain(bfr, [{"bit": 1, "via": "p"}, {"bit": 2, "decap": ["q"]}])
    outcome = bfr.forward([bier.frame(bier.Header(1000, {0: {1, 2}}, 64, ttl=1), ip(V4_GROUP))])
    macs = bytes.fromhex("01005e010101 020000000a01")
    assert outcome.sent == {"q": [ip_frame(ip(V4_GROUP, ttl=63), macs)]}
    assert outcome.drops == {"ttl-expired": 1}


def test_a_failed_port_loses_its_own_copies_only(bfr):
    add_domain(bfr, [{"bit": 1, "via": "p"}, {"bit": 2, "via": "q"},
                     {"bit": 3, "decap": ["q", "r"]}])
    bfr.add_input("in", [bier.frame(bier.Header(1000, {0: {1, 2, 3}}, 64), ip(V4_GROUP))] * 50)
    bfr.start().set_port("q", False)
    outcome = bfr.play("in")
    assert {port: len(frames) for port, frames in outcome.sent.items()} == {"p": 50, "r": 50}
    assert sum(outcome.drops.values()) == 100


def test_large_copies_cross_memif_whole(lab):
    """memif takes chains, so these copies share their payload."""
    first, second = lab.router(), lab.router()
    for name in "pq":
        lab.link(first, name, second, name, mtu=9000)
    for name in "rs":
        second.add_output(name, mtu=9000)
    add_domain(first, [{"bit": 1, "via": "p", "bift-id": 2000}, {"bit": 2, "via": "q"}])
    add_domain(second, [{"bit": 3, "decap": ["r"]}])
    add_domain(second, [{"bit": 3, "decap": ["s"]}], **{"sub-domain": 1, "bift-id": 2000})
    first.add("multicast", {"group": V4_GROUP, "bits": [1, 2, 3]})
    rng = random.Random(3)
    packets = [ip(V4_GROUP, rng.randbytes(size)) for size in range(8, 8900, 37)]
    first.add_input("in", [ip_frame(packet) for packet in packets], mtu=9000)
    first.start()
    second.start()
    for name in "pq":
        first.wait_link(name)
        second.wait_link(name)

    assert first.play("in").drops == {}
    for name in "pq":
        second.wait_received(name, len(packets))
    second.settle()
    assert {port: [frame[14:] for frame in sent] for port, sent in second.collect().items()} == {
        port: [with_ttl(packet, 62) for packet in packets] for port in "rs"}
