"""`capture`: what tshark reads from it, and that no reader can disturb the traffic."""

import json
import re
import signal
import subprocess
import time

import pytest

from harness import executable, pcap, wait_for
from harness.packets import ip, ip_frame, mpls_frame, udp, with_ttl
from harness.pressure import descriptors
from harness.system import TIMEOUT
from harness.tshark import fields_in

V4 = "203.0.113.7"
IN, OUT = "0x00000001", "0x00000002"  # epb_flags' direction, as tshark spells it


class Capture:
    """One braidctl, which is capturing by the time it has been made."""

    def __init__(self, router, file, *arguments):
        self.file = file and router.folder / file
        self.process = subprocess.Popen(
            [executable("braidctl"), "--socket", router.socket, "capture", *arguments,
             *(["-w", self.file] if file else [])],
            cwd=router.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)
        assert self.process.stderr.readline().startswith(b"Capturing on ")

    def wait(self):
        """The packets that it says were captured and dropped."""
        self.output, report = self.process.communicate(timeout=TIMEOUT)
        assert self.process.returncode == 0, report
        return tuple(map(int, re.findall(rb"\d+", report)))

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.wait()

    def frames(self):
        return pcap.read_foreign(self.file)


@pytest.fixture
def capture(router):
    started = []

    def start(*arguments):
        started.append(Capture(router, *arguments))
        return started[-1]
    yield start
    for each in started:
        with each.process:
            each.process.kill()


def packets(count, size=20):
    return [ip(V4, udp(1000 + number, 2000 + number % 2, bytes(size + number % 4)))
            for number in range(count)]


def pass_through(router, *queues, **settings):
    router.add_output("out")
    router.add("routes", {"prefix": "203.0.113.0/24", "via": ["out"]})
    router.add_input("in", *([ip_frame(packet) for packet in queue] for queue in queues),
                     **settings)
    return router


def test_tshark_reads_both_directions_with_their_times_and_the_ports_name(router, capture):
    name, sent = "東 1/0?%\u009b", packets(50)
    pcap.write(router.folder / "in.pcap", [ip_frame(packet) for packet in sent])
    router.add_port(name, "net_pcap", "rx_pcap=in.pcap", "tx_pcap=out.pcap", enabled=False,
                    mac="02:00:00:00:0a:00", promiscuous=True)
    router.add("neighbors", {"name": name, "port": name, "mac": "02:00:00:00:0b:00"})
    router.add("labels", {"in": 16, "out": 17, "via": [name]})
    router.add("policies", {"name": "gold", "endpoint": "192.0.2.4", "paths": [{"labels": [16]}]})
    router.add("routes", {"prefix": "203.0.113.0/24", "policy": {"name": "gold"}})
    router.start()
    began = time.time()
    both, inward = capture("both.pcapng", name), capture("in.pcapng", name, "-Q", "in")
    outward = capture("out.pcapng", "-i", name, "--direction", "TX", "--snaplen", "30")
    router.set_port(name, True)
    router.wait_received(name, len(sent))
    assert [each.stop() for each in (both, inward, outward)] == [(100, 0), (50, 0), (50, 0)]

    labeled = [mpls_frame([17], with_ttl(packet, 63), 63, router.macs(name)) for packet in sent]
    assert inward.frames() == [ip_frame(packet) for packet in sent]
    assert pcap.read(router.folder / "out.pcap") == labeled
    assert outward.frames() == [frame[:30] for frame in labeled]
    assert fields_in(outward.file, "frame.len") == [[str(len(frame))] for frame in labeled]
    rows = fields_in(both.file, "frame.time_epoch", "frame.interface_name",
                     "frame.packet_flags_direction", "mpls.label", "udp.srcport", "_ws.malformed")
    assert sorted(row[2:] for row in rows) == [
        [direction, label, str(1000 + number), ""]
        for direction, label in ((IN, ""), (OUT, "17")) for number in range(50)]
    times = [float(row[0]) for row in rows]
    assert times == sorted(times) and began - 1 < times[0] and times[-1] < time.time() + 1
    assert all(row[1].startswith("東 1/0?%") for row in rows)


def test_filters_counts_and_durations_on_two_workers(router, capture):
    sent = packets(400)
    router.config["dataplane"]["workers"] = 2
    pass_through(router, sent[:200], sent[200:]).start()
    odd = capture("odd.pcapng", "in", "udp", "dst", "port", "2001")
    few = capture(None, "--port", "out", "few.pcapng", "-c", "7", "-f", f"host {V4}")
    none = capture("none.pcapng", "in", "tcp[tcpflags] & tcp-syn != 0 or ip6")
    piped = capture(None, "out")
    frames = router.play("in").sent["out"]
    assert few.wait() == (7, 0)
    assert set(pcap.read_foreign(router.folder / "few.pcapng")) < set(frames)
    assert (odd.stop(signal.SIGTERM), none.stop(), piped.stop()) == ((200, 0), (0, 0), (400, 0))
    assert sorted(odd.frames()) == sorted(ip_frame(packet) for packet in sent[1::2])
    (router.folder / "piped.pcapng").write_bytes(piped.output)
    assert sorted(pcap.read_foreign(router.folder / "piped.pcapng")) == sorted(frames)

    result = router.braidctl("-j", "capture", "in", "--duration", "0.05", "-w", none.file)
    assert json.loads(result.stdout) == {"packets": 0, "dropped": 0}
    assert fields_in(none.file, "frame.len") == []


