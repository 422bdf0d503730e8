"""The machine around the tests: executables, TCP ports, privileges and time."""

import os
import socket
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
TIMEOUT = 30  # seconds; reached only by a test that fails

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def executable(name):
    return Path(os.environ.get("BRAID_BIN", ROOT / "build" / "bin")).resolve() / name


def run(name, *arguments, **options):
    """Runs one of Braid's executables to its end."""
    return subprocess.run([executable(name), *map(str, arguments)], capture_output=True,
                          encoding="utf-8", errors="replace", timeout=TIMEOUT, **options)


def shared_data(folder):
    """A folder of other people's data (docs/testing.md); skips the test if it is absent."""
    path = Path(os.environ.get("BRAID_TEST_DATA", ROOT.parent / "shared" / "data")) / folder
    if not path.is_dir():
        pytest.skip(f"needs {folder} in the folder that BRAID_TEST_DATA names")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, timeout=TIMEOUT):
    """Polls until the condition gives something true, and returns that."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.005)
    return result
