"""braid-pce's trees over time: the flow of the BIER-TE draft's section 2.2, and its section 4."""

import pytest
from harness import free_port, pcep, wait_for
from harness.pce_network import (G, ID, Headend, call, kite, node, open_message, set_link, tree,
                                 wait_reserved)
from harness.pcep import (BIER, ERROR, FIND_INGRESS, INITIATE, JOIN, LEAVE, REPLY, REPORT, REQUEST,
                          A, D, R, end_points, ero, lsp, obj, packed, srp, tlv, u32)
from harness.pcep_computation import NOTIFICATION, bandwidth, leaves, no_path, request_id, rp
from harness.pcep_lsps import objects, shake_hands
from harness.pcep_peer import Pcc, Pce

SOURCE, GROUP = "198.51.100.9", "232.1.1.1"
FLOW = pcep.flow(SOURCE, GROUP)


@pytest.fixture
def controller(lab):
    return lab.pce(kite())


def membership(operation=JOIN, flow=FLOW):
    return (srp(0, flow, setup=BIER, flags=operation)
            + lsp(50, "receiver", flags=R * (operation == LEAVE)) + ero())


def ingress(address, cost):
    return obj(248, packed(address) + u32(cost))


def test_a_tree_follows_joins_failures_and_leaves(controller):
    node(controller, "A")["prefixes"] = ["198.51.100.0/24"]
    a, d = Headend(controller.start()), Headend(controller, "D", [membership()])
    created = a.created()
    assert objects(created, 33, 7) == [srp(1, FLOW, setup=BIER), obj(7, tree("AB", "BD", "D"))]

    e = Headend(controller, "E")
    e.send(REPORT, membership(flow=pcep.flow(None, GROUP)))
    update = a.updated()
    assert update.bodies[7] in (tree("AB", "BD", "D", "AE", "E"), tree("AB", "BD", "D", "DE", "E"),
                                tree("AE", "ED", "D", "E"))
    assert update.srp_tlvs[28] == u32(BIER)
    assert [row["egresses"] for row in controller.show("multicast")] == [["D", "E"]]
    assert sorted(row["node"] for row in controller.show("joins")) == ["D", "E"]

    # A receiver that is cut off costs the others nothing.
    for name in ("A-E", "E-D", "A-B"):
        set_link(controller, name, up=False)
    while a.updated().bodies[7] != tree("AC", "CD", "D"):
        pass
    assert '"E"' in controller.show("multicast")[0]["error"]

    e.send(REPORT, lsp(50, flags=R), ero())
    d.send(REPORT, membership(LEAVE))
    removal = a.take(INITIATE)
    assert (removal.srp_flags, removal.plsp_id, removal.srp_tlvs[28]) == (1, created.plsp_id,
                                                                          u32(BIER))
    wait_for(lambda: controller.show("multicast") == [], "the tree to go")


@pytest.mark.parametrize("opening", [{}, {"multipath": None, "associations": (), "stateful": 5}])
def test_a_tree_that_was_left_while_its_ingress_was_away_is_removed(controller, opening):
    node(controller, "A")["prefixes"] = ["198.51.100.0/24"]
    a, d = Headend(controller.start(), **opening), Headend(controller, "D", [membership()])
    created = a.created()
    a.expect_nothing_more()
    a.close()
    wait_for(lambda: len(controller.show("sessions")) == 1, "the end of A's session")
    d.send(REPORT, membership(LEAVE))
    d.expect_nothing_more()
    removal = Headend(controller, reports=list(a.lsps.values()), **opening).take()
    assert (removal.kind, removal.srp_flags & 1, removal.plsp_id) == (INITIATE, 1, created.plsp_id)


def test_joins_add_to_an_entrys_egresses(controller):
    controller.config["multicast"] = [{"name": "tv", "group": GROUP, "ingress": "A",
                                       "egresses": ["B"], "bandwidth": "2G"}]
    a, d = Headend(controller.start()), Headend(controller, "D")
    assert a.created().bodies[7] == tree("AB", "B")
    d.send(REPORT, membership())
    assert a.updated().bodies[7] == tree("AB", "BD", "B", "D")
    wait_reserved(controller, AB=[2, 0], BD=[2, 0])
    d.send(REPORT, membership(LEAVE))
    assert a.updated().bodies[7] == tree("AB", "B")
    call(controller, "DELETE", "/v1/multicast/tv")
    assert a.take(INITIATE).srp_flags == 1
    wait_reserved(controller)


def test_a_join_outlasts_its_session_for_a_while(controller):
    node(controller, "A")["prefixes"] = ["198.51.100.0/24"]
    controller.config["pcep"] = {"state-timeout": "1500ms"}
    a = Headend(controller.start())
    b, d = (Headend(controller, name, [membership()]) for name in "BD")
    while a.take().bodies[7] != tree("AB", "BD", "B", "D"):
        pass
    b.close()
    Headend(controller, "B")  # its receiver went meanwhile
    assert a.updated().bodies[7] == tree("AB", "BD", "D")
    d.close()
    wait_for(lambda: [row["stale"] for row in controller.show("joins")] == [True], "a stale join")
    assert a.take(INITIATE).srp_flags == 1


