"""A reader's shell, for the manual's commands, with its own network, processes and folder."""

import os
import re
import select
import shutil
import signal
import subprocess

import pytest

from .system import TIMEOUT, executable

PROGRAMS = ["braid-router", "braid-pce", "braidctl"]
# Nothing that changes the machine is among them.
TOOLS = ["cat", "cp", "curl", "cut", "diff", "grep", "head", "jq", "ls", "mkdir", "mv", "pidof",
         "rm", "sed", "sleep", "sort", "tail", "tee", "timeout", "tshark", "uniq", "wc"]
ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--mount-proc", "--kill-child"]


def paths_outside(command):
    named = re.findall(r"(?<![\w./*}\])-])(?:/[a-z]+|~|\.\.)/[\w./-]*", command)
    return [path for path in named if path != "/dev/null"
            and (not path.startswith("/") or os.path.isdir("/" + path.split("/")[1]))]


class Shell:
    """Works in `folder`, and keeps what it needs for itself in `private`."""

    def __init__(self, folder, private, variables):
        if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode != 0:
            pytest.skip("needs the right to make namespaces")
        self.private = private
        self._count = 0
        programs, tools = folder / "build/bin", private / "bin"
        for made in (programs, tools):
            made.mkdir(parents=True)
        for name in PROGRAMS:
            (programs / name).symlink_to(executable(name))
        for name in filter(shutil.which, TOOLS):
            (tools / name).symlink_to(shutil.which(name))
        start = 'ip link set lo up && PATH=$0 exec "$BASH" --norc -o pipefail'
        self._bash = subprocess.Popen(
            [*ISOLATED, "bash", "-c", start, f"{programs}:{tools}"], cwd=folder, text=True,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=1,
            env={**os.environ, "HOME": str(private), "XDG_RUNTIME_DIR": str(private), **variables})

    def run(self, command):
        """Returns the exit status, and all that the command has written by its end."""
        assert not paths_outside(command), f"{command} names a path outside its folder"
        self._count += 1
        script, output = (self.private / f"{self._count}.{kind}" for kind in ("sh", "out"))
        script.write_text(command + "\n")
        self._bash.stdin.write(f"source '{script}' </dev/null >'{output}' 2>&1; echo $?\n")
        assert select.select([self._bash.stdout], [], [], TIMEOUT)[0], f"{command} does not end"
        status = int(self._bash.stdout.readline())
        # tshark says this to root.
        text = re.sub(r"(?m)^Running as user .*\n", "", output.read_text(errors="replace"))
        return 0 if status == 128 + signal.SIGPIPE else status, text

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._bash.kill()  # and with it all in its PID namespace
        self._bash.communicate()
