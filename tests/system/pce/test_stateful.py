"""braid-pce in charge of LSPs: its own and delegated ones, through failures and restarts."""

import sqlite3
from contextlib import closing

import pytest
from harness import pcep, wait_for
from harness.pce_network import (G, ID, VIA_B, VIA_C, VIA_E, Headend, call, kite, labels, link,
                                 node, policy, reserved, set_link, wait_reserved)
from harness.pcep import REPORT, A, B, D, W, ero, lsp, srp
from harness.pcep_computation import bandwidth
from harness.pcep_lsps import RSVP, cisco_color, hop, identifiers, objects


@pytest.fixture
def controller(lab):
    return lab.pce(kite(state="pce.db"))


def ids(message):
    return {tuple(path.labels): path.id for path in message.eros}


def delegation(*more, flags=D | A, endpoint=ID["D"], route=ero()):
    return (srp(0) + lsp(1, "own", identifiers(ID["A"], endpoint), flags=flags) + route
            + b"".join(more))


def put(controller, name, status=200, **settings):
    return call(controller, "PUT", f"/v1/policies/{name}", policy(name, **settings), status)


def test_a_failed_link_moves_only_what_crossed_it(controller):
    controller.config["policies"] = [policy(bandwidth="80G"), policy("near", endpoint="C")]
    pcc = Headend(controller.start())
    gold = pcc.created()
    assert (labels(gold), pcc.created().name) == ([VIA_B, VIA_C], "near")
    assert reserved(controller) == {"A-B": [50, 0], "B-D": [50, 0], "A-C": [30, 0], "C-D": [30, 0]}

    assert set_link(controller, "B-D", up=False)["up"] is False
    update = pcc.updated()
    assert (update.plsp_id, sorted(labels(update))) == (gold.plsp_id, [VIA_C, VIA_E])
    assert ids(update)[tuple(VIA_C)] == ids(gold)[tuple(VIA_C)]
    assert ids(update)[tuple(VIA_E)] not in ids(gold).values()
    wait_reserved(controller, AC=[50, 0], CD=[50, 0], AE=[30, 0], ED=[30, 0])

    # With no room elsewhere it stays where it is, and says how much would fit.
    set_link(controller, "E-D", up=False)
    pcc.expect_nothing_more()
    assert "50G" in controller.named("policies", "gold")["error"]

    set_link(controller, "B-D", up=True)
    assert sorted(labels(pcc.updated())) == [VIA_C, VIA_B]
    pcc.expect_nothing_more()
    assert controller.named("policies", "gold")["error"] is None


def test_changed_links_change_labels_and_make_room(controller):
    controller.config["policies"] = [policy(bandwidth="40G"), policy("big", bandwidth="120G")]
    pcc = Headend(controller.start())
    assert labels(pcc.created()) == [VIA_B]
    pcc.expect_nothing_more()
    set_link(controller, "A-C", metric=10)  # the node SID of D now leads both ways
    assert labels(pcc.updated()) == [[16002, 16004]]
    call(controller, "DELETE", "/v1/policies/gold")
    assert pcc.take(pcep.INITIATE).srp_flags == 1
    assert pcc.created().name == "big"
    set_link(controller, "A-B", capacity="20G")
    assert sorted(path.weight for path in pcc.updated().eros) == [2, 5, 5]
    for name, change, status in [("A-Z", {}, 404), ("A-B", {"metric": 0}, 400),
                                 ("A-B", {"up": False, "sids": [16, 17]}, 400)]:
        call(controller, "PUT", f"/v1/links/{name}", change, status)
    pcc.expect_nothing_more()


def test_a_path_that_is_reported_down_is_replaced(controller):
    controller.config["policies"] = [policy(protection="link"), policy("other", color=1)]
    pcc = Headend(controller.start())
    gold = pcc.created()
    assert [(path.labels, path.backup) for path in gold.eros] == [(VIA_B, False), (VIA_C, True)]
    pcc.created()
    pcc.report(gold, down=[VIA_B])
    update = pcc.updated()
    assert [(path.labels, path.backup) for path in update.eros] == [(VIA_C, False), (VIA_E, True)]
    assert ids(update)[tuple(VIA_C)] == ids(gold)[tuple(VIA_C)]
    pcc.expect_nothing_more()

    pcc.report(update, down=[VIA_C])
    assert labels(pcc.updated()) == [VIA_E]
    assert "unprotected" in controller.named("policies", "gold")["error"]
    call(controller, "POST", "/v1/reoptimize")
    assert labels(pcc.updated()) == [VIA_B, VIA_C]


def test_protection_is_sought_again_after_a_while(controller):
    link(controller, "A-E")["up"] = False
    controller.config.update(policies=[policy(protection="link")], pcep={"retry-after": "300ms"})
    pcc = Headend(controller.start())
    pcc.report(pcc.created(), down=[VIA_B])
    assert labels(pcc.updated()) == [VIA_C]
    assert labels(pcc.updated()) == [VIA_B, VIA_C]


