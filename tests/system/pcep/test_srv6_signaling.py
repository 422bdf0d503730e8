"""RFC 9603 at the router: what a PCE signals is what packets get."""

import json
from collections import Counter

import pytest
from harness import packets, pcep, run, shared_data, wait_for
from harness.pcep import ACTIVE, DOWN, INITIATE, REPORT, SR, lsp, obj, packed, sr_policy, u32
from harness.pcep_computation import answer as reply
from harness.pcep_lsps import REVERSE_PATH, intended, opposite, serve
from harness.pcep_srv6 import (END_X, NO_NAI, NO_SID, SRV6, STRUCTURE, VERIFY, ero, open_message,
                               path, segment, segments)
from harness.tshark import fields_in, needs_tshark
from traffic import add_flows

B, C, D, FAR = "fc00:0:2::1", "fc00:0:3::1", "fc00:0:4::1", "fc00:0:9::d46"
OWN, NEIGHBOR = "2001:db8::1", "2001:db8:b::2"
FLOWS = 400


@pytest.fixture
def headend(headend):
    headend.config["srv6"] = {"source": OWN}
    headend.config["neighbors"][0]["address"] = NEIGHBOR
    for number, name in enumerate("bcd", 2):
        headend.add("routes", {"prefix": f"fc00:0:{number}::/48", "via": [name]})
    return headend


def initiate(session, *objects, name="gold", setup=SRV6):
    return session.ask(INITIATE, lsp(0, name), *objects, setup=setup)


def destinations(router, port):
    """How many packets went to each neighbor with each outer destination."""
    outcome = router.play(port)
    assert outcome.drops == {}
    return Counter((name, frame[38:54]) for name, sent in outcome.sent.items() for frame in sent)


@needs_tshark
def test_polas_srv6_path_installs_and_tshark_reads_its_packets(headend, pce):
    folder = shared_data("pcep/pola-live")
    policy = {"color": 100, "endpoint": "2001:db8::2"}
    headend.config["routes"][0]["policy"] = policy
    headend.add("routes", {"prefix": "2001:db8:d::/48", "policy": policy})
    inner = [packets.ip("203.0.113.7"), packets.ip("2001:db8:d::7")]
    headend.add_input("in", list(map(packets.ip_frame, inner)))
    session = serve(pce, headend, open_message=(folder / "pola-rfc-1-open-t1.bin").read_bytes())
    request = (folder / "pola-rfc-5-srv6-t12.bin").read_bytes()
    session.socket.sendall(request)
    report = session.receive(REPORT)
    assert (report.srp_id, report.state, report.srp_tlvs[28]) == (3, ACTIVE, u32(SRV6))
    assert report.bodies[7] == report.bodies[8] == pcep.Message(request).bodies[7]

    assert list(headend.play("in").sent) == ["b"]
    fields = ("frame.protocols", "ipv6.src", "ipv6.dst", "ipv6.plen", "ipv6.routing.segleft",
              "ipv6.routing.srh.last_entry", "ipv6.routing.srh.addr", "_ws.malformed")
    outer = "eth:ethertype:ipv6:ipv6.routing"
    assert sorted(fields_in(headend.folder / "b.pcap", *fields)) == [
        [f"{outer}:ip:udp:data", OWN, B, f"{40 + len(inner[0])}", "1", "1", f"{C},{B}", ""],
        [f"{outer}:ipv6:udp:data", f"{OWN},2001:db8:a::9", f"{B},2001:db8:d::7",
         f"{40 + len(inner[1])},{len(inner[1]) - 40}", "1", "1", f"{C},{B}", ""]]


def test_a_pce_that_never_listed_srv6_finds_its_paths_after_a_restart(headend, pce):
    session = pce.serve(headend)
    assert initiate(session, pcep.end_points("192.0.2.4"), ero(B)).state == ACTIVE
    session.close()
    assert len(pce.session().lsps) == 1


def test_srv6_paths_with_weights_a_backup_and_a_way_back(headend, pce):
    add_flows(headend, FLOWS, "first", "failed", "updated")
    session = serve(pce, headend, open_message=open_message())
    paths = (path(1, [B, FAR], 3, [3], tlvs=opposite(4)) + path(2, [C, FAR], 1)
             + path(3, [D], 1, backup=True)
             + path(4, ["fc00:0:1::d46"], flags=REVERSE_PATH, tlvs=opposite(1)))
    report = initiate(session, paths, sr_policy())
    assert (report.state, intended(report)) == (ACTIVE, paths)
    assert [each.route for each in report.rros] == [segments(B, FAR), segments(C, FAR), segments(D)]
    first = destinations(headend, "first")
    heavy, light = first["b", packed(B)], first["c", packed(C)]
    assert heavy + light == FLOWS and 0.65 < heavy / FLOWS < 0.85

    headend.set_port("b", False)
    assert [each.state for each in session.receive(REPORT).eros[:3]] == [DOWN, ACTIVE, ACTIVE]
    assert destinations(headend, "failed") == {("d", packed(D)): heavy, ("c", packed(C)): light}
    assert session.update(report.plsp_id, ero(C), setup=SRV6).bodies[8] == segments(C)
    assert destinations(headend, "updated") == {("c", packed(C)): FLOWS}
    assert session.remove(report.plsp_id, SRV6).flags & pcep.R


