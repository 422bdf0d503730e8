"""How long flows are lost when a link three hops away fails without a sign."""

import json
import random
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from api import ask
from command import BenchmarkError, Result, count, options, present
from launch import wait_until
from netns import enter_own_network, ip

NODES = "abcde"  # a is the headend, and d the endpoint
LINKS = ("ab", "bc", "cd", "ae", "ed", "ad")
CUT = "cd"
PRIMARY, BYSTANDER, BACKUP = "bcd", "d", "ed"
FLOWS = 8
PERIOD = 0.001  # seconds between a flow's packets
TTL = 64
HOST_MAC, EDGE_MAC = "02:00:00:00:00:01", "02:00:00:00:00:02"
TARGET_MS = 50


def lay_cables() -> None:
    ip("link add name wire up type bridge mcast_snooping 0")
    pairs = [("a-host", "source"), ("d-host", "sink")]
    pairs += [("-".join(link), "-".join(link[::-1])) for link in LINKS if link != CUT]
    pairs += [("-".join(way), f"wire-{way[0]}") for way in (CUT, CUT[::-1])]
    # net_af_packet names a fanout group by process ID XOR index; these keep the names apart.
    for number, (near, far) in enumerate(pairs, 1):
        ip(
            f"link add name {near} index {2048 * number} up type veth"
            f" peer name {far} index {2048 * number + 1024}",
            f"link set dev {far} up",
        )
    ip(f"link set dev wire-{CUT[1]} master wire")


def label(node: str) -> int:
    return 16001 + NODES.index(node)


def configuration(node: str, sbfd: dict[str, Any]) -> dict[str, Any]:
    ports: list[dict[str, Any]] = []
    neighbors: list[dict[str, Any]] = []

    def add_port(far: str, **keys: Any) -> None:
        device = f"net_af_packet{len(ports)},iface={node}-{far}"
        ports.append({"name": far, "device": device, **keys})

    for number, link in enumerate(LINKS):
        if node in link:
            side = link.index(node)
            add_port(link[1 - side], addresses=[f"10.0.{number}.{1 + side}/24"])
            neighbors.append({"name": link[1 - side], "address": f"10.0.{number}.{2 - side}"})
    config = {
        "router-id": f"192.0.2.{1 + NODES.index(node)}",
        "api": f"{node}.sock",
        "dataplane": {"workers": 1, "revert-after": "0s"},
        "ports": ports,
        "neighbors": neighbors,
        "labels": [{"in": label(n["name"]), "out": "pop", "via": [n["name"]]} for n in neighbors],
    }
    if node in "ad":
        add_port("host", mac=EDGE_MAC)
        neighbors.append({"name": "host", "port": "host", "mac": HOST_MAC})
    if node == "a":
        paths = [
            {"id": 1, "labels": list(map(label, PRIMARY)), "backups": [3]},
            {"id": 2, "labels": list(map(label, BYSTANDER))},
            {"id": 3, "labels": list(map(label, BACKUP)), "backup": True},
        ]
        policy = {"name": "gold", "endpoint": "192.0.2.4", "sbfd": sbfd, "paths": paths}
        config["policies"] = [policy]
        config["routes"] = [{"prefix": "203.0.113.0/24", "policy": {"name": "gold"}}]
    if node == "d":
        config["routes"] = [
            {"prefix": "203.0.113.0/24", "via": ["host"]},
            {"prefix": "192.0.2.1/32", "via": ["a"]},
        ]
    return config


def frame(flow: int, number: int) -> bytes:
    header = struct.pack("!BBHIBBH8B", 0x45, 0, 46, 0, TTL, 17, 0, 198, 51, 100, 9, 203, 0, 113, 9)
    checksum = -int.from_bytes(header, "big") % 0xFFFF
    return (
        bytes.fromhex((EDGE_MAC + HOST_MAC).replace(":", "") + "0800")
        + header[:10] + struct.pack("!H", checksum) + header[12:]
        + struct.pack("!4H2I10x", 20000 + flow, 9000, 26, 0, flow, number)
    )


def packet_socket(device: str) -> socket.socket:
    opened = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    opened.bind((device, 0x0800))
    opened.setblocking(False)
    return opened


