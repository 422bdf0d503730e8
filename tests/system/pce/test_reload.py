"""braid-pce reads its file again: it changes what differs, or else nothing."""

import json
import signal

import pytest
from harness import free_port, pcep, wait_for
from harness.pce_network import (G, ID, PCC, VIA_B, VIA_C, VIA_E, Headend, call, kite, labels, link,
                                 node, policy, reserved, set_link, tree, wait_reserved)
from harness.pcep import BIER, A, D, ero, lsp, srp
from harness.pcep_computation import bandwidth
from harness.pcep_lsps import identifiers
from harness.pcep_peer import Pcc

SOURCE = "198.51.100.9"
TV = {"name": "tv", "source": SOURCE, "group": "232.1.1.1", "ingress": "A", "egresses": ["D"]}
JOIN = (srp(0, pcep.flow(SOURCE, "232.1.1.2"), setup=BIER, flags=4) + lsp(50, "receiver", flags=0)
        + ero())


@pytest.fixture
def controller(lab):
    return lab.pce(kite(state="pce.db", policies=[policy(), policy("near", endpoint="C")]))


def reload(controller, status=200, warning=""):
    controller.write_config()
    answer = call(controller, "POST", "/v1/reload", status=status)
    warnings = answer.pop("warnings", [])
    assert len(warnings) == bool(warning) and all(warning in each for each in warnings), warnings
    return answer


def counts(**verbs):
    return {"added": {}, "changed": {}, "removed": {}, **verbs}


def connected(controller, lsps=2):
    pcc = Headend(controller.start())
    return pcc, {each.name: each.plsp_id for each in (pcc.created() for _ in range(lsps))}


def test_a_reload_names_what_it_could_not_place(controller):
    controller.start().config["policies"].append(policy("vast", color=7, bandwidth="9000G"))
    assert reload(controller, warning='"vast"') == counts(added={"policies": 1})
    controller.config["policies"] += [policy(f"v{n}", color=n, bandwidth="9000G")
                                      for n in range(10, 20)]
    controller.write_config()
    lines = controller.braidctl("reload").stderr.splitlines()
    assert len(lines) == 9 and lines[-1] == "braidctl: warning: nor are 3 more"


def drop(controller, name):
    """A node and its links, or one link."""
    topology = controller.config["topology"]
    topology["nodes"] = [each for each in topology["nodes"] if each["name"] != name]
    topology["links"] = [each for each in topology["links"]
                         if name not in (each["a"], each["b"], f"{each['a']}-{each['b']}")]


def test_only_the_entries_that_differ_are_sent(controller):
    controller.config["policies"] += [policy("gone", color=1), policy("wide", color=2)]
    controller.config["multicast"] = [TV]
    pcc, ids = connected(controller, 5)
    assert reload(controller) == counts()
    pcc.expect_nothing_more()

    controller.config["policies"] = [
        policy("new", color=3), policy("wide", color=2, bandwidth="80G"),
        policy("near", endpoint="C"), policy()]
    assert reload(controller) == counts(added={"policies": 1}, changed={"policies": 1},
                                        removed={"policies": 1})
    removal, *others = (pcc.take() for _ in range(3))
    assert (removal.srp_flags, removal.plsp_id) == (1, ids["gone"])
    assert {each.kind: labels(each) for each in others} == {
        pcep.INITIATE: [VIA_B], pcep.UPDATE: [VIA_B, VIA_C]}
    pcc.expect_nothing_more()
    assert [row["name"] for row in controller.show("plan")["policies"]] == [
        "new", "wide", "near", "gold"]

    controller.config["multicast"] = [{**TV, "egresses": ["B", "D"]}]
    controller.write_config()
    controller.process.send_signal(signal.SIGHUP)
    assert pcc.updated().bodies[7] == tree("AB", "B", "BD", "D")
    pcc.expect_nothing_more()
    assert "reload is done: multicast changed 1" in controller.log


