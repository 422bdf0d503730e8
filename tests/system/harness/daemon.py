"""One running braid-router or braid-pce."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import quote

import yaml

from .system import TIMEOUT, executable, run, wait_for

SANITIZER_REPORT = re.compile(r"(ERROR|WARNING): \w+Sanitizer|runtime error:")


class UnixConnection(http.client.HTTPConnection):
    def __init__(self, path):
        super().__init__("braid", timeout=TIMEOUT)
        self.path = path

    def connect(self):
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(TIMEOUT)
        # Through its folder, because pytest's paths can be longer than sun_path.
        folder = os.open(self.path.parent, os.O_PATH)
        try:
            self.sock.connect(f"/proc/self/fd/{folder}/{self.path.name}")
        finally:
            os.close(folder)


class Daemon:
    """`config` is the daemon's file as a dict; change it freely before start()."""

    def __init__(self, program, folder, config):
        folder.mkdir(parents=True, exist_ok=True)
        self.program = program
        self.folder = folder
        self.config = {"api": "api.sock", **config}
        self.file = folder / "config.yaml"
        self.process = None

    @property
    def socket(self):
        return self.folder / self.config["api"]

    @property
    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def write_config(self):
        self.file.write_text(yaml.dump(self.config, Dumper=yaml.CSafeDumper, sort_keys=False))
        return self.file

    def launch(self, wrapper=(), file=None, binary=None, **options):
        """Starts the process, under a `wrapper` command such as taskset, and doesn't wait."""
        command = [binary or executable(self.program), "--config", file or self.write_config()]
        with open(self.folder / "log", "wb") as log:
            self.process = subprocess.Popen([*wrapper, *command], stdin=subprocess.DEVNULL,
                                            stdout=log, stderr=log, **options)
        return self

    def start(self, wrapper=(), **options):
        """Starts the process and waits until its API answers."""
        return self.launch(wrapper, **options).wait_ready()

    def wait_ready(self):
        wait_for(self._answers, f"the API of {self.program}")
        return self

    def _answers(self):
        assert self.running, f"{self.program} ended with {self.process.returncode}:\n{self.log}"
        try:
            return self.request("GET", "/v1/sessions")
        except (FileNotFoundError, ConnectionError):
            return None

    def stop(self, signal_number=signal.SIGTERM):
        self.process.send_signal(signal_number)
        try:
            self.process.wait(TIMEOUT)
        finally:
            self.kill()
        assert not SANITIZER_REPORT.search(self.log), self.log
        assert self.process.returncode == 0, self.log
        assert not self.socket.exists()

    def kill(self):
        if self.running:
            self.process.kill()
            self.process.wait()

    @contextmanager
    def paused(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def request(self, method, target, body=None):
        """Returns the HTTP status and the decoded answer."""
        connection = UnixConnection(self.socket)
        try:
            connection.request(method, target, body)
            response = connection.getresponse()
            return response.status, json.loads(response.read())
        finally:
            connection.close()

    def show(self, what):
        status, answer = self.request("GET", f"/v1/{what}")
        assert status == 200, answer
        return answer

    def named(self, what, name):
        """The one row of `show WHAT` with that name, or None."""
        return next((row for row in self.show(what) if row["name"] == name), None)

    def set_port(self, name, enabled):
        status, port = self.request("PUT", f"/v1/ports/{quote(name, safe='')}",
                                    json.dumps({"enabled": enabled}))
        assert status == 200, port
        return port

    def braidctl(self, *arguments):
        return run("braidctl", "--socket", self.socket, *arguments)
