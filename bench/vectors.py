"""The AVX-512, AVX2 and plain code side by side, as far as the CPU has them."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import turns
from command import Result, present
from turns import Contest, mpps, ratio
from workloads import WORKLOADS, Workload

CPU_FLAGS = {"avx512": "avx512bw", "avx2": "avx2", "sse4": "sse4_2"}


def measure(workload: Workload, arguments: argparse.Namespace) -> Iterator[Result]:
    flags = Path("/proc/cpuinfo").read_text().split()
    with ExitStack() as stack:
        contest = Contest(stack)
        files = arguments.router, arguments.baseline
        rates = {
            code: [contest.router(file, workload, code) for file in files]
            for code in turns.VECTOR_CODES
            if CPU_FLAGS[code] in flags
        }
        contest.run(arguments.rounds, arguments.seconds)
    plain, _ = rates["sse4"]
    for code, (braid, baseline) in rates.items():
        yield {
            "workload": workload.name,
            "title": workload.title,
            "vector-code": code,
            "mpps": mpps(braid),
            "times-plain": ratio(braid, plain),
            "times-baseline": ratio(braid, baseline),
        }


def row(result: Result) -> str:
    return (
        f"{result['title']:<40}{result['vector-code']:<7}{result['mpps']:>6.1f}"
        f"{result['times-plain']:>13.2f}{turns.versus_baseline(result)}"
    )


def main() -> int:
    parser = turns.options("vectors", __doc__, [each.name for each in WORKLOADS])
    parser.set_defaults(rounds=5)
    arguments = parser.parse_args()
    chosen = [workload for workload in WORKLOADS if workload.name in arguments.workloads]
    results = (result for workload in chosen for result in measure(workload, arguments))
    heading = f"{'Workload':<40}Code     Mpps  Times plain"
    return present(results, heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
