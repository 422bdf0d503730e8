"""SRv6 encapsulation and the behaviors of local SIDs (RFC 8754, RFC 8986)."""

from collections import Counter
from ipaddress import ip_address

import pytest

from harness.packets import ip, ip_frame, ipv4, ipv6, mpls_frame, srh, udp, with_ttl

IPIP, IPV6_IN_IP, ROUTING, MPLS_IN_IP = 4, 41, 43, 137
SOURCE, FAR_SOURCE = "2001:db8:1::1", "2001:db8:9::1"
END, END_X, DT4, DT6, DT46 = (f"fc00:a::{function}" for function in (1, 2, 4, 6, 46))
V4, V6 = "203.0.113.7", "2001:db8:d::7"


def protocol_of(packet):
    return IPIP if packet[0] >> 4 == 4 else IPV6_IN_IP


def flow_label_of(frame):
    return int.from_bytes(frame[14:18], "big") & 0xFFFFF


def on_its_way(sids, left, inner, ttl=64, **fields):
    return ipv6(sids[-1 - left], srh(sids, left, protocol_of(inner), **fields) + inner, FAR_SOURCE,
                ttl, ROUTING)


def flows(destination, count):
    return [ip_frame(ip(destination, udp(1000 + number))) for number in range(count)]


@pytest.fixture
def node(router):
    for name in "bc":
        router.add_output(name)
        router.add("routes", {"prefix": f"fc00:{name}::/32", "via": [name]})
    router.config["srv6"] = {"source": SOURCE, "sids": [
        {"sid": END, "behavior": "end"}, {"sid": END_X, "behavior": "end.x", "via": ["c"]},
        {"sid": DT4, "behavior": "end.dt4"}, {"sid": DT6, "behavior": "end.dt6"},
        {"sid": DT46, "behavior": "end.dt46"}]}
    return router


def steer(router, *paths, **settings):
    router.add("policies", {"name": "gold", "endpoint": "192.0.2.4", "paths": list(paths),
                            **settings})
    for prefix in ("203.0.113.0/24", "2001:db8:d::/48"):
        router.add("routes", {"prefix": prefix, "policy": {"name": "gold"}})


def deliver_to_b(router):
    for prefix in ("203.0.113.0/24", "2001:db8:d::/48"):
        router.add("routes", {"prefix": prefix, "via": ["b"]})


@pytest.mark.parametrize("reduced", [False, True])
@pytest.mark.parametrize("count", [1, 2, 3, 8])
def test_encapsulation_has_the_right_last_entry_and_lengths(node, count, reduced):
    sids = [f"fc00:b::{number + 1}" for number in range(count)]
    steer(node, {"sids": sids}, **{"reduced-srh": reduced})
    packets = [ip(V4), ip(V6), ip(V4, bytes(1200)), ip(V6, bytes(1200))]
    sent = node.forward([ip_frame(packet) + bytes(6) for packet in packets]).sent["b"]
    listed = sids[1:] if reduced else sids
    assert len(sent) == len(packets)
    for packet in packets:
        inner = with_ttl(packet, 63)
        [frame] = [frame for frame in sent if frame.endswith(inner)]
        header = srh(listed, count - 1, protocol_of(inner)) if listed else b""
        outer = ipv6(sids[0], header + inner, SOURCE, 63,
                     ROUTING if listed else protocol_of(inner), flow_label_of(frame))
        assert frame == ip_frame(outer, node.macs("b"))


def test_the_flow_label_follows_the_flow_and_paths_their_weights(node):
    steer(node, {"weight": 3, "sids": ["fc00:b::1"]}, {"weight": 1, "sids": ["fc00:c::1"]})
    sent = node.forward(flows(V4, 4000) * 2).sent
    assert len(sent["b"]) / 8000 == pytest.approx(0.75, abs=0.03)
    for frames in sent.values():
        assert set(Counter(frames).values()) == {2}
        labels = {flow_label_of(frame) for frame in frames}
        assert 0 not in labels and len(labels) > 0.49 * len(frames)


def test_a_backup_takes_over(node):
    steer(node, {"sids": ["fc00:b::1", "fc00:d::1"]},
          {"backup": True, "sids": ["fc00:c::1", "fc00:d::1"]})
    node.add_input("later", flows(V6, 10))
    assert list(node.forward(flows(V6, 10)).sent) == ["b"]
    node.set_port("b", False)
    outcome = node.play("later")
    assert [frame[38:54] for frame in outcome.sent["c"]] == [ip_address("fc00:c::1").packed] * 10
    assert not outcome.drops


def test_a_path_whose_first_sid_has_no_route_is_down(node):
    steer(node, {"sids": ["fc00:f::1"]})
    assert node.forward(flows(V4, 1)).drops == {"no-path": 1}
    assert not node.named("policies", "gold")["up"]


def test_own_sids_at_the_start_of_a_path_choose_its_first_hop(node):
    steer(node, {"sids": [END, END_X, "fc00:b::1"]})
    [frame] = node.forward(flows(V4, 1)).sent["c"]
    assert frame[38:78] == ip_address("fc00:b::1").packed + srh(["fc00:b::1"], 0, IPIP)


