"""The keys of braid-router's configuration."""

from common_keys import ASSOCIATION_ID, CANDIDATE, FLOW, METRICS, REMOTE_PCE, SESSION, TREE
from values import (ADDRESS, BIT, BITSTRING_LENGTH, DURATION, IP, LABEL, LABEL_STACK, MAC,
                    MAX_LABEL, METRIC, NAME, POSITIVE, PREFIX, RATE, SETUP, SUB_DOMAIN, TEXT, TRUTH,
                    UINT32, WHOLE, Keys, also, any_case, choice, list_of, mapping, number,
                    suggesting, switch_or)

NEIGHBORS = list_of(NAME, most=64)
MTU = number(68, 16000)
BIFT_ID = number(0, MAX_LABEL)
PACKET_RATE = number(0, 1_000_000)
OBJECTIVES = ("cost", "load", "bandwidth", "bit-sets", "bit-distance")

DATAPLANE = mapping({
    "workers": (number(1, 64), "Forwarding threads; by default chosen from the machine."),
    "cpus": (list_of(number(0, 4095), 1, 64), "One worker on each of these CPUs."),
    "idle": (choice("sleep", "poll"), "What a worker does without packets.", "sleep"),
    "revert-after": (DURATION, "How long a repaired next hop waits for its traffic.", "5s"),
    "hash-seed": (UINT32, "Routers with one seed choose alike; by default from the router ID."),
    "vector-code": (choice("auto", "sse4", "avx2", "avx512"), "The instruction set.", "auto"),
    "buffers": (number(512, 2**22), "Packet buffers for each worker; by default from the ports."),
})

MEMBERSHIP = mapping({
    # YAML 1.1 reads a bare `off` as false.
    "mode": ({**also(choice("auto", "required", "off"), "boolean"), "not": {"const": True}},
             "Deliver what hosts want and unknown groups, only what they want, or all.", "auto"),
    "max-groups": (number(1, 100_000), "Groups of IPv4 and IPv6 together.", 1024),
    "max-sources": (number(1, 100_000), "Of all groups; 4096, or `max-groups` if that is more."),
    "igmp-version": (number(2, 3), "The version of the queries.", 3),
    "enforce-ssm": (TRUTH, "In the SSM ranges, ignore joins that name no source.", True),
    "robustness": (number(1, 7), "The number of queries at start-up and after a leave.", 2),
    "query-interval": (DURATION, "Between general queries: 1s to 31744s.", "125s"),
    "response-interval": (DURATION, "How long hosts may take to answer: 100ms to 25s."),
    "last-member-interval": (DURATION, "Between queries after a leave: 100ms to 25s.", "1s"),
})

INTERFACE: Keys = {
    "addresses": (list_of(PREFIX), "Its own, with prefix length. Their subnets are connected."),
    "membership": (MEMBERSHIP, "Its IGMP and MLD querier."),
}

PORT = mapping({
    "name": (NAME, "By default port0, port1 and so on."),
    "device": (TEXT, "A DPDK device string, such as 0000:3b:00.0 or net_af_packet0,iface=eth1."),
    "mac": (MAC, "The source of frames sent; by default the device's."),
    "mtu": (MTU, "The largest packet sent, counting labels and SRv6 or BIER headers.", 1500),
    "enabled": (TRUTH, "The administrative state at start.", True),
    "promiscuous": (TRUTH, "Whether unicast frames for other MACs are taken."),
    "backpressure": (TRUTH, "Whether it stops receiving while an output is full."),
    "queues": (number(1, 64), "By default from the device and the workers."),
    **INTERFACE,
    "vlans": (list_of(mapping({
        "id": (number(1, 4094), "The 802.1Q tag."),
        "name": (NAME, "By default PORT.ID."),
        "mtu": (MTU, "At most the port's, which is the default."),
        **INTERFACE,
    }, "id")), "802.1Q sub-interfaces."),
}, "device")

BFD_TIMERS: Keys = {
    "interval": (DURATION, "Between packets: 10ms to 60s.", "100ms"),
    "multiplier": (number(1, 255), "Intervals of silence that make a failure.", 3),
}

NEIGHBOR = mapping({
    "name": (NAME, "What `via` and `ecmp` refer to; by default its address."),
    "port": (NAME, "A port or VLAN; by default the only one, or the one of its subnet."),
    "address": (ADDRESS, "Required with `bfd`, or without `mac`."),
    "mac": (MAC, "By default found by ARP or ND."),
    "bfd": (switch_or(BFD_TIMERS), "Watches it with BFD.", False),
})