def stream(seconds: float, cut_after: float) -> tuple[list[float], list[dict[int, int]]]:
    """Returns when each number was sent and, by flow and number, the routers that it crossed."""
    sent: list[float] = []
    arrived: list[dict[int, int]] = [{} for _ in range(FLOWS)]
    with ExitStack() as stack:
        source, sink = (stack.enter_context(packet_socket(name)) for name in ("source", "sink"))
        knife = stack.enter_context(
            subprocess.Popen(["ip", "-batch", "-"], stdin=subprocess.PIPE, bufsize=0)
        )
        assert knife.stdin
        start = time.monotonic()
        while (now := time.monotonic() - start) < seconds + 0.1:
            if sent and sent[-1] < cut_after <= now:
                knife.stdin.write(f"link set dev wire-{CUT[0]} nomaster\n".encode())
            if now < seconds:
                for flow in range(FLOWS):
                    source.send(frame(flow, len(sent)))
                sent.append(now)
            with suppress(BlockingIOError):
                while data := sink.recv(100):
                    flow, number = struct.unpack_from("!2I", data, 42)
                    arrived[flow][number] = TTL - data[22]
            time.sleep(PERIOD - (time.monotonic() - start) % PERIOD)
    return sent, arrived


def outage(detection_time: float) -> tuple[float, int]:
    """Cuts the link. Returns the longest gap in ms, and the packets that other flows lost."""
    sent, arrived = stream(0.4 + 2 * detection_time, random.uniform(0.1, 0.2))
    gaps, lost = [], []
    for routers in arrived:
        numbers = sorted(routers)
        if set(routers.values()) == {1 + len(BYSTANDER)}:
            lost.append(len(sent) - len(numbers))
        elif (routers.get(0), routers.get(len(sent) - 1)) == (1 + len(PRIMARY), 1 + len(BACKUP)):
            gaps += [sent[b] - sent[a] for a, b in zip(numbers, numbers[1:]) if b > a + 1]
        else:
            raise BenchmarkError("a flow neither kept its path nor moved to the backup")
    if not gaps or not lost:
        raise BenchmarkError("the flows did not cover both paths")
    return 1000 * max(gaps), sum(lost)


def trial(binary: Path, interval: int, multiplier: int) -> tuple[float, int]:
    """With new routers, as those that have seen the path fail would damp it."""
    ip(f"link set dev wire-{CUT[0]} master wire")
    sbfd = {"interval": f"{interval}ms", "multiplier": multiplier}
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        for node in reversed(NODES):
            file = folder / f"{node}.yaml"
            file.write_text(json.dumps(configuration(node, sbfd)))
            command = [str(binary), "--config", str(file), "--log-level", "error"]
            router = stack.enter_context(subprocess.Popen(command))
            stack.callback(router.terminate)
            api = folder / f"{node}.sock"
            wait_until(lambda: api.exists() or router.poll() is not None, f"router {node}")
            if router.returncode is not None:
                raise BenchmarkError(f"router {node} ended with status {router.returncode}")
        wait_until(
            lambda: [row["state"] for row in ask(folder / "a.sock", "bfd")] == ["up"] * 3,
            "the paths to come up",
        )
        result = outage(interval * multiplier / 1000)
    return result


def measure(router: Path, cuts: int, interval: int, multiplier: int) -> Iterator[Result]:
    lay_cables()
    gaps, lost = zip(*(trial(router, interval, multiplier) for _ in range(cuts)))
    if any(lost):
        raise BenchmarkError(f"flows on the other path lost {sum(lost)} packets")
    yield {"interval-ms": interval, "multiplier": multiplier, "cuts": cuts,
           "shortest-ms": min(gaps), "median-ms": statistics.median(gaps),
           "longest-ms": max(gaps), "target-ms": TARGET_MS}


def row(result: Result) -> str:
    probes = f"{result['interval-ms']} ms x {result['multiplier']}"
    times = "".join(f"{result[key]:>13.0f}" for key in ("shortest-ms", "median-ms", "longest-ms"))
    return f"{probes:<12}{result['cuts']:>5}{times}  under {result['target-ms']}"


def main() -> int:
    parser = options("outage", __doc__)
    parser.add_argument("--cuts", type=count, default=20, help="default %(default)s")
    parser.add_argument("--interval", type=count, default=10, help="in ms; default %(default)s")
    parser.add_argument("--multiplier", type=count, default=3, help="default %(default)s")
    arguments = parser.parse_args()
    enter_own_network()
    results = measure(arguments.router, arguments.cuts, arguments.interval, arguments.multiplier)
    heading = "Probes       Cuts  Shortest ms    Median ms   Longest ms  Target"
    return present(results, heading, row, arguments.json)


if __name__ == "__main__":
    sys.exit(main())
