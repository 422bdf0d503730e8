"""The TCP address for metrics, and answers that are too long for one piece."""

import select
import socket
from contextlib import ExitStack, closing
from http.client import HTTPConnection, HTTPResponse

import pytest

from harness import free_port, pcep, run, wait_for
from harness.pcep_peer import Pce
from harness.sockets import listening
from harness.system import TIMEOUT
from harness.watching import Metrics, add_gold, get_metrics, scrape

GET = b"GET /metrics HTTP/1.1\r\n\r\n"


def listen(daemon, **address):
    port = free_port()
    daemon.config["metrics"] = {"listen": {"port": port, **address}}
    return port


def connect(port):
    return socket.create_connection(("127.0.0.1", port), TIMEOUT)


def tcp_addresses(daemon):
    return {address for table, address in listening(daemon) if table == "tcp"}


def test_it_is_off_unless_configured_and_then_on_loopback(router):
    assert tcp_addresses(router.start()) == set()
    router.stop()
    port = listen(router)
    assert tcp_addresses(router.start()) == {f"0100007F:{port:04X}"}


@pytest.mark.parametrize("address", ["127.0.0.5", "::1"])
def test_it_serves_metrics_and_nothing_else(daemon, address):
    port = listen(daemon, address=address)
    daemon.start()
    with closing(HTTPConnection(address, port, TIMEOUT)) as connection:
        assert set(Metrics(get_metrics(connection)).families) == set(scrape(daemon).families)
        for method, target, status in [("GET", "/v1/sessions", 404), ("GET", "/", 404),
                                       ("POST", "/v1/reoptimize", 404), ("PUT", "/metrics", 405)]:
            connection.request(method, target)
            response = connection.getresponse()
            assert (response.status, b"error" in response.read()) == (status, True)
        connection.request("GET", "/metrics", headers={"Content-Length": "2000"})
        assert connection.getresponse().status == 413


def test_bad_settings_and_a_taken_port_are_named(daemon):
    for metrics, cause in [({"listen": {"address": "127.0.0.1"}}, "port"),
                           ({"listen": {"port": 0}}, "port"),
                           ({"listen": {"address": "232.1.1.1", "port": 9}}, "multicast"),
                           ({"per-paths": False}, "per-path")]:
        daemon.config["metrics"] = metrics
        result = run(daemon.program, "--check", "--config", daemon.write_config())
        assert result.returncode == 2 and cause in result.stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        daemon.config["metrics"] = {"listen": {"port": taken.getsockname()[1]}}
        result = run(daemon.program, "--config", daemon.write_config())
    assert result.returncode == 1 and "cannot serve metrics at 127.0.0.1" in result.stderr
    assert not daemon.socket.exists()


def test_stalled_clients_are_few_and_make_way_and_time_out(router):
    port = listen(router)
    router.start()
    with ExitStack() as stack:
        clients = [stack.enter_context(connect(port)) for _ in range(40)]
        with closing(HTTPConnection("127.0.0.1", port, TIMEOUT)) as connection:
            assert Metrics(get_metrics(connection)).total("braid_build_info") == 1
        assert len(select.select(clients, [], [], 0)[0]) >= 40 - 15

        def trickle():
            try:
                clients[-1].send(b"G")
            except ConnectionError:
                return True
            select.select(clients[-1:], [], [], 0.2)
        wait_for(trickle, "the client that trickles to be dropped")


def test_a_long_answer_is_written_as_it_is_read(router):
    port = listen(router)
    add_gold(router).add("policies", *(
        {"name": f"{number:0250}", "endpoint": "192.0.2.4", "paths": [{"labels": [16001]}]}
        for number in range(1500)))
    with Pce() as pce, ExitStack() as stack:
        session = pce.serve(router)
        brief = session.initiate("brief", pcep.ero(16001), pcep.sr_policy(7))
        slow, never = (stack.enter_context(connect(port)) for _ in range(2))
        for client in (slow, never):
            client.sendall(GET)
        response = HTTPResponse(slow)
        response.begin()
        assert response.getheader("Transfer-Encoding") == "chunked"

        # The answer is megabytes from its end, where this policy's path would have been.
        session.remove(brief.plsp_id)
        body = response.read()
        assert b'braid_policies{state="active"} 1502\n' in body
        assert body.count(b"\nbraid_path_wanted_share_ratio{") == 1505
        assert len(router.show("traffic")["policies"]) == 1501

        old = stack.enter_context(connect(port))
        old.sendall(b"GET /metrics HTTP/1.0\r\n\r\n")
        with old.makefile("rb") as answer:
            header, whole = answer.read().split(b"\r\n\r\n")
        assert b"chunked" not in header and whole.endswith(body[-10000:])
        router.stop()