def test_a_binding_sid_carries_labels_over_srv6(node):
    steer(node, {"sids": ["fc00:b::1"]}, **{"binding-sid": 24100})
    [frame] = node.forward([mpls_frame([24100, 30], ip(V4))]).sent["b"]
    assert frame[54:] == srh(["fc00:b::1"], 0, MPLS_IN_IP) + mpls_frame([30], ip(V4), 63)[14:]


def test_the_header_counts_towards_the_mtu(node):
    steer(node, {"sids": ["fc00:b::1", "fc00:d::1"]})
    outcome = node.forward([ip_frame(ipv6(V6, bytes(size - 40))) for size in (1420, 1421)])
    assert [len(frame) for frame in outcome.sent["b"]] == [1514]
    assert outcome.drops == {"mtu-exceeded": 1}


@pytest.mark.parametrize("own, port", [([END], "b"), ([END_X], "c"), ([END, END_X], "c")])
def test_end_and_end_x_move_to_the_next_segment(node, own, port):
    sids = [*own, "fc00:b::1", "fc00:d::1"]
    outcome = node.forward([ip_frame(on_its_way(sids, len(sids) - 1, ip(V4)))])
    assert outcome.sent == {port: [ip_frame(on_its_way(sids, 1, ip(V4), 63), node.macs(port))]}


def test_end_takes_a_reduced_header(node):
    def packet(destination, left, ttl):
        return ipv6(destination, srh(["fc00:b::1"], left, IPIP) + ip(V4), FAR_SOURCE, ttl, ROUTING)
    assert node.forward([ip_frame(packet(END, 1, 64))]).sent == {
        "b": [ip_frame(packet("fc00:b::1", 0, 63), node.macs("b"))]}


@pytest.mark.parametrize("sid, taken", [(DT4, [V4]), (DT6, [V6]), (DT46, [V4, V6]), (END, [])])
def test_decapsulation_takes_its_own_families(node, sid, taken):
    deliver_to_b(node)
    frames = [ip_frame(packet) for inner in (ip(V4), ip(V6)) for packet in (
        on_its_way(["fc00:9::1", sid], 0, inner, ttl=60),
        ipv6(sid, inner, FAR_SOURCE, 60, protocol_of(inner)))]
    outcome = node.forward(frames)
    assert Counter(outcome.sent.get("b", [])) == {
        ip_frame(ip(destination, ttl=59), node.macs("b")): 2 for destination in taken}
    assert outcome.drops.get("srv6-header", 0) == 4 - 2 * len(taken)


def test_faulty_headers_are_dropped(node):
    deliver_to_b(node)
    sids = [END, "fc00:b::1"]
    faulty = [on_its_way(sids, 1, ip(V4), last_entry=2),
              on_its_way(sids, 1, ip(V4), routing_type=0),
              ipv6(END, srh(sids, 3, IPIP) + ip(V4), FAR_SOURCE, 64, ROUTING),
              ipv6(END, srh(sids, 1, IPIP)[:30], FAR_SOURCE, 64, ROUTING),
              on_its_way([DT46, "fc00:b::1"], 1, ip(V4))]
    spent = on_its_way(sids, 1, ip(V4), ttl=1)
    damaged = on_its_way([DT4], 0, ipv4(V4, length=99))
    outcome = node.forward([ip_frame(packet) for packet in (*faulty, spent, damaged)])
    assert not outcome.sent
    assert outcome.drops == {"srv6-header": len(faulty), "ttl-expired": 1, "ipv4-header": 1}


def test_no_cut_of_a_header_goes_unaccounted_for(node):
    payload = srh([END, "fc00:b::1", DT46], 2, IPIP) + ip(V4)
    frames = [ip_frame(ipv6(sid, payload[:size], FAR_SOURCE, 64, ROUTING))
              for sid in (END, END_X, DT46) for size in range(len(payload))]
    outcome = node.forward(frames)
    assert sum(map(len, outcome.sent.values())) + sum(outcome.drops.values()) == len(frames)
    assert all(len(frame) >= 14 + 40 + 56 for sent in outcome.sent.values() for frame in sent)


@pytest.mark.parametrize("own", [END, END_X])
def test_no_segment_leads_to_a_martian(node, own):
    frames = [ip_frame(on_its_way([own, sid], 1, ip(V4))) for sid in ("::1", "fe80::5", "ff02::1")]
    assert node.forward(frames).drops == {"martian-address": 3}


def test_segments_left_at_a_plain_address_are_refused(node):
    frame = ip_frame(on_its_way([SOURCE, "fc00:b::1"], 1, ip(V4)))
    assert node.forward([frame]).drops == {"srv6-header": 1}


def test_a_membership_report_does_not_count_out_of_a_tunnel(node):
    report = ipv4("224.0.0.22", bytes.fromhex("2200ddff00000000"), ttl=1, protocol=2)
    outcome = node.forward([ip_frame(report), ip_frame(on_its_way([DT46], 0, report))])
    assert outcome.drops == {"local-address": 1}
    assert node.show("counters")["control"]["membership"]["passed"] == 1


def test_a_first_sid_on_a_connected_subnet_ignores_the_default_route(node):
    node.config["ports"][0]["addresses"] = ["2001:db8:b::1/64"]
    node.add("routes", {"prefix": "::/0", "via": ["c"]})
    steer(node, {"sids": ["2001:db8:b::77"]})
    assert node.forward(flows(V4, 1)).drops == {"no-path": 1}
