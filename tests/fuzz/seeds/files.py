"""Configurations and topology files."""

import json
import re

import yaml

from harness import ROOT

# The first byte of an input for the config target.
ROUTER, PCE, APPLIED, CHANGE, LINK = b"r", b"p", b"a", b"c", b"l"

VALUES = ["0", "-1", "255", "65536", "1048575", "4294967295", "18446744073709551615", "1e308",
          "1e-9", "0x10", "nan", "inf", "true", "null", "10G", "10 Gbps", "50ms", "8760h",
          "0.0.0.0/0", "::/0", "255.255.255.255", "ff3e::1", "0200.0000.0a01", "\\u0000",
          "\\ud800", "\\u001b", "\ufeff", "ü"]
YAML_MARKS = ["&a ", "*a", "<<: ", "x-a: ", "- ", "? ", "!!str ", "|\n  ", ">-\n  ", "---\n", "\\e",
              "\r\n", "%YAML 1.2\n"]

RARE_ROUTER_KEYS = """
router-id: "2001:db8::1"
x-port: &port {mtu: "9_000", enabled: no, membership: {query-interval: 10s, robustness: 3}}
metrics: {listen: "127.0.0.1:9100", per-path: false}
srgb: {first: 16000, last: 23999}
ports: [{<<: *port, device: net_null0, addresses: 10.0.0.1/24}]
neighbors: [{address: 10.0.0.2, bfd: {interval: 10ms, multiplier: 3}}]
policy-defaults: [{color: 100, sbfd: {interval: 10ms}}]
joins: [{group: 232.1.1.1}]
pcep: {pces: [{address: 127.0.0.1, md5-key: secret}], bier-code-points: {setup-type: 250}}
policies:
  - {color: 1, endpoint: "2001:db8::4", request: true, bandwidth: 1G, association: {id: 7}}
  - paths: [{id: 1, labels: 16, opposite: 2}, {id: 2, labels: 17, reverse: true, opposite: 1}]
"""
AMENDED_FILE = """
topology:
  file: net.json
  demands: {unit: 1M, color: 100, protection: link}
  nodes: [{name: A, locator: "fc00:a::/48", position: [1, 2], decap-bit: [1, 300]}, {name: D}]
  links: [{a: C, b: D, addresses: [10.0.0.1, 10.0.0.2]}, {name: A-B, up: false}]
peers: [{address: 127.0.0.9}]
"""
PCE_ENTRIES = """
policies:
  - {name: a, headend: A, endpoint: D, color: 1, bandwidth: 80G, protection: link, max-hops: 4}
  - {name: b, headend: B, endpoint: E, color: 2, bidirectional: co-routed, include-nodes: C}
  - {name: c, headend: A, endpoint: D, color: 3, setup: srv6, metric: delay, exclude-any: 1}
  - {name: d, headend: A, endpoint: 192.0.2.9, color: 4, paths: [{weight: 2, labels: [16002]}]}
multicast:
  - {name: e, source: 198.51.100.9, group: 232.1.1.2, egresses: [B, E], objective: bit-sets}
  - {name: f, group: 239.1.1.1, ingress: A, bits: [1, 2]}
"""
# What is applied to the router of braid-router.yaml, by the view that shows it.
ROUTER_CHANGES = {
    "routes": "routes: [{prefix: 10.9.0.0/16, policy: {name: six}, via: [b, c]}]",
    "labels": "labels: [{in: 16004, out: pop, via: d}, {in: 99, out: 98, via: b}]",
    "neighbors": "neighbors: [{name: b, port: p2, address: 10.0.2.9, bfd: true}]",
    "policies": "policy-defaults: [{color: 100, sbfd: true, entropy-label: true}]\n"
                "policies: [{name: gold, binding-sid: 24400, paths: [{labels: 16002}]}]",
    "joins": "joins: [{source: 198.51.100.9, group: 232.1.1.9}]",
    "multicast": "bier: [{bitstring-length: 64, bift-id: 7000, multi-set-bift-id: 8000,\n"
                 "        adjacencies: [{bit: 2, via: c}, {bit: 3, decap: p1}]}]",
    "ports": "ports: [{name: ce, device: net_null9}]\nsrv6: {sids: []}\napi: api.sock",
    "sessions": "pcep: {pces: [{address: 127.0.0.1, tls: {certificate: net.json, key: net.json,\n"
                "                                        ca: net.json}}]}",
}
LINK_CHANGE = '{"up": false, "metric": 7, "capacity": "1G", "delay": "1ms", "srlgs": [1]}'

