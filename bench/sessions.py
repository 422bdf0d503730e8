"""braid-pce's memory with many PCCs, each of which delegates protected LSPs and takes its paths."""

import argparse
import asyncio
import json
import random
import resource
import socket
import struct
import subprocess
import tempfile
import time
from ipaddress import IPv4Address
from pathlib import Path
from typing import Any

from api import ask, memory_bytes
from command import BUILT, Result
from pcep import (
    ACTIVE, ADMINISTRATIVE, DELEGATED, ERO, LSP, REPORT, SRP, SYNC, UPDATE, header, opening, tlv,
    words
)

ROW = 25  # nodes; they form a torus
MEGABYTE = 10**6


def address(node: int) -> IPv4Address:
    return IPv4Address("127.1.0.1") + node


def delegation(plsp_id: int, source: int, destination: int) -> bytes:
    ends = address(source).packed + words(1) + address(source).packed + address(destination).packed
    lsp = words(plsp_id << 12 | DELEGATED | ADMINISTRATIVE | SYNC)
    objects = [
        (SRP, words(0, 0) + tlv(28, words(1))),
        (LSP, lsp + tlv(17, f"lsp-{plsp_id}".encode()) + tlv(18, ends)),
        (ERO, b""),
        (9, words(0, 0, 0, 0x07070100)),  # wants protection
        (5, struct.pack("!f", 10**6 / 8)),
    ]
    return header(0x20, REPORT, b"".join(header(kind, 0x10, body) for kind, body in objects))


async def run_pcc(node: int, port: int, endpoints: list[int]) -> asyncio.StreamWriter:
    """Returns once every LSP has been updated and reported, with the session still up."""
    reader, writer = await asyncio.open_connection(
        "127.0.0.1", port, local_addr=(str(address(node)), 0)
    )
    writer.write(opening())
    writer.writelines(delegation(1 + n, node, far) for n, far in enumerate(endpoints))
    writer.write(header(0x20, REPORT, header(LSP, 0x10, words(0)) + header(ERO, 0x10, b"")))
    waiting = len(endpoints)
    while waiting:
        _, kind, length = struct.unpack("!BBH", await reader.readexactly(4))
        body = bytearray(await reader.readexactly(length - 4))
        if kind == UPDATE:
            body[int.from_bytes(body[2:4], "big") + 7] |= ACTIVE
            writer.write(header(0x20, REPORT, bytes(body)))
            waiting -= 1
    return writer


def configuration(nodes: int, port: int) -> dict[str, Any]:
    dice = random.Random(1)
    return {
        "api": "pce.sock",
        "state": "pce.db",
        "listen": {"port": port},
        "topology": {
            "nodes": [{"name": f"n{n}", "router-id": str(address(n))} for n in range(nodes)],
            "links": [
                {"a": f"n{n}", "b": f"n{(n + step) % nodes}", "metric": dice.randint(10, 30),
                 "capacity": "100G"}
                for n in range(nodes)
                for step in (1, ROW)
            ],
        },
    }


async def measure(pid: int, api: Path, port: int, pccs: int, each: int) -> Result:
    dice = random.Random(2)
    start = time.monotonic()
    writers = await asyncio.gather(
        *(
            run_pcc(node, port, [(node + dice.randrange(1, pccs)) % pccs for _ in range(each)])
            for node in range(pccs)
        )
    )
    await asyncio.gather(*(writer.drain() for writer in writers))
    seconds = time.monotonic() - start
    await asyncio.sleep(1)
    sessions = [row for row in ask(api, "sessions") if row["state"] == "up"]
    return {"sessions": len(sessions), "lsps": sum(row["lsps"] for row in sessions),
            "seconds": seconds, "peak-mb": memory_bytes(pid, "VmHWM") / MEGABYTE}


def describe(result: Result) -> str:
    return (f"{result['sessions']} sessions hold {result['lsps']:,} LSPs, all computed, stored and"
            f" updated in {result['seconds']:.1f} s; peak memory {result['peak-mb']:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench sessions", description=__doc__)
    parser.add_argument("--pccs", type=int, default=500, help="more than 50; default %(default)s")
    parser.add_argument("--lsps", type=int, default=100_000, help="in all; default %(default)s")
    parser.add_argument("--pce", type=Path, default=BUILT / "braid-pce")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a sentence")
    options = parser.parse_args()
    if options.pccs <= 2 * ROW:
        parser.error(f"--pccs must be more than {2 * ROW}")
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "pce.yaml").write_text(json.dumps(configuration(options.pccs, port)))
        command = [options.pce, "--config", folder / "pce.yaml", "--log-level", "warning"]
        with subprocess.Popen(command) as pce:
            try:
                while not (folder / "pce.sock").exists() and pce.poll() is None:
                    time.sleep(0.05)
                each = options.lsps // options.pccs
                run = measure(pce.pid, folder / "pce.sock", port, options.pccs, each)
                result = asyncio.run(run)
            finally:
                pce.kill()
    print(json.dumps(result, indent=2) if options.json else describe(result))


if __name__ == "__main__":
    main()