ROUTE = mapping({
    "prefix": (PREFIX, "IPv4 or IPv6 unicast, with no host bits."),
    "policy": (also(mapping({
        "name": (NAME, "A policy's name, instead of `color` and `endpoint`."),
        "color": (POSITIVE, "The policy's color."),
        "endpoint": (ADDRESS, "The policy's endpoint."),
    }), *NAME["type"]), "The policy to steer into. It may arrive later, over PCEP."),
    "via": (NEIGHBORS, "Neighbors that share the flows. Beside `policy`, while that is down."),
}, "prefix")

LABEL_ENTRY = mapping({
    "in": (LABEL, "The top label."),
    "out": (suggesting(number(0, MAX_LABEL, f"{WHOLE}|{any_case('pop')}"), "pop"),
            "The label to swap it for, or `pop`.", "pop"),
    "via": (NEIGHBORS, "Neighbors. A pop without them is this router's own SID."),
}, "in")

PATH_OPTIONS: Keys = {
    "sbfd": (switch_or({
        **BFD_TIMERS,
        "discriminator": (POSITIVE, "The far reflector's; by default from the endpoint."),
    }), "Probes each path with seamless BFD.", False),
    "entropy-label": (TRUTH, "Pushes an entropy label.", False),
    "reduced-srh": (TRUTH, "Leaves the first SID out of the SRv6 header.", False),
}

CONTROL: Keys = {
    "delegate": (TRUTH, "Lets a stateful PCE replace the paths.", False),
    "request": (TRUTH, "Asks a PCE for them with PCReq.", False),
    "bandwidth": (RATE, "The rate for which the PCE finds room, such as 10G."),
    "metric": (METRIC, "What the PCE minimizes."),
    "max-metric": (UINT32, "A bound on that metric; for `delay`, in microseconds."),
    "objective": (suggesting(number(1, 65535, f"{WHOLE}|{any_case(*OBJECTIVES)}"), *OBJECTIVES),
                  "An objective function's name or number."),
}

POLICY = mapping({
    **CANDIDATE,
    "endpoint": (ADDRESS, "Where it ends. Required with `color`."),
    "setup": (SETUP, "The path setup type; by default sr-mpls, or srv6 with `sids`."),
    "max-paths": (number(1, 64), "The most paths that a PCE may give it.", 64),
    "association": (mapping({
        "id": (ASSOCIATION_ID, "The group's ID, and the tunnel's."),
        "type": (choice("single-sided", "double-sided", "sr"),
                 "By default sr, or double-sided with `setup: rsvp-te`."),
        "source": (ADDRESS, "The same at both ends; by default the router ID."),
        "global-source": (UINT32, "The global association source."),
        "extended-id": (list_of(UINT32, 1, 16), "The extended association ID, in 32-bit words."),
        "co-routed": (TRUTH, "Both directions take the same links.", False),
        "reverse": (TRUTH, "This is the far end's half, which is only reported.", False),
    }, "id"), "Its bidirectional group."),
    **PATH_OPTIONS,
    **CONTROL,
})

ADJACENCY = mapping({
    "bit": (BIT, "SI x BSL + position, counted from 1 at the right."),
    "via": (list_of(NAME, 1, 1), "The neighbor that gets a copy."),
    "dnc": (TRUTH, "With `via`: the copy keeps this bit.", False),
    "ecmp": (NEIGHBORS, "Neighbors, of which the packet's entropy picks one."),
    "routed": ({**LABEL_STACK, **also(number(0, MAX_LABEL, f"{WHOLE}|{IP}"), "array")},
               "An address to look up in `routes`, or a label stack."),
    "decap": (list_of(NAME), "Ports or VLANs on which the payload leaves as IP multicast."),
    "backup": (mapping({
        "via": (NEIGHBORS, "Neighbors to send through."),
        "labels": (list_of(LABEL_STACK["items"], most=16), "Labels that lead to the far end."),
    }), "Another way to the same router."),
    "bift-id": (BIFT_ID, "The far end's, if it differs from this router's."),
    "multi-set-bift-id": (BIFT_ID, "The far end's, if it differs from this router's."),
}, "bit")

BIER = mapping({
    "sub-domain": (SUB_DOMAIN, "The sub-domain's ID.", 0),
    "bitstring-length": (BITSTRING_LENGTH, "The bits in a set.", 256),
    "bfr-id": (number(0, 65535), "The BFIR-id of packets that enter here.", 0),
    "encapsulation": (choice("mpls", "ethernet"), "What carries the BIER header.", "mpls"),
    "bift-id": (BIFT_ID, "Set n uses this + n; by default 100000 + 1000 x sub-domain."),
    "multi-set-bift-id": (BIFT_ID, "Opts into the non-standard header that holds several sets."),
    "adjacencies": (list_of(ADJACENCY, most=16384),
                    "Each has exactly one of `via`, `ecmp`, `routed` and `decap`."),
})

