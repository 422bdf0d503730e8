"""Ports whose far end is another process: memif and af_packet."""

import os
import signal
import subprocess
import sys
import uuid

import pytest

from harness import needs_root, pcap, wait_for
from harness.hosts import Host
from harness.packets import ip_frame, ipv4, mpls_frame, udp, with_ttl

FRAMES = [ip_frame(ipv4("203.0.113.7", udp(n))) for n in range(2000)]


def linked_pair(lab, **settings):
    sender, receiver = lab.router(), lab.router()
    receiver.add_output("out")
    receiver.add("routes", {"prefix": "203.0.113.0/24", "via": ["out"]})
    lab.link(sender, "link", receiver, "link", **settings)
    sender.add("routes", {"prefix": "203.0.113.0/24", "via": ["link"]})
    sender.add_input("in", FRAMES * 5)
    lab.start_linked("link", sender, receiver)
    return sender, receiver


def test_a_capture_crosses_memif_without_loss(lab):
    sender, receiver = linked_pair(lab)
    assert sender.play("in").drops == {}
    receiver.wait_received("link", 5 * len(FRAMES))
    receiver.settle()
    assert [frame[14:] for frame in receiver.collect()["out"]] == 5 * [
        with_ttl(frame[14:], 62) for frame in FRAMES]


def test_a_disabled_port_counts_what_its_link_brings(lab):
    sender, receiver = linked_pair(lab)
    receiver.set_port("link", False)
    sender.play("in")
    wait_for(lambda: receiver.show("counters")["drops"]["port-down"] == 5 * len(FRAMES), "drops")
    assert receiver.collect() == {}


def test_a_peer_that_stops_reading_costs_counted_drops(lab):
    sender, receiver = linked_pair(lab, backpressure=False)
    with receiver.paused():
        drops = sender.play("in").drops
    assert set(drops) == {"tx-full"}
    receiver.wait_received("link", 5 * len(FRAMES) - drops["tx-full"])


def test_jumbo_frames_on_memif_leave_later_frames_alone(lab):
    sender, receiver = lab.router(), lab.router()
    lab.link(receiver, "link", sender, "link", mtu=9000)
    sender.add("routes", {"prefix": "0.0.0.0/0", "via": ["link"]})
    frames = [ip_frame(ipv4("203.0.113.7", udp(data=bytes(8000))))] * 100 + FRAMES
    sender.add_input("in", frames)
    receiver.start()
    sender.start().wait_link("link")
    receiver.wait_link("link")
    sender.play("in")
    receiver.wait_received("link", len(frames))
    assert receiver.named("ports", "link")["rx-bytes"] == sum(map(len, frames))


def test_a_server_that_accepts_no_calls_holds_up_nothing_else(lab):
    server, *clients = (lab.router({"dataplane": {"revert-after": "10ms"}}) for _ in range(5))
    path = f"braid-test-{uuid.uuid4().hex}"
    server.add_memif("link", path, "server")
    server.start().process.send_signal(signal.SIGSTOP)
    try:
        for client in clients:  # more than its backlog holds
            client.add_memif("link", path, "client")
            client.add_output("other")
            client.start().set_port("other", False)
            client.set_port("other", True)
            wait_for(lambda: not client.named("neighbors", "other")["held"], "the hold to end")
    finally:
        server.kill()


@pytest.mark.parametrize("role", ["server", "client"])
def test_a_polling_worker_outlives_peers_that_die_under_traffic(lab, role):
    router, peer = lab.router({"dataplane": {"idle": "poll"}}), lab.router()
    server, client = (router, peer) if role == "server" else (peer, router)
    lab.link(server, "link", client, "link")
    for end in (router, peer):
        pcap.write(end.folder / "loop.pcap", FRAMES[:100])
        end.add_port("loop", "net_pcap", "rx_pcap=loop.pcap", "infinite_rx=1")
    router.add("routes", {"prefix": "0.0.0.0/0", "via": ["link"]})
    router.start()
    for _ in range(5):
        peer.start().wait_received("link", 10000)
        peer.kill()
        router.wait_link("link", up=False)


def test_a_pipe_is_refused_as_a_capture(router):
    os.mkfifo(router.folder / "pipe")
    router.add_port("in", "net_pcap", "rx_pcap=pipe")
    with pytest.raises(AssertionError, match="not a regular file"):
        router.start()


