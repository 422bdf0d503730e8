"""SR policies that a PCE puts on a real router, and the packets that follow them."""

import pytest
from harness import packets, pcep
from harness.pcep import (ACTIVE, DOWN, INITIATE, REPORT, UP, A, B, C, D, R, W, binding,
                          end_points, ero, lsp, path, sr_policy, tlv, u32)
from pytest import approx
from traffic import add_flows, flows, play_flows, share

EXAMPLE_7_2 = [path(1, [16002, 1], backups=[3]), path(2, [16003, 2], backups=[3]),
               path(3, [16004, 4], backup=True)]


def states(report):
    return {each.id: each.state for each in report.eros}


def test_example_7_1_two_candidates_with_weighted_lists(headend, pce):
    add_flows(headend, 4000, "first", "second")
    session = pce.serve(headend)
    names = tlv(56, b"POL1")
    cp1 = sr_policy(100, "192.0.2.4", 200, 1, origin=20, asn=100, originator="1.1.1.1", tlvs=names)
    cp2 = sr_policy(100, "192.0.2.4", 100, 2, origin=20, asn=100, originator="2.2.2.2", tlvs=names)
    one = session.initiate("CP1", end_points("192.0.2.4"), path(1, [16002, 11, 12], 3),
                           path(2, [16003, 21], 1), cp1)
    two = session.initiate("CP2", end_points("192.0.2.4"), path(1, [16003, 31], 1),
                           path(2, [16004, 41], 4), cp2)

    assert one.classes == [33, 32, 40, 45, 7, 45, 7, 45, 8, 45, 8]
    assert (one.flags, one.state, two.state) == (C | D | A, ACTIVE, UP)
    assert one.bodies[40] == cp1[4:] and two.bodies[40] == cp2[4:]
    assert one.lsp_tlvs[18][:4] + one.lsp_tlvs[18][12:] == bytes([192, 0, 2, 1, 192, 0, 2, 4])
    assert [(each.id, each.weight, each.labels) for each in one.eros] == [
        (1, 3, [16002, 11, 12]), (2, 1, [16003, 21])]
    assert one.rros == one.eros
    stacks = play_flows(headend, "first", 4000)
    assert set(stacks) == {(16002, 11, 12), (16003, 21)}
    assert share(stacks, 16002, 11, 12) == approx(0.75, abs=0.03)

    removed = session.remove(one.plsp_id)
    assert (removed.plsp_id, removed.flags & R, removed.srp_flags) == (one.plsp_id, R, 1)
    promoted = session.receive(REPORT)
    assert (promoted.plsp_id, promoted.srp_id, promoted.state) == (two.plsp_id, 0, ACTIVE)
    stacks = play_flows(headend, "second", 4000)
    assert set(stacks) == {(16003, 31), (16004, 41)}
    assert share(stacks, 16004, 41) == approx(0.8, abs=0.03)


def test_example_7_2_failure_and_return(headend, pce):
    add_flows(headend, 1000, "before", "during", "after")
    session = pce.serve(headend)
    report = session.initiate("gold", *EXAMPLE_7_2, sr_policy())
    assert [(each.backup, each.backups) for each in report.eros] == [
        (False, [3]), (False, [3]), (True, [])]
    assert states(report) == {1: ACTIVE, 2: ACTIVE, 3: UP}
    before = play_flows(headend, "before", 1000)
    assert set(before) == {(16002, 1), (16003, 2)}

    headend.set_port("b", False)
    report = session.receive(REPORT)
    assert (report.srp_id, report.state) == (0, ACTIVE)
    assert states(report) == {1: DOWN, 2: ACTIVE, 3: ACTIVE}
    assert [each.id for each in report.rros] == [2, 3]
    assert play_flows(headend, "during", 1000) == [
        (16004, 4) if stack == (16002, 1) else stack for stack in before]

    headend.set_port("b", True)
    while states(session.receive(REPORT)) != {1: ACTIVE, 2: ACTIVE, 3: UP}:
        pass
    assert play_flows(headend, "after", 1000) == before


def test_an_lsp_with_no_path_left_is_reported_down(headend, pce):
    session = pce.serve(headend)
    assert session.initiate("gold", ero(16002), sr_policy()).state == ACTIVE
    assert session.initiate("unresolved", ero(999)).state == DOWN
    headend.set_port("b", False)
    report = session.receive(REPORT)
    assert (report.name, report.state, report.rros) == ("gold", DOWN, [])
    assert 20 in report.lsp_tlvs


def test_updates_move_the_least_share_of_flows(headend, pce):
    steps = [{1: 1, 2: 1, 3: 1}, {1: 2, 2: 1, 3: 1}, {3: 1, 1: 2, 2: 1, 4: 4}, {3: 1, 4: 4, 2: 1}]
    add_flows(headend, 4000, *(f"in{number}" for number in range(len(steps))))
    session = pce.serve(headend)
    plsp_id = session.initiate("gold", ero(), sr_policy()).plsp_id
    stacks, shares = None, None
    for number, weights in enumerate(steps):
        paths = [path(i, [16002, 100 + i], weight) for i, weight in weights.items()]
        assert session.update(plsp_id, *paths).state == ACTIVE
        old_stacks, stacks = stacks, play_flows(headend, f"in{number}", 4000)
        old_shares, shares = shares, {i: weights[i] / sum(weights.values()) for i in weights}
        for i in weights:
            assert share(stacks, 16002, 100 + i) == approx(shares[i], abs=0.03)
        if old_stacks:
            necessary = sum(max(0, shares[i] - old_shares.get(i, 0)) for i in shares)
            moved = sum(old != new for old, new in zip(old_stacks, stacks)) / 4000
            assert moved == approx(necessary, abs=0.03)


