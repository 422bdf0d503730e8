"""The figures of draft-ietf-pce-association-bidir-14, between real routers A and D."""

import pytest
from harness import free_port, packets, pcep, wait_for
from harness.pcep import (ACTIVE, DOWN, INITIATE, UPDATE, C, D, end_points, ero, lsp, obj, tlv, u32)
from harness.pcep_lsps import (CO_ROUTED, DOUBLE_SIDED, REVERSE, RSVP, SINGLE_SIDED, SR_PAIR,
                               accept, group, hop, identifiers, objects, serve)
from harness.pcep_peer import Pce

A_ID, D_ID = "192.0.2.1", "192.0.2.4"
LSP1 = obj(7, hop("192.0.2.2", 101) + hop("192.0.2.3", 102) + hop(D_ID, 3))
LSP2 = obj(7, hop("192.0.2.3", 201) + hop("192.0.2.2", 202) + hop(A_ID, 3))


@pytest.fixture
def ends(lab):
    """A and D. Each could forward on either LSP, and has a route that names each."""
    routers = []
    for router_id in (A_ID, D_ID):
        router = lab.router({"router-id": router_id})
        router.add_output("core")
        router.add("labels", *({"in": each, "out": each, "via": ["core"]} for each in (101, 201)))
        router.add("routes", *({"prefix": f"10.{n}.0.0/16", "policy": {"name": f"LSP{n}"}}
                               for n in (1, 2)))
        router.add_input("in", [packets.ip_frame(packets.ipv4(f"10.{n}.0.1")) for n in (1, 2)])
        routers.append(router)
    return routers


@pytest.fixture
def far_pce():
    with Pce() as listener:
        yield listener


def check_each_end_forwards_its_own_direction(ends):
    assert [[packets.split_labels(frame)[0] for frame in router.play("in").sent["core"]]
            for router in ends] == [[[101, 102]], [[201, 202]]]


def initiate(session, name, *request, tlvs=()):
    return session.ask(INITIATE, lsp(0, name, *tlvs), *request, setup=RSVP)


def tunnel(report):
    """Sender, tunnel ID and endpoint."""
    value = report.lsp_tlvs[18]
    return ".".join(map(str, value[:4])), pcep.number(value[6:8]), ".".join(map(str, value[12:]))


def configured(number, endpoint, kind, delegate, **association):
    return {"name": f"LSP{number}", "endpoint": endpoint, "setup": "rsvp-te", "delegate": delegate,
            "paths": [{"labels": [100 * number + 1, 100 * number + 2]}],
            "association": {"type": kind, "source": A_ID, **association}}


def test_figure_2_pce_initiated_single_sided(ends, pce, far_pce):
    a, d = serve(pce, ends[0]), serve(far_pce, ends[1])
    forward, reverse = group(SINGLE_SIDED, 1, 0), group(SINGLE_SIDED, 1, REVERSE)
    a.send(INITIATE,
           pcep.srp(1, setup=RSVP), lsp(0, "LSP1"), end_points(D_ID, A_ID), LSP1, forward,
           pcep.srp(2, setup=RSVP), lsp(0, "LSP2"), end_points(A_ID, D_ID), LSP2, reverse)
    p1, p2 = a.receive(pcep.REPORT), a.receive(pcep.REPORT)
    p3 = initiate(d, "LSP2", end_points(A_ID, D_ID), LSP2, group(SINGLE_SIDED, 1))

    assert p1.plsp_id != p2.plsp_id and p1.flags & p2.flags & C
    assert [objects(each, 40, 7) for each in (p1, p2, p3)] == [
        [forward, LSP1], [reverse, LSP2], [forward, LSP2]]
    shared = tunnel(p1)[1]
    assert (tunnel(p1), tunnel(p2)) == ((A_ID, shared, D_ID), (D_ID, shared, A_ID))
    assert tunnel(p3)[::2] == (D_ID, A_ID)
    assert p1.srp_tlvs.get(28, u32(RSVP)) == u32(RSVP)
    check_each_end_forwards_its_own_direction(ends)


