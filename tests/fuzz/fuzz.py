"""Runs libFuzzer's targets, one on each core, from their seeds, their corpus and earlier runs."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "system"))

from seeds import TARGETS  # noqa: E402  (they use the system tests' harness)

ROW = "{:<12}{:>8}{:>8}{:>12}{:>8}{:>8}  {}"
STATUS = re.compile(r"^#(\d+)\s.* cov: (\d+) .*corp: (\d+)", re.MULTILINE)


def write_seeds(name, folder):
    """Returns the options that go with them."""
    seeds, words = TARGETS[name]()
    (folder / "seeds").mkdir()
    for number, seed in enumerate(seeds):
        (folder / "seeds" / f"seed-{number}").write_bytes(seed)
    (folder / "words").write_text("".join(
        '"' + "".join(f"\\x{byte:02x}" for byte in word) + '"\n' for word in words))
    return [f"-dict={folder}/words"] * bool(words) + [folder / "seeds"]


def run(name, options):
    """Returns whether the target found nothing."""
    folder = options.folder.resolve()
    log = folder / f"{name}.log"
    command = [folder / "bin" / f"fuzz-{name}", "-max_len=8192", "-timeout=60",
               f"-artifact_prefix={folder}/{name}-"]
    if options.replay:
        command.append("-runs=0")
    else:
        (folder / name).mkdir(exist_ok=True)
        command += [f"-max_total_time={options.seconds}", folder / name]
    if name.endswith(("api", "packet")):
        # Their daemon lasts, in pools that LSan cannot see into. Leaks are looked for at the end.
        command.append("-detect_leaks=0")

    with tempfile.TemporaryDirectory() as scratch, open(log, "wb") as output:
        command += [*write_seeds(name, Path(scratch)), *HERE.glob(f"corpus/{name}")]
        start = time.monotonic()
        with subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                env={"UBSAN_OPTIONS": "print_stacktrace=1", **os.environ,
                     "TMPDIR": scratch}) as fuzzer:
            _, status, usage = os.wait4(fuzzer.pid, 0)
        seconds = round(time.monotonic() - start), round(usage.ru_utime + usage.ru_stime)

    text = log.read_text(errors="replace")
    figures = STATUS.findall(text)
    is_clean = status == 0 and bool(figures)
    if not is_clean:
        print(*text.splitlines()[-100:], sep="\n", file=sys.stderr)
    print(ROW.format(name, *seconds, *(figures[-1] if figures else "---"),
                     "clean" if is_clean else f"FAILED; see {log}"), flush=True)
    return is_clean


def read_options():
    parser = argparse.ArgumentParser(
        prog="./run fuzz", usage="%(prog)s [SECONDS] [TARGET...] [--replay]", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET",
                        help=f"{', '.join(TARGETS)}; by default all, for 60 seconds each")
    parser.add_argument("--replay", action="store_true",
                        help="run each seed and each input of tests/fuzz/corpus once")
    parser.add_argument("--folder", type=Path, default=HERE.parents[1] / "build" / "fuzz",
                        help="holds bin/, and gets the logs and the inputs that are found")
    parser.add_argument("--list", action="store_true", help="only name the executables to build")
    options = parser.parse_intermixed_args()
    has_seconds = options.targets and options.targets[0].isdecimal()
    options.seconds = int(options.targets.pop(0)) if has_seconds else 60
    if options.seconds == 0:
        parser.error("SECONDS must be at least 1")
    for name in set(options.targets) - set(TARGETS):
        parser.error(f"{name!r} is none of {', '.join(TARGETS)}")
    options.targets = list(dict.fromkeys(options.targets or TARGETS))
    return options


def main():
    options = read_options()
    if options.list:
        print(*(f"tests/fuzz/fuzz-{name}" for name in options.targets), sep="\n")
        return 0
    print(ROW.format("target", "seconds", "on CPU", "executions", "edges", "corpus", "result"),
          flush=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as cores:
        return 0 if all([*cores.map(lambda name: run(name, options), options.targets)]) else 1


if __name__ == "__main__":
    sys.exit(main())
