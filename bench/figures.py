"""The figures of docs/performance.md: each a table and a chart, made of benchmarks' JSON."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass

from cases import IMIX
from charts import Chart, Group
from command import Result
from turns import VECTOR_CODES

LINKS = [10, 25, 100]  # Gbit/s
WIRE_OVERHEAD = 20  # bytes of preamble and gap
CODE_NAMES = {"avx512": "AVX-512", "avx2": "AVX2", "sse4": "Plain"}


@dataclass(frozen=True)
class Figure:
    rows: list[list[str]]  # the first is the heading
    chart: Chart


def cell(value: float | None, digits: int) -> str:
    return "" if value is None else f"{value:,.{digits}f}"


def span(ends: list[float]) -> str:
    return " to ".join(cell(end, 2) for end in ends)


def at_least(value: float, target: float | None) -> str:
    return "" if target is None else f"{target:.2f}" + ", **missed**" * (value < target)


def under(value: float, target: float | None) -> str:
    return "" if target is None else f"under {target:,}" + ", **missed**" * (value >= target)


def throughput(results: list[Result]) -> Figure:
    heading = ["Workload", "Mpps", "ns a packet", "Bare I/O, Mpps", "Share", "Spread", "Target",
               "VPP, Mpps", "VPP's share", "Times VPP"]
    rows = [
        [r["title"], cell(r["mpps"], 1), cell(r["ns-per-packet"], 1), cell(r["bare-mpps"], 1),
         cell(r["share"], 2), span(r["share-range"]), at_least(r["share"], r["target"]),
         cell(r["vpp-mpps"], 1), cell(r["vpp-share"], 2), cell(r["times-vpp"], 1)]
        for r in results
    ]
    groups = [Group(r["title"], [r["share"], r["vpp-share"]], r["target"]) for r in results]
    return Figure([heading, *rows], Chart("Share of bare I/O, one core", ["Braid", "VPP"], groups))


def headline(results: list[Result]) -> list[list[str]]:
    """The README's table."""
    rows = [
        [r["title"], cell(r["mpps"], 1), f"**{r['share']:.2f}**", cell(r["vpp-share"], 2)]
        for r in results
        if r["workload"] in ("policy", "policies", "bier-transit")
    ]
    return [["Workload", "Mpps", "Share of bare I/O", "VPP's share"], *rows]


def vectors(results: list[Result]) -> Figure:
    by_title: dict[str, dict[str, Result]] = {}
    for result in results:
        by_title.setdefault(result["title"], {})[result["vector-code"]] = result
    codes = [code for code in VECTOR_CODES if any(r["vector-code"] == code for r in results)]
    names = [CODE_NAMES[code] for code in codes]
    rows = [
        [title, *(f"{of[code]['mpps']:.1f} ({of[code]['times-plain']:.2f})" for code in codes)]
        for title, of in by_title.items()
    ]
    groups = [Group(title, [of[code]["mpps"] for code in codes]) for title, of in by_title.items()]
    return Figure([["Workload", *names], *rows], Chart("Mpps by vector code", names, groups))


def against_plain(results: list[Result], title: str) -> Figure:
    heading = ["Case", "Mpps", "Plain case, Mpps", "Ratio", "Spread", "Target"]
    rows = [
        [r["title"], cell(r["mpps"], 1), cell(r["plain-mpps"], 1), cell(r["ratio"], 2),
         span(r["ratio-range"]), at_least(r["ratio"], r["target"])]
        for r in results
    ]
    groups = [Group(r["title"], [r["ratio"]], r["target"]) for r in results]
    return Figure([heading, *rows], Chart(title, ["Measured"], groups))


def unicast_variants(results: list[Result]) -> Figure:
    chosen = [r for r in results if not r["plain"].startswith("bier")]
    return against_plain(chosen, "Rate as a multiple of the plain case's")


def bier_variants(results: list[Result]) -> Figure:
    chosen = [r for r in results if r["plain"].startswith("bier")]
    return against_plain(chosen, "Rate as a share of that of small packets at BSL 256")