def test_a_path_that_never_comes_up_is_replaced_too(controller):
    controller.config["policies"] = [policy(bandwidth="80G")]
    pcc = Headend(controller.start())
    gold = pcc.receive(pcep.INITIATE)
    gold.plsp_id = 101
    pcc.report(gold, down=[VIA_B], srp_id=gold.srp_id)
    assert sorted(labels(pcc.updated())) == [VIA_C, VIA_E]


@pytest.mark.parametrize("capabilities, bits, expected", [
    ({"multipath": None}, "10G", [VIA_B]),
    ({"multipath": (8, W)}, "80G", [VIA_B, VIA_C]),
    ({"multipath": (2, W | B)}, "10G", [VIA_B, VIA_C]),
    ({"multipath": None}, "80G", None),
    ({"multipath": (8, W), "msd": 1}, "80G", None)])
def test_a_policy_is_computed_for_what_its_pcc_takes(controller, capabilities, bits, expected):
    controller.config["policies"] = [policy(bandwidth=bits, protection="link")]
    pcc = Headend(controller.start(), **capabilities)
    if expected:
        assert labels(pcc.created()) == expected
    pcc.expect_nothing_more()
    assert bool(reserved(controller)) == (controller.named("policies", "gold")["error"] is None)
    assert bool(reserved(controller)) == bool(expected)


def test_a_pcc_without_sr_gets_hops_and_its_bandwidth(controller):
    controller.config["policies"] = [policy(bandwidth="1G")]
    gold = Headend(controller.start(), setups=[RSVP], multipath=None, stateful=5).created()
    assert (gold.classes, gold.srp_tlvs[28]) == ([33, 32, 4, 7, 5], bytes(4))
    assert objects(gold, 7, 5) == [pcep.obj(7, hop(ID["B"]) + hop(ID["D"])), bandwidth(G)]


@pytest.mark.parametrize("form, expected", [("auto", [cisco_color(100)]), ("none", [])])
def test_a_pcc_that_names_no_form_of_color(controller, form, expected):
    node(controller, "A")["color-form"] = form
    controller.config["policies"] = [policy()]
    gold = Headend(controller.start(), stateful=5, associations=()).created()
    assert (objects(gold, 34, 40), list(gold.lsp_tlvs)) == (expected, [17])


def test_a_composite_stands_on_computed_constituents(controller):
    controller.config["policies"] = [
        policy("one", color=1), policy("two", color=2, **{"exclude-nodes": ["B"]}),
        policy("mix", paths=[{"color": 1, "weight": 3}, {"color": 2}])]
    pcc = Headend(controller.start())
    created = {each.name: labels(each) for each in (pcc.created() for _ in range(3))}
    assert created == {"one": [VIA_B], "two": [VIA_C], "mix": [[], []]}


def test_a_delegated_lsp_is_computed_until_it_is_revoked(controller):
    pcc = Headend(controller.start(), reports=[delegation(bandwidth(80 * G))])
    update = pcc.updated()
    assert (update.plsp_id, labels(update)) == (1, [VIA_B, VIA_C])
    assert objects(update, 5) == [bandwidth(80 * G)]

    pcc.send(REPORT, delegation(bandwidth(10 * G)))
    assert labels(pcc.updated()) == [VIA_B]
    set_link(controller, "A-B", up=False)
    assert labels(pcc.updated()) == [VIA_C]

    pcc.send(REPORT, delegation(bandwidth(10 * G), flags=A, route=ero(*VIA_E)))
    wait_reserved(controller, AE=[10, 0], ED=[10, 0])
    set_link(controller, "A-B", up=True)
    pcc.expect_nothing_more()
    pcc.send(REPORT, delegation(bandwidth(10 * G), route=ero(*VIA_E)))
    assert labels(pcc.updated()) == [VIA_B]


def test_reservations_outlast_a_session_by_the_state_timeout(controller):
    controller.config["pcep"] = {"state-timeout": "1s"}
    pcc = Headend(controller.start(), reports=[delegation(bandwidth(G))])
    pcc.updated()
    pcc.close()
    wait_for(lambda: not controller.show("sessions"), "the session to end")
    assert reserved(controller) == {"A-B": [1, 0], "B-D": [1, 0]}
    wait_reserved(controller)


def test_a_delegation_that_cannot_be_computed_is_left_alone(controller):
    pcc = Headend(controller.start(), reports=[delegation(endpoint="192.0.2.99", route=ero(16))])
    pcc.expect_nothing_more()
    assert "192.0.2.99" in controller.named("policies", "own")["error"]