@pytest.mark.parametrize("delegate", [False, True])
def test_figure_3_pcc_initiated_single_sided(ends, pce, far_pce, delegate):
    ends[0].add("policies", configured(1, D_ID, "single-sided", delegate, id=2),
                configured(2, D_ID, "single-sided", delegate, id=2, reverse=True))
    ends[1].add("policies", configured(2, A_ID, "single-sided", False, id=2))
    a, d = serve(pce, ends[0]), serve(far_pce, ends[1])
    p1, p2, p3 = a.lsps["LSP1"], a.lsps["LSP2"], d.lsps["LSP2"]

    assert [objects(each, 40) for each in (p1, p2, p3)] == [
        [group(SINGLE_SIDED, 2, flags)] for flags in (0, REVERSE, 0)]
    assert (tunnel(p1), tunnel(p2)) == ((A_ID, 2, D_ID), (D_ID, 2, A_ID))
    assert [each.flags & (C | D) for each in (p1, p2)] == [D * delegate] * 2
    assert p1.plsp_id != p2.plsp_id and p1.srp_tlvs.get(28, u32(RSVP)) == u32(RSVP)
    for report, route in ((p1, LSP1), (p2, LSP2)) if delegate else ():
        updated = a.update(report.plsp_id, route, setup=RSVP)
        assert objects(updated, 40, 7) == [*objects(report, 40), route]
        assert tunnel(updated) == tunnel(report)
    check_each_end_forwards_its_own_direction(ends)


def test_figure_4_pce_initiated_double_sided(ends, pce, far_pce):
    member = group(DOUBLE_SIDED, 3, CO_ROUTED, source="127.0.0.1")
    p4 = initiate(serve(pce, ends[0]), "LSP1", LSP1, member, tlvs=[identifiers(A_ID, D_ID, 1, 1)])
    p5 = initiate(serve(far_pce, ends[1]), "LSP2", LSP2, member,
                  tlvs=[identifiers(D_ID, A_ID, 2, 1)])
    assert [(each.state, objects(each, 40), tunnel(each)) for each in (p4, p5)] == [
        (ACTIVE, [member], (A_ID, 1, D_ID)), (ACTIVE, [member], (D_ID, 2, A_ID))]
    check_each_end_forwards_its_own_direction(ends)


def test_figure_5_pcc_initiated_double_sided(ends, pce, far_pce):
    shared = {"id": 4, "co-routed": True}
    ends[0].add("policies", configured(1, D_ID, "double-sided", True, **shared))
    ends[1].add("policies", configured(2, A_ID, "double-sided", True, **shared))
    p4, p5 = serve(pce, ends[0]).lsps["LSP1"], serve(far_pce, ends[1]).lsps["LSP2"]
    member = group(DOUBLE_SIDED, 4, CO_ROUTED)
    assert [(each.flags & D, objects(each, 40), tunnel(each)[::2]) for each in (p4, p5)] == [
        (D, [member], (A_ID, D_ID)), (D, [member], (D_ID, A_ID))]
    check_each_end_forwards_its_own_direction(ends)


def test_figure_3_as_braid_pce_sees_it(ends, lab):
    ends[0].add("policies", configured(1, D_ID, "single-sided", False, id=2),
                configured(2, D_ID, "single-sided", False, id=2, reverse=True))
    ends[1].add("policies", configured(2, A_ID, "single-sided", False, id=2))
    listen = {"address": "127.0.0.1", "port": free_port()}
    controller = lab.pce({"listen": listen, "topology": {"nodes": [
        {"name": "A", "router-id": A_ID, "pcc": "127.0.0.2"},
        {"name": "D", "router-id": D_ID, "pcc": "127.0.0.3"}]}}).start()
    for router, source in zip(ends, ("127.0.0.2", "127.0.0.3")):
        router.config["pcep"] = {"source": source, "pces": [listen]}
        router.start()
    wait_for(lambda: len(controller.show("policies")) == 3, "all reports")
    (pair,) = controller.show("associations")
    assert (pair["type"], pair["id"], pair["source"]) == (SINGLE_SIDED, 2, A_ID)
    assert [(each["headend"], each["name"], each["reverse"]) for each in pair["lsps"]] == [
        ("A", "LSP1", False), ("A", "LSP2", True), ("D", "LSP2", False)]


