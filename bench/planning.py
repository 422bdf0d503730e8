"""Times `braid-pce --plan` on real topologies.

A node-link file (.json) has all its demands placed with protection. A GraphML file gets protected
policies and trees between random nodes.
"""

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from command import BUILT, BenchmarkError, Result, present

PCE = Path(os.environ.get("BRAID_BIN", BUILT)) / "braid-pce"
EGRESSES = 100

Json = dict[str, Any]


@dataclass
class Case:
    title: str
    configs: list[Json]  # one for each round
    threads: tuple[int, ...] = (1, 2)


@dataclass
class Run:
    plan: bytes
    seconds: float  # the whole process
    computing: float  # as it logs

    def rows(self) -> list[Json]:
        plan = json.loads(self.plan)
        return [*plan["policies"], *plan["multicast"]]


def run_plan(config: Json, threads: int) -> Run:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        file = Path(folder) / "pce.yaml"
        file.write_text(json.dumps(config))
        command = [str(PCE), "--config", str(file), "--plan", "--threads", str(threads),
                   "--log-level", "debug"]
        start = time.perf_counter()
        result = subprocess.run(command, stdout=output, stderr=subprocess.PIPE, text=True)
        seconds = time.perf_counter() - start
        computing = re.search(r"computed \d+ entries in ([\d.]+) ms", result.stderr)
        if result.returncode not in (0, 1) or not computing:
            raise BenchmarkError(result.stderr.strip())
        output.seek(0)
        return Run(output.read(), seconds, float(computing[1]) / 1000)


def demand_cases(file: Path, rounds: int) -> Iterator[Case]:
    for protection, capacity in ("link", "10G"), ("node", "10G"), ("link", "100M"):
        topology = {"file": str(file), "default-capacity": capacity,
                    "demands": {"protection": protection, "unit": "1M"}}
        yield Case(f"its demands, {protection} protection, {capacity} links",
                   [{"topology": topology}] * rounds)


def random_cases(file: Path, rounds: int, count: int) -> Iterator[Case]:
    rng = random.Random(1)
    try:
        nodes = [node.attrib["id"] for node in ElementTree.parse(file).iterfind(".//{*}node")]
    except ElementTree.ParseError as error:
        raise BenchmarkError(error) from error
    topology = {"file": str(file), "default-capacity": "100G"}

    def config(pairs: list[list[str]], protection: str, bandwidth: str) -> Json:
        return {"topology": topology,
                "policies": [{"headend": a, "endpoint": b, "color": color, "bandwidth": bandwidth,
                              "protection": protection} for color, (a, b) in enumerate(pairs, 1)]}

    pairs = [rng.sample(nodes, 2) for _ in range(2 * count)]
    yield Case("any pairs, link protection", [config(pairs[:count], "link", "10M")] * rounds)
    for protection in "link", "node":
        rows = run_plan(config(pairs, protection, "0"), 0).rows()
        good = [pair for pair, row in zip(pairs, rows) if "error" not in row][:count]
        yield Case(f"pairs that {protection} protection fits",
                   [config(good, protection, "10M")] * rounds)
    yield Case("the same, until the links are full", [config(good, "node", "300M")] * rounds)

    egresses = min(EGRESSES, len(nodes) - 1)
    ends = [rng.sample(nodes, 1 + egresses) for _ in range(rounds)]
    yield Case(f"a tree to {egresses} egresses",
               [{"topology": topology,
                 "multicast": [{"group": "232.1.1.1", "ingress": first, "egresses": others}]}
                for first, *others in ends], threads=(1,))


def measure(case: Case) -> Iterator[Result]:
    rounds = [[run_plan(config, threads) for threads in case.threads] for config in case.configs]
    if any(run.plan != runs[0].plan for runs in rounds for run in runs):
        raise BenchmarkError(f"{case.title}: the plan depends on the number of threads")
    rows = rounds[0][0].rows()
    for threads, runs in zip(case.threads, zip(*rounds)):
        yield {"case": case.title, "threads": threads, "entries": len(rows),
               "placed": sum("error" not in row for row in rows),
               "seconds": statistics.median(run.seconds for run in runs),
               "computing": statistics.median(run.computing for run in runs)}


def measure_all(arguments: argparse.Namespace) -> Iterator[Result]:
    for file in (file.resolve() for file in arguments.files):
        cases = (demand_cases(file, arguments.rounds) if file.suffix == ".json"
                 else random_cases(file, arguments.rounds, arguments.policies))
        yield from ({"topology": file.stem, **result} for case in cases for result in measure(case))


def row(result: Result) -> str:
    return (f"{result['topology'] + ': ' + result['case']:<56}{result['threads']:>7}"
            f"{result['entries']:>9}{result['placed']:>8}{result['seconds']:>9.3f} s"
            f"{result['computing']:>9.3f} s")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./run bench planning", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="TOPOLOGY")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each case (3)")
    parser.add_argument("--policies", type=int, default=10_000, help="random ones (10000)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    arguments = parser.parse_args()
    if arguments.rounds < 1 or arguments.policies < 1:
        parser.error("--rounds and --policies must be above 0")
    for file in arguments.files:
        if file.suffix not in (".json", ".graphml") or not file.is_file():
            parser.error(f"{file} is no .json or .graphml file")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    heading = f"{'Case':<56}Threads  Entries  Placed  Whole run  Computing"
    return present(measure_all(arguments), heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
