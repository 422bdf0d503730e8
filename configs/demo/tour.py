"""The demo without a file: weighted paths, a link failure, and a BIER-TE tree."""

import time
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import capture
import figure1 as net
import network
import settings
import traffic
from daemons import Daemon
from network import Counts
from report import Report

FLOWS = 10000
MULTICAST_PACKETS = 1000
UNICAST_ROUNDS = ["weighted", "link-down", "link-up"]
TOLERANCE = 0.02  # four standard deviations of a fair draw of that many flows
REPORT_PATIENCE = 5  # seconds


@dataclass
class Round:
    """One replay, as the counters and the captures have it."""

    counts: Counts
    arrivals: dict[int, list[str]]  # for each flow, the captures in which it is found

    def flows_on(self, path: net.PolicyPath) -> set[int]:
        wanted = [settings.delivered_file(net.ENDPOINT, path.exit_port)]
        return {flow for flow, files in self.arrivals.items() if files == wanted}

    def is_lossless(self) -> bool:
        return not self.counts.dropped and sum(len(self.flows_on(p)) for p in net.PATHS) == FLOWS

    def counters_agree(self) -> bool:
        """Whether each path's counter, and each link's, shows just what the captures do."""
        on_hops = Counter({net.INGRESS + net.HEADEND: FLOWS})
        for path in net.PATHS:
            on_hops.update(dict.fromkeys(path.hops, len(self.flows_on(path))))
        return +on_hops == self.counts.on_hops() and all(
            self.counts.on_path[path.id] == len(self.flows_on(path)) for path in net.PATHS)


def run(folder: Path, report: Report) -> None:
    report.heading("One PCE and eight routers, as in Figure 1 of the BIER-TE draft")
    report.say(net.PICTURE)
    for name in UNICAST_ROUNDS:
        capture.write(folder / settings.sent_file(name),
                      (traffic.unicast(traffic.Mark(name, flow)) for flow in range(FLOWS)))
    capture.write(folder / settings.sent_file("tree"),
                  (traffic.multicast(traffic.Mark("tree", n)) for n in range(MULTICAST_PACKETS)))

    with network.running(folder, [*UNICAST_ROUNDS, "tree"], multicast=True) as running:
        report.say(f"{len(net.LINKS)} memif links and {len(net.NODES)} PCEP sessions are up. "
                   f"The PCE has given {net.HEADEND} its paths and {net.INGRESS} its tree.")
        counts = {"weighted": running.replay("weighted", FLOWS)}
        running.set_link(net.FAILING_LINK, False)
        counts["link-down"] = running.replay("link-down", FLOWS)
        reported_down = paths_reported_down(running.pce)
        running.set_link(net.FAILING_LINK, True)
        counts["link-up"] = running.replay("link-up", FLOWS)
        counts["tree"] = running.replay("tree", MULTICAST_PACKETS)

    arrivals = read_arrivals(folder)
    rounds = {name: Round(counts[name], arrivals[name]) for name in counts}
    judge_split(rounds["weighted"], report)
    judge_failover(rounds["weighted"], rounds["link-down"], rounds["link-up"],
                   reported_down, report)
    judge_tree(rounds["tree"], report)


def paths_reported_down(pce: Daemon) -> list[int]:
    deadline = time.monotonic() + REPORT_PATIENCE
    while True:
        down = [path["id"] for policy in pce.show("policies") for path in policy["paths"]
                if not path["up"]]
        if down or time.monotonic() > deadline:
            return down
        time.sleep(network.POLL_INTERVAL)


def read_arrivals(folder: Path) -> dict[str, dict[int, list[str]]]:
    arrivals: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for file in sorted(folder.glob(settings.delivered_file("*", "*"))):
        for frame in capture.read(file):
            mark = traffic.mark_of(frame.data)
            arrivals[mark.round][mark.flow].append(file.name)
    return arrivals


