"""What LSPs hold beyond label lists, from the specs' figures, and sessions that read it."""

import struct
from ipaddress import ip_network

from . import pcep
from .pcep import BIER, SR, B, W, obj, packed, padded, tlv, u32

RSVP = 0  # path setup type
OPPOSITE, COMPOSITE = 0x04, 0x10  # multipath capability flags
REVERSE_PATH = 8  # PATH-ATTRIB flag
NODE, LINK = 1, 2  # co-routing, in an opposite-direction TLV
SINGLE_SIDED, DOUBLE_SIDED, SR_POLICY, SR_PAIR = 4, 5, 6, 8  # association types
REVERSE, CO_ROUTED = 1, 2  # group TLV flags


def open_object(multipath=W | B | OPPOSITE | COMPOSITE, associations=(4, 5, 6, 8), stateful=0x805,
                flowspec=True, policy_flags=0x02):
    setup = u32(3) + bytes([RSVP, SR, BIER, 0]) + tlv(26, u32(10)) + tlv(65520, u32(0x801))
    tlvs = [tlv(16, u32(stateful)), tlv(34, setup), tlv(60, u32(multipath)),
            tlv(35, struct.pack(f"!{len(associations)}H", *associations)) if associations else b"",
            tlv(71, u32(policy_flags)) if SR_POLICY in associations else b"",
            tlv(51, bytes(2)) if flowspec else b""]
    return obj(1, bytes([0x20, 30, 120, 1]) + b"".join(tlvs))


def shake_hands(speaker, open_message=None, **capabilities):
    return speaker.open_with(open_message or pcep.message(pcep.OPEN, open_object(**capabilities)))


def accept(pce, **opening):
    """The router's next session, synchronized; its `lsps` are the router's reports."""
    session = shake_hands(pce.accept(), **opening)
    session.lsps = session.synchronize()
    return session


def serve(pce, router, settings=None, **opening):
    """Starts the router, with those settings for its PCE, and returns their session."""
    router.config.setdefault("pcep", {})["pces"] = [{**pce.listen().entry, **(settings or {})}]
    router.start()
    return accept(pce, **opening)


def opposite(path_id, flags=0):
    return tlv(63, u32(flags, path_id))


def constituent(path_id, color, weight):
    return pcep.path(path_id, [], weight, tlvs=tlv(67, u32(color)))


def group(kind, number, flags=None, source="192.0.2.1", tlvs=b"", remove=False):
    role = tlv(54, u32(flags)) if flags is not None else b""
    return obj(40, u32(remove, kind << 16 | number) + packed(source) + tlvs + role)


def identifiers(sender, endpoint, tunnel=0, lsp_id=0):
    return tlv(18, packed(sender) + u32(lsp_id << 16 | tunnel) + packed(sender) + packed(endpoint))


def hop(address, label=None):
    """RFC 3209 section 4.3.3.1, and RFC 3473 section 5.1.1."""
    labeled = b"\3\x08\0\1" + u32(label) if label is not None else b""
    return b"\1\x08" + packed(address) + b"\x20\0" + labeled


def segment(nai_type=0, *addresses, index=None, label=None, loose=False):
    """RFC 8664 section 4.3.1."""
    sid = u32(label << 12) if label is not None else u32(index) if index is not None else b""
    flags = (label is not None) | (not sid) << 2 | (not addresses) << 3
    body = struct.pack("!H", nai_type << 12 | flags) + sid + b"".join(map(packed, addresses))
    return bytes([36 | loose << 7, 2 + len(body)]) + body


def cisco_color(color, preference=100):
    return obj(34, u32(9) + tlv(1, u32(color)) + tlv(3, u32(preference)))


def flowspec(number, prefix=None, flags=0, speaker=b"pce", components=b"", afi=1):
    """RFC 9168 figure 2, with a destination prefix as RFC 8955 and RFC 8956 spell it."""
    if prefix:
        network = ip_network(prefix)
        afi = 1 if network.version == 4 else 2
        pattern = network.network_address.packed[:(network.prefixlen + 7) // 8]
        components = tlv(1, bytes([network.prefixlen]) + bytes(afi - 1) + pattern) + components
    return obj(43, padded(u32(number, afi << 16 | flags)) + (tlv(24, speaker) if speaker else b"")
               + (tlv(52, components) if components else b""))


def objects(message, *classes):
    """A message's objects of those classes, in order, with their headers' P and I flags cleared."""
    rest, found = message.data[4:], []
    while rest:
        length = pcep.number(rest[2:4])
        if rest[0] in classes:
            found.append(obj(rest[0], rest[4:length], rest[1] >> 4))
        rest = rest[length:]
    return found


def intended(message):
    """The bytes of a message's PATH-ATTRIB and ERO pairs, without their operational states."""
    pairs, attributes = b"", b""
    for each in objects(message, 45, 7, 8):
        if each[0] == 45:
            attributes = each[:7] + bytes([each[7] & ~7]) + each[8:]
        else:
            pairs += attributes + each if each[0] == 7 else b""
            attributes = b""
    return pairs


def answer(session, kind, *request, **srp_fields):
    """Like PceSession.ask(), but passes over the reports that earlier changes caused."""
    srp = session.next_srp(**srp_fields)
    session.send(kind, srp, *request)
    while (reply := session.receive()).srp_id == 0:
        pass
    assert reply.srp_id == pcep.number(srp[8:12]), reply
    return reply
