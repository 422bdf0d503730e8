"""braid-router under PCEs that push: its memory stays level, and another PCE is served."""

from harness import pcep, run, wait_for
from harness.pcep import INITIATE, REPORT, UPDATE, ero, lsp, message, path, srp
from harness.pcep_lsps import accept, answer, flowspec, serve, shake_hands
from harness.pcep_peer import start_with
from harness.pressure import MIB, descriptors, push_until_held, resident

# Its report takes 10 KB.
WIDE = {"name": "wide", "color": 7, "endpoint": "192.0.2.4", "delegate": True,
        "paths": [{"labels": [16002] + [17000 + n] * 7} for n in range(64)]}


def create(session, name, *objects):
    return answer(session, INITIATE, lsp(0, name), ero(16002), *objects)


def remove(session, plsp_id):
    assert answer(session, INITIATE, lsp(plsp_id), flags=1).flags & pcep.R


def test_past_the_limit_a_new_lsp_gets_19_6_until_one_goes(headend, pce, standby):
    """RFC 8281 section 5.3. The file's LSPs don't count, and those of all PCEs do."""
    headend.add("policies", WIDE)
    start_with(headend, pce, standby, **{"max-lsps": 2})
    first, second = accept(pce), accept(standby)
    one, two = create(first, "one"), create(second, "two")
    assert (one.error, two.error) == (None, None)
    for session in (first, second):
        assert create(session, "three").error == (19, 6)
    assert "`pcep.max-lsps` allows 2 LSPs" in headend.log
    assert answer(first, UPDATE, lsp(one.plsp_id), ero(16003)).eros[0].labels == [16003]
    remove(first, one.plsp_id)
    assert create(second, "three").error is None
    assert {row["name"] for row in headend.show("policies")} == {"wide", "two", "three"}


def test_an_orphan_is_taken_over_at_the_limit(headend, pce):
    start_with(headend, pce, **{"max-lsps": 1})
    session = accept(pce)
    plsp_id = create(session, "one").plsp_id
    session.close()
    assert create(accept(pce), "one").plsp_id == plsp_id


def test_a_limit_of_no_lsps_is_refused(headend):
    headend.config["pcep"] = {"max-lsps": 0}
    checked = run("braid-router", "--check", "--config", headend.write_config())
    assert checked.returncode == 2 and "max-lsps" in checked.stderr


def test_a_full_flowspec_table_refuses_and_takes_more_when_some_go(headend, pce):
    session = serve(pce, headend)

    def steer(number):
        prefixes = (pcep.tlv(1, bytes([32, 10, number, n >> 8, n & 255])) for n in range(1250))
        return create(session, f"lsp{number}", *(flowspec(n + 1, components=prefix)
                                                 for n, prefix in enumerate(prefixes)))

    reports = [steer(number) for number in range(160)]
    assert {report.error for report in reports} == {None}
    assert create(session, "more", flowspec(1, "10.200.0.0/24")).error == (19, 6)
    assert "the limit of 200000 flowspecs" in headend.log
    remove(session, reports[0].plsp_id)
    assert steer(200).error is None


def test_short_requests_with_long_answers_are_held_back(headend, pce, standby):
    headend.add("policies", WIDE)
    start_with(headend, pce, standby, **{"keepalive": "1s", "dead-timer": "2s"})
    deaf, other = accept(pce), accept(standby)
    before = resident(headend)
    acknowledgment = message(UPDATE, srp(1), lsp(deaf.lsps["wide"].plsp_id), ero())
    push_until_held(deaf, acknowledgment * 2000)
    assert create(other, "one").error is None
    assert resident(headend) - before < 24 * MIB
    wait_for(lambda: "the peer read nothing for 2 s" in headend.log, "the session to end")
    assert "wide" in accept(pce).lsps


def test_a_pce_that_stalls_in_its_synchronization_is_owed_nothing_of_what_comes_and_goes(
        headend, pce, standby):
    start_with(headend, pce, standby)
    busy = accept(pce)
    paths = [path(n, [16002] * 10) for n in range(1, 65)]
    for number in range(1000):  # 12 MB of reports
        assert answer(busy, INITIATE, lsp(0, f"stays{number}"), *paths).error is None
    slow = shake_hands(standby.accept())
    wait_for(lambda: headend.show("sessions")[1]["state"] == "up", "the session")
    for number in range(20):
        remove(busy, create(busy, f"goes{number}").plsp_id)
    assert not headend.show("sessions")[1]["synchronized"]
    for _ in range(1000):
        assert b"stays" in slow.receive_bytes()
    assert slow.receive(REPORT).plsp_id == 0
    slow.expect_nothing_more()


def test_a_pce_that_hangs_up_at_once_leaves_nothing_behind(headend, pce, standby):
    start_with(headend, pce, standby)
    other = accept(standby)
    open_files = descriptors(headend)
    for _ in range(4):
        accept(pce).close()
    assert create(other, "one").error is None
    assert descriptors(headend) <= open_files + 1
