"""The keys of braid-pce's configuration."""

from common_keys import CANDIDATE, DIALECT, METRICS, REMOTE_PCE, SESSION, TLS, TREE
from values import (ADDRESS, BIT, BIT_RATE, BITSTRING_LENGTH, DECIMAL, DURATION, IP, LABEL, METRIC,
                    NAME, POSITIVE, PREFIX, RATE, SETUP, SUB_DOMAIN, TCP_PORT, TEXT, TRUTH, UINT32,
                    Keys, also, any_case, choice, list_of, mapping, number, pair, switch_or, text)

NAMES = list_of(NAME)
BITS = list_of(BIT, 1, 256)
AFFINITIES = list_of(number(0, 31))
DEPTH = number(1, 255)

CONSTRAINTS: Keys = {
    "metric": (METRIC, "What to minimize.", "igp"),
    "max-metric": (UINT32, "A bound on `metric`; for `delay`, in microseconds."),
    "max-delay": (DURATION, "A bound on the delay."),
    "max-hops": (POSITIVE, "A bound on the number of links."),
    "exclude-any": (AFFINITIES, "Affinities of which a link must have none."),
    "include-any": (AFFINITIES, "Affinities of which a link must have one."),
    "include-all": (AFFINITIES, "Affinities of which a link must have all."),
    "exclude-nodes": (NAMES, "Nodes to avoid."),
    "exclude-links": (NAMES, "Links to avoid."),
    "exclude-srlgs": (list_of(UINT32), "Shared-risk groups to avoid."),
}

PATH_DEMAND: Keys = {
    **CONSTRAINTS,
    "objective": (choice("cost", "load", "bandwidth"),
                  "The least cost, the least load, or the most bandwidth left over.", "cost"),
    "include-nodes": (NAMES, "Every path visits these, in this order."),
    "protection": (choice("none", "link", "node", "srlg"),
                   "What backups must not share with their primary.", "none"),
    "bidirectional": (choice("none", "co-routed", "independent"),
                      "Whether the endpoint gets paths back.", "none"),
    "sided": (choice("single", "double"), "Of a bidirectional pair; double if the headend can."),
    "setup": (SETUP, "The path setup type; sr-mpls if the headend speaks it."),
    "max-paths": (number(1, 64), "A lower limit than the headend's."),
    "max-labels": (DEPTH, "A lower limit than the headend's."),
}

POLICY = mapping({
    **CANDIDATE,
    "headend": (NAME, "The node that gets it."),
    "endpoint": (NAME, "A node; beside `paths`, any address."),
    "bandwidth": (RATE, "The rate to reserve, such as 80G."),
    **PATH_DEMAND,
}, "headend", "endpoint")

MULTICAST = mapping({
    **TREE,
    "sub-domain": (SUB_DOMAIN, "By default the topology's."),
    "ingress": (NAME, "The node that gets it; by default found from `source`."),
    "egresses": (NAMES, "Nodes that it reaches. Joins add to them."),
    "bandwidth": (RATE, "The rate to reserve, such as 10G."),
    "objective": (choice("cost", "bit-sets", "bit-distance", "shortest-paths"),
                  "What makes one tree better than another.", "cost"),
    **CONSTRAINTS,
}, "group")

NODE = mapping({
    "name": (NAME, "Unique. Beside `file`, the node to amend."),
    "router-id": (ADDRESS, "The endpoint of policies that end here; assigned from 198.18.0.1."),
    "addresses": (list_of(ADDRESS), "Others by which a request or an entry may name it."),
    "prefixes": (list_of(PREFIX), "Of the hosts behind it, for whose sources it is the ingress."),
    "border": (TRUTH, "It is offered to peer PCEs as an ingress.", False),
    "position": (pair(also(text("-?" + DECIMAL), "number")), "[longitude, latitude], for drawing."),
    "pcc": (ADDRESS, "The address that its session comes from; by default the router ID."),
    "sid": (LABEL, "Its node SID; assigned from 16001."),
    "decap-bit": (BITS, "Its BIER-TE bit for local delivery, or one for each set."),
    "msd": (DEPTH, "The most labels in a path that starts here."),
    "max-paths": (number(1, 64), "The most paths in a policy; by default what its Open says."),
    "locator": (PREFIX, "Its SRv6 locator, of 32 to 96 bits; assigned from fc00:0:1::/48."),
    "end-sid": (ADDRESS, "Its End SID, within `locator`."),
    "decap-sid": (ADDRESS, "Its End.DT46 SID, within `locator`."),
    "srv6-msd": (DEPTH, "The most SIDs in a path that starts here."),
    **DIALECT,
    "color-form": (choice("auto", "rfc", "cisco", "juniper", "none"), "How it is told colors.",
                   "auto"),
    "rsvp": (TRUTH, "If false, its paths of setup type 0 bring their labels.", True),
    "tls-name": (NAME, "The DNS name or address that its certificate must hold."),
}, "name")

