"""`show policies` says why a thing is down, and what steers into it."""

import json
import re

import pytest

from harness import wait_for
from harness.daemon import UnixConnection

ENDPOINT = "192.0.2.4"


def policy(name, color, *paths, **settings):
    return {"name": name, "color": color, "endpoint": ENDPOINT, "paths": list(paths), **settings}


@pytest.fixture
def two_ways(router):
    """Label 101 leads to p, and 102 to q."""
    router.config["dataplane"]["revert-after"] = "1h"
    for label, name in ((101, "p"), (102, "q")):
        router.add_output(name)
        router.add("labels", {"in": label, "out": label, "via": [name]})
    return router


def reasons(router, name):
    row = router.named("policies", name)
    return row["reason"], [path["reason"] for path in row["paths"]]


@pytest.mark.parametrize("path, cause", [
    ({"labels": [999]}, "label 999 is not in the label table"),
    ({"labels": [100]}, "its labels end at this router"),
    ({"labels": [100, 998]}, "label 998 is not in the label table"),
    ({"sids": ["fc00:9::1"]}, "no neighbor or route leads to SID fc00:9::1"),
    ({"color": 77}, "the policy of color 77 does not exist"),
    ({"labels": [103]}, 'neighbor "mute" is down: its BFD session is down'),
    ({"labels": [104]}, 'neighbor "absent" is down: 10.0.3.9 does not answer ARP')])
def test_a_path_that_leads_nowhere_names_the_cause(two_ways, path, cause):
    two_ways.add_output("r", addresses=["10.0.3.1/24"])
    two_ways.config["srv6"] = {"source": "fc00:1::1"}
    two_ways.add("neighbors", {"name": "absent", "address": "10.0.3.9"},
                 {"name": "mute", "address": "10.0.3.2", "mac": "02:00:00:00:0c:01", "bfd": True})
    two_ways.add("labels", {"in": 100}, {"in": 103, "via": "mute"}, {"in": 104, "via": "absent"})
    two_ways.add("policies", policy("gold", 1, path))
    two_ways.start()
    wait_for(lambda: not two_ways.named("policies", "gold")["up"], "the policy to be down")
    assert reasons(two_ways, "gold") == (f"no path is up: {cause}", [cause])
    assert f"because no path is up: {cause}" in two_ways.braidctl("show", "policies").stdout


def test_reasons_follow_a_failure_and_its_repair(two_ways):
    two_ways.add("policies", policy("gold", 1, {"labels": [101]}, {"labels": [102], "weight": 0},
                                    preference=200), policy("spare", 1, {"labels": [102]}))
    two_ways.start()
    assert reasons(two_ways, "gold") == (None, [None, "its weight is 0"])
    assert reasons(two_ways, "spare") == ('"gold" is preferred', [None])

    two_ways.set_port("p", False)
    cause = 'neighbor "p" is down: port "p" is disabled'
    assert reasons(two_ways, "gold")[1][0] == cause and cause in reasons(two_ways, "gold")[0]
    assert reasons(two_ways, "spare") == (None, [None])
    assert two_ways.named("neighbors", "p")["reason"] == 'port "p" is disabled'

    two_ways.set_port("p", True)
    whole, paths = reasons(two_ways, "gold")
    assert whole == '"spare" keeps the traffic while this one is held'
    assert "waits for `revert-after`" in paths[0]


def test_a_tree_names_its_dead_adjacency(two_ways):
    two_ways.add("bier", {"adjacencies": [{"bit": 1, "via": "p"}]})
    two_ways.add("multicast", {"name": "tv", "group": "232.1.1.1", "bits": [1]},
                 {"name": "far", "group": "232.1.1.2", "bits": [9]})
    assert two_ways.start().named("multicast", "tv")["reason"] is None
    assert "none of its bits" in two_ways.named("multicast", "far")["reason"]
    two_ways.set_port("p", False)
    assert 'port "p" is disabled' in two_ways.named("multicast", "tv")["reason"]


def steering(router, name):
    return {row["kind"]: (row["count"], row["first"])
            for row in router.named("policies", name)["steered-by"]}


