"""A polling router with a route for each policy, and the scripted PCE that controls it."""

import argparse
import contextlib
import json
import os
import random
import re
import struct
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from api import ask
from forwarders import SINK, BenchmarkError, Forwarder
from scripted_pce import DEPTH, ScriptedPce, paths
from turns import BUILT_ROUTER, CPUS, executable
from workloads import FIRST_NETWORK, FLOWS, HOPS, ROUTER_MAC, Config, policies, unicast_frame

SILENCE = "net_null0,no-rx=1"


def write_traffic(file: Path, networks: Sequence[int], flows: int = FLOWS) -> None:
    """Flows to each of the networks in turn. Network n belongs to the policy of color n + 1."""
    dice = random.Random(1)
    order = dice.sample(networks, len(networks))
    with file.open("wb") as capture:
        capture.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        for flow in range(flows):
            frame = unicast_frame(dice, order[flow % len(order)])
            capture.write(struct.pack("<IIII", 0, 0, len(frame), len(frame)) + frame)


def configuration(count: int, source: str = SILENCE, in_file: bool = False) -> Config:
    """Nothing is read from `source` before start_traffic()."""
    tables = policies([f"{FIRST_NETWORK + (network << 8)}/24" for network in range(count)])
    return tables | {
        "policies": tables["policies"] if in_file else [],
        "router-id": "192.0.2.1",
        "api": "api.sock",
        "dataplane": {"cpus": [CPUS[-1]], "idle": "poll", "revert-after": "0s"},
        "ports": [
            {"name": "in", "device": source, "mac": ROUTER_MAC, "enabled": False},
            {"name": "out", "device": SINK},
        ],
        "neighbors": [
            {"name": hop, "port": "out", "mac": f"02:00:00:00:01:0{n}"}
            for n, hop in enumerate(HOPS)
        ],
    }


class Headend(Forwarder):
    def __init__(self, program: Path, config: Config, folder: Path) -> None:
        file = folder / "router.yaml"
        file.write_text(json.dumps(config))
        self.socket = folder / config["api"]
        super().__init__([str(program), "--config", str(file)], folder / "braid-router.log")

    def ask(self, what: str, change: dict[str, Any] | None = None) -> Any:
        while self.process.poll() is None:
            with contextlib.suppress(FileNotFoundError, ConnectionError):
                return ask(self.socket, what, change)
            time.sleep(0.05)
        raise self.failure()

    def received(self) -> int:
        return int(self.ask("counters")["rx-packets"])

    def start_traffic(self) -> None:
        self.ask("ports/in", {"enabled": True})

    def verify(self) -> None:
        """Stops the traffic, and fails if a packet was lost."""
        self.ask("ports/in", {"enabled": False})
        time.sleep(0.05)
        counters = self.ask("counters")
        received, sent = counters["rx-packets"], counters["tx-packets"]
        drops = {cause: count for cause, count in counters["drops"].items() if count}
        if drops or not received or sent != received:
            raise BenchmarkError(f"{received} in, {sent} out, drops: {drops}")

    def traffic(self) -> tuple[int, int]:
        """The packets received so far, and the bytes that forwarding has added to them."""
        ports = {port["name"]: port for port in self.ask("ports")}
        return ports["in"]["rx-packets"], ports["out"]["tx-bytes"] - ports["in"]["rx-bytes"]

    def resident_bytes(self, field: str = "VmRSS") -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(re.findall(rf"{field}:\s*(\d+) kB", status)[0])


@contextlib.contextmanager
def controlled(program: Path, config: Config) -> Iterator[tuple[Headend, ScriptedPce]]:
    """Yields once they are synchronized. The script keeps off the worker's CPU meanwhile."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        pce = stack.enter_context(contextlib.closing(ScriptedPce()))
        router = Headend(program, config | pce.configuration(), folder)
        stack.callback(router.close)
        router.received()
        stack.callback(os.sched_setaffinity, 0, os.sched_getaffinity(0))
        os.sched_setaffinity(0, CPUS[:-1] or CPUS)
        pce.connect()
        pce.check_answers()
        yield router, pce


def verify_updates(router: Headend, pce: ScriptedPce, networks: Sequence[int]) -> None:
    """Fails unless updates reach forwarding. The traffic to `networks` must be stopped."""
    depth = DEPTH + 1
    pce.request([pce.update(network + 1, paths(20_000, depth=depth)) for network in networks])
    packets_before, bytes_before = router.traffic()
    router.start_traffic()
    time.sleep(0.1)
    router.verify()
    packets_after, bytes_after = router.traffic()
    packets, added = packets_after - packets_before, bytes_after - bytes_before
    if not packets or added != 4 * depth * packets:
        raise BenchmarkError(f"paths of {depth} labels added {added} bytes to {packets} packets")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parser_for(name: str, description: str | None, count: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"./run bench {name}", description=description)
    parser.add_argument("--policies", type=positive, default=count, help="default %(default)s")
    parser.add_argument("--router", type=executable, default=BUILT_ROUTER, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser


def report(
    measure: Callable[[argparse.Namespace], dict[str, float]],
    options: argparse.Namespace,
    rows: list[tuple[str, str, str]],
) -> int:
    """Each row is a title, a format over the result's fields, and a target."""
    try:
        result = measure(options)
    except (BenchmarkError, OSError) as error:
        print(f"bench: {error}", file=sys.stderr)
        return 1
    if options.json:
        print(json.dumps(result, indent=2))
        return 0
    for title, figure, target in [("Measure", "Figure", "Target"), *rows]:
        print(f"{title.format_map(result):<58}{figure.format_map(result):<24}{target}".rstrip())
    return 0
