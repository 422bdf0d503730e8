"""What braid-router's API answers, by the name of its schema."""

from fields import (ASSOCIATION, ASSOCIATION_BY_TYPE, CANDIDATE, COUNT, FLAG, FLOW, INSTALLED_PATH,
                    LSP, OWNER, REAL, REASON, SESSION, STRING, STRINGS, TREE, Fields, array, counts,
                    named, one_of, or_null, record)
from values import also

BFD_STATE = one_of("admin-down", "down", "init", "up")

INTERFACE: Fields = {
    "name": (STRING, "Its name."),
    "mtu": (COUNT, "The largest packet sent."),
    "addresses": (STRINGS, "Its own, with prefix length."),
    "link-local": (or_null(STRING), "Its IPv6 link-local address."),
}

TRAFFIC = counts({"rx-packets": "Packets received.", "tx-packets": "Packets sent."})
CARRIED = counts({"packets": "Packets carried.", "bytes": "Bytes carried."})
VIA: Fields = {"via": (STRINGS, "The neighbors that it sends to.")}
NEXT_HOPS: Fields = {**VIA, "up": (FLAG, "Whether it leads anywhere.")}
DROPS: Fields = {"drops": ({"type": ["object"], "additionalProperties": COUNT}, "By cause.")}
CPU = counts({"cpu": "The CPU that it runs on."})
PCE: Fields = {"pce": (or_null(STRING), "The PCE that holds its delegation.")}

POLICY_REFERENCE = or_null(record({}, {
    "name": (STRING, "Of a policy that is found by name."),
    "color": (COUNT, "Of any other."),
    "endpoint": (STRING, "Of any other."),
}))

HOST_COUNTERS = record({
    "neighbors": (record(counts({
        "hosts": "Hosts in the table now.",
        "questions": "Requests and solicitations sent.",
        "answers": "Answers sent.",
        "announcements": "Announcements sent.",
        "malformed": "Messages that failed validation.",
        "conflicts": "Claims to the router's addresses.",
        "mac-changes": "Known MACs that were replaced.",
        "held": "Packets that waited for a MAC.",
        "hold-overflows": "Packets lost for want of room to wait.",
        "unreachable": "Packets given up.",
        "evictions": "Hosts that gave way.",
        "table-full": "Hosts that found no room.",
    })), "ARP and ND."),
    "icmp": (record(counts({
        "echo-replies": "Pings answered.",
        "errors": "Errors sent.",
        "relayed": "Errors passed on to the source of a packet inside SRv6.",
        "suppressed": "Packets that are not to be answered with an error.",
        "no-route": "Messages that had no way out.",
        "malformed": "Messages that failed validation.",
        "reassembly-failures": "Fragmented messages that were given up.",
    })), "ICMP."),
    "membership": (record(counts({
        "reports": "Reports received.",
        "queries-received": "Queries of other routers.",
        "queries-sent": "Queries sent.",
        "queries-lost": "Queries that could not be sent.",
        "invalid": "Messages that failed validation.",
        "no-querier": "Messages on interfaces without a querier.",
        "ignored-records": "Records for groups that cannot be joined so.",
        "over-group-limit": "New groups past `max-groups`.",
        "over-source-limit": "New sources past `max-sources`.",
        "over-work-limit": "Records skipped to bound the work on large groups.",
        "over-table-limit": "Flows past the router's table.",
    })), "IGMP and MLD."),
    "bfd": (record({**counts({
        "sent": "Packets that this router's sessions sent.",
        "received": "Packets that they received.",
        "reflected": "Probes answered.",
        "unsent": "Packets for which the queue had no room.",
        "malformed": "Packets that failed validation.",
        "unmatched": "Packets for no session or reflector here.",
        "stalled-ms": "Time that was not counted as silence.",
    }), "stretch": (REAL, "The factor on paths' intervals.")}), "BFD and seamless BFD."),
})

