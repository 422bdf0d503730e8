"""RFC 8296's header and RFC 9262's forwarding, written as naively as the RFCs have them."""

import struct
from dataclasses import dataclass, replace
from ipaddress import ip_address

from .packets import BIER, HOST_MACS, MPLS, ethernet, label


@dataclass
class Header:
    bift_id: int
    sets: dict  # from SI to the positions that are set, counted from 1
    length: int
    mpls: bool = True
    multi_set: bool = False
    ttl: int = 64
    entropy: int = 0
    protocol: int = 4
    bfir_id: int = 0

    def __bytes__(self):
        def bitstring(si):
            return sum(1 << (bit - 1) for bit in self.sets[si]).to_bytes(self.length // 8, "big")

        code = self.length.bit_length() - 1 - 5
        fixed = label(self.bift_id, self.ttl, bottom=True) + struct.pack(
            "!II", (0x5 if self.mpls else 0) << 28 | code << 20 | self.entropy,
            self.multi_set << 29 | self.protocol << 16 | self.bfir_id)
        if not self.multi_set:
            return fixed + bitstring(*self.sets)
        return fixed + bytes([len(self.sets)]) + b"".join(
            bytes([si]) + bitstring(si) for si in sorted(self.sets, reverse=True))


def frame(header, payload, macs=HOST_MACS, labels=()):
    above = b"".join(label(value, header.ttl) for value in labels)
    return ethernet(MPLS if header.mpls else BIER, above + bytes(header) + payload, macs)


def entropy_of(bier_frame):
    return int.from_bytes(bier_frame[18:22], "big") & 0xFFFFF


def locate(bit, length):
    """A bit's SI and position."""
    return (bit - 1) // length, (bit - 1) % length + 1


def sets_of(bits, length):
    sets = {}
    for si, position in (locate(bit, length) for bit in bits):
        sets.setdefault(si, set()).add(position)
    return sets


def group_mac(packet):
    """RFC 1112 section 6.4, RFC 2464 section 7."""
    if packet[0] >> 4 == 6:
        return b"\x33\x33" + packet[36:40]
    return (0x01005E000000 | int(ip_address(packet[16:20])) & 0x7FFFFF).to_bytes(6, "big")


def copies(domain, header):
    """RFC 9262 figure 6: each adjacency that gets a copy, with the header of that copy."""
    adjacent = sets_of([adjacency["bit"] for adjacency in domain["adjacencies"]], header.length)
    for adjacency in domain["adjacencies"]:
        si, position = locate(adjacency["bit"], header.length)
        if position not in header.sets.get(si, ()):
            continue
        sets = {each: bits - adjacent.get(each, set()) for each, bits in header.sets.items()}
        if adjacency.get("dnc"):
            sets[si].add(position)
        key, offset = ("multi-set-bift-id", 0) if header.multi_set else ("bift-id", si)
        yield adjacency, replace(header, sets=sets, ttl=header.ttl - 1,
                                 bift_id=adjacency.get(key, domain[key]) + offset)
