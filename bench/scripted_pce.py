"""A PCE that sends prepared bytes to one router, and checks the reports afterwards."""

import functools
import random
import select
import socket
import struct
import time
from collections.abc import Iterator, Sequence
from typing import Any

import pcep
from command import BenchmarkError
from pcep import header, tlv, words

HEADEND, ENDPOINT, ORIGINATOR = map(socket.inet_aton, ("192.0.2.1", "192.0.2.4", "127.0.0.1"))
PATIENCE = 30  # seconds
WEIGHTS = (1, 2, 3, 4)
FIRST_LABELS = (16_001, 16_002, 16_003, 16_004)
DEPTH = 3


def segment(label: int) -> bytes:
    return words(0x24080009, label << 12)


@functools.cache
def around_middle_labels(
    weights: tuple[int, ...], first_labels: tuple[int, ...], depth: int
) -> list[bytes]:
    """Paths of `depth` labels, cut where the second of each goes."""
    gap = segment(0)
    return b"".join(
        header(pcep.PATH_ATTRIB, 0x10, words(0, n) + tlv(61, words(weight)))
        + header(pcep.ERO, 0x10, segment(first) + gap + segment(50_000 + n) * (depth - 2))
        for n, (weight, first) in enumerate(zip(weights, first_labels), start=1)
    ).split(gap)


def paths(
    middle_label: int,
    weights: tuple[int, ...] = WEIGHTS,
    first_labels: tuple[int, ...] = FIRST_LABELS,
    depth: int = DEPTH,
) -> bytes:
    return segment(middle_label).join(around_middle_labels(weights, first_labels, depth))


def association(color: int) -> bytes:
    body = words(0, pcep.SR_POLICY << 16 | 1) + HEADEND + tlv(31, words(color) + ENDPOINT)
    body += tlv(56, b"policy-of-color-%d" % color)
    body += tlv(57, words(10 << 24, 0, 0, 0, 0) + ORIGINATOR + words(1))
    body += tlv(58, b"candidate-path-%d" % color) + tlv(59, words(100))
    return header(pcep.ASSOCIATION, 0x10, body)


class ScriptedPce:
    """The policy of color n must be the router's nth, so that n is its PLSP-ID too."""

    def __init__(self) -> None:
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.listener.settimeout(PATIENCE)
        self.session = socket.socket()
        self.last_request = 0
        self.received = bytearray()
        self.answered = 0  # requests, as far as `received` has been checked

    def close(self) -> None:
        self.session.close()
        self.listener.close()

    def configuration(self) -> dict[str, Any]:
        port = self.listener.getsockname()[1]
        return {"pcep": {"pces": [{"address": "127.0.0.1", "port": port}]}}

    def connect(self) -> float:
        """Takes a new session. Returns the seconds from its Open to the end of synchronization."""
        self.session.close()
        self.session, _ = self.listener.accept()
        self.session.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self.session.setblocking(False)
        self.received.clear()
        end_marker = header(pcep.LSP, 0x10, words(0) + tlv(18, bytes(16)))
        capabilities = tlv(35, pcep.SR_POLICY.to_bytes(2)) + tlv(71, words(0))
        return self._exchange(pcep.opening(capabilities), end_marker)

    def _request(self, plsp_id: int, name: bytes = b"") -> bytes:
        self.last_request += 1
        srp = header(pcep.SRP, 0x10, words(0, self.last_request) + tlv(28, words(1)))
        flags = pcep.DELEGATED | pcep.ADMINISTRATIVE
        return srp + header(pcep.LSP, 0x10, words(plsp_id << 12 | flags) + name)

    def initiation(self, color: int) -> bytes:
        request = self._request(0, tlv(17, b"lsp-of-the-pce-%d" % color))
        return header(0x20, pcep.INITIATE, request + paths(30_000 + color) + association(color))

    def update(self, color: int, new_paths: bytes) -> bytes:
        return header(0x20, pcep.UPDATE, self._request(color) + association(color) + new_paths)

    def any_update(self, policies: int, dice: random.Random) -> bytes:
        """Gives a random policy other labels and weights."""
        weights = tuple(dice.sample(WEIGHTS, len(WEIGHTS)))
        return self.update(dice.randint(1, policies), paths(dice.randrange(16, 1 << 20), weights))

    def install(self, policies: int) -> float:
        return self.request([self.initiation(color) for color in range(1, policies + 1)])

    def request(self, messages: Sequence[bytes]) -> float:
        """Sends the requests last made. Returns the seconds until the report of the last."""
        seconds = self._exchange(b"".join(messages), self._last_answer())
        self.check_answers()
        return seconds

    def send(self, data: bytes) -> None:
        """Leaves the answers for later."""
        while data:
            select.select([], [self.session], [], PATIENCE)
            data = data[self.session.send(data):]

    def await_last_answer(self) -> None:
        self._exchange(b"", self._last_answer())

    def _last_answer(self) -> bytes:
        return words(0, self.last_request) + tlv(28, words(1))

    def _exchange(self, data: bytes, awaited: bytes) -> float:
        """Until `awaited` has come. It parses nothing, to leave the CPU to the router."""
        unsent = memoryview(data)
        room = bytearray(b"\xff") * (3 * len(data))  # written now, so that no page fault is timed
        filled = searched = 0
        start = time.perf_counter()
        while unsent or room.find(awaited, max(0, searched - len(awaited)), filled) < 0:
            writers = [self.session] if unsent else []
            readable, writable, _ = select.select([self.session], writers, [], PATIENCE)
            if writable:
                unsent = unsent[self.session.send(unsent):]
            elif not readable:
                raise BenchmarkError("the router does not answer")
            if readable:
                chunk = self.read()
                searched, filled = filled, filled + len(chunk)
                room[searched:filled] = chunk
        seconds = time.perf_counter() - start
        self.received += memoryview(room)[:filled]
        return seconds

    def read(self) -> bytes:
        if data := self.session.recv(1 << 16):
            return data
        raise BenchmarkError("the router closed the session")

    def reports(self) -> Iterator[tuple[int, bool]]:
        """Consumes what has come. Yields each LSP's SRP-ID, and whether it carries traffic."""
        position = 0
        while position < len(self.received):
            while len(self.received) < position + 4 or len(self.received) < position + (
                length := int.from_bytes(self.received[position + 2:position + 4])
            ):
                select.select([self.session], [], [], PATIENCE)
                self.received += self.read()
            kind = self.received[position + 1]
            if kind == pcep.ERROR:
                raise BenchmarkError(f"PCErr {self.received[position:position + length].hex()}")
            if kind == pcep.REPORT and self.received[position + 4] == pcep.SRP:
                srp_length, request = struct.unpack_from("!H4xI", self.received, position + 6)
                yield request, bool(self.received[position + srp_length + 11] & pcep.ACTIVE)
            position += length
        self.received.clear()

    def check_answers(self) -> None:
        for request, is_active in self.reports():
            if request != 0:
                self.answered += 1
                if request != self.answered or not is_active:
                    raise BenchmarkError(f"request {self.answered} brought no active LSP")
        if self.answered != self.last_request:
            raise BenchmarkError(f"{self.answered} of {self.last_request} requests were answered")
