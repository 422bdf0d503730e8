"""Where the demo finds the executables and leaves its files."""

import fcntl
import itertools
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"


def executable(name: str) -> Path:
    return Path(os.environ.get("BRAID_BIN", BUILD / "bin")).resolve() / name


def default_folder() -> Path:
    folder = BUILD / "demo"
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    return folder if os.access(nearest, os.W_OK) else Path(tempfile.mkdtemp(prefix="braid-demo-"))


@contextmanager
def claim_folder(wanted: Path | None, keep: Path | None) -> Iterator[Path]:
    """The wanted folder; or one inside it, if another demo has it or it holds the file `keep`."""
    base = (wanted or default_folder()).resolve()
    for number in itertools.count(1):
        folder = base if number == 1 else base / f"run-{number}"
        if keep and Path(os.path.realpath(keep)).parent == folder:
            continue
        folder.mkdir(parents=True, exist_ok=True)
        with open(folder / ".lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            for stale in (*folder.glob("sent-*.pcap"), *folder.glob("delivered-*.pcap")):
                stale.unlink()
            yield folder
            return
