"""braidctl decode, on bytes worked out from the specifications' figures."""

import gzip
import json
import struct
import subprocess

import pytest

from harness import executable, run, shared_data
from harness import pcap as pcap_files
from harness.pcep import FIGURE_6, FIGURE_6_BITS
from harness.pcep import from_hex as message

KEEPALIVE = bytes.fromhex("20020004")


def open_with(si_length, length_code):
    return message(1, "0110 201e7801 00220010 00000001 fa000000 fff00004 0000"
                      f"{si_length:02x}{length_code:02x}")


INITIATE = message(
    12, "2110 00000000 00000007 001c0004 00000001", "2010 00000009 00110004 676f6c64",
    "2d10 00000008 00000001 003d0004 00000003 003e0008 00010000 00000002"
    "003f0008 00000003 00000005", "0710 24080009 03e82000")
STREAM = INITIATE + KEEPALIVE


@pytest.fixture
def decode(tmp_path):
    def decoded(content, *options, status=0):
        """The messages, and what was said about them."""
        file = tmp_path / "input"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        result = run("braidctl", "--json", "decode", *options, file)
        assert result.returncode == status, result.stderr
        return json.loads(result.stdout or "[]"), result.stderr
    return decoded


def types(messages):
    return [each["type"] for each in messages]


def records(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, (dict, list)):
        for member in value.values() if isinstance(value, dict) else value:
            yield from records(member)


def find(messages, name):
    return next(record for record in records(messages) if record.get("name") == name)


@pytest.mark.parametrize("text, name, fields", [
    ("2110 00000001 00000007", "SRP", {"class": 33, "type": 1, "srp-id": 7, "remove": True}),
    ("2110 00000008 00000000 0101000c 00020020 00000000 e8010101", "IPV4-MULTICAST-FLOW",
     {"any-source": True, "any-group": False, "group": "232.1.1.1", "group-length": 32}),
    ("2010 000050a1", "LSP", {"plsp-id": 5, "operational": 2, "create": True, "sync": False}),
    ("2010 00005000 00370007 00000000 05e24000", "TE-PATH-BINDING", {"label": 24100}),
    ("2010 00005000 ffe10006 00000045 70000000", "CISCO-BINDING-SID", {"label": 1111}),
    ("0212 00001010 00000009", "RP", {"p2mp": True, "bidirectional": True, "request-id": 9}),
    ("0310 00000000 00010004 00000004", "NO-PATH-VECTOR", {"unknown-source": True}),
    ("0310 00000000 003c0004 00000002", "unknown", {"type": 60, "hex": "00000002"}),
    ("0430 00000001 c0000201 c0000204", "END-POINTS", {"leaves": ["192.0.2.4"]}),
    ("0510 47c35000", "BANDWIDTH", {"bytes-per-second": 100000, "bits-per-second": 800000}),
    ("0610 00000102 7fc00000", "METRIC", {"bound": True, "metric-type": 2, "value": "nan"}),
    ("0710 a40c1000 00000004 c0000204", "SR", {"loose": True, "index": 4, "node": "192.0.2.4"}),
    ("0810 03080101 000003e9", "LABEL", {"global": True, "label": 1001}),
    ("0d10 00001325", "PCEP-ERROR", {"error-type": 19, "error-value": 37}),
    ("2210 00000009 00010004 00000064", "CISCO-COLOR", {"color": 100}),
    ("2810 00000000 00040001 c0000201 00360004 00000002", "BIDIRECTIONAL-LSP-ASSOCIATION-GROUP",
     {"reverse": False, "co-routed": True}),
    ("2b10 00000001 00020000 0034000c 00010006 20002001 0db80000", "DESTINATION-PREFIX",
     {"prefix": "2001:db8::/32"}),
    ("2b10 00000001 00010000 0034000c 00050006 13040094 08000000", "DESTINATION-PORT",
     {"match": ">=1024 or <2048"}),
    ("f810 c0000201 0000000a", "INGRESS", {"address": "192.0.2.1", "cost": 10}),
    ("c830 01020304", "unknown", {"class": 200, "type": 3, "hex": "01020304"}),
])
def test_fields(decode, text, name, fields):
    record = find(decode(message(10, text))[0], name)
    assert {key: record.get(key) for key in fields} == fields


def test_text_from_standard_input():
    hostile = message(10, "2010 00001000 00110004 1b5b32ff")
    result = subprocess.run([executable("braidctl"), "decode", "-"], input=INITIATE + hostile,
                            capture_output=True, check=True)
    lines = result.stdout.decode().splitlines()
    assert lines[0].startswith("PCInitiate: type 12")
    assert "    MULTIPATH-BACKUP: type 62, length 8, count 1, flags 0x0, backups 2" in lines
    assert b"\x1b" not in result.stdout and lines[-1].endswith("hex 1b5b32ff")


