"""A router that runs freely and is watched from outside, with its file and its traffic."""

import json
import random
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from ipaddress import IPv4Network
from pathlib import Path

import pcap
from api import memory_bytes
from command import BenchmarkError
from forwarders import CPUS, Braid
from workloads import HOPS, Config, ethernet, hop_mac, udp

PATIENCE_SECONDS = 120


class Launched(Braid):
    def __init__(self, router: Path, file: Path) -> None:
        self.started = time.monotonic()
        super().__init__(router, file)

    def verify(self) -> None:
        self.lossless_counters(least=0)

    def megabytes(self, field: str = "VmRSS") -> float:
        return memory_bytes(self.process.pid, field) / 1e6

    def cpu_seconds(self, but: str | None = None) -> float:
        """Of all threads but the one of that name."""
        return 1e-9 * sum(
            int((thread / "schedstat").read_text().split()[0])
            for thread in Path(f"/proc/{self.process.pid}/task").iterdir()
            if (thread / "comm").read_text().strip() != but
        )


@contextmanager
def launched(router: Path, config: Config | str) -> Iterator[Launched]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "router.yaml"
        file.write_text(config if isinstance(config, str) else json.dumps(config))
        with closing(Launched(router, file)) as running:
            yield running


def router_with(ports: list[Config], hop_ports: list[str] | None = None, **keys: str) -> Config:
    """`hop_ports` has the port of each of the four next hops, and `keys` are the data plane's."""
    return {
        "router-id": "192.0.2.1",
        "api": "api.sock",
        "dataplane": {"cpus": [CPUS[-1]], **keys},
        "ports": ports,
        "neighbors": [
            {"name": hop, "port": port, "mac": hop_mac(n)}
            for n, (hop, port) in enumerate(zip(HOPS, hop_ports or []))
        ],
    }


def write_flows(file: Path, prefixes: list[str], count: int) -> None:
    """To IPv4 prefixes drawn at random."""
    dice = random.Random(1)
    drawn = dice.choices(prefixes, k=count)
    pcap.write(file, (ethernet(0x0800) + udp(dice, IPv4Network(prefix)[1]) for prefix in drawn))


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise BenchmarkError(f"timed out waiting for {what}")
        time.sleep(0.002)