PCEP = mapping({
    "pces": (list_of(mapping(REMOTE_PCE, "address")), "In order of preference."),
    "source": (ADDRESS, "The sessions' local address; by default chosen by the kernel."),
    "state-timeout": (DURATION, "How long a PCE's paths outlive its session.", "60s"),
    "redelegation-timeout": (DURATION, "How long a lost PCE's LSPs wait for it.", "1s"),
    "request-timeout": (DURATION, "How long a PCReq waits for its reply.", "30s"),
    "max-lsps": (number(1, 0xFFFFE), "The LSPs that PCEs may initiate, all together.", 1_000_000),
    "bier-form": (choice("auto", "si8", "si16", "si24", "number"),
                  "How bit positions are spelled.", "auto"),
    **SESSION,
})

ROUTER_FILE = mapping({
    "name": (NAME, "Names the default socket; by default the router ID."),
    "router-id": (ADDRESS, "A unicast IPv4 or IPv6 address."),
    "api": (TEXT, "The API socket; by default NAME.sock in $XDG_RUNTIME_DIR/braid or /run/braid."),
    "metrics": (METRICS, "Prometheus metrics."),
    "dataplane": (DATAPLANE, "The forwarding threads."),
    "ports": (list_of(PORT, most=32), "Only these devices are opened."),
    "neighbors": (list_of(NEIGHBOR, most=65535), "The next hops."),
    "routes": (list_of(ROUTE), "Unicast routes, each with `via`, `policy` or both."),
    "labels": (list_of(LABEL_ENTRY), "What to do with a packet's top label, and a path's first."),
    "policies": (list_of(POLICY), "Candidate paths. PCEP adds others."),
    "policy-defaults": (list_of(mapping({
        "color": (POSITIVE, "The policies that it is for; by default all."),
        **PATH_OPTIONS,
    })), "Settings for which PCEP has no words. A policy's own win."),
    "bier": (list_of(BIER), "BIER-TE sub-domains."),
    "multicast": (list_of(mapping({
        **TREE,
        "sub-domain": (SUB_DOMAIN, "One in `bier`; by default the only one, else 0."),
        "egresses": (list_of(ADDRESS, most=2000), "Routers that the PCE's tree must reach."),
        **CONTROL,
    }, "group")), "Trees that start here. PCEP adds others."),
    "joins": (list_of(mapping(FLOW, "group")), "Flows that receivers here want."),
    "srgb": (mapping({
        "first": (LABEL, "The label of index 0."),
        "last": (LABEL, "The highest label."),
    }, "first", "last"), "Where a PCE's SID indexes point."),
    "srv6": (mapping({
        "source": (ADDRESS, "The source of the outer header."),
        "sids": (list_of(mapping({
            "sid": (ADDRESS, "A routable IPv6 address."),
            "behavior": (choice("end", "end.x", "end.dt4", "end.dt6", "end.dt46"),
                         "Its endpoint behavior (RFC 8986)."),
            "via": (NEIGHBORS, "The neighbors of an end.x."),
        }, "sid", "behavior"), most=4096), "This router's own SIDs."),
    }), "Segment routing over IPv6."),
    "resolution": (mapping({
        "reachable-time": (DURATION, "How long after an answer a MAC is asked for again.", "30s"),
        "retry-interval": (DURATION, "Between questions.", "1s"),
        "max-hosts": (number(1, 65535), "Hosts of all connected subnets together.", 16384),
    }), "Timers and limits of ARP and ND."),
    "sbfd": (mapping({
        "reflect": (TRUTH, "Whether this router answers probes.", True),
        "discriminator": (POSITIVE, "One more that it answers to."),
        "allow": (list_of(PREFIX), "The sources whose probes it answers; by default any."),
    }), "The seamless BFD reflector."),
    "control-rates": (mapping({
        "arp": (PACKET_RATE, "ARP.", 1000),
        "nd": (PACKET_RATE, "Neighbor discovery.", 1000),
        "membership": (PACKET_RATE, "IGMP and MLD.", 2000),
        "icmp": (PACKET_RATE, "Other ICMP to this router.", 2000),
        "unresolved": (PACKET_RATE, "Packets that wait for a MAC.", 1000),
        "bfd": (PACKET_RATE, "BFD.", 20000),
        "sbfd": (PACKET_RATE, "Seamless BFD.", 100000),
        "errors": (PACKET_RATE, "Each kind of ICMP error; 1000, or 0 if no port has an address."),
    }), "Packets a second that may leave the fast path, for each port and worker."),
    "pcep": (PCEP, "Sessions with PCEs."),
}, "router-id")
