"""Whether the daemons have done what is intended, and which way each flow then takes."""

from hosts import TTL
from intent import Stream
from testbed import PCE
from verdict import eventually, require


def expect(condition, text):
    require(condition, "convergence", text)


def segments(path):
    return (path["weight"], *path["labels"], *path.get("sids", ()))


class Convergence:
    def __init__(self, intent, testbed, hosts):
        self.intent, self.testbed, self.hosts = intent, testbed, hosts

    def wait(self):
        """For each flow and each node that must get it, the nodes and links that it crosses."""
        def attempt():
            self.testbed.check_alive()
            self._check_adjacencies()
            plan = self.testbed.show(PCE, "plan")
            paths, branches = self._paths(plan), self._branches(plan)
            start = self.hosts.now()
            return eventually(lambda: self._footprints(paths, branches, start), patience=1)
        return eventually(attempt)

    def _check_adjacencies(self):
        synchronized = {row["headend"] for row in self.testbed.show(PCE, "sessions")
                        if row["synchronized"]}
        for node in self.intent.nodes:
            expect(node in synchronized, f"{node} has no session")
            for row in self.testbed.show(node, "neighbors"):
                expect(row["up"] != (row["port"] == self.intent.failed_link) and not (
                    row["up"] and row["held"]), f"{node} has the neighbor {row}")

    def _paths(self, plan):
        """The nodes of the paths that should carry each service, by its prefix."""
        intent = self.intent
        held = {(node, row["name"]): row for node in intent.nodes
                for row in self.testbed.show(node, "policies") if not row["reverse"]}
        wanted = {(service.headend, service.name) for service in intent.services}
        wanted |= {(pinned.service.headend, name) for name, pinned in intent.pinned.items()}
        expect(set(held) == wanted, f"policies are missing or left over: {set(held) ^ wanted}")
        carriers = {}
        for service in intent.services:
            if service.owner != "router":
                planned = self._planned(service, plan)
                self._check_held(held[service.headend, service.name], planned)
                carriers[service.prefix] = [path["hops"] for path in planned if not path["backup"]]
        for pinned in sorted(intent.pinned.values(), key=lambda each: each.preference):
            self._check_held(held[pinned.service.headend, pinned.name],
                             intent.pinned_entry(pinned)["paths"])
            carriers[pinned.service.prefix] = [nodes for _, nodes in pinned.paths]
        return carriers

    def _planned(self, service, plan):
        is_delegated = service.owner == "delegated"  # and so in no plan
        rows = self.testbed.show(PCE, "policies") if is_delegated else plan["policies"]
        row = next((row for row in rows if row["name"] == service.name), {})
        paths = [path for path in row.get("paths", [])
                 if path.get("reverse", False) == (service.owner == "reverse")]
        expect(paths, f"the PCE has no path for {service.name}: {row}")
        for path in paths:
            if is_delegated:
                path["hops"] = self.intent.nodes_along(service.headend, path["labels"])
            expect(self.intent.failed_link not in self.intent.links_along(path["hops"]),
                   f"the PCE keeps {service.name} on the failed link: {row}")
        if isinstance(service.keys.get("bandwidth"), int):
            expect(row["bandwidth"] == service.keys["bandwidth"],
                   f"the PCE has an old {service.name}: {row}")
        return paths

    @staticmethod
    def _check_held(row, paths):
        usable = {segments(path) for path in row["paths"] if path["up"] and not path["reverse"]}
        expect(usable == set(map(segments, paths)),
               f"the headend of {row['name']} has {row['paths']} in place of {paths}")

    def _branches(self, plan):
        """The nodes from each stream's ingress to each of its receivers."""
        branches = {}
        for stream in self.intent.streams:
            tree, held = (next((row for row in rows if row["group"] == stream.group), {})
                          for rows in (plan["multicast"],
                                       self.testbed.show(stream.ingress, "multicast")))
            expect(set(tree.get("egresses", ())) == stream.receivers
                   and self.intent.failed_link not in tree.get("link-names", ()),
                   f"{stream.name} should reach {sorted(stream.receivers)}; the PCE has {tree}")
            expect(set(held.get("bits", ())) == set(tree.get("bits", ())),
                   f"the ingress of {stream.name} has {held} in place of {tree}")
            parents = {child: parent for parent, child in tree.get("links", ())}
            for node in stream.receivers:
                branch = [node]
                while branch[-1] in parents:
                    branch.append(parents[branch[-1]])
                expect(branch[-1] == stream.ingress, f"{node} is not on the tree {tree}")
                branches[stream.name, node] = branch
        return branches

    def _footprints(self, paths, branches, start):
        footprints = {}
        for flow in self.hosts.flows:
            owner = flow.owner
            is_stream = isinstance(owner, Stream)
            for node in owner.receivers if is_stream else [owner.endpoint]:
                ttls = self.hosts.arrivals[flow, node][start.sent[flow]:].rstrip(b"\0")
                expect(ttls, f"{flow.name} does not arrive at {node}")
                ways = [branches[owner.name, node]] if is_stream else paths[owner.prefix]
                if not is_stream and owner.keys.get("setup") != "srv6":  # tunnels hide their hops
                    ways = [way for way in ways if len(way) == TTL - ttls[-1]]
                    expect(ways, f"{flow.name} passes {TTL - ttls[-1]} routers, unlike any of "
                           f"{paths[owner.prefix]}")
                footprints[flow, node] = {part for way in ways
                                          for part in (*way, *self.intent.links_along(way))}
        return footprints
