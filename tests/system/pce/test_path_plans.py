"""`braid-pce --plan` on networks drawn to show one thing each."""

import json
import os
import pty
import signal
import subprocess

import pytest

from harness import executable, run, shared_data
from path_oracles import G, Graph
from path_plans import outcome, plan, planned_rows, primaries_of, write_plan


def network(*links, msd=None, **common):
    """A link is its ends' letters, or those and its keys."""
    links = [(link, {}) if isinstance(link, str) else link for link in links]
    names = sorted({name for ends, _ in links for name in ends})
    return Graph([{"name": name, "sid": 16000 + ord(name), **({"msd": msd} if msd else {})}
                  for name in names],
                 [{"name": f"l{i}", "a": a, "b": b, "metric": 1, "srlgs": [],
                   "sids": [24000 + 2 * i, 24001 + 2 * i], **common, **keys}
                  for i, ((a, b), keys) in enumerate(links)])


def square(**common):
    return network("AB", "BZ", "AC", "CZ", **common)


@pytest.fixture
def place(tmp_path):
    """Gives the row of the last of some policies, which run from A to Z unless they say."""
    def compute(graph, *policies):
        return plan(tmp_path, [(graph, {"headend": "A", "endpoint": "Z", **policy})
                               for policy in policies])[-1]
    return compute


def summary(row, *keys):
    return [("".join(path["hops"]), *(path[key] for key in keys)) for path in row["paths"]]


@pytest.mark.parametrize("head, keys, hops", [
    ({"rsvp": True, "msd": 2}, {}, "ABCZ"), ({"rsvp": False}, {}, "ABCZ"),
    ({"rsvp": False, "msd": 2}, {}, "ADZ"), ({"rsvp": False}, {"max-labels": 2}, "ADZ")])
def test_hops_that_bring_their_labels_keep_to_the_label_limits(tmp_path, head, keys, hops):
    graph = network("AB", "BC", "CZ", ("AD", {"metric": 5}), "DZ")
    graph.nodes["A"].update(head)
    file = write_plan(tmp_path, [graph],
                      [{"headend": "A", "endpoint": "Z", "setup": "rsvp-te", **keys}])
    assert summary(planned_rows(file, "policies", 1)[0]) == [(hops,)]


def test_too_many_labelled_hops_are_blamed_on_the_msd(tmp_path):
    graph = network("AB", "BZ")
    graph.nodes["A"].update(rsvp=False, msd=1)
    file = write_plan(tmp_path, [graph], [{"headend": "A", "endpoint": "Z", "setup": "rsvp-te"}])
    assert "the MSD of 1 label, one for each hop" in planned_rows(file, "policies", 1)[0]["error"]


def test_80g_over_50g_links_takes_two_paths(place):
    row = place(square(capacity=50 * G), {"bandwidth": 80 * G})
    assert summary(row, "weight", "bandwidth") == [("ABZ", 1, 40 * G), ("ACZ", 1, 40 * G)]


def test_the_cheaper_path_is_filled_first(place):
    row = place(network("AB", "BZ", "AZ", capacity=50 * G), {"bandwidth": 80 * G})
    assert summary(row, "weight") == [("AZ", 5), ("ABZ", 3)]


@pytest.mark.parametrize("capacity, bandwidth", [
    (50 * G + 1, 80 * G), (50 * G + 1, 80 * G + 23), (6 * 10**17 + 1024, 10**18)])
def test_weights_of_32_bits_overload_no_link(place, capacity, bandwidth):
    row = place(network("AB", "BZ", "AZ", capacity=capacity, metric=2**32 - 1),
                {"bandwidth": bandwidth})
    assert row["paths"][0]["bandwidth"] == pytest.approx(capacity, rel=1e-6)


def test_what_would_fit_does(place):
    graph = network(("AZ", {"capacity": 7 * G}), ("AB", {"capacity": 5500 * 10**6}), "BZ")
    refused = place(graph, {"bandwidth": 13 * G})
    assert "only 12.5G (12500000000 bits a second) of 13G would fit" in refused["error"]
    assert "error" not in place(graph, {"bandwidth": outcome(refused)[0]})


