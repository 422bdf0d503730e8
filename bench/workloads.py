"""The benchmark's workloads: for each, the packets and the router's tables."""

import ipaddress
import random
import struct
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import pcap

FLOWS = 65_536
MANY = 10_000
HOPS = ["n1", "n2", "n3", "n4"]
ROUTER_MAC = "02:00:00:00:00:01"
BIFT_ID = 100_000
DOWNSTREAM_BITS = [1, 2, 3, 4]  # set in transit packets, and not adjacent here
GROUP = ipaddress.IPv4Address("232.1.1.1")
FIRST_NETWORK = ipaddress.IPv4Address("20.0.0.0")
FIRST_LABEL = 20_000
ENDPOINT = "192.0.2.4"
WEIGHTS = {1: 1, 2: 2, 3: 3, 4: 4}  # by path ID
LABEL_BYTES = 4

Config = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Workload:
    name: str
    title: str
    frame: Callable[[random.Random, int], bytes]
    tables: Callable[[], Config]
    growth: int = 0  # bytes that a frame gains on its way
    copies: int = 1
    weights: dict[int, int] = field(default_factory=dict)  # of the traffic, by path ID
    failed_hop: str | None = None  # on a port of its own, which is taken down
    mtu: int = 1500
    # The frames that one becomes, where no path's counter would show a wrong turn.
    outcome: Callable[[bytes], list[bytes]] | None = None

    def write_capture(self, file: Path) -> None:
        generator = random.Random(1)
        frames = [self.frame(generator, flow % MANY) for flow in range(FLOWS)]
        generator.shuffle(frames)
        pcap.write(file, frames)


def hop_mac(index: int) -> str:
    return f"02:00:00:00:01:0{index % len(HOPS)}"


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


def unicast_frame(generator: random.Random, network: int, size: int = 64) -> bytes:
    return ethernet(0x0800) + udp(generator, host_in(generator, network), size - 14)


def labelled_frame(generator: random.Random, index: int) -> bytes:
    shim = ((FIRST_LABEL + index) << 12 | 0x140).to_bytes(4)
    return ethernet(0x8847) + shim + udp(generator, host_in(generator, index), 46)


def multicast_frame(generator: random.Random, _: int) -> bytes:
    return ethernet(0x0800, "01:00:5e:01:01:01") + udp(generator, GROUP)


def adjacent_bits(copies: int, length: int) -> range:
    """Spread over the whole bitstring, so that none is cheap."""
    step = length // copies
    return range(min(10, step), length + 1, step)