def test_the_largest_lsp(headend, pce):
    session = pce.serve(headend)
    paths = [path(i, [16002] + [1000 + i] * 15, 2**32 - 1, [j for j in range(1, 65) if j != i])
             for i in range(1, 65)]
    names = tlv(56, b"p" * 2048) + tlv(58, b"c" * 2048)
    report = session.initiate("n" * 2048, *paths, sr_policy(tlvs=names))
    assert (report.state, len(report.eros), len(report.rros)) == (ACTIVE, 64, 64)


def test_weight_0_carries_nothing_and_is_down(headend, pce):
    add_flows(headend, 200, "in")
    report = pce.serve(headend).initiate("gold", path(0, [16002], 0), path(0, [16003]), sr_policy())
    assert [each.state for each in report.eros] == [DOWN, ACTIVE]
    assert set(play_flows(headend, "in", 200)) == {(16003,)}


def test_color_tlv_and_names_steer_too(headend, pce):
    headend.add("routes", {"prefix": "203.0.113.0/25", "policy": {"name": "plain"}, "via": ["d"]})
    headend.add_input("in", [packets.ip_frame(packets.ipv4(f"203.0.113.{n}")) for n in (1, 200)])
    session = pce.serve(headend, sr_policy=False)
    report = session.initiate("colored", end_points("192.0.2.4"), ero(16002),
                              tlvs=[tlv(67, u32(100))])
    assert report.lsp_tlvs[67] == u32(100) and 40 not in report.classes
    assert 67 not in session.initiate("plain", ero(16003)).lsp_tlvs
    sent = headend.play("in").sent
    assert {port: [frame[37] for frame in sent[port]] for port in sent} == {"b": [200], "c": [1]}


def test_the_association_overrides_the_color_tlv(headend, pce):
    pce.serve(headend).initiate("gold", ero(16002), sr_policy(), tlvs=[tlv(67, u32(7))])
    assert headend.named("policies", "gold")["color"] == 100


def test_binding_sid(headend, pce):
    headend.add_input("in", [packets.mpls_frame([label], flows(1)[0]) for label in (24100, 24101)])
    session = pce.serve(headend)
    report = session.initiate("gold", ero(16002), sr_policy(), tlvs=[binding(24100)])
    assert binding(24100) in report.data
    assert binding(24100) in session.update(report.plsp_id, ero(16003)).data
    moved = session.update(report.plsp_id, ero(16004, 9),
                           tlvs=[binding(24100, True), binding(24101)])
    assert binding(24100, True) + binding(24101) in moved.data
    outcome = headend.play("in")
    assert outcome.drops == {"unknown-label": 1}
    assert [packets.split_labels(frame)[0] for frame in outcome.sent["d"]] == [[16004, 9]]


def test_plsp_id_0_removes_all_that_the_pce_made(headend, pce):
    headend.add("policies", {"name": "own", "color": 7, "endpoint": "192.0.2.4", "delegate": True,
                             "paths": [{"labels": [16002]}]})
    session = pce.serve(headend)
    made = {session.initiate(name, ero(16002)).plsp_id for name in "xyz"}
    session.send(INITIATE, pcep.srp(77, flags=1), lsp(0))
    reports = [session.receive(REPORT) for _ in made]
    assert {(each.plsp_id, each.srp_id, each.flags & R) for each in reports} == {
        (plsp_id, 77, R) for plsp_id in made}
    assert [row["name"] for row in headend.show("policies")] == ["own"]


CONFIGURED = {"name": "gold", "color": 100, "endpoint": "192.0.2.4", "paths": [
    {"id": 1, "weight": 1, "labels": [16002], "backups": [3]},
    {"id": 2, "weight": 3, "labels": [16003]},
    {"id": 3, "weight": 9, "labels": [16004], "backup": True}]}


@pytest.mark.parametrize("multipath, expected", [
    ((0, W | B), [(1, 1, [3]), (2, 3, None), (3, 9, [])]),
    ((0, W), [(1, 1, None), (2, 3, None)]),
    ((0, 0), [(1, None, None), (2, None, None)]),
    (None, [(None, None, None)]),
])
def test_reports_hold_only_what_the_pce_advertised(headend, pce, multipath, expected):
    headend.add("policies", CONFIGURED)
    report = pce.serve(headend, multipath=multipath).lsps["gold"]
    assert [(each.id, each.weight, each.backups) for each in report.eros] == expected
    assert report.flags & (C | D) == 0


def test_the_one_ero_is_the_heaviest_primary_that_is_up(headend, pce):
    headend.add("policies", CONFIGURED)
    session = pce.serve(headend, multipath=None)
    assert session.lsps["gold"].eros[0].labels == [16003]
    headend.set_port("c", False)
    assert [each.labels for each in session.receive(REPORT).eros] == [[16002]]


def test_a_delegated_policy_takes_updates_until_it_is_returned(headend, pce):
    headend.add("policies", {**CONFIGURED, "delegate": True})
    add_flows(headend, 50, "in")
    session = pce.serve(headend)
    gold = session.lsps["gold"]
    assert gold.flags & (C | D) == D
    assert session.update(gold.plsp_id, ero(16004, 5)).bodies[40] == gold.bodies[40]
    assert set(play_flows(headend, "in", 50)) == {(16004, 5)}
    assert not session.ask(pcep.UPDATE, lsp(gold.plsp_id, flags=0), ero()).flags & D
    assert session.update(gold.plsp_id, ero(16002)).error == (19, 1)
