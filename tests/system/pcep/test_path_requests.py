"""A router asks PCEs for the paths of its configured policies."""

import pytest
from harness import pcep, shared_data, wait_for
from harness.pcep import DOWN, ERROR, REPLY, REPORT, REQUEST, D, ero, obj, packed, path, u32
from harness.pcep_computation import (BIDIRECTIONAL, NOTIFICATION, answer, bandwidth, metric,
                                      no_path, notice, objective, request_id, rp, take_request)
from harness.pcep_peer import start_with
from traffic import add_flows, play_flows, share

GOLD = {"name": "gold", "color": 100, "endpoint": "192.0.2.4", "request": True}
WITH_PATH = {**GOLD, "paths": [{"labels": [16002]}]}
STATELESS = {"stateful": None, "sr_policy": False}


def start(router, policy, *pces, **settings):
    router.add("policies", policy)
    start_with(router, *pces, **settings)


def stateless(*pces):
    return [pce.accept().open(**STATELESS) for pce in pces]


def wait_for_paths(router, *stacks):
    wait_for(lambda: [each["labels"] for each in router.named("policies", "gold")["paths"]]
             == list(stacks), f"the paths {stacks}")


def test_a_stateless_pce_is_asked_with_every_constraint(headend, pce):
    add_flows(headend, 400, "in")
    start(headend, {**GOLD, "bandwidth": "10G", "metric": "delay", "max-metric": 5000,
                    "objective": "cost"}, pce)
    (session,) = stateless(pce)
    request = answer(session, path(1, [16002], 3), path(2, [16003], 1))
    assert request.data == pcep.message(
        REQUEST, rp(1), obj(4, packed("192.0.2.1") + packed("192.0.2.4"), must_process=True),
        objective(1), bandwidth(10e9, True), metric(12), metric(12, 5000, True))
    session.expect_nothing_more()
    assert share(play_flows(headend, "in", 400), 16002) == pytest.approx(0.75, abs=0.08)


def test_an_ipv6_endpoint_and_the_first_of_several_bare_paths(headend, pce):
    headend.config["router-id"] = "2001:db8::1"
    start(headend, {**GOLD, "endpoint": "2001:db8::4"}, pce)
    (session,) = stateless(pce)
    request = answer(session, ero(16003), metric(2), ero(16004), metric(2), setup=None)
    assert obj(4, packed("2001:db8::1") + packed("2001:db8::4"), 2, True) in request.data
    wait_for_paths(headend, [16003])


@pytest.mark.parametrize("delegate", [False, True])
def test_a_stateful_pce_is_asked_and_then_told(headend, pce, delegate):
    start(headend, {**GOLD, "delegate": delegate}, pce)
    session = pce.session(sr_policy=0x10)
    synchronized = session.lsps["gold"]
    assert (synchronized.state, synchronized.flags & D) == (DOWN, 0)
    request = answer(session, ero(16003))
    assert (request.classes, request.plsp_id) == ([2, 4, 32, 40], synchronized.plsp_id)
    assert pcep.tlv(31, u32(100) + packed("192.0.2.4")) in request.bodies[40]
    report = session.receive(REPORT)
    assert (report.state, report.eros[0].labels) == (pcep.ACTIVE, [16003])
    assert bool(report.flags & D) == delegate
    session.expect_nothing_more()


def test_a_pce_that_takes_no_requests_for_policies_gets_the_delegation_at_once(headend, pce):
    start(headend, {**GOLD, "delegate": True}, pce)
    session = pce.session()
    assert session.lsps["gold"].flags & D
    session.expect_nothing_more()


def test_no_path_keeps_what_is_there_and_is_asked_again(headend, pce):
    add_flows(headend, 10, "in")
    start(headend, WITH_PATH, pce)
    (session,) = stateless(pce)
    first = answer(session, no_path())
    session.expect_nothing_more()
    assert set(play_flows(headend, "in", 10)) == {(16002,)}
    assert request_id(answer(session, ero(16003))) != request_id(first)
    wait_for_paths(headend, [16003])


def test_no_path_is_reported_and_then_delegated(headend, pce):
    start(headend, {**GOLD, "delegate": True}, pce)
    session = pce.session(sr_policy=False)
    answer(session, no_path())
    report = session.receive(REPORT)
    assert (report.state, report.flags & D) == (DOWN, D)
    assert session.update(report.plsp_id, ero(16003)).state == pcep.ACTIVE


def test_a_silent_pce_has_its_request_cancelled_and_the_next_is_asked(headend, pce, standby):
    start(headend, GOLD, pce, standby, **{"request-timeout": "1s"})
    second, first = stateless(standby, pce)
    late = take_request(first)
    cancellation = first.receive(NOTIFICATION)
    assert (cancellation.classes, request_id(cancellation)) == ([2, 12], late)
    assert cancellation.data.endswith(notice(1, 1))
    answer(second, ero(16003))
    first.send(REPLY, rp(late), ero(16004))
    refusal = first.receive(ERROR)
    assert (refusal.error, request_id(refusal)) == ((8, 0), late)
    wait_for_paths(headend, [16003])


