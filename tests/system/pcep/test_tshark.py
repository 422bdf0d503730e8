"""Wireshark's dissector as an independent reader of what the daemons send."""

import subprocess

import pytest
from harness import free_port, pcep, tshark, wait_for, wire_log
from harness.pcep import binding, ero, message, obj, path, sr_policy, tlv, u32
from harness.pcep_peer import Pcc

pytestmark = tshark.needs_tshark


def dissect(folder, messages, *fields):
    """The fields of each message. None may be malformed."""
    rows = tshark.dissect(folder / "pcep.pcap", messages, *tshark.MARK_FIELDS, *fields)
    assert not any(map(tshark.marks, rows))
    return [[",".join(row[name]) for name in fields] for row in rows]


def sent_by(daemon, tapped):
    """The messages of the daemon's only connection."""
    [(_, messages)] = wire_log.read(tapped, daemon.process.pid)
    return messages


def gold_pce(lab):
    return lab.pce({
        "listen": {"address": "127.0.0.1", "port": free_port()},
        "topology": {"nodes": [{"name": "A", "router-id": "127.0.0.2"}]},
        "policies": [{"name": "gold", "headend": "A", "endpoint": "192.0.2.4", "color": 100,
                      "paths": [{"labels": [16002], "weight": 3}, {"labels": [16003]}]}]})


def open_with(*tlvs):
    return message(pcep.OPEN, obj(1, bytes.fromhex("201e7801") + b"".join(tlvs)))


def report_with(*tlvs, route=ero()):
    return message(pcep.REPORT, pcep.lsp(1, None, *tlvs), route)


def test_the_routers_messages(headend, pce, tapped, tmp_path):
    session = pce.serve(headend)
    gold = session.initiate("gold", ero(16002, 77), sr_policy(preference=200),
                            tlvs=[binding(24100)])
    session.update(gold.plsp_id, path(1, [16002], 3, [2]), path(2, [16003], backup=True))
    session.initiate_tree("tv", "198.51.100.9", "232.1.1.1", pcep.FIGURE_6)
    session.update(99, ero())
    session.remove(gold.plsp_id)
    headend.stop()
    session.expect_close(1)
    assert sent_by(headend, tapped) == session.received
    rows = dissect(tmp_path, session.received[1:], "pcep.tlv.symbolic-path-name",
                   "pcep.subobj.sr.sid.label", "pcep.tlv.extended_association_id.color",
                   "pcep.error.type")
    assert ["gold", "16002,77,16002,77", "100", ""] in rows and ["", "", "", "19"] in rows


def test_the_pces_messages(lab, tapped, tmp_path):
    controller = gold_pce(lab)
    pcc = Pcc(controller.start(), "127.0.0.2").open().synchronize()
    pcc.receive(pcep.INITIATE)
    assert sent_by(controller, tapped)[:len(pcc.received)] == pcc.received
    rows = dissect(tmp_path, pcc.received[1:], "pcep.subobj.sr.sid.label",
                   "pcep.obj.end_point.destination_ipv4_address")
    assert rows[-1] == ["16002,16003", "192.0.2.4"]


def test_what_the_daemons_tell_each_other_is_kept(lab, headend, tapped):
    controller = gold_pce(lab).start()
    headend.config["pcep"] = {"source": "127.0.0.2", "pces": [controller.config["listen"]]}
    headend.start()
    wait_for(lambda: headend.show("policies"), "the policy")
    headend.stop()
    assert {data[1] for data in sent_by(controller, tapped)} >= {pcep.OPEN, pcep.INITIATE}
    assert {data[1] for data in sent_by(headend, tapped)} >= {pcep.OPEN, pcep.REPORT, pcep.CLOSE}


@pytest.fixture(scope="module")
def tshark_4_0():
    if " 4.0." not in subprocess.check_output(["tshark", "--version"], text=True).split("\n")[0]:
        pytest.skip("needs tshark 4.0")


def test_tshark_4_0_marks_the_rfcs_own_figures(tmp_path, tshark_4_0):
    controls = [tshark.RANGE_CONTROL, tshark.IPV6_CONTROL]
    rows = tshark.dissect(tmp_path / "figures.pcap", controls, *tshark.MARK_FIELDS)
    assert list(map(tshark.marks, rows)) == [[tshark.RANGE_MARK], [tshark.IPV6_MARK]]
    assert not list(tshark.malformed(tmp_path, [(data, "a figure") for data in controls]))


RANGE = tlv(29, u32(4, 0x10000100))
IPV6_IDENTIFIERS = tlv(19, bytes(52))
SHORT_SEGMENT = obj(7, bytes.fromhex("24040009"))


def test_no_other_mark_is_excused(tmp_path):
    culprits = {
        "long object": message(pcep.REPORT, bytes.fromhex("20100040 00001000")),
        "short segment": report_with(route=SHORT_SEGMENT),
        "half a range": open_with(tlv(29, u32(4, 0x10000100, 5))),
        "long TLV before a range": open_with(bytes.fromhex("00180040"), RANGE),
        "long TLV after a range": open_with(RANGE, bytes.fromhex("00180040")),
        "short TLV before a range": open_with(tlv(23, b""), RANGE),
        "short segment after IPv6": report_with(IPV6_IDENTIFIERS, route=SHORT_SEGMENT),
        "short IPv6 identifiers": report_with(tlv(19, bytes(40))),
    }
    sound = [open_with(), open_with(RANGE), report_with(IPV6_IDENTIFIERS)]
    sent = [(data, name) for name, data in culprits.items()] + [(data, "sound") for data in sound]
    assert [name for name, _, _ in tshark.malformed(tmp_path, sent)] == list(culprits)


def test_a_malformed_message_fails_the_check(tmp_path):
    with pytest.raises(AssertionError, match="tshark marks 1 .*the culprit"):
        tshark.check(tmp_path, [("the culprit", [open_with(), report_with(route=SHORT_SEGMENT)])])


def test_a_mark_is_excused_only_while_its_control_has_it(tmp_path, monkeypatch, tshark_4_0):
    sent = [(tshark.RANGE_CONTROL, "range"), (tshark.IPV6_CONTROL, "IPv6")]
    monkeypatch.setattr(tshark, "RANGE_CONTROL", open_with())
    monkeypatch.setattr(tshark, "IPV6_CONTROL", report_with())
    assert [name for name, _, _ in tshark.malformed(tmp_path, sent)] == ["range", "IPv6"]


def test_readers_that_disagree_fail_the_check(tmp_path, monkeypatch):
    monkeypatch.setitem(tshark.FIELDS, "pcep.obj.open.keepalive", ("OPEN", "version"))
    with pytest.raises(AssertionError, match="'OPEN', 'version'"):
        tshark.check(tmp_path, [("an Open", [open_with()])])


@pytest.mark.parametrize("tail", ["2002", "20020000", "20020008"])
def test_bytes_that_are_no_message_fail_the_check(tail):
    with pytest.raises(AssertionError, match="no message at offset 12"):
        wire_log.split(open_with() + bytes.fromhex(tail))
