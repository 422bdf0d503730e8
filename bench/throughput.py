"""Measures braid-router beside testpmd, in alternating turns on one CPU."""

import argparse
import contextlib
import json
import os
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from forwarders import BenchmarkError, Router, Testpmd
from workloads import WORKLOADS, Workload

BUILT_ROUTER = Path(__file__).resolve().parent.parent / "build/bin/braid-router"


def parse_arguments() -> argparse.Namespace:
    names = [workload.name for workload in WORKLOADS]
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(names))
    parser.add_argument("--rounds", type=int, default=9, help="turns for each program (9)")
    parser.add_argument("--seconds", type=float, default=0.5, help="length of a turn (0.5)")
    parser.add_argument("--vector-code", default="auto", choices=["auto", "sse4", "avx2", "avx512"])
    parser.add_argument(
        "--baseline", type=Path, metavar="FILE", help="another braid-router, to take turns as well"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    arguments = parser.parse_args()
    if unknown := set(arguments.workloads) - set(names):
        parser.error(f"no workload is named {unknown.pop()!r}")
    if arguments.rounds < 1 or arguments.seconds <= 0:
        parser.error("--rounds and --seconds must be above 0")
    return arguments


def ratios(rates: list[float], others: list[float]) -> list[float]:
    return [rate / other for rate, other in zip(rates, others)]


def measure(workload: Workload, arguments: argparse.Namespace) -> dict[str, Any]:
    cpus = sorted(os.sched_getaffinity(0))
    executables = [BUILT_ROUTER] + ([arguments.baseline.resolve()] if arguments.baseline else [])
    dataplane = {"cpus": [cpus[-1]], "vector-code": arguments.vector_code}
    with contextlib.ExitStack() as stack:
        capture = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "flows.pcap"
        workload.write_capture(capture)
        testpmd = stack.enter_context(contextlib.closing(Testpmd(capture, cpus[0], cpus[-1])))
        testpmd.measure(0)
        routers = []
        for executable in executables:
            router = Router(executable, workload, capture, dataplane)
            routers.append(stack.enter_context(contextlib.closing(router)))
            router.measure(0)

        rounds = [
            [forwarder.measure(arguments.seconds) for forwarder in [testpmd, *routers]]
            for _ in range(arguments.rounds)
        ]
        for router in routers:
            router.verify()

    bare, braid, *baseline = ([turns[i] for turns in rounds] for i in range(1 + len(routers)))
    shares = ratios(braid, bare)
    return {
        "workload": workload.name,
        "mpps": statistics.median(braid) / 1e6,
        "bare-mpps": statistics.median(bare) / 1e6,
        "share": statistics.median(shares),
        "share-range": [min(shares), max(shares)],
        "vpp-share": workload.vpp_share,
        "times-baseline": statistics.median(ratios(braid, baseline[0])) if baseline else None,
    }


def print_row(title: str, result: dict[str, Any]) -> None:
    low, high = result["share-range"]
    versus = result["times-baseline"]
    print(
        f"{title:<40}{result['mpps']:>6.1f}{result['bare-mpps']:>10.1f}{result['share']:>7.2f}"
        f"  {low:.2f} to {high:.2f}{result['vpp-share']:>13.2f}"
        + (f"   {versus:.3f} times the baseline" if versus else ""),
        flush=True,
    )


def main() -> int:
    arguments = parse_arguments()
    if not arguments.json:
        print(f"{'Workload':<40}  Mpps  Bare I/O  Share  {'Range':<12}  VPP's share")
    results = []
    for workload in WORKLOADS:
        if not arguments.workloads or workload.name in arguments.workloads:
            try:
                results.append(measure(workload, arguments))
            except BenchmarkError as error:
                print(f"bench: {workload.name}: {error}", file=sys.stderr)
                return 1
            if not arguments.json:
                print_row(workload.title, results[-1])
    if arguments.json:
        print(json.dumps(results, indent=2))
    return 0


if __name__ == "__main__":
    sys.exit(main())
