"""Whether the routers' workers have caught up, as the kernel sees them."""

import re
from contextlib import suppress
from pathlib import Path

NAPS = re.compile(rb"^voluntary_ctxt_switches:\s*(\d+)", re.M)


def workers_of(pid):
    """The status file of each."""
    return [name.with_name("status") for name in Path(f"/proc/{pid}/task").glob("*/comm")
            if name.read_text().startswith("worker")]


def naps_of(worker):
    """None once it is killed."""
    with suppress(FileNotFoundError, ProcessLookupError):
        return int(NAPS.search(worker.read_bytes())[1])


class Rest:
    """A worker naps only when it has found all its queues empty. So one that has begun two naps
    since this object was made has forwarded all that was waiting then."""

    def __init__(self, workers):
        self._naps = {(node, worker): naps_of(worker)
                      for node, each in workers.items() for worker in each}

    def awaited(self):
        """The routers that have yet to rest."""
        self._naps = {key: before for key, before in self._naps.items()
                      if (now := naps_of(key[1])) is not None and now < before + 2}
        return sorted({node for node, _ in self._naps})
