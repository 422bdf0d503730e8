"""How long a router with a large file takes to forward, and the memory that it keeps."""

import ipaddress
import json
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cases
import workloads
from command import Result, options, present
from forwarders import SINK
from launch import launched, router_with, wait_until, write_flows
from workloads import HOPS, MANY, Config, networks

PACKETS = 4096


def block_lines(value: Any, indent: str = "") -> Iterator[str]:
    """As PyYAML would write it, which takes minutes over these files."""
    if isinstance(value, dict):
        for key, item in value.items():
            if isinstance(item, (dict, list)):
                yield f"{indent}{key}:"
                yield from block_lines(item, indent + "  " * isinstance(item, dict))
            else:
                yield f"{indent}{key}: {item}"
    elif isinstance(value, list):
        for item in value:
            first, *others = block_lines(item, indent + "  ")
            yield f"{indent}- {first.lstrip()}"
            yield from others
    else:
        yield f"{indent}{value}"


def as_block_yaml(config: Config) -> str:
    return "\n".join(block_lines(config)) + "\n"


@cache
def internet(count: int) -> list[str]:
    return [f"{ipaddress.IPv4Address(start)}/{length}" for start, length in cases.internet(count)]


def ipv6_internet(count: int) -> list[str]:
    """/48s, clustered in 30,000 allocations of /32 within a few registries' blocks."""
    dice = random.Random(3)
    allocations = [0x2400 + dice.randrange(8) * 0x100 << 16 | n for n in range(30_000)]
    sites = dice.sample(range(len(allocations) << 10), count)
    return [f"{ipaddress.IPv6Address(allocations[n >> 10] << 96 | n % 1024 << 80)}/48"
            for n in sites]


def plain_routes(prefixes: list[str]) -> Config:
    return {"routes": [{"prefix": net, "via": [HOPS[n % 4]]} for n, net in enumerate(prefixes)]}


@dataclass(frozen=True)
class Load:
    title: str
    tables: Callable[[], Config]
    target: float | None = None  # seconds
    spell: Callable[[Config], str] = json.dumps
    runs: int = 1


def many_policies() -> Config:
    return workloads.policies(networks(MANY))


def many_routes() -> Config:
    return plain_routes(internet(1_000_000))


LOADS = {
    "route": Load("1 route", lambda: plain_routes(networks(1)), runs=5),
    "policies": Load("10,000 policies, JSON", many_policies, 1, runs=5),
    "policies-yaml": Load("10,000 policies, block YAML", many_policies, 1, as_block_yaml, runs=5),
    "routes": Load("1,000,000 routes, JSON", many_routes, 10),
    "routes-yaml": Load("1,000,000 routes, block YAML", many_routes, 10, as_block_yaml),
    "both": Load("1,000,000 routes into 100,000 policies", cases.internet_tables),
    "limits": Load(
        "2,000,000 IPv4 and 500,000 IPv6 routes",
        lambda: plain_routes(internet(2_000_000) + ipv6_internet(500_000)),
    ),
}


def start_once(router: Path, text: str) -> tuple[float, float, float]:
    """The seconds until the API says that all packets have left; resident and peak megabytes."""
    with launched(router, text) as running:
        wait_until(lambda: running.received() == PACKETS, "the packets")
        seconds = time.monotonic() - running.started
        running.verify()
        return seconds, running.megabytes(), running.megabytes("VmHWM")


def measure(name: str, router: Path) -> Result:
    load = LOADS[name]
    tables = load.tables()
    prefixes = [route["prefix"] for route in tables["routes"] if ":" not in route["prefix"]]
    with tempfile.TemporaryDirectory() as folder:
        capture = Path(folder) / "flows.pcap"
        write_flows(capture, prefixes, PACKETS)
        ports = [{"name": "in", "device": f"net_pcap0,rx_pcap={capture}"},
                 {"name": "out", "device": SINK}]
        text = load.spell(router_with(ports, ["out"] * len(HOPS)) | tables)
        runs = [start_once(router, text) for _ in range(load.runs)]
    seconds, resident, peak = map(statistics.median, zip(*runs))
    return {
        "load": name,
        "title": load.title,
        "file-mb": len(text) / 1e6,
        "seconds": seconds,
        "target-seconds": load.target,
        "resident-mb": resident,
        "peak-mb": peak,
    }


def row(result: Result) -> str:
    target = f"under {result['target-seconds']}" if result["target-seconds"] else ""
    return (f"{result['title']:<40}{result['file-mb']:>8.1f}{result['seconds']:>9.2f}  {target:<8}"
            f"{result['resident-mb']:>13.0f}{result['peak-mb']:>9.0f}")


def main() -> int:
    parser = options("startup", __doc__)
    parser.add_argument("loads", nargs="*", default=list(LOADS)[:-1], metavar="LOAD",
                        help=f"{', '.join(LOADS)} (all but the last)")
    arguments = parser.parse_args()
    if unknown := set(arguments.loads) - set(LOADS):
        parser.error(f"no load is named {unknown.pop()!r}")
    results = (measure(name, arguments.router) for name in arguments.loads)
    heading = f"{'File':<40}      MB  Seconds  Target    Resident MB  Peak MB"
    return present(results, heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