def test_every_field_of_an_srv6_segment_is_kept(headend, pce, tmp_path):
    add_flows(headend, 5, "bare")
    session = serve(pce, headend, open_message=open_message())
    adjacency = packed(OWN) + packed(NEIGHBOR)
    link_local = packed(OWN) + u32(7) + packed(NEIGHBOR) + u32(8)
    route = (segment(B, END_X, 4, adjacency, (32, 16, 16, 0)) + segment(C, 1, 2, packed(NEIGHBOR))
             + segment(D, 999, 6, link_local))
    report = initiate(session, obj(7, route), sr_policy())
    assert (report.state, report.bodies[7], report.bodies[8]) == (ACTIVE, route, route)
    (tmp_path / "report").write_bytes(report.data)
    [decoded] = json.loads(run("braidctl", "--json", "decode", tmp_path / "report").stdout)
    first = next(each for each in decoded["objects"] if each["class"] == 7)["subobjects"][0]
    assert [first[key] for key in ("sid", "behavior", "remote", "node-length")] == [
        B, END_X, NEIGHBOR, 16]

    for nai_type, nai in (2, packed(NEIGHBOR)), (4, adjacency), (6, link_local):
        bare = segment(nai_type=nai_type, nai=nai)
        answer = session.update(report.plsp_id, obj(7, bare), setup=SRV6)
        assert (answer.state, answer.bodies[7]) == (ACTIVE, bare)
    assert [frame[12:14] for frame in headend.play("bare").sent["b"]] == [b"\x08\0"] * 5

    for sid, state, code in (B, ACTIVE, None), (FAR, DOWN, u32(10)):
        answer = session.update(report.plsp_id, obj(7, segment(sid, flags=NO_NAI | VERIFY)),
                                setup=SRV6)
        assert (answer.state, answer.lsp_tlvs.get(20)) == (state, code)


def test_each_bad_srv6_route_gets_its_error_and_changes_nothing(headend, pce):
    add_flows(headend, 5, "in")
    session = serve(pce, headend, open_message=open_message())
    gold = initiate(session, ero(B), sr_policy())
    node = packed(NEIGHBOR)
    for route, error in [
            (segment(C, structure=(64, 32, 32, 1)), (10, 37)),
            (segments(*[C] * 9), (10, 40)),
            (segment(C, nai_type=1, nai=bytes(4)), (10, 41)),
            (segment(C, nai_type=8, nai=node), (10, 41)),
            (segment(flags=NO_SID | NO_NAI), (10, 42)),
            (segment(C) + pcep.segments(16003), (10, 43)),
            (pcep.segments(16003) + segment(C), (10, 43)),
            (segment(C, nai_type=2), (10, 11)),
            (segment(C, nai_type=4, nai=node), (10, 11)),
            (segment(C, flags=NO_NAI | STRUCTURE), (10, 11)),
            (segment("ff02::1"), (10, 11)),
            (segment(nai_type=2, nai=packed("2001:db8::99")), (10, 15)),
            (segment(nai_type=2, nai=node) + segment(C), (10, 15)),
            (pcep.segments(16003), (21, 2))]:
        assert session.update(gold.plsp_id, obj(7, route), setup=SRV6).error == error, route.hex()
        assert initiate(session, obj(7, route), name="new").error == error, route.hex()
    assert initiate(session, ero(C), name="new", setup=SR).error == (19, 19)
    assert session.update(gold.plsp_id, pcep.ero(16003)).error == (21, 2)
    assert [row["name"] for row in headend.show("policies")] == ["gold"]
    assert destinations(headend, "in") == {("b", packed(B)): 5}
    assert initiate(session, ero(*[C] * 8), name="deepest").state == ACTIVE


def test_srv6_policies_are_reported_requested_and_delegated(headend, pce, standby):
    headend.add("policies",
                {"name": "own", "delegate": True, "paths": [{"sids": [B, FAR]}]},
                {"name": "asked", "endpoint": "192.0.2.4", "setup": "srv6", "request": True})
    headend.config["pcep"] = {"pces": [standby.listen().entry, pce.listen().entry]}
    headend.start()
    mpls_only = standby.session()
    session = pce.accept()
    session.socket.sendall(open_message())
    session.receive(pcep.OPEN)
    session.send(pcep.KEEPALIVE)
    own = session.synchronize()["own"]
    assert (own.srp_tlvs[28], own.bodies[7]) == (u32(SRV6), segments(B, FAR))
    assert own.flags & pcep.D

    assert reply(session, ero(D), setup=SRV6).bodies[2][8:] == pcep.tlv(28, u32(SRV6))
    assert session.receive(REPORT).bodies[8] == segments(D)
    assert session.update(own.plsp_id, ero(C), setup=SRV6).bodies[8] == segments(C)
    assert initiate(session, ero(B)).state == ACTIVE
    wait_for(lambda: all(row["up"] for row in headend.show("policies")), "the policies")
    assert mpls_only.lsps == {}
    mpls_only.expect_nothing_more()
