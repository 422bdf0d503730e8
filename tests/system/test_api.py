"""The daemons' command line, life cycle and HTTP API."""

import os
import signal
import socket
import stat
from pathlib import Path

import pytest

from harness import free_port, run, wait_for
from harness.daemon import UnixConnection


@pytest.mark.parametrize("program", ["braid-router", "braid-pce", "braidctl"])
def test_help_version_and_bad_usage(program):
    assert run(program, "--version").stdout.startswith(f"{program} 0.")
    helped = run(program, "--help")
    assert helped.returncode == 0 and "Usage" in helped.stdout
    for arguments in ([], ["--nonsense"]):
        refused = run(program, *arguments)
        assert (refused.returncode, refused.stdout) == (2, "") and refused.stderr


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_the_daemon_cleanly_even_during_start_up(daemon, number):
    daemon.start().stop(number)

    # The daemon reads its file from a pipe, so it is still starting when the signal comes.
    text = daemon.file.read_text()
    pipe = daemon.folder / "pipe.yaml"
    os.mkfifo(pipe)
    daemon.launch(file=pipe)
    with open(pipe, "w") as writer:
        daemon.process.send_signal(number)
        writer.write(text)
    assert daemon.process.wait(30) == 0 and not daemon.socket.exists()


def test_the_socket_is_for_owner_and_group_at_a_path_of_any_length(daemon):
    daemon.config["api"] = f"{'deep/' * 30}api.sock"
    daemon.start()
    assert stat.S_IMODE(daemon.socket.stat().st_mode) == 0o660
    assert daemon.braidctl("show", "sessions").returncode == 0


def test_a_stale_socket_is_replaced_and_a_live_one_is_not(daemon):
    daemon.start().kill()
    assert daemon.socket.is_socket()
    daemon.start()
    if "listen" in daemon.config:
        daemon.config["listen"]["port"] = free_port()
    second = run(daemon.program, "--config", daemon.write_config())
    assert second.returncode == 1 and "in use" in second.stderr
    assert daemon.show("policies") == []


def test_a_file_in_the_sockets_place_is_kept(daemon):
    daemon.socket.write_text("precious")
    result = run(daemon.program, "--config", daemon.write_config())
    assert result.returncode == 1 and "not a socket" in result.stderr
    assert daemon.socket.read_text() == "precious"


def test_a_second_start_leaves_the_first_routers_capture_alone(router):
    router.add_output("out")
    router.start()
    written = (router.folder / "out.pcap").stat().st_mtime_ns
    assert run("braid-router", "--config", router.file).returncode == 1
    assert (router.folder / "out.pcap").stat().st_mtime_ns == written


def test_bad_requests_get_a_status_and_a_cause_and_change_nothing(router):
    router.add_output("p")
    router.start()
    for method, target, body, wanted in [
        ("GET", "/v1/nothing", None, 404),
        ("GET", "/v1/%ff%00", None, 404),
        ("GET", "/v1/%zz", None, 400),
        ("DELETE", "/v1/ports", None, 405),
        ("PUT", "/v1/ports/absent", '{"enabled": false}', 404),
        ("PUT", "/v1/ports/%ff", '{"enabled": false}', 404),
        *(("PUT", "/v1/ports/p", body, 400)
          for body in ("", "{", "[]", "{}", '{"enabled": "no"}', b'"\xff"', "1e999", "[" * 100000)),
    ]:
        status, answer = router.request(method, target, body)
        assert (status, list(answer)) == (wanted, ["error"]), (method, target)
    assert router.named("ports", "p")["enabled"]


@pytest.mark.parametrize("sent, status", [
    (b"\x16\x03\x01 not HTTP\r\n\r\n", b"400"),
    (b"PUT /v1/ports/p HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n", b"413"),
    (b"GET /v1/ports HTTP/1.1\r\nX: " + b"x" * 9000 + b"\r\n\r\n", b"431"),
], ids=["garbage", "body", "header"])
def test_broken_and_oversized_http_is_refused(router, sent, status):
    connection = UnixConnection(router.start().socket)
    connection.connect()
    with connection.sock as client:
        client.sendall(sent)
        assert client.recv(4096).split()[1] == status


def test_one_connection_serves_many_requests_while_another_stalls(daemon):
    daemon.start()
    descriptors = Path(f"/proc/{daemon.process.pid}/fd")
    open_before = len(list(descriptors.iterdir()))
    stalled, busy = UnixConnection(daemon.socket), UnixConnection(daemon.socket)
    stalled.send(b"GET /v1/pol")
    busy.send(b"GET /v1/policies?any=query HTTP/1.1\r\n\r\n" * 50)
    busy.sock.shutdown(socket.SHUT_WR)
    with busy.sock.makefile("rb") as answers:
        assert answers.read().count(b"HTTP/1.1 200 OK\r\n") == 50
    stalled.close()
    busy.close()
    wait_for(lambda: len(list(descriptors.iterdir())) <= open_before, "connections to close")
