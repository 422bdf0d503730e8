"""Colors in every form, segments of every kind, explicit null and flowspecs."""

from collections import Counter

import pytest
from harness import packets, pcep, shared_data, wait_for
from harness.pcep import (ACTIVE, INITIATE, REPORT, UP, UPDATE, end_points, ero, lsp, obj,
                          sr_policy, tlv, u32)
from harness.pcep_lsps import accept, answer, cisco_color, flowspec, objects, segment, serve
from traffic import add_flows, flows, play_flows

GOLD = {"name": "gold", "color": 100, "endpoint": "192.0.2.4", "preference": 200,
        "binding-sid": 24100, "paths": [{"labels": [16002]}]}


def stacks_sent(router, port):
    return {name: [packets.split_labels(frame)[0] for frame in frames]
            for name, frames in router.play(port).sent.items()}


def association_type(report):
    return [pcep.number(each[8:10]) for each in objects(report, 40)]


@pytest.mark.parametrize("form, types, vendor", [
    ("rfc", [6], []), ("assoc20", [], [cisco_color(100)]), ("assocffe1", [65505], [])])
def test_polas_messages_in_each_form(headend, pce, form, types, vendor):
    def captured(number):
        return [each.read_bytes() for each in shared_data("pcep").glob(f"*/pola-{form}-{number}-*")]

    headend.config["routes"][0]["policy"]["endpoint"] = "192.0.2.2"
    add_flows(headend, 10, "first", "second")
    session = serve(pce, headend, open_message=captured(1)[0])
    session.socket.sendall(captured(3)[0])
    report = session.receive(REPORT)
    assert (report.state, association_type(report), objects(report, 34)) == (ACTIVE, types, vendor)
    assert 45 not in report.classes
    assert headend.named("policies", "pol1")["color"] == 100
    assert set(play_flows(headend, "first", 10)) == {(16002, 16003)}

    # One capture goes on with a PCUpd, and one with a second PCInitiate of the same name.
    for second in captured(4):
        session.socket.sendall(second)
        updated = second[1] == UPDATE
        assert session.receive().error == (None if updated else (23, 1))
        assert set(play_flows(headend, "second", 10)) == {(16004,) if updated else (16002, 16003)}


@pytest.mark.parametrize("form, types, vendor", [
    ("rfc", [6], []), ("cisco", [], [cisco_color(100, 200)]), ("juniper", [65505], [])])
def test_the_configured_color_form(headend, pce, form, types, vendor):
    headend.add("policies", GOLD)
    report = serve(pce, headend, {"color-form": form}, associations=(), stateful=5).lsps["gold"]
    assert (association_type(report), objects(report, 34)) == (types, vendor)
    if form == "juniper":
        assert tlv(65507, u32(100) + bytes([192, 0, 2, 4])) in report.bodies[40]
        assert tlv(65509, u32(200)) in report.bodies[40]


def test_a_pce_that_advertised_nothing_is_answered_in_its_own_form(headend, pce):
    session = serve(pce, headend, associations=(), stateful=5)
    binding = tlv(65505, b"\0\0" + u32(24100 << 12))
    report = session.initiate("gold", end_points("192.0.2.4"), ero(16002), cisco_color(100, 7),
                              tlvs=[binding])
    assert objects(report, 34) == [cisco_color(100, 7)]
    session.update(report.plsp_id, ero(16002), cisco_color(100, 8))
    gold = headend.named("policies", "gold")
    assert (gold["color"], gold["preference"], gold["binding-sid"]) == (100, 8, 24100)


def test_the_first_id_that_a_pce_signals_is_adopted(headend, pce):
    session = serve(pce, headend)
    gold = session.initiate("gold", end_points("192.0.2.4"), ero(16002), tlvs=[tlv(67, u32(100))])
    named = sr_policy(preference=100, discriminator=77)
    assert objects(session.update(gold.plsp_id, named, ero(16002)), 40) == [named]
    assert session.update(gold.plsp_id, sr_policy(discriminator=78), ero(16002)).error == (26, 21)


def test_candidates_with_an_id_of_zeros_do_not_collide(headend, pce):
    session = serve(pce, headend)
    for name, preference, state in (("one", 200, ACTIVE), ("two", 100, UP)):
        blank = sr_policy(100, "192.0.2.4", preference, 0, origin=0, originator="0.0.0.0")
        assert session.initiate(name, ero(16002), blank).state == state


def test_a_pce_cannot_pose_as_the_file(headend, pce):
    headend.add("policies", {**GOLD, "delegate": True})
    session = serve(pce, headend)
    posing = sr_policy(100, "192.0.2.4", 200, 99, origin=30, originator="0.0.0.0")
    report = session.initiate("rival", ero(16003), posing)
    assert report.state == UP
    assert objects(report, 40) == [sr_policy(100, "192.0.2.4", 200, 99, originator="0.0.0.0")]
    assert session.update(report.plsp_id, posing, ero(16004)).state == UP
    gold = session.lsps["gold"]
    assert session.update(gold.plsp_id, *objects(gold, 40), ero(16004)).state == ACTIVE