def projection(plain: list[Result], variants: list[Result]) -> Figure:
    loads = [(r["title"], r["mpps"], 64.0) for r in plain if not r["workload"].startswith("bier")]
    loads += [(r["title"], r["mpps"], statistics.mean(IMIX))
              for r in variants if r["workload"].endswith("imix")]
    rows, groups = [], []
    for title, mpps, size in loads:
        cores = [link * 1e3 / 8 / (size + WIRE_OVERHEAD) / mpps for link in LINKS]
        rows.append([title, cell(size, 0), *(str(math.ceil(count)) for count in cores)])
        groups.append(Group(title, [*cores]))
    names = [f"{link}GbE" for link in LINKS]
    chart = Chart("Cores for line rate: a projection, not a measurement", names, groups)
    return Figure([["Workload", "Mean frame, bytes", *names], *rows], chart)


def churn(r: Result) -> Figure:
    heading = ["Policies", "Updates a second", "Quiet, Mpps", "Busy, Mpps", "Ratio", "Spread",
               "Target"]
    row = [cell(r["policies"], 0), cell(r["updates-per-second"], 0), cell(r["quiet-mpps"], 1),
           cell(r["busy-mpps"], 1), cell(r["share"], 2), span([r["least-share"], r["most-share"]]),
           at_least(r["share"], 0.9)]
    groups = [Group("Quiet", [r["quiet-mpps"]]),
              Group("While PCEP changes the policies", [r["busy-mpps"]], 0.9 * r["quiet-mpps"])]
    return Figure([heading, row], Chart("Mpps with and without updates", ["Measured"], groups))


def limits(title: str, measures: list[tuple[str, float, int, float | None]]) -> Figure:
    """Measures in different units, each as name, value, digits and upper limit."""
    rows = [[name, cell(value, digits), under(value, top)] for name, value, digits, top in measures]
    groups = [Group(name, [100 * value / top], 100) for name, value, _, top in measures if top]
    chart = Chart(f"{title}, in percent of the limit (less is better)", ["Measured"], groups)
    return Figure([["Measure", "Figure", "Target"], *rows], chart)


def change(install: Result, latency: Result) -> Figure:
    many = f"{install['policies']:,}"
    return limits("Changes", [
        (f"Installing {many} policies, s", install["install-seconds"], 2, 2),
        ("Synchronizing them in a new session, s", install["synchronize-seconds"], 2, None),
        ("One update among 1,000, µs", install["few-update-us"], 1, None),
        (f"One update among {many}, µs", install["update-us"], 1, None),
        ("Ratio of the two updates' costs", install["update-ratio"], 2, 2),
        ("PCUpd to first packet, median, µs", latency["median-us"], 0, None),
        ("PCUpd to first packet, 99th percentile, µs", latency["p99-us"], 0, 1000),
        ("PCUpd to first packet, longest, µs", latency["longest-us"], 0, None),
        ("Longest wait for the API when all fail, ms", install["failure-stall-ms"], 1, None),
        ("Bytes for a policy and its route, by PCEP", install["pcep-bytes"], 0, 3000),
        ("Bytes for a policy and its route, from the file", install["file-bytes"], 0, 3000),
    ])


def failover(results: list[Result]) -> Figure:
    heading = ["Port", "Policies", "Median, ms", "Worst, ms", "Target", "Times one policy's",
               "Packets lost, median"]
    rows = [
        [r["cause"].capitalize(), cell(r["policies"], 0), cell(r["median-ms"], 2),
         cell(r["worst-ms"], 2), under(r["median-ms"], r["target-ms"]),
         cell(r["times-one-policy"], 2), cell(r["median-lost"], 0)]
        for r in results
    ]
    groups = [
        Group(f"{cause}, policies: {count}", [r["median-ms"], r["worst-ms"]], r["target-ms"])
        for r, (cause, count, *_) in zip(results, rows)
    ]
    chart = Chart("Milliseconds until traffic is on the backup", ["Median", "Worst"], groups)
    return Figure([heading, *rows], chart)


