"""What reload, SIGHUP, apply and delete do to a router, and what they refuse."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.changing import NOTHING, accepted, apply, counted, reload, try_apply
from harness import wait_for
from harness.packets import ip, ip_frame, split_labels, udp

GOLD = {"name": "gold", "color": 100, "endpoint": "192.0.2.4", "binding-sid": 24000,
        "paths": [{"id": 1, "labels": [16002]}, {"id": 2, "labels": [16003]}]}
SILVER = {"name": "silver", "paths": [{"labels": [16003, 5]}]}
TREE = {"name": "tv", "group": "232.1.1.1", "bits": [1]}
FLOWS = [ip_frame(ip("203.0.113.7", udp(number))) for number in range(2000)]
TABLES = ["policies", "multicast", "routes", "labels", "neighbors"]


@pytest.fixture
def running(router):
    for name, label in (("b", 16002), ("c", 16003)):
        router.add_output(name)
        router.add("labels", {"in": label, "out": label, "via": [name]})
    for name in ("first", "second"):
        router.add_input(name, FLOWS)
    router.add("policies", dict(GOLD))
    router.add("routes", {"prefix": "203.0.113.0/24", "policy": {"name": "gold"}})
    router.add("bier", {"bfr-id": 5, "bift-id": 100000, "adjacencies": [{"bit": 1, "via": "b"}]})
    return router.start()


def tables_of(router):
    return {what: router.show(what) for what in TABLES}


def placement(router, port):
    outcome = router.play(port)
    assert outcome.drops == {}
    return {split_labels(frame)[1][20:22]: name
            for name, frames in outcome.sent.items() for frame in frames}


def test_only_what_differs_changes(running):
    before = placement(running, "first")
    packets = [path["packets"] for path in running.named("policies", "gold")["paths"]]
    assert reload(running) == NOTHING
    running.config["policies"].insert(0, SILVER)
    running.config["neighbors"].reverse()
    running.add("multicast", TREE)
    running.add("routes", {"prefix": "198.51.100.0/24", "via": ["b"]})
    assert reload(running) == counted(added={"policies": 1, "multicast": 1, "routes": 1})
    assert [path["packets"] for path in running.named("policies", "gold")["paths"]] == packets
    assert placement(running, "second") == before


def test_new_weights_move_no_more_flows_than_they_must(running):
    before = placement(running, "first")
    paths = [{"id": 1, "labels": [16002], "weight": 3}, {"id": 2, "labels": [16003]}]
    assert apply(running, policies=[{**GOLD, "paths": paths}]) == counted(changed={"policies": 1})
    after = placement(running, "second")
    assert {after[flow] for flow in before if before[flow] == "b"} == {"b"}
    assert list(after.values()).count("b") / len(FLOWS) == pytest.approx(0.75, abs=0.04)


def test_sighup_reloads_and_a_bad_file_changes_nothing(running):
    running.add("policies", SILVER)
    running.write_config()
    running.process.send_signal(signal.SIGHUP)
    wait_for(lambda: running.named("policies", "silver"), "the reload")
    before = tables_of(running)
    running.config["policies"].pop()
    running.add("routes", {"prefix": "10.0.0.0/8", "via": ["bb"]})
    running.write_config()
    running.process.send_signal(signal.SIGHUP)
    wait_for(lambda: 'unknown neighbor "bb"' in running.log, "the refusal")
    running.file.unlink()
    status, answer = running.request("POST", "/v1/reload")
    assert status == 400 and "config.yaml" in answer["error"]
    assert tables_of(running) == before


def test_what_needs_a_restart_is_refused_by_name(running):
    before, sound = tables_of(running), json.dumps(running.config)
    first_port = running.config["ports"][0]
    for name, edit in {
        "router-id": {"router-id": "192.0.2.99"},
        "api": {"api": "other.sock"},
        "dataplane.workers": {"dataplane": {"workers": 2}},
        'ports["b"].mtu': {"ports": [{**first_port, "mtu": 9000}, *running.config["ports"][1:]]},
        'ports ("z" is added)': {"ports": [*running.config["ports"],
                                           {"name": "z", "device": "net_null9"}]},
        "bier[0].bitstring-length": {"bier": [{**running.config["bier"][0],
                                               "bitstring-length": 512}]},
        "pcep.pces": {"pcep": {"pces": [{"address": "127.0.0.1"}]}},
        "pcep.max-lsps": {"pcep": {"max-lsps": 5}},
        "srv6.sids": {"srv6": {"sids": [{"sid": "fc00::1", "behavior": "end"}]}},
    }.items():
        running.config = {**json.loads(sound), **edit, "policies": [SILVER]}
        running.write_config()
        running.config = json.loads(sound)
        for status, answer in (running.request("POST", "/v1/reload"),
                               try_apply(running, {**edit, "policies": [SILVER]})):
            assert status == 409 and "restart" in answer["error"] and name in answer["error"]
        assert tables_of(running) == before


def test_a_faulty_apply_changes_nothing(running):
    before = tables_of(running)
    for cause, faulty in {
        'unknown neighbor "x"': {"routes": [{"prefix": "10.0.0.0/8", "via": ["x"]}]},
        "24000": {"labels": [{"in": 24000, "via": ["b"]}]},
        "100000": {"labels": [{"in": 100000, "via": ["b"]}]},
        "16002": {"policies": [{**SILVER, "binding-sid": 16002}]},
        '"gold"': {"policies": [{**SILVER, "binding-sid": 24000}]},
        "name": {"policies": [{"paths": SILVER["paths"]}]},
        'did you mean "policies"': {"polices": []},
    }.items():
        status, answer = try_apply(running, {"multicast": [TREE], **faulty})
        assert status in (400, 409) and cause in answer["error"]
        assert tables_of(running) == before
    status, answer = try_apply(running, "routes:\n  - {prefix: 10.0.0.0/33, via: [b]}\n")
    assert status == 400 and answer["error"].startswith("edit.yaml:2: prefix:")


def test_apply_adds_and_delete_removes_each_kind_of_entry(running):
    before = tables_of(running)
    entries = {"neighbors": [{"name": "d", "port": "c", "mac": "02:00:00:00:0d:01"}],
               "labels": [{"in": 16004, "via": ["d"]}], "policies": [SILVER], "multicast": [TREE],
               "routes": [{"prefix": "203.0.113.0/25", "via": ["d"]}]}
    assert apply(running, **entries) == counted(added=dict.fromkeys(entries, 1))
    assert apply(running, **entries) == NOTHING
    assert {frame[:6].hex() for frame in running.play("first").sent["c"]} == {"020000000d01"}

    for section, name in [("labels", 16004), ("routes", "203.0.113.0%2F25"), ("multicast", "tv"),
                          ("policies", "silver"), ("neighbors", "d")]:
        if section in ("labels", "routes"):
            status, answer = running.request("DELETE", "/v1/neighbors/d")
            assert status == 409 and 'via neighbor "d"' in answer["error"]
        target = f"/v1/{section}/{name}"
        assert accepted(running.request("DELETE", target)) == counted(removed={section: 1})
        assert running.request("DELETE", target)[0] == 404
    assert tables_of(running) == before
    assert set(placement(running, "second").values()) == {"b", "c"}


def test_a_reload_undoes_what_was_applied_but_not_a_ports_state(running):
    apply(running, policies=[SILVER])
    accepted(running.request("DELETE", "/v1/policies/gold"))
    assert sum(running.play("first").drops.values()) == len(FLOWS)
    running.set_port("b", False)
    assert reload(running) == counted(added={"policies": 1}, removed={"policies": 1})
    assert set(placement(running, "second").values()) == {"c"}
    running.config["ports"][1]["enabled"] = False
    assert reload(running) == counted(changed={"ports": 1})
    assert not running.named("policies", "gold")["up"]


def test_a_path_follows_its_first_label(running):
    apply(running, policies=[{**GOLD, "paths": [{"labels": [16009, 7777]}]}])
    assert not running.named("policies", "gold")["up"]
    apply(running, labels=[{"in": 16009, "out": "pop", "via": ["c"]}])
    assert {tuple(split_labels(frame)[0]) for frame in running.play("first").sent["c"]} == {(7777,)}
    accepted(running.request("DELETE", "/v1/labels/16009"))
    assert not running.named("policies", "gold")["up"]
    assert running.play("second").sent == {}


def test_the_routers_own_file_can_be_applied(running):
    running.add("policies", SILVER)
    done = running.braidctl("apply", running.write_config())
    assert done.returncode == 0, done.stderr
    assert reload(running) == NOTHING


def test_changes_at_once_are_made_in_turn(running):
    def add(number):
        return apply(running, routes=[{"prefix": f"10.0.{number}.0/24", "via": ["b"]}])
    known = len(running.show("routes"))
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(add, range(100))) == [counted(added={"routes": 1})] * 100
    assert len(running.show("routes")) == known + 100


def test_an_apply_takes_the_place_only_of_what_it_means(running):
    running.add("multicast", TREE)
    running.config["policies"].insert(0, {"paths": [{"labels": [16002]}]})
    reload(running)
    before = tables_of(running)
    for cause, sections in {
        '"tv" is the name of a tree': {"policies": [{**SILVER, "name": "tv"}]},
        '"gold" is the name of a policy': {
            "multicast": [{**TREE, "name": "gold", "group": "232.1.1.2"}]},
        'would replace "policy-1"': {"router-id": running.config["router-id"], "policies": [
            {"color": 7, "endpoint": "192.0.2.4", "paths": [{"labels": [16003]}]}]},
    }.items():
        status, answer = try_apply(running, sections)
        assert status == 409 and cause in answer["error"]
    assert tables_of(running) == before


def test_a_reload_does_not_wait_for_a_pipe(running):
    running.file.unlink()
    os.mkfifo(running.file)
    status, answer = running.request("POST", "/v1/reload")
    assert status == 400 and "not a regular file" in answer["error"]
