"""A bad request gets its PCErr, changes nothing, and leaves the session up."""

import struct

from harness import pcep
from harness.pcep import (BIER, ERROR, FIGURE_6, INITIATE, REPORT, UPDATE, bier, binding,
                          end_points, ero, flow, lsp, obj, path, segments, sr_policy, srp, tlv, u32)
from traffic import add_flows, play_flows

OWN, GOLD, TV = 1, 2, 3  # PLSP-IDs, in the order that the test makes them
TOO_MANY = b"".join(path(number, [16002]) for number in range(1, 66))
FLOW = flow(None, "232.9.9.9")


def create(*objects, tlvs=()):
    return INITIATE, srp(9) + lsp(0, "new", *tlvs) + b"".join(objects)


def update(*objects, tlvs=(), plsp_id=GOLD):
    return UPDATE, srp(9) + lsp(plsp_id, None, *tlvs) + b"".join(objects)


def tree(subobjects, flow_tlv=FLOW, flags=0):
    return INITIATE, srp(9, flow_tlv, setup=BIER, flags=flags) + lsp(0, "new") + obj(7, subobjects)


def sets(*numbers):
    return b"".join(struct.pack("!BQ", number, 1) for number in numbers)


BAD_PATHS = {
    "unknown object with P": (ero(16003) + obj(200, b"", must_process=True), (3, 1)),
    "NAI alone": (obj(7, bytes.fromhex("24081004 c0000204")), (10, 15)),
    "no ERO": (b"", (6, 9)),
    "PATH-ATTRIB without its ERO": (path(1, [16003]) + obj(45, u32(0, 2)), (6, 9)),
    "implicit null": (ero(16003, 3), (10, 2)),
    "deeper than the MSD": (ero(*[16003] * 17), (10, 3)),
    "segments and hops": (obj(7, segments(16003) + bytes.fromhex("0108c00002042000")), (10, 5)),
    "neither SID nor NAI": (obj(7, bytes.fromhex("2404000c")), (10, 6)),
    "bare among attributed": (path(1, [16003]) + ero(16004), (10, 11)),
    "short weight": (path(1, [16003], tlvs=tlv(61, b"\1")), (10, 11)),
    "subobject of length 0": (obj(7, bytes.fromhex("24000000")), (10, 11)),
    "NAI type 9": (obj(7, bytes.fromhex("24089001 03e83000")), (10, 13)),
    "SID index": (obj(7, bytes.fromhex("24080008 00000003")), (10, 16)),
    "label and index": (obj(7, segments(16003) + bytes.fromhex("24080008 00000003")), (10, 20)),
    "repeated path ID": (path(1, [16003]) + path(1, [16004]), (10, 38)),
    "unknown backup": (path(1, [16003], backups=[2]), (19, 20)),
    "its own backup": (path(1, [16003], backups=[1]), (19, 20)),
    "backup of a backup": (path(1, [16003]) + path(2, [16004], None, [1], True), (19, 20)),
    "reverse backup": (path(1, [16003], backups=[2]) + path(2, [16004], flags=8), (19, 20)),
    "no candidate ID": (ero(16003) + sr_policy(discriminator=None), (6, 21)),
    "association type 77": (ero(16003) + obj(40, u32(0, 77 << 16 | 1, 0)), (26, 1)),
    "two policies": (ero(16003) + sr_policy(1) + sr_policy(2), (26, 7)),
    "color 0": (ero(16003) + sr_policy(0), (26, 20)),
    "association ID 2": (ero(16003) + sr_policy(association_id=2), (26, 20)),
}
BAD_BINDINGS = {
    "reserved binding": (binding(5), (32, 1)),
    "binding in the label table": (binding(16002), (32, 2)),
    "binding to be chosen": (tlv(55, bytes(4)), (32, 3)),
    "absent binding removed": (binding(24000, remove=True), (32, 4)),
    "binding in two types": (binding(24000) + tlv(55, u32(1 << 24, 24000 << 12)), (32, 5)),
}
REQUESTS = {
    **{f"{make.__name__}: {name}": (make(objects), code)
       for name, (objects, code) in BAD_PATHS.items() for make in (create, update)},
    **{f"{make.__name__}: {name}": (make(ero(16003), tlvs=[tlvs]), code)
       for name, (tlvs, code) in BAD_BINDINGS.items() for make in (create, update)},
    "color without endpoint": (create(ero(16003), tlvs=[tlv(67, u32(5))]), (6, 3)),
    "no LSP": ((UPDATE, srp(9) + ero(16003)), (6, 8)),
    "no name": ((INITIATE, srp(9) + lsp(0) + ero(16003)), (10, 8)),
    "not delegated": (update(ero(16003), plsp_id=OWN), (19, 1)),
    "update of nothing": (update(ero(16003), plsp_id=99), (19, 3)),
    "removal of nothing": ((INITIATE, srp(9, flags=1) + lsp(99)), (19, 3)),
    "creation with an ID": ((INITIATE, srp(9) + lsp(99, "new") + ero(16003)), (19, 8)),
    "removal of a configured LSP": ((INITIATE, srp(9, flags=1) + lsp(OWN)), (19, 9)),
    "color TLV 0": (create(end_points("192.0.2.4"), ero(16003), tlvs=[tlv(67, u32(0))]), (19, 31)),
    "SRv6": ((INITIATE, srp(9, setup=3) + lsp(0, "new") + ero()), (21, 1)),
    "a tree made a policy": (update(ero(16003), plsp_id=TV), (21, 2)),
    "name of an initiated LSP": ((INITIATE, srp(9) + lsp(0, "gold") + ero(16003)), (23, 1)),
    "name of a configured LSP": ((INITIATE, srp(9) + lsp(0, "own") + ero(16003)), (23, 1)),
    "65 paths": (create(TOO_MANY), (24, 1)),
    "endless name": ((INITIATE, srp(9) + lsp(0, "n" * 65000) + ero(16003)), (24, 1)),
    "another color": (update(sr_policy(101), ero(16003)), (26, 20)),
    "another candidate ID": (update(sr_policy(discriminator=2), ero(16003)), (26, 21)),
    "the same candidate ID": (create(ero(16003), sr_policy()), (26, 21)),
    "no position": (tree(bier(b"")), (10, 11)),
    "ascending sets": (tree(bier(sets(0, 6))), (10, 11)),
    "repeated set": (tree(bier(sets(6, 6))), (10, 11)),
    "bits and segments": (tree(FIGURE_6 + segments(16003)), (10, 11)),
    "assistant operation 5": (tree(FIGURE_6, flags=0x14), (10, 11)),
    "unknown sub-domain": (tree(bier(sets(0), sub_domain=9)), (24, 1)),
    "unknown topology": (tree(bier(sets(0), topology=9)), (24, 1)),
    "group prefix": (tree(FIGURE_6, tlv(257, u32(0x20018, 0, 0xE8090900))), (30, 1)),
    "no flow": (tree(FIGURE_6, b""), (30, 2)),
    "unicast group": (tree(FIGURE_6, flow(None, "192.0.2.7")), (30, 2)),
    "flow of another tree": (tree(FIGURE_6, flow(None, "232.1.1.1")), (30, 3)),
}


