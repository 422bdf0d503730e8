"""Runs `braid-pce --plan`, and checks what must hold of every policy that it places."""

import json
import re
from collections import Counter
from fractions import Fraction

from harness import run


def write_plan(folder, graphs, policies):
    file = folder / "plan.yaml"
    file.write_text(json.dumps({
        "topology": {"nodes": [node for graph in graphs for node in graph.nodes.values()],
                     "links": [link for graph in graphs for link in graph.links.values()]},
        "policies": [{"name": f"p{i}", "color": i + 1, **policy}
                     for i, policy in enumerate(policies)]}))
    return file


def planned_rows(file, section, count):
    """There is a row for each entry, and the exit status tells whether any has an error."""
    result = run("braid-pce", "--plan", "--config", file)
    assert result.returncode in (0, 1), result.stderr
    rows = json.loads(result.stdout)[section]
    assert len(rows) == count
    assert result.returncode == any("error" in row for row in rows)
    return rows


def plan(folder, cases):
    """Takes pairs of a graph and a policy in it, and gives each policy's checked row."""
    graphs = list(dict.fromkeys(graph for graph, _ in cases))
    file = write_plan(folder, graphs, [policy for _, policy in cases])
    rows = planned_rows(file, "policies", len(cases))
    loads = Counter()
    for (graph, policy), row in zip(cases, rows):
        assert bool(row["paths"]) != ("error" in row)
        if row["paths"]:
            check(graph, policy, row)
            loads.update(load_of(row))
            assert all(loads[arc] <= graph.capacity(arc) for arc in graph.arcs), row
    return rows


def arcs_of(path):
    return tuple(zip(path["links"], path["hops"], path["hops"][1:]))


def primaries_of(row, reverse=False):
    return [path for path in row["paths"] if not path["backup"] and path["reverse"] == reverse]


def load_of(row):
    """What the weights put on each arc, exactly."""
    load = Counter()
    for paths in primaries_of(row), primaries_of(row, reverse=True):
        weights = sum(path["weight"] for path in paths)
        for path in paths:
            share = Fraction(row["bandwidth"] * path["weight"], weights)
            assert abs(share - path["bandwidth"]) < 1
            load.update(dict.fromkeys(arcs_of(path), share))
    return load


def outcome(row):
    """What fits, and if that is all of it, its cost."""
    if "error" in row:
        fits = re.search(r"\((\d+) bits a second\)", row["error"])
        return int(fits[1]) if fits else 0, None
    return row["bandwidth"], sum(path["cost"] * path["bandwidth"] for path in primaries_of(row))


def check(graph, policy, row):
    ids = [path["id"] for path in row["paths"]]
    assert 0 not in ids and len(set(ids)) == len(ids)
    assert any(path["reverse"] for path in row["paths"]) == ("bidirectional" in policy)
    for reverse in {path["reverse"] for path in row["paths"]}:
        paths = {path["id"]: path for path in row["paths"] if path["reverse"] == reverse}
        assert len({arcs_of(path) for path in paths.values()}) == len(paths)
        assert len(paths) <= policy.get("max-paths", 64)
        assert sum(path["bandwidth"] for path in paths.values()) == policy.get("bandwidth", 0)
        for path in paths.values():
            check_path(graph, policy, path)
            check_backups(graph, policy.get("protection"), path, paths)
    for path in row["paths"]:
        for other in (row["paths"][ids.index(opposite)] for opposite in path["opposite"]):
            assert other["reverse"] != path["reverse"] and path["id"] in other["opposite"]
            if policy["bidirectional"] == "co-routed":
                assert other["links"] == path["links"][::-1]
                assert (other["weight"], other["backup"]) == (path["weight"], path["backup"])
        assert path["opposite"] or path["backup"] or "bidirectional" not in policy


def check_path(graph, policy, path):
    arcs = arcs_of(path)
    ends = [policy["headend"], policy["endpoint"]][::-1 if path["reverse"] else 1]
    assert [path["hops"][0], path["hops"][-1]] == ends
    assert graph.meets(arcs, policy), path
    assert graph.walks(ends[0], path["labels"]) == [arcs]
    assert len(path["labels"]) == graph.fewest_labels(arcs)
    assert not any(graph.adjacency_sid(arc) in path["labels"] and graph.node_sid_pins((arc,))
                   for arc in arcs)
    assert path["cost"] == graph.cost(arcs, policy.get("metric", "igp"))
    assert 0 < path["weight"] < 2**32


def check_backups(graph, protection, path, paths):
    if path["backup"]:
        assert (path["bandwidth"], path["backups"]) == (0, [])
        assert any(path["id"] in other["backups"] for other in paths.values())
    else:
        assert bool(path["backups"]) == bool(protection)
        assert all(graph.disjoint(arcs_of(path), arcs_of(paths[backup]), protection)
                   for backup in path["backups"])
