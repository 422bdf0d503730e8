# yaml-language-server: $schema=router.schema.json
# A router that runs as it is, on virtual devices and without root:
#
#     braid-pce --config configs/pce.yaml &
#     braid-router --config configs/router.yaml &
#     braidctl --socket configs/a.sock show policies
#
# docs/configuration.md has every key. Only router-id is required.

name: a
router-id: 192.0.2.1
api: a.sock                  # paths are relative to this file

dataplane:
  workers: 1                 # or one on each of `cpus: [2, 3]`
  idle: sleep                # or poll
  revert-after: 5s           # how long a repaired next hop waits for its traffic

# `device` goes to DPDK as it stands. These null devices receive nothing and swallow what is sent.
# Others: "0000:3b:00.0", "net_af_packet0,iface=eth1", "net_memif0,role=server,socket=a-b",
# "net_pcap0,rx_pcap=in.pcap,tx_pcap=out.pcap".
ports:
  - name: ce
    device: "net_null0,no-rx=1"
    mac: "02:00:00:00:0a:00"
    addresses: [198.51.100.1/24, "2001:db8:a::1/64"]
  - {name: p1, device: "net_null1,no-rx=1", addresses: [10.0.1.1/24], mtu: 9000}
  - {name: p2, device: "net_null2,no-rx=1", addresses: [10.0.2.1/24], mtu: 9000,
     vlans: [{id: 10, addresses: [10.0.10.1/24]}]}

# Without `mac`, ARP or ND finds it. `bfd: {interval: 10ms, multiplier: 3}` watches a neighbor, and
# `sbfd` with the same keys on a policy watches its paths. Nothing answers on a null device.
neighbors:
  - {name: b, port: p1, address: 10.0.1.2, mac: "02:00:00:00:0b:01"}
  - {name: c, port: p2, address: 10.0.2.2, mac: "02:00:00:00:0c:01"}

routes:
  # `via` serves while the policy is down.
  - {prefix: 203.0.113.0/24, policy: {color: 100, endpoint: 192.0.2.4}, via: [b]}
  # The PCE brings this policy.
  - {prefix: "2001:db8:d::/48", policy: {name: silver}}
  - {prefix: 0.0.0.0/0, via: [b, c]}

# What to do with a top label. A path's first label is looked up here too.
labels:
  - {in: 16001, out: pop}                  # this router's own SID
  - {in: 16002, out: pop, via: [b]}        # penultimate hop
  - {in: 16003, out: pop, via: [c]}
  - {in: 16004, out: 16004, via: [b, c]}

# Each entry is a candidate path; the valid one with the highest preference carries the traffic.
policies:
  - name: gold
    color: 100
    endpoint: 192.0.2.4
    preference: 200
    binding-sid: 24100
    paths:
      - {id: 1, weight: 3, labels: [16002, 16004], backups: [3]}
      - {id: 2, weight: 1, labels: [16003, 16004]}
      - {id: 3, backup: true, labels: [16003, 16002, 16004]}

# This router's own SIDs. A path takes `sids: [...]` in place of `labels`.
srv6:
  sids:
    - {sid: "fc00:1::1", behavior: end}
    - {sid: "fc00:1::46", behavior: end.dt46}

bier:
  - sub-domain: 0
    bitstring-length: 256
    bfr-id: 1
    encapsulation: mpls      # or ethernet
    bift-id: 100000          # set n uses bift-id + n
    adjacencies:             # a bit's number is SI x BSL + position
      - {bit: 1, decap: [ce]}
      - {bit: 50, via: b, backup: {via: c, labels: [16002]}}
      - {bit: 52, via: c}

# Trees that start here.
multicast:
  - {name: tv, source: 198.51.100.9, group: 232.1.1.1, sub-domain: 0, bits: [50, 54, 4]}

pcep:
  source: 127.0.0.2
  pces: [{address: 127.0.0.1, port: 4189}]   # in order of preference
  state-timeout: 60s         # how long a PCE's paths outlive its session
