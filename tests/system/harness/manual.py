"""The manual's pages, and the examples in them. docs/extending.md gives the conventions."""

import re
import subprocess
from dataclasses import dataclass, field

from .system import ROOT

MARKDOWN = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MAN_PAGES = sorted((ROOT / "docs/man").iterdir())

FENCE = re.compile(r"^(?: *<!-- (?P<mark>[^\n]*) -->\n+)?(?P<indent> *)```(?P<language>[^\n]*)\n"
                   r"(?P<text>.*?)^ *```$", re.M | re.S)
MAN_EXAMPLE = re.compile(r'^(?:\.\\" (?P<mark>[^\n]*)\n)?\.EX\n(?P<text>.*?)^\.EE$', re.M | re.S)
ROFF_ESCAPES = {r"\-": "-", r"\&": "", r"\e": "\\", r"\(aq": "'", r"\(dq": '"'}
NUMBER = re.compile(r"\d+(\.\d+)?[kMGT]?")


@dataclass
class Command:
    text: str
    shown: list = field(default_factory=list)  # the lines of output that the page gives
    numbers_vary: bool = False

    def matches(self, output):
        """Apart from spacing. `...` is any text in a line, or alone any lines."""
        def tidy(lines):
            lines = [" ".join(line.split()) for line in lines if line.strip()]
            return [NUMBER.sub("0", line) for line in lines] if self.numbers_vary else lines
        pattern = "".join(
            r"(.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
            for line in tidy(self.shown))
        given = "".join(f"{line}\n" for line in tidy(output.split("\n")))
        return bool(re.fullmatch(pattern, given))


def is_whole(command):
    """Whether bash takes it as it is. Nothing is executed."""
    result = subprocess.run(["bash", "-n"], input=command, capture_output=True, text=True)
    return result.returncode == 0 and not result.stderr and not command.endswith("\\")


@dataclass
class Block:
    place: str
    language: str
    text: str
    mark: str

    def marked(self, word):
        """What follows `word: ` in the comment before the block, or None."""
        return self.mark.removeprefix(f"{word}: ") if self.mark.startswith(f"{word}: ") else None

    @property
    def is_shell(self):
        return self.language in ("sh", "console") and not self.marked("file")

    @property
    def is_run(self):
        """`./run` installs packages, builds, and starts these very tests."""
        return self.is_shell and not self.marked("not run") and "./run " not in self.text

    def commands(self):
        commands, is_open = [], False
        for line in self.text.splitlines():
            if is_open:
                commands[-1].text += "\n" + line.removeprefix("> ")
            elif self.language == "sh" or line.startswith("$ "):
                commands.append(Command(line.removeprefix("$ "), [], self.mark == "numbers vary"))
            else:
                assert commands, f"{self.place}: a console block starts with `$ `"
                commands[-1].shown.append(line)
                continue
            is_open = not is_whole(commands[-1].text)
        assert not is_open, f"{self.place}: bash cannot parse {commands[-1].text}"
        return commands


def blocks_of(page):
    source = page.read_text()
    is_markdown = page.suffix == ".md"
    blocks = []
    for found in (FENCE if is_markdown else MAN_EXAMPLE).finditer(source):
        if is_markdown:
            language, text = found["language"], re.sub(f"(?m)^{found['indent']}", "", found["text"])
        else:
            text = re.sub("|".join(map(re.escape, ROFF_ESCAPES)),
                          lambda escape: ROFF_ESCAPES[escape[0]], found["text"])
            language = "console" if text.startswith("$ ") else "sh"
        line = source.count("\n", 0, found.start("text"))
        blocks.append(Block(f"{page.name}:{line}", language, text, found["mark"] or ""))
    return blocks


def prose_of(page):
    return FENCE.sub("", page.read_text())


def anchors_of(page):
    """As GitHub makes them of headings."""
    anchors = set()
    for heading in re.findall(r"^#+ (.*)", prose_of(page), re.M):
        plain = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        anchors.add(next(anchor for anchor in (plain, *(f"{plain}-{n}" for n in range(1, 99)))
                         if anchor not in anchors))
    return anchors
