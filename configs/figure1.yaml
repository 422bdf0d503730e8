# yaml-language-server: $schema=pce.schema.json
# The network of draft-chen-pce-bier-te-path-06, Figure 1, with the draft's bits. `./run demo` runs
# it; docs/getting-started.md shows how to do that by hand.

api: pce.sock

topology:
  default-capacity: 50G
  nodes:
    - {name: A, router-id: 192.0.2.1, position: [0, 0], decap-bit: 5, prefixes: 198.51.100.0/24}
    - {name: B, router-id: 192.0.2.2, position: [2, 0]}
    - {name: C, router-id: 192.0.2.3, position: [4, 0]}
    - {name: D, router-id: 192.0.2.4, position: [6, 0], decap-bit: 1}
    - {name: E, router-id: 192.0.2.5, position: [2.7, -1.3], decap-bit: 3}
    - {name: F, router-id: 192.0.2.6, position: [4.7, -1.3], decap-bit: 2}
    - {name: G, router-id: 192.0.2.7, position: [3.2, 1.6], prefixes: 203.0.113.0/24}
    - {name: H, router-id: 192.0.2.8, position: [5.4, 1.6], decap-bit: 4}
  # The draft puts its bits 1' to 8' in set 6, 9' to 16' in set 7, and the rest in set 8.
  links:
    - {a: A, b: B, bits: [386, 385]}
    - {a: B, b: G, bits: [388, 387]}
    - {a: B, b: C, bits: [390, 389]}
    - {a: B, b: E, bits: [392, 391]}
    - {a: E, b: F, bits: [450, 449]}
    - {a: C, b: H, bits: [452, 451]}
    - {a: C, b: D, bits: [454, 453]}
    - {a: C, b: F, bits: [456, 455]}
    - {a: G, b: H, bits: [514, 513]}
    - {a: G, b: D, bits: [516, 515]}
  bier: {bitstring-length: 64, multi-set: true}

policies:
  # No path has room for 80G, so it is split. A has a single link, which nothing could protect.
  - {name: gold, headend: B, endpoint: G, color: 100, bandwidth: 80G, protection: link}

multicast:
  - {name: tv, source: 198.51.100.9, group: 232.1.1.1, ingress: A, egresses: [F, H]}
