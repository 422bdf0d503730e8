"""`braidctl lab generate`, and real routers that carry packets as the PCE has computed."""

import json
import stat

import networkx
import pytest

from generated_lab import FLOWS, Network, read
from harness import ROOT, pcap, run, shared_data, wait_for
from harness.packets import ip, ip_frame

SOURCE, GROUP = "198.51.100.9", "232.1.1.1"
TREE = {"name": "tv", "source": SOURCE, "group": GROUP}


def generate(config, folder, *options):
    file = folder.with_name(folder.name + ".json")
    file.write_text(json.dumps(config, ensure_ascii=False))
    return run("braidctl", "lab", "generate", file, folder, *options)


def shares_of(paths):
    weights = {path["id"]: path["weight"] for path in paths if not path["backup"]}
    return {number: weight / sum(weights.values()) for number, weight in weights.items()}


def figure_1():
    config = read(ROOT / "configs/figure1.yaml")
    config["policies"].append({"name": "pair", "headend": "H", "endpoint": "E",
                               "bidirectional": "co-routed"})
    return config


def figure_1_on_srv6():
    config = figure_1()
    for policy in config["policies"]:
        policy["setup"] = "srv6"
    return config


def abilene():
    return {
        "topology": {"file": str(shared_data("topologies") / "Abilene.graphml"),
                     "bier": {"bitstring-length": 64}},
        "policies": [{"name": "gold", "headend": "Houston", "endpoint": "Kansas City",
                      "color": 100, "bandwidth": "14G", "protection": "link"},
                     {"name": "pair", "headend": "Seattle", "endpoint": "Washington DC",
                      "color": 200, "bidirectional": "co-routed"}],
        "multicast": [{**TREE, "ingress": "Chicago",
                       "egresses": ["Seattle", "Houston", "New York", "Chicago"]}]}


@pytest.mark.parametrize("make", [figure_1, figure_1_on_srv6, abilene])
def test_packets_go_where_the_pce_has_computed(lab, make):
    config = make()
    network = Network(lab, config)
    gold, pair = config["policies"]
    headend, tree = gold["headend"], config["multicast"][0]
    for port in ("ce-in", "failed", "recomputed"):
        network.load(headend, port, network.flows_into(headend, "gold"))
    for end in ("headend", "endpoint"):
        network.load(pair[end], "ce-in", network.flows_into(pair[end], "pair"))
    network.load(tree["ingress"], "ce-in", [ip_frame(ip(GROUP, source=SOURCE))] * FLOWS)
    network.start()

    paths = network.installed(headend, "gold")
    shares = shares_of(paths)
    assert len(shares) == 2
    network.check_shares(headend, "ce-in", "gold", paths, shares)

    for end, reverse in (("headend", False), ("endpoint", True)):
        half = network.installed(pair[end], "pair", reverse)
        network.check_shares(pair[end], "ce-in", "pair", half, shares_of(half))

    ingress = network.routers[tree["ingress"]]
    wait_for(lambda: (ingress.named("multicast", "tv") or {}).get("up"), "the tree")
    planned = network.planned("tv")
    ports = [(hop[0], link) for hop, link in zip(planned["links"], planned["link-names"])]
    assert network.play(tree["ingress"], "ce-in", tree["egresses"]) == dict.fromkeys(
        ports + [(egress, "ce") for egress in tree["egresses"]], FLOWS)

    broken = next(path for path in paths if not path["backup"])
    link = broken["links"][0]
    [backup] = broken["backups"]
    shares[backup] = shares.get(backup, 0) + shares.pop(broken["id"])
    with network.pce.paused():  # or its new paths would come first
        network.routers[headend].set_port(link, False)
        network.check_shares(headend, "failed", "gold", paths, shares)

    assert network.pce.braidctl("link", link, "down").returncode == 0
    paths = network.installed(headend, "gold", avoiding=link)
    network.check_shares(headend, "recomputed", "gold", paths, shares_of(paths))
    assert len(pcap.read(network.folder / network.rows[gold["endpoint"]]["output"])) == 3 * FLOWS


@pytest.mark.parametrize("sided", ["single", "double"])
def test_pairs_of_setup_type_0_run_both_ways(lab, tmp_path, sided):
    config = {
        "topology": {"nodes": [{"name": name} for name in "ABC"],
                     "links": [{"a": "A", "b": "B"}, {"a": "B", "b": "C"}]},
        "policies": [{"name": "pair", "headend": "A", "endpoint": "C", "color": 7,
                      "setup": "rsvp-te", "bidirectional": "co-routed", "sided": sided}]}
    assert generate(config, tmp_path / "warned").stderr.count("`rsvp: false`") == 2
    for node in config["topology"]["nodes"]:
        node["rsvp"] = False
    network = Network(lab, config)
    for node in "AC":
        network.load(node, "ce-in", network.flows_into(node, "pair"))
    network.start()
    for near, far in ("AC", "CA"):
        router = network.routers[near]
        wait_for(lambda: all(route["up"] for route in router.show("routes")), "the pair")
        assert network.play(near, "ce-in", far).total() == 3 * FLOWS