LINK_SETTINGS: Keys = {
    "up": (TRUTH, "Whether paths may use it.", True),
    "metric": (POSITIVE, "The IGP's.", 1),
    "te-metric": (POSITIVE, "By default as `metric`."),
    "capacity": ({**RATE, "pattern": text(f"{BIT_RATE}|{any_case('unlimited')}")["pattern"]},
                 "Of each direction: a rate, or `unlimited`."),
    "delay": (DURATION, "One way, such as 2ms."),
    "affinities": (AFFINITIES, "Administrative groups, as bit numbers."),
    "srlgs": (list_of(UINT32), "Shared-risk groups."),
}

LINK = mapping({
    "name": (NAME, "By default A-B, then A-B-2. Beside `file`, the link to amend."),
    "a": (NAME, "The node at one end."),
    "b": (NAME, "The node at the other end."),
    **LINK_SETTINGS,
    "addresses": (pair(ADDRESS), "Of its interfaces: [a's, b's]."),
    "sids": (pair(LABEL), "Adjacency SIDs: [a to b, b to a]."),
    "end-x-sids": (pair(ADDRESS), "SRv6 End.X SIDs: [a to b, b to a]."),
    "bits": (pair(BITS), "BIER-TE bits: [a to b, b to a], each one bit or a list."),
})

TOPOLOGY = mapping({
    "nodes": (list_of(NODE), "The routers. Beside `file` they amend it."),
    "links": (list_of(LINK), "Each runs both ways. Beside `file` they amend it."),
    "file": (TEXT, "GraphML, GML or node-link JSON."),
    "default-capacity": (RATE, "Of a link that has no capacity; by default unlimited."),
    "capacity-unit": (RATE, "The rate that a bare 1 means in the file.", 1),
    "demands": (switch_or({
        "unit": (RATE, "The rate that a demand of 1 means.", "1M"),
        "color": CANDIDATE["color"],
        "preference": CANDIDATE["preference"],
        **PATH_DEMAND,
    }), "Makes policies of the file's demands.", False),
    "bier": (mapping({
        "sub-domain": (SUB_DOMAIN, "The sub-domain of computed trees.", 0),
        "bitstring-length": (BITSTRING_LENGTH, "256, or longer if assigned bits need it."),
        "multi-set": (TRUTH, "Whether the routers take the header of several sets.", False),
    }), "The BIER-TE sub-domain."),
})

PCE_FILE = mapping({
    "api": (TEXT, "The API socket; by default pce.sock in $XDG_RUNTIME_DIR/braid or /run/braid."),
    "metrics": (METRICS, "Prometheus metrics."),
    "state": (TEXT, "An SQLite file that keeps what the API adds across restarts."),
    "threads": (number(0, 1024), "How many threads compute; 0 is one for each CPU.", 0),
    "listen": (mapping({
        "address": (ADDRESS, "The local address.", "127.0.0.1"),
        "port": (TCP_PORT, "The TCP port.", 4189),
        "tls": (mapping(TLS, "certificate", "key"), "Requires PCEPS."),
        "allow": (list_of(text(IP + "(/[0-9]+)?")),
                  "Addresses and prefixes that may connect, besides the nodes and the peers."),
    }), "Where PCCs connect."),
    "pcep": (mapping({
        "state-timeout": (DURATION, "How long joins and reservations outlast a session.", "60s"),
        "request-timeout": (DURATION, "How long a peer has to answer.", "5s"),
        "retry-after": (DURATION, "How long a policy avoids the links of a failed path.", "60s"),
        "max-sessions": (number(1, 1_000_000), "Connections from PCCs, up or opening.", 10_000),
        "max-lsps": (number(1, 100_000_000), "The LSPs and joins that one PCC may report.",
                     500_000),
        **SESSION,
    }), "Settings of every session."),
    "peers": (list_of(mapping({
        **REMOTE_PCE,
        "source": (ADDRESS, "The session's local address."),
    }, "address")), "PCEs to ask for the ingress of a source that no node has."),
    "topology": (TOPOLOGY, "The network. SIDs, addresses and bits that it omits are assigned."),
    "policies": (list_of(POLICY), "Placed in this order. With `paths`, nothing is computed."),
    "multicast": (list_of(MULTICAST), "Placed after the policies. With `bits`, not computed."),
})
