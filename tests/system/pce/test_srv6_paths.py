"""SRv6 at the PCE: locators, computed SID lists, and RFC 9603 over TCP."""

import itertools
import json
import random

import networkx
import pytest
from harness import pcep, run, wait_for
from harness.pce_network import ID, PCC, Headend, call, kite, link, node, policy, set_link
from harness.pcep import ERROR, REPLY, REPORT, REQUEST, SR, end_points, lsp, obj, srp, u32
from harness.pcep_computation import metric, rp
from harness.pcep_lsps import identifiers
from harness.pcep_peer import Pcc
from harness.pcep_srv6 import (ENCAPS_MSD, END, END_DT46, END_X, NO_NAI, NO_SID, SRV6, ero,
                               open_message, segment)

TO_D = segment("fc00:0:4::d46", END_DT46)
VIA_C = segment("fc00:0:3::1", END) + TO_D
SID_DEPTH = 11  # metric type


@pytest.fixture
def controller(lab):
    return lab.pce(kite(state="pce.db"))


def srv6_headend(controller, reports=(), **capabilities):
    return Headend(controller, reports=reports, opening=open_message(**capabilities))


def routes(message):
    return [path.route for path in message.eros]


def plan(tmp_path, **config):
    (tmp_path / "plan.yaml").write_text(json.dumps(config))
    return run("braid-pce", "--plan", "--config", tmp_path / "plan.yaml")


def test_a_computed_srv6_policy_is_initiated_moved_and_found_again(controller):
    controller.config["policies"] = [policy(setup="srv6", protection="link")]
    pcc = srv6_headend(controller.start())
    assert pcep.tlv(27, u32(0)) in pcc.peer_open.open_tlvs[34]
    request = pcc.created()
    assert (request.srp_tlvs[28], routes(request)) == (u32(SRV6), [TO_D, VIA_C])
    set_link(controller, "B-D", up=False)
    assert routes(pcc.updated()) == [VIA_C, segment("fc00:0:5::1", END) + TO_D]
    pcc.expect_nothing_more()
    before = controller.show("plan")
    assert before["policies"][0]["paths"][0]["sids"] == ["fc00:0:3::1", "fc00:0:4::d46"]

    controller.kill()
    assert controller.start().show("plan") == before
    srv6_headend(controller, pcc.lsps.values()).expect_nothing_more()

    # The state follows a file whose locator has changed meanwhile.
    controller.kill()
    node(controller, "D")["locator"] = "2001:db8:d::/64"
    again = srv6_headend(controller.start(), pcc.lsps.values())
    assert all(route.endswith(segment("2001:db8:d::d46", END_DT46))
               for route in routes(again.updated()))


def test_srv6_goes_only_to_a_pcc_that_advertised_it_and_within_its_msd(controller):
    deep = ["fc00:0:3::1", "fc00:0:4::d46"]
    controller.config["policies"] = [policy(paths=[{"sids": deep}, {"sids": deep[1:]}])]
    old = Headend(controller.start())
    wait_for(lambda: "SRv6" in (controller.named("policies", "gold")["error"] or ""), "the error")
    old.send(REQUEST, rp(1, SRV6), end_points(ID["D"]))
    old.send(REPORT, srp(0, setup=SRV6), lsp(1, "own"), ero(*deep))
    assert [old.receive(ERROR).error for _ in range(2)] == [(19, 19)] * 2
    assert [path["hops"] for path in controller.show("plan")["policies"][0]["paths"]] == [
        list("ACD"), list("ABD")]
    old.close()
    wait_for(lambda: not controller.show("sessions"), "the session to end")

    pcc = srv6_headend(controller, setups=[SRV6], msds=[41, 9, ENCAPS_MSD, 1])
    assert routes(pcc.created()) == [segment(deep[1])]
    # This PCC speaks nothing else, so a policy needs no `setup`.
    call(controller, "POST", "/v1/apply", {"text": json.dumps({"policies": [policy("plain")]})})
    assert routes(pcc.created()) == [TO_D]
    set_link(controller, "B-D", up=False)
    wait_for(lambda: "MSD of 1 SID" in (controller.named("policies", "plain")["error"] or ""),
             "the error")


@pytest.mark.parametrize("msds, error", [(None, (10, 34)), ([1, 8], (1, 1))])
def test_a_bad_srv6_capability_ends_the_session(controller, msds, error):
    pcc = Pcc(controller.start(), PCC["A"])
    pcc.socket.sendall(open_message(msds=msds))
    pcc.receive(pcep.OPEN)
    assert pcc.receive(ERROR).error == error


def test_srv6_requests_delegations_and_bad_reports(controller):
    link(controller, "A-C")["metric"] = 40  # so that only its End.X SID pins it
    pcc = srv6_headend(controller.start(), msds=[ENCAPS_MSD, 4])
    through_c = obj(10, b"\1\x08" + pcep.packed(ID["C"]) + b"\x20\0")
    pcc.send(REQUEST, rp(1, SRV6), end_points(ID["D"]), through_c)
    reply = pcc.receive(REPLY)
    assert reply.bodies[2][8:] == pcep.tlv(28, u32(SRV6))
    assert routes(reply) == [segment("fc00:0:1::e002", END_X) + TO_D]
    pcc.send(REQUEST, rp(2, SRV6), end_points(ID["D"]), metric(SID_DEPTH, 1), through_c)
    assert 3 in pcc.receive(REPLY).classes
    pcc.send(REQUEST, rp(3, SRV6), end_points(ID["D"]), metric(SID_DEPTH, 5))
    assert pcc.receive(ERROR).error == (10, 9)

    own = lsp(1, "own", identifiers(ID["A"], ID["D"]), state=pcep.ACTIVE)
    for setup, recorded, error in [(SRV6, segment(flags=NO_SID | NO_NAI), (10, 35)),
                                   (SRV6, TO_D + pcep.segments(16004), (10, 36)),
                                   (SR, TO_D, (19, 19))]:
        pcc.send(REPORT, srp(0, setup=setup), own, obj(7, TO_D), obj(8, recorded))
        assert pcc.receive(ERROR).error == error
    pcc.send(REPORT, srp(0, setup=SRV6), own, ero("fc00:0:5::1", "fc00:0:4::d46"))
    assert routes(pcc.updated()) == [TO_D]
    pcc.expect_nothing_more()


