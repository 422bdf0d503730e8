"""Breaks the lab in one way after another, and prints which of the soak's checks noticed."""

import json
import socket
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import verdict
from hosts import CREDIT, MARK
from levels import LEAST_SAMPLES, Levels
from reused import UnixConnection, enter_own_network
from trial import trial_in

SHORT_PATIENCE = 0.3  # seconds, for a check that is bound to fail


def impatient():
    return mock.patch.object(verdict, "PATIENCE", SHORT_PATIENCE)


def judge_after(trial, event, touched=()):
    trial.settle()
    trial.hosts.fault = None  # of the last sabotage
    event()
    window = trial.await_calm(set(touched))
    with impatient():
        trial.judge(window)


def interrupt_a_link(trial):
    for enabled in (False, True):
        trial.testbed.ask("B", "PUT", "ports/A-B", {"enabled": enabled})
        trial.hosts.let_pass(2 * len(trial.hosts.flows))


def a_link_fails_unannounced(trial):
    judge_after(trial, lambda: interrupt_a_link(trial))


def another_link_is_announced(trial):
    judge_after(trial, lambda: interrupt_a_link(trial), ["G-H"])


def a_stream_is_joined_unannounced(trial):
    def join_and_leave():
        tv = next(flow for flow in trial.hosts.flows if flow.owner.name == "tv")
        target = f"joins/{tv.owner.group}/{tv.owner.source}"
        trial.testbed.ask("E", "PUT", target)
        verdict.eventually(lambda: verdict.require(trial.hosts.arrivals[tv, "E"], "", "no join"))
        trial.testbed.ask("E", "DELETE", target)
    judge_after(trial, join_and_leave)


def a_tree_reaches_a_router_twice(trial):
    def graft_and_prune():
        # A-B, B-G, G-H, B-C, C-H, and delivery at H
        trial.testbed.ask("pce", "PUT", "multicast/tv", {
            **tree, "egresses": ["H"], "bits": [386, 388, 514, 390, 452, 4]})
        verdict.eventually(lambda: verdict.require(trial.hosts.fault, "", "no second copy"))
        trial.testbed.ask("pce", "PUT", "multicast/tv", tree)
    [tree] = trial.intent.pce_file()["multicast"]
    judge_after(trial, graft_and_prune)


def a_packet_is_altered(trial):
    flow = next(flow for flow in trial.hosts.flows if flow.owner.name == "gold")
    frame = flow.start[:-1] + bytes([flow.start[-1] ^ 1]) + MARK.pack(0, 0)

    def send():
        trial.hosts.sockets["B"].send(frame)
        verdict.eventually(lambda: verdict.require(trial.hosts.fault, "", "no arrival"))
    judge_after(trial, send)


def a_change_never_reaches_its_router(trial):
    pinned = trial.intent.pinned["oak"]
    with mock.patch.object(pinned, "paths", [(9, pinned.paths[0][1])]), impatient():
        trial.convergence.wait()


def nothing_is_judged(trial):
    trial.delivery.check_coverage(events=10**6)


def the_hosts_do_not_read(trial):
    """This must fail no check: the routers have lost nothing."""
    def overflow():
        before = trial.hosts.now().overflowed["G"]
        trial.hosts.sockets["G"].setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 0)
        with mock.patch.object(trial.hosts, "_drain"):
            verdict.eventually(lambda: verdict.require(
                trial.hosts.now().overflowed["G"] > before + 10, "", "no overflow"))
        trial.hosts.sockets["G"].setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
    trial.undergo(lambda: overflow() or set())
    verdict.require(trial.delivery.counts["lost-by-hosts"], "", "the overflow went unnoticed")


def a_router_gets_no_cpu(trial):
    """Nor must this, though at full speed the hosts would overflow its ring meanwhile."""
    def starve():
        with trial.testbed.daemons["B"].paused():
            for _ in range(20):
                trial.hosts.rush()
                time.sleep(0.1)
    trial.undergo(lambda: starve() or set())


