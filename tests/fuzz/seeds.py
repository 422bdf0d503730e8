"""Writes inputs for both fuzzers to start from into a folder."""

import struct
import sys
from pathlib import Path

SRP = "2110 00000000 00000001 001c0004 00000001"
RSVP_SRP = "2110 00000000 00000001"
TREE_SRP = "2110 00000000 00000001 001c0004 000000fa 0101000c 00002020 c6336409 e8010101"
RP = "0212 00000000 00000001 001c0004 00000001"
NEW = "2010 00000009 00110004 676f6c64"
END_POINTS = "0410 c0000201 c0000204"
ERO = "0710 24080009 03e82000 24080008 00000004"
LABELS = "0710 24080009 03e82000 24080009 03e83000"
TREE = "0710 3f180000 08 0000000000000002 00 000000000000000a 0000"
POLICY = ("2810 00000000 00060001 c0000201 001f0008 00000064 c0000204 003b0004 000000c8"
          "0039001c 0a000000 00000000 00000000 00000000 00000000 c0000208 00000001")
FLOWSPEC = "2b10 00000001 00010000 00180003 70636500 00340008 00010004 18cb0071"
OPEN = ("0110 201e7801 00100004 00000805 00220018 00000003 0001fa00 001a0004 00000100"
        "fff00004 00000801 00230004 00060008 001d0008 00000008 00010010 003c0004 00400017"
        "00470004 00000012 00330002 00000000")


def message(kind, *objects):
    """Each object is its class and type in hex, and then its body."""
    body = b"".join(data[:2] + struct.pack("!H", len(data) + 2) + data[2:]
                    for data in map(bytes.fromhex, objects))
    return struct.pack("!BBH", 0x20, kind, len(body) + 4) + body


def group(kind, flags):
    return f"2810 00000000 {kind:04x}2000 c0000208 001e0004 00000001 00360004 {flags:08x}"


def capture(data):
    packet = struct.pack("!BBHIBBH8xHHIIBB6x", 0x45, 0, 40 + len(data), 0, 64, 6, 0,
                         4189, 50000, 1, 0, 0x50, 0x10) + data
    return (struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
            + 2 * (struct.pack("<4I", 0, 0, len(packet), len(packet)) + packet))


GOLD = message(12, SRP, NEW + "00370007 00000000 05e24000 00450004 03000000", END_POINTS, LABELS,
               POLICY, FLOWSPEC)
SEEDS = [
    message(1, OPEN) + message(2) + GOLD + message(7, "0f10 00000001"),
    GOLD + message(11, SRP, "2010 00006009", ERO)
    + message(12, "2110 00000001 00000002", "2010 00006000"),
    message(11, SRP, "2010 00002009",
            "2d10 00000000 00000001 003d0004 00000003 003e0008 00010000 00000002"
            "003f0008 00000003 00000003", LABELS,
            "2d10 00000000 00000002 003e0004 00000001", "0710 24081004 0a000102",
            "2d10 00000008 00000003", LABELS, group(8, 2)),
    message(12, SRP, NEW + "00430004 00000009", END_POINTS,
            "2d10 00000000 00000001 00430004 00000007", "0710"),
    message(12, SRP, NEW, END_POINTS, LABELS, "2210 00000009 00010004 00000064",
            "2810 00000000 ffe10000 c0000201 ffe30008 00000064 c0000204"),
    message(12, RSVP_SRP, NEW + "00120010 c0000201 00010001 c0000201 c0000204", END_POINTS,
            "0710 01080a00 01022000 03080001 000003e9 040c0000 c0000202 00000007", group(4, 0)),
    message(12, TREE_SRP, NEW, TREE) + message(11, TREE_SRP, "2010 00004009", TREE),
    message(4, RP, LABELS, "0510 47c35000", "0610 00000202 42480000", "1510 00010000"),
    message(4, RP, "0310 00000000 00010004 00000004", "f810 c0000201 0000000a"),
    message(3, "0b10 00000001 00000001", RP, "0430 00000001 c0000201 c0000204",
            "0910 00000000 00000000 00000000 07070000"),
    message(5, "0c10 00000201 00020004 0000003c") + message(5, RP, "0c10 00000102"),
    message(6, RP, "0d10 00000700 00030004 00000001") + message(13),
    capture(GOLD),
    f"# hex\n{GOLD.hex(' ')}".encode(),
    b"0000  20 02 00 04   ...\n*\n0010  20 02 00 04\n",
]

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS):
        (folder / f"seed-{number}").write_bytes(seed)