def test_an_included_node_is_entered_the_dear_way_to_leave_the_cheap_one(place):
    graph = network("AB", "BV", "BZ", ("AV", {"metric": 3}))
    assert summary(place(graph, {"include-nodes": ["V"]})) == [("AVBZ",)]


def test_a_shared_adjacency_sid_pins_no_link(place):
    shared = {"sids": [30001, 30002], "metric": 2}
    links = ("AZ", shared), ("AZ", shared)
    assert summary(place(network(*links, "AB", "BC", "CZ"), {})) == [("ABCZ",)]
    assert 'share an adjacency SID, such as "l0"' in place(network(*links), {})["error"]
    assert summary(place(network(("AZ", shared), ("AB", shared)), {})) == [("AZ",)]


def test_each_direction_has_its_own_room(place):
    graph = square(capacity=10 * G)
    back = {"headend": "Z", "endpoint": "A", "bandwidth": 15 * G}
    assert "error" not in place(graph, back, {"bandwidth": 20 * G})
    for directions in "co-routed", "independent":
        row = place(graph, back, {"bandwidth": 6 * G, "bidirectional": directions})
        assert outcome(row) == (5 * G, None)


def test_a_trap_is_escaped(place):
    graph = network("AB", "BC", "CZ", ("AC", {"metric": 3}), ("BZ", {"metric": 4}))
    row = place(graph, {"protection": "node"})
    assert summary(row, "backup") == [("ACZ", False), ("ABZ", True)]


def test_primaries_share_one_backup_or_else_stand_in_for_each_other(place):
    graph = network("AB", "BZ", "AC", "CZ", ("AZ", {"metric": 9}), capacity=50 * G)
    policy = {"bandwidth": 80 * G, "protection": "link"}
    assert summary(place(graph, policy), "backups") == [("ABZ", [3]), ("ACZ", [3]), ("AZ", [])]
    assert summary(place(graph, policy | {"max-paths": 2}), "backups") == [("ABZ", [2]),
                                                                           ("ACZ", [1])]


def test_a_backup_prefers_room_and_reserves_none(place):
    graph = network("AZ", ("AB", {"capacity": G}), "BZ", ("AC", {"metric": 5}), "CZ",
                    capacity=10 * G)
    protected = {"bandwidth": 10 * G, "protection": "link"}
    assert summary(place(graph, protected)) == [("AZ",), ("ACZ",)]
    assert "error" not in place(graph, protected, {"bandwidth": 11 * G})


def test_parallel_links_are_told_apart_by_adjacency_sids(place):
    row = place(network("AZ", "AZ"), {"protection": "node"})
    assert summary(row, "labels") == [("AZ", [24000]), ("AZ", [24002])]


@pytest.mark.parametrize("graph, policy, cause", [
    (network("AB", "CZ"), {}, "they are not connected"),
    (network(("AZ", {"up": False})), {}, "a link that is down"),
    (square(), {"exclude-nodes": ["B", "C"]}, "affinities and exclusions"),
    (network("AZ", "AB"), {"include-nodes": ["B"]}, "included nodes"),
    (square(delay="3us"), {"max-delay": "5us"}, "a delay of 5us; the best has a delay of 6us"),
    (network("AB", "BZ", ("AZ", {"delay": "9us"})), {"max-delay": "5us", "max-hops": 1},
     "all the bounds at once"),
    (square(msd=1), {}, "the MSD of 1 label"),
    (network("AB", "AB", "BZ"), {"protection": "link"}, 'every path crosses link "l2"'),
    (network("AB", "AB", "BZ", "BZ"), {"protection": "node"}, 'every path passes node "B"'),
    (square(srlgs=[7]), {"protection": "srlg"}, "no SRLG-disjoint backup"),
    (square(), {"protection": "link", "max-paths": 1}, "no room for a backup"),
    (square(capacity=G), {"bandwidth": 2 * G, "max-paths": 1}, "given the limit of 1 path"),
])
def test_an_error_names_its_cause(place, graph, policy, cause):
    assert cause in place(graph, policy)["error"]


