"""Has Wireshark's dissector judge messages, and compares what it reads with `braidctl decode`."""

import json
import shutil
import subprocess

import pytest

from . import pcep
from .system import ROOT, executable, run
from .wire_log import write_capture

needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")

RANGE_TLV, IPV6_IDENTIFIERS_TLV = 29, 19
MALFORMED_GROUP = str(0x07000000)
# Of one connection's new messages; see select().
COMPARED_IN_FULL = 1000
CHECKED_BYTES, COMPARED_BYTES = 1 << 20, 256 << 10

# Two sound messages that tshark 4.0 calls malformed, each with the mark that it gives.
RANGE_MARK = "Malformed Packet (Exception occurred)"
RANGE_CONTROL = bytes.fromhex(
    "20010020 0110001c 201e7801"  # RFC 5440 figures 7 to 9: Open, OPEN
    "00230002 00040000"  # RFC 8697 figure 1: association type 4
    "001d0008 00000004 10000100")  # figure 2: 256 of its IDs from 4096
IPV6_MARK = "Trying to fetch an unsigned integer with length 16"
IPV6_CONTROL = bytes.fromhex(
    "200a0048 20100040 00001000"  # RFC 8231 section 6.1 and figure 11: PCRpt, LSP
    "00130034 20010db8000000000000000000000001 00010002"  # figure 13: sender, LSP and tunnel IDs
    "20010db8000000000000000000000001 20010db8000000000000000000000004"  # extended ID, endpoint
    "07100004")  # an empty ERO