def test_hops_without_labels_are_reported_down(headend, pce):
    route = obj(7, hop("192.0.2.2") + hop(D_ID))
    report = initiate(serve(pce, headend), "LSP1", end_points(D_ID), route, group(DOUBLE_SIDED, 1))
    assert (report.state, report.lsp_tlvs[20], objects(report, 7, 8)) == (DOWN, u32(8), [route])


def test_the_open_lists_the_types_and_the_operators_range(headend, pce):
    headend.config["pcep"] = {"association-range": {"first": 100, "last": 199}}
    tlvs = serve(pce, headend).peer_open.open_tlvs
    assert {pcep.number(tlvs[35][i:i + 2]) for i in range(0, len(tlvs[35]), 2)} == {4, 5, 6, 8}
    assert {tlvs[29][i:i + 8] for i in range(0, len(tlvs[29]), 8)} == {
        u32(kind, 100 << 16 | 100) for kind in (4, 5, 8)}


def test_joining_leaving_and_synchronizing(headend, pce):
    session = serve(pce, headend)
    plsp_id = session.initiate("gold", end_points(D_ID), ero(16002)).plsp_id

    def change(*associations):
        return objects(session.ask(UPDATE, lsp(plsp_id), *associations, ero(16002)), 40)

    scope = tlv(30, u32(65001)) + tlv(31, u32(7, 8))
    first, second = group(SR_PAIR, 1, 0, tlvs=scope), group(SR_PAIR, 2, CO_ROUTED)
    leave_first = group(SR_PAIR, 1, tlvs=scope, remove=True)
    assert change(first) == change() == [first]
    assert session.update(plsp_id, group(SR_PAIR, 1, remove=True), ero(16002)).error == (26, 4)
    # Unassigned flags and a second TLV mean nothing.
    noisy = group(SR_PAIR, 2, REVERSE, tlvs=tlv(54, u32(0xFFFFFFFC | CO_ROUTED)))
    assert change(noisy, leave_first) == [leave_first, second]

    session.close()
    session = accept(pce, associations=(6,))
    assert objects(session.lsps["gold"], 40) == []
    session.close()
    session = accept(pce)
    assert objects(session.lsps["gold"], 40) == [second]
    assert change(group(SR_PAIR, 0xFFFF, source=D_ID, remove=True)) == [second]
    assert change(group(SR_PAIR, 0xFFFF, remove=True)) == [group(SR_PAIR, 2, remove=True)]
    assert change() == []


def test_a_reverse_lsp_that_leaves_its_group_still_carries_nothing(ends, pce):
    session = serve(pce, ends[0])
    made = initiate(session, "LSP2", end_points(D_ID, A_ID), LSP2, group(DOUBLE_SIDED, 1, REVERSE))
    left = session.ask(UPDATE, lsp(made.plsp_id), LSP2,
                       group(DOUBLE_SIDED, 1, REVERSE, remove=True), setup=RSVP)
    assert left.state == pcep.UP and ends[0].show("associations") == []
    assert ends[0].play("in").sent == {}


@pytest.mark.parametrize("length", [253, 255])
def test_a_subobject_too_long_to_report_is_refused(ends, pce, length):
    session = serve(pce, ends[0])
    route = obj(7, (bytes([0x63, length]) + bytes(length - 2)).ljust(256, b"\0"))
    assert initiate(session, "LSP1", end_points(A_ID, D_ID), route).error == (10, 11)
