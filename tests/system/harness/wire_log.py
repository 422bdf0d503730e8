"""Keeps what the daemons send to the tests' peers, and has Wireshark's dissector judge it."""

import json
import os
import struct
import subprocess
from collections import Counter

from . import packets, pcap
from .system import run

SEGMENT = 60000
BYTES_PER_TEST = 100000  # beyond this, a test of scale repeats itself
ASSOCIATION_RANGE = 29
# tshark 4.0 trips over its own field for RFC 8231's IPv6 extended tunnel ID, and then reads on.
OWN_FAULT = "Trying to fetch an unsigned integer with length 16"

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
    "pcep.object": ("objects", "class"),
    "pcep.object_length": ("objects", "length"),
}

_sessions = {}  # by the daemon's Open, which says how to read the rest: each message and its test
_recorded = Counter()


def record(message, first_message):
    """A message that a closing connection cut short is left out."""
    test = os.environ.get("PYTEST_CURRENT_TEST")
    is_whole = message and len(message) == int.from_bytes(message[2:4], "big")
    if is_whole and _recorded[test] < BYTES_PER_TEST:
        _recorded[test] += len(message)
        _sessions.setdefault(first_message, {}).setdefault(message, test)


def without_range(message):
    """tshark 4.0 reads past the end of any Open that has RFC 8697's range TLV, however sound."""
    if message[1] != 1:
        return message
    kept, rest = b"", message[12:]
    while rest:
        kind, length = struct.unpack_from("!HH", rest)
        size = 4 + length + -length % 4
        kept += b"" if kind == ASSOCIATION_RANGE else rest[:size]
        rest = rest[size:]
    return struct.pack("!2sH2sH4s", message[:2], 12 + len(kept), message[4:6], 8 + len(kept),
                       message[8:12]) + kept


def write_capture(path, messages):
    """One TCP stream from port 4189, in which no two messages share a packet."""
    frames, sequence = [], 1
    for message in map(without_range, messages):
        for start in range(0, len(message), SEGMENT):
            data = message[start:start + SEGMENT]
            tcp = struct.pack("!HHIIBBHHH", 4189, 50000, sequence, 1, 0x50, 0x18, 65535, 0, 0)
            frames.append(packets.ip_frame(
                packets.ipv4("192.0.2.9", tcp + data, protocol=packets.TCP)))
            sequence += len(data)
    pcap.write(path, frames)


def dissect(path, *fields):
    """For each message, what tshark shows for each field."""
    output = subprocess.run(
        ["tshark", "-n", "-r", path, "-Ypcep", "-Tfields", *(f"-e{name}" for name in fields)],
        capture_output=True, text=True, errors="replace", check=True).stdout
    return [dict(zip(fields, line.split("\t"))) for line in output.split("\n")[:-1]]


def decoded_values(record, holder, key, found_in=None):
    """The values under `key`, in the records of that name or in lists of that name."""
    if key == "destination" and "leaves" in record:  # which tshark calls destinations too
        yield from record["leaves"]
    if holder in (record.get("name"), found_in) and key in record:
        yield from record[key] if isinstance(record[key], list) else [record[key]]
    for name, members in record.items():
        for member in members if isinstance(members, list) else ():
            if isinstance(member, dict):
                yield from decoded_values(member, holder, key, name)


def shown_values(text):
    return [value if "." in value or ":" in value else int(value, 0)
            for value in text.split(",") if value]


def check(path):
    """Nothing that was recorded is malformed, and the two readers agree on it."""
    sent = [entry for session in _sessions.values() for entry in session.items()]
    if not sent:
        return
    write_capture(path, [data for data, _ in sent])
    rows = dissect(path, "_ws.malformed", "_ws.expert.message", "pcep.msg", *FIELDS)
    result = run("braidctl", "--json", "decode", path)
    assert (result.returncode, result.stderr) == (0, "")
    for (data, test), row, message in zip(sent, rows, json.loads(result.stdout), strict=True):
        where = f"packet {message['packet']} of {path}, from {test}"
        excused = ",".join(["_ws.malformed"] * row["_ws.expert.message"].count(OWN_FAULT))
        assert (row["_ws.malformed"], row["pcep.msg"]) == (excused, str(data[1])), where
        shown = {place: [] for place in FIELDS.values()}
        for name, place in FIELDS.items():
            shown[place] += shown_values(row[name])
        for place, values in shown.items():
            assert values == list(decoded_values(message, *place)), f"{place} in {where}"
