"""Reads pcap and pcapng files of Ethernet frames, and writes pcap."""

import gzip
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

ETHERNET = 1
LINK_TYPES = {0: "BSD loopback", 9: "PPP", 101: "raw IP", 104: "Cisco HDLC", 105: "802.11",
              113: "Linux cooked", 127: "802.11 radiotap", 228: "raw IPv4", 229: "raw IPv6",
              276: "Linux cooked v2"}
MAX_FRAME = 262144  # libpcap's limit
MAX_BLOCK = 16 << 20

# Microsecond and nanosecond files, in either byte order.
PCAP_ORDERS = {b"\xd4\xc3\xb2\xa1": "<", b"\x4d\x3c\xb2\xa1": "<",
               b"\xa1\xb2\xc3\xd4": ">", b"\xa1\xb2\x3c\x4d": ">"}
SECTION_BLOCK = b"\x0a\x0d\x0d\x0a"
SECTION_ORDERS = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
INTERFACE_BLOCK, OLD_PACKET_BLOCK, SIMPLE_PACKET_BLOCK, PACKET_BLOCK = 1, 2, 3, 6


class BadCapture(Exception):
    pass


class Frame(NamedTuple):
    data: bytes
    wire_length: int


class Parser:
    def __init__(self, read_bytes: Callable[[int], bytes]) -> None:
        self.read_bytes = read_bytes
        self.count = 0

    def frames(self) -> Iterator[Frame]:
        magic = self.read_bytes(4)
        if magic in PCAP_ORDERS:
            return self.pcap_frames(PCAP_ORDERS[magic])
        if magic == SECTION_BLOCK:
            return self.pcapng_frames()
        raise BadCapture("not a pcap or pcapng capture" if magic else "the file is empty")

    def take(self, size: int, start: bytes = b"") -> bytes:
        data = start + self.read_bytes(size - len(start))
        if len(data) < size:
            raise BadCapture(f"the file is truncated after {self.count} whole packets")
        return data

    def require(self, condition: bool) -> None:
        if not condition:
            raise BadCapture(f"the file is damaged after {self.count} whole packets")

    def pcap_frames(self, order: str) -> Iterator[Frame]:
        require_ethernet(struct.unpack(order + "16xI", self.take(20))[0] & 0xFFFF)
        while start := self.read_bytes(1):
            size, wire_length = struct.unpack(order + "8xII", self.take(16, start))
            self.require(size <= MAX_FRAME)
            yield Frame(self.take(size), wire_length)
            self.count += 1

    def pcapng_blocks(self) -> Iterator[tuple[str, bytes, bytes]]:
        """The byte order, the type and the body of each block."""
        order, start = "<", SECTION_BLOCK
        while start:
            head = self.take(12, start)
            if head[:4] == SECTION_BLOCK:
                self.require(head[8:] in SECTION_ORDERS)
                order = SECTION_ORDERS[head[8:]]
            size = struct.unpack_from(order + "I", head, 4)[0]
            self.require(12 <= size <= MAX_BLOCK)
            block = self.take(size, head)
            self.require(block[-4:] == head[4:8])
            yield order, head[:4], block[8:-4]
            start = self.read_bytes(1)

    def pcapng_frames(self) -> Iterator[Frame]:
        interfaces: list[tuple[int, int]] = []  # link type and snapshot length
        for order, raw_type, body in self.pcapng_blocks():
            kind = struct.unpack(order + "I", raw_type)[0]
            if raw_type == SECTION_BLOCK:
                interfaces = []
            elif kind == INTERFACE_BLOCK:
                self.require(len(body) >= 8)
                link_type, snapshot = struct.unpack_from(order + "H2xI", body)
                interfaces.append((link_type, snapshot or MAX_FRAME))
            elif kind == SIMPLE_PACKET_BLOCK:
                self.require(len(body) >= 4 and bool(interfaces))
                require_ethernet(interfaces[0][0])
                wire_length = struct.unpack_from(order + "I", body)[0]
                yield Frame(body[4:][:min(wire_length, interfaces[0][1], MAX_FRAME)], wire_length)
                self.count += 1
            elif kind in (PACKET_BLOCK, OLD_PACKET_BLOCK):
                self.require(len(body) >= 20)
                layout = "I8xII" if kind == PACKET_BLOCK else "H10xII"
                interface, size, wire_length = struct.unpack_from(order + layout, body)
                self.require(interface < len(interfaces) and size <= min(len(body) - 20, MAX_FRAME))
                require_ethernet(interfaces[interface][0])
                yield Frame(body[20:20 + size], wire_length)
                self.count += 1


def require_ethernet(link_type: int) -> None:
    if link_type != ETHERNET:
        name = f" ({LINK_TYPES[link_type]})" if link_type in LINK_TYPES else ""
        raise BadCapture(f"not an Ethernet capture: its link type is {link_type}{name}")


def read(path: Path) -> Iterator[Frame]:
    """The file may be compressed with gzip."""
    try:
        with open(path, "rb") as file:
            compressed = file.peek(2).startswith(b"\x1f\x8b")
            yield from Parser(gzip.open(file).read if compressed else file.read).frames()
    except EOFError as error:
        raise BadCapture(f"{path}: the compressed file is truncated") from error
    except (gzip.BadGzipFile, zlib.error) as error:
        raise BadCapture(f"{path}: the compressed file is damaged") from error
    except OSError as error:
        raise BadCapture(f"{path}: cannot read the capture: {error.strerror}") from error
    except BadCapture as error:
        raise BadCapture(f"{path}: {error}") from error


def write(path: Path, frames: Iterable[bytes]) -> int:
    """Returns the number of frames, which are stamped a microsecond apart."""
    count = 0
    with open(path, "wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, MAX_FRAME, ETHERNET))
        for count, frame in enumerate(frames, 1):
            file.write(struct.pack("<4I", *divmod(count, 10**6), len(frame), len(frame)) + frame)
    return count