def test_readers_that_stall_or_vanish_cost_the_traffic_nothing(router, capture):
    sent = packets(13000, 1400)  # more than a capture's ring holds
    pass_through(router, sent).start()
    idle = descriptors(router)
    stalled, killed, unread = capture(None, "out"), capture(None, "in"), capture(None, "out")
    unread.process.stdout.close()
    assert unread.process.wait(TIMEOUT) == 0
    outcome = router.play("in")
    assert outcome.drops == {}
    assert outcome.sent == {
        "out": [ip_frame(with_ttl(packet, 63), router.macs("out")) for packet in sent]}
    assert router.show("counters")["buffers"]["in-use"] == 0

    killed.process.kill()
    taken, dropped = stalled.stop()
    assert dropped > 0 and taken + dropped == len(sent)
    (router.folder / "late.pcapng").write_bytes(stalled.output)
    assert pcap.read_foreign(router.folder / "late.pcapng") == outcome.sent["out"][:taken]
    wait_for(lambda: descriptors(router) <= idle, "the captures' connections to close")


def test_a_frame_that_a_full_link_refuses_is_captured_only_when_it_leaves(lab, router, capture):
    receiver = lab.router()
    lab.link(router, "link", receiver, "link")
    router.add("bier", {"adjacencies": [{"bit": 1, "via": "link"}, {"bit": 2, "via": "link"}]})
    router.add("multicast", {"group": "232.1.1.1", "bits": [1, 2, 9]})
    # So long that the copies share their payload.
    router.add_input("in", [ip_frame(ip("232.1.1.1", udp(n, data=bytes([n % 256]) * 1200)))
                            for n in range(2000)])
    lab.start_linked("link", router, receiver)
    near, far = capture("near.pcapng", "link"), Capture(receiver, "far.pcapng", "link")
    with receiver.paused():
        router.set_port("in", True)
        wait_for(lambda: router.show("counters")["drops"]["tx-full"], "the link to overflow")
    router.wait_received("in", 2000)
    count = router.settle()["tx-packets"]
    receiver.wait_received("link", count)
    assert near.stop() == far.stop() == (count, 0)
    assert near.frames() == far.frames()


def test_it_outlasts_a_ports_failure_and_ends_properly_with_the_router(router, capture):
    pass_through(router, packets(30))
    router.add_input("lost", [ip_frame(packet) for packet in packets(5)])
    router.start()
    running = capture("out.pcapng", "out")
    router.set_port("out", False)
    assert router.play("lost").drops == {"no-path": 5}
    router.set_port("out", True)
    frames = router.play("in").sent["out"]
    router.stop()
    assert running.wait() == (30, 0) and running.frames() == frames


def test_a_stalled_reader_does_not_hold_up_a_stop_and_a_death_leaves_a_sound_file(router, capture):
    pass_through(router, packets(2000, 1400)).start()
    stalled = capture(None, "in")
    router.play("in")
    router.stop()
    assert b"broke off" in stalled.process.communicate(timeout=TIMEOUT)[1]

    router.start()
    running = capture("in.pcapng", "in")
    router.play("in")
    wait_for(lambda: running.file.stat().st_size > 100000, "some packets")
    router.kill()
    assert b"broke off" in running.process.communicate(timeout=TIMEOUT)[1]
    assert running.process.returncode == 1 and len(fields_in(running.file, "frame.len")) > 50


def test_the_ninth_is_refused_until_one_ends(router, capture):
    router.add_output("p")
    router.start()
    first, *_ = [capture(None, "p") for _ in range(8)]
    ninth = ["capture", "p", "-d", "1ms", "-w", router.folder / "ninth.pcapng"]
    result = router.braidctl(*ninth)
    assert result.returncode == 1 and "limit of 8" in result.stderr
    first.process.kill()
    wait_for(lambda: router.braidctl(*ninth).returncode == 0, "room for another")


def test_a_refusal_names_its_cause_and_leaves_the_file_alone(router):
    router.add_output("p", vlans=[{"id": 10}])
    file = router.start().folder / "precious"
    file.write_text("precious")
    for line, cause in [
        ("", "name the port"), ("q", "it has p"), ("p.10", '"vlan 10"'), ("p -c 0", "count"),
        ("p -d soon", "duration"), ("p -Q up", "direction"), ("p --snaplen big", "snap-length"),
        ("p udp and", "filter"), ("p udp -f tcp", "given twice"), ("p host localhost", "looked up"),
        ("p port 1 or tcp-x", "looked up"), ("p ip protochain 6", "no loop"),
    ]:
        result = router.braidctl("capture", *line.split(), "-w", file)
        assert result.returncode == 2 and cause in result.stderr, line
    assert file.read_text() == "precious"
    for place, cause in [(file / "below", "Not a directory"), ("/dev/full", "No space")]:
        result = router.braidctl("capture", "p", "-w", place)
        assert result.returncode == 1 and cause in result.stderr
