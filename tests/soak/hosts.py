"""The hosts behind the routers: one thread that sends numbered packets and notes what arrives."""

import itertools
import select
import socket
import struct
import threading
import time
from collections import Counter
from dataclasses import dataclass
from ipaddress import ip_address, ip_network

from intent import EDGE_MAC
from reused import group_mac, packets
from verdict import Failure, eventually, require

TTL = 64
BATCH, PAUSE = 4, 0.004  # packets, and seconds between batches
RUSH_PACKETS, RUSH_PAUSE = 800, 0.0003
# Packets between two rests of all workers. One that waits moves on a hop or more with each rest, so
# no more than nine credits are under way, which any ring holds.
CREDIT = 112
REPORT_INTERVAL = 0.5  # seconds between IGMP reports, which stand in for answers to queries
FLOWS_OF_A_SERVICE = 4
SIZES = (10, 100, 500, 1300)  # of payloads
MARK = struct.Struct("!HI")  # ends each frame: the flow's number and the packet's
HOST_MAC = bytes.fromhex("02ce00000001")
ETH_P_ALL, SOL_PACKET, PACKET_STATISTICS = 3, 263, 6
IGMP, MODE_IS_INCLUDE, BLOCK_OLD_SOURCES = 2, 1, 6


@dataclass(eq=False)
class Flow:
    owner: object  # a Service or a Stream
    name: str
    ingress: str
    start: bytes  # of each frame, up to the mark
    sent: int = 0


@dataclass
class Moment:
    sent: dict  # packets, by flow
    overflowed: Counter  # frames for which the hosts' own sockets had no room, by node


def frame_to(destination, packet):
    is_multicast = ip_address(destination).is_multicast
    mac = group_mac(packet) if is_multicast else bytes.fromhex(EDGE_MAC.replace(":", ""))
    return packets.ip_frame(packet, mac + HOST_MAC)


def igmp_report(kind, stream):
    """RFC 3376 section 4.2."""
    rest = struct.pack("!HHBBH4s4s", 0, 1, kind, 0, 1, ip_address(stream.group).packed,
                       ip_address(stream.source).packed)
    message = b"\x22\0" + packets.checksum(b"\x22\0" + rest) + rest
    return frame_to("224.0.0.22", packets.ipv4("224.0.0.22", message, "0.0.0.0", ttl=1,
                                               protocol=IGMP, options=b"\x94\x04\0\0"))


def make_flows(intent, dice):
    def flow(owner, ingress, destination, size, **source):
        port = dice.randrange(1024, 65536)
        payload = packets.udp(port, 9, dice.randbytes(size + MARK.size))
        frame = frame_to(destination, packets.ip(destination, payload, ttl=TTL, **source))
        return Flow(owner, f"{owner.name} from {ingress} port {port}", ingress, frame[:-MARK.size])

    flows = [flow(service, service.headend, ip_network(service.prefix)[1 + n], SIZES[n])
             for service in intent.services for n in range(FLOWS_OF_A_SERVICE)]
    flows += [flow(stream, stream.ingress, stream.group, size, source=stream.source)
              for stream in intent.streams for size in SIZES]
    dice.shuffle(flows)
    return flows


