"""What the daemons tell systemd, heard on a NOTIFY_SOCKET of the test's own."""

import os
import socket
import uuid

import pytest

from harness.daemon import Daemon
from harness.system import TIMEOUT, free_port, run


@pytest.fixture
def manager():
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listening:
        listening.bind(f"\0braid-{uuid.uuid4()}")
        listening.settimeout(TIMEOUT)
        yield listening


def under(manager):
    return {**os.environ, "NOTIFY_SOCKET": "@" + manager.getsockname()[1:].decode()}


def is_silent(manager):
    manager.setblocking(False)
    try:
        return not manager.recv(99)
    except BlockingIOError:
        return True
    finally:
        manager.settimeout(TIMEOUT)


@pytest.fixture(params=["braid-router", "braid-pce"])
def daemon(request, tmp_path):
    config = {"braid-router": {"router-id": "192.0.2.1",
                               "ports": [{"name": "p", "device": "net_null0,no-rx=1"}]},
              "braid-pce": {"listen": {"address": "127.0.0.1", "port": free_port()}}}
    made = Daemon(request.param, tmp_path, config[request.param])
    yield made
    made.kill()


def test_it_works_once_it_says_ready_and_says_when_it_stops(daemon, manager):
    daemon.launch(env=under(manager))
    assert manager.recv(99) == b"READY=1"
    assert daemon.show("sessions") == []
    if daemon.program == "braid-pce":
        socket.create_connection(("127.0.0.1", daemon.config["listen"]["port"])).close()
    else:
        assert daemon.named("ports", "p")["up"]
    assert is_silent(manager)
    daemon.stop()
    assert manager.recv(99) == b"STOPPING=1"


def test_one_that_cannot_start_never_says_ready(daemon, manager):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        if daemon.program == "braid-pce":
            daemon.config["listen"]["port"] = taken.getsockname()[1]
        else:
            daemon.config["ports"][0]["device"] = "net_pcap0,tx_pcap=absent/out.pcap"
        assert daemon.launch(env=under(manager)).process.wait(TIMEOUT) != 0
    assert is_silent(manager)


def test_a_check_says_nothing(daemon, manager):
    result = run(daemon.program, "--config", daemon.write_config(), "--check", env=under(manager))
    assert result.returncode == 0 and is_silent(manager)


def test_it_runs_on_without_its_manager(daemon):
    daemon.start(env={**os.environ, "NOTIFY_SOCKET": "/nonexistent/notify"}).stop()
    assert "cannot send READY=1 to NOTIFY_SOCKET" in daemon.log


@pytest.mark.parametrize("is_inherited", [False, True])
def test_lines_for_the_journal_have_a_priority_and_no_time(daemon, is_inherited):
    log = daemon.folder / "log"
    log.touch()
    stream = f"{log.stat().st_dev}:{log.stat().st_ino + is_inherited}"
    daemon.start(env={**os.environ, "JOURNAL_STREAM": stream}).file.write_text("wrong: 1")
    assert daemon.request("POST", "/v1/reload")[0] == 400
    daemon.stop()
    starts = {line.split()[0] for line in daemon.log.splitlines()}
    assert ({"<6>info:", "<4>warning:"} == starts) != is_inherited
