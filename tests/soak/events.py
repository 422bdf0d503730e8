"""What happens to the network. Each event returns the nodes and links that it has touched."""

import json
from ipaddress import ip_network

from intent import Pinned
from testbed import PCE
from verdict import eventually, require

OUTAGE_PACKETS = 1100  # sent while something stays dead
SPARED_ROUTERS = 4
SPARE_BIT = 64  # which no tree has

# How many of each kind a deck holds.
KINDS = {"update-pce": 2, "update-router": 2, "override": 2, "metric": 1, "link": 2, "flap": 1,
         "join": 3, "reload-router": 3, "reload-pce": 2, "reload-bad": 1, "kill-router": 2,
         "kill-pce": 1}


class Events:
    """Every choice comes from the dice and the intent, never from the clock or an answer."""

    def __init__(self, dice, intent, testbed, hosts, accounts):
        self.dice, self.intent, self.testbed = dice, intent, testbed
        self.hosts, self.accounts = hosts, accounts
        self.steps = []  # of the latest event, in words
        self.doubted = None  # the link that has flapped last, which the PCE may still avoid
        self.mortal = dice.sample(list(intent.nodes), len(intent.nodes) - SPARED_ROUTERS)

    def leading_to(self, kind):
        """One failure on top of a doubt can cut a receiver off until `retry-after`, which the soak
        never lets pass. So the doubt ends first, in an event of its own."""
        return ["retry"] * bool(self.doubted and kind in ("link", "flap", "kill-router")) + [kind]

    def happen(self, kind):
        self.steps = []
        return getattr(self, "_" + kind.replace("-", "_"))() or set()

    def _step(self, text):
        self.steps.append(text)
        self.hosts.rush()

    def _put(self, daemon, entry):
        if self.dice.random() < 0.5:
            self._step(f"put {entry} on {daemon}")
            self.testbed.ask(daemon, "PUT", f"policies/{entry['name']}", entry)
        else:
            self._step(f"apply {entry} on {daemon}")
            self.testbed.ask(daemon, "POST", "apply",
                             {"origin": "soak", "text": json.dumps({"policies": [entry]})})

    @staticmethod
    def _holder(pinned):
        return PCE if pinned.holder == "pce-api" else pinned.service.headend

    def _redraw(self, pinned):
        pinned.paths = self.intent.draw_paths(pinned.service)
        self._put(self._holder(pinned), self.intent.pinned_entry(pinned))

    def _constrain(self, owner):
        service = self.dice.choice([each for each in self.intent.services
                                    if each.owner == owner and "metric" in each.keys])
        bandwidth = service.keys.get("bandwidth", 0) + self.dice.randrange(1, 10**9)
        service.keys.update(metric=self.dice.choice(["te", "te", "igp", "hops"]),
                            bandwidth=bandwidth % 10**9 + 1)
        return service

    def _update_pce(self):
        self._put(PCE, self.intent.computed_entry(self._constrain("pce-api")))

    def _update_router(self):
        self._redraw(self.dice.choice([each for each in self.intent.pinned.values()
                                       if each.holder == "router-file"]))

    def _override(self):
        """Adds or deletes a candidate path that is preferred to a service's own."""
        service = self.dice.choice([each for each in self.intent.services
                                    if each.name in ("red", "bronze", "oak", "elm")])
        name = f"{service.name}-override"
        if pinned := self.intent.pinned.pop(name, None):
            self._step(f"delete {name} on {self._holder(pinned)}")
            self.testbed.ask(self._holder(pinned), "DELETE", f"policies/{name}")
        else:
            holder = self.dice.choice(["pce-api", "router-api"])
            self.intent.pinned[name] = Pinned(name, service, holder, 200, [])
            self._redraw(self.intent.pinned[name])

    def _metric(self):
        link, metric = self.dice.choice(list(self.intent.links)[::2]), self.dice.randint(1, 9)
        self._step(f"set the TE metric of {link} to {metric}")
        self.testbed.ask(PCE, "PUT", f"links/{link}", {"te-metric": metric})

    def _set_ports(self, link, enabled):
        self._step(f"{'enable' if enabled else 'disable'} the ports of {link}")
        for node in self.dice.sample(self.intent.ends(link), 2):
            self.testbed.ask(node, "PUT", f"ports/{link}", {"enabled": enabled})

    def _link(self):
        """Repairs the failed link, or fails one that the network can do without."""
        intent = self.intent
        is_repair = intent.failed_link is not None
        link = intent.failed_link or self.dice.choice(
            [name for name, each in intent.links.items()
             if intent.ways([each["a"]], each["b"], without=name)])
        intent.failed_link = None if is_repair else link
        self._set_ports(link, is_repair)
        self.testbed.ask(PCE, "PUT", f"links/{link}", {"up": is_repair})
        for pinned in intent.pinned.values():
            if any(link in intent.links_along(nodes) for _, nodes in pinned.paths):
                self._redraw(pinned)
        return {link}

    def _flap(self):
        """Any link fails and returns, and the PCE knows only what the routers report."""
        link = self.dice.choice([each for each in self.intent.links
                                 if each != self.intent.failed_link])
        self._set_ports(link, False)
        self.hosts.let_pass(OUTAGE_PACKETS)
        self._set_ports(link, True)
        self.doubted = link
        if self.intent.failed_link:
            self._retry()
        return {link}

    def _retry(self):
        link, self.doubted = self.doubted, None
        self._step(f"tell the PCE that {link} is up")
        self.testbed.ask(PCE, "PUT", f"links/{link}", {"up": True})

    def _toggle_receiver(self, stream, node):
        stream.joined ^= {node}
        self._step(f"{node} {'joins' if node in stream.joined else 'leaves'} {stream.name}")
        return node in stream.joined

    def _join(self):
        stream = self.dice.choice([each for each in self.intent.streams
                                   if each.joined_by != "file"])
        node = self.dice.choice([each for each in self.intent.nodes
                                 if each != stream.ingress and each not in stream.fixed])
        joins = self._toggle_receiver(stream, node)
        if stream.joined_by == "igmp":
            self.hosts.set_membership(node, stream, joins)
        else:
            self.testbed.ask(node, "PUT" if joins else "DELETE",
                             f"joins/{stream.group}/{stream.source}")

    def _reload(self, daemon):
        self.testbed.write_file(daemon)
        if self.dice.random() < 0.5:
            self._step(f"reload {daemon} by SIGHUP")
            self.testbed.hang_up(daemon)
        else:
            self._step(f"reload {daemon} by its API")
            answer = self.testbed.ask(daemon, "POST", "reload")
            require(any(answer.values()), "convergence", f"{daemon} sees no change in its file")

    def _draw_extras(self, node):
        """Entries that come and go among those in use, and routes that take flows over."""
        dice, links = self.dice, self.intent.links_at(node)
        spares = [{"name": f"spare-{n}", "port": dice.choice(links),
                   "mac": f"02:5a:00:00:{n:02x}:{dice.randrange(2):02x}"}
                  for n in dice.sample(range(8), 3)]
        hops = [*links, *(spare["name"] for spare in spares)]
        routes = [{"prefix": f"10.0.{n}.0/24", "via": dice.sample(hops, 2)}
                  for n in dice.sample(range(32, 256), dice.randint(20, 100))]
        for service in self.intent.services:
            length = ip_network(service.prefix).prefixlen + dice.randint(1, 4)
            routes += self.intent.routes_of(service, node, length) * dice.randrange(2)
        return {"neighbors": spares, "routes": routes,
                "labels": [{"in": label, "out": dice.choice([label, "pop"]),
                            "via": [dice.choice(hops)]}
                           for label in dice.sample(range(30000, 30040), 20)],
                "adjacencies": [{"bit": SPARE_BIT, "via": dice.choice(hops)}] * dice.randrange(2)}

    def _reload_router(self):
        intent = self.intent
        node = self.dice.choice(list(intent.nodes))
        intent.extras[node] = self._draw_extras(node)
        intent.forget_applied(node)
        for pinned in intent.pinned.values():
            if (pinned.holder, pinned.service.headend) == ("router-file", node):
                pinned.paths = intent.draw_paths(pinned.service)
        for stream in intent.streams:
            if stream.joined_by == "file" and node != stream.ingress and self.dice.random() < 0.5:
                self._toggle_receiver(stream, node)
        self._reload(node)
        wanted = {route["prefix"] for route in intent.router_file(node)["routes"]}
        eventually(lambda: require(
            {row["prefix"] for row in self.testbed.show(node, "routes")} == wanted,
            "convergence", f"{node} does not have the routes of its file"))

    def _reload_pce(self):
        self.steps.append(f"edit {self.intent.computed_entry(self._constrain('pce-file'))}")
        if self.dice.random() < 0.5:  # the other links are the API's, which overrides the file
            link = self.dice.choice(list(self.intent.links)[1::2])
            self.intent.links[link]["te-metric"] = self.dice.randint(1, 9)
            self.steps.append(f"edit the link {self.intent.links[link]}")
        if self.dice.random() < 0.5:
            [stream] = [each for each in self.intent.streams if each.fixed]
            others = [node for node in self.intent.nodes
                      if node not in {stream.ingress, "F", *stream.joined}]
            stream.fixed = frozenset(["F", *self.dice.sample(others, min(1, len(others)))])
            self.steps.append(f"edit the egresses of {stream.name} to {sorted(stream.fixed)}")
        self._reload(PCE)

    def _reload_bad(self):
        """A file that lacks what is in use, and has a fault at its end, must change nothing."""
        name = self.dice.choice([PCE, *self.intent.nodes])
        daemon = self.testbed.daemons[name]
        kept = {key: value for key, value in daemon.config.items()
                if key not in ("policies", "routes", "labels", "multicast")}
        daemon.file.write_text(json.dumps({**kept, "multicast": [{"group": "10.0.0.1"}]}))
        self._step(f"reload {name} with a bad file")
        self.testbed.ask(name, "POST", "reload", expect=400)

    def _kill_router(self):
        node = self.dice.choice(self.mortal)
        self._step(f"kill {node}")
        self.testbed.kill(node)
        self.accounts.forget(node)
        self.intent.forget_applied(node)
        self.hosts.let_pass(OUTAGE_PACKETS)
        self.steps.append(f"start {node}")
        self.testbed.start(node)
        return {node}

    def _kill_pce(self):
        self._step("kill the PCE")
        self.testbed.kill(PCE)
        self.hosts.let_pass(OUTAGE_PACKETS)
        self._update_router()
        self.hosts.let_pass(OUTAGE_PACKETS)
        self.steps.append("start the PCE")
        self.testbed.start(PCE)
