"""Two workers forward while a PCE changes their paths and their tree as fast as it can.

Every label and every bit says which generation of the tables it came from, so a packet that saw
half of a change shows it, and so does the number of changes that fell within the traffic.
"""

import random
import struct
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from harness import packets, pcap, pcep, random_router, wait_for
from harness.changing import reload
from harness.daemon import UnixConnection
from harness.pcep import BIER, INITIATE, REPORT, UPDATE, lsp, message, srp
from harness.pcep_peer import Pce

QUEUES = 2
PACKETS = 16000  # in each queue of each input; every fourth is multicast
INPUTS = 20  # played one after another, until enough changes have overlapped them
ENOUGH_CHANGES = 200  # seen by each worker, between packets of one replay
FEWEST_CHANGES = 25  # when the inputs run out first, as under a sanitizer on a busy machine
GENERATIONS = 60
GROUP, BIFT_ID = "232.1.1.1", 100000


def stacks_of(generation):
    """One to four paths, whose depths change too."""
    return [[16002] + [200000 + 1000 * generation + 100 * number + depth
                       for depth in range(1 + (generation + number) % 6)]
            for number in range(1 + generation % 4)]


def paths_of(generation):
    return b"".join(pcep.path(number + 1, labels, 1 + generation * number % 5)
                    for number, labels in enumerate(stacks_of(generation)))


def bits_of(generation):
    """A bit in each of the string's four words. Bit 1, the adjacency, comes on top."""
    return sum(2 << generation + 64 * word for word in range(4))


def tree_of(generation):
    return pcep.bier(b"\0" + (bits_of(generation) | 1).to_bytes(32, "big"))


def packet_of(queue, number):
    payload = packets.udp(1024 + number, data=struct.pack("!II", queue, number))
    return packets.ipv4("203.0.113.7" if number % 4 else GROUP, payload)


def churn(session, policy, tree, stop):
    """Keeps requests in flight until told to stop. A better candidate path comes and goes."""
    updates = b"".join(
        message(UPDATE, srp(1), lsp(policy), paths_of(generation))
        + message(UPDATE, srp(1, setup=BIER), lsp(tree), pcep.obj(7, tree_of(generation)))
        for generation in range(GENERATIONS))
    rival = message(INITIATE, srp(2), lsp(0, "rival"), paths_of(7),
                    pcep.sr_policy(100, preference=200, discriminator=2))

    def answer_to(srp_id):
        while True:
            data = session.receive_bytes()
            assert data[1] in (REPORT, pcep.KEEPALIVE), pcep.Message(data)
            if data[12:16] == pcep.u32(srp_id):
                return pcep.Message(data)

    while not stop.is_set():
        session.socket.sendall(updates * 2 + rival + updates * 2)
        session.send(INITIATE, srp(3, flags=1), lsp(answer_to(2).plsp_id))
    answer_to(3)


class Checker:
    """Reads what the router sent, which must be each packet once under one generation's header."""

    def __init__(self, router):
        self._files = [router.folder / f"out-{queue}.pcap" for queue in range(QUEUES)]
        self._read = Counter()
        self._inner = {(queue, number): packets.with_ttl(packet_of(queue, number), 63)
                       for queue in range(QUEUES) for number in range(PACKETS)}
        self._generations = {packets.stack(labels, 63): generation
                             for generation in range(GENERATIONS)
                             for labels in stacks_of(generation)}
        self._generations.update({bits_of(generation).to_bytes(32, "big"): generation
                                  for generation in range(GENERATIONS)})
        self.changes = Counter({(queue, kind): 0 for queue in range(QUEUES)
                                for kind in ("policy", "tree")})

    def _new_frames(self):
        for file in self._files:
            frames = pcap.read(file)[self._read[file]:]
            self._read[file] += len(frames)
            yield from frames

    def check_replay(self):
        seen, last = set(), {}
        for frame in self._new_frames():
            key = queue, number = struct.unpack("!II", frame[-8:])
            inner = self._inner[key]
            assert frame.endswith(inner) and key not in seen
            seen.add(key)
            header = frame[14:-len(inner)]
            if number % 4 == 0:
                assert header[:4] == packets.stack([BIFT_ID], 63)
                header = header[12:]
            assert header in self._generations, f"a mixed header: {frame.hex()}"
            stream = queue, "policy" if number % 4 else "tree"
            generation = self._generations[header]
            self.changes[stream] += last.get(stream, generation) != generation
            last[stream] = generation
        assert len(seen) == QUEUES * PACKETS


