"""Where flows go when a path fails and when it returns."""

import time
from collections import Counter

import pytest

from harness import wait_for
from harness.packets import ip_frame, ipv4, split_labels, udp

FLOWS = [ip_frame(ipv4("203.0.113.7", udp(n))) for n in range(3000)]
POLICY = {"color": 100, "endpoint": "192.0.2.4"}
LABELS = {"p": 16001, "q": 16002, "r": 16003, "s": 16004}


def path(port, **attributes):
    """The path with the ID 1 to 4 that leaves by the port p to s."""
    return {"id": LABELS[port] - 16000, "labels": [LABELS[port]], **attributes}


class Headend:
    def __init__(self, router):
        self.router = router
        self._rounds = [f"round{number}" for number in range(5)]

    def start(self, *candidates, hold="0s", **route):
        router = self.router
        router.config["dataplane"]["revert-after"] = hold
        declared = [port["name"] for port in router.config.get("ports", [])]
        for port, label in LABELS.items():
            if port not in declared:
                router.add_output(port)
            router.add("labels", {"in": label, "out": label, "via": [port]})
        for name in self._rounds:
            router.add_input(name, FLOWS)
        for rank, paths in enumerate(candidates):
            router.add("policies", {"name": f"rank{rank}", **POLICY, "preference": 200 - rank,
                                    "paths": paths})
        router.add("routes", {"prefix": "203.0.113.0/24", "policy": POLICY, **route})
        router.start()

    def play(self):
        return self.router.play(self._rounds.pop())

    def placement(self):
        """The port of each flow; none may be lost."""
        outcome = self.play()
        assert outcome.drops == {}
        return {split_labels(frame)[1][20:22]: port
                for port, frames in outcome.sent.items() for frame in frames}

    def fail(self, *ports):
        for port in ports:
            self.router.set_port(port, False)

    def repair(self, port):
        self.router.set_port(port, True)
        wait_for(lambda: self.carries(port), f"the path by {port} to return")

    def carries(self, port):
        return any(row["labels"] == [LABELS[port]] and row["active"]
                   for policy in self.router.show("policies") for row in policy["paths"])


@pytest.fixture
def headend(router):
    return Headend(router)


def shares(ports):
    counts = Counter(ports)
    return {port: count / counts.total() for port, count in counts.items()}


ARRANGEMENTS = {
    "named-backup": ([path("p", backups=[3]), path("q"), path("r", backup=True),
                      path("s", backup=True)], [], {"r": 1}),
    "every-pure-backup-by-weight": ([path("p"), path("q"), path("r", backup=True, weight=3),
                                     path("s", backup=True)], [], {"r": 0.75, "s": 0.25}),
    "empty-list-leaves-the-primaries": ([path("p", weight=4, backups=[]), path("q", weight=3),
                                         path("r"), path("s", backup=True)], [],
                                        {"q": 0.75, "r": 0.25}),
    "primary-as-backup": ([path("p", backups=[2]), path("q"), path("r")], [], {"q": 1}),
    "only-live-backups": ([path("p", backups=[3, 4]), path("q"), path("r", backup=True),
                           path("s", backup=True)], ["r"], {"s": 1}),
    "dead-backup-leaves-the-primaries": ([path("p", backups=[3]), path("q"), path("r", backup=True),
                                          path("s", backup=True)], ["r"], {"q": 1}),
    "backup-of-weight-zero": ([path("p"), path("q"), path("r", backup=True, weight=0)], [],
                              {"q": 1}),
}


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_only_the_failed_share_moves_and_it_moves_back(headend, arrangement):
    paths, already_down, wanted = ARRANGEMENTS[arrangement]
    headend.start(paths)
    headend.fail(*already_down)
    before = headend.placement()
    assert set(before.values()) == {port for port, row in zip(LABELS, paths) if "backup" not in row}

    headend.fail("p")
    during = headend.placement()
    assert all(during[flow] == port for flow, port in before.items() if port != "p")
    moved = [during[flow] for flow, port in before.items() if port == "p"]
    assert shares(moved) == pytest.approx(wanted, abs=0.05)

    headend.repair("p")
    assert headend.placement() == before


def test_a_second_failure_leaves_the_healthy_flows_alone(headend):
    headend.start([path("p"), path("q"), path("r"), path("s")])
    headend.fail("p")
    before = headend.placement()
    headend.fail("q")
    after = headend.placement()
    assert all(after[flow] == port for flow, port in before.items() if port != "q")
    assert shares(after.values()) == pytest.approx({"r": 0.5, "s": 0.5}, abs=0.05)


def test_a_repaired_path_waits_for_the_hold_time_unless_nothing_else_is_left(headend):
    headend.start([path("p"), path("q", backup=True)], hold="1h")
    headend.fail("p")
    headend.router.set_port("p", True)
    assert set(headend.placement().values()) == {"q"}
    assert headend.router.named("neighbors", "p")["held"]
    headend.fail("q")
    assert set(headend.placement().values()) == {"p"}


def test_traffic_returns_when_the_hold_time_is_over(headend):
    headend.start([path("p"), path("q", backup=True)], hold="300ms")
    headend.fail("p")
    repaired = time.monotonic()
    headend.repair("p")
    assert time.monotonic() - repaired >= 0.3
    assert set(headend.placement().values()) == {"p"}


def test_next_candidate_then_the_routes_via_then_a_counted_drop(headend):
    headend.start([path("p")], [path("q")], via=["r"])
    steps = [("p", [16001], ["rank0"]), ("q", [16002], ["rank1"]), ("r", [], [])]
    for port, labels, active in steps:
        sent = headend.play().sent
        assert {name: len(frames) for name, frames in sent.items()} == {port: len(FLOWS)}
        assert split_labels(sent[port][0])[0] == labels
        assert [row["name"] for row in headend.router.show("policies") if row["active"]] == active
        headend.fail(port)
    outcome = headend.play()
    assert (outcome.sent, outcome.drops) == ({}, {"no-path": len(FLOWS)})
    headend.repair("p")
    assert set(headend.placement().values()) == {"p"}


def test_a_path_whose_first_label_leads_nowhere_is_down(headend):
    headend.start([{"id": 9, "labels": [999]}, path("q")])
    assert set(headend.placement().values()) == {"q"}
    assert [row["up"] for row in headend.router.show("policies")[0]["paths"]] == [False, True]


@pytest.mark.parametrize("role", ["server", "client"])
def test_a_link_fails_when_its_memif_peer_dies_and_returns_with_it(lab, headend, role):
    peer = lab.router()
    ends = [headend.router, "p", peer, "p"]
    lab.link(*(ends if role == "server" else ends[2:] + ends[:2]))
    peer.start()
    headend.start([path("p"), path("q", backup=True)])
    for _ in range(2):
        peer.wait_link("p")
        wait_for(lambda: headend.carries("p"), "the link to come up")
        assert headend.placement() == {}
        peer.wait_received("p", len(FLOWS))

        peer.kill()
        headend.router.wait_link("p", up=False)
        assert shares(headend.placement().values()) == {"q": 1}
        peer.start()
