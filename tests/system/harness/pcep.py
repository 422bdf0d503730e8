"""PCEP laid out from the specs' figures: functions that build it, and a class that reads it."""

import struct
from dataclasses import dataclass, field
from ipaddress import ip_address

OPEN, KEEPALIVE, REQUEST, REPLY, ERROR, CLOSE = 1, 2, 3, 4, 6, 7
REPORT, UPDATE, INITIATE = 10, 11, 12
SR, BIER = 1, 250  # path setup types
W, B = 1, 2  # multipath capability flags
D, S, R, A, C = 0x01, 0x02, 0x04, 0x08, 0x80  # LSP flags
DOWN, UP, ACTIVE = 0, 1, 2
JOIN, LEAVE, FIND_INGRESS = 0x04, 0x08, 0x0C  # the BIER-TE draft's operations, in SRP flags

# Figure 6 of the BIER-TE draft, with 64-bit strings.
FIGURE_6_BITS = [2, 4, 386, 388, 390, 456, 514]
FIGURE_6 = bytes.fromhex("3f280000 08 0000000000000002 07 0000000000000080"
                         "06 000000000000002a 00 000000000000000a")


def u32(*values):
    return struct.pack(f"!{len(values)}I", *values)


def padded(data):
    return data + bytes(-len(data) % 4)


def packed(address):
    return ip_address(address).packed


def message(kind, *objects):
    body = b"".join(objects)
    return struct.pack("!BBH", 0x20, kind, 4 + len(body)) + body


def from_hex(kind, *objects):
    """A message. Each object is its class and type in hex, and then its body."""
    return message(kind, *(data[:2] + struct.pack("!H", len(data) + 2) + data[2:]
                           for data in map(bytes.fromhex, objects)))


def obj(object_class, body, object_type=1, must_process=False):
    return struct.pack("!BBH", object_class, object_type << 4 | must_process << 1,
                       4 + len(body)) + body


def tlv(kind, value):
    return padded(struct.pack("!HH", kind, len(value)) + value)


def open_object(keepalive=30, dead_timer=120, stateful=0x805, msd=10, bier=(8, 1),
                multipath=(0, W | B), sr_policy=True, associations=()):
    """An OPEN with every capability; None leaves one out. `sr_policy` may be its flags."""
    types = [SR] * (msd is not None) + [BIER] * (bier is not None)
    setup = u32(len(types)) + padded(bytes(types))
    setup += tlv(26, u32(msd)) if msd is not None else b""
    setup += tlv(65520, bytes([0, 0, *bier])) if bier else b""
    groups = [*associations, 6] if sr_policy else associations
    tlvs = [tlv(16, u32(stateful)) if stateful is not None else b"",
            tlv(34, setup) if types else b"",
            tlv(35, struct.pack(f"!{len(groups)}H", *groups)) if groups else b"",
            tlv(71, u32(0 if sr_policy is True else sr_policy)) if sr_policy else b"",
            tlv(60, struct.pack("!HH", *multipath)) if multipath else b""]
    return obj(1, bytes([0x20, keepalive, dead_timer, 1]) + b"".join(tlvs))


def error(kind, value):
    return obj(13, bytes([0, 0, kind, value]))


def srp(number, *tlvs, setup=SR, flags=0):
    return obj(33, u32(flags, number) + tlv(28, u32(setup)) + b"".join(tlvs))


def lsp(plsp_id=0, name=None, *tlvs, flags=D | A, state=DOWN):
    named = tlv(17, name.encode() if isinstance(name, str) else name) if name else b""
    return obj(32, u32(plsp_id << 12 | flags | state << 4) + named + b"".join(tlvs))


def binding(label, remove=False):
    return tlv(55, bytes([0, remove << 7, 0, 0]) + u32(label << 12)[:3])


def end_points(destination, source="192.0.2.1"):
    return obj(4, packed(source) + packed(destination))