def judge_split(weighted: Round, report: Report) -> None:
    report.heading(f"1. Weighted paths: {FLOWS} flows enter at {net.INGRESS}, "
                   f"and {net.HEADEND} splits them on their way to {net.ENDPOINT}")
    measured = {path: weighted.counts.on_path[path.id] / FLOWS for path in net.PATHS}
    report.table(["path", "weight", "packets", "wanted", "measured"], [
        [path, "backup" if path.is_backup else path.weight, weighted.counts.on_path[path.id],
         f"{net.share_of(path):.1%}", f"{measured[path]:.1%}"] for path in net.PATHS])
    report.claim(all(abs(measured[path] - net.share_of(path)) <= TOLERANCE * (not path.is_backup)
                     for path in net.PATHS),
                 f"each share is within {100 * TOLERANCE:.0f} points of its weight's, "
                 "and the backup is idle")
    report.claim(weighted.is_lossless(), f"each packet reached {net.ENDPOINT} once")
    report.claim(weighted.counters_agree(), "the captures agree with every path and link counter")


def judge_failover(before: Round, during: Round, after: Round, reported_down: list[int],
                   report: Report) -> None:
    [broken] = [path for path in net.PATHS if net.FAILING_LINK in path.hops]
    [backup] = [path for path in net.PATHS if path.is_backup]
    healthy = [path for path in net.PATHS if path not in (broken, backup)]
    report.heading(f"2. Failover: the same flows while the link {'-'.join(net.FAILING_LINK)} "
                   "is down, and once it is repaired")
    report.table(["path", "before", "link down", "moved off", "repaired"], [
        [path, before.counts.on_path[path.id], during.counts.on_path[path.id],
         len(before.flows_on(path) - during.flows_on(path)), after.counts.on_path[path.id]]
        for path in net.PATHS])
    moved = before.flows_on(broken)
    report.claim(bool(moved) and during.flows_on(backup) == moved,
                 f"the {len(moved)} flows of path {broken.id}, and no others, moved to the backup")
    report.claim(all(during.flows_on(path) == before.flows_on(path) for path in healthy),
                 "every flow on a healthy path stayed where it was")
    report.claim(reported_down == [broken.id], f"the PCE was told that path {broken.id} is down")
    report.claim(after.arrivals == before.arrivals,
                 "after the hold time every flow was back on its first path")
    report.claim(all(each.is_lossless() and each.counters_agree() for each in (during, after)),
                 "no packet was lost, and the captures agree with the counters")


def judge_tree(tree: Round, report: Report) -> None:
    bits = [f"{number}'" for number in sorted(net.HOPS[hop] for hop in net.TREE_HOPS)]
    bits += [str(net.DECAP_BITS[leaf]) for leaf in net.TREE_LEAVES]
    report.heading(f"3. BIER-TE: {MULTICAST_PACKETS} packets to {net.GROUP} enter "
                   f"at {net.INGRESS}, on the tree {{{', '.join(bits)}}}")
    on_hops = tree.counts.on_hops()
    report.table(["router", "copies sent", "wanted", "delivered"], [
        [node, ", ".join(f"{on_hops[hop]} to {hop[1]}" for hop in on_hops if hop[0] == node) or "-",
         MULTICAST_PACKETS * (node in net.TREE_LEAVES), tree.counts.sent[node, "multicast"]]
        for node in net.NODES], text_columns=2)
    leaves = [settings.delivered_file(leaf, "multicast") for leaf in sorted(net.TREE_LEAVES)]
    report.claim(tree.arrivals == dict.fromkeys(range(MULTICAST_PACKETS), leaves),
                 f"each packet was delivered once at {' and '.join(net.TREE_LEAVES)}, "
                 "and nowhere else")
    report.claim(on_hops == dict.fromkeys(net.TREE_HOPS, MULTICAST_PACKETS)
                 and not tree.counts.dropped,
                 "each link of the tree carried each packet once, and no other link any")
