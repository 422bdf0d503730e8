"""braid-pce's bidirectional pairs, in each mode of RFC 9059 section 3.4."""

import struct

import pytest
from harness import pcep, wait_for
from harness.pce_network import (BACK_VIA_B, BACK_VIA_C, G, ID, PCC, VIA_B, VIA_C, Headend, call,
                                 hops, kite, labels, link, node, policy, set_link, wait_reserved)
from harness.pcep import ACTIVE, INITIATE, REPORT, SR, A, D, ero, lsp, obj, packed, srp
from harness.pcep_computation import bandwidth
from harness.pcep_lsps import (CO_ROUTED, DOUBLE_SIDED, LINK, NODE, REVERSE, RSVP, SINGLE_SIDED,
                               SR_PAIR, group, identifiers, objects)

PLAIN = {"setups": [RSVP], "multipath": None, "stateful": 5}


@pytest.fixture
def controller(lab):
    return lab.pce(kite())


def groups(message):
    """The type, ID and flags of each bidirectional association."""
    found = [(*struct.unpack_from("!HH", each, 8), each[-1]) for each in objects(message, 40)]
    return [each for each in found if each[0] != 6]


def opposites(message):
    """For each path, by its ID: the flags and ID of its opposites."""
    return {pcep.number(each[8:12]): [struct.unpack("!II", value)
                                      for kind, value in pcep.read_tlvs(each[12:]) if kind == 63]
            for each in objects(message, 45)}


def member(plsp_id, ends, association, *more, flags=D | A, setup=RSVP, route=ero()):
    tunnel = identifiers(ID[ends[0]], ID[ends[1]], 7)
    return (srp(0, setup=setup) + lsp(plsp_id, ends, tunnel, flags=flags, state=ACTIVE)
            + association + route + b"".join(more))


def test_an_sr_pair_is_programmed_at_both_ends_with_its_way_back(controller):
    controller.config["policies"] = [policy(bandwidth="80G", bidirectional="co-routed")]
    near, far = Headend(controller.start()), Headend(controller, "D")
    out, back = near.created(), far.created()
    assert labels(out) == [VIA_B, VIA_C, BACK_VIA_B, BACK_VIA_C]
    assert labels(back) == [BACK_VIA_B, BACK_VIA_C, VIA_B, VIA_C]
    ids = [path.id for path in out.eros]
    assert opposites(out) == opposites(back) == {
        own: [(NODE | LINK, other)] for own, other in zip(ids, ids[2:] + ids[:2])}
    ((kind, number, flags),) = groups(out)
    assert groups(back) == groups(out) and (kind, flags) == (SR_PAIR, CO_ROUTED) and number > 1000
    assert back.bodies[4] == packed(ID["D"]) + packed(ID["A"]) and 18 in back.lsp_tlvs
    wait_reserved(controller, AB=[50, 50], BD=[50, 50], AC=[30, 30], CD=[30, 30])

    # What fails in one direction moves both.
    far.report(back, down=[BACK_VIA_B])
    assert VIA_B not in labels(near.updated()) and BACK_VIA_B not in labels(far.updated())
    call(controller, "DELETE", "/v1/policies/gold")
    assert near.take(INITIATE).srp_flags == far.take(INITIATE).srp_flags == 1


def test_an_independent_pair_takes_what_room_each_direction_has(controller):
    controller.config["policies"] = [policy("one way", headend="D", endpoint="A", bandwidth="50G"),
                                     policy(bandwidth="10G", bidirectional="independent")]
    out = Headend(controller.start()).created()
    assert labels(out) == [VIA_B, BACK_VIA_C] and groups(out)[0][2] == 0


def test_figure_2_it_initiates_a_single_sided_pair_in_one_message(controller):
    controller.config["policies"] = [policy(bidirectional="co-routed")]
    near = Headend(controller.start(), associations=[SINGLE_SIDED], **PLAIN)
    far = Headend(controller, "D", associations=[SINGLE_SIDED], **PLAIN)
    request = near.receive(INITIATE)
    assert request.classes == [33, 32, 4, 7, 40] * 2
    assert objects(request, 7) == [obj(7, hops("B", "D")), obj(7, hops("B", "A"))]
    number = groups(request)[0][1]
    assert groups(request) == [(SINGLE_SIDED, number, CO_ROUTED),
                               (SINGLE_SIDED, number, CO_ROUTED | REVERSE)]
    tunnels = [dict(pcep.read_tlvs(each[8:]))[18] for each in objects(request, 32)]
    assert [(each[:4], each[6:8], each[12:]) for each in tunnels] == [
        (packed(ID[a]), number.to_bytes(2, "big"), packed(ID[b])) for a, b in ("AD", "DA")]
    far.expect_nothing_more()


