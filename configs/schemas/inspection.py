"""What a router's `trace` and `capture` take, and what a trace answers."""

from fields import (CANDIDATE, COUNT, FLAG, NUMBERS, PATH, STRING, STRINGS, TREE, Fields, array,
                    one_of, or_null, record)
from values import Schema, also


def request(required: Fields, optional: Fields) -> Schema:
    return {**record(required, optional), "additionalProperties": False}


FLOW_TO_TRACE = request({}, {
    "destination": (STRING, "An address or a group. Required for plain IP."),
    "source": (STRING, "By default an address for documentation."),
    "protocol": (also(COUNT, "string"), "A number or a name; UDP by default."),
    "source-port": (COUNT, "0 by default."),
    "destination-port": (COUNT, "0 by default."),
    "flow-label": (COUNT, "Of the outer IPv6 header."),
    "ttl": (COUNT, "Of each header; 64 by default."),
    "size": (COUNT, "Of the IP packet; 64 by default."),
    "dont-fragment": (FLAG, "IPv4's DF bit."),
    "fragment": (FLAG, "Whether it is the first fragment of several."),
    "port": (STRING, "The port or VLAN on which it arrives."),
    "labels": (NUMBERS, "The incoming stack, outermost first."),
    "sids": (STRINGS, "It arrives in an SRv6 tunnel with these segments ahead."),
    "tunnel-source": (STRING, "Of that tunnel."),
    "bits": (NUMBERS, "It arrives under a BIER header with these bits."),
    "sub-domain": (COUNT, "Of that header."),
    "entropy": (COUNT, "Of that header."),
    "frame": (STRING, "A whole Ethernet frame in hexadecimal, in place of all but `port`."),
})

CAPTURE_SETTINGS = request({"port": (STRING, "The port.")}, {
    "direction": (one_of("in", "out", "both", "rx", "tx"), "Both by default."),
    "count": (COUNT, "It ends after this many packets."),
    "duration": (STRING, "It ends after this long, as in `5s`."),
    "snap-length": (COUNT, "The most bytes to keep of a packet; 0 keeps all."),
    "filter": (STRING, "In pcap-filter's syntax, without host names."),
})

CHOICE = or_null(record({
    **{key: CANDIDATE[key] for key in ("name", "color", "endpoint", "preference")},
    "fallback": (FLAG, "Whether a better candidate path is passed over."),
    "hashed-path": (COUNT, "The ID of the primary that the hash picks."),
    "hash-range": (NUMBERS, "The first and last slot of its range, of 65,536."),
    "reason": (one_of("hash", "backup", "redrawn"), "How the flow comes to take `path`."),
    "path": (record({key: PATH[key] for key in ("id", "weight", "backup", "labels", "sids")}),
             "The path that the flow takes."),
}))

TRACE = record({
    "result": (one_of("sent", "dropped", "to-control"), "What becomes of the packet."),
    "in-port": (STRING, "Where it arrives."),
    "route": (or_null(record({
        "prefix": (STRING, "The longest that matches."),
        "origin": (one_of("configuration", "flowspec", "connected", "own", "martian"),
                   "What made it."),
    })), "The last route that it is looked up in."),
    "hash": (or_null(COUNT), "Its flow hash."),
    "composite": (CHOICE, "The composite candidate path that it passes through."),
    "policy": (CHOICE, "The candidate path that carries it."),
    "tree": (or_null(record({key: TREE[key] for key in ("name", "sub-domain", "bits")})),
             "The tree that it enters here."),
    "sent": (array(record({
        "port": (STRING, "Where it leaves."),
        "vlan": (or_null(COUNT), "Its tag."),
        "neighbor": (or_null(STRING), "Its next hop, if the file names that."),
        "mac": (STRING, "Its Ethernet destination."),
        "labels": (NUMBERS, "On the wire, outermost first."),
        "sids": (STRINGS, "The segments that it has yet to visit."),
        "bits": (or_null(NUMBERS), "Those left in a BIER copy."),
        "bytes": (COUNT, "Its length."),
        "frame": (STRING, "All of it, in hexadecimal."),
    })), "Each frame that would leave."),
    "drops": ({"type": ["object"], "additionalProperties": COUNT}, "By cause."),
    "to-control": (STRINGS, "The kinds under which the host stack would get it."),
    "steps": (array(record({"step": (STRING, "What is decided."),
                            "text": (STRING, "How, and why.")})), "The reasons, in words."),
})
