"""Topology files: what is read from them, what is assumed, and how bad ones are refused."""

import json
import re

import networkx
import pytest

from harness import free_port, run, shared_data

GRAPHML = """<?xml version="1.0" encoding="{encoding}"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="l" for="node" attr.name="label"/><key id="s" for="edge" attr.name="LinkLabel"/>
  <key id="w" for="edge" attr.name="weight"><default>7</default></key>
  <graph edgedefault="undirected">
    <node id="0"><data key="l">Zürich &amp; Co</data></node>
    <node id="1"><data key="l">B</data></node><node id="2"><data key="l">B</data></node>
    <node id="3"/>
    <edge source="0" target="1"><data key="s">OC-48c</data></edge>
    <edge source="0" target="1"><data key="w">3</data></edge>
    <edge source="1" target="2"/><edge source="2" target="2"/>
  </graph>
</graphml>
"""
GML = """# a comment
graph [
  node [ id 0 label "Z&#252;rich & Co" ] node [ id 1 label "B" ] node [ id 2 label "B" ]
  node [ id 3 ]
  edge [ source 0 target 1 weight 7 LinkSpeedRaw 2500000000.0 ]
  edge [ source 0 target 1 weight 3 ]
  edge [ source 1 target 2 weight 7 ] edge [ source 2 target 2 ]
]
"""
NODES = [{"id": 0, "name": "Zürich & Co"}, {"id": 1, "name": "B"}, {"id": 2, "name": "B"},
         {"id": 3}]
EDGES = [{"source": 0, "target": 1, "weight": 7, "capacity": "2.5G"},
         {"source": 0, "target": 1, "weight": 3.0, "capacity": float("nan")},
         {"source": 1, "target": 2, "weight": 7}, {"source": 2, "target": 2}]
BACK = [{**edge, "source": edge["target"], "target": edge["source"]} for edge in EDGES[:2]]
SPELLINGS = {
    "graphml": GRAPHML.format(encoding="utf-8").encode(),
    "graphml-utf-16-crlf": GRAPHML.format(encoding="UTF-16").replace("\n", "\r\n").encode("utf-16"),
    "graphml-latin-1": GRAPHML.format(encoding="ISO-8859-1").encode("latin-1"),
    "gml": GML.encode("utf-8-sig"),
    "gml-named-entity": GML.replace("&#252;", "&uuml;").encode(),
    "gml-latin-1": GML.replace("&#252;", "ü").encode("latin-1"),
    "json": json.dumps({"nodes": NODES, "links": EDGES}).encode(),
    "json-directed": json.dumps({"directed": True, "nodes": NODES, "edges": EDGES + BACK}).encode(),
}


@pytest.fixture
def load(lab):
    def topology_of(content, **keys):
        pce = lab.pce({"listen": {"port": free_port()}, "topology": {"file": "net", **keys}})
        (pce.folder / "net").write_bytes(content)
        return pce.start().show("topology")
    return topology_of


def node_link(edges, **graph):
    names = sorted({edge[end] for edge in edges for end in ("source", "target")})
    return json.dumps({"graph": graph, "nodes": [{"id": name} for name in names],
                       "links": edges}).encode()


def plan(folder, content, topology=None, **keys):
    (folder / "net").write_bytes(content)
    (folder / "pce.yaml").write_text(
        json.dumps({"topology": {"file": "net", **(topology or {})}, **keys}))
    return run("braid-pce", "--config", "pce.yaml", "--plan", cwd=folder)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_untidy_network_is_the_same_in_every_format(load, spelling):
    topology = load(SPELLINGS[spelling], **{"default-capacity": "1G"})
    assert [node["name"] for node in topology["nodes"]] == ["Zürich & Co", "B", "B-2", "3"]
    assert [(link["name"], link["metric"], link["capacity"]) for link in topology["links"]] == [
        ("Zürich & Co-B", 7, 2.5e9), ("Zürich & Co-B-2", 3, 1e9), ("B-B-2", 7, 1e9)]
    for said in ("1 node without a label", "1 node with a repeated name", "1 parallel link",
                 "1 link from a node to itself", "2 links without a capacity", "2 islands"):
        assert any(line.startswith(said) for line in topology["assumptions"]), said


def test_speeds_in_labels(load):
    labels = {"10 Gbps": 10e9, "OC-192c": 10e9, "STM-4": 622e6, "2x10GE": 20e9, "DS3": 45e6,
              "2,5 Gbit/s": 2.5e9, "1,000 Mb/s": 1e9, "GigE": 1e9, "34-155 Mbps": 155e6,
              "Lit Fibre": None, "120 km": None, "Planned for 2012": None}
    links = load(node_link([{"source": "a", "target": "b", "label": text} for text in labels]))
    assert dict(zip(labels, (link["capacity"] for link in links["links"]))) == labels


