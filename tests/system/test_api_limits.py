"""The API socket against clients that never read, trickle, flood or crowd it."""

import json
import select
import socket
import threading
from contextlib import ExitStack, closing
from http.client import HTTPResponse
from types import SimpleNamespace

import pytest

from harness import free_port, wait_for
from harness.daemon import UnixConnection
from harness.pressure import MIB, descriptors, is_closed, push_until_held, resident

GET = b"GET /v1/sessions HTTP/1.1\r\n\r\n"
MOST_CONNECTIONS = 256


@pytest.fixture(params=["router", "pce"])
def daemon(request, lab):
    return (lab.router() if request.param == "router"
            else lab.pce({"listen": {"port": free_port()}})).start()


@pytest.fixture
def connect():
    with ExitStack() as stack:
        def to(daemon):
            connection = stack.enter_context(closing(UnixConnection(daemon.socket)))
            connection.connect()
            return connection.sock
        yield to


def answer_on(client):
    response = HTTPResponse(client)
    response.begin()
    return response.status, json.loads(response.read())


def test_a_client_that_never_reads_is_held_back(daemon, connect):
    before = resident(daemon)
    assert push_until_held(SimpleNamespace(socket=connect(daemon)), GET * 1000) < 4 * MIB
    assert daemon.show("sessions") == []
    assert resident(daemon) - before < 4 * MIB


def test_a_request_may_come_a_byte_at_a_time_while_others_are_served(daemon, connect):
    client = connect(daemon)
    for byte in b"POST /v1/apply HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}":
        assert not select.select([client], [], [], 0)[0]
        assert daemon.show("sessions") == []
        client.send(bytes([byte]))
    assert answer_on(client) == (400, {"error": 'the body needs the string "text"'})


def test_a_flood_takes_turns_with_other_clients(daemon, connect):
    client, stop, answered = connect(daemon), threading.Event(), []

    def flood():
        while not stop.is_set():
            client.sendall(GET * 200)
        client.shutdown(socket.SHUT_WR)

    def drain():
        while data := client.recv(1 << 16):
            answered.append(data.count(b"200 OK"))
    before = resident(daemon)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 14)
    threads = [threading.Thread(target=each) for each in (flood, drain)]
    for thread in threads:
        thread.start()
    try:
        wait_for(lambda: daemon.show("sessions") == [] and sum(answered) > 3000, "many answers")
    finally:
        stop.set()
        for thread in threads:
            thread.join()
    assert resident(daemon) - before < 4 * MIB


def test_the_stalest_connection_makes_way_for_a_new_one(daemon, connect):
    idle, before = descriptors(daemon), resident(daemon)
    clients = []
    for _ in range(MOST_CONNECTIONS + 100):
        clients.append(connect(daemon))
        clients[-1].send(GET[:10])
    assert daemon.show("sessions") == []
    assert [is_closed(client) for client in clients] == [True] * 101 + [False] * 255
    assert resident(daemon) - before < 8 * MIB
    for client in clients:
        client.close()
    wait_for(lambda: descriptors(daemon) <= idle, "the connections to close")


def test_a_crowd_does_not_push_out_a_capture(router, connect):
    router.add_output("p")
    capture = connect(router.start())
    capture.send(b'POST /v1/capture HTTP/1.1\r\nContent-Length: 13\r\n\r\n{"port": "p"}')
    assert capture.recv(12) == b"HTTP/1.1 200"
    crowd = [connect(router) for _ in range(MOST_CONNECTIONS)]
    assert router.show("sessions") == []
    assert is_closed(crowd[0]) and not is_closed(capture)


def test_large_bodies_share_one_limit_and_small_requests_go_on(daemon, connect):
    def announce(length):
        client = connect(daemon)
        client.send(b"POST /v1/apply HTTP/1.1\r\nExpect: 100-continue\r\n%s\r\n\r\n" % length)
        return client, client.recv(4096)

    largest = b"Content-Length: %d" % (64 * MIB)
    holders = [announce(length) for length in [largest] * 3 + [b"Transfer-Encoding: chunked"]]
    assert all(answer.startswith(b"HTTP/1.1 100") for _, answer in holders)
    _, refusal = announce(b"Content-Length: %d" % MIB)
    assert refusal.startswith(b"HTTP/1.1 503") and b"256 MiB" in refusal
    _, refusal = announce(b"Content-Length: %d" % (64 * MIB + 1))
    assert refusal.startswith(b"HTTP/1.1 413") and b"64 MiB" in refusal
    assert daemon.show("sessions") == []
    holders[0][0].close()
    wait_for(lambda: announce(largest)[1].startswith(b"HTTP/1.1 100"), "room for a large body")


def test_a_body_of_countless_small_values_is_refused(daemon):
    for body in ["[" + "0," * 270000 + "0]", "[" + "{}," * 9000 + "{}]"]:
        status, answer = daemon.request("POST", "/v1/apply", body)
        assert status == 400 and "more than" in answer["error"]
