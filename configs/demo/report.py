"""What the demo prints, and the tally of its claims."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

BOLD, RED, GREEN = "1", "1;31", "32"


def styled(text: str, style: str) -> str:
    if not sys.stdout.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return text
    return f"\033[{style}m{text}\033[0m"


class Report:
    def __init__(self) -> None:
        self.claims = 0
        self.untrue = 0

    def heading(self, text: str) -> None:
        print("\n" + styled(text, BOLD), flush=True)

    def say(self, text: str) -> None:
        print(text, flush=True)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[object]],
              text_columns: int = 1) -> None:
        """The columns after the first `text_columns` hold numbers."""
        lines = [list(headings)] + [[str(cell) for cell in row] for row in rows]
        widths = [max(map(len, column)) for column in zip(*lines)]
        print()
        for line in lines:
            cells = [cell.ljust(width) if i < text_columns else cell.rjust(width)
                     for i, (cell, width) in enumerate(zip(line, widths))]
            print("  " + "   ".join(cells).rstrip())
        print()

    def claim(self, holds: bool, text: str) -> None:
        self.claims += 1
        self.untrue += not holds
        print(f"  {styled('ok    ', GREEN) if holds else styled('FAILED', RED)} {text}")

    def conclude(self, folder: Path) -> None:
        if self.untrue:
            self.heading(f"{self.untrue} of {self.claims} checks failed.")
        else:
            self.heading(f"All {self.claims} checks passed.")
        shown = folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder
        self.say(f"Captures for Wireshark, configurations and logs are in {shown}/")