def test_a_change_is_all_or_nothing(controller):
    pcc = Headend(controller.start())
    plan = put(controller, "gold", bandwidth="60G", **{"binding-sid": 30000})
    assert [path["hops"] for path in plan["policies"][0]["paths"]] == [list("ABD"), list("ACD")]
    pcc.created()
    before = reserved(controller)
    text = """policies:
      - {name: small, headend: A, endpoint: D, bandwidth: 1G}
      - {name: large, headend: A, endpoint: D, bandwidth: 90G}"""
    refusal = call(controller, "POST", "/v1/apply", {"text": text}, 409)["error"]
    assert "large" in refusal and "89G" in refusal
    assert "f.yaml:2" in call(controller, "POST", "/v1/apply",
                              {"text": text.replace("A", "Z"), "origin": "f.yaml"}, 400)["error"]
    put(controller, "gold", 409, bandwidth="200G")
    put(controller, "twin", 409, color=7, **{"binding-sid": 30000})
    call(controller, "DELETE", "/v1/policies/small", status=404)
    pcc.expect_nothing_more()
    assert reserved(controller) == before

    put(controller, "gold", bandwidth="150G")  # its own 60G are no obstacle
    assert len(pcc.updated().eros) == 3
    put(controller, "gold", headend="B", color=1)
    call(controller, "DELETE", "/v1/policies/gold", status=409)
    call(controller, "DELETE", "/v1/policies/gold/A")
    assert pcc.take(pcep.INITIATE).srp_flags == 1
    wait_reserved(controller)


def test_after_a_kill_it_takes_up_the_routers_state_and_sends_nothing(controller):
    controller.config["policies"] = [policy("filed", color=1, protection="link")]
    pcc = Headend(controller.start(), reports=[delegation(bandwidth(20 * G))], multipath=(4, W | B))
    first = {each.name: each for each in (pcc.take(), pcc.take())}
    put(controller, "it's", bandwidth="70G")
    pcc.created()
    put(controller, "gone", color=2)
    pcc.created()
    call(controller, "DELETE", "/v1/policies/gone")
    pcc.take(pcep.INITIATE)
    pcc.report(first["filed"], down=[VIA_C])
    assert labels(pcc.updated()) == [VIA_B, VIA_E]
    set_link(controller, "A-C", capacity="45G")
    pcc.expect_nothing_more()
    before = controller.show("plan"), controller.show("topology")

    controller.kill()
    controller.start()
    assert (controller.show("plan"), controller.show("topology")) == before
    own = pcc.lsps.pop(1).replace(lsp(1, "own", state=pcep.ACTIVE), delegation(route=b"")[20:])
    again = Headend(controller, reports=[own + bandwidth(20 * G), *pcc.lsps.values()],
                    multipath=(4, W | B))
    again.expect_nothing_more()
    assert (controller.show("plan"), controller.show("topology")) == before


def test_a_stored_policy_outlives_an_edit_that_it_does_not_suit(controller):
    put(controller.start(), "gold", **{"include-nodes": ["E"]})
    controller.stop()
    node(controller, "E")["name"] = "F"
    link(controller, "A-E")["b"] = link(controller, "E-D")["a"] = "F"
    assert controller.start().show("policies") == [] and "not used" in controller.log
    controller.stop()
    controller.config["topology"] = kite()["topology"]
    assert labels(Headend(controller.start()).created()) == [VIA_E]


def test_a_state_file_of_version_1_opens(controller):
    with closing(sqlite3.connect(controller.folder / "pce.db")) as database:
        database.executescript("""
            PRAGMA application_id = 1112688964; PRAGMA user_version = 1;
            CREATE TABLE entries (kind TEXT NOT NULL, headend TEXT NOT NULL, name TEXT NOT NULL,
                                  definition TEXT NOT NULL, UNIQUE (kind, name, headend));
            CREATE TABLE links (name TEXT PRIMARY KEY, change TEXT NOT NULL);
            CREATE TABLE bookings (key TEXT PRIMARY KEY, record TEXT NOT NULL) WITHOUT ROWID;
            INSERT INTO entries VALUES ('policy', 'A', 'gold',
                                        '{"name": "gold", "headend": "A", "endpoint": "D"}');
            INSERT INTO links VALUES ('A-B', '{"up": false}');
            INSERT INTO bookings VALUES ('policy "gold" of "A"', '{"digest": 1, "problem": "",
                "suspects": [], "nearest": [], "displaced-by": ["A-B"],
                "limits": [[64, 10, true, true, false], [64, 16, true, true, false]],
                "forward": [{"id": 9, "weight": 1, "labels": [16003, 16004], "backup": false,
                             "backups": null, "opposites": [], "bandwidth": 0,
                             "arcs": [["A-C", "A"], ["C-D", "C"]]}], "reverse": []}');""")
    assert ids(Headend(controller.start()).created()) == {tuple(VIA_C): 9}


def test_a_suspect_link_is_taken_when_the_detour_is_known_to_be_down(controller):
    link(controller, "A-E")["up"] = False
    controller.config["policies"] = [policy(protection="link")]
    pcc = Headend(controller.start())
    pcc.report(pcc.created(), down=[VIA_B])
    assert labels(pcc.updated()) == [VIA_C]
    set_link(controller, "C-D", up=False)
    assert labels(pcc.updated()) == [VIA_B]
