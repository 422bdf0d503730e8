"""braid-pce as a stateless PCE: PCReq and PCRep."""

import struct

import pytest
from harness import pcep
from harness.pce_network import (BACK_VIA_B, BACK_VIA_C, G, ID, PCC, VIA_B, VIA_C, VIA_E, Headend,
                                 hops, kite, labels, link, node, reserved, tree, wait_reserved)
from harness.pcep import (ACTIVE, BIER, ERROR, REPLY, REQUEST, SR, A, B, W, end_points, lsp, obj,
                          packed, srp, tlv, u32)
from harness.pcep_computation import (BIDIRECTIONAL, NOTIFICATION, P2MP, bandwidth, leaves, metric,
                                      no_path, notice, objective, request_id, rp)
from harness.pcep_lsps import (CO_ROUTED, DOUBLE_SIDED, REVERSE, RSVP, SINGLE_SIDED, SR_PAIR, group,
                               hop, identifiers, objects, shake_hands)
from harness.pcep_peer import Pcc

TO_D, FROM_D = end_points(ID["D"]), end_points(ID["A"], ID["D"])


@pytest.fixture
def controller(lab):
    return lab.pce(kite())


def ask(pcc, *request, setup=SR, flags=0, kind=REPLY):
    pcc.send(REQUEST, rp(7, setup, flags), *request)
    reply = pcc.receive(kind)
    assert request_id(reply) == 7
    return reply


def required(data):
    return data[:1] + bytes([data[1] | 2]) + data[2:]


def svec(flags, *ids):
    return obj(11, u32(flags, *ids))


def test_80g_over_50g_links_comes_back_as_two_weighted_paths(controller):
    reply = ask(Headend(controller.start(), stateful=None), TO_D, bandwidth(80 * G))
    assert [(path.labels, path.weight) for path in reply.eros] == [(VIA_B, 5), (VIA_C, 3)]
    assert len({path.id for path in reply.eros} - {0}) == 2
    assert objects(reply, 2, 5) == [obj(2, u32(0, 7) + tlv(28, u32(SR))), bandwidth(80 * G)]
    assert reserved(controller) == {}


@pytest.mark.parametrize("multipath, own_limit, gigabits, paths", [
    (None, None, 50, 1), (None, None, 80, 0), ((2, W), None, 120, 0), ((3, W), None, 120, 3),
    ((3, W), 2, 120, 0), ((1, W), 2, 80, 2)])
def test_a_reply_has_no_more_paths_than_the_pcc_takes(controller, multipath, own_limit, gigabits,
                                                      paths):
    pcc = Headend(controller.start(), multipath=multipath)
    limit = lsp(1, "x", tlv(60, u32(own_limit << 16 | W))) if own_limit else b""
    reply = ask(pcc, TO_D, limit, bandwidth(gigabits * G))
    assert (len(reply.eros), 3 in reply.classes) == (paths, paths == 0)
    assert (45 in reply.classes) == bool(multipath and paths)


def test_constraints(controller):
    link(controller, "A-B").update({"te-metric": 100, "delay": "9ms", "affinities": [0],
                                    "srlgs": [7], "addresses": ["10.0.0.1", "10.0.0.2"]})
    link(controller, "A-C").update({"delay": "5ms"})
    pcc = Headend(controller.start())

    def lspa(exclude_any=0, protect=0):
        return obj(9, u32(exclude_any, 0, 0) + bytes([7, 7, protect, 0]))

    def xro(subobjects):
        return obj(17, u32(0) + subobjects, must_process=True)

    for constraints, expected in [
            (b"", [VIA_B]), (metric(2), [VIA_C]), (metric(12), [VIA_E]),
            (metric(12, 6000), [VIA_C]), (metric(1, 19), []), (metric(2) + metric(11, 1), [VIA_B]),
            (lspa(exclude_any=1), [VIA_C]), (lspa(protect=1), [VIA_B, VIA_C]),
            (obj(10, hops("E")), [VIA_E]), (obj(10, hop("192.0.2.99")), []),
            (xro(hop("10.0.0.2")), [VIA_C]), (xro(hops("B", "C")), [VIA_E]),
            (xro(b"\x22\x08" + u32(7) + b"\0\2"), [VIA_C]),
            (objective(999) + metric(99, 1), [VIA_B])]:
        assert labels(ask(pcc, TO_D, constraints)) == expected, constraints.hex()

    computed = obj(6, struct.pack("!HBBf", 0, 2, 2, 0))
    reply = ask(pcc, TO_D, computed, flags=0x80)
    assert objects(reply, 21, 6) == [objective(1), obj(6, struct.pack("!HBBf", 0, 2, 2, 21))]


