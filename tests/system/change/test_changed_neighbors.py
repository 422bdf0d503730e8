"""Neighbors that come, change and go while a router runs, on veth."""

from harness.changing import accepted, apply, reload
from harness import needs_root, wait_for
from harness.bfd import ADMIN_DOWN, DOWN, FINAL, POLL, UP, Peer, control
from harness.wire import Wire, ip
from scapy.layers.inet import UDP

pytestmark = needs_root


def test_a_new_neighbor_is_resolved_and_an_old_one_takes_a_new_mac(network):
    router = network.router()
    west = Wire(network, router, "west", ["10.0.0.1/24"])
    east = Wire(network, router, "east", ["10.0.1.1/24"])
    network.start()

    def mac_used():
        west.send(ip("10.0.0.9", "203.0.113.7") / UDP(sport=9, dport=9))
        return east.expect(lambda frame: UDP in frame).dst

    apply(router, neighbors=[{"name": "b", "address": "10.0.1.2"}],
          routes=[{"prefix": "0.0.0.0/0", "via": ["b"]}])
    east.answer(east.question_for("10.0.1.2"))
    wait_for(lambda: router.named("neighbors", "b")["up"], "b to be resolved")
    assert mac_used() == east.mac
    apply(router, neighbors=[{"name": "b", "address": "10.0.1.2", "mac": "02:00:00:00:0c:01"}])
    assert mac_used() == "02:00:00:00:0c:01"


def test_bfd_starts_is_retimed_and_ends_without_taking_the_neighbor_down(network):
    host, router = network.host(), network.router()
    network.cable(host, "eth0", ["10.0.0.2/24"], router, "p", ["10.0.0.1/24"])
    neighbor = {"name": "b", "address": "10.0.0.2"}
    router.add("neighbors", neighbor)
    peer = Peer(host, "10.0.0.2", "10.0.0.1")
    router.config["dataplane"]["revert-after"] = "1s"
    network.start()

    def is_in_use():
        row = router.named("neighbors", "b")
        return row["up"] and not row["held"]

    wait_for(is_in_use, "b to be resolved")
    neighbor["bfd"] = {"interval": "20ms"}
    reload(router)
    peer.expect(state=DOWN)
    assert router.named("neighbors", "b")["up"]
    theirs = peer.bring_up()
    wait_for(is_in_use, "b to be proven")

    # RFC 5880 section 6.8.3.
    neighbor["bfd"] = {"interval": "50ms"}
    reload(router)

    def polled():
        peer.send(control(UP, theirs))
        heard = peer.receive()
        return heard.flags == POLL and heard
    poll = wait_for(polled, "a poll sequence")
    assert (poll.state, poll.mine, poll.tx) == (UP, theirs, 50_000)
    peer.send(control(UP, theirs, FINAL))
    peer.expect(state=UP, flags=0, tx=50_000)
    assert is_in_use()

    # Section 6.8.16.
    del neighbor["bfd"]
    reload(router)
    assert peer.expect(state=ADMIN_DOWN).diagnostic == 7
    assert router.show("bfd") == []
    assert is_in_use()
    accepted(router.request("DELETE", "/v1/neighbors/b"))
    assert router.named("neighbors", "b") is None
