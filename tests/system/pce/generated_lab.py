"""A PCE, and the real routers that `braidctl lab generate` makes of its topology."""

import ipaddress
import json
from collections import Counter

import yaml

from harness import free_port, pcap, run, wait_for
from harness.packets import ip, ip_frame, udp

FLOWS = 3000
TOLERANCE = 0.04  # more than four standard deviations


def segments(path):
    return (*path["labels"], *path["sids"])


def read(file):
    return yaml.load(file.read_text(), Loader=yaml.CSafeLoader)


class Network:
    """A PCE and its generated routers. Their files are unedited, but for ports that add input."""

    def __init__(self, lab, config):
        self.lab = lab
        self.pce = lab.pce({**config, "listen": {"port": free_port()}})
        self.folder = lab.folder / "generated"
        result = run("braidctl", "--json", "lab", "generate", self.pce.write_config(), self.folder)
        assert (result.returncode, result.stderr) == (0, "")
        self.rows = {row["name"]: row for row in json.loads(result.stdout)}
        self.routers = {}

    def flows_into(self, node, policy):
        [prefixes] = [row["prefixes"] for row in self.rows[node]["policies"]
                      if row["name"] == policy]
        host = str(ipaddress.ip_network(prefixes[0])[1])
        return [ip_frame(ip(host, udp(n))) for n in range(FLOWS)]

    def load(self, node, port, frames):
        if port == "ce-in":
            return pcap.write(self.folder / self.rows[node]["input"], frames)
        pcap.write(self.folder / f"{port}.pcap", frames)
        file = self.folder / self.rows[node]["file"]
        settings = read(file)
        settings["ports"].append({"name": port, "enabled": False,
                                  "device": f"net_pcap_{port},rx_pcap={port}.pcap"})
        file.write_text(yaml.safe_dump(settings))

    def start(self):
        self.pce.start()
        for number, (name, row) in enumerate(self.rows.items()):
            router = self.lab.router({"api": str(self.folder / row["api"])}, f"router{number}")
            self.routers[name] = router.launch(file=self.folder / row["file"])
        for router in self.routers.values():
            router.wait_ready()
        wait_for(lambda: all(row["up"] and not row["held"] for router in self.routers.values()
                             for row in router.show("neighbors")), "the links")

    def planned(self, name):
        plan = self.pce.show("plan")
        return next(row for row in plan["policies"] + plan["multicast"] if row["name"] == name)

    def installed(self, node, name, reverse=False, avoiding=None):
        """The planned paths, once the router has them."""
        def paths():
            planned = [path for path in self.planned(name)["paths"] if path["reverse"] == reverse]
            held = (self.routers[node].named("policies", name) or {}).get("paths", [])
            return all(avoiding not in path["links"] for path in planned) and (
                {(path["weight"], *segments(path)) for path in planned}
                == {(path["weight"], *segments(path)) for path in held
                    if path["up"] and not path["reverse"]}) and planned
        return wait_for(paths, f"the paths of {name}")

    def sent(self):
        return Counter({(node, port["name"]): port["tx-packets"]
                        for node, router in self.routers.items() for port in router.show("ports")})

    def play(self, node, port, egresses):
        """The packets that each port of the lab sends because of a capture."""
        before = self.sent()
        self.routers[node].set_port(port, True)
        wait_for(lambda: all(self.routers[egress].named("ports", "ce")["tx-packets"]
                             == before[egress, "ce"] + FLOWS for egress in egresses), "delivery")
        return self.sent() - before

    def check_shares(self, node, port, name, paths, shares):
        """Plays a capture: each path takes its share, and each link just its paths' packets."""
        def counted():
            return Counter({segments(path): path["packets"] for path in
                            self.routers[node].named("policies", name)["paths"]
                            if not path["reverse"]})
        before = counted()
        endpoint = paths[0]["hops"][-1]
        sent = self.play(node, port, [endpoint])
        on_path = counted() - before
        expected = Counter({(endpoint, "ce"): FLOWS})
        for path in paths:
            packets, share = on_path[segments(path)], shares.get(path["id"], 0)
            assert abs(packets / FLOWS - share) <= TOLERANCE * (share > 0)
            expected.update(dict.fromkeys(zip(path["hops"], path["links"]), packets))
        assert sent == +expected