def startup(results: list[Result]) -> Figure:
    heading = ["File", "MB", "Seconds", "Target", "Resident, MB", "Peak, MB"]
    rows = [
        [r["title"], cell(r["file-mb"], 1), cell(r["seconds"], 2),
         under(r["seconds"], r["target-seconds"]), cell(r["resident-mb"], 0), cell(r["peak-mb"], 0)]
        for r in results
    ]
    groups = [Group(r["title"], [r["seconds"]], r["target-seconds"]) for r in results]
    return Figure([heading, *rows], Chart("Seconds until it forwards", ["Measured"], groups))


def idle(results: list[Result]) -> Figure:
    heading = ["Router", "Percent of a core", "Target", "Resident, MB", "Target"]
    rows = [
        [r["title"], cell(r["cpu-percent"], 2), under(r["cpu-percent"], r["target-percent"]),
         cell(r["resident-mb"], 0), under(r["resident-mb"], r["target-mb"])]
        for r in results
    ]
    groups = [Group(r["title"], [r["cpu-percent"]], r["target-percent"]) for r in results]
    return Figure([heading, *rows], Chart("Percent of a core when idle", ["Measured"], groups))


def outage(results: list[Result]) -> Figure:
    keys = {"Shortest": "shortest-ms", "Median": "median-ms", "Longest": "longest-ms"}
    heading = ["Probes", "Cuts", *(f"{name}, ms" for name in keys), "Target"]
    rows = [
        [f"S-BFD every {r['interval-ms']} ms, multiplier {r['multiplier']}", cell(r["cuts"], 0),
         *(cell(r[key], 0) for key in keys.values()), under(r["longest-ms"], r["target-ms"])]
        for r in results
    ]
    groups = [Group(probes, [r[key] for key in keys.values()], r["target-ms"])
              for r, (probes, *_) in zip(results, rows)]
    return Figure([heading, *rows], Chart("Milliseconds of outage after a cut", [*keys], groups))


def planning(results: list[Result]) -> Figure:
    by_title: dict[str, list[Result]] = {}
    for result in results:
        by_title.setdefault(f"{result['topology']}: {result['case']}", []).append(result)
    names = ["1 thread", "2 threads"]
    rows, groups = [], []
    for title, runs in by_title.items():
        times = [f"{r['seconds']:.3f} ({r['computing']:.3f})" for r in runs]
        placed = f"{runs[0]['placed']:,} of {runs[0]['entries']:,}"
        rows.append([title, placed, *times, *[""] * (len(names) - len(runs))])
        groups.append(Group(title, [r["seconds"] for r in runs]))
    return Figure([["Plan", "Placed", *names], *rows], Chart("Seconds to plan", names, groups))


def sessions(r: Result) -> Figure:
    return limits(f"{r['sessions']:,} sessions with {r['lsps']:,} LSPs", [
        ("Peak resident memory, MB", r["peak-mb"], 0, 1000),
        ("Computing, storing and updating them all, s", r["seconds"], 0, None),
    ])


def show(results: list[Result]) -> Figure:
    heading = ["Daemon", "Command", "Rows", "Table, s", "JSON, s", "Longest wait, ms"]
    rows = [
        [r["daemon"], f"`{r['command']}`", cell(r["rows"], 0), cell(r["table-seconds"], 2),
         cell(r["json-seconds"], 2), cell(r["longest-wait-ms"], 0)]
        for r in results
    ]
    groups = [Group(f"{r['daemon']}: {r['command']}", [r["table-seconds"], r["json-seconds"]])
              for r in results]
    return Figure([heading, *rows], Chart("Seconds to list", ["Table", "JSON"], groups))


# By the name in the page's marker: how it is made, and of which benchmarks' results.
FIGURES: dict[str, tuple[Callable[..., Figure], list[str]]] = {
    "throughput": (throughput, ["throughput"]),
    "vectors": (vectors, ["vectors"]),
    "variants": (unicast_variants, ["variants"]),
    "bier": (bier_variants, ["variants"]),
    "projection": (projection, ["throughput", "variants"]),
    "churn": (churn, ["churn"]),
    "change": (change, ["install", "latency"]),
    "failover": (failover, ["failover"]),
    "startup": (startup, ["startup"]),
    "idle": (idle, ["idle"]),
    "outage": (outage, ["outage"]),
    "planning": (planning, ["planning"]),
    "sessions": (sessions, ["sessions"]),
    "show": (show, ["show"]),
}
