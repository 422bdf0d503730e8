"""Harder forms of the workloads, each with the plain case that it is measured against."""

import ipaddress
import random
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import workloads
from workloads import MANY, POLICIES, POLICY, WEIGHTS, Config, Workload

FAILED_PATH, BACKUP_PATH = 3, 5
IMIX = [64] * 7 + [594] * 4 + [1518]  # frame sizes
FIRST_IPV6_NETWORK = ipaddress.IPv6Address("2001:db8::")
# Prefixes in a thousand, by length: roughly the shape of the Internet's table.
LENGTHS = {24: 600, 23: 105, 22: 120, 21: 55, 20: 48, 19: 27, 18: 15, 17: 9, 16: 15, 15: 3, 14: 2,
           13: 1}
FIRST_BYTES = [byte for byte in range(1, 224) if byte not in (10, 127, 169, 192)]


@dataclass(frozen=True)
class Case:
    workload: Workload
    plain: Workload
    target: float | None = None  # the least ratio of their rates
    workers: int = 1
    bare: bool = False  # testpmd moves both files instead, to show what the devices allow


def with_backup(color: int) -> list[Config]:
    backup = {"id": BACKUP_PATH, "backup": True, "labels": [16_001, 30_000 + color, 50_005]}
    return [*workloads.labelled_paths(color), backup]


def composites(prefixes: list[str]) -> Config:
    """Each prefix has a composite of two policies, which it shares with its neighbors."""
    members = max(2, len(prefixes))
    first = len(prefixes) + 1
    parents = [
        workloads.policy(1 + n, [{"color": first + (n + k) % members} for k in (0, 1)])
        for n in range(len(prefixes))
    ]
    children = [
        workloads.policy(color, workloads.labelled_paths(color))
        for color in range(first, first + members)
    ]
    return workloads.policies(prefixes) | {"policies": parents + children}


def ipv6_frame(generator: random.Random, network: int) -> bytes:
    source = b"\xfd" + generator.randbytes(15)
    destination = FIRST_IPV6_NETWORK + (network << 80 | generator.getrandbits(80))
    header = struct.pack("!IHBB", 6 << 28, 10, 17, 64) + source + destination.packed
    ports = generator.randbytes(4)
    checksum = -(int.from_bytes(header[8:] + ports) + 17 + 2 * 10) % 0xFFFF or 0xFFFF
    return workloads.ethernet(0x86DD) + header + ports + struct.pack("!HHH", 10, checksum, 0)


def ipv6_networks() -> list[str]:
    return [f"{FIRST_IPV6_NETWORK + (network << 80)}/48" for network in range(MANY)]


def imix_frame(generator: random.Random, network: int) -> bytes:
    return workloads.unicast_frame(generator, network, generator.choice(IMIX))


@cache
def internet(count: int = 1_000_000) -> list[tuple[int, int]]:
    """Distinct prefixes as address and length, all over the unicast space, in no order."""
    generator = random.Random(2)
    prefixes = []
    for length, share in LENGTHS.items():
        bits = length - 8
        for n in generator.sample(range(len(FIRST_BYTES) << bits), count * share // 1000):
            prefixes.append((FIRST_BYTES[n >> bits] << 24 | n << 32 - length & 0xFFFFFF, length))
    generator.shuffle(prefixes)
    return prefixes


def internet_frame(generator: random.Random, _: int) -> bytes:
    network, length = generator.choice(internet())
    host = ipaddress.IPv4Address(network | generator.getrandbits(32 - length))
    return workloads.ethernet(0x0800) + workloads.udp(generator, host)


def internet_tables() -> Config:
    prefixes = [f"{a >> 24}.{a >> 16 & 255}.{a >> 8 & 255}.0/{length}" for a, length in internet()]
    colors = 10 * MANY
    return workloads.policies(prefixes[:colors]) | {"routes": workloads.steering(prefixes, colors)}


def unicast_cases(
    plain: Workload, size: str, ipv4: Callable[[], list[str]], ipv6: Callable[[], list[str]]
) -> Iterator[Case]:
    def named(name: str, title: str) -> Workload:
        return replace(plain, name=f"{plain.name}-{name}", title=f"{size}, {title}")

    hop = workloads.HOPS[FAILED_PATH - 1]
    survivors = WEIGHTS | {FAILED_PATH: 0}
    harder = [
        replace(named("failed", "1 path in 4 failed"), failed_hop=hop, weights=survivors),
        replace(
            named("backup", "1 path in 4 on its backup"),
            failed_hop=hop,
            weights=survivors | {BACKUP_PATH: WEIGHTS[FAILED_PATH]},
            tables=lambda: workloads.policies(ipv4(), with_backup),
        ),
        replace(
            named("ipv6", "IPv6"),
            frame=ipv6_frame,
            tables=lambda: workloads.policies(ipv6()),
            growth=plain.growth + workloads.LABEL_BYTES,  # the explicit null
        ),
        replace(named("composite", "composite"), tables=lambda: composites(ipv4())),
    ]
    yield from (Case(workload, plain, 0.8) for workload in harder)
    yield Case(named("workers", "two workers"), plain, 1.8, workers=2)
    yield Case(replace(named("imix", "IMIX"), frame=imix_frame, mtu=1600), plain)


def bier_cases(copies: int) -> Iterator[Case]:
    def transit(name: str, title: str, length: int, payload: int) -> Workload:
        return Workload(
            f"bier-{name}-x{copies}",
            f"BIER-TE, {copies} copies, {title}",
            workloads.bier_frames(copies, length, payload),
            partial(workloads.bier, copies, length),
            copies=copies,
            outcome=partial(workloads.replicated, copies=copies, length=length),
        )

    plain = transit("256", "BSL 256", 256, 50)
    for name, title, length, payload in [
        ("4096", "BSL 4096", 4096, 50),
        ("1500", "1,500 bytes", 256, 1500 - 14 - 12 - 32),
    ]:
        workload = transit(name, title, length, payload)
        yield Case(workload, plain, 0.5 if (copies, length) == (4, 4096) else None)
        if copies == 4:
            unread = replace(workload, name=f"bare-{name}", title=f"Bare I/O, {title}")
            yield Case(unread, plain, bare=True)


INTERNET = replace(
    POLICIES,
    name="internet",
    title="100,000 policies, 1,000,000 routes",
    frame=internet_frame,
    tables=internet_tables,
)
CASES = [
    *unicast_cases(POLICY, "One policy", workloads.supernet, lambda: [f"{FIRST_IPV6_NETWORK}/32"]),
    *unicast_cases(POLICIES, "10,000 policies", workloads.networks, ipv6_networks),
    Case(INTERNET, POLICIES, 0.5),
    *(case for copies in (2, 4, 8, 32) for case in bier_cases(copies)),
]