# A field of tshark's, and where `braidctl decode` has it: in which records, under which key.
FIELDS = {
    "pcep.obj.open.keepalive": ("OPEN", "keepalive"),
    "pcep.obj.open.deadtime": ("OPEN", "dead-timer"),
    "pcep.obj.open.sid": ("OPEN", "session-id"),
    "pcep.stateful-pce-capability.flags": ("STATEFUL-PCE-CAPABILITY", "flags"),
    "pcep.pst_capability.pst": ("PATH-SETUP-TYPE-CAPABILITY", "setup-types"),
    "pcep.sub-tlv.sr-pce-capability.msd": ("SR-PCE-CAPABILITY", "msd"),
    "pcep.obj.rp.flags": ("RP", "flags"),
    "pcep.obj.rp.requested_id_number": ("RP", "request-id"),
    "pcep.pst": ("PATH-SETUP-TYPE", "setup-type"),
    "pcep.obj.end_point.destination_ipv4_address": ("END-POINTS", "destination"),
    "pcep.obj.end_point.destination_ipv6_address": ("END-POINTS", "destination"),
    "pcep.obj.of.code": ("OF", "objective"),
    "pcep.error.type": ("PCEP-ERROR", "error-type"),
    "pcep.error.value": ("PCEP-ERROR", "error-value"),
    "pcep.obj.close.reason": ("CLOSE", "reason"),
    "pcep.obj.srp.id-number": ("SRP", "srp-id"),
    "pcep.obj.srp.flags.remove": ("SRP", "remove"),
    "pcep.obj.lsp.plsp-id": ("LSP", "plsp-id"),
    "pcep.obj.lsp.flags.delegate": ("LSP", "delegate"),
    "pcep.obj.lsp.flags.sync": ("LSP", "sync"),
    "pcep.obj.lsp.flags.remove": ("LSP", "remove"),
    "pcep.obj.lsp.flags.create": ("LSP", "create"),
    "pcep.obj.lsp.flags.operational": ("LSP", "operational"),
    "pcep.tlv.lsp-error-code": ("LSP-ERROR-CODE", "code"),
    "pcep.tlv.ipv4-lsp-id.tunnel-sender-addr": ("IPV4-LSP-IDENTIFIERS", "sender"),
    "pcep.tlv.ipv4-lsp-id.tunnel-id": ("IPV4-LSP-IDENTIFIERS", "tunnel-id"),
    "pcep.tlv.ipv4-lsp-id.tunnel-endpoint-addr": ("IPV4-LSP-IDENTIFIERS", "endpoint"),
    "pcep.association.id": ("ASSOCIATION", "association-id"),
    "pcep.tlv.extended_association_id.color": ("EXTENDED-ASSOCIATION-ID", "color"),
    "pcep.tlv.sr_policy_cpath_preference": ("SRPOLICY-CPATH-PREFERENCE", "preference"),
    "pcep.subobj.sr.sid.label": ("SR", "label"),
    "pcep.subobj.ipv4.ipv4": ("IPV4", "address"),
    "pcep.obj.lsp.flags.administrative": ("LSP", "administrative"),
    "pcep.tlv.ipv4-lsp-id.lsp-id": ("IPV4-LSP-IDENTIFIERS", "lsp-id"),
    "pcep.tlv.ipv6-lsp-id.tunnel-sender-addr": ("IPV6-LSP-IDENTIFIERS", "sender"),
    "pcep.tlv.ipv6-lsp-id.lsp-id": ("IPV6-LSP-IDENTIFIERS", "lsp-id"),
    "pcep.tlv.ipv6-lsp-id.tunnel-id": ("IPV6-LSP-IDENTIFIERS", "tunnel-id"),
    "pcep.tlv.ipv6-lsp-id.tunnel-endpoint-addr": ("IPV6-LSP-IDENTIFIERS", "endpoint"),
    "pcep.op_conf_assoc_range.assoc_type": ("ranges", "association-type"),
    "pcep.op_conf_assoc_range.start_assoc": ("ranges", "first-id"),
    "pcep.op_conf_assoc_range.range": ("ranges", "count"),
    "pcep.of_code": ("OF-LIST", "objectives"),
    "pcep.obj.end_point.source_ipv4_address": ("END-POINTS", "source"),
    "pcep.obj.end_point.source_ipv6_address": ("END-POINTS", "source"),
    "pcep.obj.no_path.nature_of_issue": ("NO-PATH", "nature"),
    "pcep.obj.metric.flags": ("METRIC", "flags"),
    "pcep.obj.lspa.exclude_any": ("LSPA", "exclude-any"),
    "pcep.obj.lspa.include_any": ("LSPA", "include-any"),
    "pcep.obj.lspa.include_all": ("LSPA", "include-all"),
    "pcep.obj.lspa.setup_priority": ("LSPA", "setup-priority"),
    "pcep.obj.lspa.holding_priority": ("LSPA", "holding-priority"),
    "pcep.obj.notification.value": ("NOTIFICATION", "notification-value"),
    "pcep.association.flags": ("ASSOCIATION", "flags"),
    "pcep.association.global.source": ("GLOBAL-ASSOCIATION-SOURCE", "global-source"),
    "pcep.tlv.sr_policy_cpath_id.proto_origin": ("SRPOLICY-CPATH-ID", "origin"),
    "pcep.tlv.sr_policy_cpath_id.originator_asn": ("SRPOLICY-CPATH-ID", "originator-asn"),
    "pcep.tlv.sr_policy_cpath_id.proto_discriminator": ("SRPOLICY-CPATH-ID", "discriminator"),
    "pcep.vendor-information.enterprise-number": ("VENDOR-INFORMATION", "enterprise"),
    "pcep.subobj.sr.flags": ("SR", "flags"),
    "pcep.object": ("objects", "class"),
    "pcep.object_length": ("objects", "length"),
}
MARK_FIELDS = ("_ws.malformed", "_ws.expert.group", "_ws.expert.message", "pcep.msg",
               "pcep.tlv.type", "pcep.tlv.length")


def fields_in(capture, *fields):
    """For each frame, the text that tshark shows for each field."""
    output = subprocess.run(["tshark", "-n", "-r", capture, "-Tfields",
                             *(f"-e{name}" for name in fields)],
                            capture_output=True, text=True, check=True).stdout
    return [line.split("\t") for line in output.splitlines()]


def dissect(path, messages, *fields):
    """Writes the capture. For each message, the list of values that tshark shows for each field."""
    write_capture(path, messages)
    output = subprocess.run(["tshark", "-n", "-r", path, "-Ypcep", "-Tfields", "-Eaggregator=|",
                             *(f"-e{name}" for name in fields)],
                            capture_output=True, text=True, errors="replace", check=True).stdout
    rows = [{name: text.split("|") if text else [] for name, text in zip(fields, line.split("\t"))}
            for line in output.split("\n")[:-1]]
    assert len(rows) == len(messages), f"tshark finds {len(rows)} messages in {path}"
    return rows


def marks(row):
    """Why tshark calls the message malformed; nothing if it doesn't."""
    notes = zip(row["_ws.expert.group"], row["_ws.expert.message"], strict=True)
    return [text for group, text in notes if group == MALFORMED_GROUP] or row["_ws.malformed"]


def shown_tlvs(row):
    return [(int(kind), int(length))
            for kind, length in zip(row["pcep.tlv.type"], row["pcep.tlv.length"])]