def test_given_paths_are_shown_with_the_hops_that_they_pin(tmp_path):
    paths = [{"labels": [16000 + ord("B"), 24002]}, {"labels": [16000 + ord("Z")], "backup": True}]
    file = write_plan(tmp_path, [square()], [{"headend": "A", "endpoint": "Z", "paths": paths}])
    row, = json.loads(run("braid-pce", "--config", file, "--plan").stdout)["policies"]
    assert summary(row, "backups") == [("ABZ", [2]), ("", [])]


def test_a_tree_starts_at_the_node_with_the_longest_prefix_of_its_source(tmp_path):
    file = tmp_path / "plan.yaml"
    file.write_text("""
        topology:
          nodes: [{name: A, prefixes: 10.0.0.0/8}, {name: B, prefixes: 10.1.0.0/16}, {name: C}]
          links: [{a: A, b: B}, {a: B, b: C}]
        multicast:
          - {source: 10.1.0.1, group: 232.1.1.1, egresses: C}
          - {source: 10.2.0.1, group: 232.1.1.1, egresses: C}
        """)
    rows = json.loads(run("braid-pce", "--config", file, "--plan").stdout)["multicast"]
    assert [row["links"] for row in rows] == [[["B", "C"]], [["A", "B"], ["B", "C"]]]


def test_the_drawing_shows_the_chosen_policy(tmp_path):
    policies = [{"name": name, "headend": "A", "endpoint": "Z"} for name in ("gold", "silver")]
    svg = tmp_path / "plan.svg"
    command = ["braid-pce", "--config", write_plan(tmp_path, [square()], policies), "--plan"]
    assert run(*command, "--svg", svg, "--highlight", "silver").returncode == 0
    assert "silver" in svg.read_text() and "gold" not in svg.read_text()
    assert run(*command, "--svg", svg, "--highlight", "A/gold").returncode == 0
    assert "gold" in svg.read_text()

    unknown = run(*command, "--svg", svg, "--highlight", "tin")
    assert (unknown.returncode, unknown.stdout) == (2, "") and '"tin"' in unknown.stderr
    unwritable = run(*command, "--svg", tmp_path / "absent" / "plan.svg")
    assert unwritable.returncode == 1 and "absent/plan.svg" in unwritable.stderr
    assert run(*command[:-1], "--svg", svg).returncode == 2


def test_a_long_plan_shows_progress_on_a_terminal_and_stops_on_ctrl_c(tmp_path):
    side = 40
    file = tmp_path / "plan.yaml"
    file.write_text(json.dumps({
        "topology": {"nodes": [{"name": f"n{i}"} for i in range(side**2)],
                     "links": [{"a": f"n{i}", "b": f"n{(i + step) % side**2}"}
                               for i in range(side**2) for step in (1, side)]},
        "policies": [{"headend": f"n{i % 400}", "endpoint": "n820", "protection": "node"}
                     for i in range(5000)]}))
    screen, terminal = pty.openpty()
    with subprocess.Popen([executable("braid-pce"), "--config", file, "--plan", "--threads", "1"],
                          stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b" of 5000" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == (b"", -signal.SIGINT)
    os.close(screen)


def test_all_demands_of_germany50_are_protected(tmp_path):
    file = tmp_path / "plan.yaml"
    file.write_text(json.dumps({"topology": {
        "file": str(shared_data("topologies") / "germany50.json"), "default-capacity": "10G",
        "demands": {"protection": "node"}}}))
    result = run("braid-pce", "--config", file, "--plan")
    assert result.returncode == 0 and "Placing" not in result.stderr
    rows = json.loads(result.stdout)["policies"]
    assert len(rows) == 662
    for row in rows:
        (primary,), backup = primaries_of(row), row["paths"][-1]
        assert set(primary["hops"]) & set(backup["hops"]) == {row["headend"], row["endpoint"]}
