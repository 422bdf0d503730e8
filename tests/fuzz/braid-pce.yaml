# The PCE of the api target, which adds a free port to listen on, and the config target's network.
api: api.sock
threads: 1
topology:
  default-capacity: 50G
  nodes:
    - {name: A, router-id: 192.0.2.1, prefixes: [198.51.100.0/24], msd: 4}
    - {name: B, router-id: 192.0.2.2}
    - {name: C, router-id: 192.0.2.3}
    - {name: D, router-id: 192.0.2.4}
    - {name: E, router-id: 192.0.2.5}
  links:
    - {a: A, b: B, metric: 10, delay: 2ms, affinities: [1]}
    - {a: A, b: C, metric: 10, delay: 3ms}
    - {a: B, b: D, metric: 10, srlgs: [7]}
    - {a: C, b: D, metric: 10, srlgs: [7], capacity: unlimited}
    - {a: B, b: C, metric: 5}
    - {a: D, b: E, capacity: 1G}
policies:
  - {name: gold, headend: A, endpoint: D, color: 100}
multicast:
  - {name: tv, source: 198.51.100.9, group: 232.1.1.1, ingress: A, egresses: [B, D]}
