"""The sections that both configuration files have."""

from values import (ADDRESS, BIT, DURATION, IP, LABEL, LABEL_STACK, NAME, POSITIVE, TCP_PORT, TEXT,
                    TRUTH, UINT32, Keys, choice, list_of, mapping, number, suggesting, text)

PATH = mapping({
    "id": (UINT32, "The path's ID; by default the lowest free one."),
    "weight": (UINT32, "Its share is this over the sum for the usable primaries.", 1),
    "labels": (LABEL_STACK, "Outermost first. Required without `sids` or `color`."),
    "sids": (list_of(ADDRESS, 1, 8), "SRv6 SIDs instead of labels, the first segment first."),
    "color": (POSITIVE, "This share goes into the policy of that color and the same endpoint."),
    "backup": (TRUTH, "A pure backup carries traffic only for a path that has failed.", False),
    "backups": (list_of(POSITIVE, most=64),
                "The IDs of the paths that take over from this one; by default every pure backup."),
    "reverse": (TRUTH, "It runs from the endpoint to the headend, and carries nothing.", False),
    "opposite": (list_of(UINT32), "The IDs of its counterparts in the other direction."),
    "co-routed": (choice("none", "node", "link"), "What it shares with those.", "none"),
})

CANDIDATE: Keys = {
    "name": (NAME, "Unique among the policies and trees of its headend."),
    "color": (POSITIVE, "Candidates of the same color and endpoint form one policy."),
    "preference": (UINT32, "The usable candidate with the highest carries the traffic.", 100),
    "binding-sid": (LABEL, "A label that steers into the policy."),
    "explicit-null": (choice("auto", "ipv4", "ipv6", "both", "none"),
                      "Which IP packets get an explicit null label.", "auto"),
    "paths": (list_of(PATH, most=192), "Up to 64 paths, and 128 reverse ones."),
}

FLOW: Keys = {
    "source": (text(IP + r"|\*"), "The sender's address, or `*` for any.", "*"),
    "group": (ADDRESS, "An IPv4 or IPv6 group that is not link-local."),
}

TREE: Keys = {
    "name": CANDIDATE["name"],
    **FLOW,
    "bits": (list_of(BIT), "The tree's adjacencies, on every router."),
}

TLS: Keys = {
    "certificate": (TEXT, "A PEM file with this daemon's certificate, and then its chain."),
    "key": (TEXT, "A PEM file with its key, without a passphrase."),
    "ca": (TEXT, "A PEM file of the authorities to trust. Required without `fingerprints`."),
    "crl": (TEXT, "A PEM file of their revocation lists."),
    "fingerprints": (list_of(text("(:*[0-9a-fA-F]){64}:*")),
                     "SHA-256 fingerprints of certificates to trust as they are."),
}

DIALECT: Keys = {
    "multipath-draft": (suggesting(number(3, 4, "0?[34]"), 3, 4),
                        "The revision of the multipath draft that it speaks.", 4),
    "composite": (TRUTH, "It takes composite paths, whatever its Open says.", False),
    "md5-key": (TEXT, "A TCP-MD5 key of 1 to 80 bytes."),
}

REMOTE_PCE: Keys = {
    "address": (ADDRESS, "The PCE's address."),
    "port": (TCP_PORT, "Its TCP port.", 4189),
    **DIALECT,
    "color-form": (choice("auto", "rfc", "cisco", "juniper"), "How it is told colors.", "auto"),
    "tls": (mapping({
        **TLS,
        "name": (NAME, "The DNS name or address in its certificate; by default its `address`."),
    }, "certificate", "key"), "Requires PCEPS."),
}

ASSOCIATION_ID = number(1, 65534)
CODE_POINT = number(1, 65535)

SESSION: Keys = {
    "keepalive": (DURATION, "Whole seconds up to 255; 0s sends none.", "30s"),
    "dead-timer": (DURATION, "The silence after which the peer may close; four keepalives."),
    "association-range": (mapping({
        "first": (ASSOCIATION_ID, "The lowest ID."),
        "last": (ASSOCIATION_ID, "The highest ID."),
    }, "first", "last"), "The bidirectional groups' IDs that the operator gives out.",
        {"first": 1, "last": 1000}),
    "bier-code-points": (mapping({
        "setup-type": (number(1, 255), "The path setup type.", 250),
        "capability-tlv": (CODE_POINT, "The capability sub-TLV's type.", 65520),
        "ingress-object": (number(1, 255), "The ingress object's class.", 248),
        "subobject": (number(1, 127), "The ERO and RRO subobject's type.", 63),
        "bit-sets-objective": (CODE_POINT, "The objective of the fewest bit sets.", 32768),
        "bit-distance-objective": (CODE_POINT, "The objective of the least bit distance.", 32769),
        "ipv4-flow-tlv": (CODE_POINT, "The IPv4 multicast flow TLV's type.", 257),
        "ipv6-flow-tlv": (CODE_POINT, "The IPv6 multicast flow TLV's type.", 258),
    }), "BIER-TE's numbers, which IANA has not assigned. Both ends must agree on them."),
}

METRICS = mapping({
    "listen": (mapping({
        "address": (ADDRESS, "The local address.", "127.0.0.1"),
        "port": (TCP_PORT, "The TCP port."),
    }, "port"), "A TCP socket that serves /metrics and nothing else; by default none."),
    "per-policy": (TRUTH, "Whether each policy and tree has series of its own.", True),
    "per-path": (TRUTH, "Whether each path has.", True),
})
