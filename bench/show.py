"""How long braidctl takes to list a full daemon, and how long that holds up its other work."""

import json
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from ipaddress import IPv4Address
from pathlib import Path

import cases
import sessions
from api import ask
from command import BenchmarkError, Result, options, present
from forwarders import SINK
from launch import launched, router_with, wait_until
from workloads import HOPS, Config

ENTRIES = 100_000
NODES = 1_000
RUNS = 3

# The command's words, and how many rows its answer must have.
ROUTER_COMMANDS = {
    "show policies": ENTRIES, "show routes": 10 * ENTRIES, "show multicast": ENTRIES,
    "show joins": ENTRIES, "show associations": ENTRIES, "show policies p50000": 1,
    "top -n 1 -i 10ms": ENTRIES,
}
PCE_COMMANDS = {"show policies": ENTRIES, "show plan": ENTRIES, "show policies policy-50000": 1}


def full_router() -> Config:
    flows = [{"source": "198.51.100.9", "group": str(IPv4Address("232.0.0.0") + n)}
             for n in range(ENTRIES)]
    return router_with([{"name": "out", "device": SINK}], ["out"] * len(HOPS)) | {
        **cases.internet_tables(),
        "bier": [{"adjacencies": [{"bit": 1 + n, "via": hop} for n, hop in enumerate(HOPS)]}],
        "multicast": [flow | {"bits": [1, 2, 3, 4]} for flow in flows],
        "joins": flows,
    }


def full_pce() -> Config:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        config = sessions.configuration(NODES, probe.getsockname()[1])
    dice = random.Random(1)
    ends = [(n % NODES, (n + dice.randrange(1, 100)) % NODES) for n in range(ENTRIES)]
    return config | {"state": None, "policies": [
        {"headend": f"n{start}", "endpoint": f"n{end}", "color": 1 + n, "protection": "link"}
        for n, (start, end) in enumerate(ends)]}


@contextmanager
def computed_pce(program: Path, braidctl: Path) -> Iterator[Path]:
    """Yields its socket once every policy is placed."""
    with tempfile.TemporaryDirectory() as name:
        file, api = Path(name) / "pce.yaml", Path(name) / "pce.sock"
        file.write_text(json.dumps(full_pce()))
        with subprocess.Popen([program, "--config", file, "--log-level", "error"]) as pce:
            try:
                wait_until(api.exists, "the PCE")
                seconds_of([braidctl, "-s", api, "--timeout", "600", "reload"])  # it takes its turn
                yield api
            finally:
                pce.kill()


def seconds_of(command: list[str | Path]) -> float:
    start = time.monotonic()
    if subprocess.run(command, stdout=subprocess.DEVNULL).returncode != 0:
        raise BenchmarkError(f"braidctl failed: {command[3:]}")
    return time.monotonic() - start


def longest_wait(command: list[str | Path], api: Path) -> float:
    """Of short requests meanwhile. They share the daemon's thread with its PCEP sessions."""
    longest = 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as client:
        while client.poll() is None:
            start = time.monotonic()
            ask(api, "sessions")
            longest = max(longest, time.monotonic() - start)
            time.sleep(0.002)
    return longest


def measure(daemon: str, braidctl: Path, api: Path, commands: dict[str, int]) -> Iterator[Result]:
    for words, rows in commands.items():
        as_table: list[str | Path] = [braidctl, "-s", api, *words.split()]
        as_json = [*as_table, "--json"]
        answer = json.loads(subprocess.run(as_json, stdout=subprocess.PIPE).stdout or "[]")
        if (given := len(answer if isinstance(answer, list) else answer["policies"])) != rows:
            raise BenchmarkError(f"`{words}` gave {given} rows, and not {rows}")
        del answer
        yield {
            "daemon": daemon,
            "command": words,
            "rows": rows,
            "table-seconds": statistics.median(seconds_of(as_table) for _ in range(RUNS)),
            "json-seconds": statistics.median(seconds_of(as_json) for _ in range(RUNS)),
            "longest-wait-ms": 1e3 * statistics.median(
                longest_wait(as_table, api) for _ in range(RUNS)),
        }


def measure_both(router: Path) -> Iterator[Result]:
    braidctl = router.with_name("braidctl")
    with launched(router, full_router()) as running:
        running.ask("sessions")
        yield from measure("Router", braidctl, running.socket, ROUTER_COMMANDS)
    with computed_pce(router.with_name("braid-pce"), braidctl) as api:
        yield from measure("PCE", braidctl, api, PCE_COMMANDS)


def row(result: Result) -> str:
    return (f"{result['daemon']:<8}{result['command']:<28}{result['rows']:>10,}"
            f"{result['table-seconds']:>10.2f}{result['json-seconds']:>9.2f}"
            f"{result['longest-wait-ms']:>18.0f}")


def main() -> int:
    parser = options("show", f"{__doc__} The other two programs are those beside the router.")
    arguments = parser.parse_args()
    heading = f"{'Daemon':<8}{'Command':<28}      Rows  Table, s  JSON, s  Longest wait, ms"
    return present(measure_both(arguments.router), heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
