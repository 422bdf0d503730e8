"""BIER-TE trees in `braid-pce --plan`, against a flooding simulator and exhaustive search."""

import itertools
import json
import random
from collections import Counter
from statistics import mean

import networkx
import pytest

from harness import free_port, shared_data
from path_plans import planned_rows
from tree_oracles import Domain, steiner_cost

OBJECTIVES = ["cost", "bit-sets", "bit-distance", "shortest-paths"]


def entries(trees):
    return [{"name": f"t{number}", "group": f"232.1.{number // 250}.{number % 250 + 1}", **tree}
            for number, tree in enumerate(trees)]


@pytest.fixture
def plan(tmp_path):
    """Gives the plan's row for each tree."""
    def compute(topology, trees):
        file = tmp_path / "plan.yaml"
        file.write_text(json.dumps({"topology": topology, "multicast": entries(trees)}))
        return planned_rows(file, "multicast", len(trees))
    return compute


@pytest.fixture
def assigned(lab):
    """Gives a topology with the bits that another run of the PCE assigns."""
    numbers = itertools.count()

    def show(topology, trees=()):
        config = {"listen": {"port": free_port()}, "topology": topology,
                  "multicast": entries(trees)}
        return lab.pce(config, f"pce{next(numbers)}").start().show("topology")
    return show


def check(domain, tree, row):
    """The row's bits must serve the tree, over the row's links. Returns their flood."""
    assert "error" not in row, (tree, row)
    flood = domain.flood(tree["ingress"], row["bits"])
    assert domain.serves(tree, flood), (tree, row)
    crossed = set(flood.arcs)
    assert sorted((name, *ends) for name, ends in zip(row["link-names"], row["links"])) == sorted(
        (arc.link, arc.tail, arc.head) for arc in crossed)
    assert row["cost"] == sum(arc.metric for arc in crossed)
    assert row["bits"] == sorted(set(row["bits"]))
    return flood


def make_topology(links, decap, length=64, multi_set=False):
    """From links as (a, b, metric, bits), and each node's decap bit."""
    return {"nodes": [{"name": name, "decap-bit": bit} for name, bit in decap.items()],
            "links": [{"name": f"l{number}", "a": a, "b": b, "metric": metric, "bits": bits}
                      for number, (a, b, metric, bits) in enumerate(links)],
            "bier": {"bitstring-length": length, "multi-set": multi_set}}


def random_topology(rng, node_count, link_count, max_metric=20):
    """Connected, with a bit of its own for everything, all in one set."""
    names = [f"n{number}" for number in range(node_count)]
    pairs = [(name, rng.choice(names[:number])) for number, name in enumerate(names) if number]
    pairs += [rng.sample(names, 2) for _ in range(link_count - len(pairs))]
    bits = itertools.count(1)
    return make_topology([(a, b, rng.randint(1, max_metric), [next(bits), next(bits)])
                          for a, b in pairs], dict(zip(names, bits)), length=1024)


def node_names(topology):
    return [node["name"] for node in topology["nodes"]]


def random_tree(rng, names, egress_count):
    return {"ingress": rng.choice(names), "egresses": rng.sample(names, egress_count)}


def without_bits(topology, **bier):
    return {"nodes": [{"name": name} for name in node_names(topology)],
            "links": [{key: link[key] for key in link if key != "bits"}
                      for link in topology["links"]],
            "bier": bier}


