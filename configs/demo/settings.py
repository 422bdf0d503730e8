"""The configuration files of the PCE and the eight routers."""

from dataclasses import dataclass
from typing import Any

import figure1 as net

Settings = dict[str, Any]

MTU = 9000
LINK_MTU = MTU + 100  # room for labels and BIER headers


@dataclass(frozen=True)
class Plan:
    """What differs from one run to the next."""

    pce_port: int
    link_prefix: str  # of the names of memif's abstract sockets
    inputs: list[str]
    multicast: bool


def sent_file(name: str) -> str:
    return f"sent-{name}.pcap"


def delivered_file(node: str, port: str) -> str:
    return f"delivered-{node}-{port}.pcap"


def pcc_address(node: str) -> str:
    return f"127.0.0.{10 + net.number_of(node)}"


def mac(node: str, facing: str | None = None) -> str:
    return f"02:00:00:00:{net.number_of(node):02x}:{net.number_of(facing) if facing else 0:02x}"


def pce(plan: Plan) -> Settings:
    nodes = [{"name": node, "router-id": net.router_id(node), "pcc": pcc_address(node),
              "decap-bit": net.DECAP_BITS.get(node)} for node in net.NODES]
    links = [{"a": link[0], "b": link[1],
              "sids": [net.adjacency_sid(link), net.adjacency_sid(link[::-1])],
              "bits": [net.bit_of(link), net.bit_of(link[::-1])]} for link in net.LINKS]
    paths = [{"id": path.id, "weight": path.weight, "backup": path.is_backup,
              "labels": [*map(net.adjacency_sid, path.hops), path.exit_label]}
             for path in net.PATHS]
    tree = {"name": "tv", "source": net.SOURCE, "group": net.GROUP, "ingress": net.INGRESS,
            "egresses": list(net.TREE_LEAVES),
            "bits": [*map(net.bit_of, net.TREE_HOPS),
                     *(net.DECAP_BITS[leaf] for leaf in net.TREE_LEAVES)]}
    return {
        "api": "pce.sock",
        "listen": {"address": "127.0.0.1", "port": plan.pce_port},
        "topology": {"nodes": nodes, "links": links,
                     "bier": {"bitstring-length": net.BITSTRING_LENGTH, "multi-set": True}},
        "policies": [{"name": "gold", "headend": net.HEADEND, "endpoint": net.ENDPOINT,
                      "color": net.COLOR, "paths": paths}],
        "multicast": [tree] if plan.multicast else [],
    }


def router(node: str, plan: Plan) -> Settings:
    """No router's file holds a path or a tree: those come over PCEP."""
    settings: Settings = {
        "name": node,
        "router-id": net.router_id(node),
        "api": f"{node}.sock",
        "dataplane": {"workers": 1, "revert-after": "300ms"},
        "ports": [], "neighbors": [], "labels": [], "routes": [],
        "pcep": {"source": pcc_address(node),
                 "pces": [{"address": "127.0.0.1", "port": plan.pce_port}]},
    }
    hops = [hop for hop in net.HOPS if hop[0] == node]
    for hop in hops:
        add_link(settings, hop, plan)
    if node == net.INGRESS:
        for name in plan.inputs:
            add_port(settings, name, "net_pcap", f"rx_pcap={sent_file(name)}", enabled=False)
        add_default_routes(settings, via=[net.HEADEND])
    if node == net.HEADEND:
        add_default_routes(
            settings, policy={"color": net.COLOR, "endpoint": net.router_id(net.ENDPOINT)})
    if node == net.ENDPOINT:
        for path in net.PATHS:
            add_exit(settings, path)
    if plan.multicast:
        add_bier(settings, node, hops)
    return settings


def add_port(settings: Settings, name: str, driver: str, arguments: str, **more: Any) -> None:
    device = f"{driver}{len(settings['ports'])},{arguments}"
    settings["ports"].append({"name": name, "device": device, "mtu": MTU, **more})


def add_output(settings: Settings, name: str) -> None:
    node = settings["name"]
    add_port(settings, name, "net_pcap", f"tx_pcap={delivered_file(node, name)}", mac=mac(node))


def add_link(settings: Settings, hop: str, plan: Plan) -> None:
    """The port and the neighbor are both named after the far router."""
    near, far = hop[0], hop[1]
    role, link = ("server", hop) if hop in net.LINKS else ("client", hop[::-1])
    add_port(settings, far, "net_memif", f"role={role},socket={plan.link_prefix}-{link}",
             mac=mac(near, far), mtu=LINK_MTU)
    settings["neighbors"].append({"name": far, "port": far, "mac": mac(far, near)})
    settings["labels"].append({"in": net.adjacency_sid(hop), "out": "pop", "via": [far]})


def add_default_routes(settings: Settings, **target: Any) -> None:
    settings["routes"] += [{"prefix": prefix, **target} for prefix in ("0.0.0.0/0", "::/0")]


def add_exit(settings: Settings, path: net.PolicyPath) -> None:
    name = path.exit_port
    add_output(settings, name)
    settings["neighbors"].append({"name": name, "port": name, "mac": "02:00:00:00:ce:02"})
    settings["labels"].append({"in": path.exit_label, "out": "pop", "via": [name]})


def add_bier(settings: Settings, node: str, hops: list[str]) -> None:
    adjacencies: list[Settings] = [{"bit": net.bit_of(hop), "via": hop[1]} for hop in hops]
    if node in net.DECAP_BITS:
        add_output(settings, "multicast")
        adjacencies.append({"bit": net.DECAP_BITS[node], "decap": ["multicast"]})
    settings["bier"] = [{"sub-domain": 0, "bitstring-length": net.BITSTRING_LENGTH,
                         "bfr-id": net.DECAP_BITS.get(node, 0), "bift-id": 100000,
                         "multi-set-bift-id": 100300, "adjacencies": adjacencies}]
