"""Who holds an LSP when a router has several PCEs, and when they come and go."""

import pytest
from harness import pcep, wait_for
from harness.pcep import (INITIATE, REPORT, UPDATE, A, C, D, R, binding, ero, lsp, obj, sr_policy,
                          tlv, u32)
from harness.pcep_computation import NOTIFICATION, bandwidth, metric, notice, objective
from harness.pcep_peer import start_with
from traffic import add_flows, play_flows

OWN = {"name": "own", "color": 100, "endpoint": "192.0.2.4", "delegate": True,
       "paths": [{"labels": [16002]}]}


def sessions(router, pces, **settings):
    start_with(router, *pces, **settings)
    return [pce.session() for pce in pces]


def give_back(session, plsp_id):
    return session.ask(UPDATE, lsp(plsp_id, flags=A), ero())


def test_every_pce_hears_everything_in_its_own_form(headend, pce, standby):
    headend.add("policies", OWN)
    start_with(headend, pce, standby, **{"redelegation-timeout": "20s"})
    second = standby.session(multipath=None)  # first to open, and still second
    first = pce.session()
    assert [each.lsps["own"].flags & D for each in (first, second)] == [D, 0]
    assert [row["state"] for row in headend.show("sessions")] == ["up", "up"]

    own = first.lsps["own"].plsp_id
    paths = pcep.path(1, [16003], 1) + pcep.path(2, [16004], 5)
    assert len(first.update(own, paths, tlvs=[binding(24000)]).eros) == 2
    copy = second.receive(REPORT)
    assert (copy.srp_id, copy.flags & D, [each.labels for each in copy.eros]) == (0, 0, [[16004]])
    first.update(own, paths, tlvs=[binding(24000, remove=True)])
    assert binding(24000, remove=True) in second.receive(REPORT).data
    assert second.update(own, ero(16002)).error == (19, 1)

    made = second.initiate("made", ero(16002), sr_policy(7))
    assert (made.flags & (C | D), first.receive(REPORT).flags & (C | D)) == (C | D, C)
    for refused in (first.update(made.plsp_id, ero(16003)), first.remove(made.plsp_id),
                    first.ask(INITIATE, lsp(made.plsp_id))):
        assert refused.error == (19, 1)
    assert first.initiate("made", ero(16003)).error == (23, 1)
    first.send(INITIATE, first.next_srp(flags=1), lsp(0))  # all of its own, which is none
    first.expect_nothing_more()
    second.remove(made.plsp_id)
    gone = first.receive(REPORT)
    assert (gone.plsp_id, gone.flags & R, gone.srp_id) == (made.plsp_id, R, 0)


def test_a_preferred_pce_gets_configured_lsps_back_but_not_initiated_ones(headend, pce, standby):
    headend.add("policies", OWN)
    headend.config["pcep"] = {"pces": [pce.entry, standby.listen().entry]}
    headend.start()
    wait_for(lambda: headend.show("sessions")[0]["last-error"], "a refusal")
    second = standby.session()
    assert second.lsps["own"].flags & D
    second.initiate("made", ero(16003), sr_policy(7))
    first = pce.listen().session()
    assert {name: each.flags & D for name, each in first.lsps.items()} == {"own": D, "made": 0}
    revoked = second.receive(REPORT)
    assert (revoked.name, revoked.flags & D) == ("own", 0)
    assert second.update(revoked.plsp_id, ero(16003)).error == (19, 1)


def test_a_passive_pce_is_passed_over(headend, pce, standby):
    headend.add("policies", OWN)
    start_with(headend, pce, standby)
    assert not pce.session(stateful=0).lsps["own"].flags & D
    assert standby.session().lsps["own"].flags & D


def test_the_next_pce_adopts_the_orphans(headend, pce, standby):
    headend.add("policies", OWN)
    add_flows(headend, 10, "in")
    first, second = sessions(headend, [pce, standby], **{"redelegation-timeout": "50ms"})
    first.update(first.lsps["own"].plsp_id, ero(16003))
    ids = {name: first.initiate(name, ero(16002), sr_policy(color)).plsp_id
           for color, name in enumerate(["by-update", "by-id", "by-name"], 1)}
    assert not any(second.receive(REPORT).flags & D for _ in range(4))
    first.close()
    adopted = [second.receive(REPORT) for _ in range(4)]
    assert {each.name for each in adopted if each.flags & D} == {"own", *ids}
    assert set(play_flows(headend, "in", 10)) == {(16003,)}

    assert second.update(ids["by-update"], ero(16004)).eros[0].labels == [16004]
    assert second.ask(INITIATE, lsp(ids["by-id"])).flags & D
    assert second.initiate_tree("by-name", None, "232.1.1.1", pcep.FIGURE_6).error == (23, 1)
    assert second.initiate("by-name", ero(16004), sr_policy(3)).plsp_id == ids["by-name"]
    assert {second.initiate(name, ero(16003)).error for name in ids} == {(23, 1)}
    assert second.ask(INITIATE, lsp(ids["by-id"])).error == (19, 8)