def test_units_are_spelled_as_in_the_configuration(load):
    spellings = [("10 G", "2MS"), ("10Gbps", "2000 µs"), ("1e10 bps", "2000μs"), ("1e10", "2")]
    links = load(node_link([{"source": "a", "target": "b", "capacity": rate, "delay": delay}
                            for rate, delay in spellings]))["links"]
    assert {(link["capacity"], link["delay-us"]) for link in links} == {(1e10, 2000)}


@pytest.mark.parametrize("content", [
    b"""graph [ node [ id 1 capacity 10 capacity 20 ] node [ id 2 ]
        edge [ source 1 target 2 metric 5 cost 1 cost 2 ] ]""",
    b"""{"//": "a", "//": "b", "nodes": [{"id": 1, "id": 1}, {"id": 2}],
        "links": [{"source": 1, "target": 2}]}"""], ids=["gml", "json"])
def test_repeated_keys_that_change_nothing_are_no_fault(load, content):
    assert len(load(content)["links"]) == 1


def test_delays_and_fractional_metrics(load):
    nodes = [{"id": "a", "pos": [0, 0]}, {"id": "b", "pos": [1, 0]}, {"id": "c"}]
    edges = [{"source": "a", "target": "b", "weight": 0.6, "capacity": 40},
             {"source": "a", "target": "b", "dist": 300}, {"source": "b", "target": "c"},
             {"source": "a", "target": "b", "delay": 2}]
    links = load(json.dumps({"nodes": nodes, "links": edges}).encode(),
                 **{"capacity-unit": "1G"})["links"]
    assert [link["delay-us"] for link in links] == [556, 1500, 1500, 2000]  # a degree is 111.2 km
    assert [link["metric"] for link in links] == [600, 1000, 1000, 1000]
    assert links[0]["capacity"] == 40e9


def test_nodes_and_links_beside_the_file_amend_it(load):
    topology = load(GML.encode(), bier={"sub-domain": 4}, nodes=[
        {"name": "2", "sid": 16001, "router-id": "198.18.0.1", "msd": 3}, {"name": "new"},
        {"name": "B", "pcc": "127.18.0.1"},
    ], links=[{"a": "B-2", "b": "B", "sids": [24001, 30]}, {"name": "Zürich & Co-B-2", "up": False},
              {"a": "new", "b": "3"}])
    assert [(node["sid"], node["router-id"], node["lab-pcc"], node["msd"])
            for node in topology["nodes"][:3]] == [
        (16002, "198.18.0.2", "127.18.0.2", None), (16003, "198.18.0.3", None, None),
        (16001, "198.18.0.1", "127.18.0.3", 3)]
    assert [(link["sids"], link["up"]) for link in topology["links"]] == [
        ([24002, 24003], True), ([24004, 24005], False), ([30, 24001], True),
        ([24006, 24007], True)]
    assert topology["bier"]["sub-domain"] == 4


@pytest.mark.parametrize("keys, cause", [
    ({"nodes": [{"name": "Zurich & Co"}]}, 'no link joins it; did you mean "Zürich & Co"'),
    ({"nodes": [{"name": "Zu\u0308rich & Co"}]}, "accents as separate characters"),
    ({"links": [{"a": "0", "b": "B", "metric": 2}]}, "give a `name`"),
    ({"links": [{"name": "B-B-2", "a": "0", "b": "B"}]}, "joins other nodes"),
    ({"demands": True}, "has none")])
def test_an_amendment_that_misses(tmp_path, keys, cause):
    result = plan(tmp_path, GML.encode(), keys)
    assert result.returncode == 2 and cause in result.stderr


def test_assigned_sids_stay_apart_in_a_large_network(load):
    topology = load(node_link([{"source": n, "target": n + 1} for n in range(8100)]))
    sids = [node["sid"] for node in topology["nodes"]]
    sids += [sid for link in topology["links"] for sid in link["sids"]]
    assert sids == list(range(16001, 16001 + 8101 + 2 * 8100))


def test_assigned_sids_avoid_binding_sids(tmp_path):
    policy = {"headend": "a", "endpoint": "b", "binding-sid": 16002}
    result = plan(tmp_path, node_link([{"source": "a", "target": "b"}]), policies=[policy])
    assert json.loads(result.stdout)["policies"][0]["paths"][0]["labels"] == [16003]


def test_demands_become_policies_only_when_asked(tmp_path):
    ring = node_link([{"source": a, "target": b} for a, b in ("ab", "bc", "ca")],
                     demands={"b": {"a": 2.5, "b": 1, "c": 0}, "a": {"c": 4}})
    unasked = json.loads(plan(tmp_path, ring).stdout)
    assert not unasked["policies"] and "2 demands in the file" in " ".join(unasked["assumptions"])
    result = plan(tmp_path, ring, {"demands": {"unit": "1G", "color": 7, "protection": "link"}},
                  policies=[{"name": "own", "headend": "a", "endpoint": "b"}])
    assert [(row["name"], row["bandwidth"], row["color"], len(row["paths"]))
            for row in json.loads(result.stdout)["policies"]] == [
        ("b-to-a", 2.5e9, 7, 2), ("a-to-c", 4e9, 7, 2), ("own", 0, None, 1)]


