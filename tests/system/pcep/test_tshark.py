"""Wireshark's dissector as an independent reader of what the daemons send."""

import shutil

import pytest
from harness import free_port, pcep, wire_log
from harness.pcep import binding, ero, path, sr_policy
from harness.pcep_peer import Pcc

pytestmark = pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")


def dissect(folder, messages, *fields):
    """The fields of each message. None may be malformed."""
    wire_log.write_capture(folder / "pcep.pcap", messages)
    rows = [list(row.values())
            for row in wire_log.dissect(folder / "pcep.pcap", "_ws.malformed", "pcep.msg", *fields)]
    assert [row[:2] for row in rows] == [["", str(data[1])] for data in messages]
    return [row[2:] for row in rows]


def test_the_routers_messages(headend, pce, tmp_path):
    session = pce.serve(headend)
    gold = session.initiate("gold", ero(16002, 77), sr_policy(preference=200),
                            tlvs=[binding(24100)])
    session.update(gold.plsp_id, path(1, [16002], 3, [2]), path(2, [16003], backup=True))
    session.initiate_tree("tv", "198.51.100.9", "232.1.1.1", pcep.FIGURE_6)
    session.update(99, ero())
    session.remove(gold.plsp_id)
    headend.stop()
    session.expect_close(1)
    rows = dissect(tmp_path, session.received, "pcep.tlv.symbolic-path-name",
                   "pcep.subobj.sr.sid.label", "pcep.tlv.extended_association_id.color",
                   "pcep.error.type")
    assert ["gold", "16002,77,16002,77", "100", ""] in rows and ["", "", "", "19"] in rows


def test_the_pces_messages(lab, tmp_path):
    controller = lab.pce({
        "listen": {"address": "127.0.0.1", "port": free_port()},
        "topology": {"nodes": [{"name": "A", "router-id": "127.0.0.2"}]},
        "policies": [{"name": "gold", "headend": "A", "endpoint": "192.0.2.4", "color": 100,
                      "paths": [{"labels": [16002], "weight": 3}, {"labels": [16003]}]}]})
    pcc = Pcc(controller.start(), "127.0.0.2").open().synchronize()
    pcc.receive(pcep.INITIATE)
    rows = dissect(tmp_path, pcc.received, "pcep.subobj.sr.sid.label",
                   "pcep.obj.end_point.destination_ipv4_address")
    assert rows[-1] == ["16002,16003", "192.0.2.4"]