def without_range(data, row):
    """If this is an Open that ends in a sound range TLV, and tshark showed each of its TLVs, the
    same Open without that one."""
    if data[1] != pcep.OPEN or pcep.number(data[6:8]) != len(data) - 4:
        return None
    tlvs = shown_tlvs(row)
    all_shown = 12 + sum(4 + length + -length % 4 for _, length in tlvs) == len(data)
    if not (tlvs and all_shown and tlvs[-1][0] == RANGE_TLV and tlvs[-1][1] % 8 == 0):
        return None
    return pcep.message(pcep.OPEN, pcep.obj(data[4], data[8:-4 - tlvs[-1][1]]))


def malformed(folder, sent):
    """The test, marks and bytes of each message that has a mark, other than one which this tshark
    gives to a control too."""
    rows = dissect(folder / "pcep.pcap", [data for data, _ in sent], *MARK_FIELDS)
    twins = [without_range(data, row) for (data, _), row in zip(sent, rows)]
    probes = [RANGE_CONTROL, IPV6_CONTROL, *set(twins) - {None}]
    probed = dissect(folder / "controls.pcap", probes, *MARK_FIELDS)
    marks_of = dict(zip(probes, map(marks, probed)))
    for (data, test), row, twin in zip(sent, rows, twins):
        excused = []
        if twin and marks_of[RANGE_CONTROL] == [RANGE_MARK] and not marks_of[twin]:
            excused = [RANGE_MARK]
        elif marks_of[IPV6_CONTROL] == [IPV6_MARK]:
            excused = [IPV6_MARK] * shown_tlvs(row).count((IPV6_IDENTIFIERS_TLV, 52))
        if marks(row) not in ([], excused) or row["pcep.msg"] != [str(data[1])]:
            yield test, marks(row), data.hex()


def decoded_values(record, values, found_in=None):
    """Adds to `values` what the record and its members have for each place in FIELDS."""
    for key, value in record.items():
        members = value if isinstance(value, list) else [value]
        if members and isinstance(members[0], dict):
            for member in members:
                decoded_values(member, values, key)
        key = "destination" if key == "leaves" else key  # as tshark calls them
        for place in (record.get("name"), key), (found_in, key):
            if place in values:
                values[place] += members
    return values


def check_fields(folder, sent):
    path = folder / "compared.pcap"
    rows = dissect(path, [data for data, _ in sent], *FIELDS)
    # The sanitizers' builds have only the router.
    braidctl = "braidctl" if executable("braidctl").exists() else ROOT / "build/bin/braidctl"
    result = run(braidctl, "--json", "decode", path)
    assert (result.returncode, result.stderr) == (0, "")
    for (data, test), row, message in zip(sent, rows, json.loads(result.stdout), strict=True):
        shown = {place: [] for place in FIELDS.values()}
        for name, place in FIELDS.items():
            shown[place] += [text if "." in text or ":" in text else int(text, 0)
                             for text in row[name]]
        decoded = decoded_values(message, {place: [] for place in shown})
        for place, values in shown.items():
            assert values == decoded[place], f"{place} of {data.hex()}, from {test}"


def select(connections):
    """Each distinct message with its test, and those of them whose fields are compared.

    Messages stay behind their sender's Open, which tells braidctl how to read them. A flood would
    take minutes. So past the limits above it takes each new type and length, and every hundredth
    message.
    """
    sessions = {}
    for test, messages in connections:
        count, size, shapes = 0, 0, set()
        for data in messages:
            session = sessions.setdefault(messages[0], {})
            if data not in session:
                count += 1
                is_sample = count % 100 == 0 or data[:4] not in shapes
                if is_sample or size < CHECKED_BYTES:
                    session[data] = test, is_sample or (
                        count <= COMPARED_IN_FULL and size < COMPARED_BYTES)
                size += len(data)
                shapes.add(data[:4])
    entries = [entry for session in sessions.values() for entry in session.items()]
    return ([(data, test) for data, (test, _) in entries],
            [(data, test) for data, (test, compared) in entries if compared])


def check(folder, connections):
    """Nothing in the connections, as wire_log.read() gives them, is malformed, and the two readers
    agree. The capture stays in the folder as pcep.pcap."""
    sent, compared = select(connections)
    if sent:
        faults = list(malformed(folder, sent))
        assert not faults, f"tshark marks {len(faults)} in {folder}/pcep.pcap, first {faults[0]}"
        check_fields(folder, compared)
