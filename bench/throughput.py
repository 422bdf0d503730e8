"""Packets per second beside testpmd, in alternating turns on one CPU."""

import argparse
import statistics
import sys
from contextlib import ExitStack

import turns
from command import Result, count, executable, present
from turns import Contest, mpps, ratio
from workloads import WORKLOADS, Workload

# Shares of bare I/O: Braid's target, and VPP v26.06's as recorded on a Zen 5, for runs without it.
SHARES = {
    "policy": (0.60, 0.33),
    "policies": (0.45, 0.15),
    "bier-transit": (0.20, 0.07),
    "bier-impose": (0.18, 0.06),
    "swap": (0.65, 0.32),
    "routes": (0.70, 0.39),
    "srv6-policy": (0.46, 0.23),
    "srv6-policies": (0.25, 0.06),
}


def measure(workload: Workload, arguments: argparse.Namespace) -> Result:
    with ExitStack() as stack:
        contest = Contest(stack)
        bare = contest.testpmd(workload)
        vpp = contest.vpp(arguments.vpp, workload)
        braid = contest.router(arguments.router, workload, arguments.vector_code)
        baseline = contest.router(arguments.baseline, workload, arguments.vector_code)
        contest.run(arguments.rounds, arguments.seconds, arguments.starts)
    target, recorded_vpp_share = SHARES[workload.name]
    return {
        "workload": workload.name,
        "title": workload.title,
        "mpps": mpps(braid),
        "mpps-range": [min(braid) / 1e6, max(braid) / 1e6],
        "ns-per-packet": 1e9 / statistics.median(braid),
        "bare-mpps": mpps(bare),
        "share": ratio(braid, bare),
        "share-range": turns.ratio_range(braid, bare),
        "target": target,
        "vpp-mpps": mpps(vpp),
        "vpp-share": ratio(vpp, bare) or recorded_vpp_share,
        "times-vpp": ratio(braid, vpp),
        "times-baseline": ratio(braid, baseline),
    }


def row(result: Result) -> str:
    low, high = result["share-range"]
    text = (
        f"{result['title']:<40}{result['mpps']:>6.1f}{result['ns-per-packet']:>11.1f}"
        f"{result['bare-mpps']:>10.1f}{result['share']:>7.2f}  {low:.2f} to {high:.2f}"
        f"{result['target']:>8.2f}{result['vpp-share']:>13.2f}"
    )
    if result["vpp-mpps"]:
        text += f"{result['vpp-mpps']:>12.1f}{result['times-vpp']:>11.1f}"
    return text + turns.versus_baseline(result)


def main() -> int:
    parser = turns.options("", __doc__, [workload.name for workload in WORKLOADS])
    parser.add_argument("--starts", type=count, default=3,
                        help="fresh starts of the programs, which share the rounds (%(default)s)")
    parser.add_argument("--vector-code", default="auto", choices=["auto", *turns.VECTOR_CODES])
    parser.add_argument(
        "--vpp", type=executable, metavar="PATH", help="a VPP, to take turns as well"
    )
    arguments = parser.parse_args()
    heading = f"{'Workload':<40}  Mpps  ns/packet  Bare I/O  Share  {'Spread':<12}  Target"
    heading += "  VPP's share" + ("  VPP's Mpps  Times VPP" if arguments.vpp else "")
    results = (measure(each, arguments) for each in WORKLOADS if each.name in arguments.workloads)
    return present(results, heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
