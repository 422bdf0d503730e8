"""With the traffic paused, every packet must be in a counter and every buffer in its pool."""

from collections import Counter

from intent import EDGE
from reused import adds_up
from verdict import eventually, require

# What failures, restarts and streams without receivers explain.
EXPECTED_DROPS = {"no-path", "port-down", "adjacency-down", "no-multicast-flow", "no-receiver"}


class Accounts:
    def __init__(self, intent, testbed, hosts):
        self.intent, self.testbed, self.hosts = intent, testbed, hosts
        self.audits = self.comparisons = 0
        self._gaps = {}  # sent less received on each cable, from its last unknowable moment
        self._drops = {}  # by process

    def forget(self, node):
        """A killed router takes its counters along, and what was in its rings."""
        for cable in self._cables():
            if node in cable[:2]:
                self._gaps.pop(cable, None)

    def audit(self):
        self.hosts.is_paused = True
        try:
            gaps = eventually(self._check_gaps)
        finally:
            self.hosts.is_paused = False
        self.audits += 1
        self.comparisons += len(self._gaps)
        self._gaps = gaps

    def drops(self):
        return dict(sum(self._drops.values(), Counter()))

    def _cables(self):
        """Each direction of each link and edge, as (from, to, port)."""
        pairs = [(*self.intent.ends(link), link) for link in self.intent.links]
        pairs += [("host", node, EDGE) for node in self.intent.nodes]
        return [cable for a, b, port in pairs for cable in ((a, b, port), (b, a, port))]

    def _check_gaps(self):
        gaps = self._read_gaps()
        wrong = {f"{near} to {far}": gaps[near, far, port] - gap
                 for (near, far, port), gap in self._gaps.items() if gaps[near, far, port] != gap}
        require(not wrong, "links", f"sent less received is not 0: {wrong}")
        if len(self._gaps) < len(gaps):
            # A worker that is kept from running looks at rest, with packets in its rings.
            self.testbed.wait_for_workers()
            require(gaps == self._read_gaps(), "links", "the network does not come to rest")
        return gaps

    def _read_gaps(self):
        overflowed = self.hosts.now().overflowed
        sent, received = {}, {}
        for node in self.intent.nodes:
            sent["host", node, EDGE] = self.hosts.sent[node]
            received[node, "host", EDGE] = self.hosts.received[node] + overflowed[node]
            for port in self._check_router(node):
                name = port["name"]
                [far] = {"host"} if name == EDGE else set(self.intent.ends(name)) - {node}
                sent[node, far, name] = port["tx-packets"]
                received[far, node, name] = port["rx-packets"] + port["rx-missed"]
        return {cable: sent[cable] - received[cable] for cable in self._cables()}

    def _check_router(self, node):
        """Returns its ports."""
        counters, ports = self.testbed.show(node, "counters"), self.testbed.show(node, "ports")
        require(adds_up(counters) and not counters["queued"] and all(
            counters[way] == sum(port[way] for port in ports)
            for way in ("rx-packets", "tx-packets")), "counters", f"{node} has {counters}")
        process = node, self.testbed.pid(node)
        self._drops[process] = drops = +Counter(counters["drops"])
        require(set(drops) <= EXPECTED_DROPS, "drops", f"{node} has dropped {dict(drops)}")
        in_use = counters["buffers"]["in-use"]
        require(in_use == 0, "buffers", f"{node} holds {in_use} at rest")
        return ports
