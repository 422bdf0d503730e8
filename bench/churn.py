"""The forwarding rate while PCEP keeps changing the policies that carry the traffic."""

import argparse
import contextlib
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
from workloads import MANY

WINDOW = 0.25  # seconds
ROWS = [
    ("Quiet, with {policies:,} policies", "{quiet-mpps:.1f} Mpps", ""),
    ("With {updates-per-second:,.0f} updates a second", "{busy-mpps:.1f} Mpps", ""),
    ("  as a share of the quiet rate, nothing lost", "{share:.2f}", "at least 0.9"),
    ("  range of the rounds", "{least-share:.2f} to {most-share:.2f}", ""),
]


def deliver(pce: ScriptedPce, messages: list[bytes]) -> None:
    """Evenly over a window, each in a segment of its own if the script keeps up."""
    start, sent = time.perf_counter(), 0
    while sent < len(messages):
        time.sleep(max(0, start + WINDOW * sent / len(messages) - time.perf_counter()))
        due = 1 + max(sent, int((time.perf_counter() - start) / WINDOW * len(messages)))
        pce.send(b"".join(messages[sent:due]))
        sent = due


def window(router: Headend, pce: ScriptedPce, messages: list[bytes]) -> tuple[float, float]:
    """Returns the packets and the updates a second."""
    first, start = router.received(), time.perf_counter()
    if messages:
        deliver(pce, messages)
        pce.await_last_answer()
    else:
        time.sleep(WINDOW)
    last, seconds = router.received(), time.perf_counter() - start
    pce.check_answers()
    return (last - first) / seconds, len(messages) / seconds


def measure(options: argparse.Namespace) -> dict[str, float]:
    dice, policies = random.Random(1), options.policies
    with contextlib.ExitStack() as stack:
        capture = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "flows.pcap"
        write_traffic(capture, range(policies))
        config = configuration(policies, source(capture))
        router, pce = stack.enter_context(controlled(options.router, config))
        pce.install(policies)
        router.start_traffic()
        quiet, busy, delivered = [], [], []
        each_window = 1 + int(options.rate * WINDOW)
        for _ in range(options.rounds):
            quiet.append(window(router, pce, [])[0])
            messages = [pce.any_update(policies, dice) for _ in range(each_window)]
            packets, updates = window(router, pce, messages)
            busy.append(packets)
            delivered.append(updates)
        router.verify()
        verify_updates(router, pce, range(policies))
    if (rate := statistics.median(delivered)) < 0.95 * options.rate:
        raise BenchmarkError(f"only {rate:,.0f} updates a second were delivered")
    shares = [with_updates / without for with_updates, without in zip(busy, quiet)]
    return {
        "policies": policies,
        "updates-per-second": rate,
        "quiet-mpps": statistics.median(quiet) / 1e6,
        "busy-mpps": statistics.median(busy) / 1e6,
        "share": statistics.median(shares),
        "least-share": min(shares),
        "most-share": max(shares),
    }


def main() -> int:
    parser = parser_for("churn", __doc__, MANY)
    parser.add_argument("--rate", type=count, default=10_000, help="updates a second (10000)")
    parser.add_argument("--rounds", type=count, default=21, help="default %(default)s")
    return present_one(measure, parser.parse_args(), ROWS)


if __name__ == "__main__":
    sys.exit(main())
