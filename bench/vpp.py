"""VPP as a forwarder: a workload's tables, translated into its fastest form for the job."""

import random
import re
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from command import BenchmarkError
from forwarders import SINK, Forwarder, check_growth, source
from vpp_api import VppApi
from workloads import DOWNSTREAM_BITS, FLOWS, HOPS, Config, Workload, hop_mac

INPUT, OUTPUT = 1, 2  # VPP's indexes for the interfaces
IPV4_HOPS = {hop: f"198.51.100.{n}" for n, hop in enumerate(HOPS, start=11)}
IPV6_HOPS = {hop: f"2001:db8:ffff::{n}" for n, hop in enumerate(HOPS, start=11)}
HUGE_PAGES = Path("/sys/kernel/mm/hugepages/hugepages-2048kB")
PAGES_NEEDED = 400  # for the heap, the buffers and DPDK
OWN_PACKETS = 16  # at most, that VPP sends by itself: MLD reports
STARTUP = """
unix {{ nodaemon runtime-dir {folder} }}
api-segment {{ prefix {prefix} }}
socksvr {{ socket-name {folder}/api.sock }}
statseg {{ size 128M }}
memory {{ main-heap-size 512M main-heap-page-size 2M }}
cpu {{ main-core {control_cpu} corelist-workers {worker_cpu} }}
buffers {{ buffers-per-numa 80000 page-size 2M }}
plugins {{ plugin default {{ disable }} plugin dpdk_plugin.so {{ enable }} }}
dpdk {{ no-pci {no_vmbus} no-multi-seg no-tx-checksum-offload vdev {source} vdev {sink} }}
"""


@contextmanager
def huge_pages() -> Iterator[None]:
    """Reserves what VPP needs beyond the free ones, and gives those back."""
    reserved, free = HUGE_PAGES / "nr_hugepages", HUGE_PAGES / "free_hugepages"
    before, missing = int(reserved.read_text()), PAGES_NEEDED - int(free.read_text())
    if missing <= 0:
        yield
        return
    try:
        reserved.write_text(str(before + missing))
    except OSError as error:
        raise BenchmarkError(
            f"VPP needs huge pages; as root: sysctl vm.nr_hugepages={before + missing}"
        ) from error
    try:
        yield
    finally:
        reserved.write_text(str(before))


def in_vpp_dialect(workload: Workload) -> Workload:
    """VPP's code for a BIER header's length is one less than RFC 8296's, on the wire too."""

    def frame(generator: random.Random, index: int) -> bytes:
        data = bytearray(workload.frame(generator, index))
        if data[12:14] == b"\x88\x47":
            data[19] -= 1 << 4
        return bytes(data)

    return replace(workload, frame=frame) if workload.copies > 1 else workload


def via(hop: str, prefix: str = "") -> str:
    return f"via {(IPV6_HOPS if ':' in prefix else IPV4_HOPS)[hop]} out"


def commands(tables: Config) -> Iterator[str]:
    yield "mpls table add 0"
    yield "set interface state out up"
    yield "set interface promiscuous off in"  # it then leaves the check of the MAC to the device
    yield "set interface ip address in 192.0.2.1/24"
    yield "set interface ip address out 198.51.100.1/24"
    yield "set interface ip address out 2001:db8:ffff::1/64"
    yield "ip6 nd out ra-suppress"
    for name in "in", "out":
        yield f"set interface mpls {name} enable"
    for n, hop in enumerate(HOPS):
        for address in IPV4_HOPS[hop], IPV6_HOPS[hop]:
            yield f"set ip neighbor out {address} {hop_mac(n)} static"
    if "srv6" in tables:
        yield f"set sr encaps source addr {tables['srv6']['source']}"

    labels = {entry["in"]: entry for entry in tables.get("labels", [])}
    for label, entry in labels.items():
        yield f"mpls local-label add {label} eos {via(entry['via'][0])} out-labels {entry['out']}"
    policies = {policy["color"]: policy["paths"] for policy in tables.get("policies", [])}
    for route in tables.get("routes", []):
        prefix = route["prefix"]
        if "via" in route:
            yield f"ip route add {prefix} {via(route['via'][0], prefix)}"
        elif "srv6" in tables:
            color = route["policy"]["color"]
            yield from srv6_policy(prefix, f"fc00:b::{color:x}", policies[color])
        else:
            yield labelled_route(prefix, policies[route["policy"]["color"]], labels)


def labelled_route(prefix: str, paths: list[Config], labels: dict[int, Config]) -> str:
    """A multipath route, which is faster than a policy of VPP's SR-MPLS plugin."""
    command = f"ip route add {prefix}"
    for path in paths:
        first, *rest = path["labels"]
        stack = " ".join(map(str, [labels[first]["out"], *rest]))
        command += f" {via(labels[first]['via'][0])} weight {path['weight']} out-labels {stack}"
    return command


