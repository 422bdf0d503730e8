"""BIER-TE trees that a router asks for or delegates, its joins, and the draft's forms."""

import struct
import threading

import pytest
from harness import packets, pcep
from harness.pcep import (ACTIVE, BIER, DOWN, ERROR, FIGURE_6, FIGURE_6_BITS, FIND_INGRESS,
                          INITIATE, JOIN, LEAVE, REPLY, REPORT, REQUEST, UPDATE, D, R, S, bier,
                          flow, lsp, obj, packed, srp, tlv, u32)
from harness.pcep_computation import (P2MP, bandwidth, leaves, metric, no_path, objective, rp,
                                      take_request)
from harness.pcep_peer import start_with

SOURCE, GROUP = "198.51.100.9", "232.1.1.1"
TV = {"name": "tv", "source": SOURCE, "group": GROUP}
EGRESSES = ["192.0.2.6", "192.0.2.8"]
TO_C = bier(struct.pack("!BQ", 0, 0b11))
INGRESS = obj(248, packed("192.0.2.1") + u32(10), must_process=True)


def tree_srp(number, flags=0):
    return srp(number, flow(SOURCE, GROUP), setup=BIER, flags=flags)


def add_stream(router, port, count=1):
    router.add_input(port, [
        packets.ip_frame(packets.ipv4(GROUP, packets.udp(1024, data=u32(number)), source=SOURCE))
        for number in range(count)])


def copies(router, port):
    outcome = router.play(port)
    return {neighbor: len(frames) for neighbor, frames in outcome.sent.items()}


@pytest.mark.parametrize("stateful", [None, 1])
def test_a_tree_is_requested(headend, pce, stateful):
    headend.add("multicast", {**TV, "request": True, "delegate": True, "egresses": EGRESSES,
                              "objective": "bit-sets", "bandwidth": "8M", "metric": "te"})
    add_stream(headend, "in")
    start_with(headend, pce)
    session = pce.accept().open(stateful=stateful)
    if stateful:
        assert not session.synchronize()["tv"].flags & D
    request = session.receive(REQUEST)
    assert request.data[4:].startswith(
        rp(1, BIER, P2MP) + tree_srp(0) + leaves("192.0.2.1", *EGRESSES))
    assert request.data.endswith(objective(32768) + bandwidth(8e6, True) + metric(9))
    assert request.plsp_id == stateful
    session.send(REPLY, rp(1, BIER, P2MP), tree_srp(0), INGRESS, obj(7, FIGURE_6))
    if stateful:
        report = session.receive(REPORT)
        assert (report.flags & D, report.bodies[7], report.bodies[8]) == (D, FIGURE_6, FIGURE_6)
    session.expect_nothing_more()
    assert copies(headend, "in") == {"b": 1}


def test_a_tree_is_delegated_with_its_demands_and_taken_down(headend, pce):
    headend.add("multicast", {**TV, "delegate": True, "egresses": EGRESSES, "bandwidth": "8M",
                              "objective": "bit-distance"})
    for port in ("up", "down"):
        add_stream(headend, port)
    session = pce.serve(headend)
    report = session.lsps["tv"]
    assert (report.flags & D, report.state, report.bodies[7]) == (D, DOWN, b"")
    assert report.data[4:].startswith(tree_srp(0))
    assert report.bodies[4] == leaves("192.0.2.1", *EGRESSES)[4:]
    assert report.data.endswith(objective(32769) + bandwidth(8e6))

    updated = session.update(report.plsp_id, obj(7, TO_C + FIGURE_6), setup=BIER)
    assert (updated.state, updated.bodies[7], updated.bodies[8]) == (ACTIVE, TO_C, TO_C)
    assert session.remove(report.plsp_id, BIER).error == (19, 9)
    assert copies(headend, "up") == {"c": 1}
    assert session.update(report.plsp_id, obj(7, b""), setup=BIER).state == DOWN
    assert copies(headend, "down") == {}


def test_updates_under_traffic_lose_and_repeat_nothing(headend, pce):
    count, ports = 5000, [f"in{number}" for number in range(12)]
    for port in ports:
        add_stream(headend, port, count)
    session = pce.serve(headend)
    tree = session.initiate_tree("tv", SOURCE, GROUP, FIGURE_6).plsp_id
    updates = 50 * b"".join(pcep.message(UPDATE, tree_srp(1), lsp(tree), obj(7, route))
                            for route in (TO_C, FIGURE_6))
    done = threading.Event()

    def churn():
        while not done.is_set():
            session.socket.sendall(updates)
            for _ in range(100):
                session.receive_bytes()

    sender = threading.Thread(target=churn)
    sender.start()
    try:
        for port in ports:
            outcome = headend.play(port)
            numbers = [pcep.number(frame[-4:]) for each in outcome.sent.values() for frame in each]
            assert (sorted(numbers), outcome.drops) == (list(range(count)), {})
            if len(outcome.sent) == 2:
                return
        pytest.skip("no update fell within the traffic")
    finally:
        done.set()
        sender.join()


