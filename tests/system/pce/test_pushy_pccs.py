"""braid-pce under PCCs that push: its memory stays level, and another PCC is served meanwhile."""

import resource
import socket
from contextlib import ExitStack

import pytest
from harness import pcep, wait_for
from harness.pce_network import ID, PCC, VIA_B, Headend, kite, labels, open_message, policy
from harness.pcep import (BIER, ERROR, JOIN, LEAVE, REPLY, REPORT, REQUEST, A, D, R, end_points,
                          ero, lsp, message, obj, srp)
from harness.pcep_computation import NOTIFICATION, bandwidth, rp
from harness.pcep_lsps import identifiers, shake_hands
from harness.pcep_peer import Pcc, Pce
from harness.pressure import MIB, descriptors, is_closed, push_until_held, resident
from harness.system import TIMEOUT

TO_D = end_points(ID["D"])


@pytest.fixture
def controller(lab):
    return lab.pce(kite(pcep={}))


def assert_served(pcc):
    pcc.send(REQUEST, rp(7), TO_D)
    assert labels(pcc.receive(REPLY)) == [VIA_B]


def session_of(controller, name):
    return next((row for row in controller.show("sessions") if row["peer"] == PCC[name]), None)


def report(number, name=None, flags=A, more=b""):
    named = lsp(number, name or f"lsp{number}", identifiers(ID["B"], ID["D"]), flags=flags)
    return srp(0) + named + ero(16004) + more


def join(number, operation=JOIN, source="198.51.100.9", group=None):
    flow = pcep.flow(source, group or f"232.1.{number >> 8}.{number & 255}")
    return (srp(0, flow, setup=BIER, flags=operation)
            + lsp(number, f"join{number}", flags=R * (operation == LEAVE)) + ero())


def expect_resource_limit(pcc):
    """RFC 8231 section 6.1."""
    assert pcc.receive(NOTIFICATION).bodies[12] == bytes([0, 0, 4, 1])
    pcc.expect_close(1)
    pcc.close()


def call(controller, source):
    listen = controller.config["listen"]
    return socket.create_connection((listen["address"], listen["port"]), TIMEOUT, (source, 0))


def test_one_report_past_the_limit_ends_that_session_alone(controller):
    controller.config["pcep"]["max-lsps"] = 3
    other = Headend(controller.start(), reports=[report(n) for n in (1, 2, 3)])
    pcc = Headend(controller, "B", [report(1), report(2), join(3)])
    pcc.send(REPORT, report(2), report(1, flags=R), report(4))
    pcc.expect_nothing_more()
    pcc.send(REPORT, report(5))
    expect_resource_limit(pcc)
    wait_for(lambda: "`pcep.max-lsps`, 3" in controller.log, "the reason")
    assert_served(other)
    Headend(controller, "B", [report(1), report(2), report(3)]).expect_nothing_more()


def test_a_large_lsp_counts_as_several_and_a_vast_one_is_refused(controller):
    controller.config["pcep"]["max-lsps"] = 40
    pcc = Headend(controller.start(), "B")
    pcc.send(REPORT, srp(0), lsp(1, "wide"), *(pcep.path(n, [16004]) for n in range(1, 514)))
    assert pcc.receive(ERROR).error == (24, 1)
    pcc.send(REPORT, report(2, "x" * 30000))
    pcc.expect_nothing_more()
    pcc.send(REPORT, report(3, "y" * 30000))
    expect_resource_limit(pcc)


def test_joins_cannot_pile_up_over_sessions_that_never_synchronize(controller):
    controller.config["pcep"]["max-lsps"] = 5
    first = shake_hands(Pcc(controller.start(), PCC["B"]), open_message())
    first.send(REPORT, *map(join, (1, 2, 3)))
    first.expect_nothing_more()
    first.close()
    wait_for(lambda: not session_of(controller, "B"), "the session to end")
    second = shake_hands(Pcc(controller, PCC["B"]), open_message())
    second.send(REPORT, *map(join, (4, 5, 6)))
    expect_resource_limit(second)


def test_joins_that_come_and_go_leave_nothing_for_an_absent_ingress(controller):
    controller.config["topology"]["nodes"][0]["prefixes"] = ["198.51.100.0/24"]
    pcc = Headend(controller.start(), "D")

    def churn(rounds):
        for each in rounds:
            for operation in (JOIN, LEAVE):
                pcc.send(REPORT, *(join(n, operation, group=f"232.{each}.{n >> 8}.{n & 255}")
                                   for n in range(1, 601)))
                pcc.expect_nothing_more()
    churn(range(10))
    before = resident(controller)
    churn(range(10, 70))
    assert resident(controller) - before < 2 * MIB


def test_a_flood_of_requests_that_is_never_read_is_held_back(controller):
    other, flooder = Headend(controller.start()), Headend(controller, "B")
    before = resident(controller)
    push_until_held(flooder, message(REQUEST, *(rp(n) + TO_D for n in range(1, 2001))))
    assert_served(other)
    assert session_of(controller, "B")["pending-requests"] <= 2000
    assert resident(controller) - before < 64 * MIB
    flooder.close()


