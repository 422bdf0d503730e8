"""The time and memory that many four-path policies take, and what one update costs among them."""

import argparse
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from command import BenchmarkError, count, present_one
from forwarders import source
from headend import Headend, configuration, controlled, parser_for, verify_updates, write_traffic
from scripted_pce import ScriptedPce

FEW = 1_000
UPDATES = 20_000
ROWS = [
    ("Installing {policies:,}, until the last report", "{install-seconds:.2f} s", "under 2 s"),
    ("Synchronizing them in a new session", "{synchronize-seconds:.2f} s", ""),
    ("One update among 1,000", "{few-update-us:.1f} us", ""),
    ("One update among {policies:,}", "{update-us:.1f} us", ""),
    ("  as a multiple of the former", "{update-ratio:.2f}", "at most 2"),
    ("Longest wait for the API after their port fails", "{failure-stall-ms:.1f} ms", ""),
    ("Memory for a policy and its route, by PCEP", "{pcep-bytes:,.0f} bytes", "under 3,000"),
    ("  at its peak, after all of the above", "{peak-bytes:,.0f} bytes", ""),
    ("Memory for a policy and its route, from the file", "{file-bytes:,.0f} bytes", "under 3,000"),
]


def update_cost(pce: ScriptedPce, policies: int, dice: random.Random) -> float:
    """In microseconds."""
    messages = [pce.any_update(policies, dice) for _ in range(UPDATES)]
    return 1e6 * pce.request(messages) / UPDATES


def synchronize(pce: ScriptedPce, policies: int) -> float:
    seconds = pce.connect()
    if (active := sum(is_active for _, is_active in pce.reports())) < policies:
        raise BenchmarkError(f"the synchronization had {active} active LSPs")
    return seconds


def failure_stall(router: Headend) -> float:
    """In milliseconds, over the second in which the router finds every policy down."""
    times = [time.perf_counter()]
    router.ask("ports/out", {"enabled": False})
    while times[-1] < times[0] + 1:
        router.ask("sessions")
        times.append(time.perf_counter())
    return 1e3 * max(after - before for before, after in zip(times, times[1:]))


def sample_of(policies: int) -> range:
    """The networks that get traffic: few, so that its packets take little memory."""
    return range(0, policies, max(1, policies // FEW))


def one_round(options: argparse.Namespace, traffic: str, empty: int) -> dict[str, float]:
    dice, many = random.Random(1), options.policies
    with controlled(options.router, configuration(FEW)) as (router, pce):
        pce.install(FEW)
        result = {"few-update-us": update_cost(pce, FEW, dice)}
    with controlled(options.router, configuration(many, traffic)) as (router, pce):
        result["install-seconds"] = pce.install(many)
        result["pcep-bytes"] = (router.resident_bytes() - empty) / many
        result["update-us"] = update_cost(pce, many, dice)
        verify_updates(router, pce, sample_of(many))
        result["synchronize-seconds"] = synchronize(pce, many)
        result["failure-stall-ms"] = failure_stall(router)
        result["peak-bytes"] = (router.resident_bytes("VmHWM") - empty) / many
    return result | {"update-ratio": result["update-us"] / result["few-update-us"]}


def measure_with(options: argparse.Namespace, traffic: str) -> dict[str, float]:
    many = options.policies
    with controlled(options.router, configuration(0, traffic)) as (router, _):
        empty = router.resident_bytes()
    rounds = [one_round(options, traffic, empty) for _ in range(options.rounds)]
    result = {field: statistics.median(each[field] for each in rounds) for field in rounds[0]}
    with controlled(options.router, configuration(many, traffic, in_file=True)) as (router, _):
        result["file-bytes"] = (router.resident_bytes() - empty) / many
    return {"policies": many} | result


def measure(options: argparse.Namespace) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        capture, networks = Path(folder) / "flows.pcap", sample_of(options.policies)
        write_traffic(capture, networks, len(networks))
        return measure_with(options, source(capture))


def main() -> int:
    parser = parser_for("install", __doc__, 100_000)
    parser.add_argument("--rounds", type=count, default=3, help="default %(default)s")
    return present_one(measure, parser.parse_args(), ROWS)


if __name__ == "__main__":
    sys.exit(main())
