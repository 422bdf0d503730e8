"""The PCE and the eight routers, as processes."""

import json
import re
import signal
from http.client import HTTPException
from pathlib import Path

from reused import Daemon
from verdict import Failure, eventually, require

PCE = "pce"
DIES_WITH_THE_SOAK = ("setpriv", "--pdeathsig", "KILL")


class Testbed:
    def __init__(self, folder, intent):
        self.intent = intent
        self.daemons = {name: Daemon("braid-pce" if name == PCE else "braid-router",
                                     folder / name, {}) for name in (PCE, *intent.nodes)}
        self.killed = set(self.daemons)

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

    def wait_for_workers(self):
        """Until each router's worker has found its queues empty, and napped, since this call."""
        def naps(status):
            return int(re.search(r"^voluntary_ctxt_switches:\s*(\d+)", status.read_text(), re.M)[1])

        goals = {status: naps(status) + 2 for node in self.intent.nodes
                 for status in Path(f"/proc/{self.pid(node)}/task").glob("*/status")
                 if status.with_name("comm").read_text().startswith("worker")}
        eventually(lambda: require(all(naps(status) >= goal for status, goal in goals.items()),
                                   "links", "a worker never rests"))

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
