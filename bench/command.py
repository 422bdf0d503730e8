"""A benchmark as a command: its options, and how it prints its results or its failure."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

BUILT = Path(__file__).resolve().parent.parent / "build/bin"

Result = dict[str, Any]


class BenchmarkError(Exception):
    pass


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be above 0")
    return int(text)


def executable(text: str) -> Path:
    if not os.path.isfile(text) or not os.access(text, os.X_OK):
        raise argparse.ArgumentTypeError(f"{text!r} is not an executable file")
    return Path(text).resolve()


def options(name: str, description: str | None) -> argparse.ArgumentParser:
    """Those of every benchmark of the router."""
    parser = argparse.ArgumentParser(prog=f"./run bench {name}".strip(), description=description)
    parser.add_argument("--router", type=executable, default=BUILT / "braid-router", metavar="FILE",
                        help="the braid-router to measure (the one just built)")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser


def failed(error: Exception) -> int:
    print(f"bench: {error}", file=sys.stderr)
    return 1


def present(
    results: Iterable[Result], heading: str, row: Callable[[Result], str], as_json: bool
) -> int:
    """Prints each result as it comes, or all as JSON. Returns the exit status."""
    try:
        if as_json:
            print(json.dumps(list(results), indent=2))
        else:
            print(heading)
            for result in results:
                print(row(result), flush=True)
    except (BenchmarkError, OSError) as error:
        return failed(error)
    return 0


def present_one(
    measure: Callable[[argparse.Namespace], Result],
    arguments: argparse.Namespace,
    rows: list[tuple[str, str, str]],
) -> int:
    """Each row is a title, a format over the result's fields, and a target."""
    try:
        result = measure(arguments)
    except (BenchmarkError, OSError) as error:
        return failed(error)
    if arguments.json:
        print(json.dumps(result, indent=2))
        return 0
    for title, figure, target in [("Measure", "Figure", "Target"), *rows]:
        print(f"{title.format_map(result):<58}{figure.format_map(result):<24}{target}".rstrip())
    return 0
