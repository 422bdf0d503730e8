"""How long traffic takes to reach the backups when a port goes down."""

import os
import socket
import statistics
import struct
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

import workloads
from command import BenchmarkError, Result, options, present
from forwarders import CPUS, source
from launch import Launched, launched, router_with, wait_until, write_flows
from netns import add_cable, enter_own_network, mpls_tap, stamped_frame
from workloads import FLOWS, MANY, Config, networks

TRIALS = 21
TARGET_MS = 1
# Flows that stay behind lose their share of FLOWS in every trial, a stalled machine only in some.
MOST_LOST_IN_MEDIAN, MOST_LOST_EVER = FLOWS // 32, FLOWS // 2
RTM_SETLINK, NLM_F_REQUEST, IFF_UP = 19, 1, 1


def protected_paths(color: int) -> list[Config]:
    """Three primaries on one port, and their backup on another."""
    *primaries, backup = workloads.labelled_paths(color)
    return [*(path | {"backups": [backup["id"]]} for path in primaries), backup | {"backup": True}]


def configuration(prefixes: list[str], capture: Path) -> Config:
    ports: list[Config] = [
        # Like a wire, it does not wait for an output.
        {"name": "in", "device": source(capture), "enabled": False, "backpressure": False},
        {"name": "primary", "device": "net_af_packet0,iface=primary"},
        {"name": "backup", "device": "net_af_packet1,iface=backup"},
    ]
    dataplane = {"idle": "poll", "revert-after": "0s"}
    router = router_with(ports, ["primary"] * 3 + ["backup"], **dataplane)
    return router | workloads.policies(prefixes, protected_paths)


def set_carrier(is_up: bool) -> int:
    """Switches the far end of the primary's cable. Returns when it asked, in nanoseconds."""
    link = struct.pack("IiII", 0, socket.if_nametoindex("primary-far"), IFF_UP * is_up, IFF_UP)
    request = struct.pack("IHHII", 16 + len(link), RTM_SETLINK, NLM_F_REQUEST, 0, 0) + link
    with socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, socket.NETLINK_ROUTE) as kernel:
        asked = time.time_ns()
        kernel.send(request)
    return asked


def disable_port(router: Launched) -> int:
    """What `braidctl port primary down` does. Returns when it connected, in nanoseconds."""
    body = b'{"enabled": false}'
    request = b"PUT /v1/ports/primary HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body)
    with socket.socket(socket.AF_UNIX) as api:
        asked = time.time_ns()
        api.connect(os.fspath(router.socket))
        api.sendall(request)
        if not (answer := api.recv(4096)).startswith(b"HTTP/1.1 200"):
            raise BenchmarkError(f"the API answered {answer!r}")
    return asked


def arrived(*cables: str) -> int:
    """Packets at the far ends, by the kernel's count."""
    rows = (line.split() for line in Path("/proc/net/dev").read_text().splitlines())
    return sum(int(row[2]) for row in rows if row[0] in [f"{cable}-far:" for cable in cables])


def trial(router: Launched, cut: Callable[[], int]) -> tuple[float, int]:
    """The milliseconds until the first packet on the backup, and the packets lost."""
    with mpls_tap("backup-far") as backup:
        missing = router.received() - arrived("primary", "backup")
        on_primary, on_backup = arrived("primary"), arrived("backup")
        router.ask("ports/in", {"enabled": True})
        wait_until(lambda: arrived("primary") > on_primary + FLOWS // 8, "traffic on the primary")
        if arrived("backup") != on_backup:
            raise BenchmarkError("the backup carried traffic before the failure")
        asked = cut()
        try:
            _, arrival = stamped_frame(backup)
        except TimeoutError as error:
            raise BenchmarkError("no packet reached the backup") from error
    # Any flow that was left behind would now add to the loss.
    wait_until(lambda: arrived("backup") > on_backup + FLOWS, "every flow to take the backup")
    router.ask("ports/in", {"enabled": False})
    lost = router.received() - arrived("primary", "backup") - missing
    return (arrival - asked) / 1e6, lost


def repair(router: Launched) -> None:
    def is_at_rest() -> bool:
        """Only the worker runs, so the tables have followed."""
        used = router.cpu_seconds(but="worker-0")
        time.sleep(0.02)
        return router.cpu_seconds(but="worker-0") - used < 0.002

    set_carrier(True)
    wait_until(lambda: router.ask("ports/primary", {"enabled": True})["up"], "the primary's link")
    wait_until(is_at_rest, "the router to come to rest")


def measure(executable: Path, count: int) -> Iterator[Result]:
    prefixes = networks(count)
    with ExitStack() as stack:
        capture = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "flows.pcap"
        write_flows(capture, prefixes, FLOWS)
        router = stack.enter_context(launched(executable, configuration(prefixes, capture)))
        router.received()
        stack.callback(os.sched_setaffinity, 0, CPUS)
        os.sched_setaffinity(0, CPUS[:-1] or CPUS)  # off the worker's
        cuts = {"disabled": lambda: disable_port(router), "no carrier": lambda: set_carrier(False)}
        for cause, cut in cuts.items():
            trials = []
            for _ in range(TRIALS):
                repair(router)
                trials.append(trial(router, cut))
            times, losses = zip(*trials)
            if statistics.median(losses) > MOST_LOST_IN_MEDIAN or max(losses) > MOST_LOST_EVER:
                raise BenchmarkError(f"{cause}, {count:,} policies: lost {sorted(losses)} packets")
            yield {
                "cause": cause,
                "policies": count,
                "median-ms": statistics.median(times),
                "worst-ms": max(times),
                "target-ms": TARGET_MS,
                "median-lost": statistics.median(losses),
                "worst-lost": max(losses),
            }


def compare(executable: Path) -> Iterator[Result]:
    with_one: dict[str, float] = {}
    for count in (1, 10 * MANY):
        for result in measure(executable, count):
            median = result["median-ms"]
            one = with_one.setdefault(result["cause"], median)
            yield result | {"times-one-policy": median / one}


def row(result: Result) -> str:
    return (f"{result['cause']:<12}{result['policies']:>8,}{result['median-ms']:>11.2f}"
            f"{result['worst-ms']:>7.2f}  under {TARGET_MS}{result['times-one-policy']:>16.2f}"
            f"{result['median-lost']:>14}{result['worst-lost']:>7}")


def main() -> int:
    arguments = options("failover", __doc__).parse_args()
    enter_own_network()
    add_cable("primary")
    add_cable("backup")
    heading = "Port        Policies  Median ms  Worst  Target   Times 1 policy  Packets lost  Worst"
    return present(compare(arguments.router), heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
