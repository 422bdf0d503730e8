"""The daemons of one test."""

import signal
import uuid
from contextlib import ExitStack

from .daemon import Daemon
from .router import Router


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self._daemons = []

    def router(self, config=None, name=None):
        """A router that has not started yet, in a folder of its own."""
        number = len(self._daemons) + 1
        name = name or f"router{number}"
        config = {"name": name, "router-id": f"192.0.2.{number}", **(config or {})}
        self._daemons.append(Router(self.folder / name, config))
        return self._daemons[-1]

    def pce(self, config, name="pce"):
        """A PCE that has not started yet. Give it a `listen` port from free_port()."""
        self._daemons.append(Daemon("braid-pce", self.folder / name, config))
        return self._daemons[-1]

    @staticmethod
    def link(server, server_port, client, client_port, **settings):
        """Joins two routers by memif, over an abstract socket that no other test has."""
        path = f"braid-test-{uuid.uuid4().hex}"
        server.add_memif(server_port, path, "server", **settings)
        client.add_memif(client_port, path, "client", **settings)

    @staticmethod
    def start_linked(port, *routers):
        """Starts the routers, and waits until each has a link on its port of that name."""
        for router in routers:
            router.start()
        for router in routers:
            router.wait_link(port)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with ExitStack() as stack:
            for daemon in self._daemons:
                stack.callback(self._finish, daemon)

    @staticmethod
    def _finish(daemon):
        if daemon.running:
            try:
                if isinstance(daemon, Router):
                    daemon.check_at_rest()
            finally:
                daemon.stop()
        elif daemon.process:
            # The test may have stopped it, killed it or expected a refusal; never a crash.
            assert daemon.process.returncode in (0, 1, 2, -signal.SIGKILL), daemon.log
