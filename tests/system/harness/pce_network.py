"""A small network for braid-pce, and a PCC of the tests' own that does what it is told.

     B         A to D costs 20 through B, 21 through C and 40 through E.
   /   \\        Every link carries 50G.
  A - C - D
   \\   /
     E
"""

import json
import struct

from . import pcep
from .pcep import ACTIVE, BIER, INITIATE, REPORT, SR, UPDATE, obj, padded, tlv, u32
from .pcep_lsps import COMPOSITE, OPPOSITE, RSVP, hop, objects
from .pcep_peer import Pcc
from .system import free_port, wait_for

NODES = "ABCDE"
ID = {name: f"192.0.2.{number}" for number, name in enumerate(NODES, 1)}
PCC = {name: f"127.0.0.{number}" for number, name in enumerate(NODES, 11)}
DECAP = {name: number for number, name in enumerate(NODES, 1)}
LINKS = [("A", "B", 10), ("B", "D", 10), ("A", "C", 11), ("C", "D", 10), ("A", "E", 20),
         ("E", "D", 20)]
BIT = {ends: 10 + 2 * index + side for index, (a, b, _) in enumerate(LINKS)
       for side, ends in enumerate((a + b, b + a))}
VIA_B, VIA_C, VIA_E = [16004], [16003, 16004], [16005, 16004]
BACK_VIA_B, BACK_VIA_C = [16001], [16003, 16001]
G = 10**9


def kite(**settings):
    return {"listen": {"address": "127.0.0.1", "port": free_port()}, "topology": {
        "nodes": [{"name": name, "router-id": ID[name], "pcc": PCC[name], "sid": 16000 + number,
                   "decap-bit": DECAP[name]} for number, name in enumerate(NODES, 1)],
        "links": [{"a": a, "b": b, "metric": metric, "capacity": "50G",
                   "bits": [BIT[a + b], BIT[b + a]]} for a, b, metric in LINKS],
        "bier": {"bitstring-length": 64}}, **settings}


def node(controller, name):
    return controller.config["topology"]["nodes"][NODES.index(name)]


def link(controller, name):
    return next(each for each in controller.config["topology"]["links"]
                if f"{each['a']}-{each['b']}" == name)


def policy(name="gold", **settings):
    return {"name": name, "headend": "A", "endpoint": "D", "color": 100, **settings}


def call(controller, method, target, body=None, status=200):
    got, answer = controller.request(method, target, json.dumps(body or {}))
    assert got == status, answer
    return answer


def set_link(controller, name, **change):
    return call(controller, "PUT", f"/v1/links/{name}", change)


def reserved(controller):
    """In G, for the links that have any."""
    return {each["name"]: [bits / G for bits in each["reserved"]]
            for each in controller.show("topology")["links"] if any(each["reserved"])}


def wait_reserved(controller, **links):
    wanted = {"-".join(name): value for name, value in links.items()}
    wait_for(lambda: reserved(controller) == wanted, f"reservations of {wanted}")


def hops(*names):
    return b"".join(hop(ID[name]) for name in names)


def tree(*ends):
    """The subobject of a tree: "AB" is an adjacency, and "D" delivers there."""
    bits = sum(1 << (BIT | DECAP)[each] - 1 for each in ends)
    return pcep.bier(struct.pack("!BQ", 0, bits))


def open_message(setups=(RSVP, SR, BIER), msd=10, stateful=0x805, associations=(4, 5, 6, 8),
                 multipath=(0, pcep.W | pcep.B | OPPOSITE | COMPOSITE)):
    setup = (u32(len(setups)) + padded(bytes(setups)) + tlv(26, u32(msd)) * (SR in setups)
             + tlv(65520, u32(0x801)) * (BIER in setups))
    tlvs = [tlv(16, u32(stateful)) if stateful is not None else b"", tlv(34, setup),
            tlv(35, struct.pack(f"!{len(associations)}H", *associations)) if associations else b"",
            tlv(60, struct.pack("!HH", *multipath)) if multipath else b""]
    return pcep.message(pcep.OPEN, obj(1, bytes([0x20, 30, 120, 1]) + b"".join(tlvs)))


class Headend(Pcc):
    """`lsps` holds a report of each LSP that it has been given, ready for the next session."""

    def __init__(self, controller, name="A", reports=(), opening=None, **capabilities):
        wait_for(lambda: PCC[name] not in [row["peer"] for row in controller.show("sessions")],
                 "the last session to end")
        super().__init__(controller, PCC[name])
        self.controller = controller
        self.lsps = {}
        self._plsp_id = 100
        self.open_with(opening or open_message(**capabilities))
        if capabilities.get("stateful", True) is not None:
            self.synchronize(*reports)

    def take(self, kind=None):
        """The next request, which it reports as done."""
        request = self.receive(kind)
        if request.kind == INITIATE and not request.srp_flags & 1:
            self._plsp_id += 1
            request.plsp_id = self._plsp_id
        self.report(request, srp_id=request.srp_id)
        return request

    def report(self, request, down=(), srp_id=0):
        """Reports the LSP as that request left it, with the paths of those labels down."""
        setup = pcep.number(request.srp_tlvs[28])
        flow = b"".join(tlv(kind, value) for kind, value in request.srp_tlvs.items() if kind != 28)
        if request.srp_flags & 1:
            self.lsps.pop(request.plsp_id, None)
            self.send(REPORT, pcep.srp(srp_id, setup=setup, flags=1),
                      pcep.lsp(request.plsp_id, flags=pcep.R), pcep.ero())
            return
        body, paths = b"", iter(request.eros)
        for each in objects(request, 40, 45, 7):
            if each[0] == 45:
                is_down = down and next(paths).labels in down
                each = each[:7] + bytes([each[7] | (0 if is_down else ACTIVE)]) + each[8:]
            body += each
        initiated = request.kind == INITIATE or request.plsp_id > 100
        tlvs = [tlv(kind, value) for kind, value in request.lsp_tlvs.items()]
        report = pcep.lsp(request.plsp_id, None, *tlvs, state=ACTIVE,
                          flags=pcep.D | pcep.A | pcep.C * initiated) + body
        self.lsps[request.plsp_id] = pcep.srp(0, flow, setup=setup) + report
        self.send(REPORT, pcep.srp(srp_id, flow, setup=setup), report)

    def created(self):
        return self.take(INITIATE)

    def updated(self):
        return self.take(UPDATE)

    def expect_nothing_more(self):
        """An empty change is answered after all that was waiting has been computed."""
        super().expect_nothing_more()
        for _ in range(2):
            call(self.controller, "POST", "/v1/apply", {"text": "policies: []"})
        super().expect_nothing_more()


def labels(message):
    return [path.labels for path in message.eros]
