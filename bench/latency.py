"""The time from sending a PCUpd to the first packet on its new path."""

import argparse
import contextlib
import random
import select
import socket
import sys
import tempfile
import time
from pathlib import Path

from command import BenchmarkError, count, present_one
from forwarders import source
from headend import configuration, controlled, parser_for, write_traffic
from netns import add_cable, enter_own_network, ip, mpls_tap, stamped_frame
from scripted_pce import FIRST_LABELS, ScriptedPce, paths

# Only so many policies carry traffic: the wait for a packet of the one that changed counts too.
CARRIERS = 500
WIRE_LABEL = 16_009
ROWS = [
    ("PCUpd to first packet among {policies:,} policies, median", "{median-us:.0f} us", ""),
    ("  99th percentile", "{p99-us:.0f} us", "under 1,000"),
    ("  longest of {updates:,}", "{longest-us:.0f} us", ""),
]


def first_packet_with(wire: socket.socket, label: int) -> int:
    """When the kernel got it, in nanoseconds. The label is the second of its stack."""
    while True:
        try:
            frame, arrival = stamped_frame(wire)
        except TimeoutError as error:
            raise BenchmarkError("no packet took the new path") from error
        if int.from_bytes(frame[18:22]) >> 12 == label:
            return arrival


def trial(pce: ScriptedPce, wire: socket.socket, color: int, label: int) -> float:
    """Moves a policy from the sink to the wire, and back. Returns microseconds."""
    there = pce.update(color, paths(label, first_labels=(WIRE_LABEL,) * len(FIRST_LABELS)))
    sent = time.time_ns()
    pce.send(there)
    arrived = first_packet_with(wire, label)
    pce.request([pce.update(color, paths(label))])
    time.sleep(0.001)  # the next one finds the control thread asleep
    while select.select([wire], [], [], 0)[0]:
        wire.recv(1)
    return (arrived - sent) / 1e3


def measure(options: argparse.Namespace) -> dict[str, float]:
    dice, policies = random.Random(1), options.policies
    networks = dice.sample(range(policies), min(CARRIERS, policies))
    ip("link set lo up")
    add_cable("wire")
    with contextlib.ExitStack() as stack:
        wire = stack.enter_context(mpls_tap("wire-far"))
        capture = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "flows.pcap"
        write_traffic(capture, networks)
        config = configuration(policies, source(capture))
        config["ports"].append({"name": "wire", "device": "net_af_packet2,iface=wire"})
        config["neighbors"].append({"name": "far", "port": "wire", "mac": "02:00:00:00:02:00"})
        config["labels"].append({"in": WIRE_LABEL, "out": WIRE_LABEL, "via": ["far"]})
        router, pce = stack.enter_context(controlled(options.router, config))
        pce.install(policies)
        router.start_traffic()
        times = sorted(
            trial(pce, wire, 1 + dice.choice(networks), 200_000 + n % 800_000)
            for n in range(options.updates)
        )
        router.verify()
    return {
        "policies": policies,
        "updates": len(times),
        "median-us": times[len(times) // 2],
        "p99-us": times[len(times) * 99 // 100],
        "longest-us": times[-1],
    }


def main() -> int:
    parser = parser_for("latency", __doc__, 100_000)
    parser.add_argument("--updates", type=count, default=5_000, help="default %(default)s")
    options = parser.parse_args()
    enter_own_network()
    return present_one(measure, options, ROWS)


if __name__ == "__main__":
    sys.exit(main())