def test_all_that_steers_into_a_policy_is_listed(two_ways):
    prefixes = [f"10.{n}.0.0/16" for n in range(10)]
    two_ways.add("policies", policy("gold", 1, {"labels": [101]}, **{"binding-sid": 24000}),
                 policy("mix", 2, {"color": 1}))
    two_ways.add("routes", {"prefix": prefixes[0], "policy": {"name": "gold"}, "via": "q"}, *(
        {"prefix": prefix, "policy": {"color": 1, "endpoint": ENDPOINT}}
        for prefix in prefixes[1:]))
    two_ways.add("bier", {"adjacencies": [{"bit": 7, "routed": "10.3.0.1"}]})
    assert steering(two_ways.start(), "gold") == {
        "route": (10, prefixes[:8]), "binding-sid": (1, ["24000"]), "composite": (1, ["mix"]),
        "bier-adjacency": (1, ["bit 7 of sub-domain 0"])}
    assert steering(two_ways, "mix") == {}
    text = two_ways.braidctl("show", "policies").stdout
    assert "10.7.0.0/16 and 2 more" in text and "Nothing steers into it." in text

    assert two_ways.braidctl("delete", "route", prefixes[0]).returncode == 0
    assert steering(two_ways, "gold")["route"] == (9, prefixes[1:9])


def test_one_entry_is_shown_by_name(two_ways):
    two_ways.add("policies", policy("a/b c", 1, {"labels": [101]}),
                 policy("other", 2, {"labels": [101]}))
    two_ways.add("routes", {"prefix": "10.0.0.0/8", "via": "p"},
                 {"prefix": "10.1.0.0/16", "via": "q"})
    two_ways.start()

    def shown(key, *words):
        return [row[key] for row in json.loads(two_ways.braidctl("--json", "show", *words).stdout)]
    assert shown("name", "policy", "a/b c") == ["a/b c"]
    assert shown("prefix", "route", "10.1.2.3") == ["10.1.0.0/16"]
    assert shown("prefix", "route", "10.0.0.0/8") == ["10.0.0.0/8"]
    for words, cause in [(("policy", "x"), 'no policy "x"'), (("route", "11.0.0.1"), "no route"),
                         (("route", "x"), "neither a prefix"), (("ports", "p"), "by name")]:
        result = two_ways.braidctl("show", *words)
        assert result.returncode == 2 and cause in result.stderr


@pytest.mark.parametrize("view", [
    "ports", "sessions", "policies", "multicast", "joins", "routes", "labels", "neighbors", "bfd",
    "groups", "sids", "associations"])
def test_an_empty_router_says_so(router, view):
    assert router.start().show(view) == []
    result = router.braidctl("show", view)
    assert result.returncode == 0 and result.stdout.startswith("No ")


def test_a_long_list_has_each_lasting_entry_once_while_it_changes(two_ways):
    """The answer is far longer than the socket's buffer, so most of it follows the change."""
    prefixes = [f"10.{n % 200}.{n // 200}.0/24" for n in range(30000)]
    two_ways.add("routes", *({"prefix": prefix, "via": "p"} for prefix in prefixes))
    connection = UnixConnection(two_ways.start().socket)
    connection.request("GET", "/v1/routes")
    response = connection.getresponse()
    for prefix in (prefixes[0], prefixes[-1]):
        assert two_ways.braidctl("delete", "route", prefix).returncode == 0
    assert [row["prefix"] for row in json.load(response)] == prefixes[:-1]
    connection.close()


def test_a_route_says_why_it_does_not_follow_its_policy(two_ways):
    two_ways.add("policies", policy("gold", 1, {"labels": [101]}))
    two_ways.add("routes", {"prefix": "10.1.0.0/16", "policy": "gold", "via": "q"},
                 {"prefix": "10.2.0.0/16", "policy": "gld"}, {"prefix": "0.0.0.0/0", "via": "p"})
    two_ways.add_output("lan", addresses=["10.3.0.1/24"])
    two_ways.start().set_port("p", False)
    assert [(row["up"], row["reason"]) for row in two_ways.show("routes")] == [
        (True, "its policy is down"), (False, "its policy does not exist"),
        (False, "none of its neighbors is up")]
    assert re.search(r'config.yaml:\d+: policy: no policy is named "gld".*did you mean "gold"',
                     two_ways.log)
    for address, kind in (("10.3.0.1", "own"), ("10.3.0.9", "connected"), ("127.0.0.1", "martian")):
        assert two_ways.show(f"routes/{address}")[0]["built-in"] == kind
