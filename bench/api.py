"""What a running daemon shows: its API, and its memory."""

import http.client
import json
import os
import re
import socket
from pathlib import Path
from typing import Any


def ask(path: Path, what: str, change: dict[str, Any] | None = None) -> Any:
    connection = http.client.HTTPConnection("localhost")
    connection.sock = socket.socket(socket.AF_UNIX)
    try:
        connection.sock.connect(os.fspath(path))
        connection.request("PUT" if change else "GET", f"/v1/{what}", json.dumps(change))
        return json.load(connection.getresponse())
    finally:
        connection.close()


def memory_bytes(pid: int, field: str = "VmRSS") -> int:
    status = Path(f"/proc/{pid}/status").read_text()
    return 1024 * int(re.findall(rf"{field}:\s*(\d+) kB", status)[0])
