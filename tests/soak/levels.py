"""What each process holds, early and late in its life."""

import os
import re
from collections import defaultdict
from pathlib import Path
from statistics import median_low

from verdict import require

LEAST_SAMPLES = 4
# The growth that passes. Memory has room for one transparent huge page, and as much again.
ALLOWED = {"memory-kb": 4096, "descriptors": 2, "mappings": 16}


def measure(pid):
    folder = Path(f"/proc/{pid}")
    status = (folder / "status").read_text()
    return {"memory-kb": sum(map(int, re.findall(r"(?:RssAnon|VmSwap):\s*(\d+)", status))),
            "descriptors": len(os.listdir(folder / "fd")),
            "mappings": (folder / "maps").read_text().count("\n")}


class Levels:
    def __init__(self, testbed):
        self.testbed = testbed
        self._lives = defaultdict(list)

    def sample(self):
        for name in self.testbed.daemons:
            pid = self.testbed.pid(name)
            self._lives[name, pid].append(measure(pid))

    def compared(self):
        """For each life: the median of its second quarter, past the warm-up, and of its last."""
        rows = []
        for (name, _), samples in self._lives.items():
            if len(samples) >= LEAST_SAMPLES:
                quarter = len(samples) // 4
                parts = {"early": samples[quarter:2 * quarter], "late": samples[-quarter:]}
                rows.append({"daemon": name, "samples": len(samples), **{
                    when: {what: median_low(sample[what] for sample in part) for what in ALLOWED}
                    for when, part in parts.items()}})
        return rows

    def longest_lives(self):
        rows = sorted(self.compared(), key=lambda row: (row["daemon"], row["samples"]))
        return list({row["daemon"]: row for row in rows}.values())

    def check(self):
        rows = self.compared()
        require(rows, "coverage", "no process has lived long enough to compare")
        for row in rows:
            for what, allowed in ALLOWED.items():
                early, late = row["early"][what], row["late"][what]
                require(late <= early + allowed, "levels",
                        f"{what} of {row['daemon']} grew from {early} to {late}")
