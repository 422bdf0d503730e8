"""Path requests, replies and notifications, laid out from RFC 5440, 5541 and 8306."""

import struct

from .pcep import REPLY, REQUEST, SR, number, obj, packed, tlv, u32

NOTIFICATION = 5
BIDIRECTIONAL, P2MP = 0x10, 0x1000  # RP flags


def rp(request_id, setup=SR, flags=0):
    setup_tlv = tlv(28, u32(setup)) if setup is not None else b""
    return obj(2, u32(flags, request_id) + setup_tlv, must_process=True)


def no_path(reasons=None):
    return obj(3, u32(0) + (tlv(1, u32(reasons)) if reasons is not None else b""))


def notice(kind, value, seconds=None):
    return obj(12, bytes([0, 0, kind, value]) + (tlv(2, u32(seconds)) if seconds else b""))


def leaves(source, *addresses):
    return obj(4, u32(1) + b"".join(map(packed, (source, *addresses))), 3, must_process=True)


def bandwidth(bits_a_second, must_process=False):
    return obj(5, struct.pack("!f", bits_a_second / 8), must_process=must_process)


def metric(kind, bound=None, must_process=False):
    return obj(6, struct.pack("!HBBf", 0, bound is not None, kind, bound or 0),
               must_process=must_process)


def objective(code, must_process=False):
    return obj(21, struct.pack("!HH", code, 0), must_process=must_process)


def request_id(message):
    return number(message.bodies[2][4:8])


def take_request(session):
    """The ID of the next message, which must be a PCReq."""
    return request_id(session.receive(REQUEST))


def answer(session, *objects, setup=SR):
    """Replies to the next message, which must be a PCReq, and returns that."""
    request = session.receive(REQUEST)
    session.send(REPLY, rp(request_id(request), setup), *objects)
    return request