@pytest.mark.parametrize("name", ["Abilene.graphml", "Geant2012.graphml", "Geant2012.gml",
                                  "Kdl.graphml", "geant.json", "germany50.json"])
def test_real_files_are_read_as_networkx_reads_them(load, name):
    file = shared_data("topologies") / name
    if file.suffix == ".json":
        data = json.loads(file.read_text())
        graph = networkx.node_link_graph({**data, "links": data["edges"]})
    else:
        graph = (networkx.read_gml(file, label="id") if file.suffix == ".gml"
                 else networkx.read_graphml(file))
    topology = load(file.read_bytes())
    ids = {node["name"]: node["file-id"] for node in topology["nodes"]}
    assert list(ids.values()) == [str(node) for node in graph]
    assert sorted(sorted((ids[link["a"]], ids[link["b"]])) for link in topology["links"]) == sorted(
        sorted((str(a), str(b))) for a, b in graph.edges())
    speeds = [10e9 if edge.get("LinkType") == "OC-192" else edge.get("LinkSpeedRaw", 0)
              for _, _, edge in graph.edges(data=True)]
    assert sorted(link["capacity"] or 0 for link in topology["links"]) == sorted(speeds)


UTF8_GRAPHML = SPELLINGS["graphml"]
BOMB = b'<?xml version="1.0"?>\n<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>\n<graphml/>'


@pytest.mark.parametrize("content, line, cause", [
    (b" \n", 1, "empty"),
    (b"\x1f\x8b\x08\x00\x00", 1, "unpack it"),
    (b"graph [\n\x01]", 2, "not text"),
    (b'{"elements": {"nodes": [{"data": {"id": "a"}}]}}', 1, "Cytoscape"),
    (b'{"nodes": [{"id": 1}],\n"nodes": [{"id": 2}]}', 2, "repeated key"),
    (GML.replace("weight 3", "weight 3\n weight 4").encode(), 7, "the duplicate of line 6"),
    (b"a,b\n1,2\n", 1, "neither GraphML"),
    (b"<html/>", 1, "not GraphML"),
    (UTF8_GRAPHML[:-30], 11, "ends too early"),
    (UTF8_GRAPHML.replace(b'target="2"/><', b'target="9"/><'), 11, 'target: unknown node "9"'),
    (UTF8_GRAPHML.replace(b'"3"/>', b'"1"/>'), 8, "already used on line 7"),
    (UTF8_GRAPHML.replace(b">3<", b">-3<"), 10, "weight"),
    (UTF8_GRAPHML.replace("ü".encode(), b"\xfc"), 6, "UTF-8"),
    (UTF8_GRAPHML.replace("ü".encode(), b"&#xd800;"), 6, "Unicode"),
    (BOMB, 2, "entities"),
    (b'<graphml><key id="k" for="node" attr.name="note"><default>' + b"x" * 2**20
     + b"</default></key><graph>" + b'<node id="1"/>' * 20000 + b"</graph></graphml>", 1, "expand"),
    (json.dumps({"nodes": [], "demands": {"x" * 2**20: dict.fromkeys(range(20000), 1)}}).encode(),
     1, "expand"),
    (b"<graphml>" + b"<a>" * 99999 + b"</a>" * 99999 + b"</graphml>", 1, "nested deeper"),
    (GML.encode()[:-2], 8, 'ends inside the "graph" of line 2'),
    (GML.replace("weight 3", "weight heavy").encode(), 6, "not a number"),
    (GML.replace("weight 3", "weight 1e10").encode(), 6, "out of range"),
    (b'graph [\n label "open ]', 2, "never closed"),
    (b"graph [ " * 99999, 1, "nested deeper"),
    (b"graph [ ]", 1, "no nodes"),
    (b'{"nodes": [\n{"id": 1},\n', 2, "not valid JSON"),
    (b'{"nodes": [{"id": 1}], "links": [\n{"source": 1}]}', 2, "target: required"),
    (b'{"nodes": [{"id": 1}],\n"graph": {"demands": {"1": {"5": 1}}}}', 2, 'unknown node "5"'),
    (b"[" * 99999, 1, "nested deeper"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_file_is_named_with_line_and_cause(tmp_path, content, line, cause):
    result = plan(tmp_path, content)
    assert result.returncode == 2
    assert re.fullmatch(rf"net:{line}: .*{re.escape(cause)}.*\n", result.stderr)
