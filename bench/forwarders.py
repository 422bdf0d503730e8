"""The programs under measurement. Each is frozen between its turns on the shared CPU."""

import json
import os
import re
import signal
import subprocess
import tempfile
import time
from abc import ABC, abstractmethod
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import pcap
from api import ask
from command import BenchmarkError
from workloads import FLOWS, HOPS, ROUTER_MAC, Config, Workload, hop_mac

CPUS = sorted(os.sched_getaffinity(0))
SINK = "net_null1,no-rx=1"
WARM_UP_SECONDS = 0.1
RECORDING_SECONDS = 30  # at most


def source(capture: Path, index: int = 0, loops: bool = True) -> str:
    return f"net_pcap{index},rx_pcap={capture},infinite_rx={loops:d}"


def check_growth(workload: Workload, received: int, bytes_in: int, bytes_out: int) -> None:
    growth = (bytes_out / workload.copies - bytes_in) / received
    if abs(growth - workload.growth) > 0.01:
        raise BenchmarkError(f"frames grew by {growth:.2f} bytes, not {workload.growth}")


class Forwarder(ABC):
    def __init__(self, command: list[str], log: Path) -> None:
        self.log = log
        with log.open("w") as errors:
            # It must not stay behind, frozen, if this process is killed.
            self.process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", *command],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
            )

    @abstractmethod
    def received(self) -> int:
        """Packets so far. The first call waits for the program to start."""

    def start(self) -> None:
        """Waits until it forwards, and freezes it."""
        self.received()
        self.process.send_signal(signal.SIGSTOP)

    @abstractmethod
    def verify(self) -> None:
        """A rate counts only if every packet took the intended path."""

    def measure(self, seconds: float) -> float:
        """Lets it run for a while, and returns its packets a second."""
        self.process.send_signal(signal.SIGCONT)
        self.received()
        time.sleep(WARM_UP_SECONDS)
        first, start = self.received(), time.monotonic()
        time.sleep(seconds)
        last, end = self.received(), time.monotonic()
        self.process.send_signal(signal.SIGSTOP)
        return (last - first) / (end - start)

    def close(self) -> None:
        self.process.kill()
        self.process.communicate()

    def failure(self) -> BenchmarkError:
        return BenchmarkError(f"{type(self).__name__} stopped:\n{self.log.read_text()}")


class Testpmd(Forwarder):
    """Bare I/O: the same file between the same devices, unread."""

    def __init__(self, capture: Path, control_cpu: int, worker_cpu: int) -> None:
        eal = [f"--lcores=0@{control_cpu},1@{worker_cpu}", "--no-pci", "--no-huge", "--no-shconf"]
        eal += ["-m", "1024", "--no-telemetry", "--vdev", source(capture), "--vdev", SINK]
        options = ["-i", "-a", "--forward-mode=io", "--total-num-mbufs=80000", "--no-flush-rx"]
        options += ["--burst=32", "--mp-alloc=anon", "--no-iova-contig"]
        super().__init__(
            ["stdbuf", "-oL", "dpdk-testpmd", *eal, "--", *options],
            capture.with_suffix(".testpmd.log"),
        )

    def packets(self, port: int) -> tuple[int, int]:
        """Received and sent."""
        assert self.process.stdin and self.process.stdout
        print(f"show port stats {port}", file=self.process.stdin, flush=True)
        counts = []
        for line in self.process.stdout:
            if match := re.search(r"X-packets: *(\d+) +(RX-missed|TX-errors)", line):
                counts.append(int(match[1]))
            if len(counts) == 2:
                return counts[0], counts[1]
        raise self.failure()

    def received(self) -> int:
        return self.packets(0)[0]

    def verify(self) -> None:
        self.process.send_signal(signal.SIGCONT)
        print("stop", file=self.process.stdin, flush=True)
        _, sent = self.packets(1)
        if (received := self.received()) != sent or received < FLOWS:
            raise BenchmarkError(f"testpmd: {received} in, {sent} out")


class Braid(Forwarder):
    """braid-router, whose file must have api.sock as its `api`."""

    def __init__(self, executable: Path, file: Path) -> None:
        self.socket = file.with_name("api.sock")
        command = [str(executable), "--config", str(file)]
        super().__init__(command, file.with_name("braid-router.log"))

    def ask(self, what: str, change: dict[str, Any] | None = None) -> Any:
        while self.process.poll() is None:
            with suppress(FileNotFoundError, ConnectionError):
                return ask(self.socket, what, change)
            time.sleep(0.002)
        raise self.failure()

    def received(self) -> int:
        return int(self.ask("counters")["rx-packets"])

    def lossless_counters(self, least: int, copies: int = 1) -> Any:
        """Fails unless at least so many packets came in, and every copy of each went out."""
        counters = self.ask("counters")
        received, sent = counters["rx-packets"], counters["tx-packets"]
        drops = {cause: count for cause, count in counters["drops"].items() if count}
        if drops or received < least or sent != received * copies:
            raise BenchmarkError(f"{received} in, {sent} out, drops: {drops}")
        return counters


