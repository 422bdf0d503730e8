"""The CPU time and the memory of a router that has nothing to do."""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import workloads
from command import BenchmarkError, Result, options, present
from launch import launched, router_with, wait_until, write_flows
from netns import add_cable, enter_own_network
from workloads import HOPS, MANY, Config, networks

SETTLING_SECONDS, SECONDS = 0.5, 2
TARGET_PERCENT, TARGET_MB = 2, 200


def with_two(device: str, hop_ports: list[str] | None = None) -> Config:
    """Each {n} in the device string stands for the port's number."""
    ports = [{"name": f"p{n}", "device": device.format(n=n)} for n in range(2)]
    return router_with(ports, hop_ports)


def measure(
    router: Path, title: str, config: Config, peer: Config | None = None, linked: bool = True
) -> Result:
    with ExitStack() as stack:
        if peer:
            stack.enter_context(launched(router, peer)).received()
        running = stack.enter_context(launched(router, config))
        wait_until(lambda: all(port["up"] == linked for port in running.ask("ports")), "the links")
        time.sleep(SETTLING_SECONDS)
        received = running.received()
        used, start = running.cpu_seconds(), time.monotonic()
        time.sleep(SECONDS)
        share = (running.cpu_seconds() - used) / (time.monotonic() - start)
        if running.received() != received:
            raise BenchmarkError(f"{title}: packets arrived, so it was not idle")
        resident = running.megabytes()
    return {
        "title": title,
        "cpu-percent": 100 * share,
        "target-percent": TARGET_PERCENT,
        "resident-mb": resident,
        "target-mb": None if "policies" in config else TARGET_MB,
    }


def measure_all(router: Path) -> Iterator[Result]:
    null = "net_null{n},no-rx=1"
    memif = "net_memif{n},id={n},socket=idle,role="  # an abstract socket, of this namespace
    yield measure(router, "No ports", router_with([]))
    yield measure(router, "2 null ports", with_two(null))
    with tempfile.TemporaryDirectory() as folder:
        write_flows(Path(folder) / "in.pcap", networks(1), 1)
        pcap = f"net_pcap{{n}},rx_pcap={folder}/in.pcap,tx_pcap=out{{n}}.pcap"
        yield measure(router, "2 pcap ports, read to the end", with_two(pcap))
    client = with_two(memif + "client")
    yield measure(router, "2 memif ports", client, peer=with_two(memif + "server"))
    yield measure(router, "2 memif ports that call in vain", client, linked=False)
    for n in range(2):
        add_cable(f"veth{n}")
    yield measure(router, "2 af_packet ports", with_two("net_af_packet{n},iface=veth{n}"))
    full = with_two(null, ["p0"] * len(HOPS)) | workloads.policies(networks(10 * MANY))
    yield measure(router, "2 null ports, 100,000 policies", full)


def row(result: Result) -> str:
    memory_target = f"  under {result['target-mb']}" if result["target-mb"] else ""
    return (f"{result['title']:<34}{result['cpu-percent']:>11.2f}  under {TARGET_PERCENT}"
            f"{result['resident-mb']:>13.0f}{memory_target}")


def main() -> int:
    arguments = options("idle", __doc__).parse_args()
    enter_own_network()
    heading = f"{'Router':<34}% of a core  Target   Resident MB  Target"
    return present(measure_all(arguments.router), heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