def fewest_sids(graph, hops):
    """By trying every list: a SID is a node's or a link's, and the last one is a node's."""
    def is_sole(part):
        return list(networkx.all_shortest_paths(graph, part[0], part[-1], "metric")) == [part]

    if is_sole(hops):
        return 1
    return 1 + min(fewest_sids(graph, hops[end:]) for end in range(1, len(hops))
                   if is_sole(hops[:end + 1]) or is_sole(hops[:end]))


def walk(graph, start, sids, owners):
    """The nodes that a packet passes, which must have no choice."""
    hops = [start]
    for sid in sids:
        owner, *across = owners[sid]
        [way] = networkx.all_shortest_paths(graph, hops[-1], owner, "metric")
        hops += way[1:] + across
    return hops


@pytest.mark.parametrize("seed", range(4))
def test_sid_lists_are_the_shortest_and_paths_the_cheapest_that_fit(tmp_path, seed):
    rng = random.Random(seed)
    graph = networkx.relabel_nodes(networkx.connected_watts_strogatz_graph(9, 3, 0.4, seed=seed),
                                   lambda number: f"n{number + 1}")
    graph.add_edges_from(rng.sample(list(graph), 2) for _ in range(3))
    owners = {f"2001:db8:{name[1]}::{function}": [name] for name in graph for function in (1, 2)}
    links = []
    for a, b, data in graph.edges(data=True):
        data.update({"metric": rng.randint(1, 4), "te-metric": rng.randint(1, 30)})
        sids = [f"2001:db8:{near[1]}::a{far[1]}" for near, far in ((a, b), (b, a))]
        owners.update(zip(sids, ([a, b], [b, a])))
        links.append({"a": a, "b": b, "end-x-sids": sids, **data})
    nodes = [{"name": name, "locator": f"2001:db8:{name[1]}::/48",
              "end-sid": f"2001:db8:{name[1]}::1", "decap-sid": f"2001:db8:{name[1]}::2"}
             for name in graph]
    cases = [(a, b, rng.randint(1, 3)) for a, b in itertools.permutations(graph, 2)]
    result = plan(tmp_path, topology={"nodes": nodes, "links": links}, policies=[
        {"headend": a, "endpoint": b, "setup": "srv6", "metric": "te", "max-labels": most}
        for a, b, most in cases])

    def cost(hops):
        return networkx.path_weight(graph, hops, "te-metric")

    for (a, b, most), row in zip(cases, json.loads(result.stdout)["policies"], strict=True):
        best = next((hops for hops in sorted(networkx.all_simple_paths(graph, a, b), key=cost)
                     if fewest_sids(graph, hops) <= most), None)
        assert [path["cost"] for path in row["paths"]] == ([cost(best)] if best else [])
        for path in row["paths"]:
            assert walk(graph, a, path["sids"], owners) == path["hops"]
            assert len(path["sids"]) == fewest_sids(graph, path["hops"]) <= most
            assert (path["sids"][-1], path["labels"]) == (f"2001:db8:{b[1]}::2", [])


def test_omitted_sids_keep_clear_of_given_ones(controller):
    node(controller, "B").update({"locator": "fc00:0:1::/48", "decap-sid": "fc00:0:1::1"})
    topology = controller.start().show("topology")
    assert [[each[key] for key in ("locator", "end-sid", "decap-sid")]
            for each in topology["nodes"][:2]] == [
        ["fc00:0:2::/48", "fc00:0:2::1", "fc00:0:2::d46"],
        ["fc00:0:1::/48", "fc00:0:1::2", "fc00:0:1::1"]]
    assert topology["links"][0]["end-x-sids"] == ["fc00:0:2::e001", "fc00:0:1::e001"]


@pytest.mark.parametrize("b, entry, cause", [
    ({"locator": "10.0.0.0/8"}, {}, "routable IPv6 prefix"),
    ({"locator": "2001:db8::/32"}, {}, "overlaps"),
    ({"locator": "2001:db8:a:1::/64"}, {}, "overlaps"),
    ({"end-sid": "2001:db8:a::1"}, {}, "needs a `locator` that holds"),
    ({}, {"paths": [{"sids": ["fc00::1", "fc00::2"]}]}, "`srv6-msd`"),
    ({}, {"paths": [{"labels": [16]}], "setup": "srv6"}, "cannot be mixed"),
    ({}, {"setup": "srv6", "bidirectional": "co-routed", "sided": "single"}, "rsvp-te")])
def test_bad_srv6_settings_are_named(tmp_path, b, entry, cause):
    nodes = [{"name": "A", "locator": "2001:db8:a::/48", "srv6-msd": 1}, {"name": "D", **b}]
    result = plan(tmp_path, topology={"nodes": nodes}, policies=[policy(**entry)])
    assert result.returncode == 2 and cause in result.stderr, result.stderr
