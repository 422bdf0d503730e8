"""The benchmark's workloads: for each, the packets and the router's tables."""

import ipaddress
import random
import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

FLOWS = 65_536
MANY = 10_000
HOPS = ["n1", "n2", "n3", "n4"]
ROUTER_MAC = "02:00:00:00:00:01"
BIFT_ID = 100_000
BITS = [10, 74, 138, 202]  # one in each word of the bitstring, so that none is cheap
GROUP = ipaddress.IPv4Address("232.1.1.1")
FIRST_NETWORK = ipaddress.IPv4Address("20.0.0.0")
FIRST_LABEL = 20_000

Config = dict[str, Any]


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    vpp_share: float  # of bare I/O; docs/performance.md says how it was measured
    frame: Callable[[random.Random, int], bytes]
    tables: Callable[[], Config]
    copies: int = 1

    def write_capture(self, file: Path) -> None:
        generator = random.Random(1)
        frames = [self.frame(generator, flow % MANY) for flow in range(FLOWS)]
        generator.shuffle(frames)
        with file.open("wb") as capture:
            capture.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
            for frame in frames:
                capture.write(struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame)


def ethernet(ether_type: int, destination: str = ROUTER_MAC) -> bytes:
    return bytes.fromhex(destination.replace(":", "") + "020000000099") + ether_type.to_bytes(2)


def udp(generator: random.Random, destination: ipaddress.IPv4Address, length: int = 50) -> bytes:
    source = 10 << 24 | generator.getrandbits(24)
    header = struct.pack("!BBHIBBHII", 0x45, 0, length, 0, 64, 17, 0, source, int(destination))
    checksum = -sum(struct.unpack("!10H", header)) % 0xFFFF
    datagram = generator.randbytes(4) + struct.pack("!HH", length - 20, 0)
    return b"".join([header[:10], checksum.to_bytes(2), header[12:], datagram]).ljust(length, b"\0")


def host_in(generator: random.Random, network: int) -> ipaddress.IPv4Address:
    return FIRST_NETWORK + (network << 8 | generator.getrandbits(8))


def unicast_frame(generator: random.Random, network: int) -> bytes:
    return ethernet(0x0800) + udp(generator, host_in(generator, network))


def labelled_frame(generator: random.Random, index: int) -> bytes:
    shim = ((FIRST_LABEL + index) << 12 | 0x140).to_bytes(4)
    return ethernet(0x8847) + shim + udp(generator, host_in(generator, index), 46)


def multicast_frame(generator: random.Random, _: int) -> bytes:
    return ethernet(0x0800, "01:00:5e:01:01:01") + udp(generator, GROUP)


def bier_frame(generator: random.Random, _: int) -> bytes:
    header = struct.pack(
        "!III", BIFT_ID << 12 | 0x140, 0x503 << 20 | generator.getrandbits(20), 4 << 16 | 1
    )
    bitstring = sum(1 << (bit - 1) for bit in [*BITS, 1, 2, 3, 4]).to_bytes(32)
    return ethernet(0x8847) + header + bitstring + udp(generator, GROUP)


def policies(prefixes: list[str]) -> Config:
    def paths(color: int) -> list[Config]:
        return [
            {"id": n, "weight": n, "labels": [16_000 + n, 30_000 + color, 50_000 + n]}
            for n in range(1, 5)
        ]

    return {
        "labels": [
            {"in": 16_001 + n, "out": 17_001 + n, "via": [hop]} for n, hop in enumerate(HOPS)
        ],
        "policies": [
            {"name": f"p{color}", "color": color, "endpoint": "192.0.2.4", "paths": paths(color)}
            for color in range(1, len(prefixes) + 1)
        ],
        "routes": [
            {"prefix": prefix, "policy": {"color": color, "endpoint": "192.0.2.4"}}
            for color, prefix in enumerate(prefixes, start=1)
        ],
    }


def networks() -> list[str]:
    return [f"{FIRST_NETWORK + (network << 8)}/24" for network in range(MANY)]


def routes() -> Config:
    return {"routes": [{"prefix": net, "via": [HOPS[n % 4]]} for n, net in enumerate(networks())]}


def swaps() -> Config:
    return {
        "labels": [
            {"in": FIRST_LABEL + n, "out": 2 * FIRST_LABEL + n, "via": [HOPS[n % 4]]}
            for n in range(MANY)
        ]
    }


def bier() -> Config:
    adjacencies = [{"bit": bit, "via": hop} for bit, hop in zip(BITS, HOPS)]
    domain = {"sub-domain": 0, "bitstring-length": 256, "bfr-id": 1, "bift-id": BIFT_ID}
    return {
        "bier": [domain | {"adjacencies": adjacencies}],
        "multicast": [{"name": "tv", "group": str(GROUP), "sub-domain": 0, "bits": BITS}],
    }


WORKLOADS = [
    Workload(
        "policy",
        "IPv4 into 4 weighted paths of 3 labels",
        0.33,
        unicast_frame,
        lambda: policies([f"{FIRST_NETWORK}/8"]),
    ),
    Workload(
        "policies", "The same, 10,000 policies", 0.15, unicast_frame, lambda: policies(networks())
    ),
    Workload("bier-transit", "BIER-TE transit, 4 copies", 0.07, bier_frame, bier, copies=4),
    Workload("bier-impose", "BIER-TE imposition, 4 copies", 0.06, multicast_frame, bier, copies=4),
    Workload("swap", "MPLS swap, 10,000 labels", 0.32, labelled_frame, swaps),
    Workload("routes", "IPv4, 10,000 routes", 0.39, unicast_frame, routes),
]
