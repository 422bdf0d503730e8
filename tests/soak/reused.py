"""What the soak borrows from the system tests and the benchmarks."""

import sys
from pathlib import Path

sys.path += [str(Path(__file__).resolve().parents[2] / name) for name in ("tests/system", "bench")]

from harness import ROOT, Daemon, packets, run  # noqa: E402
from harness.bier import group_mac  # noqa: E402
from harness.daemon import UnixConnection  # noqa: E402
from harness.router import adds_up  # noqa: E402
from netns import add_cable, enter_own_network  # noqa: E402

__all__ = ["Daemon", "ROOT", "UnixConnection", "add_cable", "adds_up", "enter_own_network",
           "group_mac", "packets", "run"]
