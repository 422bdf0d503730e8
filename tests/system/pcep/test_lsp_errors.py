"""Faults in paths, colors, flowspecs and groups, on a router that goes on forwarding."""

from harness.pcep import (BIER, ERROR, FIGURE_6, INITIATE, SR, UPDATE, end_points, ero, flow, lsp,
                          obj, path, sr_policy, srp, tlv, u32)
from harness.pcep_lsps import (CO_ROUTED, DOUBLE_SIDED, REVERSE, REVERSE_PATH, RSVP, SINGLE_SIDED,
                               SR_PAIR, cisco_color, constituent, flowspec, group, hop, identifiers,
                               opposite, segment, serve)
from traffic import add_flows, play_flows

A_ID, D_ID = "192.0.2.1", "192.0.2.4"
GOLD, FORWARD = 1, 2  # PLSP-IDs
HOPS = obj(7, hop(D_ID, 16003))
OUT, BACK = identifiers(A_ID, D_ID, 7), identifiers(D_ID, A_ID, 7)


def create(*objects, tlvs=b"", setup=SR):
    return INITIATE, srp(9, setup=setup) + lsp(0, "new", tlvs) + b"".join(objects)


def update(*objects, plsp_id=GOLD, setup=SR):
    return UPDATE, srp(9, setup=setup) + lsp(plsp_id) + b"".join(objects)


def partner(tunnel, flags):
    return create(HOPS, group(SINGLE_SIDED, 1, flags), tlvs=tunnel, setup=RSVP)


IN_EITHER = {
    "unknown neighbor": (obj(7, segment(1, "10.9.9.9")), (10, 15)),
    "an address beyond the neighbor": (obj(7, segment(1, "10.0.1.2") + segment(1, D_ID)), (10, 15)),
    "index past the SRGB": (obj(7, segment(index=1000)), (10, 17)),
    "index of an adjacency": (obj(7, segment(3, A_ID, D_ID, index=1)), (10, 18)),
    "loose adjacency": (obj(7, segment(3, A_ID, D_ID, index=1, loose=True)), (10, 11)),
    "index and address": (obj(7, segment(index=2) + segment(1, "10.0.1.2")), (10, 20)),
    "one ID both ways": (path(1, [16003]) + path(1, [9], flags=REVERSE_PATH), (10, 38)),
    "color with segments": (path(1, [16003], tlvs=tlv(67, u32(1))), (19, 21)),
    "reverse color": (path(1, [16003]) + path(2, [], flags=REVERSE_PATH, tlvs=tlv(67, u32(1))),
                      (19, 36)),
    "absent opposite": (path(1, [16003], tlvs=opposite(2)), (19, 37)),
    "opposite the same way": (path(1, [16003], tlvs=opposite(2)) + path(2, [16004]), (19, 37)),
    "type 4 for SR": (ero(16003) + end_points(D_ID) + group(SINGLE_SIDED, 5), (26, 16)),
    "type 5 for SR": (ero(16003) + end_points(D_ID) + group(DOUBLE_SIDED, 5), (26, 16)),
    "two groups": (ero(16003) + end_points(D_ID) + group(SR_PAIR, 5) + group(SR_PAIR, 6), (26, 14)),
    "group ID 0": (ero(16003) + group(SR_PAIR, 0), (10, 11)),
    "joining every group": (ero(16003) + group(SR_PAIR, 0xFFFF), (10, 11)),
    "type 1": (ero(16003) + group(1, 1), (26, 1)),
    "protocol component": (ero(16003) + flowspec(5, "10.5.0.0/16", components=tlv(3, b"\x81\6")),
                           (30, 1)),
    "source alone": (ero(16003) + flowspec(5, components=tlv(2, b"\x08\x0a")), (30, 1)),
    "no filter": (ero(16003) + flowspec(5), (30, 2)),
    "no speaker": (ero(16003) + flowspec(5, "10.5.0.0/16", speaker=None), (30, 2)),
    "FS-ID 0": (ero(16003) + flowspec(0, "10.5.0.0/16"), (30, 2)),
    "AFI 3": (ero(16003) + flowspec(5, components=tlv(1, b"\x08\x0a"), afi=3), (30, 2)),
    "another LSP's prefix": (ero(16003) + flowspec(5, "10.1.0.0/16"), (30, 3)),
    "unknown flowspec": (ero(16003) + flowspec(5, flags=1), (30, 4)),
}
REQUESTS = {
    **{f"{make.__name__}: {name}": (make(objects), code)
       for name, (objects, code) in IN_EITHER.items() for make in (create, update)},
    "colors and lists": (create(end_points(D_ID), constituent(1, 1, 1), path(2, [16003])), (24, 1)),
    "a composite without an endpoint": (create(constituent(1, 1, 1)), (6, 3)),
    "a member without an endpoint": (create(ero(16003), group(SR_PAIR, 5)), (6, 3)),
    "Cisco's color changed": (update(ero(16003), cisco_color(101)), (19, 31)),
    "leaving an unknown group": (update(group(SR_PAIR, 5, remove=True), ero(16003)), (26, 4)),
    "a second group": (update(group(SINGLE_SIDED, 2), HOPS, plsp_id=FORWARD, setup=RSVP), (26, 14)),
    "another tunnel": (partner(identifiers(D_ID, A_ID, 8), REVERSE), (26, 15)),
    "type 8 for RSVP-TE": (create(HOPS, group(SR_PAIR, 5), tlvs=OUT, setup=RSVP), (26, 16)),
    "type 4 for a tree": ((INITIATE, srp(9, flow(None, "232.1.1.1"), setup=BIER) + lsp(0, "new")
                           + obj(7, FIGURE_6) + group(SINGLE_SIDED, 5)), (26, 16)),
    "both forward": (partner(BACK, 0), (26, 17)),
    "one co-routed": (partner(BACK, REVERSE | CO_ROUTED), (26, 18)),
    "another endpoint": (partner(identifiers("192.0.2.5", A_ID, 7), REVERSE), (26, 19)),
    "segments for RSVP-TE": (create(ero(16003), setup=RSVP), (21, 2)),
    "a composite for RSVP-TE": (create(constituent(1, 1, 1), setup=RSVP), (19, 36)),
}


