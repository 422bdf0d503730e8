"""Who can reach a daemon: the API socket's permissions, and every socket that listens."""

import os
import stat
import subprocess
import sys

import pytest

from harness import free_port, needs_root, wait_for
from harness.sockets import LOOPBACK, listening

NOBODY, STRANGERS = 65534, 65533


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("umask, folders", [(0o000, 0o775), (0o077, 0o750)])
def test_no_umask_lets_others_in_or_shuts_the_group_out(daemon, umask, folders):
    daemon.config["api"] = "run/braid/api.sock"
    before = mode(daemon.folder)
    daemon.start(umask=umask)
    assert [mode(path) for path in (daemon.socket, *daemon.socket.parents[:3])] == [
        0o660, folders, folders, before]


@needs_root
def test_another_user_connects_only_as_one_of_the_group(daemon):
    def connect(group):
        return subprocess.run(
            [sys.executable, "-c", "import socket as s; s.socket(s.AF_UNIX).connect('api.sock')"],
            cwd=daemon.socket.parent, user=NOBODY, group=group, extra_groups=[], text=True,
            capture_output=True)

    daemon.config["api"] = "run/api.sock"
    daemon.start(umask=0)
    assert "PermissionError" in connect(STRANGERS).stderr
    assert connect(os.getegid()).returncode == 0


def test_a_router_listens_on_its_api_alone_and_a_pce_on_loopback_too(lab):
    port = free_port()
    pce = lab.pce({"listen": {"port": port, "allow": ["127.0.0.1"]}}).start()
    router = lab.router({"pcep": {"pces": [{"address": "127.0.0.1", "port": port}]}})
    router.add_output("out", addresses=["198.51.100.1/24", "2001:db8::1/64"])
    router.add("neighbors", {"name": "b", "port": "out", "address": "198.51.100.2", "bfd": {}})
    router.start()
    wait_for(lambda: router.show("sessions")[0]["state"] == "up", "the session")
    assert listening(router) == {("unix", "api.sock")}
    assert listening(pce) == {("unix", "api.sock"), ("tcp", f"{LOOPBACK}:{port:04X}")}
