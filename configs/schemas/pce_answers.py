"""What braid-pce's API answers, by the name of its schema."""

from fields import (ASSOCIATION, ASSOCIATION_BY_TYPE, CANDIDATE, CHANGES, COUNT, FLAG, FLOW,
                    INSTALLED_PATH, LSP, NUMBERS, PATH, REAL, SESSION, STRING, STRINGS, TREE,
                    WARNINGS, Fields, array, named, one_of, or_null, record)

HEADEND: Fields = {"headend": (STRING, "Its node, or the address of a PCC that is no node.")}
PROBLEM: Fields = {"error": (or_null(STRING), "Why it is not as it is wanted.")}
ASSUMPTIONS: Fields = {"assumptions": (STRINGS, "What was assumed about the topology file.")}
BANDWIDTH: Fields = {"bandwidth": (COUNT, "What it reserves, in bits a second.")}
ENDS: Fields = {
    "ingress": (or_null(STRING), "The node where it starts, once known."),
    "egresses": (STRINGS, "The nodes that it is for."),
}
OUTCOME: Fields = {
    "error": (STRING, "Why it is not placed."),
    "warning": (STRING, "What its placement lacks since a failure."),
}

NODE = record({
    "name": (STRING, "Its name."),
    "file-id": (or_null(STRING), "Its ID in the topology file."),
    "router-id": (STRING, "The endpoint of policies that end here."),
    "addresses": (STRINGS, "Its other addresses."),
    "prefixes": (STRINGS, "Of the hosts behind it."),
    "border": (FLAG, "Whether it is offered to peer PCEs as an ingress."),
    "position": (or_null(array(REAL)), "[longitude, latitude], or [x, y]."),
    "pcc": (or_null(STRING), "The address that its session comes from, if the file gives one."),
    "lab-pcc": (or_null(STRING), "The address that it comes from in a generated lab."),
    "sid": (COUNT, "Its node SID."),
    "decap-bit": (or_null(COUNT), "The lowest of `decap-bits`."),
    "decap-bits": (NUMBERS, "Its BIER-TE bits for local delivery."),
    "msd": (or_null(COUNT), "The most labels in a path that starts here."),
    "max-paths": (or_null(COUNT), "The most paths in a policy that starts here."),
    "rsvp": (FLAG, "Whether it signals RSVP."),
    "locator": (STRING, "Its SRv6 locator."),
    "end-sid": (STRING, "Its End SID."),
    "decap-sid": (STRING, "Its End.DT46 SID."),
    "srv6-msd": (or_null(COUNT), "The most SIDs in a path that starts here."),
})

LINK = record({
    "name": (STRING, "Its name."),
    "a": (STRING, "The node at one end. Pairs are [a to b, b to a]."),
    "b": (STRING, "The node at the other end."),
    "up": (FLAG, "Whether paths may use it."),
    "metric": (COUNT, "The IGP's."),
    "te-metric": (or_null(COUNT), "Null if it is as `metric`."),
    "capacity": (or_null(COUNT), "Bits a second in each direction; null if unlimited."),
    "reserved": (NUMBERS, "A pair, in bits a second."),
    "delay-us": (or_null(COUNT), "The delay in microseconds."),
    "affinities": (NUMBERS, "Administrative groups, as bit numbers."),
    "srlgs": (NUMBERS, "Shared-risk groups."),
    "addresses": (or_null(STRINGS), "The pair of its interfaces' addresses."),
    "sids": (NUMBERS, "The pair of adjacency SIDs."),
    "end-x-sids": (STRINGS, "The pair of SRv6 End.X SIDs."),
    "bits": (or_null(array(or_null(COUNT))), "The lowest of each side of `all-bits`."),
    "all-bits": (array(NUMBERS), "The pair of lists of BIER-TE bits."),
})

PLANNED_PATH = record({
    **PATH,
    **BANDWIDTH,
    "backups": (NUMBERS, "The paths that take over from it."),
    "cost": (or_null(COUNT), "In the policy's metric; null if its labels cannot be followed."),
    "hops": (STRINGS, "Its nodes."),
    "links": (STRINGS, "Its links."),
}, {"color": (COUNT, "In a composite, the policy that it leads into.")})

PLAN = record({
    "policies": (array(record({
        "name": LSP["name"],
        **HEADEND,
        "endpoint": (STRING, "A node, or an address that no node has."),
        "color": CANDIDATE["color"],
        **BANDWIDTH,
        "paths": (array(PLANNED_PATH), "Its paths."),
    }, OUTCOME)), "The policies, in the order of their placement."),
    "multicast": (array(record({
        "name": LSP["name"],
        **FLOW,
        **ENDS,
        **BANDWIDTH,
        "cost": (COUNT, "The sum over its links."),
        "links": (array(STRINGS), "Its links, as [from, to]."),
        "link-names": (STRINGS, "The same links by name."),
        "bits": TREE["bits"],
        "sets": (NUMBERS, "The sets that those bits are in."),
    }, OUTCOME)), "The trees."),
}, {**ASSUMPTIONS, **CHANGES, **WARNINGS})

PCE_ANSWERS = {
    "Link": LINK,
    "Plan": PLAN,
    "Topology": record({
        "nodes": (array(NODE), "The routers."),
        "links": (array(named("Link")), "The links."),
        "bier": (record({
            "sub-domain": (COUNT, "The sub-domain of computed trees."),
            "bitstring-length": (COUNT, "The bits in a set."),
            "multi-set": (FLAG, "Whether a packet may hold several sets."),
        }), "The BIER-TE sub-domain."),
        **ASSUMPTIONS,
    }),
    "PceSession": record({
        **SESSION,
        "role": (one_of("pcc", "pce"), "What the peer is."),
        "headend": (or_null(STRING), "The peer's node."),
        "lsps": (COUNT, "How many LSPs it has reported."),
    }, {
        "pending-requests": (COUNT, "Of a PCC: its requests that await a reply."),
        "last-error": (or_null(STRING), "Of a PCE: why the last attempt or session ended."),
    }),
    "PcePolicy": record({
        **CANDIDATE,
        **HEADEND,
        **PROBLEM,
        "paths": (array(record({
            **INSTALLED_PATH, "packets": ({"type": ["null"]}, "PCEP carries no counters."),
        })), "Its paths."),
    }),
    "PceTree": record({**TREE, **ENDS, "headend": (or_null(STRING), "As `ingress`."), **PROBLEM}),
    "PceJoin": record({
        **FLOW,
        "node": (STRING, "The node that has receivers."),
        "stale": (FLAG, "Whether it outlasts that node's session."),
    }),
    "PceAssociation": record(ASSOCIATION, {
        **ASSOCIATION_BY_TYPE,
        "headend": (STRING, "Of an SR Policy."),
        "lsps": (array(record({
            "name": LSP["name"],
            **HEADEND,
            "plsp-id": (COUNT, "Its ID on that headend."),
            "reverse": (FLAG, "Whether it is the far end's half."),
        })), "Of a bidirectional group: its members on each headend."),
    }),
}
