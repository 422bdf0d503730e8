"""A polling router with a route for each policy, and the scripted PCE that controls it."""

import argparse
import contextlib
import json
import os
import random
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import command
import pcap
import workloads
from api import memory_bytes
from command import BenchmarkError
from forwarders import CPUS, SINK, Braid
from launch import router_with
from scripted_pce import DEPTH, ScriptedPce, paths
from workloads import FLOWS, HOPS, ROUTER_MAC, Config, unicast_frame

SILENCE = "net_null0,no-rx=1"


def write_traffic(file: Path, networks: Sequence[int], flows: int = FLOWS) -> None:
    """Flows to each of the networks in turn. Network n belongs to the policy of color n + 1."""
    dice = random.Random(1)
    order = dice.sample(networks, len(networks))
    pcap.write(file, (unicast_frame(dice, order[flow % len(order)]) for flow in range(flows)))


def configuration(count: int, source: str = SILENCE, in_file: bool = False) -> Config:
    """Nothing is read from `source` before start_traffic()."""
    tables = workloads.policies(workloads.networks(count))
    ports: list[Config] = [
        {"name": "in", "device": source, "mac": ROUTER_MAC, "enabled": False},
        {"name": "out", "device": SINK},
    ]
    dataplane = {"idle": "poll", "revert-after": "0s"}
    router = router_with(ports, ["out"] * len(HOPS), **dataplane)
    return tables | {"policies": tables["policies"] if in_file else []} | router


class Headend(Braid):
    def start_traffic(self) -> None:
        self.ask("ports/in", {"enabled": True})

    def verify(self) -> None:
        """Stops the traffic, and fails if a packet was lost."""
        self.ask("ports/in", {"enabled": False})
        time.sleep(0.05)
        self.lossless_counters(least=1)

    def traffic(self) -> tuple[int, int]:
        """The packets received so far, and the bytes that forwarding has added to them."""
        ports = {port["name"]: port for port in self.ask("ports")}
        return ports["in"]["rx-packets"], ports["out"]["tx-bytes"] - ports["in"]["rx-bytes"]

    def resident_bytes(self, field: str = "VmRSS") -> int:
        return memory_bytes(self.process.pid, field)


@contextlib.contextmanager
def controlled(program: Path, config: Config) -> Iterator[tuple[Headend, ScriptedPce]]:
    """Yields once they are synchronized. The script keeps off the worker's CPU meanwhile."""
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        pce = stack.enter_context(contextlib.closing(ScriptedPce()))
        file = folder / "router.yaml"
        file.write_text(json.dumps(config | pce.configuration()))
        router = Headend(program, file)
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


def parser_for(name: str, description: str | None, policies: int) -> argparse.ArgumentParser:
    parser = command.options(name, description)
    parser.add_argument("--policies", type=command.count, default=policies,
                        help="default %(default)s")
    return parser
