"""What a PCE sees of a router's changes, and what they leave to it."""

import pytest
from harness.changing import NOTHING, accepted, apply, counted, reload, try_apply
from harness.pcep import REPORT, D, R, binding, ero, sr_policy
from harness.pcep_peer import Pce

OWN = {"name": "own", "color": 100, "endpoint": "192.0.2.4", "paths": [{"labels": [16002]}]}


@pytest.fixture
def session(router):
    router.add_output("b")
    router.add("labels", *({"in": label, "out": label, "via": ["b"]} for label in (16002, 16003)))
    router.add("policies", dict(OWN), {**OWN, "name": "lent", "color": 200, "delegate": True})
    with Pce() as pce:
        yield pce.serve(router)


def labels_of(router, name):
    return [path["labels"] for path in router.named("policies", name)["paths"]]


def test_a_pce_hears_only_of_what_has_changed(router, session):
    own = session.lsps["own"].plsp_id
    assert reload(router) == NOTHING
    session.expect_nothing_more()

    apply(router, policies=[{**OWN, "paths": [{"labels": [16003]}]}])
    report = session.receive(REPORT)
    assert (report.plsp_id, report.eros[0].labels) == (own, [16003])

    # RFC 9862 section 4.2: an LSP cannot move to another policy.
    apply(router, policies=[{**OWN, "color": 101}])
    reports = {report.flags & R: report for report in (session.receive(), session.receive())}
    assert reports[R].plsp_id == own != reports[0].plsp_id and reports[0].name == "own"

    accepted(router.request("DELETE", "/v1/policies/own"))
    gone = session.receive(REPORT)
    assert (gone.plsp_id, gone.flags & R) == (reports[0].plsp_id, R)
    session.expect_nothing_more()


def test_a_delegated_policy_keeps_its_computed_paths(router, session):
    lent = session.lsps["lent"].plsp_id
    session.update(lent, ero(16003))
    assert reload(router) == NOTHING
    router.config["policies"][1]["preference"] = 150
    assert reload(router) == counted(changed={"policies": 1})
    report = session.receive(REPORT)
    assert (report.plsp_id, report.flags & D, report.eros[0].labels) == (lent, D, [16003])

    router.config["policies"][1]["delegate"] = False
    reload(router)
    assert labels_of(router, "lent") == [[16002]]
    while (report := session.receive(REPORT)).flags & D:
        pass
    assert report.eros[0].labels == [16002]
    assert session.update(lent, ero(16003)).error == (19, 1)


def test_what_a_pce_has_initiated_stays_its_own(router, session):
    session.initiate("made", ero(16003), sr_policy(7), tlvs=[binding(24000)])
    assert reload(router) == NOTHING
    for cause, (status, answer) in [
        ("a PCE initiated", router.request("DELETE", "/v1/policies/made")),
        ("a PCE initiated", try_apply(router, {"policies": [{**OWN, "name": "made"}]})),
        ('"made"', try_apply(router, {"labels": [{"in": 24000, "via": ["b"]}]})),
    ]:
        assert status == 409 and cause in answer["error"]
    session.expect_nothing_more()

    del router.config["labels"][1]
    reload(router)
    report = session.receive(REPORT)
    assert report.name == "made" and not router.named("policies", "made")["up"]