def test_large_requests_wait_only_up_to_a_size(controller):
    other, flooder = Headend(controller.start()), Headend(controller, "B")
    before = resident(controller)
    ballast = obj(34, pcep.u32(32473) + bytes(60000))  # RFC 5612's enterprise for examples
    # Each set lacks its last request, so all of them wait.
    for first in range(1, 1024, 64):
        flooder.send(REQUEST, obj(11, pcep.u32(0, *range(first, first + 64))), rp(first), TO_D)
        for number in range(first + 1, first + 63):
            flooder.send(REQUEST, rp(number), TO_D, ballast)
    assert flooder.receive(ERROR).error in [(4, 4), (7, 0)]
    assert_served(other)
    assert resident(controller) - before < 32 * MIB
    flooder.close()


def test_a_pcc_that_talks_and_never_reads_loses_its_session(controller):
    controller.config["pcep"].update({"keepalive": "1s", "dead-timer": "2s"})
    other, deaf = Headend(controller.start()), Headend(controller, "B")
    push_until_held(deaf, message(pcep.REPLY) * 16384)
    wait_for(lambda: "the peer read nothing for 2 s" in controller.log, "the session to end")
    assert not session_of(controller, "B")
    assert_served(other)
    deaf.close()


def test_lsps_that_come_and_go_unheard_leave_nothing_behind(controller):
    other, deaf = Headend(controller.start()), Headend(controller, "B")
    # 6 MB of errors overfill the kernel's buffers, and leave the PCE reading.
    deaf.socket.sendall(message(pcep.REPLY) * 500_000)
    deaf.send(REPORT, report(1))
    wait_for(lambda: session_of(controller, "B")["lsps"] == 1, "the errors to be queued")
    before = resident(controller)
    for number in range(1500):
        deaf.send(REPORT, report(2, f"{number:020000}"), lsp(2, flags=R), ero())
    deaf.send(REPORT, report(1, flags=R))
    wait_for(lambda: session_of(controller, "B")["lsps"] == 0, "the last report")
    assert resident(controller) - before < 8 * MIB
    assert_served(other)
    deaf.close()


def test_joins_that_come_and_go_queue_nothing_for_a_peer_that_never_reads(controller):
    with Pce("127.0.0.9") as peer:
        controller.config["peers"] = [peer.listen().entry]
        pcc = Headend(controller.start(), "B")
        deaf = shake_hands(peer.accept(), open_message())
        push_until_held(deaf, message(REPORT) * 16384)
        for operation in (JOIN, LEAVE):
            pcc.send(REPORT, *(join(n, operation) for n in range(1, 500)))
            pcc.expect_nothing_more()
        pcc.send(REPORT, join(1, group="232.9.9.9"))
        pcc.expect_nothing_more()
        # When it reads again it is asked for what is wanted now, and never hears of the rest.
        while (data := deaf.receive_bytes())[1] in (ERROR, pcep.KEEPALIVE):
            pass
        assert data[1] == REQUEST and pcep.packed("232.9.9.9") in data


def test_trickled_bytes_hold_up_nobody_and_do_not_keep_a_session_alive(controller):
    other = Headend(controller.start())
    slow = Pcc(controller, PCC["B"]).open(keepalive=1, dead_timer=2)
    slow.socket.sendall(message(REPORT, bytes(60000))[:4])

    def has_ended():
        assert_served(other)
        slow.socket.send(b"\0")
        return "the peer was silent for 2 s" in controller.log

    wait_for(has_ended, "the dead timer")
    slow.close()


def test_reconnecting_in_a_loop_leaves_nothing_behind(controller):
    controller.config["policies"] = [policy()]
    other = Headend(controller.start())
    other.created()
    reports = [report(n, f"{n:0500}", D | A, bandwidth(1000)) for n in range(1, 101)]

    def reconnect(times):
        for _ in range(times):
            pcc = Headend(controller, "B", [b"".join(reports)])
            pcc.send(REQUEST, *(rp(n) + TO_D for n in range(1, 101)))
            pcc.receive()
            pcc.close()
        assert_served(other)
        return resident(controller)

    open_files = descriptors(controller)
    before = reconnect(20)
    assert reconnect(150) - before < 4 * MIB
    wait_for(lambda: descriptors(controller) <= open_files, "the connections to close")


def test_connections_that_never_open_make_way(controller):
    other = Headend(controller.start())
    with ExitStack() as stack:
        idle = [stack.enter_context(call(controller, PCC[name])) for name in "AB" * 50]
        assert_served(other)
        shake_hands(Pcc(controller, PCC["B"]), open_message()).expect_nothing_more()
        wait_for(lambda: [is_closed(each) for each in idle] == [True] * 86 + [False] * 14,
                 "all but the newest to close")


def test_past_the_limit_of_sessions_a_newcomer_is_refused(controller):
    controller.config["pcep"]["max-sessions"] = 2
    first = Headend(controller.start())
    with call(controller, PCC["E"]) as idle:
        second = Headend(controller, "B")
        second.expect_nothing_more()
        assert is_closed(idle)
    with call(controller, PCC["C"]) as third:
        assert third.recv(1) == b""
    assert "`pcep.max-sessions` allows 2 sessions" in controller.log
    assert_served(first)
    second.close()
    wait_for(lambda: not session_of(controller, "B"), "the session to end")
    Headend(controller, "C").expect_nothing_more()


def test_callers_cannot_use_up_the_descriptors(controller):
    controller.config["listen"]["allow"] = ["127.0.1.0/24"]
    controller.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)))
    other = Headend(controller)
    with ExitStack() as stack:
        for number in range(1, 200):
            stack.enter_context(call(controller, f"127.0.1.{number}"))
        Headend(controller, "B").expect_nothing_more()
        assert len(controller.show("sessions")) <= 40
        assert_served(other)
    assert "cannot accept" not in controller.log