def test_setup_type_0_gets_plain_hops_of_either_family(controller):
    link(controller, "A-B")["addresses"] = ["10.0.0.1", "10.0.0.2"]
    for number, name in enumerate("ABCDE", 1):
        node(controller, name)["addresses"] = [f"2001:db8::{number}"]
    pcc = Headend(controller.start(), setups=[RSVP], multipath=None, stateful=None)
    reply = ask(pcc, TO_D, setup=None)
    assert objects(reply, 2, 7) == [obj(2, u32(0, 7)), obj(7, hop("10.0.0.2") + hops("D"))]
    reply = ask(pcc, obj(4, packed("2001:db8::1") + packed("2001:db8::4"), 2), setup=RSVP)
    assert reply.bodies[7] == b"".join(b"\2\x14" + packed(f"2001:db8::{n}") + b"\x80\0"
                                       for n in (2, 4))


def test_unknown_ends_are_named(controller):
    pcc = Headend(controller.start())
    assert objects(ask(pcc, end_points("192.0.2.99")), 3) == [no_path(2)]
    assert objects(ask(pcc, end_points(ID["D"], "192.0.2.99")), 3) == [no_path(4)]
    assert labels(ask(pcc, end_points(ID["D"], PCC["A"]))) == [VIA_B]


def test_a_bad_request_spoils_no_other(controller):
    pcc = Headend(controller.start())
    for request, code in [
            (rp(1), (6, 3)), (rp(0) + TO_D, (8, 0)), (rp(1, setup=77) + TO_D, (21, 1)),
            (rp(1) + TO_D + required(objective(999)), (4, 4)),
            (rp(1) + TO_D + metric(99, 1, must_process=True), (4, 4)),
            (rp(1) + TO_D + metric(11, 11), (10, 9)),
            (rp(1) + TO_D + obj(200, b"", must_process=True), (3, 1)),
            (rp(1, flags=0x8) + TO_D + bandwidth(G), (6, 2)),
            (rp(1, flags=0x2000) + TO_D, (18, 1)), (rp(1) + leaves(ID["A"], ID["D"]), (4, 2)),
            (rp(1) + TO_D + group(1, 1), (26, 1)),
            (rp(1) + TO_D + group(SR_PAIR, 1) + group(SR_PAIR, 2), (26, 14)),
            (rp(1) + TO_D + group(SINGLE_SIDED, 1), (26, 16))]:
        pcc.send(REQUEST, request, rp(2), TO_D)
        assert pcc.receive(ERROR).error == code
        assert request_id(pcc.receive(REPLY)) == 2
    pcc.send(REQUEST, TO_D)
    assert pcc.receive(ERROR).error == (6, 1)


def test_the_halves_of_a_pair_are_checked_and_co_routed(controller):
    link(controller, "A-C")["metric"] = 10  # so either way is as good
    pcc = Headend(controller.start(), setups=[RSVP], multipath=None)
    out = rp(1, RSVP, BIDIRECTIONAL) + TO_D + group(SINGLE_SIDED, 1, CO_ROUTED)
    for back, code in [(FROM_D + group(SINGLE_SIDED, 1, CO_ROUTED), (26, 17)),
                       (FROM_D + group(SINGLE_SIDED, 1, REVERSE), (26, 18)),
                       (TO_D + group(SINGLE_SIDED, 1, REVERSE | CO_ROUTED), (26, 19))]:
        pcc.send(REQUEST, out, rp(2, RSVP), back)
        assert pcc.receive(ERROR).error == code
        pcc.receive(REPLY)
    pcc.send(REQUEST, out, rp(2, RSVP, BIDIRECTIONAL), FROM_D,
             group(SINGLE_SIDED, 1, REVERSE | CO_ROUTED))
    forward, reverse = pcc.receive(REPLY), pcc.receive(REPLY)
    assert (forward.bodies[7], reverse.bodies[7]) in [(hops(via, "D"), hops(via, "A"))
                                                      for via in "BC"]
    assert objects(reverse, 40) == [group(SINGLE_SIDED, 1, REVERSE | CO_ROUTED)]


def test_a_co_routed_half_follows_the_one_that_is_reported(controller):
    member = (srp(0, setup=RSVP)
              + lsp(1, "back", identifiers(ID["D"], ID["A"]), flags=A, state=ACTIVE)
              + group(DOUBLE_SIDED, 1, CO_ROUTED) + obj(7, hops("E", "A")))
    far = Headend(controller.start(), "D", [member])
    far.expect_nothing_more()
    reply = ask(Headend(controller), TO_D, group(DOUBLE_SIDED, 1, CO_ROUTED), setup=RSVP)
    assert reply.bodies[7] == hops("E", "D")


def test_the_b_flag_brings_the_way_back(controller):
    reply = ask(Headend(controller.start()), TO_D, bandwidth(80 * G), flags=BIDIRECTIONAL)
    assert labels(reply) == [VIA_B, VIA_C, BACK_VIA_B, BACK_VIA_C]
    assert [attributes[7] & 8 for attributes in objects(reply, 45)] == [0, 0, 8, 8]


