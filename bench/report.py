"""Redraws the tables and charts of docs/performance.md and the README from docs/data."""

import argparse
import json
import re
import subprocess
import sys
from pathlib import Path

from command import executable
from figures import FIGURES, headline

BENCH = Path(__file__).resolve().parent
DOCS = BENCH.parent / "docs"
PAGE = DOCS / "performance.md"
README = BENCH.parent / "README.md"
BENCHMARKS = list(dict.fromkeys(name for _, sources in FIGURES.values() for name in sources))
GENERATED = re.compile(r"(?<=^<!-- figure: )(\S+) -->\n.*?(?=^<!-- end -->)", re.M | re.S)


def data_file(benchmark: str) -> Path:
    return DOCS / "data" / f"{benchmark}.json"


def record(benchmark: str, arguments: list[str]) -> bool:
    """A run that fails leaves the old figures."""
    print(f"Measuring {benchmark}", flush=True)
    command = [sys.executable, str(BENCH / f"{benchmark}.py"), "--json", *arguments]
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if run.returncode == 0:
        results = json.loads(run.stdout, parse_float=lambda text: round(float(text), 4))
        data_file(benchmark).write_text(json.dumps(results, indent=1) + "\n")
    return run.returncode == 0


def table(rows: list[list[str]]) -> str:
    heading, *lines = (f"| {' | '.join(row)} |\n" for row in rows)
    return heading + "|---" * len(rows[0]) + "|\n" + "".join(lines)


def redraw(marker: re.Match[str]) -> str:
    name = marker[1]
    make, sources = FIGURES[name]
    if not all(data_file(source).exists() for source in sources):
        return f"{name} -->\n\nNot measured.\n\n"
    figure = make(*(json.loads(data_file(source).read_text()) for source in sources))
    image = f"images/performance-{name}.svg"
    (DOCS / image).write_text(figure.chart.svg())
    return f"{name} -->\n\n![{figure.chart.title}]({image})\n\n{table(figure.rows)}\n"


def redraw_headline(marker: re.Match[str]) -> str:
    results = json.loads(data_file("throughput").read_text())
    return f"{marker[1]} -->\n\n{table(headline(results))}\n"


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run bench report", description=__doc__)
    parser.add_argument("--measure", nargs="*", choices=BENCHMARKS, metavar="NAME",
                        help=f"first run these anew, or all: {', '.join(BENCHMARKS)}")
    parser.add_argument("--vpp", type=executable, metavar="PATH", help="a VPP, for throughput")
    parser.add_argument("--topologies", nargs="+", default=[], metavar="FILE",
                        help="for planning, which `--measure` alone leaves out without them")
    arguments = parser.parse_args()
    possible = [name for name in BENCHMARKS if name != "planning" or arguments.topologies]
    chosen = [] if arguments.measure is None else arguments.measure or possible
    if bool(arguments.topologies) != ("planning" in chosen):
        parser.error("--topologies and --measure planning need each other")
    if arguments.vpp and "throughput" not in chosen:
        parser.error("--vpp needs --measure throughput")
    inputs = {"throughput": ["--vpp", str(arguments.vpp)] if arguments.vpp else [],
              "planning": arguments.topologies}
    failed = [name for name in chosen if not record(name, inputs.get(name, []))]
    PAGE.write_text(GENERATED.sub(redraw, PAGE.read_text()))
    README.write_text(GENERATED.sub(redraw_headline, README.read_text()))
    if failed:
        print(f"bench: these failed, and keep their figures: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