def test_a_new_topology_moves_only_what_it_must(controller):
    pcc, ids = connected(controller)
    topology = controller.config["topology"]

    def moved(warning="", **expected):
        assert reload(controller, warning=warning) == counts(**expected)
        update = pcc.updated()
        pcc.expect_nothing_more()
        assert update.plsp_id == ids["gold"]
        return labels(update)

    link(controller, "A-B")["metric"] = 30
    assert moved(changed={"links": 1}) == [[16004]]  # the shortest way is now through C
    node(controller, "D")["sid"] = 17004
    assert moved(changed={"nodes": 1}) == [[17004]]
    drop(controller, "C-D")
    assert moved("assigned values", removed={"links": 1}) in ([[16002, 17004]], [[16005, 17004]])
    topology["nodes"].insert(0, {"name": "F", "router-id": "192.0.2.6", "sid": 16006})
    topology["links"][:0] = [{"a": "A", "b": "F"}, {"a": "F", "b": "D"}]
    assert moved("assigned values", added={"nodes": 1, "links": 2}) == [[17004]]
    assert controller.show("plan")["policies"][0]["paths"][0]["hops"] == list("AFD")


def test_all_kinds_of_lsp_stay_when_nodes_and_links_get_new_positions(controller):
    node(controller, "A")["prefixes"] = ["198.51.100.0/24"]
    controller.config["policies"] = [policy(bandwidth="80G"),
                                     policy("pair", color=1, bidirectional="co-routed")]
    controller.config["multicast"] = [TV]
    own = srp(0) + lsp(1, "own", identifiers(ID["A"], ID["C"]), flags=D | A) + ero() + bandwidth(G)
    a, d = Headend(controller.start(), reports=[own]), Headend(controller, "D", [JOIN])
    d.created()
    for _ in range(5):
        a.take()
    a.expect_nothing_more()
    before = reserved(controller)

    drop(controller, "E")
    for section in ("nodes", "links"):
        controller.config["topology"][section].reverse()
    assert reload(controller, warning="assigned values") == counts(
        removed={"nodes": 1, "links": 2})
    for pcc in (a, d):
        pcc.expect_nothing_more()
    assert reserved(controller) == before
    assert [row["node"] for row in controller.show("joins")] == ["D"]

    set_link(controller, "B-D", up=False)  # the pair and both trees follow; gold has no room
    assert sorted(a.updated().bodies[7] == tree("AC", "CD", "D") for _ in range(3)) == [
        False, True, True]
    assert labels(d.updated()) == [[16003, 16001], [16003, 16004]]  # and its reverse


def test_sessions_follow_the_nodes_and_the_allow_list(controller):
    controller.config["listen"]["allow"] = ["127.0.0.40"]
    a, _ = connected(controller)
    e, guest = Headend(controller, "E"), Pcc(controller, "127.0.0.40").open()
    drop(controller, "E")
    controller.config["listen"]["allow"] = ["127.0.0.41"]
    assert reload(controller) == counts(changed={"settings": 1}, removed={"nodes": 1, "links": 2})
    for unwelcome in (e, guest):
        unwelcome.expect_close(1)
    a.expect_nothing_more()
    Pcc(controller, "127.0.0.41").open().close()
    assert not Pcc(controller, PCC["E"]).receive_bytes()


def test_the_file_of_the_topology_is_read_again(lab):
    def write(*links):
        (controller.folder / "net.json").write_text(json.dumps({
            "nodes": [{"id": name} for name in "ABD"],
            "links": [{"source": a, "target": b} for a, b in links]}))

    controller = lab.pce({"listen": {"port": free_port()}, "topology": {"file": "net.json"},
                          "policies": [policy()]})
    write("AB", "BD")
    controller.start()
    write("AB", "BD", "AD")
    assert "links" in controller.braidctl("reload").stdout
    assert controller.show("plan")["policies"][0]["paths"][0]["hops"] == ["A", "D"]


