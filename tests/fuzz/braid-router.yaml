# The router of the packet and router-api targets: something of every kind, on null ports.
router-id: 192.0.2.1
api: api.sock
dataplane: {workers: 1, revert-after: 0s, buffers: 8192}
control-rates: {arp: 1000000, nd: 1000000, unresolved: 1000000, membership: 1000000,
                icmp: 1000000, bfd: 1000000, sbfd: 1000000, errors: 1000000}

ports:
  - name: ce
    device: "net_null0,no-rx=1"
    mac: "02:00:00:00:ff:01"
    addresses: [198.51.100.1/24, "2001:db8:a::1/64"]
    membership: {max-groups: 8, max-sources: 16}
    vlans: [{id: 10, addresses: [10.0.10.1/24, "2001:db8:10::1/64"], mtu: 1280,
             membership: {mode: required, igmp-version: 2}}]
  - {name: p1, device: "net_null1,no-rx=1", mac: "02:00:00:00:ff:01", mtu: 1536,
     addresses: [10.0.1.1/24, "2001:db8:1::1/64"]}
  - {name: p2, device: "net_null2,no-rx=1", mac: "02:00:00:00:ff:01", addresses: [10.0.2.1/24],
     mtu: 1300, vlans: [{id: 20}]}
  - {name: p3, device: "net_null3,no-rx=1", mac: "02:00:00:00:ff:03", promiscuous: true}

neighbors:
  - {name: b, port: p1, address: 10.0.1.2, mac: "02:00:00:00:0b:01"}
  - {name: c, port: p2, address: 10.0.2.2, mac: "02:00:00:00:0c:01"}
  - {name: tagged, port: p2.20, mac: "02:00:00:00:0c:02"}
  - {name: d, port: p3, mac: "02:00:00:00:0d:01"}
  - {name: down, port: ce, address: 198.51.100.2, mac: "02:00:00:00:0e:01", bfd: true}
  - {name: by-arp, port: ce, address: 198.51.100.3}
  - {name: by-nd, port: ce, address: "2001:db8:a::3"}

routes:
  - {prefix: 203.0.113.0/28, via: [b, c, tagged]}
  - {prefix: 203.0.113.16/28, policy: {color: 100, endpoint: 192.0.2.4}}
  - {prefix: 203.0.113.32/28, policy: {name: deep}}
  - {prefix: 203.0.113.48/28, policy: {name: six}}
  - {prefix: 203.0.113.64/28, policy: {name: composite}}
  - {prefix: 203.0.113.80/28, policy: {name: absent}, via: [c]}
  - {prefix: 203.0.113.96/28, via: [down]}
  - {prefix: 203.0.113.112/28, via: [by-arp]}
  - {prefix: 192.0.2.0/24, via: [b]}
  - {prefix: "2001:db8:d::/64", via: [b, c, tagged]}
  - {prefix: "2001:db8:d:1::/64", policy: {name: gold}}
  - {prefix: "2001:db8:d:2::/64", policy: {name: reduced}}
  - {prefix: "2001:db8:d:3::/64", via: [by-nd]}
  - {prefix: "fc00:2::/32", via: [b, c]}

labels:
  - {in: 16001, out: pop}
  - {in: 16002, out: pop, via: [b]}
  - {in: 16003, out: 0, via: [c]}
  - {in: 16004, out: 16004, via: [b, c, tagged]}
  - {in: 16005, out: 17005, via: [down]}

policies:
  - name: gold
    color: 100
    endpoint: 192.0.2.4
    binding-sid: 24100
    delegate: true
    paths:
      - {id: 1, weight: 3, labels: [16005, 16004], backups: [3]}
      - {id: 2, labels: [16004]}
      - {id: 3, backup: true, labels: [16002, 16005, 16004]}
  - name: deep
    color: 200
    endpoint: 192.0.2.4
    binding-sid: 24200
    entropy-label: true
    explicit-null: both
    paths: [{labels: [16004, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35]}]
  - {name: composite, color: 300, endpoint: 192.0.2.4, binding-sid: 24300,
     paths: [{color: 100}, {color: 200}]}
  - name: six
    paths:
      - {sids: ["fc00:2::1", "fc00:3::1", "fc00:4::1", "fc00:5::1", "fc00:6::1", "fc00:7::1",
                "fc00:8::1", "fc00:9::46"]}
      - {sids: ["fc00:1::e", "fc00:9::46"]}
  - {name: reduced, reduced-srh: true, paths: [{sids: ["fc00:2::46"]}]}

srv6:
  sids:
    - {sid: "fc00:1::1", behavior: end}
    - {sid: "fc00:1::e", behavior: end.x, via: [b, c]}
    - {sid: "fc00:1::4", behavior: end.dt4}
    - {sid: "fc00:1::6", behavior: end.dt6}
    - {sid: "fc00:1::46", behavior: end.dt46}

bier:
  - sub-domain: 0
    bitstring-length: 64
    bfr-id: 1
    bift-id: 100000
    multi-set-bift-id: 100300
    adjacencies:
      - {bit: 1, decap: [ce, ce.10, p3]}
      - {bit: 2, via: b, dnc: true}
      - {bit: 3, ecmp: [b, c, down]}
      - {bit: 4, via: down, backup: {via: c, labels: [16002]}}
      - {bit: 5, routed: 203.0.113.17}
      - {bit: 6, routed: [16004, 16009]}
      - {bit: 7, via: tagged, bift-id: 200000}
      - {bit: 65, via: d}
      - {bit: 66, decap: [p3]}
  - sub-domain: 1
    bitstring-length: 1024
    encapsulation: ethernet
    bift-id: 500
    multi-set-bift-id: 600
    adjacencies:
      - {bit: 1, decap: [p3]}
      - {bit: 2, via: b}
      - {bit: 1000, via: tagged}
      - {bit: 1030, via: d}

multicast:
  - {name: tv, source: 198.51.100.9, group: 232.1.1.1, sub-domain: 0,
     bits: [1, 2, 3, 4, 5, 6, 7, 65, 130]}
  - {name: radio, group: 239.1.1.1, sub-domain: 0, bits: [2, 9]}
  - {name: wide, group: "ff3e::1", sub-domain: 1, bits: [1, 2, 1000, 1030, 3000]}
