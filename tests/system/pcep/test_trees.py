"""BIER-TE trees that a PCE puts on a real router."""

import struct

import pytest
from harness import packets, pcep
from harness.pcep import ACTIVE, BIER, DOWN, FIGURE_6, FIGURE_6_BITS, UP, R, bier, obj

SOURCE, GROUP = "198.51.100.9", "232.1.1.1"


def check_imposed(frame, macs, packet, bift_id, length_code, bits, multi_set=False):
    """RFC 8296 section 2.1.2; the entropy is the router's to choose."""
    inner = packets.with_ttl(packet, 63)
    protocol = 6 if packet[0] >> 4 == 6 else 4
    assert frame[:18] == packets.mpls_frame([bift_id], b"", 63, macs)
    assert (frame[18], frame[19] >> 4) == (0x50, length_code)
    assert frame[22:] == pcep.u32(multi_set << 29 | protocol << 16 | 5) + bits + inner


def test_figure_6_from_creation_to_removal(headend, pce):
    packet = packets.ipv4(GROUP, source=SOURCE)
    for port in ("created", "updated", "down", "removed"):
        headend.add_input(port, [packets.ip_frame(packet)])
    session = pce.serve(headend)

    report = session.initiate_tree("tv", SOURCE, GROUP, FIGURE_6)
    assert report.state in (UP, ACTIVE)
    assert report.bodies[33][8:] == pcep.tlv(28, pcep.u32(BIER)) + pcep.flow(SOURCE, GROUP)
    assert report.bodies[7] == report.bodies[8] == FIGURE_6
    assert sorted(headend.named("multicast", "tv")["bits"]) == FIGURE_6_BITS
    (frame,) = headend.play("created").sent["b"]
    without_own_bit = FIGURE_6[4:].replace(b"\x2a", b"\x28")
    check_imposed(frame, headend.macs("b"), packet, 100300, 1, b"\4" + without_own_bit, True)

    one_set = bier(struct.pack("!BQ", 0, 0b1011))
    assert session.update(report.plsp_id, obj(7, one_set), setup=BIER).bodies[7] == one_set
    (frame,) = headend.play("updated").sent["c"]
    check_imposed(frame, headend.macs("c"), packet, 100000, 1, struct.pack("!Q", 0b1010))

    down = session.update(report.plsp_id, obj(7, b""), setup=BIER)
    assert (down.state, down.bodies[7], down.rros) == (DOWN, b"", [])
    assert headend.play("down").sent == {}

    assert session.remove(report.plsp_id, BIER).flags & R
    assert headend.play("removed").drops == {"no-multicast-flow": 1}


def test_number_form_with_an_ipv6_group_from_any_source(headend, pce):
    headend.config["bier"][0]["bitstring-length"] = 512
    packet = packets.ipv6("ff3e::8000:1")
    headend.add_input("in", [packets.ip_frame(packet)])
    session = pce.serve(headend)
    numbers = bier(struct.pack("!3H", 500, 386, 2))
    report = session.initiate_tree("tv", None, "ff3e::8000:1", numbers)
    assert report.bodies[7] == numbers and pcep.flow(None, "ff3e::8000:1") in report.bodies[33]
    (frame,) = headend.play("in").sent["b"]
    check_imposed(frame, headend.macs("b"), packet, 100000, 4, (1 << 499 | 2).to_bytes(64, "big"))


@pytest.mark.parametrize("lengths, form", [
    ([64], [8, 1]), ([256, 256], [8, 3]), ([512], [0, 0]), ([64, 128], [0, 0]), ([], None)])
def test_the_advertised_form_follows_the_sub_domains(headend, pce, lengths, form):
    headend.config["bier"] = [
        {"sub-domain": number, "bitstring-length": length, "bfr-id": 5,
         "bift-id": 1000 * (number + 1), "adjacencies": [{"bit": 1, "via": "b"}]}
        for number, length in enumerate(lengths)]
    setup_types = pce.serve(headend).peer_open.open_tlvs[34]
    assert dict(pcep.read_tlvs(setup_types[8:])).get(65520) == (form and bytes([0, 0, *form]))


def test_configured_trees_are_reported_only_to_a_pce_with_bier(headend, pce):
    headend.add("multicast", {"name": "tv", "source": SOURCE, "group": GROUP,
                              "bits": FIGURE_6_BITS})
    session = pce.serve(headend, bier=None)
    assert session.lsps == {}
    assert session.initiate_tree("radio", None, GROUP, FIGURE_6).error == (21, 1)
    session.close()
    assert pce.session().lsps["tv"].bodies[7] == FIGURE_6