SETBACKS = {
    "error": (lambda n: (ERROR, rp(n), pcep.error(4, 2)), None),
    "cancelled": (lambda n: (NOTIFICATION, rp(n), notice(1, 2)), None),
    "unavailable": (lambda n: (REPLY, rp(n), no_path(1)), None),
    "no ERO": (lambda n: (REPLY, rp(n)), (6, 9)),
    "repeated path ID": (lambda n: (REPLY, rp(n), path(1, [16004]), path(1, [16003])), (10, 38)),
    "another setup type": (lambda n: (REPLY, rp(n, 0), ero(16004)), (21, 2)),
}


@pytest.mark.parametrize("setback, error", SETBACKS.values(), ids=SETBACKS)
def test_a_setback_moves_the_request_to_the_next_pce(headend, pce, standby, setback, error):
    add_flows(headend, 10, "in")
    start(headend, WITH_PATH, pce, standby)
    first, second = stateless(pce, standby)
    number = take_request(first)
    first.send(*setback(number))
    if error:
        refusal = first.receive(ERROR)
        assert (refusal.error, request_id(refusal)) == (error, number)
    take_request(second)
    assert set(play_flows(headend, "in", 10)) == {(16002,)}


def test_what_concerns_no_pending_request_changes_nothing(headend, pce):
    start(headend, GOLD, pce)
    (session,) = stateless(pce)
    number = take_request(session)
    session.send(NOTIFICATION, rp(number), notice(1, 1))  # a PCC's word
    session.send(NOTIFICATION, notice(99, 1))
    session.send(REPLY, ero(16004))
    assert session.receive(ERROR).error == (6, 1)
    assert headend.show("sessions")[0]["pending-requests"] == 1
    session.send(REPLY, rp(0), ero(16004), rp(number), ero(16003))
    assert session.receive(ERROR).error == (8, 0)
    wait_for_paths(headend, [16003])


@pytest.mark.parametrize("seconds", [2, None])
def test_an_overloaded_pce_is_left_alone_until_it_recovers(headend, pce, seconds):
    start(headend, GOLD, pce)
    (session,) = stateless(pce)
    session.send(NOTIFICATION, rp(take_request(session)), notice(2, 1, seconds))
    session.expect_nothing_more()
    assert headend.show("sessions")[0]["overloaded"]
    if not seconds:
        session.send(NOTIFICATION, notice(2, 2))
    take_request(session)
    assert not headend.show("sessions")[0]["overloaded"]


def test_a_failure_or_a_new_session_asks_again(headend, pce):
    start(headend, GOLD, pce, **{"state-timeout": "0ms"})
    (session,) = stateless(pce)
    answer(session, ero(16002))
    wait_for_paths(headend, [16002])
    headend.set_port("b", False)
    answer(session, ero(16003))
    wait_for_paths(headend, [16003])
    session.close()
    (session,) = stateless(pce)
    number = take_request(session)
    wait_for_paths(headend, [16003])  # a computed path is the router's own, and does not time out
    session.send(REPLY, rp(number), ero(16004))
    wait_for_paths(headend, [16004])


def test_both_halves_of_a_pair_are_asked_for_together(headend, pce):
    there, back = ({"name": name, "endpoint": "192.0.2.4", "setup": "rsvp-te", "request": True,
                    "association": {"type": "single-sided", "id": 7, "reverse": name == "back"}}
                   for name in ("there", "back"))
    headend.add("policies", there)
    start(headend, back, pce)
    session = pce.accept().open(stateful=None, msd=None, bier=None, associations=[4])
    request = session.receive(REQUEST)
    assert request.classes == [2, 4, 40] * 2
    ends = packed("192.0.2.1"), packed("192.0.2.4")
    assert rp(1, 0, BIDIRECTIONAL) + obj(4, ends[0] + ends[1], 1, True) in request.data
    assert rp(2, 0, BIDIRECTIONAL) + obj(4, ends[1] + ends[0], 1, True) in request.data


def test_netphonys_recorded_replies(headend, pce):
    hello, *replies = (file.read_bytes()
                       for file in sorted(shared_data("pcep/netphony-live").iterdir()))
    asking = [{"name": name, "endpoint": "172.16.101.104", "setup": "rsvp-te", "request": True}
              for name in ("one", "two", "three")]
    headend.add("policies", *asking[:2])
    start(headend, asking[2], pce)
    session = pce.accept()
    session.socket.sendall(hello + pcep.message(pcep.KEEPALIVE))
    session.receive(pcep.OPEN)
    session.synchronize()
    assert [take_request(session) for _ in replies] == [1, 2, 3]
    for reply, route in zip(replies, (replies[0][20:], replies[1][20:], b"")):
        session.socket.sendall(reply)
        report = session.receive(REPORT)
        assert (report.state, report.eros[0].route) == (DOWN, route)  # its hops have no labels


def test_a_computed_path_outlives_the_state_time_out_of_an_earlier_holder(headend, pce, standby):
    start(headend, {**GOLD, "delegate": True}, pce, standby,
          **{"state-timeout": "1s", "redelegation-timeout": "10ms"})
    holder = pce.session()
    holder.update(holder.lsps["gold"].plsp_id, ero(99999))  # it leads nowhere
    holder.close()
    (computer,) = stateless(standby)
    headend.request("PUT", "/v1/delegations/gold", '{"delegate": false}')
    answer(computer, ero(16003))
    wait_for_paths(headend, [16003])
    wait_for(lambda: "state time-out" in headend.log, "the state time-out")
    assert headend.named("policies", "gold")["paths"][0]["labels"] == [16003]