def prime(number):
    """The draft's i', for bitstrings of 64."""
    return (6 + (number - 1) // 8) * 64 + (number - 1) % 8 + 1


def figure_1(multi_set):
    """Of draft-chen-pce-bier-te-path-06. It gives B, C and G no decap bit."""
    pairs = ["AB", "BG", "BC", "BE", "EF", "CH", "CD", "CF", "GH", "GD"]
    links = [(a, b, 1, [prime(2 * number), prime(2 * number - 1)])
             for number, (a, b) in enumerate(pairs, 1)]
    topology = make_topology(links, dict(zip("DFEHA", range(1, 6))), multi_set=multi_set)
    topology["nodes"] += [{"name": name} for name in "BCG"]
    return topology


def test_figure_1_with_the_drafts_bits(plan):
    demand = {"ingress": "A", "egresses": ["H", "D", "F"]}
    cost, sets, distance, shortest, detour = plan(figure_1(multi_set=True), [
        *({**demand, "objective": objective} for objective in OBJECTIVES),
        {"ingress": "A", "egresses": ["H", "F"], "exclude-links": ["l3", "l5"]}])
    for row in cost, sets, shortest:
        assert row["bits"] == [1, 2, 4, *map(prime, [2, 6, 12, 14, 16])]
        assert sorted(map("".join, row["links"])) == ["AB", "BC", "CD", "CF", "CH"]
        assert row["cost"] == 5
    # The way through E does without the highest bit, 16'.
    assert distance["bits"] == [1, 2, 4, *map(prime, [2, 6, 8, 10, 12, 14])]
    # The path of the draft's section 2.3.
    assert detour["bits"] == [2, 4, *map(prime, [2, 4, 6, 16, 18])]


def test_figure_1_has_no_standard_tree(plan):
    [row] = plan(figure_1(multi_set=False), [{"ingress": "A", "egresses": ["H"]}])
    assert "multi-set" in row["error"] and '"H"' in row["error"]
    assert row["links"] == []


def scatter_bits(rng, topology, kind):
    """Gives a small topology one of the kinds of bits that operators may choose."""
    pools = [rng.sample(range(64 * si + 1, 64 * si + 65), 64) for si in range(5)]
    draw = {
        "one set": lambda: pools[0].pop(),
        "multi-set": lambda: rng.choice(pools).pop(),
        "multi-set, several each": lambda: [pool.pop() for pool in rng.sample(pools, 2)],
        "standard sets": lambda: [pool.pop() for pool in rng.sample(pools[:3], rng.randint(1, 3))],
        "shared": lambda: rng.randint(1, 24),
    }[kind]
    for node in topology["nodes"]:
        node["decap-bit"] = draw()
    for link in topology["links"]:
        link["bits"] = [draw(), draw()]
    topology["bier"] = {"bitstring-length": 64, "multi-set": kind.startswith("multi-set")}


def compare_with_search(plan, topology, demands, objectives):
    """Returns how many of the demands have a tree."""
    domain = Domain(topology)
    rows = iter(plan(topology, [{**demand, "objective": objective}
                                for demand in demands for objective in objectives]))
    placed = 0
    for demand in demands:
        trees = domain.all_trees(demand)
        placed += bool(trees)
        for objective, row in zip(objectives, rows):
            if not trees:
                assert any(f'"{egress}"' in row["error"] for egress in demand["egresses"])
                continue
            rank = domain.rank(objective, row.get("bits"), check(domain, demand, row))
            assert rank == min(domain.rank(objective, *tree) for tree in trees), (demand, row)
    return placed


@pytest.mark.parametrize(
    "kind", ["one set", "multi-set", "multi-set, several each", "standard sets", "shared"])
def test_small_trees_are_the_best_for_each_objective(plan, kind):
    rng = random.Random(kind)
    size = (5, 6) if "several" in kind else (7, 11)
    # Shared bits may forbid the shortest paths.
    objectives = OBJECTIVES[:3] if kind == "shared" else OBJECTIVES
    placed = 0
    for _ in range(12):
        topology = random_topology(rng, *size, max_metric=rng.choice([2, 20]))
        scatter_bits(rng, topology, kind)
        demands = [random_tree(rng, node_names(topology), count) for count in (1, 2, 3, 3)]
        placed += compare_with_search(plan, topology, demands, objectives)
    assert placed >= 15


@pytest.mark.parametrize("kind", ["multi-set", "standard sets"])
def test_small_trees_are_the_best_within_constraints(plan, kind):
    rng = random.Random(kind)
    placed = 0
    for _ in range(15):
        topology = random_topology(rng, 7, 12)
        scatter_bits(rng, topology, kind)
        for link in topology["links"]:
            link.update(delay=f"{rng.randint(1, 9)}us", up=rng.random() > 0.1)
        demands = [{**random_tree(rng, node_names(topology), 3), **constraints} for constraints in (
            {"max-hops": 2}, {"max-delay": "12us"}, {"max-hops": 3, "max-delay": "14us"},
            {"exclude-links": ["l0", "l7"]})]
        placed += compare_with_search(plan, topology, demands, OBJECTIVES[:3])
    assert 15 <= placed < 60


def test_each_set_takes_its_own_bandwidth(plan):
    rng = random.Random(1)
    placed = 0
    for _ in range(30):
        topology = random_topology(rng, 6, 9)
        scatter_bits(rng, topology, "standard sets")
        for link in topology["links"]:
            link["capacity"] = rng.choice([500, 1000, 1500, 1500, 2000])
        demand = {**random_tree(rng, node_names(topology), 3), "bandwidth": 1000}
        placed += compare_with_search(plan, topology, [demand], [rng.choice(OBJECTIVES[:3])])
    assert 10 <= placed < 30


def test_trees_reserve_bandwidth_in_their_own_direction(plan):
    topology = make_topology([("A", "B", 1, [1, 2]), ("A", "B", 5, [3, 4])], {"A": 5, "B": 6})
    for link in topology["links"]:
        link["capacity"] = "10G"
    there = {"ingress": "A", "egresses": ["B"], "bandwidth": "6G"}
    back = {"ingress": "B", "egresses": ["A"], "bandwidth": "6G"}
    *placed, refused = plan(topology, [there, back, there, there])
    assert [row["bits"] for row in placed] == [[1, 6], [2, 5], [3, 6]]
    assert "bandwidth" in refused["error"] and '"B"' in refused["error"]


def test_a_hubs_shared_bit_reaches_every_spoke(plan):
    """RFC 9262 sections 5.1.3 and 5.1.5."""
    spokes = [("H", name, 1, [1, back]) for back, name in enumerate("XYZ", 2)]
    topology = make_topology(spokes, {"H": 5, "X": 6, "Y": 7, "Z": 7})
    one, both, half = plan(topology, [{"ingress": "H", "egresses": list(egresses)}
                                      for egresses in ("X", "YZ", "Y")])
    assert (one["bits"], one["cost"], len(one["links"])) == ([1, 6], 3, 3)
    assert both["bits"] == [1, 7]
    assert '"Z" deliver' in half["error"]


def test_given_bits_are_followed(plan):
    [row] = plan(figure_1(multi_set=True),
                 [{"ingress": "A", "bits": [*map(prime, [18, 2, 4, 6, 16, 19]), 2, 4]}])
    assert sorted(map("".join, row["links"])) == ["AB", "BC", "BG", "CF", "GH"]


@pytest.mark.parametrize("change, demand, cause", [
    ({}, {"egresses": ["B", "C"]}, "not connected"),
    ({"up": False}, {}, "is up"),
    ({"srlgs": [7]}, {"exclude-srlgs": [7]}, "exclusions"),
    ({}, {"exclude-any": [3], "include-all": [4]}, "affinities"),
    ({"capacity": "1G"}, {"bandwidth": "2G"}, "bandwidth"),
    ({}, {"max-metric": 4}, "at most 4"),
])
def test_an_error_names_the_egress_and_the_cause(plan, change, demand, cause):
    topology = make_topology([("A", "B", 5, [1, 2])], {"A": 3, "B": 4, "C": 5})
    topology["links"][0].update(change)
    tree = {"ingress": "A", "egresses": ["A", "B"], **demand}
    [row] = plan(topology, [tree])
    assert cause in row["error"] and f'egress "{tree["egresses"][-1]}"' in row["error"]


def test_the_heuristic_is_near_the_optimum(plan):
    """With more egresses than the exact method takes. Run with -s for the figures."""
    rng = random.Random(2)
    gaps = []
    for number in range(60):
        node_count = rng.randint(26, 40)
        topology = random_topology(rng, node_count, node_count * (3 + number % 3) // 2,
                                   max_metric=(1, 10, 1000, 1000)[number % 4])
        # The best connected nodes are those that a tree gains most from choosing well.
        degrees = Counter(link[end] for link in topology["links"] for end in "ab")
        terminals = [name for name, _ in degrees.most_common()[9:]]
        tree = {"ingress": terminals[0], "egresses": terminals[1:]}
        [row] = plan(topology, [tree])
        gaps.append(check(Domain(topology), tree, row).cost / steiner_cost(topology, terminals) - 1)
    print(f"mean gap {mean(gaps):.2%}, worst {max(gaps):.2%}, {gaps.count(0)} of 60 optimal")
    assert min(gaps) >= 0 and mean(gaps) <= 0.03


def test_large_trees_keep_to_their_bounds(plan):
    rng = random.Random(3)
    topology = random_topology(rng, 150, 300)
    graph = networkx.MultiGraph()
    for link in topology["links"]:
        link["delay"] = f"{(delay := rng.randint(1, 50))}us"
        graph.add_edge(link["a"], link["b"], delay=delay, metric=link["metric"])
    domain = Domain(topology)
    for _ in range(5):
        tree = random_tree(rng, node_names(topology), 40)
        delay, metric = (networkx.shortest_path_length(graph, tree["ingress"], weight=weight)
                         for weight in ("delay", "metric"))
        least = max(delay[egress] for egress in tree["egresses"])
        tight, too_tight = ({**tree, "max-delay": f"{most}us"} for most in (least, least - 1))
        rows = plan(topology, [tight, too_tight, {**tree, "objective": "shortest-paths"}])
        check(domain, tight, rows[0])
        assert "bounds" in rows[1]["error"]
        for node, way in check(domain, tree, rows[2]).deliveries:
            assert sum(arc.metric for arc in way) == metric[node]


@pytest.mark.parametrize("bier, length", [
    ({}, 4096),
    ({"bitstring-length": 4096}, 4096),
    ({"bitstring-length": 256}, 256),
    ({"bitstring-length": 256, "multi-set": True}, 256),
    ({"bitstring-length": 64}, 64),
])
def test_a_hundred_egresses_on_kdl(plan, assigned, bier, length):
    topology = {"file": str(shared_data("topologies") / "Kdl.graphml"), "bier": bier}
    demand = random_tree(random.Random(4), node_names(assigned(topology)), 100)
    trees = [{**demand, "objective": objective} for objective in OBJECTIVES]
    domain = Domain(assigned(topology, trees))
    assert domain.length == length
    rows = plan(topology, trees)
    floods = [check(domain, demand, row) for row in rows]
    for objective, own, flood in zip(OBJECTIVES[1:], rows[1:], floods[1:]):
        assert (domain.rank(objective, own["bits"], flood)[0]
                <= domain.rank(objective, rows[0]["bits"], floods[0])[0])


@pytest.mark.parametrize("node_count, link_count, sets", [
    (12, 20, 1), (24, 36, 1), (34, 45, 2), (120, 160, None), (20, 150, None)])
def test_assigned_sets_lead_from_every_node_to_every_node(plan, assigned, node_count, link_count,
                                                          sets):
    topology = without_bits(random_topology(random.Random(5), node_count, link_count),
                            **{"bitstring-length": 64})
    names = node_names(topology)
    trees = [{"ingress": name, "egresses": names} for name in names[::3]]
    domain = Domain(assigned(topology, trees))
    assert sets is None or len(domain.sets(itertools.chain(*domain.decap.values()))) == sets
    for tree, row in zip(trees, plan(topology, trees)):
        check(domain, tree, row)


def test_an_ingress_has_two_ways_to_each_region(plan):
    names = [f"n{number}" for number in range(200)]
    ring = [{"name": a, "a": a, "b": b} for a, b in zip(names, names[1:] + names)]
    chords = [{"a": names[number], "b": names[number + 100]} for number in range(0, 100, 2)]
    chords += [{"a": names[number], "b": names[(number + 21) % 200]} for number in range(1, 200, 4)]
    topology = {"nodes": [{"name": name} for name in names], "links": ring + chords,
                "bier": {"bitstring-length": 128}}
    rows = plan(topology, [{"ingress": "n3", "egresses": names[10::10], "exclude-links": [link]}
                           for link in ("n2", "n3")])
    assert not any("error" in row for row in rows)


@pytest.mark.parametrize("multi_set", [False, True])
@pytest.mark.parametrize("node_count", [10, 90])
def test_given_bits_are_neither_changed_nor_reused(plan, assigned, node_count, multi_set):
    rng = random.Random(6)
    topology = without_bits(random_topology(rng, node_count, node_count * 3 // 2),
                            **{"bitstring-length": 64, "multi-set": multi_set})
    for node, bit in zip(topology["nodes"], [1, 7, 66]):
        node["decap-bit"] = bit
    topology["links"][-1]["bits"] = [2, 3]
    tree = {"ingress": "n4", "egresses": node_names(topology)}
    shown = assigned(topology, [tree])
    assert [node["decap-bits"] for node in shown["nodes"][:3]] == [[1], [7], [66]]
    assert shown["links"][-1]["all-bits"] == [[2], [3]]
    owned = [node["decap-bits"] for node in shown["nodes"]]
    owned += [bits for link in shown["links"] for bits in link["all-bits"]]
    owners = Counter(itertools.chain(*owned))
    assert [owners[bit] for bit in (1, 2, 3, 7, 66)] == [1] * 5
    check(Domain(shown), tree, *plan(topology, [tree]))


def test_given_decap_bits_are_reached_though_not_all_links_fit(plan, assigned):
    topology = without_bits(random_topology(random.Random(7), 100, 200))
    for bit, node in enumerate(topology["nodes"], 1):
        node["decap-bit"] = bit
    tree = {"ingress": "n4", "egresses": node_names(topology)}
    check(Domain(assigned(topology, [tree])), tree, *plan(topology, [tree]))


def test_a_network_too_long_for_its_sets_is_taken(plan, assigned):
    names = [f"n{number}" for number in range(300)]
    topology = {"nodes": [{"name": name} for name in names], "bier": {"bitstring-length": 64},
                "links": [{"a": a, "b": b} for a, b in zip(names, names[1:])]}
    trees = [{"ingress": "n0", "egresses": [egress]} for egress in ("n40", "n200")]
    shown = assigned(topology, trees)
    assert any("too far" in line for line in shown["assumptions"])
    near, far = plan(topology, trees)
    check(Domain(shown), trees[0], near)
    assert "multi-set" in far["error"]