GRAPHML = """<?xml version="1.0" encoding="{}"?><!-- a comment -->
<graphml><key id="l" for="node" attr.name="label"/><key id="s" for="edge" attr.name="LinkLabel"/>
<key id="w" for="edge" attr.name="weight"><default>7</default></key>
<key id="x" attr.name="Longitude"/><key id="y" attr.name="Latitude"/>
<graph edgedefault="undirected">
<node id="0"><data key="l">Zürich &amp; Co</data><data key="x">8.5</data><data key="y">47</data>
</node><node id="1"><data key="l"><![CDATA[B]]></data></node><node id="2"/>
<edge source="0" target="1"><data key="s">OC-48c</data></edge>
<edge source="1" target="2" directed="true"><data key="w">0.5</data></edge>
</graph></graphml>"""
GML = """# a comment
graph [ directed 1
  node [ id 0 label "Z&#252;rich &uuml;" Longitude 8.5 Latitude 47 ]
  node [ id 1 label "B" Longitude -3 Latitude 40 ] node [ id 2 label "B" graphics [ x 1 y 2 ] ]
  edge [ source 0 target 1 weight 7 LinkSpeedRaw 2500000000.0 ]
  edge [ source 1 target 0 LinkSpeed "10" LinkSpeedUnits "G" delay 2 ]
  edge [ source 1 target 2 LinkLabel "2x10GE" dist 30.5 ] edge [ source 2 target 2 ]
]"""
NODE_LINK = {"nodes": [{"id": 0, "name": "A", "pos": [1.5, 2]}, {"id": "b"}, {"id": [1, 2]}],
             "links": [{"source": 0, "target": "b", "capacity": "2.5G", "latency": "2ms"},
                       {"source": "b", "target": 0, "name": "x", "bandwidth": float("nan")}]}


def encoded(words):
    return sorted({word.encode() for word in words})


def words_of_schemas(*daemons):
    """Their keys, each with its colon, and the values that they list."""
    words = set()

    def collect(node):
        if isinstance(node.get("properties"), dict):
            words.update(f"{key}: " for key in node["properties"])
        words.update(map(str, node.get("enum", [])))
        return node
    for daemon in daemons:
        json.loads((ROOT / "configs" / f"{daemon}.schema.json").read_text(), object_hook=collect)
    return [*words, *VALUES, *YAML_MARKS]


def without_comments(path):
    return re.sub(r" *#.*", "", (ROOT / path).read_text()).encode()


def configurations():
    examples = [(ROUTER, "configs/router.yaml"), (ROUTER, "tests/fuzz/braid-router.yaml"),
                (PCE, "configs/pce.yaml"), (PCE, "configs/figure1.yaml")]
    router = yaml.safe_load(without_comments("configs/router.yaml"))
    # Short files, in which most mutations fall on the one section.
    least = {"router-id": "192.0.2.1",
             "ports": [{"name": "ce", "device": "net_null0"}],
             "neighbors": [{"name": name, "mac": "02:00:00:00:00:01"} for name in "bc"]}
    sections = [{**least, key: router[key]} for key in ("routes", "labels", "policies", "bier")]
    return [
        *(kind + without_comments(path) for kind, path in examples),
        *(ROUTER + yaml.safe_dump(each, default_flow_style=None).encode() for each in sections),
        ROUTER + RARE_ROUTER_KEYS.encode(),
        ROUTER + "router-id: 192.0.2.1\r\nname: 'Zürich' # a comment\r\n".encode("utf-16"),
        PCE + AMENDED_FILE.encode("utf-8-sig"),
        APPLIED + PCE_ENTRIES.encode(),
        *(CHANGE + text.encode() for text in ROUTER_CHANGES.values()),
        LINK + LINK_CHANGE.encode(),
    ], encoded(words_of_schemas("router", "pce"))


def topologies():
    demands = [{"0": {"b": 5}}, [{"source": 0, "target": "b", "value": 1.5}]]
    return [
        *(GRAPHML.format(code).encode(code) for code in ("utf-8", "utf-16", "iso-8859-1")),
        GML.encode(),
        json.dumps(NODE_LINK).encode(),
        *(json.dumps({**NODE_LINK, "nodes": NODE_LINK["nodes"][:2], "graph": {"demands": each}})
          .encode() for each in demands),
    ], encoded([*VALUES, *"metric cost capacity bandwidth delay latency distance length edges "
                "multigraph hyperedge LinkType STM-4 DS3 E1 Mbit/s n/a Infinity &#x1b; &#0; "
                "<!DOCTYPE <!ENTITY".split()])