ROUTER_ANSWERS = {
    "Port": record({
        **INTERFACE,
        "device": (STRING, "The DPDK device string."),
        "mac": (STRING, "The source of frames sent."),
        "vlans": (array(record({**INTERFACE, "id": (COUNT, "The tag.")})), "Its sub-interfaces."),
        "enabled": (FLAG, "The administrative state."),
        "link": (FLAG, "The device's state."),
        "up": (FLAG, "Both `enabled` and `link`."),
        **TRAFFIC,
        **counts({"rx-bytes": "Bytes received.", "tx-bytes": "Bytes sent.",
                  "rx-missed": "Packets lost in the device.",
                  "rx-queues": "Receive queues.", "tx-queues": "Transmit queues."}),
    }),
    "Counters": record({
        **TRAFFIC,
        **counts({"copies": "Packets that replication and fragmentation added.",
                  "queued": "Packets that wait for a port.",
                  "to-control": "Packets handed to the host stack.",
                  "from-control": "Packets that the host stack sent."}),
        **DROPS,
        "control": ({"type": ["object"], "additionalProperties": record(counts({
            "passed": "Packets that reached the host stack.",
            "limited": "Packets over the rate."}))}, "What left the fast path, by kind."),
        "host": (HOST_COUNTERS, "The host stack, by protocol."),
        "buffers": (record(counts({"total": "All.", "in-use": "Those that hold a packet."})),
                    "Packet buffers."),
        "vector-code": (STRING, "The instruction set in use."),
        "workers": (array(record({
            **CPU,
            "numa-node": ({"type": ["integer"]}, "That CPU's NUMA node."),
            **TRAFFIC,
        })), "The forwarding threads."),
    }),
    "Traffic": record({
        "started": (REAL, "When the router started, in Unix seconds."),
        "uptime": (REAL, "Seconds since then."),
        "ports": (array(named("Port")), "The ports."),
        **DROPS,
        "workers": (array(record({**CPU, "busy-seconds": (REAL, "Time spent on packets.")})),
                    "The forwarding threads."),
        "policies": (array(record({
            **LSP,
            **{key: CANDIDATE[key] for key in ("color", "endpoint", "active")},
            "paths": (array(record({
                **{key: INSTALLED_PATH[key] for key in ("id", "weight", "backup", "up", "active")},
                "serial": (COUNT, "It changes when the path's counters start again."),
                "wanted-share": (REAL, "Of the policy's traffic, from 0 to 1."),
                **CARRIED,
            })), "Its paths."),
        })), "The candidate paths."),
        "multicast": (array(record({**LSP, **CARRIED})), "The trees."),
    }),
    "Neighbor": record({
        "name": (STRING, "Its name, or a host's address."),
        "port": (STRING, "Its port or VLAN."),
        "address": (or_null(STRING), "Its IP address."),
        "mac": (or_null(STRING), "Its MAC, once known."),
        "up": (FLAG, "Whether it is usable."),
        "held": (FLAG, "Whether it is repaired, and waits for its traffic."),
        "state": (one_of("incomplete", "failed", "stale", "reachable", "probing", "static"),
                  "How its MAC is known."),
        "configured": (FLAG, "Whether the file names it."),
        "bfd": (or_null(STRING), "The state of its BFD session."),
        **REASON,
    }),
    "BfdSession": record({
        "type": (one_of("neighbor", "path"), "What it watches."),
        "neighbor": (STRING, "The neighbor, or a path's first hop."),
        "address": (STRING, "The neighbor's, or a path's endpoint."),
        "state": (BFD_STATE, "This end's."),
        "remote-state": (BFD_STATE, "The far end's."),
        "diagnostic": (STRING, "Why it last went down, or `none`."),
        "held": (FLAG, "Whether it is repaired, and waits for its traffic."),
        "damped": (FLAG, "Whether it is held back for flapping."),
        "downs": (COUNT, "How often it has left `up`."),
        "interval-ms": (REAL, "The interval in effect."),
        "detection-time-ms": (REAL, "The silence that makes a failure."),
        "discriminator": (COUNT, "This end's."),
        "remote-discriminator": (COUNT, "The far end's."),
    }, {
        "policy": (STRING, "Of a path: its candidate's name."),
        "path": (COUNT, "Of a path: its ID."),
        "return": (one_of("ip", "reverse-path"), "Of a path: how answers come back."),
    }),
    "Group": record({
        "port": (STRING, "The port or VLAN."),
        "group": FLOW["group"],
        "mode": (one_of("include", "exclude"), "Only `sources`, or all but `excluded`."),
        "sources": (STRINGS, "Those that hosts asked for by name."),
        "excluded": (STRINGS, "Those that no host wants."),
        "version": (one_of("igmpv1", "igmpv2", "igmpv3", "mldv1", "mldv2"), "The oldest host's."),
        "last-reporter": (STRING, "The host that reported last."),
        "querier": (STRING, "The link's querier."),
        "expires": (REAL, "Seconds until the group goes, unless a host reports."),
    }),
    "Sid": record({
        "sid": (STRING, "The SRv6 SID."),
        "behavior": (one_of("end", "end.x", "end.dt4", "end.dt6", "end.dt46"), "What it does."),
        **NEXT_HOPS,
    }),
    "Route": record({
        "prefix": (STRING, "The destination."),
        "policy": (POLICY_REFERENCE, "The policy that it steers into."),
        **NEXT_HOPS,
        "reason": (or_null(STRING), "Why it is down or does not follow its policy, in words."),
    }, {
        "built-in": (one_of("connected", "own", "martian"),
                     "Of a route that is not the file's, and is shown only when asked for."),
    }),
    "Label": record({
        "in": (COUNT, "The top label."),
        "out": ({**also(COUNT, "string"), "pattern": "^pop$"}, "What replaces it, or `pop`."),
        "policy": (POLICY_REFERENCE, "Of a binding SID."),
        **NEXT_HOPS,
    }),
    "Delegation": record({"name": (STRING, "The policy or tree."),
                          "delegate": (FLAG, "As it was asked for.")}),
    "RouterSession": record({
        **SESSION,
        "overloaded": (FLAG, "Whether the PCE has said that it is."),
        "pending-requests": (COUNT, "Requests that await a reply."),
        "last-error": (or_null(STRING), "Why the last attempt or session ended."),
    }),
    "RouterPolicy": record({
        **CANDIDATE,
        **PCE,
        "reverse": (FLAG, "Whether it is the far half of a bidirectional pair."),
        "flowspecs": (STRINGS, "Prefixes that a PCE steers into it."),
        "steered-by": (array(record({
            "kind": (one_of("route", "flowspec", "binding-sid", "composite", "bier-adjacency"),
                     "What leads into its policy."),
            "count": (COUNT, "How many of that kind do."),
            "first": (STRINGS, "Up to eight of them."),
        })), "One item for each kind of which there is any."),
        "paths": (array(record({**INSTALLED_PATH, **VIA, **REASON, **CARRIED})), "Its paths."),
    }),
    "RouterTree": record({**TREE, **OWNER, **PCE, **CARRIED}),
    "RouterJoin": record({**FLOW, "plsp-id": (COUNT, "The ID under which it is reported.")}),
    "RouterAssociation": record(ASSOCIATION, ASSOCIATION_BY_TYPE),
}