@pytest.fixture
def host():
    """A network namespace with the veth pair r0, h0."""
    with Host() as made:
        made.ip("link add r0 type veth peer name h0", "link set r0 addrgenmode none up",
                "link set h0 addrgenmode none up")
        yield made


@needs_root
def test_af_packet_on_veth(host, router):
    router.add_port("wire", "net_af_packet", "iface=r0", mac="02:00:00:00:ff:01")
    router.add("neighbors", {"name": "wire", "port": "wire", "mac": "02:00:00:00:ff:02"})
    router.add("labels", {"in": 16004, "out": 17004, "via": ["wire"]})
    router.start(host.prefix).wait_link("wire")
    packet = ipv4("203.0.113.7")
    wire = host.raw_socket("h0")
    wire.send(mpls_frame([16004], packet))
    while (answer := wire.recv(2000))[12:14] != b"\x88\x47":
        pass
    assert answer == mpls_frame([17004], packet, 63, router.macs("wire"))

    for state in ("down", "up"):
        host.ip(f"link set h0 {state}")
        router.wait_link("wire", up=state == "up")


@needs_root
@pytest.mark.parametrize("mtu", [1500, 9000])
def test_af_packet_forwards_a_jumbo_frame_whole_or_not_at_all(host, router, mtu):
    host.ip("link set r0 mtu 9000", "link set h0 mtu 9000")
    router.add_port("wire", "net_af_packet", "iface=r0", promiscuous=True, mtu=mtu)
    router.add_output("out", mtu=9000)
    router.add("labels", {"in": 100, "out": 101, "via": ["out"]})
    router.start(host.prefix).wait_link("wire")
    packet = ipv4("203.0.113.7", udp(data=bytes(8000)))
    host.raw_socket("h0").send(mpls_frame([100], packet))
    router.wait_received("wire", 1)
    assert router.settle()["drops"]["oversize-frame"] == (mtu == 1500)
    whole = {"out": [mpls_frame([101], packet, 63, router.macs("out"))]}
    assert router.collect() == (whole if mtu == 9000 else {})


@needs_root
def test_af_packet_takes_nothing_from_other_interfaces_while_it_opens(host, router):
    script = ("import socket\n"
              "other = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)\n"
              "other.bind(('lo', 0))\n"
              "print(flush=True)\n"
              "while True: other.send(bytes(60))")
    # Large rings take long enough to make.
    router.add_port("wire", "net_af_packet", "iface=r0", "qpairs=2", "framecnt=16384")
    with subprocess.Popen([*host.prefix, sys.executable, "-c", script],
                          stdout=subprocess.PIPE) as noise:
        try:
            noise.stdout.readline()
            router.start(host.prefix).wait_link("wire")
        finally:
            noise.kill()
    host.raw_socket("h0").send(FRAMES[0])
    router.wait_received("wire", 1)
    port = router.named("ports", "wire")
    assert (port["rx-packets"], port["rx-missed"]) == (1, 0)


@needs_root
def test_af_packet_counts_what_overflows_its_ring(host, router):
    router.add_port("wire", "net_af_packet", "iface=r0")
    router.start(host.prefix).wait_link("wire")
    wire = host.raw_socket("h0")
    with router.paused():
        for _ in range(2000):
            wire.send(FRAMES[0])
    missed = router.named("ports", "wire")["rx-missed"]
    assert missed > 0
    router.wait_received("wire", 2000 - missed)


@needs_root
def test_af_packet_sends_its_first_burst_after_the_interface_returns(host, router):
    router.add_port("wire", "net_af_packet", "iface=r0")
    router.add("neighbors", {"name": "wire", "port": "wire", "mac": "02:00:00:00:ff:02"})
    router.add("routes", {"prefix": "0.0.0.0/0", "via": ["wire"]})
    router.add_input("in", FRAMES[:5])
    router.start(host.prefix).wait_link("wire")
    for state in ("down", "up"):
        host.ip(f"link set r0 {state}")
        router.wait_link("wire", up=state == "up")
    router.play("in")
    counter = "/sys/class/net/h0/statistics/rx_packets"
    wait_for(lambda: int(host.run("cat", counter)) == 5, "the frames at the far end")
