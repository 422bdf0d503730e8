"""A PCEP speaker over TCP, in either role."""

import socket

from . import pcep
from .pcep import BIER, CLOSE, INITIATE, KEEPALIVE, OPEN, REPORT, SR, UPDATE, Message, message
from .system import TIMEOUT


class Speaker:
    def __init__(self, connection):
        connection.settimeout(TIMEOUT)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket = connection
        self.received = []  # every message, as bytes
        self._input = connection.makefile("rb")
        self._srp_id = 0

    def close(self):
        self._input.close()
        self.socket.close()

    def send(self, kind, *objects):
        self.socket.sendall(message(kind, *objects))

    def receive_bytes(self):
        """The next message, or nothing at the end of the stream."""
        header = self._input.read(4)
        return header and header + self._input.read(pcep.number(header[2:]) - 4)

    def receive(self, kind=None):
        """The next message, which must be of that type. Keepalives come only if asked for."""
        while True:
            data = self.receive_bytes()
            assert data, "the connection closed"
            self.received.append(data)
            if data[1] != KEEPALIVE or kind == KEEPALIVE:
                assert kind in (None, data[1]), Message(data)
                return Message(data)

    def open(self, **capabilities):
        return self.open_with(message(OPEN, pcep.open_object(**capabilities)))

    def open_with(self, open_message):
        self.socket.sendall(open_message)
        self.peer_open = self.receive(OPEN)
        self.send(KEEPALIVE)
        self.receive(KEEPALIVE)
        return self

    def expect_close(self, reason):
        assert self.receive(CLOSE).bodies[15] == pcep.u32(reason)
        assert not self.receive_bytes()

    def expect_nothing_more(self):
        """A PCRep for no request draws an error, so whatever came first would show."""
        self.send(pcep.REPLY, pcep.obj(2, pcep.u32(0, 0xFFFFFFFF)))
        self.receive(pcep.ERROR)

    def next_srp(self, *tlvs, **fields):
        self._srp_id += 1
        return pcep.srp(self._srp_id, *tlvs, **fields)


class PceSession(Speaker):
    """The PCE's end of a session with a router."""

    def synchronize(self):
        """The router's reports up to its end marker, by name."""
        reports = {}
        while (report := self.receive(REPORT)).plsp_id != 0:
            assert report.flags & pcep.S
            reports[report.name] = report
        assert not report.flags & pcep.S and [path.route for path in report.eros] == [b""]
        return reports

    def ask(self, kind, *objects, srp_tlvs=(), **srp_fields):
        """Sends one request and returns its answer, a report or an error."""
        self.send(kind, self.next_srp(*srp_tlvs, **srp_fields), *objects)
        answer = self.receive()
        assert answer.srp_id == self._srp_id, answer
        return answer

    def initiate(self, name, *objects, tlvs=()):
        return self.ask(INITIATE, pcep.lsp(0, name, *tlvs), *objects)

    def initiate_tree(self, name, source, group, subobjects):
        return self.ask(INITIATE, pcep.lsp(0, name), pcep.obj(7, subobjects), setup=BIER,
                        srp_tlvs=[pcep.flow(source, group)])

    def update(self, plsp_id, *objects, tlvs=(), setup=SR):
        return self.ask(UPDATE, pcep.lsp(plsp_id, None, *tlvs), *objects, setup=setup)

    def remove(self, plsp_id, setup=SR):
        return self.ask(INITIATE, pcep.lsp(plsp_id), flags=1, setup=setup)


class Pce:
    """Listens on loopback for routers."""

    def __init__(self, address="127.0.0.1"):
        self._socket = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET)
        self._socket.bind((address, 0))
        self._socket.settimeout(TIMEOUT)
        self._sessions = []
        self.entry = {"address": address, "port": self._socket.getsockname()[1]}

    def listen(self):
        """Until now the port is held, and refuses connections."""
        self._socket.listen()
        return self

    def accept(self):
        self._sessions.append(PceSession(self._socket.accept()[0]))
        return self._sessions[-1]

    def session(self, **capabilities):
        """The next session, up and synchronized; its `lsps` are the router's reports."""
        session = self.accept().open(**capabilities)
        session.lsps = session.synchronize()
        return session

    def serve(self, router, **capabilities):
        """Starts the router with this as its PCE, and returns their session."""
        start_with(router, self)
        return self.session(**capabilities)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._socket.close()
        for session in self._sessions:
            session.close()


def start_with(router, *pces, **settings):
    """Starts the router with those PCEs, which then listen, and more keys of its `pcep`."""
    router.config.setdefault("pcep", {}).update(settings, pces=[pce.listen().entry for pce in pces])
    return router.start()


class Pcc(Speaker):
    """A PCC's end of a session with braid-pce, from a loopback address of the test's choice."""

    def __init__(self, pce, source):
        listen = pce.config["listen"]
        super().__init__(socket.create_connection((listen["address"], listen["port"]), TIMEOUT,
                                                  (source, 0)))

    def synchronize(self, *reports):
        for report in reports:
            self.send(REPORT, report)
        self.send(REPORT, pcep.lsp(0, flags=0), pcep.ero())
        return self