def sets(width, *pairs):
    return b"".join(si.to_bytes(width, "big") + bits.to_bytes(8, "big") for si, bits in pairs)


FIGURE_6_SETS = (8, 0x02), (7, 0x80), (6, 0x2A), (0, 0x0A)


@pytest.mark.parametrize("form, advertised, positions", [
    ("si8", [8, 1], sets(1, *FIGURE_6_SETS)),
    ("si16", [16, 1], sets(2, *FIGURE_6_SETS)),
    ("si24", [24, 1], sets(3, *FIGURE_6_SETS)),
    ("number", [0, 0], struct.pack("!7H", *reversed(FIGURE_6_BITS)))], ids=lambda _: "")
def test_the_routers_form_governs_both_directions(headend, pce, form, advertised, positions):
    headend.config["pcep"] = {"bier-form": form}
    session = pce.serve(headend, bier=(0xE0 | 8, 3))  # with reserved bits set
    assert tlv(65520, bytes([0, 0, *advertised])) in session.peer_open.open_tlvs[34]
    report = session.initiate_tree("tv", SOURCE, GROUP, bier(positions))
    assert report.bodies[7] == report.bodies[8] == bier(positions)
    assert sorted(headend.named("multicast", "tv")["bits"]) == FIGURE_6_BITS


def test_a_tree_too_large_for_a_subobject_does_not_break_the_synchronization(headend, pce):
    headend.add("multicast", {**TV, "bits": [1 + 64 * si for si in range(28)]},
                {"name": "radio", "group": "232.2.2.2", "bits": FIGURE_6_BITS})
    add_stream(headend, "in")
    reports = pce.serve(headend).lsps
    assert (reports["tv"].state, reports["tv"].bodies[7]) == (ACTIVE, b"")
    assert reports["radio"].bodies[7] == FIGURE_6
    assert copies(headend, "in") == {"c": 1}


@pytest.mark.parametrize("wrap", [bytes, lambda inner: tlv(52, inner)], ids=["bare", "filter"])
def test_a_source_of_length_zero_is_any_source(headend, pce, wrap):
    add_stream(headend, "in")
    report = pce.serve(headend).ask(INITIATE, lsp(0, "tv"), obj(7, TO_C), setup=BIER,
                                    srp_tlvs=[wrap(tlv(257, u32(32, 0) + packed(GROUP)))])
    assert flow(None, GROUP) in report.bodies[33]
    assert copies(headend, "in") == {"c": 1}


def test_code_points_are_settings(headend, pce):
    start_with(headend, pce, **{"bier-code-points": {
        "setup-type": 99, "capability-tlv": 999, "subobject": 77, "ipv4-flow-tlv": 1234}})
    session = pce.accept()
    setup_types = tlv(34, u32(1) + pcep.padded(b"\x63") + tlv(999, bytes([0, 0, 8, 1])))
    session.send(pcep.OPEN, obj(1, bytes([0x20, 30, 120, 1]) + tlv(16, u32(5)) + setup_types))
    own = session.receive(pcep.OPEN).open_tlvs[34]
    assert 99 in own[4:8] and tlv(999, bytes([0, 0, 8, 1])) in own
    session.send(pcep.KEEPALIVE)
    session.synchronize()
    route, flow_tlv = bytes([77]) + FIGURE_6[1:], tlv(1234, flow(SOURCE, GROUP)[4:])
    report = session.ask(INITIATE, lsp(0, "tv"), obj(7, route), setup=99, srp_tlvs=[flow_tlv])
    assert (report.bodies[33][8:], report.bodies[8]) == (tlv(28, u32(99)) + flow_tlv, route)
    assert session.initiate_tree("radio", None, GROUP, FIGURE_6).error == (21, 1)


def test_code_points_may_displace_those_of_srv6(headend, pce):
    start_with(headend, pce, **{"bier-code-points": {
        "setup-type": 3, "capability-tlv": 27, "subobject": 40}})
    own = pce.accept().receive(pcep.OPEN).open_tlvs[34]
    assert own[3:7] == bytes([3, 0, 1, 3]) and own[16:] == tlv(27, bytes([0, 0, 8, 1]))