def test_every_refusal_leaves_tables_and_traffic_alone(headend, pce):
    headend.add("policies", {"name": "own", "color": 7, "endpoint": "192.0.2.4",
                             "paths": [{"labels": [16002]}]})
    add_flows(headend, 20, "in")
    session = pce.serve(headend)
    assert session.initiate("gold", ero(16002, 7), sr_policy()).plsp_id == GOLD
    assert session.initiate_tree("tv", None, "232.1.1.1", FIGURE_6).plsp_id == TV
    tables = headend.show("policies"), headend.show("multicast")

    for name, (request, code) in REQUESTS.items():
        session.send(*request)
        answer = session.receive()
        assert (name, answer.kind, answer.srp_id, answer.error) == (name, ERROR, 9, code)
        assert code != (19, 1) or answer.classes == [33, 13, 32]
    session.send(UPDATE, lsp(GOLD), ero(16003))
    assert session.receive(ERROR).error == (6, 10)
    kept = session.update(GOLD, TOO_MANY)
    assert (kept.lsp_tlvs[20], kept.eros[0].labels) == (u32(4), [16002, 7])

    assert (headend.show("policies"), headend.show("multicast")) == tables
    assert set(play_flows(headend, "in", 20)) == {(16002, 7)}


def test_the_other_requests_of_a_message_still_count(headend, pce):
    session = pce.serve(headend)
    session.send(INITIATE, srp(1), lsp(0, "one"), ero(16002), srp(2), lsp(0, "two"), ero(3),
                 srp(3, tlv(999, b"?")), lsp(0, "three"), obj(200, bytes(4)), ero(16003))
    answers = [session.receive() for _ in range(3)]
    assert [(each.srp_id, each.kind) for each in answers] == [(1, REPORT), (2, ERROR), (3, REPORT)]
    assert {row["name"] for row in headend.show("policies")} == {"one", "three"}


def test_what_the_pce_did_not_advertise_is_refused(headend, pce):
    session = pce.serve(headend, multipath=None)
    assert session.initiate("gold", path(1, [16002])).error == (10, 45)
    session.close()
    session = pce.session(stateful=1)
    assert session.initiate("gold", ero(16002)).error == (2, 0)
    session.close()
    session = pce.accept().open(stateful=None)
    assert session.update(1, ero(16002)).error == (19, 2)


def test_a_name_is_only_ever_text(headend, pce):
    name = b"\xff\x1b[2J\n{}"
    session = pce.serve(headend)
    assert session.initiate(name, ero(16002)).lsp_tlvs[17] == name
    assert session.initiate(name, ero(16002)).error == (23, 1)
    assert len(headend.show("policies")) == 1
    assert "\x1b" not in headend.log and "23/1" in headend.log


def test_a_pces_own_error_is_logged_and_not_answered(headend, pce):
    session = pce.serve(headend)
    session.send(ERROR, srp(4), pcep.error(20, 1))
    session.expect_nothing_more()
    assert "request 4: 20/1" in headend.log