@pytest.mark.parametrize("order", ["ABD", "BAD", "DBA"])
def test_a_restart_disturbs_no_tree_whoever_is_back_first(controller, order):
    node(controller, "A")["prefixes"] = ["198.51.100.0/24"]
    a = Headend(controller.start())
    egresses = [Headend(controller, name, [membership()]) for name in "BD"]
    while a.take().bodies[7] != tree("AB", "BD", "B", "D"):
        pass
    controller.kill()
    for session in egresses:
        session.close()
    controller.start()
    sessions = []
    for name in order:
        reports = a.lsps.values() if name == "A" else [membership()]
        sessions.append(Headend(controller, name, reports))
        for session in sessions:
            session.expect_nothing_more()
    assert controller.show("multicast")[0]["egresses"] == ["B", "D"]


def test_it_asks_its_peers_and_takes_the_cheapest_ingress(controller):
    with Pce("127.0.0.21") as left, Pce("127.0.0.22") as right:
        controller.config.update(peers=[left.listen().entry, right.listen().entry],
                                 pcep={"request-timeout": "300ms", "retry-after": "100ms"})
        controller.start()
        peers = [shake_hands(each.accept(), open_message()) for each in (left, right)]
        c, d = Headend(controller, "C"), Headend(controller, "D", [membership()])
        first, second = (peer.receive(REQUEST) for peer in peers)
        assert first.classes == [2, 33, 4] and first.bodies[2][8:] == tlv(28, u32(BIER))
        assert objects(first, 33) == [srp(0, FLOW, setup=BIER, flags=FIND_INGRESS)]

        # One has no such source, and the other never answers.
        peers[0].send(REPLY, rp(request_id(first), BIER), no_path(4))
        assert request_id(peers[1].receive(NOTIFICATION)) == request_id(second)
        assert "no peer" in controller.show("multicast")[0]["error"]

        for peer, offers in zip(peers, (ingress(ID["A"], 9) + ingress("192.0.2.99", 1),
                                        ingress(ID["B"], 7) + ingress(ID["C"], 5))):
            peer.send(REPLY, rp(request_id(peer.receive(REQUEST)), BIER),
                      srp(0, FLOW, setup=BIER, flags=FIND_INGRESS), offers)
        assert c.created().bodies[7] == tree("CD", "D")
        d.expect_nothing_more()


def test_it_names_the_ingress_of_its_own_sources(controller):
    node(controller, "A")["prefixes"] = ["198.51.100.0/24"]
    controller.config["listen"]["allow"] = ["127.0.0.21/32"]

    def ask(flow, kind=REPLY):
        peer.send(REQUEST, rp(3, BIER), srp(0, flow, setup=BIER, flags=FIND_INGRESS),
                  end_points(GROUP, SOURCE))
        return peer.receive(kind)

    peer = shake_hands(Pcc(controller.start(), "127.0.0.21"))
    assert ask(FLOW).data == pcep.message(
        REPLY, rp(3, BIER), srp(0, FLOW, setup=BIER, flags=FIND_INGRESS), ingress(ID["A"], 0))
    assert objects(ask(pcep.flow("203.0.113.1", GROUP)), 3, 248) == [no_path(4)]
    assert ask(b"", ERROR).error == (30, 2)

    controller.stop()
    node(controller, "D")["border"] = node(controller, "C")["border"] = True
    peer = shake_hands(Pcc(controller.start(), "127.0.0.21"))
    assert objects(ask(FLOW), 248) == [ingress(ID["C"], 11), ingress(ID["D"], 20)]


def test_two_pces_find_the_ingress_between_them(lab, controller):
    left = lab.pce({"listen": {"address": "127.0.0.21", "port": free_port(),
                               "allow": ["127.0.0.1/32"]},
                    "topology": {"nodes": [{"name": "CE", "prefixes": ["198.51.100.0/24"]},
                                           {"name": "A", "router-id": ID["A"], "border": True}],
                                 "links": [{"a": "CE", "b": "A"}]}}, "left")
    controller.config["peers"] = [{key: left.config["listen"][key] for key in ("address", "port")}]
    a, d = Headend(controller.start()), Headend(controller, "D", [membership()])
    d.expect_nothing_more()
    left.start()  # later than the join
    assert a.created().bodies[7] == tree("AB", "BD", "D")


def test_a_delegated_tree_is_computed_and_booked(controller):
    def report(*objects):
        return srp(0, FLOW, setup=BIER) + lsp(1, "own", flags=D | A) + b"".join(objects)

    a = Headend(controller.start(), reports=[report(leaves(ID["A"], ID["D"]), ero(), bandwidth(G))])
    assert a.updated().bodies[7] == tree("AB", "BD", "D")
    wait_reserved(controller, AB=[1, 0], BD=[1, 0])
    a.send(REPORT, report(leaves(ID["A"], ID["C"]), obj(7, tree("AB", "BD", "D"))))
    assert a.updated().bodies[7] == tree("AC", "C")
    a.send(REPORT, lsp(1, flags=R), ero())
    wait_reserved(controller)

    # With no leaves of its own it lives on joins, and an empty ERO takes it down.
    a.send(REPORT, report(ero()))
    d = Headend(controller, "D", [membership()])
    assert a.updated().bodies[7] == tree("AB", "BD", "D")
    d.send(REPORT, membership(LEAVE))
    assert a.updated().bodies[7] == b""


def test_bad_joins_are_refused(controller):
    d = Headend(controller.start(), "D")
    for report, code in [(membership(flow=b""), (30, 2)), (membership(FIND_INGRESS), (10, 11)),
                         (membership(0x10), (10, 11)),
                         (membership(flow=pcep.flow(SOURCE, "10.0.0.1")), (30, 2))]:
        d.send(REPORT, report)
        assert d.receive(ERROR).error == code
    assert controller.show("joins") == []