def srv6_policy(prefix: str, binding_sid: str, paths: list[Config]) -> Iterator[str]:
    for n, path in enumerate(paths):
        verb = f"mod bsid {binding_sid} add sl" if n else f"add bsid {binding_sid}"
        yield f"sr policy {verb} next {' next '.join(path['sids'])} weight {path['weight']}"
    yield f"sr steer l3 {prefix} via bsid {binding_sid}"


class Vpp(Forwarder):
    api: VppApi

    def __init__(
        self, executable: Path, workload: Workload, capture: Path, control_cpu: int, worker_cpu: int
    ) -> None:
        self.workload = workload
        self.folder = Path(tempfile.mkdtemp(prefix="vpp", dir=capture.parent))
        self.prefix = f"braid-bench-{capture.parent.name}"
        startup = STARTUP.format(
            folder=self.folder,
            prefix=self.prefix,
            control_cpu=control_cpu,
            worker_cpu=worker_cpu,
            # It would take over Hyper-V's NICs. Not every DPDK knows the option.
            no_vmbus="no-vmbus" if Path("/sys/bus/vmbus").exists() else "",
            source=source(capture),
            sink=SINK,
        )
        (self.folder / "startup.conf").write_text(startup)
        command = [str(executable), "-c", str(self.folder / "startup.conf")]
        super().__init__(command, self.folder / "vpp.log")

    def start(self) -> None:
        deadline = time.monotonic() + 30
        try:
            while len(names := self.interface_names()) < 2:
                if self.process.poll() is not None or time.monotonic() > deadline:
                    raise self.failure()
                time.sleep(0.05)
            for old, new in zip(names, ["in", "out"]):
                self.api.cli(f"set interface name {old} {new}")
            self.configure(self.workload.tables())
            self.api.cli("set interface state in up")
        except OSError as error:
            raise self.failure() from error
        super().start()

    def interface_names(self) -> list[str]:
        """Of the devices, in their order; none until VPP is ready."""
        if not hasattr(self, "api"):
            if not (self.folder / "api.sock").exists():
                return []
            self.api = VppApi(self.folder / "api.sock")
        rows = re.findall(r"^(\S+) +([1-9]) ", self.api.cli("show interface"), re.MULTILINE)
        return [name for _, name in sorted((index, name) for name, index in rows)]

    def configure(self, tables: Config) -> None:
        script = self.folder / "commands"
        script.write_text("".join(f"{command}\n" for command in commands(tables)))
        self.api.cli(f"exec {script}")
        # VPP has no BIER-TE. Plain BIER makes the same copies, with an egress for each adjacency.
        for domain in tables.get("bier", []):
            length = domain["bitstring-length"]
            hops = {entry["bit"]: IPV4_HOPS[entry["via"]] for entry in domain["adjacencies"]}
            hops |= dict.fromkeys(DOWNSTREAM_BITS, IPV4_HOPS[HOPS[0]])
            self.api.add_bier_table(length, domain["bift-id"], OUTPUT, hops)
            for tree in tables["multicast"]:
                self.api.add_bier_flow(length, tree["bits"], INPUT, tree["group"])

    def cli(self, command: str) -> str:
        try:
            return self.api.cli(command)
        except OSError as error:
            raise self.failure() from error

    def counters(self) -> dict[tuple[str, str], int]:
        """By interface and name."""
        counters, interface = {}, ""
        for line in self.cli("show interface").splitlines():
            interface = line.split(" ")[0] or interface
            if match := re.search(r"([rt]x packets|[rt]x bytes|drops|punt|tx-error) +(\d+)", line):
                counters[interface, match[1]] = int(match[2])
        return counters

    def received(self) -> int:
        return self.counters().get(("in", "rx packets"), 0)

    def verify(self) -> None:
        self.process.send_signal(signal.SIGCONT)
        self.cli("set interface state in down")
        counters = self.counters()
        self.process.send_signal(signal.SIGSTOP)
        received, sent = counters["in", "rx packets"], counters.get(("out", "tx packets"), 0)
        lost = any(name in ("drops", "punt", "tx-error") for _, name in counters)
        surplus = sent - received * self.workload.copies
        if lost or received < FLOWS or not 0 <= surplus <= OWN_PACKETS:
            raise BenchmarkError(f"VPP's counters: {counters}")
        bytes_in, bytes_out = counters["in", "rx bytes"], counters["out", "tx bytes"]
        check_growth(self.workload, received, bytes_in, bytes_out)

    def close(self) -> None:
        super().close()
        for segment in Path("/dev/shm").glob(f"{self.prefix}-*"):
            segment.unlink()
