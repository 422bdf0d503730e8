"""Composite and reverse paths, revision -03, and the path limit of one LSP."""

import pytest
from harness import pcep, wait_for
from harness.pcep import (ACTIVE, DOWN, INITIATE, REPORT, UPDATE, B, W, end_points, ero, lsp, path,
                          sr_policy, tlv, u32)
from harness.pcep_lsps import (LINK, NODE, OPPOSITE, REVERSE_PATH, SR_PAIR, answer, constituent,
                               group, intended, objects, opposite, serve)
from pytest import approx
from traffic import add_flows, play_flows, share

H1, E1 = "192.0.2.1", "192.0.2.4"


def forward(path_id, labels, *opposites):
    return path(path_id, labels, 1, tlvs=b"".join(map(opposite, opposites)))


def reverse(path_id, labels, *opposites):
    return path(path_id, labels, flags=REVERSE_PATH, tlvs=b"".join(map(opposite, opposites)))


def create(session, name, *request):
    report = answer(session, INITIATE, lsp(0, name), *request)
    assert report.kind == REPORT, report
    return report


def test_example_7_3_a_composite_follows_its_constituents(headend, pce):
    add_flows(headend, 4000, "both", "changed")
    add_flows(headend, 100, "one", "failed", "gone")
    session = serve(pce, headend)
    colors = constituent(1, 1, 3) + constituent(2, 2, 1)
    composite = create(session, "POL100", end_points(E1), colors,
                       sr_policy(100, E1, 200, origin=20, asn=100, originator="1.1.1.1"))
    assert (composite.state, intended(composite)) == (DOWN, colors)

    first = create(session, "POL1", path(1, [16002, 11], 2), path(2, [16002, 12], 1), sr_policy(1))
    report = session.receive(REPORT)
    assert (report.name, report.state) == ("POL100", ACTIVE)
    assert [each.state for each in report.eros] == [ACTIVE, DOWN]
    assert set(play_flows(headend, "one", 100)) == {(16002, 11), (16002, 12)}

    second = create(session, "POL2", ero(16003, 21), sr_policy(2))
    stacks = play_flows(headend, "both", 4000)
    assert [share(stacks, 16002, 11), share(stacks, 16002, 12), share(stacks, 16003, 21)] == approx(
        [3 / 4 * 2 / 3, 3 / 4 * 1 / 3, 1 / 4], abs=0.03)

    answer(session, UPDATE, lsp(second.plsp_id), path(1, [16003, 21], 1), path(2, [16004, 22], 1))
    stacks = play_flows(headend, "changed", 4000)
    assert [share(stacks, 16003, 21), share(stacks, 16004, 22)] == approx([1 / 8] * 2, abs=0.03)

    headend.set_port("b", False)
    assert set(play_flows(headend, "failed", 100)) == {(16003, 21), (16004, 22)}
    headend.set_port("b", True)
    wait_for(lambda: headend.named("policies", "POL1")["up"], "the first constituent")
    answer(session, INITIATE, lsp(second.plsp_id), flags=1)
    assert set(play_flows(headend, "gone", 100)) == {(16002, 11), (16002, 12)}
    answer(session, INITIATE, lsp(first.plsp_id), flags=1)
    assert not headend.named("policies", "POL100")["up"]


def test_only_the_first_color_and_the_first_capability_count(headend, pce):
    opening = pcep.open_object(multipath=(0, W | 0x10))
    opening = pcep.message(pcep.OPEN, pcep.obj(1, opening[4:] + tlv(60, u32(0))))
    session = serve(pce, headend, open_message=opening)
    report = create(session, "gold", path(1, [], 5, tlvs=tlv(67, u32(1)) + tlv(67, u32(2))),
                    sr_policy())
    assert intended(report) == constituent(1, 1, 5)


@pytest.mark.parametrize("settings, expected", [({}, ero()),
                                                ({"composite": True}, constituent(1, 7, 1))],
                         ids=["unread", "configured"])
def test_a_composite_goes_only_to_a_pce_that_reads_it(headend, pce, settings, expected):
    headend.add("policies", {"name": "mix", "color": 100, "endpoint": E1, "paths": [{"color": 7}]})
    assert intended(serve(pce, headend, settings, multipath=W | B).lsps["mix"]) == expected


# M1 to M8 are labels 1001 to 1008. Both routers' first hops are labels of the fixture.
EXAMPLE_7_4 = {
    H1: [forward(1, [16002, 1002], 3) + forward(2, [16003, 1004], 4)
         + reverse(3, [16002, 1001], 1) + reverse(4, [16004, 1003], 2),
         forward(1, [16004, 1006], 3) + forward(2, [16004, 1008], 0)
         + reverse(3, [16003, 1005], 1)],
    E1: [forward(1, [16002, 1001], 3) + forward(2, [16004, 1003], 4)
         + reverse(3, [16002, 1002], 1) + reverse(4, [16003, 1004], 2),
         forward(1, [16003, 1005], 3) + reverse(2, [16004, 1008], 0)
         + reverse(3, [16004, 1006], 1)]}


@pytest.mark.parametrize("here, there, carried", [
    (H1, E1, {(16002, 1002), (16003, 1004)}), (E1, H1, {(16002, 1001), (16004, 1003)}),
], ids=["POL1", "POL2"])
def test_example_7_4_reverse_paths_are_reported_and_carry_nothing(headend, pce, here, there,
                                                                  carried):
    headend.config["router-id"] = here
    headend.config["routes"][0]["policy"]["endpoint"] = there
    add_flows(headend, 200, "in")
    session = serve(pce, headend)
    for number, paths in enumerate(EXAMPLE_7_4[here], 1):
        pair = group(SR_PAIR, number, 0)
        report = create(session, f"CP{number}", end_points(there, here), paths, pair,
                        sr_policy(100, there, 300 - 100 * number, number))
        assert intended(report) == paths
        assert pair in objects(report, 40)
        assert report.rros and all(each.id is not None for each in report.rros)
    assert set(play_flows(headend, "in", 200)) == carried


