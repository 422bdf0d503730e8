"""What the benchmarks of rate share: their options, and programs that take turns on a CPU."""

import argparse
import statistics
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import command
from command import BenchmarkError, Result, count, executable
from forwarders import CPUS, Forwarder, Router, Testpmd, check_frames
from vpp import Vpp, huge_pages, in_vpp_dialect
from workloads import Workload

VECTOR_CODES = ["avx512", "avx2", "sse4"]

Rates = list[float]  # packets a second, in each round
Launcher = Callable[[ExitStack], Forwarder]  # what else it needs lasts as long as the stack


def options(benchmark: str, description: str, names: list[str]) -> argparse.ArgumentParser:
    def known(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"no workload is named {name!r}")
        return name

    def seconds(text: str) -> float:
        if not 0 < float(text) <= 3600:
            raise argparse.ArgumentTypeError("must be above 0, and at most an hour")
        return float(text)

    parser = command.options(benchmark, description)
    add = parser.add_argument
    add("workloads", nargs="*", type=known, default=names, metavar="WORKLOAD",
        help=", ".join(names))
    add("--rounds", type=count, default=9, help="turns for each program (%(default)s)")
    add("--seconds", type=seconds, default=0.2, help="length of a turn (%(default)s)")
    add("--baseline", type=executable, metavar="FILE",
        help="another braid-router, to take turns as well")
    return parser


class Contest:
    """Each entrant gets a list, which `run` fills with its rates. One without a file stays out."""

    def __init__(self, stack: ExitStack) -> None:
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.captures: dict[object, Path] = {}
        self.entrants: list[tuple[str, Launcher, Rates]] = []

    def capture(self, workload: Workload) -> Path:
        if workload.frame not in self.captures:
            self.captures[workload.frame] = self.folder / f"flows{len(self.captures)}.pcap"
            workload.write_capture(self.captures[workload.frame])
        return self.captures[workload.frame]

    def enter(self, workload: Workload, launcher: Launcher) -> Rates:
        rates: Rates = []
        self.entrants.append((workload.name, launcher, rates))
        return rates

    def testpmd(self, workload: Workload) -> Rates:
        return self.enter(workload, lambda _: Testpmd(self.capture(workload), CPUS[0], CPUS[-1]))

    def vpp(self, file: Path | None, workload: Workload) -> Rates:
        if file is None:
            return []
        start = partial(Vpp, file, workload, self.capture(in_vpp_dialect(workload)))

        def launch(stack: ExitStack) -> Forwarder:
            stack.enter_context(huge_pages())  # only now, or Braid could take them first
            return start(CPUS[0], CPUS[-1])

        return self.enter(workload, launch)

    def router(self, file: Path | None, workload: Workload, code: str, workers: int = 1) -> Rates:
        if file is None:
            return []
        capture = self.capture(workload)
        with blaming(workload.name):
            check_frames(file, workload, capture, code)
        dataplane = {"cpus": CPUS[-workers:], "vector-code": code}
        start = partial(Router, file, workload, capture, dataplane)
        return self.enter(workload, lambda _: start())

    def run(self, rounds: int, seconds: float, starts: int = 1) -> None:
        """A rate depends on the memory that a process gets, so each start has another first."""
        for start in range(min(starts, rounds)):
            self.run_afresh(len(range(start, rounds, starts)), seconds)
            self.entrants.append(self.entrants.pop(0))

    def run_afresh(self, rounds: int, seconds: float) -> None:
        with ExitStack() as stack:
            running = []
            for name, launch, rates in self.entrants:
                with blaming(name):
                    forwarder = stack.enter_context(closing(launch(stack)))
                    forwarder.start()
                running.append((name, forwarder, rates))
            for name, forwarder, rates in running * rounds:
                with blaming(name):
                    rates.append(forwarder.measure(seconds))
                    if not rates[-1]:
                        raise BenchmarkError(f"{type(forwarder).__name__} received nothing")
            for name, forwarder, _rates in running:
                with blaming(name):
                    forwarder.verify()
                forwarder.process.kill()


@contextmanager
def blaming(name: str) -> Iterator[None]:
    try:
        yield
    except BenchmarkError as error:
        raise BenchmarkError(f"{name}: {error}") from error


def mpps(rates: Rates) -> float | None:
    return statistics.median(rates) / 1e6 if rates else None


def ratio(rates: Rates, others: Rates) -> float | None:
    """The median of the rounds' ratios, which is steadier than the ratio of the medians."""
    return statistics.median(a / b for a, b in zip(rates, others)) if rates and others else None


def ratio_range(rates: Rates, others: Rates) -> list[float]:
    ratios = [a / b for a, b in zip(rates, others)]
    return [min(ratios), max(ratios)]


def versus_baseline(result: Result) -> str:
    times = result["times-baseline"]
    return f"   {times:.3f} times the baseline" if times else ""
