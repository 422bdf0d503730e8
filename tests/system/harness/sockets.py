"""A daemon's sockets, as the kernel lists them."""

import os
from pathlib import Path

IDLE_STREAM = ("00000000", "0001")  # flags and type of a Unix socket that accepts nobody
LOOPBACK = "0100007F"  # as /proc/net spells it


def listening(daemon):
    """The local end of each of its sockets to which a stranger could send."""
    process = Path(f"/proc/{daemon.process.pid}")
    inodes = set()
    for descriptor in (process / "fd").iterdir():
        try:
            inodes.add(os.readlink(descriptor).removeprefix("socket:[").removesuffix("]"))
        except FileNotFoundError:  # an API connection that has just ended
            pass

    def rows(table):
        path = process / "net" / table
        return [line.split() for line in path.read_text().splitlines()[1:]] if path.exists() else []

    found = {(table, row[1]) for table in ("tcp", "tcp6", "udp", "udp6", "raw", "raw6")
             for row in rows(table) if row[9] in inodes and (row[3] == "0A" or "tcp" not in table)}
    found |= {("packet", row[4]) for row in rows("packet") if row[8] in inodes}
    return found | {("unix", Path(row[7]).name) for row in rows("unix")
                    if row[6] in inodes and len(row) > 7 and (row[3], row[4]) != IDLE_STREAM}
