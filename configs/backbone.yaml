# yaml-language-server: $schema=pce.schema.json
# An imaginary European backbone, and the source of the README's picture:
#
#     braid-pce --config configs/backbone.yaml --plan --svg docs/images/backbone.svg --highlight gold

api: pce.sock

topology:
  default-capacity: 100G
  nodes:
    - {name: Dublin, position: [-6.3, 53.3]}
    - {name: London, position: [-0.1, 51.5]}
    - {name: Paris, position: [2.4, 48.9]}
    - {name: Bordeaux, position: [-0.6, 44.8]}
    - {name: Marseille, position: [5.4, 43.3]}
    - {name: Amsterdam, position: [4.9, 52.4]}
    - {name: Frankfurt, position: [8.7, 50.1]}
    - {name: Zürich, position: [8.5, 47.4]}
    - {name: Milan, position: [9.2, 45.2]}
    - {name: Hamburg, position: [10.0, 53.6]}
    - {name: Prague, position: [14.4, 50.1]}
    - {name: Vienna, position: [16.4, 48.2]}
    - {name: Zagreb, position: [16.0, 45.5]}
    - {name: Warsaw, position: [21.0, 52.2]}
    - {name: Belgrade, position: [20.5, 44.8]}
  links:                     # a metric of 1 for each 10 km
    - {a: Dublin, b: London, metric: 46}
    - {a: Dublin, b: Bordeaux, metric: 103}
    - {a: London, b: Amsterdam, metric: 36}
    - {a: London, b: Paris, metric: 34}
    - {a: Paris, b: Frankfurt, metric: 48}
    - {a: Paris, b: Zürich, metric: 49}
    - {a: Paris, b: Bordeaux, metric: 50}
    - {a: Bordeaux, b: Marseille, metric: 51}
    - {a: Marseille, b: Milan, metric: 39}
    - {a: Amsterdam, b: Frankfurt, metric: 36}
    - {a: Amsterdam, b: Hamburg, metric: 37}
    - {a: Frankfurt, b: Prague, metric: 41}
    - {a: Frankfurt, b: Zürich, metric: 31}
    - {a: Zürich, b: Milan, metric: 22}
    - {a: Zürich, b: Vienna, metric: 59}
    - {a: Milan, b: Zagreb, metric: 53}
    - {a: Hamburg, b: Prague, metric: 49, up: false}
    - {a: Hamburg, b: Warsaw, metric: 75}
    - {a: Prague, b: Vienna, metric: 25}
    - {a: Vienna, b: Warsaw, metric: 56}
    - {a: Vienna, b: Zagreb, metric: 27}
    - {a: Vienna, b: Belgrade, metric: 49}
    - {a: Zagreb, b: Belgrade, metric: 37}

policies:                    # placed in this order
  - {name: trading, headend: London, endpoint: Frankfurt, color: 10, bandwidth: 20G,
     bidirectional: co-routed}
  - {name: storage, headend: Belgrade, endpoint: Marseille, color: 20, bandwidth: 55G}
  - {name: research, headend: Warsaw, endpoint: Dublin, color: 30, bandwidth: 15G}
  - {name: gold, headend: London, endpoint: Vienna, color: 100, bandwidth: 140G, protection: link}

multicast:
  - {name: tv, source: 198.51.100.9, group: 232.1.1.1, ingress: Milan, bandwidth: 10G,
     egresses: [Paris, Hamburg, Belgrade]}