def test_opposites_are_many_to_many_and_may_be_one_way(headend, pce):
    paths = (path(1, [16002], 1, tlvs=opposite(3, NODE | LINK) + opposite(4, NODE))
             + forward(2, [16003], 3) + reverse(3, [31], 1, 2) + reverse(4, [41]))
    session = serve(pce, headend)
    report = create(session, "gold", paths, sr_policy())
    assert intended(report) == paths
    longer = path(1, [16002], 1, tlvs=tlv(63, u32(0, 3, 0, 0))) + reverse(3, [31])
    assert intended(session.update(report.plsp_id, longer)) == (
        forward(1, [16002], 3) + reverse(3, [31]))


def test_reverse_paths_neither_count_nor_go_to_a_pce_without_the_flag(headend, pce):
    paths = [forward(i, [16002, 100 + i], 100 + i) for i in range(1, 65)]
    back = [reverse(100 + i, [200 + i], i) for i in range(1, 65)]
    report = create(serve(pce, headend, multipath=W | B), "gold", *paths, *back, sr_policy())
    assert intended(report) == b"".join(forward(i, [16002, 100 + i]) for i in range(1, 65))


def test_a_report_that_would_outgrow_a_message_loses_its_rros(headend, pce):
    ids = range(1, 57)
    paths = b"".join([forward(i, [16002], *(100 + j for j in ids)) for i in ids]
                     + [reverse(100 + i, [200 + i]) for i in ids])
    report = create(serve(pce, headend), "gold", paths, sr_policy())
    assert (report.state, intended(report), report.rros) == (ACTIVE, paths, [])


def test_revision_03(headend, pce):
    add_flows(headend, 300, "before", "during")
    session = serve(pce, headend, {"multipath-draft": 3}, multipath=W | B | OPPOSITE)
    assert session.initiate("x", path(1, [16002]), path(2, [16004], backup=True)).error == (252, 1)
    # Here R is the TLV's 0x1, N its 0x2 and L its 0x4.
    paths = (path(1, [16002], 1, tlvs=opposite(4, 0x6)) + path(2, [16003], 1, [3])
             + path(3, [16004], 1, backup=True) + path(4, [41], tlvs=opposite(1, 0x7)))
    report = session.initiate("gold", paths, sr_policy(), tlvs=[tlv(60, u32(1 << 16))])
    assert intended(report) == paths
    assert set(play_flows(headend, "before", 300)) == {(16002,), (16003,)}
    headend.set_port("b", False)
    assert set(play_flows(headend, "during", 300)) == {(16003,)}


def test_revision_03_is_told_of_implied_backups(headend, pce):
    headend.add("policies", {"name": "gold", "paths": [
        {"labels": [16002]}, {"labels": [16003], "backup": True},
        {"labels": [5], "reverse": True}]})
    assert intended(serve(pce, headend, {"multipath-draft": 3}).lsps["gold"]) == (
        path(1, [16002], 1, [2]) + path(2, [16003], 1, backup=True)
        + path(3, [5], tlvs=opposite(0, 0x1)))


def test_an_lsps_own_path_limit(headend, pce):
    headend.add("policies", {"name": "gold", "delegate": True, "max-paths": 2,
                             "paths": [{"labels": [16002]}]})
    session = serve(pce, headend)
    gold = session.lsps["gold"]
    assert gold.lsp_tlvs[60] == u32(2 << 16 | 0x17)
    kept = session.update(gold.plsp_id, *(path(i, [16003]) for i in (1, 2, 3)))
    assert (kept.lsp_tlvs[20], intended(kept)) == (u32(4), intended(gold))
    paths = forward(7, [16003]) + forward(8, [16004]) + reverse(9, [91])
    assert intended(session.update(gold.plsp_id, paths)) == paths


@pytest.mark.parametrize("paths, survivors", [
    (path(1, [16002]) + path(2, [16003]) + path(3, [16004], backup=True), {(16004,)}),
    (path(1, [16002], backups=[]) + path(2, [16003]) + path(3, [16004], backup=True), {(16003,)}),
    (path(1, [16002], backups=[3]) + path(2, [16003]) + path(3, [16004]), {(16004,)}),
    (path(1, [16002], backups=[2, 3]) + path(2, [16003], backup=True)
     + path(3, [16004], backup=True), {(16003,), (16004,)}),
], ids=["no TLV", "empty list", "another primary", "two backups"])
def test_only_a_failed_paths_share_moves(headend, pce, paths, survivors):
    add_flows(headend, 300, "before", "after")
    create(serve(pce, headend), "gold", paths, sr_policy())
    before = play_flows(headend, "before", 300)
    headend.set_port("b", False)
    moves = set(zip(before, play_flows(headend, "after", 300)))
    assert {move for move in moves if move[0] != move[1]} == {((16002,), to) for to in survivors}


def test_a_path_without_a_weight_has_weight_1(headend, pce):
    add_flows(headend, 2000, "in")
    create(serve(pce, headend), "gold", path(1, [16002]), path(2, [16003], 3), sr_policy())
    assert share(play_flows(headend, "in", 2000), 16002) == approx(0.25, abs=0.04)
