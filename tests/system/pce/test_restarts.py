"""A real PCE and real routers, killed or stopped in turn, come back to the same state."""

import signal

import pytest
import yaml
from generated_lab import FLOWS, Network, read
from harness import pcap, wait_for
from harness.pce_network import call, kite, policy, set_link

TV = {"name": "tv", "source": "198.51.100.9", "group": "232.1.1.1", "ingress": "A",
      "egresses": ["D"]}


def held(network):
    """What the routers have of the PCE's, apart from the IDs that a detour renews."""
    state = {}
    for node, router in network.routers.items():
        for row in router.show("policies"):
            state[node, row["name"]] = sorted(
                (path["labels"], path["weight"], path["backup"], path["up"])
                for path in row["paths"] if not path["reverse"])
        for row in router.show("multicast"):
            state[node, row["name"]] = row["bits"], row["up"]
    return state


def is_synchronized(network):
    return [row["synchronized"] for row in network.pce.show("sessions")] == [True] * 5


def restart(network, node):
    network.routers[node].start(file=network.folder / network.rows[node]["file"])


@pytest.fixture
def network(lab):
    made = Network(lab, kite(state="pce.db", multicast=[TV], policies=[
        policy(bandwidth="60G"), policy("pair", color=2, bidirectional="co-routed")]))
    made.load("A", "ce-in", made.flows_into("A", "gold"))
    for row in made.rows.values():
        settings = read(made.folder / row["file"])
        settings["dataplane"]["revert-after"] = "100ms"
        (made.folder / row["file"]).write_text(yaml.safe_dump(settings))
    made.start()
    call(made.pce, "PUT", "/v1/policies/safe", policy("safe", color=3, protection="link"))
    set_link(made.pce, "A-B", capacity="45G")
    wait_for(lambda: is_synchronized(made), "the sessions")
    call(made.pce, "POST", "/v1/reoptimize")  # a router that was slow to start has caused detours
    call(made.pce, "POST", "/v1/reload")
    for name in ("gold", "pair", "safe"):
        made.installed("A", name)
    made.installed("D", "pair", reverse=True)
    wait_for(lambda: held(made).get(("A", "tv")) == (made.planned("tv")["bits"], True), "the tree")
    return made


def test_whoever_is_killed_all_converge_on_the_same_paths(network):
    pce, before = network.pce, held(network)

    def converge(what):
        wait_for(lambda: is_synchronized(network) and held(network) == before, what)

    plan = pce.show("plan")
    pce.kill()
    assert pce.socket.is_socket()
    network.play("A", "ce-in", ["D"])
    pce.start()
    converge("the PCE's return")
    assert pce.show("plan") == plan

    network.routers["B"].kill()
    network.installed("A", "gold", avoiding="A-B")
    restart(network, "B")
    converge("the transit router's return")

    for daemon in (network.routers["A"], pce):
        daemon.kill()
    restart(network, "A")
    pce.start()
    converge("the return of the headend and the PCE")
    network.play("A", "ce-in", ["D"])


def test_sigterm_closes_sessions_and_ports(network):
    pce, routers = network.pce, network.routers
    network.play("A", "ce-in", ["D"])
    routers["D"].stop(signal.SIGTERM)
    assert len(pcap.read(network.folder / "captures/D.out.pcap")) == FLOWS
    routers["B"].wait_link("B-D", up=False)
    wait_for(lambda: "Close with reason 1" in pce.log, "the router's Close")

    pce.stop(signal.SIGTERM)
    for node in "ABCE":
        wait_for(lambda: "Close with reason 1" in routers[node].log, "the PCE's Close")
    assert not (pce.folder / "pce.db-wal").exists()  # the one file can be copied
    assert routers["A"].named("policies", "gold")