def test_joins_and_leaves_are_reported_and_replayed(headend, pce, standby):
    headend.add("joins", {"source": SOURCE, "group": GROUP})
    start_with(headend, pce, standby)
    session, without_bier = pce.session(), standby.session(bier=None)
    (first,) = session.lsps.values()
    assert first.data[4:].startswith(tree_srp(0, JOIN))
    assert (first.flags & (D | R), first.bodies[7], first.rros) == (0, b"", [])
    assert session.update(first.plsp_id, obj(7, TO_C), setup=BIER).error == (19, 1)
    assert session.remove(first.plsp_id, BIER).error == (19, 9)
    assert session.initiate_tree(first.name, None, GROUP, TO_C).error == (23, 1)
    assert session.initiate_tree("tv", SOURCE, GROUP, TO_C).state == ACTIVE

    for _ in range(2):
        assert headend.braidctl("join", "ff3e::1").returncode == 0
        assert headend.braidctl("leave", GROUP, "--source", SOURCE).returncode == 0
    assert headend.braidctl("join", "192.0.2.7").returncode != 0
    second, left = session.receive(REPORT), session.receive(REPORT)
    assert second.data[4:].startswith(srp(0, flow(None, "ff3e::1"), setup=BIER, flags=JOIN))
    assert second.plsp_id != first.plsp_id and second.name != first.name and not second.flags & S
    assert left.data[4:].startswith(tree_srp(0, LEAVE))
    assert (left.plsp_id, left.flags & R, left.bodies[7]) == (first.plsp_id, R, b"")
    session.expect_nothing_more()
    assert without_bier.lsps == {}
    without_bier.expect_nothing_more()
    assert headend.show("joins") == [
        {"source": None, "group": "ff3e::1", "plsp-id": second.plsp_id}]
    session.close()
    replayed = pce.session().lsps
    assert (set(replayed), replayed[second.name].srp_flags) == ({"tv", second.name}, JOIN)


BAD_ROUTES = {
    "no position": (bier(b""), (10, 11)),
    "only zeros": (bier(sets(1, (0, 0))), (10, 11)),
    "length below 4": (bytes([63, 2, 0, 0]), (10, 11)),
    "half a set": (bier(sets(1, (6, 1)) + u32(1)), (10, 11)),
    "ascending": (bier(sets(1, (0, 1), (6, 1))), (10, 11)),
    "repeated set": (bier(sets(1, (6, 1), (6, 2))), (10, 11)),
    "another subobject": (FIGURE_6 + pcep.segments(16003), (10, 11)),
    "unknown sub-domain": (bier(sets(1, (0, 1)), sub_domain=9), (24, 1)),
    "unknown topology": (bier(sets(1, (0, 1)), topology=9), (24, 1)),
}


def test_every_refusal_leaves_the_tree_and_its_traffic_alone(headend, pce):
    headend.add("multicast", {**TV, "bits": [1, 2], "delegate": True})
    add_stream(headend, "in", 20)
    session = pce.serve(headend)
    before = headend.show("multicast")
    other = flow(None, "232.9.9.9")
    for name, (route, code) in BAD_ROUTES.items():
        assert session.update(1, obj(7, route), setup=BIER).error == code, name
        assert session.initiate_tree("new", None, "232.9.9.9", route).error == code, name
    for operation in range(1, 8):
        for kind, target in ((UPDATE, lsp(1)), (INITIATE, lsp(0, "new"))):
            assert session.ask(kind, target, obj(7, FIGURE_6), setup=BIER, flags=operation << 2,
                               srp_tlvs=[other]).error == (10, 11)
    assert session.ask(INITIATE, lsp(0, "new"), obj(7, FIGURE_6), setup=BIER).error == (30, 2)
    assert session.initiate_tree("new", SOURCE, GROUP, FIGURE_6).error == (30, 3)
    assert session.update(1, obj(7, FIGURE_6)).error == (21, 2)
    session.send(REQUEST, rp(5, BIER), tree_srp(0, FIND_INGRESS), pcep.end_points(GROUP, SOURCE))
    refusal = session.receive(ERROR)
    assert (refusal.classes, refusal.error) == ([2, 13], (2, 0))
    assert headend.show("multicast") == before
    assert copies(headend, "in") == {"c": 20}


def test_a_reply_without_a_tree_leaves_the_traffic_alone(headend, pce):
    headend.add("multicast", {**TV, "bits": [1, 2], "request": True, "egresses": EGRESSES})
    add_stream(headend, "in", 20)
    start_with(headend, pce, **{"state-timeout": "0ms"})
    for objects, code in ((tree_srp(0) + no_path(0x80), None),
                          (tree_srp(0, FIND_INGRESS) + INGRESS, (10, 11)),
                          (tree_srp(0) + obj(7, bier(b"")), (10, 11))):
        session = pce.session()
        session.send(REPLY, rp(take_request(session), BIER), objects)
        assert not code or session.receive(ERROR).error == code
        session.expect_nothing_more()
        session.close()
    assert copies(headend, "in") == {"c": 20}