class Router(Braid):
    """Runs a workload, with an input port for each CPU in `dataplane`.

    Given a `recording`, it reads the capture only once, and sends into that file.
    """

    def __init__(
        self, executable: Path, workload: Workload, capture: Path, dataplane: dict[str, Any],
        recording: Path | None = None,
    ) -> None:
        self.workload = workload
        folder = Path(tempfile.mkdtemp(prefix="router", dir=capture.parent))
        self.inputs = ["in", *(f"in{n}" for n in range(1, len(dataplane.get("cpus", []))))]
        waits = workload.failed_hop is not None
        ports: list[Config] = [
            {"name": name, "device": source(capture, n, loops=not recording), "mac": ROUTER_MAC,
             "enabled": not waits}
            for n, name in enumerate(self.inputs)
        ]
        sink = f"net_pcap_out,tx_pcap={recording}" if recording else SINK
        ports.append({"name": "out", "device": sink, "mac": ROUTER_MAC, "mtu": workload.mtu})
        if workload.failed_hop:
            ports.append({"name": "failing", "device": "net_null2,no-rx=1"})
        config = workload.tables() | {
            "router-id": "192.0.2.1",
            "api": "api.sock",
            "dataplane": dataplane | {"idle": "poll"},
            "ports": ports,
            "neighbors": [
                {
                    "name": hop,
                    "port": "failing" if hop == workload.failed_hop else "out",
                    "mac": hop_mac(n),
                }
                for n, hop in enumerate(HOPS)
            ],
        }
        (folder / "router.yaml").write_text(json.dumps(config))
        super().__init__(executable, folder / "router.yaml")

    def enable_inputs(self, enabled: bool) -> None:
        for name in self.inputs:
            self.ask(f"ports/{name}", {"enabled": enabled})

    def start(self) -> None:
        if self.workload.failed_hop:
            self.ask("ports/failing", {"enabled": False})
            self.enable_inputs(True)
        super().start()

    def verify(self) -> None:
        self.process.send_signal(signal.SIGCONT)
        self.enable_inputs(False)
        counters = self.lossless_counters(FLOWS, self.workload.copies)
        received = counters["rx-packets"]
        if any(worker["rx-packets"] < FLOWS for worker in counters["workers"]):
            raise BenchmarkError(f"a worker was idle: {counters['workers']}")
        ports = {port["name"]: port for port in self.ask("ports")}
        bytes_in = sum(ports[name]["rx-bytes"] for name in self.inputs)
        check_growth(self.workload, received, bytes_in, ports["out"]["tx-bytes"])
        self.verify_shares(received)
        self.process.send_signal(signal.SIGSTOP)

    def verify_shares(self, received: int) -> None:
        carried: Counter[int] = Counter()
        for policy in self.ask("policies"):
            for path in policy["paths"]:
                carried[path["id"]] += 0 if path["color"] else path["packets"]
        for path_id, weight in self.workload.weights.items():
            share, due = carried[path_id] / received, weight / sum(self.workload.weights.values())
            if abs(share - due) > 0.01:
                raise BenchmarkError(f"path {path_id} carried {share:.1%}, not {due:.1%}")


def check_frames(executable: Path, workload: Workload, capture: Path, code: str) -> None:
    """One untimed pass into a file, which must hold the workload's outcome, byte for byte."""
    if workload.outcome is None:
        return
    due = Counter(sent for frame in pcap.read(capture) for sent in workload.outcome(frame))
    recording = capture.with_suffix(".sent.pcap")
    with closing(Router(executable, workload, capture, {"vector-code": code}, recording)) as router:
        deadline = time.monotonic() + RECORDING_SECONDS
        while (counters := router.ask("counters"))["tx-packets"] < due.total():
            if any(counters["drops"].values()) or time.monotonic() > deadline:
                raise BenchmarkError(f"not all of {due.total()} frames came out: {counters}")
            time.sleep(0.01)
    sent = Counter(pcap.read(recording))
    recording.unlink()
    if wrong := sent - due:
        raise BenchmarkError(f"{wrong.total()} frames are wrong, such as {min(wrong).hex()}")
    if missing := due - sent:
        raise BenchmarkError(f"{missing.total()} frames are missing, such as {min(missing).hex()}")
