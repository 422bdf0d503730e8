"""Seeded tables for a router with the ports p, q, r and s, and packets that meet every entry.

However two draws differ, each forwards all of STAYING: by a policy or a route of some length, by a
label or a binding SID, by a tree of some name, over neighbors of some name.
"""

from . import bier
from .packets import ip, ip_frame, mpls_frame, udp

PORTS = "pqrs"
ENDPOINT = "192.0.2.4"
STAYING_LABEL, BIFT_ID, GROUP = 17000, 100000, "232.1.1.1"
LABELS = range(16001, 16007)
PREFIXES = ["10.0.0.0/8", "10.1.0.0/16", "10.1.2.0/24", "10.1.2.128/25", "10.1.2.130/32",
            "2001:db8::/32", "2001:db8:1::/48", "2001:db8:1::7/128", "fc00:1::/32"]
COVERS = [["0.0.0.0/0", "::/0"], ["0.0.0.0/1", "::/1", "8000::/1"],
          ["0.0.0.0/2", "2000::/3", "fc00::/7"]]
HOSTS = ["10.9.9.9", "10.1.9.9", "10.1.2.3", "10.1.2.129", "10.1.2.130", "11.0.0.1",
         "2001:db8:2::1", "2001:db8:1::1", "2001:db8:1::7", "2002::1"]
FLOWS = 100  # of each kind: enough to meet each way that it may take


def flows_to(address):
    return [ip(address, udp(port)) for port in range(FLOWS)]


def labeled(label):
    return [mpls_frame([label], packet) for packet in flows_to(HOSTS[0])]


def bier_frame(bit):
    return bier.frame(bier.Header(BIFT_ID, {0: {bit, 60}}, 64), ip(GROUP))


STAYING = [*(ip_frame(packet) for host in HOSTS for packet in flows_to(host)),
           *labeled(STAYING_LABEL), *[ip_frame(ip(GROUP)), bier_frame(1)] * FLOWS]
EVERYTHING = [*STAYING, *(frame for label in [*LABELS, 17001] for frame in labeled(label)),
              ip_frame(ip("232.1.1.2")), *(bier_frame(bit) for bit in range(2, 6))]


class Draw:
    def __init__(self, dice):
        self.dice = dice
        self.neighbors = [{"name": f"n{number}", "port": dice.choice(PORTS),
                           "mac": f"02:00:00:00:0b:0{dice.randrange(3)}"}
                          for number in self.some(range(5), 2, 4)]
        self.labels = [{"in": label, "out": dice.choice([label, 18000]), "via": self.via()}
                       for label in self.some(LABELS, 2, 4)]
        self.colors = self.some([1, 2, 3], 1, 3)

    def some(self, choices, fewest, most):
        return self.dice.sample(list(choices), self.dice.randint(fewest, most))

    def via(self):
        return [neighbor["name"] for neighbor in self.some(self.neighbors, 1, 2)]

    def stack(self):
        return [self.dice.choice(self.labels)["in"], self.dice.choice([19001, 19002])]

    def paths(self):
        return [{"labels": self.stack()} for _ in range(self.dice.randint(1, 2))]

    def policies(self):
        names = self.dice.sample("abcdefgh", 8)
        policies = [{"color": color, "paths": self.paths()} for color in self.colors]
        rival = {"color": self.colors[0], "preference": self.dice.choice([50, 100, 200]),
                 "paths": self.paths()}
        dead_end = {"color": 4, "paths": [{"labels": [15000]}]}
        composite = {"color": 5, "paths": [{"color": self.colors[-1]}]}
        srv6 = {"color": 6, "paths": [{"sids": ["fc00:1::1", "fc00:2::1"]}]}
        policies += self.some([rival, dead_end, composite, srv6], 0, 4)
        self.dice.shuffle(policies)
        return [{"name": names.pop(), "endpoint": ENDPOINT, **policy} for policy in policies]

    def route(self, prefix, policies):
        policy = self.dice.choice(policies)
        ways = [{"via": self.via()},
                {"policy": {"color": self.dice.randint(1, 7), "endpoint": ENDPOINT},
                 "via": self.via()}]
        if policy["color"] != 4 and policy["color"] != 6 and "::" not in prefix:
            ways += [{"policy": {"name": policy["name"]}},
                     {"policy": {"color": policy["color"], "endpoint": ENDPOINT}}]
        return {"prefix": prefix, **self.dice.choice(ways)}

    def bind(self, label, color, policies):
        """Makes it an incoming label, or the binding SID of that policy."""
        if self.dice.random() < 0.3:
            return [{"in": label, "out": 18001, "via": self.via()}]
        for policy in policies:
            if policy["color"] == color:
                policy["binding-sid"] = label
        return []

    def adjacency(self, bit):
        ways = [{"via": self.via()[0]}, {"routed": self.stack()}]
        if bit != 1:
            ways += [{"decap": [self.dice.choice(PORTS)]}, {"routed": "10.1.2.3"}]
        return {"bit": bit, **self.dice.choice(ways)}

    def sections(self):
        policies = self.policies()
        bound = self.bind(STAYING_LABEL, self.colors[0], policies)
        if len(self.colors) > 1:
            bound += self.bind(17001, self.colors[1], policies)
        prefixes = self.dice.choice(COVERS) + self.some(PREFIXES, 0, 6)
        groups = [GROUP, *self.some(["232.1.1.2"], 0, 1)]
        return {
            "neighbors": self.neighbors,
            "labels": self.labels + bound,
            "policies": policies,
            "routes": [self.route(prefix, policies) for prefix in prefixes],
            "bier": [{"bitstring-length": 64, "bfr-id": 5, "bift-id": BIFT_ID, "adjacencies": [
                self.adjacency(bit) for bit in [1, *self.some(range(2, 6), 0, 3)]]}],
            "multicast": [{"name": name, "group": group, "bits": [1, self.dice.randint(10, 12)]}
                          for name, group in zip(self.dice.sample("xyz", 2), groups)]}


def draw(dice):
    return Draw(dice).sections()


def edit(dice, sections):
    """The same with a few routes gone or reordered, and maybe two neighbors' names exchanged."""
    routes = [route for route in sections["routes"]
              if route["prefix"] not in PREFIXES or dice.random() < 0.7]
    dice.shuffle(routes)
    first, second, *others = sections["neighbors"]
    if dice.random() < 0.5:
        first, second = {**second, "name": first["name"]}, {**first, "name": second["name"]}
    policies = dice.sample(sections["policies"], len(sections["policies"]))
    return {**sections, "routes": routes, "neighbors": [*others, first, second],
            "policies": policies}


def walk(dice, steps):
    """Each step is a new draw, or an edit of the last."""
    sections = draw(dice)
    for _ in range(steps):
        yield sections
        sections = draw(dice) if dice.random() < 0.6 else edit(dice, sections)
