"""PCEP's bytes, for the scripts that play a PCC or a PCE."""

import struct

OPEN, KEEPALIVE, ERROR, REPORT, UPDATE, INITIATE = 1, 2, 6, 10, 11, 12
ERO, LSP, SRP, ASSOCIATION, PATH_ATTRIB = 7, 32, 33, 40, 45
DELEGATED, ADMINISTRATIVE, SYNC, ACTIVE = 0x1, 0x8, 0x2, 0x20
SR_POLICY = 6


def words(*values: int) -> bytes:
    return struct.pack(f"!{len(values)}I", *values)


def header(first: int, second: int, body: bytes) -> bytes:
    """Of a message or an object."""
    return struct.pack("!BBH", first, second, 4 + len(body)) + body


def tlv(kind: int, value: bytes) -> bytes:
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def opening(more: bytes = b"") -> bytes:
    """The Open of a stateful speaker of SR and multipath, and the Keepalive that answers one."""
    stateful, sr = tlv(16, words(5)), tlv(34, words(1, 1 << 24) + tlv(26, words(16)))
    capabilities = words(0x201E7801) + stateful + sr + tlv(60, words(8 << 16 | 3)) + more
    return header(0x20, OPEN, header(1, 0x10, capabilities)) + header(0x20, KEEPALIVE, b"")