def test_the_dialect_and_the_code_points_are_options(decode):
    flags = ("reverse", "node-co-routed", "link-co-routed")
    for draft, expected in (("4", [None, True, True]), ("3", [True, True, False])):
        tlv = find(decode(INITIATE, "--multipath-draft", draft)[0], "MULTIPATH-OPPDIR-PATH")
        assert [tlv.get(flag) for flag in flags] == expected
    reply = message(4, "fa10 c0000201 0000000a", "0710 3e080000 00090002")
    messages, _ = decode(reply, "--code-point", "ingress-object=250", "--code-point=subobject=62")
    assert (find(messages, "INGRESS")["cost"], find(messages, "BIER-TE")["bits"]) == (10, [2, 9])
    assert "8 bits" in decode(reply, "--code-point", "subobject=300", status=2)[1]


def test_every_message_of_other_implementations():
    for file in (files := sorted(shared_data("pcep").glob("*/*.bin"))):
        result = run("braidctl", "--json", "decode", file)
        assert (result.returncode, result.stderr) == (0, ""), file
        [decoded] = json.loads(result.stdout)
        assert decoded["type"] == int(file.stem.rpartition("-t")[2])
        assert all(each["name"] != "unknown" for each in decoded["objects"])
    assert files


def dump(line, data=STREAM):
    return "".join(line(at, data[at:at + 16]) + "\n" for at in range(0, len(data), 16))


def letters(data):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in data)


@pytest.mark.parametrize("content", [
    STREAM.hex(), STREAM.hex(":").upper(), "\n".join([STREAM.hex()[:31], STREAM.hex()[31:]]),
    f"# Größe\r\n{INITIATE.hex(' ', 4)}  // one\r\n\r\n0x{KEEPALIVE.hex()}\r\n".encode("cp1252"),
    "char packet[] = { /* the first */\n" + ", ".join(map(hex, STREAM)) + "};\nint n = 9;",
    "b'" + "".join(f"\\x{byte:02x}" for byte in STREAM) + "'",
    STREAM.hex(" ").replace(" ", "\u00a0").encode("utf-8-sig"),
    STREAM.hex().encode("utf-16"), STREAM.hex().encode("utf-16-be"), gzip.compress(STREAM, mtime=0),
    dump(lambda at, data: f"{at:08x}: {data.hex(' ', -2):39}  {letters(data)}"),
    "Frame 4\n" + dump(lambda at, data: f"{at:04x}   {data.hex(' '):47}   {letters(data)}"),
    dump(lambda at, data: f"{at:08x}  {data[:8].hex(' '):23}  {data[8:].hex(' '):23}  "
                          f"|{letters(data)}|") + f"{len(STREAM):08x}\n",
], ids=lambda _: "form")
def test_hex_as_people_paste_it(decode, content):
    assert decode(content) == decode(STREAM)


@pytest.mark.parametrize("content, good, complaint", [
    (KEEPALIVE + INITIATE[:20], [2], f"truncated PCInitiate at offset 4: 20 of {len(INITIATE)}"),
    (STREAM + b"\x20", [12, 2], f"truncated message at offset {len(STREAM)}"),
    (KEEPALIVE + b"\x00\x01\x02\x03" + INITIATE, [2, 12], "no PCEP message starts at offset 4"),
    (message(10, "2010 00001000 00110040") + KEEPALIVE, [10, 2], "PCRpt at offset 0: in LSP"),
    (bytes.fromhex("200a0008 20100040"), [10], "an object has length 64"),
    ("20020004\n2002000g", [], 'line 2: "2002000g" is not hex'),
    ("2002000", [], "line 1: an odd number"),
    ("0000  20 02 00 04\n0010  20 02 00 04", [], "line 2: the offset is 0x10"),
    ("".join(f"{at:08x}  20 02 00 04\n*\n" for at in range(0, 2**27, 2**16)), [], "`*` lines"),
    ("0000000 0220 0400", [], "swaps the bytes"),
    ("", [], "no PCEP message"),
], ids=lambda _: "bad")
def test_bad_input_is_named_after_the_good(decode, content, good, complaint):
    messages, remarks = decode(content, status=2)
    assert types(messages) == good and complaint in remarks


def segment(data, sequence, syn=False, ports=(50000, 14189), ipv6=False):
    """An IP packet; the lower port is at the higher address."""
    tcp = struct.pack("!HHIIBBHHH", *ports, sequence % 2**32, 0, 0x50, 2 if syn else 16, 99, 0, 0)
    hosts = [(bytes(15) if ipv6 else b"\xc0\x00\x02") + bytes([host])
             for host in ((1, 9) if ports[0] > ports[1] else (9, 1))]
    size = len(tcp + data)
    header = (struct.pack("!IHBB", 6 << 28, size, 6, 64) if ipv6
              else struct.pack("!BBHIBBH", 0x45, 0, 20 + size, 0, 64, 6, 0))
    return header + b"".join(hosts) + tcp + data


def pcap(frames, link=101):
    return pcap_files.classic(frames, link, order=">")


def pcapng(frames, link):
    return pcap_files.pcapng(frames, [(link, 65535), (link, 262144)])


