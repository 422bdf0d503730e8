"""As much of VPP's binary API as the benchmark needs. Its CLI cannot set up BIER."""

import socket
import struct
from ipaddress import IPv4Address
from pathlib import Path

from command import BenchmarkError

SOCKCLNT_CREATE = 15  # the one message whose number is fixed
FRAME = struct.Struct("!8xI4x")
BIER_IMPOSITION, PROTOCOL_BIER = 4, 4  # a path's type, and its protocol
ACCEPT, FORWARD = 2, 4
NONE = 0xFFFFFFFF


def fib_path(
    interface: int = NONE, hop: str = "0.0.0.0", label: int = 0, imposition: int | None = None
) -> bytes:
    kind, protocol = (0, 0) if imposition is None else (BIER_IMPOSITION, PROTOCOL_BIER)
    head = struct.pack("!I8xBxI4xI", interface, 1, kind, protocol)
    next_hop = struct.pack("!16s4xI4x", IPv4Address(hop).packed, imposition or 0)
    return head + next_hop + struct.pack("!BxI2x105x", label != 0, label)


class VppApi:
    def __init__(self, path: Path) -> None:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(path))
            self.stream = connection.makefile("rwb")
        reply = self.exchange(struct.pack("!H4x64s", SOCKCLNT_CREATE, b"braid-bench"))
        self.client, count = struct.unpack_from("!14xIH", reply)
        self.numbers = {
            name.rpartition(b"_")[0].decode(): number  # without the checksum of its definition
            for number, name in struct.iter_unpack("!H64s", reply[20:20 + 66 * count])
        }

    def exchange(self, message: bytes) -> bytes:
        self.stream.write(FRAME.pack(len(message)) + message)
        self.stream.flush()
        if len(frame := self.stream.read(FRAME.size)) < FRAME.size:
            raise ConnectionResetError
        return self.stream.read(FRAME.unpack(frame)[0])

    def call(self, name: str, body: bytes = b"") -> bytes:
        reply = self.exchange(struct.pack("!HI4x", self.numbers[name], self.client) + body)
        if status := int.from_bytes(reply[6:10], signed=True):
            raise BenchmarkError(f"VPP refused {name} with {status}: {reply[14:]!r}")
        return reply[10:]

    def cli(self, command: str) -> str:
        text = command.encode()
        return self.call("cli_inband", len(text).to_bytes(4) + text)[4:].decode()

    def add_bier_table(self, length: int, label: int, interface: int, hops: dict[int, str]) -> None:
        """`hops` has the next hop for each bit."""
        self.call("bier_table_add_del", bier_table(length) + struct.pack("!I?", label, True))
        for bit, hop in hops.items():
            route = struct.pack("!??I3sB", True, False, bit, bier_table(length), 1)
            self.call("bier_route_add_del", route + fib_path(interface, hop, label))

    def add_bier_flow(self, length: int, bits: list[int], interface: int, group: str) -> None:
        bitstring = sum(1 << (bit - 1) for bit in bits).to_bytes(length // 8)
        header = bier_table(length) + struct.pack("!HB", 1, len(bitstring)) + bitstring
        imposition = int.from_bytes(self.call("bier_imp_add", header))
        route = struct.pack("!??13xH16s16xB", True, True, 32, IPv4Address(group).packed, 2)
        accept = ACCEPT.to_bytes(4) + fib_path(interface)
        forward = FORWARD.to_bytes(4) + fib_path(imposition=imposition)
        self.call("ip_mroute_add_del", route + accept + forward)


def bier_table(length: int) -> bytes:
    """Set 0 of sub-domain 0. VPP numbers the lengths from 0, where RFC 8296 starts at 1."""
    return bytes([0, 0, length.bit_length() - 7])