def test_figure_4_it_initiates_a_double_sided_pair_at_each_end(controller):
    controller.config["policies"] = [policy(bidirectional="co-routed", protection="node")]
    far = Headend(controller.start(), "D", **PLAIN)
    back = far.created()
    near = Headend(controller, **PLAIN)
    out = near.created()
    assert (out.bodies[7], back.bodies[7]) == (hops("B", "D"), hops("B", "A"))
    assert groups(out) == groups(back) and groups(out)[0][::2] == (DOUBLE_SIDED, CO_ROUTED)
    set_link(controller, "B-D", up=False)
    assert (near.updated().bodies[7], far.updated().bodies[7]) == (hops("C", "D"), hops("C", "A"))

    controller.kill()
    controller.start()
    set_link(controller, "B-D", up=False)
    for name, before in (("A", near), ("D", far)):
        Headend(controller, name, before.lsps.values(), **PLAIN).expect_nothing_more()


@pytest.mark.parametrize("settings", [{}, {"setup": "rsvp-te", "sided": "single"},
                                      {"setup": "rsvp-te"}], ids=["SR", "single", "double"])
def test_real_routers_take_both_ends(lab, controller, settings):
    controller.config["policies"] = [policy(bidirectional="co-routed", **settings)]
    link(controller, "A-B")["sids"] = [24001, 24002]
    link(controller, "B-D")["sids"] = [24003, 24004]
    routers = []
    for name, first_labels in (("A", (16004, 24001)), ("D", (16001, 24004))):
        node(controller, name)["rsvp"] = False
        router = lab.router({"router-id": ID[name], "pcep": {
            "source": PCC[name], "pces": [controller.config["listen"]]}})
        router.add_output("b")
        for label in first_labels:
            router.add("labels", {"in": label, "out": label, "via": ["b"]})
        routers.append(router)
    controller.start()
    for router, forward in zip(routers, ([[16004], [24001, 24003]], [[16001], [24004, 24002]])):
        gold = wait_for(lambda: (row := (router if router.running else router.start())
                                 .named("policies", "gold")) and row["active"] and row, "gold")
        assert gold["paths"][0]["labels"] == forward[bool(settings)]
    members = 3 if "sided" in settings else 2
    wait_for(lambda: [len(row["lsps"]) for row in controller.show("associations")
                      if row["type"] != 6] == [members], "the reports")
    assert "refused" not in controller.log


def test_figure_3_a_delegated_single_sided_pair_stays_together(controller):
    controller.config["policies"] = [policy("one way", headend="B", endpoint="A", bandwidth="50G")]
    controller.start()
    wait_reserved(controller, AB=[0, 50])
    pcc = Headend(controller, reports=[
        member(1, "AD", group(SINGLE_SIDED, 1, CO_ROUTED), bandwidth(G)),
        member(2, "DA", group(SINGLE_SIDED, 1, CO_ROUTED | REVERSE), bandwidth(G))], **PLAIN)
    updates = {each.plsp_id: each for each in (pcc.updated(), pcc.updated())}
    assert (updates[1].bodies[7], updates[2].bodies[7]) == (hops("C", "D"), hops("C", "A"))
    assert groups(updates[2]) == [(SINGLE_SIDED, 1, CO_ROUTED | REVERSE)]

    # The far end's report of the reverse LSP is no second claim on the links.
    far = Headend(controller, "D", [member(9, "DA", group(SINGLE_SIDED, 1, CO_ROUTED), bandwidth(G),
                                           flags=A, route=obj(7, hops("C", "A")))], **PLAIN)
    far.expect_nothing_more()
    pcc.expect_nothing_more()
    wait_reserved(controller, AB=[0, 50], AC=[1, 1], CD=[1, 1])


def test_figure_5_a_delegated_half_follows_one_that_is_kept(controller):
    association = group(DOUBLE_SIDED, 1, CO_ROUTED)
    near = Headend(controller.start(), reports=[member(1, "AD", association)], **PLAIN)
    assert near.updated().bodies[7] == hops("B", "D")
    far = Headend(controller, "D", [member(1, "DA", association, flags=A,
                                           route=obj(7, hops("E", "A")))], **PLAIN)
    assert near.updated().bodies[7] == hops("E", "D")
    far.send(REPORT, member(1, "DA", association, route=obj(7, hops("E", "A"))))
    assert (near.updated().bodies[7], far.updated().bodies[7]) == (hops("B", "D"), hops("B", "A"))


def test_delegated_sr_halves_learn_of_each_other(controller):
    near = Headend(controller.start(), reports=[member(1, "AD", group(SR_PAIR, 1), setup=SR)])
    assert labels(near.updated()) == [VIA_B]
    Headend(controller, "D", [member(1, "DA", group(SR_PAIR, 1), setup=SR, flags=A,
                                     route=ero(*BACK_VIA_C))])
    assert labels(near.updated()) == [VIA_B, BACK_VIA_C]
    near.expect_nothing_more()