def test_label_tables_follow_every_shortest_path(tmp_path):
    graph = networkx.MultiGraph(networkx.gnm_random_graph(14, 26, seed=4))
    graph.add_edges_from(list(graph.edges())[:3])
    links = [{"name": f"l{n}", "a": f"n{a}", "b": f"n{b}", "metric": 1 + (a + b) % 3, "up": n != 5}
             for n, (a, b) in enumerate(graph.edges())]
    config = {"topology": {"nodes": [{"name": f"n{n}"} for n in range(15)], "links": links}}
    assert generate(config, tmp_path / "lab").returncode == 0
    weighted = networkx.MultiGraph([(link["a"], link["b"], link["name"], link) for link in links])
    far = dict(networkx.all_pairs_dijkstra_path_length(weighted, weight="metric"))
    for node in weighted:
        table = {row["in"]: set(row["via"]) for row in
                 read(tmp_path / f"lab/{node}.yaml")["labels"] if row["out"] != "pop"}
        assert table == {
            16001 + int(target[1:]): {
                link["name"] for _, neighbor, link in weighted.edges(node, data=True)
                if link["metric"] + far[neighbor][target] == distance}
            for target, distance in far[node].items() if target != node}


def check_all(folder, every=1):
    files = sorted(folder.glob("*.yaml"))
    for file in files[::every]:
        result = run("braid-router", "--config", file, "--check")
        assert result.returncode == 0, result.stderr
    return files


@pytest.mark.parametrize("name, count, keys", [
    ("Geant2012.gml", 40, {"bier": {"bitstring-length": 64, "multi-set": True}}),
    ("geant.json", 22, {"demands": {"bidirectional": "independent"}}),
    ("Kdl.graphml", 754, {"bier": {"bitstring-length": 256}})])
def test_routers_take_the_labs_of_real_topologies(tmp_path, name, count, keys):
    topology = {"file": str(shared_data("topologies") / name), **keys}
    assert generate({"topology": topology}, tmp_path / "lab").returncode == 0
    assert len(check_all(tmp_path / "lab", every=count // 8)) == count


def test_assigned_locators_avoid_the_nodes_own_prefixes(tmp_path):
    config = {"topology": {"nodes": [{"name": "A", "prefixes": "fc00:0:1::/48"},
                                     {"name": "B", "prefixes": "fc00:0:2::/48"}],
                           "links": [{"a": "A", "b": "B"}]},
              "policies": [{"headend": "A", "endpoint": "B", "color": 1}]}
    assert generate(config, tmp_path / "lab").returncode == 0
    assert len(check_all(tmp_path / "lab")) == 2


def test_awkward_names_and_numbers(tmp_path):
    names = ["../up", "a b", "a_b", "a,b=\"c\"", "null", "東" * 80]
    config = {
        "pcep": {"bier-code-points": {"setup-type": 9}},
        "topology": {
            "nodes": [{"name": name, "prefixes": "10.0.0.0/8", "md5-key": "k"} for name in names],
            "links": [{"name": name, "a": "null", "b": "a b", "sids": [100000, 100001]}
                      for name in ("ce", "ce-in")]},
        "policies": [{"headend": "null", "endpoint": "a b", "color": color} for color in (1, 1, 2)]}
    folder = tmp_path / ("long" * 40)
    assert generate(config, folder).returncode == 0
    files = check_all(folder)
    assert sorted(read(file)["name"] for file in files) == sorted(names)
    assert read(folder / "a_b.yaml")["name"] == "a_b"
    assert {stat.S_IMODE(file.stat().st_mode) for file in files} == {0o600}
    headend = read(folder / "null.yaml")
    assert [route["policy"]["color"] for route in headend["routes"] if "policy" in route] == [1, 2]
    assert headend["pcep"]["bier-code-points"]["setup-type"] == 9


def nodes_only(*names):
    return {"topology": {"nodes": [{"name": name} for name in names]}}


def test_it_replaces_its_own_files_and_no_others(tmp_path):
    folder = tmp_path / "lab"
    assert generate(nodes_only("A", "B"), folder).returncode == 0
    for name in ("C.yaml", "captures/A.in.pcap"):
        (folder / name).write_text("mine")
    result = generate(nodes_only("D", "C"), folder)
    assert result.returncode == 2 and "C.yaml" in result.stderr
    assert generate(nodes_only("A"), folder).returncode == 0
    assert sorted(file.name for file in folder.glob("*.yaml")) == ["A.yaml", "C.yaml"]
    assert {(folder / name).read_text() for name in ("C.yaml", "captures/A.in.pcap")} == {"mine"}


@pytest.mark.parametrize("config, cause", [
    ({"topology": {"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"a": "A", "b": "B"}] * 31}},
     "31 links; the limit is 30"),
    ({**nodes_only("A"), "listen": {"address": "::1"}}, "cannot reach"),
    ({"api": "pce.sock"}, "no topology"),
    ({"topolgy": 1}, ":1: topolgy: unknown key")])
def test_a_lab_that_cannot_be_leaves_nothing(tmp_path, config, cause):
    result = generate(config, tmp_path / "lab")
    assert result.returncode == 2 and cause in result.stderr
    assert not (tmp_path / "lab").exists()
