"""An empty pool, a stalled port and a full table: the loss is counted, and ends by itself."""

import pytest

from harness import bier, pcep, wait_for
from harness.packets import ip, ip_frame, udp, with_ttl
from harness.pcep_peer import Pce

GROUP = "232.1.1.1"
COPIES = 40  # a burst of 64 packets then makes more than a backlog holds


def drain(sender, receiver):
    """What the receiver makes of all that the sender has put on their link."""
    receiver.wait_received("link", sender.named("ports", "link")["tx-packets"])
    receiver.settle()
    return [frame[14:] for frame in receiver.collect().get("out", [])]


def unicast(count):
    """Every other one is for the link."""
    return [ip(("203.0.113.7", "198.51.100.7")[n % 2], udp(n)) for n in range(count)]


@pytest.mark.parametrize("buffers", [None, 512])
def test_a_stalled_link_costs_counted_packets_and_then_carries_all_again(lab, buffers):
    sender, receiver = lab.router(), lab.router()
    sender.config["dataplane"].update({"buffers": buffers} if buffers else {})
    lab.link(sender, "link", receiver, "link")
    for router in (sender, receiver):
        router.add_output("out")
    sender.add("routes", {"prefix": "203.0.113.0/24", "via": ["link"]},
               {"prefix": "198.51.100.0/24", "via": ["out"]})
    receiver.add("routes", {"prefix": "203.0.113.0/24", "via": ["out"]})
    flood, later = unicast(10000), unicast(200)
    sender.add_input("flood", [ip_frame(packet) for packet in flood], backpressure=False)
    sender.add_input("later", [ip_frame(packet) for packet in later])
    lab.start_linked("link", sender, receiver)

    def read_or_missed():
        port = sender.named("ports", "flood")
        return port["rx-packets"] + port["rx-missed"]

    with receiver.paused():
        sender.set_port("flood", True)
        wait_for(lambda: read_or_missed() == len(flood), "the capture's end")
        drops = {cause: count for cause, count in sender.settle()["drops"].items() if count}
    missed = sender.named("ports", "flood")["rx-missed"]
    beside, across = sender.collect()["out"], drain(sender, receiver)
    assert set(drops) == {"tx-full"}
    assert len(beside) + len(across) + drops["tx-full"] + missed == len(flood)
    if buffers:
        assert missed > 0 and "one full port can starve the others" in sender.log
    else:
        assert (len(beside), missed) == (len(flood) // 2, 0)

    outcome = sender.play("later")
    assert outcome.drops == {} and len(outcome.sent["out"]) == len(later) // 2
    assert drain(sender, receiver) == [with_ttl(packet, 62) for packet in later[::2]]
    wait_for(lambda: sender.show("counters")["buffers"]["in-use"] == 0, "buffers to return")


@pytest.mark.parametrize("size", [18, 1200], ids=["copied", "chained"])
def test_many_copies_for_a_stalled_link_cost_no_other_port_anything(lab, size):
    sender, receiver = lab.router(), lab.router()
    lab.link(sender, "link", receiver, "link")
    for router in (sender, receiver):
        router.add_output("out")
    domain = {"bitstring-length": 64, "bift-id": 1000}
    bits = list(range(1, COPIES + 1))
    sender.add("bier", {**domain, "adjacencies": [
        *({"bit": bit, "via": "link"} for bit in bits), {"bit": 50, "decap": ["out"]}]})
    receiver.add("bier", {**domain, "adjacencies": [{"bit": 60, "decap": ["out"]}]})
    packets = [ip(GROUP, udp(n) + bytes(size)) for n in range(300)]
    header = bier.Header(1000, {0: {*bits, 50, 60}}, 64)
    sender.add_input("flood", [bier.frame(header, each) for each in packets], backpressure=False)
    sender.add_input("later", [bier.frame(header, each) for each in packets[:20]])
    lab.start_linked("link", sender, receiver)

    def identities(delivered):
        return sorted(packet[20:] for packet in delivered)

    with receiver.paused():
        outcome = sender.play("flood")
    assert [frame[34:] for frame in outcome.sent["out"]] == [packet[20:] for packet in packets]
    across = drain(sender, receiver)
    assert outcome.drops == {"tx-full": COPIES * len(packets) - len(across)}
    assert set(identities(across)) <= set(identities(packets))

    assert sender.play("later").drops == {}
    assert identities(drain(sender, receiver)) == identities(packets[:20] * COPIES)
    wait_for(lambda: sender.show("counters")["buffers"]["in-use"] == 0, "buffers to return")


def test_a_full_flow_table_refuses_a_tree_and_takes_it_when_another_goes(router):
    most = 200_000
    router.add_output("out")
    router.add("bier", {"bitstring-length": 64, "adjacencies": [{"bit": 1, "via": "out"}]})
    for name in ("refused", "taken"):
        router.add_input(name, [ip_frame(ip(group)) for group in ("232.0.0.1", "232.9.9.9")])
    bit_1 = pcep.bier(bytes(8) + b"\1")
    template = pcep.srp(1, pcep.flow(None, "232.255.255.255"), setup=pcep.BIER) + pcep.lsp(
        0, "t#######") + pcep.obj(7, bit_1)

    def tree(number):
        return template.replace(b"\xff\xff\xff", number.to_bytes(3, "big")).replace(
            b"#######", b"%07d" % number)

    with Pce() as pce:
        session = pce.serve(router)
        for first in range(1, most, 500):
            session.send(pcep.INITIATE, *map(tree, range(first, first + 500)))
            assert {session.receive_bytes()[1] for _ in range(500)} == {pcep.REPORT}
        assert session.initiate_tree("more", None, "232.9.9.9", bit_1).error == (19, 6)
        assert f"the limit of {most} multicast flows" in router.log
        outcome = router.play("refused")
        assert (len(outcome.sent["out"]), outcome.drops) == (1, {"no-multicast-flow": 1})
        session.remove(2, pcep.BIER)
        assert session.initiate_tree("more", None, "232.9.9.9", bit_1).error is None
        assert len(router.play("taken").sent["out"]) == 2
