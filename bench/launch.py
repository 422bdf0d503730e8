"""What the benchmarks of start-up, idling and failover share: a router, watched from outside."""

import argparse
import json
import os
import random
import re
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any

from api import ask
from forwarders import BenchmarkError, Forwarder
from turns import BUILT_ROUTER, CPUS, executable
from workloads import FIRST_NETWORK, HOPS, Config, ethernet, udp

PATIENCE_SECONDS = 120


class Launched(Forwarder):
    def __init__(self, router: Path, file: Path) -> None:
        self.socket = file.with_name("api.sock")
        self.started = time.monotonic()
        super().__init__([str(router), "--config", str(file)], file.with_name("braid-router.log"))

    def ask(self, what: str, change: dict[str, Any] | None = None) -> Any:
        while self.process.poll() is None:
            with suppress(FileNotFoundError, ConnectionError):
                return ask(self.socket, what, change)
            time.sleep(0.002)
        raise self.failure()

    def received(self) -> int:
        return int(self.ask("counters")["rx-packets"])

    def verify(self) -> None:
        counters = self.ask("counters")
        received, sent = counters["rx-packets"], counters["tx-packets"]
        drops = {cause: count for cause, count in counters["drops"].items() if count}
        if drops or sent != received:
            raise BenchmarkError(f"{received} in, {sent} out, drops: {drops}")

    def megabytes(self, field: str = "VmRSS") -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s*(\d+) kB", status)[0]) * 1024 / 1e6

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
            {"name": hop, "port": port, "mac": f"02:00:00:00:01:0{n}"}
            for n, (hop, port) in enumerate(zip(HOPS, hop_ports or []))
        ],
    }


def networks(count: int) -> list[str]:
    return [f"{FIRST_NETWORK + (network << 8)}/24" for network in range(count)]


def write_flows(file: Path, prefixes: list[str], count: int) -> None:
    """To IPv4 prefixes drawn at random."""
    dice = random.Random(1)
    with file.open("wb") as capture:
        capture.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        for prefix in dice.choices(prefixes, k=count):
            frame = ethernet(0x0800) + udp(dice, IPv4Network(prefix)[1])
            capture.write(struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame)


def wait_until(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise BenchmarkError(f"timed out waiting for {what}")
        time.sleep(0.002)


def options(name: str, description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"./run bench {name}", description=description)
    parser.add_argument("--router", type=executable, default=BUILT_ROUTER, metavar="FILE",
                        help="the braid-router to measure (the one just built)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser


def enter_own_network() -> None:
    """Starts this program again in a network namespace, which ends with it."""
    if os.environ.get("BRAID_BENCH_PID") != str(os.getpid()):
        os.environ["BRAID_BENCH_PID"] = str(os.getpid())
        as_root = ["--map-root-user"] if os.geteuid() != 0 else []
        os.execvp("unshare", ["unshare", "--net", *as_root, sys.executable, *sys.argv])
    with suppress(FileNotFoundError):  # else the kernel would add packets of its own
        Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")


def add_cable(name: str) -> None:
    """A veth pair: `name` for the router, and `name`-far."""
    commands = f"link add name {name} up type veth peer name {name}-far\nlink set {name}-far up\n"
    subprocess.run(["ip", "-batch", "-"], input=commands, text=True, check=True)
