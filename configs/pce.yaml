# yaml-language-server: $schema=pce.schema.json
# A PCE that runs as it is, and serves the router of router.yaml:
#
#     braid-pce --config configs/pce.yaml &
#     braidctl --socket configs/pce.sock show topology
#
# docs/configuration.md has every key.

api: pce.sock                # paths are relative to this file
listen: {address: 127.0.0.1, port: 4189}
# state: pce.db              # keeps what `braidctl apply` adds across restarts

# Or `topology: {file: geant.graphml, default-capacity: 10G}`. SIDs, router IDs and bits that it
# omits are assigned.
topology:
  nodes:
    # `pcc` is where the node's session comes from, if not from its router ID.
    - {name: A, router-id: 192.0.2.1, pcc: 127.0.0.2, sid: 16001, decap-bit: 1, msd: 10}
    - {name: B, router-id: 192.0.2.2, sid: 16002, decap-bit: 2}
    - {name: C, router-id: 192.0.2.3, sid: 16003, decap-bit: 3}
    - {name: D, router-id: 192.0.2.4, sid: 16004, decap-bit: 4}
  links:                     # pairs are [a to b, b to a]
    - {a: A, b: B, metric: 10, capacity: 50G, delay: 2ms, bits: [50, 49]}
    - {a: A, b: C, metric: 10, capacity: 50G, delay: 3ms, bits: [52, 51]}
    - {a: B, b: D, metric: 10, capacity: 100G, srlgs: [7], bits: [54, 53]}
    - {a: C, b: D, metric: 10, capacity: 100G, srlgs: [7], bits: [56, 55]}
    - {a: B, b: C, metric: 5, sids: [24001, 24002]}
  bier: {sub-domain: 0, bitstring-length: 256}

# Placed in this order, and sent to the headend as soon as its session is up. `--plan` shows them.
policies:
  # With `paths`, nothing is computed. A path without `backups` is protected by every pure backup.
  - name: silver
    headend: A
    endpoint: D              # a node, or an address
    color: 200
    paths:
      - {id: 1, weight: 5, labels: [16002, 16004]}
      - {id: 2, weight: 3, labels: [16003, 16004]}
      - {id: 3, backup: true, labels: [16004]}
  # No link of A has room for 80G, so the PCE splits it over two weighted paths.
  - {name: bulk, headend: A, endpoint: D, color: 300, bandwidth: 80G}
  - {name: safe, headend: A, endpoint: D, color: 400, metric: delay, protection: node}

multicast:
  - {name: news, source: 198.51.100.9, group: 232.1.1.2, ingress: A, egresses: [B, D]}
  # Without `source`, the tree carries the group from any source.
  # With `bits`, it is not computed.
  - {name: radio, group: 239.1.1.1, ingress: A, egresses: [C, D], bits: [52, 56, 3, 4]}