def test_a_pce_that_returns_in_time_keeps_its_delegations(headend, pce, standby):
    first, second = sessions(headend, [standby, pce], **{"redelegation-timeout": "20s"})
    made = second.initiate("made", ero(16002)).plsp_id
    first.receive(REPORT)
    second.close()
    wait_for(lambda: headend.show("sessions")[1]["state"] != "up", "the session to end")
    assert first.ask(INITIATE, lsp(made)).error == (19, 1)
    assert pce.session().lsps["made"].flags & D
    first.expect_nothing_more()


@pytest.mark.parametrize("initiated", [False, True])
def test_a_returned_lsp_moves_on_and_does_not_bounce_back(headend, pce, standby, initiated):
    headend.config["policies"] = [] if initiated else [OWN]
    first, second = sessions(headend, [pce, standby])
    if initiated:
        first.initiate("own", ero(16002))
        second.receive(REPORT)
    assert not give_back(first, 1).flags & D
    assert second.receive(REPORT).flags & D
    returned = give_back(second, 1)
    assert (returned.flags & D, returned.eros[0].labels) == (0, [16002])
    for session in (first, second):
        assert session.update(1, ero(16003)).error == (19, 1)
    if initiated:
        assert first.ask(INITIATE, lsp(1)).flags & D
    else:
        first.close()
        assert pce.session().lsps["own"].flags & D


def test_losing_every_pce_disturbs_nothing_before_the_state_timeout(headend, pce, standby):
    headend.add("policies", OWN)
    add_flows(headend, 10, "before", "after")
    first, second = sessions(headend, [pce, standby],
                             **{"redelegation-timeout": "0ms", "state-timeout": "2s"})
    first.update(first.lsps["own"].plsp_id, ero(16003))
    second.receive(REPORT)
    second.initiate("made", ero(16004), sr_policy(7))
    first.close()
    second.close()
    wait_for(lambda: "up" not in [row["state"] for row in headend.show("sessions")], "the loss")
    assert set(play_flows(headend, "before", 10)) == {(16003,)}
    wait_for(lambda: [(row["name"], row["paths"][0]["labels"]) for row in headend.show("policies")]
             == [("own", [16002])], "the time-out")
    assert set(play_flows(headend, "after", 10)) == {(16002,)}


def test_the_operator_revokes_and_delegates_again(headend, pce):
    headend.add("policies", OWN)
    session = pce.serve(headend)
    session.initiate("made", ero(16002))
    assert headend.braidctl("revoke", "own").returncode == 0
    assert not session.receive(REPORT).flags & D
    assert session.update(1, ero(16003)).error == (19, 1)
    assert headend.braidctl("delegate", "own").returncode == 0
    assert session.receive(REPORT).flags & D
    for name in ("made", "unknown"):
        refused = headend.braidctl("revoke", name)
        assert refused.returncode != 0 and name in refused.stderr
    session.expect_nothing_more()


def test_a_delegation_carries_the_constraints(headend, pce):
    headend.add("policies", {**OWN, "bandwidth": "80G", "metric": "te", "max-metric": 30,
                             "objective": "load"})
    assert pce.serve(headend).lsps["own"].data.endswith(
        objective(2) + bandwidth(80e9) + metric(2) + metric(2, 30))


def test_both_halves_of_a_pair_are_delegated_and_returned_together(headend, pce, standby):
    for name, reverse in (("there", False), ("back", True)):
        headend.add("policies", {
            "name": name, "endpoint": "192.0.2.4", "setup": "rsvp-te", "delegate": not reverse,
            "association": {"type": "single-sided", "id": 7, "reverse": reverse},
            "paths": [{"labels": [16002]}]})
    start_with(headend, pce, standby)
    first, second = (each.session(msd=None, bier=None) for each in (pce, standby))
    assert [each.flags & D for each in first.lsps.values()] == [D, D]
    first.ask(UPDATE, lsp(1, flags=A), ero(), setup=0)
    other_half = first.receive(REPORT)
    assert (other_half.name, other_half.flags & D) == ("back", 0)
    assert [second.receive(REPORT).flags & D for _ in range(2)] == [D, D]


def test_a_pce_that_lists_no_setup_type_is_told_of_sr_paths(headend, pce):
    headend.add("policies", OWN)
    start_with(headend, pce)
    session = pce.accept()
    session.send(pcep.OPEN, obj(1, bytes([0x20, 30, 120, 1]) + tlv(16, u32(5)) + tlv(60, u32(3))))
    session.receive(pcep.OPEN)
    session.send(pcep.KEEPALIVE)
    assert session.synchronize()["own"].flags & D


def test_a_pce_out_of_resources_is_named_as_such(headend, pce):
    session = pce.serve(headend)
    session.send(NOTIFICATION, notice(4, 1))
    session.expect_nothing_more()
    session.close()
    error = wait_for(lambda: headend.show("sessions")[0]["last-error"], "the session to end")
    assert "resource limit" in error


def test_an_empty_update_acknowledges_a_delegation_until_the_pce_has_set_a_path(headend, pce):
    headend.add("policies", OWN)
    session = pce.serve(headend)
    own = session.lsps["own"].plsp_id
    assert session.update(own, ero()).eros[0].labels == [16002]
    session.update(own, ero(16003))
    assert session.update(own, ero()).state == pcep.DOWN