def bier_frames(
    copies: int = 4, length: int = 256, payload: int = 50
) -> Callable[[random.Random, int], bytes]:
    bits = [*adjacent_bits(copies, length), *DOWNSTREAM_BITS]
    bitstring: bytes = sum(1 << (bit - 1) for bit in bits).to_bytes(length // 8)
    nibble_and_length = (0x500 | length.bit_length() - 6) << 20  # RFC 8296 section 2.1.2

    def frame(generator: random.Random, _: int) -> bytes:
        entropy = generator.getrandbits(20)
        header = struct.pack("!III", BIFT_ID << 12 | 0x140, nibble_and_length | entropy, 0x40001)
        return ethernet(0x8847) + header + bitstring + udp(generator, GROUP, payload)

    return frame


def steering(prefixes: list[str], colors: int) -> list[Config]:
    """Routes into the policies of colors 1, 2 and so on, in rotation."""
    targets = [{"color": color, "endpoint": ENDPOINT} for color in range(1, colors + 1)]
    return [{"prefix": prefix, "policy": targets[n % colors]} for n, prefix in enumerate(prefixes)]


def policy(color: int, paths: list[Config]) -> Config:
    return {"name": f"p{color}", "color": color, "endpoint": ENDPOINT, "paths": paths}


def labelled_paths(color: int) -> list[Config]:
    return [
        {"id": n, "weight": weight, "labels": [16_000 + n, 30_000 + color, 50_000 + n]}
        for n, weight in WEIGHTS.items()
    ]


def policies(prefixes: list[str], paths: Callable[[int], list[Config]] = labelled_paths) -> Config:
    """A policy for each prefix."""
    return {
        "labels": [
            {"in": 16_001 + n, "out": 17_001 + n, "via": [hop]} for n, hop in enumerate(HOPS)
        ],
        "policies": [policy(color, paths(color)) for color in range(1, len(prefixes) + 1)],
        "routes": steering(prefixes, len(prefixes)),
    }


def srv6_policies(prefixes: list[str]) -> Config:
    def paths(color: int) -> list[Config]:
        return [
            {
                "id": n,
                "weight": weight,
                "sids": [f"fc00:0:{n}::1", f"fc00:1:{color:x}::1", f"fc00:2:{n}::d46"],
            }
            for n, weight in WEIGHTS.items()
        ]

    locators = [{"prefix": f"fc00:0:{n}::/48", "via": [hop]} for n, hop in enumerate(HOPS, start=1)]
    return {
        "srv6": {"source": "fc00:0:a::1"},
        "policies": [policy(color, paths(color)) for color in range(1, len(prefixes) + 1)],
        "routes": locators + steering(prefixes, len(prefixes)),
    }


def supernet() -> list[str]:
    return [f"{FIRST_NETWORK}/8"]


def networks(count: int = MANY) -> list[str]:
    return [f"{FIRST_NETWORK + (network << 8)}/24" for network in range(count)]


def routes() -> Config:
    return {"routes": [{"prefix": net, "via": [HOPS[n % 4]]} for n, net in enumerate(networks())]}


def swaps() -> Config:
    return {
        "labels": [
            {"in": FIRST_LABEL + n, "out": 2 * FIRST_LABEL + n, "via": [HOPS[n % 4]]}
            for n in range(MANY)
        ]
    }


def bier(copies: int = 4, length: int = 256) -> Config:
    bits = list(adjacent_bits(copies, length))
    adjacencies = [{"bit": bit, "via": HOPS[n % 4]} for n, bit in enumerate(bits)]
    domain = {"sub-domain": 0, "bitstring-length": length, "bfr-id": 1, "bift-id": BIFT_ID}
    return {
        "bier": [domain | {"adjacencies": adjacencies}],
        "multicast": [{"name": "tv", "group": str(GROUP), "sub-domain": 0, "bits": bits}],
    }


@cache
def addresses_to(hop: int) -> bytes:
    return bytes.fromhex((hop_mac(hop) + ROUTER_MAC).replace(":", ""))


def routed(frame: bytes) -> list[bytes]:
    network = (int.from_bytes(frame[30:34]) - int(FIRST_NETWORK)) >> 8
    checksum = (int.from_bytes(frame[24:26]) + 0x100) % 0xFFFF  # RFC 1624
    ttl_to_checksum = struct.pack("!BBH", frame[22] - 1, frame[23], checksum)
    return [addresses_to(network) + frame[12:22] + ttl_to_checksum + frame[26:]]


def swapped(frame: bytes) -> list[bytes]:
    shim = int.from_bytes(frame[14:18])
    new_shim = shim + (FIRST_LABEL << 12) - 1  # and one hop less to live
    hop = (shim >> 12) - FIRST_LABEL
    return [addresses_to(hop) + frame[12:14] + new_shim.to_bytes(4) + frame[18:]]


def replicated(frame: bytes, copies: int = 4, length: int = 256) -> list[bytes]:
    """No copy keeps a bit that is adjacent here (RFC 9262 section 4.4)."""
    bitstring: bytes = sum(1 << (bit - 1) for bit in DOWNSTREAM_BITS).to_bytes(length // 8)
    header = frame[12:17] + bytes([frame[17] - 1]) + frame[18:26] + bitstring
    return [addresses_to(hop) + header + frame[26 + len(bitstring):] for hop in range(copies)]


into_labels = partial(Workload, frame=unicast_frame, growth=3 * LABEL_BYTES, weights=WEIGHTS)
into_sids = partial(into_labels, growth=40 + 8 + 3 * 16)

POLICY = into_labels(
    "policy", "IPv4 into 4 weighted paths of 3 labels", tables=lambda: policies(supernet())
)
POLICIES = into_labels(
    "policies", "IPv4 into labels, 10,000 policies", tables=lambda: policies(networks())
)
ROUTES = Workload("routes", "IPv4, 10,000 routes", unicast_frame, routes, outcome=routed)
WORKLOADS = [
    POLICY,
    POLICIES,
    Workload(
        "bier-transit", "BIER-TE transit, 4 copies", bier_frames(), bier, copies=4,
        outcome=replicated,
    ),
    Workload(
        "bier-impose", "BIER-TE imposition, 4 copies", multicast_frame, bier, 12 + 32, copies=4
    ),
    Workload("swap", "MPLS swap, 10,000 labels", labelled_frame, swaps, outcome=swapped),
    ROUTES,
    into_sids(
        "srv6-policy", "SRv6, 4 weighted paths of 3 SIDs", tables=lambda: srv6_policies(supernet())
    ),
    into_sids("srv6-policies", "SRv6, 10,000 policies", tables=lambda: srv6_policies(networks())),
]
