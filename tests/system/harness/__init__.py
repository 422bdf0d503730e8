"""Runs Braid's executables and looks at them from outside."""

from .daemon import Daemon
from .lab import Lab
from .router import Router
from .system import ROOT, executable, free_port, needs_root, run, shared_data, wait_for

__all__ = [
    "Daemon", "Lab", "ROOT", "Router", "executable", "free_port", "needs_root", "run",
    "shared_data", "wait_for",
]