def a_worker_hangs(trial):
    with trial.testbed.daemons["B"].paused(), impatient():
        trial.hosts.let_pass(4 * CREDIT)


@contextmanager
def misreported(trial, what, falsify):
    """No input makes a sound router miscount, so its answers are changed on their way."""
    def show(name, asked):
        answer = real_show(name, asked)
        if (name, asked) == ("A", what):
            falsify(answer)
        return answer
    real_show = trial.testbed.show
    with mock.patch.object(trial.testbed, "show", show):
        yield


def audit_until_noticed(trial, check):
    """Packets that are still on their way may fail another check first."""
    def attempt():
        try:
            with impatient():
                trial.accounts.audit()
        except verdict.Failure as failure:
            if failure.check != check:
                raise
            return failure
    if failure := verdict.eventually(attempt):
        raise failure


def a_packet_is_in_no_counter(trial):
    with misreported(trial, "counters", lambda answer: answer.update(copies=answer["copies"] + 1)):
        audit_until_noticed(trial, "counters")


def a_buffer_leaks(trial):
    with misreported(trial, "counters", lambda answer: answer["buffers"].update({"in-use": 1})):
        audit_until_noticed(trial, "buffers")


def a_link_swallows_a_packet(trial):
    def falsify(ports):  # so that the router's own sum still holds
        ports[0]["tx-packets"] -= 1
        ports[1]["tx-packets"] += 1
    with misreported(trial, "ports", falsify):
        audit_until_noticed(trial, "links")


def a_drop_has_a_strange_cause(trial):
    flow = next(flow for flow in trial.hosts.flows if flow.ingress == "A")
    trial.hosts.sockets["A"].send(flow.start[:12] + bytes([0x88, 0xB5]) + flow.start[14:])
    audit_until_noticed(trial, "drops")


def compare_levels_around(trial, grow):
    levels = Levels(trial.testbed)
    for number in range(LEAST_SAMPLES):
        if number == LEAST_SAMPLES - 1:
            grow()
        levels.sample()
    levels.check()


def descriptors_pile_up(trial):
    def connect():
        for _ in range(5):
            connection = UnixConnection(trial.testbed.daemons["A"].socket)
            stack.callback(connection.close)
            connection.request("GET", "/v1/sessions")
            connection.getresponse().read()
    with ExitStack() as stack:
        compare_levels_around(trial, connect)


def memory_grows(trial):
    def add_routes():  # each takes 1 KB of the table for most bytes of its length
        routes = [{"prefix": f"2001:db8:f000:{n:x}::1/128", "via": "ce"} for n in range(4000)]
        trial.testbed.ask("A", "POST", "apply", {"text": json.dumps({"routes": routes})})
    compare_levels_around(trial, add_routes)


def a_daemon_dies_unannounced(trial):
    trial.testbed.daemons["C"].kill()
    trial.convergence.wait()


# Those that spoil the counters or the lab come last.
SABOTAGES = [
    the_hosts_do_not_read, a_router_gets_no_cpu, a_worker_hangs,
    a_packet_is_in_no_counter, a_buffer_leaks, a_link_swallows_a_packet,
    a_link_fails_unannounced, another_link_is_announced, a_stream_is_joined_unannounced,
    a_tree_reaches_a_router_twice, a_packet_is_altered, a_change_never_reaches_its_router,
    nothing_is_judged, a_drop_has_a_strange_cause, descriptors_pile_up, memory_grows,
    a_daemon_dies_unannounced]


def main():
    enter_own_network()
    with tempfile.TemporaryDirectory() as folder, trial_in(Path(folder), seed=1) as trial:
        trial.start()
        for sabotage in SABOTAGES:
            try:
                sabotage(trial)
                noticed = "passed"
            except verdict.Failure as failure:
                noticed = str(failure).splitlines()[0][:150]
            print(f"{sabotage.__name__}: {noticed}", flush=True)


if __name__ == "__main__":
    main()