def sr_policy(color=100, endpoint="192.0.2.4", preference=None, discriminator=1, *, origin=10,
              asn=0, originator="127.0.0.1", tlvs=b"", association_id=1):
    body = u32(0, 6 << 16 | association_id) + packed("192.0.2.1")
    body += tlv(31, u32(color) + packed(endpoint)) + tlvs
    if discriminator is not None:
        body += tlv(57, u32(origin << 24, asn) + packed(originator).rjust(16, b"\0")
                    + u32(discriminator))
    return obj(40, body + (tlv(59, u32(preference)) if preference is not None else b""))


def segments(*labels):
    return b"".join(b"\x24\x08\x00\x09" + u32(label << 12) for label in labels)


def ero(*labels):
    return obj(7, segments(*labels))


def path(path_id, labels, weight=None, backups=None, backup=False, flags=0, tlvs=b""):
    """A PATH-ATTRIB and its ERO."""
    body = u32(flags, path_id) + (tlv(61, u32(weight)) if weight is not None else b"")
    if backup or backups is not None:
        body += tlv(62, u32(len(backups or []) << 16 | backup, *backups or []))
    return obj(45, body + tlvs) + ero(*labels)


def flow(source, group):
    size = len(packed(group))
    header = bytes([0, 0 if source else 2, 8 * size if source else 0, 8 * size])
    return tlv(257 if size == 4 else 258,
               header + (packed(source) if source else bytes(size)) + packed(group))


def bier(positions, sub_domain=0, topology=0):
    """A BIER-TE subobject around its BitPositions."""
    return bytes([63, 4 + len(padded(positions)), sub_domain, topology]) + padded(positions)


def read_tlvs(data):
    while data:
        kind, length = struct.unpack_from("!HH", data)
        assert 4 + length <= len(data)
        yield kind, data[4:4 + length]
        data = data[4 + length + -length % 4:]


def number(data):
    return int.from_bytes(data, "big")


@dataclass
class Path:
    """An ERO or RRO, with what its PATH-ATTRIB said."""

    route: bytes = b""
    id: int = None
    state: int = None
    weight: int = None
    backup: bool = False
    backups: list = field(default=None)

    @property
    def labels(self):
        labels = [number(self.route[i + 4:i + 8]) >> 12 for i in range(0, len(self.route), 8)]
        assert segments(*labels) == self.route
        return labels


class Message:
    """A message about one LSP at most, taken apart."""

    def __init__(self, data):
        self.data, self.kind = data, data[1]
        self.classes, self.bodies, self.eros, self.rros = [], {}, [], []
        self.srp_id = self.plsp_id = self.error = None
        self._attributes = {}
        rest = data[4:]
        while rest:
            length = number(rest[2:4])
            assert 4 <= length <= len(rest) and length % 4 == 0
            self._read(rest[0], rest[4:length])
            rest = rest[length:]

    def _read(self, object_class, body):
        self.classes.append(object_class)
        self.bodies[object_class] = body
        if object_class == 1:
            self.open_tlvs = dict(read_tlvs(body[4:]))
        elif object_class == 13:
            self.error = tuple(body[2:4])
        elif object_class == 33:
            self.srp_flags, self.srp_id = struct.unpack_from("!II", body)
            self.srp_tlvs = dict(read_tlvs(body[8:]))
        elif object_class == 32:
            word = number(body[:4])
            self.plsp_id, self.state, self.flags = word >> 12, word >> 4 & 7, word & 0x8F
            self.lsp_tlvs = dict(read_tlvs(body[4:]))
            self.name = self.lsp_tlvs.get(17, b"").decode(errors="replace")
        elif object_class == 45:
            tlvs = dict(read_tlvs(body[8:]))
            self._attributes = {"state": body[3] & 7, "id": number(body[4:8])}
            if 61 in tlvs:
                self._attributes["weight"] = number(tlvs[61])
            if 62 in tlvs:
                head, *backups = struct.unpack(f"!{len(tlvs[62]) // 4}I", tlvs[62])
                assert head >> 16 == len(backups)
                self._attributes.update(backup=bool(head & 1), backups=backups)
        elif object_class in (7, 8):
            (self.eros if object_class == 7 else self.rros).append(Path(body, **self._attributes))
            self._attributes = {}

    def __repr__(self):
        return f"<type {self.kind}, error {self.error}: {self.data.hex()}>"