@pytest.mark.parametrize("container, link, header, ipv6", [
    (pcap, 1, bytes(12) + b"\x08\x00", False),
    (pcapng, 1, bytes(12) + bytes.fromhex("88a80001 81000002 86dd"), True),
    (pcap, 113, bytes(14) + b"\x08\x00", False),
    (pcapng, 276, b"\x86\xdd" + bytes(18), True),
    (pcap, 0, b"\x02\x00\x00\x00", False),
    (pcap, 101, b"", True),
], ids=["ethernet", "vlans", "cooked", "cooked2", "loopback", "raw"])
def test_link_types(decode, container, link, header, ipv6):
    padded = header + segment(STREAM, 1, ipv6=ipv6) + bytes(6)
    messages, remarks = decode(container([padded], link))
    assert (types(messages), remarks) == ([12, 2], "")
    assert messages[0]["to"] == ("[::9]:14189" if ipv6 else "192.0.2.9:14189")


def test_segments_are_put_back_in_order(decode):
    first = 2**32 - 30

    def part(start, end):
        return segment(STREAM[start:end], first + start)
    messages, remarks = decode(pcap([
        segment(b"", first - 1, syn=True), part(50, 200), part(0, 3), part(0, 3),
        segment(KEEPALIVE, 5, ports=(14189, 50000)), segment(b" \r\nHost: a", 1, ports=(9, 80)),
        part(2, 60), part(0, 200), segment(b"", 76, syn=True), segment(KEEPALIVE, 77)]))
    assert remarks == ""
    assert [(each["type"], each["packet"]) for each in messages] == [
        (2, 5), (12, 7), (2, 7), (2, 10)]
    assert messages[1]["objects"] == decode(INITIATE)[0][0]["objects"]
    assert (messages[0]["from"], messages[0]["time"]) == (
        "192.0.2.9:14189", "1970-01-02T00:00:00.000005Z")


def test_captures_that_lack_something(decode):
    late = segment(INITIATE[18:] + STREAM, 1000)
    messages, remarks = decode(pcap([late]))
    assert types(messages) == [12, 2] and f"skipped {len(INITIATE) - 18} bytes" in remarks
    messages, remarks = decode(pcap([segment(KEEPALIVE, 1), segment(STREAM, 45)]), status=2)
    assert types(messages) == [2, 12, 2] and "lacks 40 bytes at offset 4" in remarks
    messages, remarks = decode(pcap([segment(KEEPALIVE, 1), segment(STREAM, 5)])[:-9], status=2)
    assert types(messages) == [2] and "packet 2: truncated" in remarks
    messages, remarks = decode(pcap([segment(message(13) + b"\x16\x03\x01\x00\x00", 1)]))
    assert types(messages) == [13] and "TLS begins at offset 4" in remarks


@pytest.mark.parametrize("content, cause", [
    (pcap([])[:10], "truncated"),
    (pcapng([], 1)[:20], "truncated"),
    (pcapng([bytes(60)], 1)[:-5], "packet 1: truncated"),
    (gzip.compress(pcap([segment(STREAM, 1)]), mtime=0)[:-12], "gzip data is truncated"),
    (pcap([bytes(60)], link=105), "802.11, not Ethernet"),
    (pcapng([bytes(60)], 9), "PPP, not Ethernet"),
    (pcap([]), "no PCEP message"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_capture_is_named(decode, tmp_path, content, cause):
    remarks = decode(content, status=2)[1]
    assert f"{tmp_path}/input: " in remarks and cause in remarks


@pytest.mark.parametrize("name, cause", [("absent", "No such file"), ("", "Is a directory")])
def test_an_unreadable_capture_is_named(tmp_path, name, cause):
    result = run("braidctl", "decode", tmp_path / name)
    assert result.returncode == 2
    assert f"{tmp_path / name}: cannot read the file: {cause}" in result.stderr


def test_a_dump_of_whole_packets(decode):
    text = "".join(
        "12:00:00.1 IP a > b\n" + dump(lambda at, data: f"\t0x{at:04x}:  {data.hex(' ', -2)}", each)
        for each in (segment(STREAM[:9], 1), segment(STREAM[9:], 10)))
    assert types(decode(text)[0]) == [12, 2]


def test_bit_positions(decode):
    def tree(content, *options):
        found = find(decode(content, *options)[0], "BIER-TE")
        return found["bits"], found["form-from"]
    assert tree(message(11, "0710" + FIGURE_6.hex())) == (FIGURE_6_BITS, "guess")
    # Five numbers, and also set 1 of 64 bits after an 8-bit SI.
    either = message(11, "0710 3f100000 01ff0104 01030102 01000000")
    numbers = [256, 258, 259, 260, 511]
    assert tree(either, "--bier-form", "number") == (numbers, "options")
    assert tree(either)[0] != numbers
    # The PCC's Open governs, whichever comes last.
    session = [segment(open_with(0, 0), 1), segment(open_with(8, 1) + either, 1,
                                                    ports=(14189, 50000))]
    assert tree(pcap(session)) == (numbers, "open")
