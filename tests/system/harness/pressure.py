"""Peers that press on a daemon, and what that costs it."""

import re
import socket
from pathlib import Path

from .system import TIMEOUT

MIB = 1 << 20


def resident(daemon):
    """In bytes; 0 under a sanitizer, which keeps what is freed."""
    process = Path(f"/proc/{daemon.process.pid}")
    status = (process / "status").read_text()
    kilobytes = {name: int(size) for name, size in re.findall(r"Vm(\w+):\s+(\d+)", status)}
    return 0 if kilobytes["Size"] > 1 << 33 else kilobytes["RSS"] << 10


def descriptors(daemon):
    return len(list(Path(f"/proc/{daemon.process.pid}/fd").iterdir()))


def push_until_held(speaker, data, most=256 * MIB):
    """Sends the data over and over, and reads nothing, until TCP holds it back or is reset."""
    speaker.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 16)
    speaker.socket.settimeout(0.3)
    sent = 0
    try:
        while sent < most:
            sent += speaker.socket.send(data[sent % len(data):])
    except (TimeoutError, ConnectionError):
        return sent
    finally:
        speaker.socket.settimeout(TIMEOUT)
    raise AssertionError(f"{sent} bytes were taken from a peer that reads nothing")


def is_closed(connection):
    """Reads what has come, and waits for nothing."""
    connection.setblocking(False)
    try:
        while connection.recv(1 << 16):
            pass
    except BlockingIOError:
        return False
    except ConnectionError:
        pass
    return True
