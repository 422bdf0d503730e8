"""What the network is meant to do at this moment, and the files that say so."""

import copy
import json
from dataclasses import dataclass, field
from ipaddress import ip_network
from itertools import pairwise

import yaml

from reused import ROOT, run
from verdict import require

EDGE = "ce"
EDGE_MAC = "02:ce:00:00:00:02"


@dataclass
class Service:
    """A prefix behind `endpoint`, which `headend` routes into a policy."""

    name: str
    headend: str
    endpoint: str
    owner: str  # pce-file, pce-api, router, delegated, or reverse for the way back of a pair
    color: int
    prefix: str
    keys: dict = field(default_factory=dict)  # of its entry, where the PCE computes it


@dataclass
class Pinned:
    """A candidate path whose hops the soak has drawn."""

    name: str
    service: Service
    holder: str  # router-file, router-api or pce-api
    preference: int
    paths: list  # of (weight, nodes)


@dataclass
class Stream:
    name: str
    ingress: str
    source: str
    group: str
    joined_by: str  # api, igmp or file
    fixed: frozenset = frozenset()  # the egresses in the PCE's file
    joined: set = field(default_factory=set)

    @property
    def receivers(self):
        return self.fixed | self.joined


def services():
    return [
        Service("gold", "B", "G", "pce-file", 100, "10.0.0.0/24",
                {"bandwidth": "80G", "protection": "link"}),
        Service("silver", "E", "H", "pce-file", 101, "10.0.1.0/24", {"protection": "link"}),
        Service("pair", "A", "F", "pce-file", 102, "10.0.2.0/24", {"bidirectional": "co-routed"}),
        Service("pair", "F", "A", "reverse", 102, "10.0.3.0/24"),
        Service("bronze", "A", "D", "pce-file", 103, "2001:db8:103::/48", {"metric": "te"}),
        Service("copper", "G", "F", "pce-file", 104, "10.0.4.0/24",
                {"metric": "te", "setup": "srv6"}),
        Service("red", "D", "E", "pce-api", 105, "10.0.5.0/24", {"metric": "te"}),
        Service("green", "F", "G", "pce-api", 106, "2001:db8:106::/48", {"metric": "te"}),
        Service("blue", "H", "D", "delegated", 107, "10.0.7.0/24"),
        Service("oak", "C", "E", "router", 108, "10.0.8.0/24"),
        Service("elm", "G", "C", "router", 109, "2001:db8:109::/48"),
        Service("ash", "D", "B", "router", 110, "10.0.10.0/24"),
        Service("fir", "B", "H", "router", 111, "10.0.11.0/24"),
    ]


def streams():
    return [Stream("tv", "A", "198.51.100.9", "232.1.1.1", "api", frozenset("FH")),
            Stream("radio", "G", "203.0.113.9", "232.1.1.2", "igmp", joined=set("CE")),
            Stream("news", "D", "2001:db8:d::9", "ff3e::8000:1", "file", joined=set("BF"))]