class Hosts:
    def __init__(self, intent, dice, next_rest):
        self.flows = make_flows(intent, dice)
        # For each flow and node, the TTL with which each packet arrived, or 0.
        self.arrivals = {(flow, node): bytearray() for flow in self.flows for node in intent.nodes}
        # Frames, by node. No key comes later, since two threads read them.
        self.sent, self.received = (Counter(dict.fromkeys(intent.nodes, 0)) for _ in range(2))
        self.is_paused = False
        self.fault = None  # the first since check()
        self.sockets = {}
        for node in intent.nodes:
            self.sockets[node] = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
            self.sockets[node].setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
            self.sockets[node].bind((f"{node}-far", ETH_P_ALL))
            self.sockets[node].setblocking(False)
        self._overflowed = Counter()
        self._rush = 0
        self._next_rest = next_rest
        self._credit, self._rest = CREDIT, next_rest()
        self._reports = {}  # the frame that each node repeats
        self._sending = threading.Lock()
        self._is_over = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def now(self):
        for node, each in self.sockets.items():  # reading the statistics resets them
            _, drops = struct.unpack("II", each.getsockopt(SOL_PACKET, PACKET_STATISTICS, 8))
            self._overflowed[node] += drops
        return Moment({flow: flow.sent for flow in self.flows}, self._overflowed.copy())

    def check(self):
        fault, self.fault = self.fault, None
        if fault:
            raise fault
        require(self._thread.is_alive(), "coverage", "the hosts have stopped")

    def rush(self):
        """Sends faster for a moment, so that even a short gap in a change meets a packet."""
        self._rush = RUSH_PACKETS

    def let_pass(self, count):
        goal = self.sent.total() + count
        eventually(lambda: require(self.sent.total() >= goal, "workers",
                                   "the traffic waits for a worker that never rests"))

    def set_membership(self, node, stream, is_member):
        with self._sending:
            if is_member:
                self._reports[node] = igmp_report(MODE_IS_INCLUDE, stream)
                self._send(node, self._reports[node])
            else:
                del self._reports[node]
                self._send(node, igmp_report(BLOCK_OLD_SOURCES, stream))

    def close(self):
        self._is_over = True
        self._thread.join()
        for each in self.sockets.values():
            each.close()

    def _run(self):
        nodes = {each.fileno(): node for node, each in self.sockets.items()}
        turns = itertools.cycle(enumerate(self.flows))
        next_report = 0
        with select.epoll() as poller:
            for descriptor in nodes:
                poller.register(descriptor, select.EPOLLIN)
            while not self._is_over:
                # It reads before it sends, and never catches up, so its own stalls lose nothing.
                for descriptor, _ in poller.poll(0):
                    self._drain(nodes[descriptor])
                if not self.is_paused and self._may_send():
                    with self._sending:
                        for number, flow in itertools.islice(turns, BATCH):
                            frame = flow.start + MARK.pack(number, flow.sent)
                            flow.sent += self._send(flow.ingress, frame)
                            self._rush -= self._rush > 0
                        if time.monotonic() > next_report:
                            next_report = time.monotonic() + REPORT_INTERVAL
                            for node, frame in self._reports.items():
                                self._send(node, frame)
                time.sleep(RUSH_PAUSE if self._rush and not self.is_paused else PAUSE)

    def _may_send(self):
        """A router that is kept from its CPU holds the traffic back before any ring is full."""
        if self._credit < BATCH and not self._rest.awaited():
            self._credit, self._rest = CREDIT, self._next_rest()
        if self._credit < BATCH:
            return False
        self._credit -= BATCH
        return True

    def _send(self, node, frame):
        try:
            self.sockets[node].send(frame)
        except OSError:  # the kernel had no room, so this packet's number is used again
            return False
        self.sent[node] += 1
        return True

    def _drain(self, node):
        while True:
            try:
                self._note(node, self.sockets[node].recv(2048))
            except BlockingIOError:
                return
            except Failure as fault:
                self.fault = self.fault or fault

    def _note(self, node, frame):
        self.received[node] += 1
        protocol, ttl, addresses = (23, 22, 26) if frame[14] >> 4 == 4 else (20, 21, 22)
        if frame[protocol] != packets.UDP and frame[ttl] == 1:  # a query of IGMP or MLD
            return
        number, sequence = MARK.unpack(frame[-MARK.size:])
        flow = self.flows[number % len(self.flows)]
        if (frame[addresses:-MARK.size] != flow.start[addresses:] or sequence > flow.sent
                or not frame[ttl]):
            raise Failure("damage", f"{node} delivered what nobody sent: {frame[:80].hex()}")
        seen = self.arrivals[flow, node]
        seen.extend(bytes(max(0, sequence + 1 - len(seen))))
        if seen[sequence]:
            raise Failure("duplicates", f"packet {sequence} of {flow.name} arrived twice at {node}")
        seen[sequence] = frame[ttl]
