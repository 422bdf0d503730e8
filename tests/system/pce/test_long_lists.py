"""braid-pce writes a long list as its client reads, and goes on working meanwhile."""

import json
from contextlib import contextmanager

import pytest
from harness import pcep
from harness.changing import reload
from harness.daemon import UnixConnection
from harness.pce_network import ID, VIA_B, Headend, call, kite, labels, policy
from harness.pcep import REPLY, REPORT, REQUEST, A, end_points, ero, lsp, srp
from harness.pcep_computation import rp
from harness.pcep_lsps import identifiers

NAMES = [f"p{n}" for n in range(8000)]  # far more than the socket's buffer holds


@contextmanager
def begun(controller, what):
    """An answer of which only the start has been written."""
    connection = UnixConnection(controller.socket)
    connection.request("GET", f"/v1/{what}")
    try:
        yield connection.getresponse()
    finally:
        connection.close()


@pytest.mark.parametrize("what", ["policies", "plan"])
def test_entries_are_found_again_after_a_reload_has_renumbered_their_nodes(lab, what):
    given = [policy(name, color=1 + n, paths=[{"labels": VIA_B}]) for n, name in enumerate(NAMES)]
    controller = lab.pce(kite(policies=given)).start()
    with begun(controller, what) as response:
        controller.config["topology"]["nodes"].reverse()
        del given[0], given[-1]
        reload(controller)
        answer = json.load(response)
    rows = answer if what == "policies" else answer["policies"]
    assert [(row["headend"], row["name"]) for row in rows] == [("A", name) for name in NAMES[:-1]]


def test_a_pcc_is_served_and_may_leave_while_its_lsps_are_listed(lab):
    controller = lab.pce(kite()).start()
    ends = identifiers(ID["A"], ID["D"])
    pcc = Headend(controller)
    for number, name in enumerate(NAMES, 1):
        pcc.send(REPORT, srp(0), lsp(number, name, ends, flags=A), ero(*VIA_B))
    pcc.expect_nothing_more()
    with begun(controller, "policies") as response:
        pcc.send(REQUEST, rp(1), end_points(ID["D"]))
        assert labels(pcc.receive(REPLY)) == [VIA_B]
        pcc.close()
        Headend(controller).expect_nothing_more()
        names = [row["name"] for row in json.load(response)]
    assert names == NAMES[:len(names)] and 0 < len(names) < len(NAMES)


def test_paths_that_a_pcc_leaves_at_zero_have_the_state_of_their_lsp(lab):
    controller = lab.pce(kite()).start()
    pcc = Headend(controller)
    pcc.send(REPORT, srp(0),
             lsp(1, "two", identifiers(ID["A"], ID["D"]), flags=A, state=pcep.ACTIVE),
             pcep.obj(45, pcep.u32(0, 1)), ero(16004), pcep.path(2, [16003], backup=True))
    pcc.expect_nothing_more()
    [row] = call(controller, "GET", "/v1/policies/two")
    assert [(path["up"], path["active"]) for path in row["paths"]] == [(True, True), (True, False)]