def test_switching_between_candidates_loses_nothing(headend, pce):
    headend.add_input("in", [packets.ip_frame(packet) for packet in flows(64)])
    headend.config["ports"][-1]["device"] += ",infinite_rx=1"
    for port in headend.config["ports"][:3]:
        port["device"] = f"net_null_{port['name']},no-rx=1"
    session = serve(pce, headend)
    session.initiate("low", ero(16002), sr_policy())
    headend.set_port("in", True)

    def wait_traffic(port):
        sent = headend.named("ports", port)["tx-packets"]
        wait_for(lambda: headend.named("ports", port)["tx-packets"] > sent, f"traffic on {port}")

    for _ in range(10):
        wait_traffic("b")
        high = answer(session, INITIATE, lsp(0, "high"), ero(16003),
                      sr_policy(preference=200, discriminator=2))
        wait_traffic("c")
        answer(session, INITIATE, lsp(high.plsp_id), flags=1)
    assert +Counter(headend.show("counters")["drops"]) == {}


def test_segments_by_index_and_by_address_are_reported_as_they_came(headend, pce):
    headend.config["srgb"] = {"first": 16000, "last": 16999}
    headend.config["neighbors"][1]["address"] = "10.0.2.2"
    headend.config["ports"][1]["addresses"] = ["10.0.2.1/24"]
    routes = [(segment(index=2) + segment(index=999), (16002, 16999)),
              (segment(1, "192.0.2.4", label=16004, loose=True) + segment(label=7), (16004, 7)),
              (segment(1, "10.0.2.2"), None),
              (segment(1, "192.0.2.1") + segment(3, "10.0.2.1", "10.0.2.2"), None)]
    add_flows(headend, 1, *(f"in{number}" for number in range(len(routes))))
    session = serve(pce, headend)
    plsp_id = session.initiate("gold", ero(), sr_policy()).plsp_id
    for number, (route, stack) in enumerate(routes):
        report = session.update(plsp_id, obj(7, route))
        assert (report.state, report.eros[0].route) == (ACTIVE, route)
        assert report.rros[0].route == b"\x24" + route[1:]  # an RRO has no L flag
        if stack:
            assert play_flows(headend, f"in{number}", 1) == [stack]
        else:
            assert headend.play(f"in{number}").sent == {
                "c": [packets.ip_frame(packets.with_ttl(flows(1)[0], 63), headend.macs("c"))]}


def test_explicit_null(headend, pce):
    headend.add("routes", {"prefix": "2001:db8:d::/48",
                           "policy": {"color": 100, "endpoint": "192.0.2.4"}})
    expected = {0: [[], [2]], 1: [[0], []], 2: [[], [2]], 3: [[0], [2]], 4: [[], []]}
    for value in expected:
        headend.add_input(f"in{value}", [packets.ip_frame(packets.ip(address))
                                         for address in ("203.0.113.7", "2001:db8:d::7")])
    session = serve(pce, headend)
    plsp_id = session.initiate("gold", ero(16002), sr_policy()).plsp_id
    for value, bottoms in expected.items():
        report = session.update(plsp_id, ero(16002), tlvs=[tlv(69, u32(value << 24))][:value])
        assert report.lsp_tlvs.get(69, bytes(4)) == u32(value << 24)
        assert sorted(stacks_sent(headend, f"in{value}")["b"]) == sorted(
            [16002, *bottom] for bottom in bottoms)
    session.close()
    assert 69 not in accept(pce, policy_flags=0).lsps["gold"].lsp_tlvs


def test_a_flowspec_is_added_changed_synchronized_and_removed(headend, pce):
    headend.add("routes", {"prefix": "0.0.0.0/0", "via": ["d"]}, {"prefix": "::/0", "via": ["d"]})
    targets = ("10.1.0.1", "10.2.0.1", "2001:db8:d::1")
    for port in ("added", "changed", "removed"):
        headend.add_input(port, [packets.ip_frame(packets.ip(address)) for address in targets])

    def steered(port):
        frames = headend.play(port).sent.get("b", [])
        return {address for address in targets for frame in frames if pcep.packed(address) in frame}

    session = serve(pce, headend)
    assert 51 in session.peer_open.open_tlvs
    v4, v6 = flowspec(1, "10.1.0.0/16"), flowspec(2, "2001:db8:d::/48", flags=2)
    report = session.initiate("gold", ero(16002), v4, v6)
    assert objects(report, 43) == [v4, v6]
    assert steered("added") == {"10.1.0.1", "2001:db8:d::1"}

    v4 = flowspec(1, "10.2.0.0/15")
    assert objects(session.update(report.plsp_id, ero(16002), v4), 43) == [v4, v6]
    assert steered("changed") == {"10.2.0.1", "2001:db8:d::1"}

    session.close()
    session = accept(pce, flowspec=False)
    assert objects(session.lsps["gold"], 43) == []
    session.close()
    session = accept(pce)
    assert objects(session.lsps["gold"], 43) == [v4, v6]
    removal = flowspec(1, flags=1)
    assert objects(session.update(report.plsp_id, ero(16002), removal), 43) == [v6, removal]
    assert steered("removed") == {"2001:db8:d::1"}