class Intent:
    """The network of configs/figure1.yaml. Events change it, and the daemons must follow."""

    def __init__(self, folder, dice):
        self.dice = dice
        self.topology = yaml.safe_load((ROOT / "configs/figure1.yaml").read_text())["topology"]
        self.nodes = {node["name"]: node for node in self.topology["nodes"]}
        self.links = {f"{link['a']}-{link['b']}": link for link in self.topology["links"]}
        self.nodes["D"]["prefixes"] = "2001:db8:d::/48"
        self.services = services()
        self.streams = streams()
        self.failed_link = None
        self.extras = {node: {} for node in self.nodes}  # more entries of each section
        self.generated = self._generate(folder)
        self.pinned = {service.name: Pinned(service.name, service, "router-file", 100,
                                            self.draw_paths(service))
                       for service in self.services if service.owner == "router"}

    def _generate(self, folder):
        file = folder / "topology.json"
        file.write_text(json.dumps({"topology": self.topology}))
        result = run("braidctl", "lab", "generate", file, folder / "generated")
        require(result.returncode == 0, "daemons", result.stderr)
        return {node: yaml.safe_load((folder / f"generated/{node}.yaml").read_text())
                for node in self.nodes}

    def ends(self, link):
        return self.links[link]["a"], self.links[link]["b"]

    def links_at(self, node):
        return [link for link in self.links if node in self.ends(link)]

    def links_along(self, nodes):
        return [f"{a}-{b}" if f"{a}-{b}" in self.links else f"{b}-{a}" for a, b in pairwise(nodes)]

    def ways(self, start, goal, without):
        """Every loop-free continuation of `start`, a list of nodes."""
        if start[-1] == goal:
            return [start]
        return [way for link in self.links_at(start[-1]) if link != without
                for node in self.ends(link) if node not in start
                for way in self.ways([*start, node], goal, without)]

    def draw_paths(self, service):
        """They differ in length, so that a packet's TTL tells which one it took."""
        ways = self.ways([service.headend], service.endpoint, self.failed_link)
        self.dice.shuffle(ways)
        by_length = list({len(way): way for way in ways}.values())
        return [(self.dice.randint(1, 5), way) for way in by_length[:self.dice.randint(1, 3)]]

    def labels_along(self, nodes):
        return [next(row["in"] for row in self.generated[node]["labels"]
                     if row["out"] == "pop" and row.get("via") == [link])
                for node, link in zip(nodes, self.links_along(nodes))]

    def nodes_along(self, headend, labels):
        nodes = [headend]
        for label in labels:
            while True:
                [row] = [row for row in self.generated[nodes[-1]]["labels"] if row["in"] == label]
                for link in row.get("via", [])[:1]:
                    nodes.extend(set(self.ends(link)) - {nodes[-1]})
                if row["out"] == "pop":
                    break
        return nodes

    def policy_of(self, service):
        return {"color": service.color, "endpoint": self.nodes[service.endpoint]["router-id"]}

    def pinned_entry(self, pinned):
        entry = {"name": pinned.name, **self.policy_of(pinned.service),
                 "preference": pinned.preference,
                 "paths": [{"id": len(nodes), "weight": weight, "labels": self.labels_along(nodes)}
                           for weight, nodes in pinned.paths]}
        return entry | ({"headend": pinned.service.headend} if pinned.holder == "pce-api" else {})

    @staticmethod
    def computed_entry(service):
        return {"name": service.name, "headend": service.headend, "endpoint": service.endpoint,
                "color": service.color, **service.keys}

    def forget_applied(self, node):
        """A router stores nothing, so a reload or a restart undoes what its API was given."""
        self.pinned = {name: pinned for name, pinned in self.pinned.items()
                       if (pinned.holder, pinned.service.headend) != ("router-api", node)}

    def pce_file(self):
        return {
            "api": "api.sock", "state": "state.db", "threads": 1, "topology": self.topology,
            # No timer moves a path between two events, however slow the machine is.
            "pcep": {"state-timeout": "1h", "retry-after": "1h"},
            "policies": [self.computed_entry(service) for service in self.services
                         if service.owner == "pce-file"],
            "multicast": [{"name": stream.name, "source": stream.source, "group": stream.group,
                           "ingress": stream.ingress, "egresses": sorted(stream.fixed)}
                          for stream in self.streams if stream.fixed]}

    def router_file(self, node):
        file = copy.deepcopy(self.generated[node])
        file["api"] = "api.sock"
        file["dataplane"]["revert-after"] = "200ms"
        file["pcep"]["state-timeout"] = "1h"
        file["ports"] = [
            {"name": EDGE, "device": f"net_af_packet0,iface={node},framecnt=1024", "mac": EDGE_MAC,
             "membership": {"last-member-interval": "100ms"}},
            *({**port, "enabled": port["name"] != self.failed_link}
              for port in file["ports"] if port["name"] in self.links)]
        file["routes"] += [route for service in self.services
                           for route in self.routes_of(service, node)]
        file["policies"] = [
            *(self.pinned_entry(pinned) for pinned in self.pinned.values()
              if (pinned.holder, pinned.service.headend) == ("router-file", node)),
            *({"name": service.name, **self.policy_of(service), "delegate": True}
              for service in self.services
              if (service.owner, service.headend) == ("delegated", node))]
        file["joins"] = [{"source": stream.source, "group": stream.group} for stream in self.streams
                         if node in stream.joined and stream.joined_by != "igmp"]
        sections = {**file, "adjacencies": file["bier"][0]["adjacencies"]}
        for section, entries in self.extras[node].items():
            sections[section].extend(entries)
        return file

    def routes_of(self, service, node, length=None):
        """With `length`, the route is a more specific one that still holds the service's flows."""
        prefix = ip_network(service.prefix)
        prefix = str(next(prefix.subnets(new_prefix=length)) if length else prefix)
        targets = {service.headend: {"policy": self.policy_of(service)},
                   service.endpoint: {"via": [EDGE]}}
        return [{"prefix": prefix, **targets[node]}] if node in targets else []
