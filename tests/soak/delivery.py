"""Whether each packet had to arrive, and whether it did."""

from collections import Counter
from dataclasses import dataclass

from hosts import Moment
from intent import Stream
from verdict import eventually, require

LEAST_UNTOUCHED_OF_AN_EVENT = 50  # packets, on average
MAX_LISTED = 12


@dataclass
class Window:
    """From the end of one event to the end of the next. Windows leave no packet out."""

    start: Moment
    converged: Moment
    end: Moment
    before: dict  # the nodes and links on the way, for each flow and receiver
    after: dict
    touched: set

    def spares(self, key):
        return key in self.before and not self.touched & (self.before[key] | self.after[key])


class Delivery:
    def __init__(self, hosts):
        self.hosts = hosts
        self.counts = Counter(dict.fromkeys(
            ("judged", "judged-multicast", "untouched", "touched", "lost-touched", "lost-by-hosts"),
            0))

    def judge(self, window):
        """Waits for stragglers, since a packet is lost only if it never comes."""
        due = {key: range((window.start if window.spares(key) else window.converged).sent[key[0]],
                          window.end.sent[key[0]]) for key in window.after}
        self.counts["lost-by-hosts"] += eventually(lambda: self._check_arrived(due, window))
        self._check_strays(window)
        for (flow, node), numbers in due.items():
            self.counts["judged"] += len(numbers)
            self.counts["judged-multicast"] += len(numbers) * isinstance(flow.owner, Stream)
            during = range(window.start.sent[flow], window.converged.sent[flow])
            if window.spares((flow, node)):
                self.counts["untouched"] += len(during)
            elif (flow, node) in window.before:
                self.counts["touched"] += len(during)
                self.counts["lost-touched"] += len(self._missing((flow, node), during))

    def check_coverage(self, events):
        untouched, touched = self.counts["untouched"], self.counts["touched"]
        require(untouched >= max(touched, LEAST_UNTOUCHED_OF_AN_EVENT * events)
                and self.counts["judged-multicast"]
                and self.counts["lost-by-hosts"] <= self.counts["judged"] / 100, "coverage",
                f"too few packets were judged in {events} events: {dict(self.counts)}")

    def _missing(self, key, numbers):
        seen = self.hosts.arrivals[key]
        return [n for n in numbers if n >= len(seen) or not seen[n]]

    def _check_arrived(self, due, window):
        """Returns how many are missing that the hosts' own sockets account for."""
        missing = {key: lost for key, numbers in due.items()
                   if (lost := self._missing(key, numbers))}
        at_node = Counter(node for (_, node), lost in missing.items() for _ in lost)
        unexplained = at_node - (self.hosts.now().overflowed - window.start.overflowed)
        lines = [f"{flow.name} to {node} lost {len(lost)} of {len(due[flow, node])} "
                 f"(numbers {lost[0]} to {lost[-1]}) "
                 f"{'untouched' if window.spares((flow, node)) else 'after convergence'}; "
                 f"it crossed {sorted(window.before.get((flow, node), ()))}, "
                 f"then {sorted(window.after[flow, node])}"
                 for (flow, node), lost in missing.items() if node in unexplained]
        require(not lines, "loss", "\n  ".join(
            [f"{unexplained.total()} packets of {len(lines)} flows, with "
             f"{sorted(window.touched) or 'nothing'} touched", *lines[:MAX_LISTED]]))
        return at_node.total()

    def _check_strays(self, window):
        for (flow, node), seen in self.hosts.arrivals.items():
            if (flow, node) not in window.after:
                since = window.converged if (flow, node) in window.before else window.start
                require(not any(seen[since.sent[flow]:]), "strays",
                        f"{flow.name} arrived at {node}, which should not get it")