def test_a_passive_lsps_bandwidth_is_reserved_but_not_against_itself(controller):
    kept = srp(0) + lsp(1, "kept", flags=A, state=ACTIVE) + pcep.ero(*VIA_B) + bandwidth(40 * G)
    pcc = Headend(controller.start(), reports=[kept], multipath=None)
    wait_reserved(controller, AB=[40, 0], BD=[40, 0])
    assert labels(ask(pcc, TO_D, bandwidth(20 * G))) == [VIA_C]
    assert labels(ask(pcc, TO_D, lsp(1, "kept"), bandwidth(50 * G))) == [VIA_B]
    pcc.send(pcep.REPORT, lsp(1, flags=pcep.R), pcep.ero())
    wait_reserved(controller)


def test_an_svec_gets_diverse_paths_or_none(controller):
    # The shortest path, A B C D, blocks every second one.
    controller.config["topology"]["links"] = [
        {"a": a, "b": b, "metric": cost}
        for (a, b), cost in {"AB": 1, "BC": 1, "CD": 1, "AC": 5, "BD": 5}.items()]
    controller.config["pcep"] = {"request-timeout": "200ms"}
    pcc = Headend(controller.start(), setups=[RSVP], multipath=None)
    pcc.send(REQUEST, svec(1, 1, 2), rp(1, RSVP), TO_D)
    pcc.send(REQUEST, rp(2, RSVP), TO_D)
    assert {pcc.receive(REPLY).bodies[7] for _ in range(2)} == {hops("B", "D"), hops("C", "D")}

    pcc.send(REQUEST, svec(1, 1, 2, 3), *(rp(number, RSVP) + TO_D for number in (1, 2, 3)))
    assert all(3 in pcc.receive(REPLY).classes for _ in range(3))

    pcc.send(REQUEST, svec(0, 4, 5), rp(4, RSVP), TO_D)
    refusal = pcc.receive(ERROR)
    assert (request_id(refusal), refusal.bodies[13]) == (4, u32(7 << 8) + tlv(3, u32(5)))


@pytest.mark.parametrize("demand", [
    lambda binds: objective(4, must_process=binds), lambda binds: metric(4, must_process=binds)])
def test_what_follows_an_svec_is_of_its_requests_together(controller, demand):
    """RFC 5541 sections 3.1.1 and 3.2. Code 4 is aggregate bandwidth consumption, for both."""
    pcc = Headend(controller.start())
    pcc.send(REQUEST, svec(0, 1, 2), demand(False), rp(1), TO_D, rp(2), TO_D)
    assert [labels(pcc.receive(REPLY)) for _ in range(2)] == [[VIA_B]] * 2
    pcc.send(REQUEST, svec(0, 4), demand(True), rp(3), TO_D, rp(4), TO_D)
    answers = {request_id(each): each for each in (pcc.receive(), pcc.receive())}
    assert labels(answers[3]) == [VIA_B]
    assert answers[4].bodies[13] == u32(4 << 8 | 4)


def test_a_cancelled_request_gets_no_reply(controller):
    pcc = Headend(controller.start())
    pcc.socket.sendall(pcep.message(REQUEST, rp(1), TO_D, rp(2), TO_D)
                       + pcep.message(NOTIFICATION, rp(1), notice(1, 1)))
    assert request_id(pcc.receive(REPLY)) == 2
    pcc.expect_nothing_more()


def test_a_tree_is_computed_on_request(controller):
    pcc = Headend(controller.start())
    flow = srp(0, pcep.flow("198.51.100.9", "232.1.1.1"), setup=BIER)
    ends = leaves(ID["A"], ID["B"], ID["D"])
    reply = ask(pcc, flow, ends, objective(32768), setup=BIER, flags=P2MP)
    assert objects(reply, 2, 33, 7) == [obj(2, u32(P2MP, 7) + tlv(28, u32(BIER))), flow,
                                        obj(7, tree("AB", "BD", "B", "D"))]
    assert 3 in ask(pcc, flow, ends, metric(8, 19), setup=BIER, flags=P2MP).classes


def test_only_named_pccs_are_served(controller):
    controller.config["listen"]["allow"] = ["127.0.1.0/24"]
    assert not Pcc(controller.start(), "127.0.0.99").receive_bytes()
    assert "refused 127.0.0.99" in controller.log
    assert labels(ask(shake_hands(Pcc(controller, "127.0.1.5")), TO_D)) == [VIA_B]


def test_a_pcc_that_floods_and_never_reads_delays_no_other(controller):
    flooder = Headend(controller.start(), "B", multipath=(0, W | B))
    for batch in range(12):
        flooder.send(REQUEST, *(rp(1 + 1000 * batch + n) + TO_D for n in range(1000)))
    assert labels(ask(Headend(controller), TO_D)) == [VIA_B]
    flooder.close()
