"""Rates with failed paths, IPv6, composites, large tables, large BIER and two workers."""

import argparse
import itertools
import sys
from collections.abc import Iterator
from contextlib import ExitStack

import turns
from cases import CASES, Case
from command import Result, present
from forwarders import CPUS
from turns import Contest, Rates, mpps, ratio


def measure(cases: list[Case], arguments: argparse.Namespace) -> Iterator[Result]:
    """The cases share their plain case, and take turns with it."""
    code = arguments.vector_code
    with ExitStack() as stack:
        contest = Contest(stack)
        plains: dict[bool, Rates] = {}
        entries = []
        for case in cases:
            if case.bare:
                if True not in plains:
                    plains[True] = contest.testpmd(case.plain)
                entries.append((contest.testpmd(case.workload), Rates()))
                continue
            if False not in plains:
                plains[False] = contest.router(arguments.router, case.plain, code)
            entries.append((
                contest.router(arguments.router, case.workload, code, case.workers),
                contest.router(arguments.baseline, case.workload, code, case.workers),
            ))
        contest.run(arguments.rounds, arguments.seconds)
    for case, (rates, baseline) in zip(cases, entries):
        plain = plains[case.bare]
        yield {
            "workload": case.workload.name,
            "title": case.workload.title,
            "mpps": mpps(rates),
            "plain": case.plain.name,
            "plain-mpps": mpps(plain),
            "ratio": ratio(rates, plain),
            "ratio-range": turns.ratio_range(rates, plain),
            "target": case.target,
            "times-baseline": ratio(rates, baseline),
        }


def row(result: Result) -> str:
    low, high = result["ratio-range"]
    target = f"{result['target']:.2f}" if result["target"] else ""
    return (
        f"{result['title']:<48}{result['mpps']:>6.1f}{result['plain-mpps']:>7.1f}"
        f"{result['ratio']:>7.2f}  {low:.2f} to {high:.2f}{target:>8}"
        + turns.versus_baseline(result)
    )


def main() -> int:
    possible = [case for case in CASES if case.workers <= len(CPUS)]
    parser = turns.options("variants", __doc__, [c.workload.name for c in possible])
    parser.add_argument("--vector-code", default="auto", choices=["auto", *turns.VECTOR_CODES])
    parser.set_defaults(rounds=5)
    arguments = parser.parse_args()
    chosen = [case for case in possible if case.workload.name in arguments.workloads]
    results = (
        result
        for _, cases in itertools.groupby(chosen, lambda case: case.plain)
        for result in measure(list(cases), arguments)
    )
    heading = f"{'Case':<48}  Mpps  Plain  Ratio  {'Spread':<12}  Target"
    return present(results, heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
