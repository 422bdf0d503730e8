"""For each target, what gives the inputs that it starts from and the words of its dictionary."""

from . import captures, files, packets, pcep, requests

TARGETS = {
    "decoder": lambda: (pcep.SEEDS, []),
    "session": lambda: (pcep.SEEDS, []),
    "packet": packets.seeds,
    "config": files.configurations,
    "topology": files.topologies,
    "capture": captures.seeds,
    "api": requests.for_pce,
    "router-api": requests.for_router,
}