@pytest.mark.parametrize("edit, status, cause", [
    ({"multicast": [{**TV, "ingress": "Z"}]}, 400, "config.yaml:"),
    ({"topology": {"file": "absent.gml"}}, 400, "absent.gml"),
    ({"threads": 3, "state": "other.db", "pcep": {"keepalive": "7s", "dead-timer": "2min"}}, 409,
     "only a restart can change state, threads, pcep.keepalive"),
    ({"listen": {"port": 1}}, 409, "only a restart can change listen.port")])
def test_a_refused_file_changes_nothing(controller, edit, status, cause):
    pcc, _ = connected(controller)
    before = controller.show("plan"), controller.show("topology")
    link(controller, "A-B")["up"] = False
    controller.config.update(policies=[], **edit)
    assert cause in reload(controller, status)["error"]
    controller.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "reload is refused" in controller.log, "the refusal")
    pcc.expect_nothing_more()
    assert (controller.show("plan"), controller.show("topology")) == before


def test_assigned_sids_do_not_shift_under_the_routers(controller):
    for each in controller.config["topology"]["nodes"]:
        del each["sid"]
    pcc, _ = connected(controller)
    nodes = controller.config["topology"]["nodes"]
    nodes.insert(0, {"name": "F", "router-id": "192.0.2.6"})
    assert 'restart can change the assigned `sid` of node "A"' in reload(controller, 409)["error"]
    nodes.append(nodes.pop(0))
    assert reload(controller) == counts(added={"nodes": 1})
    pcc.expect_nothing_more()


def test_what_the_api_has_stored_stays(controller):
    pcc, _ = connected(controller)
    call(controller, "PUT", "/v1/policies/gold", policy(**{"include-nodes": ["E"]}))
    assert labels(pcc.updated()) == [VIA_E]
    set_link(controller, "B-D", up=False)
    assert reload(controller) == counts()
    drop(controller, "E")
    assert '"gold", which came from the API' in reload(controller, 409)["error"]
    pcc.expect_nothing_more()


def test_without_a_state_file_a_reload_undoes_what_the_api_did(controller):
    del controller.config["state"]
    call(controller.start(), "PUT", "/v1/policies/extra", policy("extra", bandwidth="1G"))
    call(controller, "DELETE", "/v1/policies/near")
    set_link(controller, "A-E", up=False)
    assert reload(controller) == counts(added={"policies": 1}, changed={"links": 1},
                                        removed={"policies": 1})
    assert reserved(controller) == {}


def test_bandwidth_that_one_edit_frees_serves_another(controller):
    controller.config["policies"] = [policy(bandwidth="10G"), policy("big", bandwidth="140G")]
    controller.start()
    wait_reserved(controller, **dict.fromkeys(["AB", "BD", "AC", "CD", "AE", "ED"], [50, 0]))
    controller.config["policies"] = [policy(bandwidth="140G"), policy("big", bandwidth="10G")]
    reload(controller)
    assert [sum(path["bandwidth"] for path in row["paths"])
            for row in controller.show("plan")["policies"]] == [140 * G, 10 * G]


def test_apply_and_delete_count_what_differs(controller):
    def apply(status=200, **sections):
        return call(controller, "POST", "/v1/apply", {"text": json.dumps(sections)}, status)

    pcc, _ = connected(controller)
    answer = apply(policies=[policy(), policy("near", endpoint="C", preference=7)], multicast=[TV])
    assert [row["name"] for key in ("policies", "multicast") for row in answer.pop(key)] == [
        "gold", "near", "tv"]
    assert answer == counts(added={"multicast": 1}, changed={"policies": 1})
    assert sorted(pcc.take().kind for _ in range(2)) == [pcep.UPDATE, pcep.INITIATE]
    assert "topology: a PCE applies only" in apply(400, topology={}, policies=[])["error"]
    pcc.expect_nothing_more()
    assert call(controller, "DELETE", "/v1/multicast/tv") == counts(removed={"multicast": 1})


