"""The PCE and the eight routers, as processes."""

import json
import signal
from http.client import HTTPException

from reused import Daemon
from verdict import Failure, eventually, require
from workers import Rest, workers_of

PCE = "pce"
DIES_WITH_THE_SOAK = ("setpriv", "--pdeathsig", "KILL")


class Testbed:
    def __init__(self, folder, intent):
        self.intent = intent
        self.daemons = {name: Daemon("braid-pce" if name == PCE else "braid-router",
                                     folder / name, {}) for name in (PCE, *intent.nodes)}
        self.killed = set(self.daemons)
        self._workers = {}

    def write_file(self, name):
        daemon = self.daemons[name]
        daemon.config = self.intent.pce_file() if name == PCE else self.intent.router_file(name)
        return daemon.write_config()

    def pid(self, name):
        return self.daemons[name].process.pid

    def start(self, *names):
        for name in names:
            daemon = self.daemons[name]
            if daemon.process:
                (daemon.folder / "log").rename(daemon.folder / "log.previous")
            daemon.launch(DIES_WITH_THE_SOAK, file=self.write_file(name), start_new_session=True)
        for name in names:
            try:
                self.daemons[name].wait_ready()
            except AssertionError as error:
                raise Failure("daemons", f"{name} does not start: {error}") from error
            self.killed.remove(name)
            if name != PCE:
                self._find_workers(name)

    def _find_workers(self, node):
        def find():
            self._workers[node] = workers_of(self.pid(node))
            require(self._workers[node], "workers", f"{node} has none")
        eventually(find)

    def kill(self, name):
        self.check_alive()
        self.daemons[name].kill()
        self.killed.add(name)

    def hang_up(self, name):
        self.daemons[name].process.send_signal(signal.SIGHUP)

    def check_alive(self):
        for name, daemon in self.daemons.items():
            if name not in self.killed and not daemon.running:
                raise Failure("daemons", f"{name} ended with {daemon.process.returncode}:\n"
                              + "\n".join(daemon.log.splitlines()[-10:]))

    def ask(self, name, method, what, body=None, expect=200):
        try:
            status, answer = self.daemons[name].request(method, f"/v1/{what}",
                                                        body and json.dumps(body))
        except (OSError, HTTPException) as error:
            self.check_alive()
            raise Failure("daemons", f"{name} does not answer {method} {what}: {error}") from error
        require(status == expect, "daemons",
                f"{name} answers {method} {what} with {status}, not {expect}: {answer}")
        return answer

    def show(self, name, what):
        return self.ask(name, "GET", what)

    def wait_for_pce(self):
        """An empty change is answered in its turn, after all that the PCE has yet to compute."""
        self.ask(PCE, "POST", "apply", {"origin": "soak", "text": "policies: []"})

    def next_rest(self):
        return Rest(self._workers.copy())  # the hosts' thread asks too

    def wait_for_workers(self):
        rest = self.next_rest()
        eventually(lambda: require(not (busy := rest.awaited()), "workers", f"{busy} never rest"))

    def stop(self):
        """Each must end cleanly, and with no report of a sanitizer."""
        self.check_alive()
        for name, daemon in self.daemons.items():
            try:
                daemon.stop()
            except AssertionError as error:
                raise Failure("daemons", f"{name} does not stop cleanly: "
                              f"{str(error)[-1000:]}") from error

    def close(self):
        for daemon in self.daemons.values():
            daemon.kill()
