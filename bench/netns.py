"""A network namespace of the program's own, and veth cables in it."""

import os
import socket
import struct
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

SO_TIMESTAMPNS = 35
ETH_P_MPLS = 0x8847


def enter_own_network() -> None:
    """Starts this program again in a network namespace, which ends with it."""
    if os.environ.get("BRAID_BENCH_PID") != str(os.getpid()):
        os.environ["BRAID_BENCH_PID"] = str(os.getpid())
        as_root = ["--map-root-user"] if os.geteuid() != 0 else []
        os.execvp("unshare", ["unshare", "--net", *as_root, sys.executable, *sys.argv])
    with suppress(FileNotFoundError):  # else the kernel would add packets of its own
        Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")


def ip(*commands: str) -> None:
    subprocess.run(["ip", "-batch", "-"], input="\n".join(commands) + "\n", text=True, check=True)


def add_cable(name: str) -> None:
    """A veth pair: `name` for the router, and `name`-far."""
    ip(f"link add name {name} up type veth peer name {name}-far", f"link set {name}-far up")


def mpls_tap(device: str) -> socket.socket:
    """Gets the MPLS frames that reach the device, for stamped_frame()."""
    tap = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    tap.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    tap.bind((device, ETH_P_MPLS))
    tap.settimeout(5)
    return tap


def stamped_frame(tap: socket.socket) -> tuple[bytes, int]:
    """The start of the next frame, and when the kernel got it, in nanoseconds."""
    frame, [(_, _, stamp)], _, _ = tap.recvmsg(64, socket.CMSG_SPACE(16))
    seconds, nanoseconds = struct.unpack("qq", stamp)
    return frame, seconds * 10**9 + nanoseconds