def test_entries_without_names_stay_when_an_earlier_one_goes(controller):
    def unnamed(entry):
        return {key: value for key, value in entry.items() if key != "name"}
    controller.config["policies"] = [unnamed(policy(color=color)) for color in (1, 2, 3)]
    controller.config["multicast"] = [unnamed({**TV, "group": f"232.1.1.{n}"}) for n in (1, 2)]
    pcc, ids = connected(controller, 5)
    for section in ("policies", "multicast"):
        del controller.config[section][0]
    controller.config["policies"].append(unnamed(policy(color=4)))
    assert reload(controller, warning="keep theirs") == counts(
        added={"policies": 1}, removed={"policies": 1, "multicast": 1})
    assert {pcc.take().plsp_id for _ in range(2)} == {ids["policy-1"], ids["tree-1"]}
    assert pcc.created().name == "policy-4"
    assert reload(controller, warning="keep theirs") == counts()
    pcc.expect_nothing_more()


def test_a_stored_entry_follows_its_renamed_headend(controller):
    controller.config["policies"] = []
    controller.start()
    for name in ("changed", "deleted"):
        call(controller, "PUT", f"/v1/policies/{name}", policy(name, headend=ID["A"]))
    node(controller, "A")["name"] = "Z"
    for each in controller.config["topology"]["links"]:
        each["a"] = each["a"].replace("A", "Z")
    reload(controller)
    call(controller, "PUT", "/v1/policies/changed", policy("changed", headend="Z", color=7))
    call(controller, "DELETE", "/v1/policies/deleted")
    assert reload(controller) == counts()
    assert [(row["name"], row["color"]) for row in controller.show("policies")] == [("changed", 7)]


def shown_link(controller, name):
    return next(row for row in controller.show("topology")["links"] if row["name"] == name)


def test_the_file_has_its_say_again_on_what_the_api_has_set_back(controller):
    controller.start()
    set_link(controller, "A-B", up=False, metric=99)
    set_link(controller, "A-B", up=True)
    link(controller, "A-B").update(up=False, metric=500)
    reload(controller)
    assert [shown_link(controller, "A-B")[key] for key in ("up", "metric")] == [False, 99]


def test_what_the_api_has_set_on_a_link_passes_to_no_other(controller):
    links = controller.config["topology"]["links"]
    twins = [{"a": "B", "b": "C", "sids": [sid, sid + 1]} for sid in (30000, 30002)]
    links += twins
    set_link(controller.start(), "B-C", up=False)
    links.remove(twins[0])
    assert "give it `name: B-C-2`" in reload(controller, 409)["error"]
    twins[1]["name"] = "B-C-2"
    assert reload(controller) == counts(removed={"links": 1})
    assert shown_link(controller, "B-C-2")["up"]


def test_what_has_left_the_file_while_the_pce_was_down_makes_way_at_once(controller):
    controller.config.update(policies=[policy(bandwidth="140G")], multicast=[TV])
    pcc, ids = connected(controller)
    pcc.expect_nothing_more()
    controller.kill()
    controller.config.update(policies=[policy("new", bandwidth="140G")],
                             multicast=[{**TV, "name": "renamed"}])
    controller.start()
    wait_for(lambda: "error" not in controller.show("plan")["policies"][0], "the bandwidth")
    pcc = Headend(controller, reports=pcc.lsps.values())
    requests = [pcc.take() for _ in range(4)]
    assert {each.plsp_id for each in requests if each.srp_flags & 1} == set(ids.values())


def test_at_a_start_a_stored_entry_keeps_what_it_took_over_from_the_files(controller):
    controller.config.update(policies=[policy(**{"binding-sid": 24100})], multicast=[TV])
    controller.start()
    for what, old, new in (("policies", "gold", policy("new", color=7, **{"binding-sid": 24100})),
                           ("multicast", "tv", {**TV, "name": "new-tv"})):
        call(controller, "DELETE", f"/v1/{what}/{old}")
        call(controller, "PUT", f"/v1/{what}/{new['name']}", new)
    controller.kill()
    plan = controller.start().show("plan")
    assert [row["name"] for row in plan["policies"] + plan["multicast"]] == ["new", "new-tv"]
    assert 'policy "new" and policy "gold" both need the binding SID' in controller.log