def configure(router):
    router.config["dataplane"]["workers"] = QUEUES
    router.add_port("out", "net_pcap", *(f"tx_pcap=out-{queue}.pcap" for queue in range(QUEUES)))
    router.add("neighbors", {"name": "b", "port": "out", "mac": "02:00:00:00:0b:01"})
    for queue in range(QUEUES):
        pcap.write(router.folder / f"in-{queue}.pcap",
                   [packets.ip_frame(packet_of(queue, number)) for number in range(PACKETS)])
    for number in range(INPUTS):
        router.add_port(f"in{number}", "net_pcap",
                        *(f"rx_pcap=in-{queue}.pcap" for queue in range(QUEUES)), enabled=False)
    router.add("labels", {"in": 16002, "out": 16002, "via": ["b"]})
    router.add("routes", {"prefix": "203.0.113.0/24",
                          "policy": {"color": 100, "endpoint": "192.0.2.4"}})
    router.add("bier", {"sub-domain": 0, "bitstring-length": 256, "bfr-id": 5, "bift-id": BIFT_ID,
                        "adjacencies": [{"bit": 1, "via": "b"}]})


def test_no_packet_is_lost_or_mixed_while_paths_change(router):
    configure(router)
    checker = Checker(router)
    with Pce() as pce, ThreadPoolExecutor() as pool:
        session = pce.serve(router)
        policy = session.initiate("gold", paths_of(0), pcep.sr_policy()).plsp_id
        tree = session.initiate_tree("tv", None, GROUP, tree_of(0)).plsp_id
        for number in range(INPUTS):
            stop = threading.Event()
            changes = pool.submit(churn, session, policy, tree, stop)
            try:
                router.set_port(f"in{number}", True)
                router.wait_received(f"in{number}", QUEUES * PACKETS)
            finally:
                stop.set()
            changes.result()
            router.settle()
            checker.check_replay()
            if min(checker.changes.values()) >= ENOUGH_CHANGES:
                break

    assert min(checker.changes.values()) >= FEWEST_CHANGES, checker.changes
    counters = router.show("counters")
    assert not any(counters["drops"].values())
    for worker in counters["workers"]:
        assert worker["rx-packets"] == (number + 1) * PACKETS
    assert len(counters["workers"]) == QUEUES
    wait_for(lambda: router.show("counters")["buffers"]["in-use"] == 0, "every buffer to return")


def test_no_packet_is_lost_while_the_router_is_reloaded_and_inspected(router):
    """For the sanitizers: control's other ways to the tables and to the workers, all at once."""
    dice = random.Random(2)
    router.config["dataplane"]["workers"] = QUEUES
    for port in random_router.PORTS:
        router.add_port(port, "net_null", "no-rx=1")
    pcap.write(router.folder / "in.pcap", dice.sample(random_router.STAYING, 500))
    router.add_port("in", "net_pcap", *["rx_pcap=in.pcap"] * QUEUES, "infinite_rx=1")
    steps = random_router.walk(dice, 12)
    router.config.update(next(steps))
    router.start()
    for sections in steps:
        router.config.update(sections)
        reload(router)
        assert router.request("POST", "/v1/trace", '{"labels": [17000]}')[1]["result"] == "sent"
        assert len(router.show("policies")) == len(sections["policies"])
        with closing(UnixConnection(router.socket)) as connection:
            connection.request("POST", "/v1/capture", '{"port": "in", "count": 50}')
            assert len(connection.getresponse().read()) > 50 * 60
    assert not any(router.show("counters")["drops"].values())
