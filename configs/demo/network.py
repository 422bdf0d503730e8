"""The running network, and what its counters say."""

import socket
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import figure1 as net
import settings
from daemons import PATIENCE, Daemon, Failure

POLL_INTERVAL = 0.02  # seconds


@dataclass
class Counts:
    """Packets, by the counters of all routers. A port is (node, name)."""

    received: Counter[tuple[str, str]] = field(default_factory=Counter)
    sent: Counter[tuple[str, str]] = field(default_factory=Counter)
    dropped: Counter[tuple[str, str]] = field(default_factory=Counter)  # by (node, cause)
    on_path: Counter[int] = field(default_factory=Counter)
    inside_routers: int = 0

    def __sub__(self, earlier: "Counts") -> "Counts":
        return Counts(self.received - earlier.received, self.sent - earlier.sent,
                      self.dropped - earlier.dropped, self.on_path - earlier.on_path)

    def on_hops(self) -> Counter[str]:
        return +Counter({hop: self.sent[hop[0], hop[1]] for hop in net.HOPS})

    def is_at_rest(self) -> bool:
        return self.inside_routers == 0 and all(
            self.sent[hop[0], hop[1]] == self.received[hop[1], hop[0]] for hop in net.HOPS)


def wait_until(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            raise Failure(f"waited {PATIENCE} s in vain for {what}")
        time.sleep(POLL_INTERVAL)


class Network:
    def __init__(self, pce: Daemon, routers: dict[str, Daemon]) -> None:
        self.pce = pce
        self.routers = routers

    def wait_until_ready(self, multicast: bool) -> None:
        routers = self.routers.values()
        wait_until(lambda: all(router.is_listening() for router in routers), "the routers")
        wait_until(self.links_are_usable, "the memif links")
        wait_until(lambda: all(any(row["state"] == "up" for row in router.show("sessions"))
                               for router in routers), "the PCEP sessions")
        wait_until(lambda: any(row["up"] for row in self.routers[net.HEADEND].show("policies")),
                   "the policy from the PCE")
        if multicast:
            ingress = self.routers[net.INGRESS]
            wait_until(lambda: any(row["up"] for row in ingress.show("multicast")),
                       "the tree from the PCE")

    def links_are_usable(self) -> bool:
        return all(neighbor["up"] and not neighbor["held"]
                   for router in self.routers.values() for neighbor in router.show("neighbors"))

    def set_link(self, link: str, enabled: bool) -> None:
        for near, far in ((link[0], link[1]), (link[1], link[0])):
            self.routers[near].set_port(far, enabled)
        if enabled:
            wait_until(self.links_are_usable, "the hold time to pass")

    def count(self) -> Counts:
        counts = Counts()
        for node, router in self.routers.items():
            for port in router.show("ports"):
                counts.received[node, port["name"]] = port["rx-packets"]
                counts.sent[node, port["name"]] = port["tx-packets"]
            totals = router.show("counters")
            counts.dropped.update({(node, cause): n for cause, n in totals["drops"].items()})
            counts.inside_routers += abs(totals["rx-packets"] + totals["copies"]
                                         - totals["tx-packets"] - sum(totals["drops"].values()))
        for policy in self.routers[net.HEADEND].show("policies"):
            counts.on_path.update({path["id"]: path["packets"] for path in policy["paths"]})
        return counts

    def replay(self, name: str, packets: int) -> Counts:
        """Lets a capture in at the ingress, and counts what it caused until all is quiet."""
        before = latest = self.count()
        self.routers[net.INGRESS].set_port(name, True)
        last_change = time.monotonic()
        while time.monotonic() - last_change < PATIENCE:
            time.sleep(POLL_INTERVAL)
            earlier, latest = latest, self.count()
            if latest != earlier:
                last_change = time.monotonic()
            elif latest.received[net.INGRESS, name] >= packets and latest.is_at_rest():
                return latest - before
        raise Failure(f"the counters never added up after {settings.sent_file(name)}")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def running(folder: Path, inputs: list[str], multicast: bool) -> Iterator[Network]:
    """Afterwards every process has ended, and so the delivered captures are complete."""
    plan = settings.Plan(free_port(), f"braid-demo-{uuid.uuid4().hex[:12]}", inputs, multicast)
    with ExitStack() as cleanup:
        def start(program: str, name: str, file: settings.Settings) -> Daemon:
            daemon = Daemon(program, name, folder, file)
            cleanup.callback(daemon.kill)
            return daemon

        pce = start("braid-pce", "pce", settings.pce(plan))
        wait_until(pce.is_listening, "the PCE")
        network = Network(pce, {node: start("braid-router", node, settings.router(node, plan))
                                for node in net.NODES})
        network.wait_until_ready(multicast)
        yield network
        for daemon in (*network.routers.values(), pce):
            daemon.stop()