def test_each_is_refused_and_traffic_stays_as_it_was(headend, pce):
    headend.config["srgb"] = {"first": 16000, "last": 16999}
    headend.config["neighbors"][0]["address"] = "10.0.1.2"
    headend.config["ports"][0]["addresses"] = ["10.0.1.1/24"]
    add_flows(headend, 50, "before", "after")
    session = serve(pce, headend)
    session.initiate("gold", path(1, [16002, 1]), path(2, [16004, 2]), sr_policy())
    session.ask(INITIATE, lsp(0, "forward", OUT), HOPS, group(SINGLE_SIDED, 1),
                flowspec(1, "10.1.0.0/16"), setup=RSVP)
    before = play_flows(headend, "before", 50)
    views = ("policies", "associations", "routes")
    tables = [headend.show(view) for view in views]

    answers = {}
    for name, (request, _) in REQUESTS.items():
        session.send(*request)
        answer = session.receive()
        answers[name] = (answer.kind, answer.srp_id, answer.error)
    assert answers == {name: (ERROR, 9, code) for name, (_, code) in REQUESTS.items()}
    assert session.update(GOLD, constituent(1, 1, 1), path(2, [16003])).lsp_tlvs[20] == u32(4)
    too_many = (flowspec(n, f"10.{2 + n // 256}.{n % 256}.0/24") for n in range(1, 2000))
    assert session.update(GOLD, ero(16003), *too_many).lsp_tlvs[20] == u32(4)

    assert [headend.show(view) for view in views] == tables
    assert play_flows(headend, "after", 50) == before
