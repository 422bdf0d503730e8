"""PCEPS (RFC 8253) and TCP-MD5 on both daemons, with each other and with Python's TLS."""

import hashlib
import socket
import ssl
import subprocess
from contextlib import ExitStack

import pytest

from harness import free_port, pcep, wait_for
from harness.pcep_peer import PceSession, Speaker
from harness.pressure import is_closed
from harness.system import TIMEOUT

START_TLS = bytes.fromhex("200d0004")


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    """Certificates from the authority `ca`, and `stranger` from another; `revoked` is in ca.crl."""
    folder = tmp_path_factory.mktemp("pki")

    def openssl(arguments):
        subprocess.run(["openssl", *arguments.split()], cwd=folder, check=True, capture_output=True)

    def issue(name, extras=""):
        openssl("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
                f"-subj /CN={name} -keyout {name}.key -out {name}.pem {extras}")

    issue("ca")
    issue("stranger", "-addext subjectAltName=IP:127.0.0.1")
    for name, alias in {"pce": "IP:127.0.0.1", "a": "DNS:a.test", "revoked": "DNS:a.test"}.items():
        issue(name, f"-CA ca.pem -CAkey ca.key -addext subjectAltName={alias}")
    (folder / "index").touch()
    (folder / "ca.conf").write_text("[ca]\ndefault_ca=x\n[x]\ndatabase=index\ndefault_md=sha256\n")
    for job in ("-revoke revoked.pem", "-gencrl -crldays 2 -out ca.crl"):
        openssl(f"ca -config ca.conf -cert ca.pem -keyfile ca.key {job}")
    return folder


def tls(pki, owner, **more):
    return {"certificate": f"{pki}/{owner}.pem", "key": f"{pki}/{owner}.key", "ca": f"{pki}/ca.pem",
            **more}


def python_tls(pki, protocol, owner):
    context = ssl.SSLContext(protocol)
    context.verify_mode = ssl.CERT_REQUIRED
    context.load_verify_locations(pki / "ca.pem")
    if owner:
        context.load_cert_chain(pki / f"{owner}.pem", pki / f"{owner}.key")
    return context


def start_pair(lab, router_side={}, listen={}, node={}, address="127.0.0.1", pcc="127.0.0.2"):
    port = free_port()
    pce = lab.pce({
        "listen": {"address": address, "port": port, **listen},
        "topology": {"nodes": [{"name": "A", "pcc": pcc, **node}]},
        "policies": [{"name": "gold", "headend": "A", "endpoint": "192.0.2.4", "color": 100,
                      "paths": [{"labels": [16004]}]}]}).start()
    router = lab.router({"pcep": {"source": pcc,
                                  "pces": [{"address": address, "port": port, **router_side}]}})
    return router.start(), pce


def start_router(router, listener, **settings):
    listener.settimeout(TIMEOUT)
    router.config["pcep"] = {
        "pces": [{"address": "127.0.0.1", "port": listener.getsockname()[1], **settings}]}
    router.start()
    connection = listener.accept()[0]
    connection.settimeout(TIMEOUT)
    return connection


def call_pce(lab, pki):
    port = free_port()
    lab.pce({"listen": {"port": port, "tls": tls(pki, "pce"), "allow": ["127.0.0.1/32"]}}).start()
    return socket.create_connection(("127.0.0.1", port), TIMEOUT)


def error_bytes(kind, value):
    return bytes.fromhex("2006000c 0d100008 0000") + bytes([kind, value])


def rest_of(connection):
    with connection, connection.makefile("rb") as stream:
        return stream.read()


def test_paths_arrive_over_pceps_between_the_daemons(lab, pki):
    router, _ = start_pair(lab, {"tls": tls(pki, "a")},
                           {"tls": tls(pki, "pce", crl=f"{pki}/ca.crl")}, {"tls-name": "a.test"})
    wait_for(lambda: router.show("policies"), "the policy")
    assert router.show("sessions")[0]["tls"]


def test_a_fingerprint_stands_in_for_an_authority(lab, pki):
    digest = hashlib.sha256(ssl.PEM_cert_to_DER_cert((pki / "stranger.pem").read_text()))
    router, _ = start_pair(lab, {"tls": tls(pki, "stranger")},
                           {"tls": tls(pki, "pce", ca=None, fingerprints=digest.digest().hex(":"))})
    wait_for(lambda: router.show("policies"), "the policy")


@pytest.mark.parametrize("router_as, pce_as, name, tls_name, who, cause", [
    ("stranger", "pce", None, None, "pce", "not trusted"),
    ("revoked", "pce", None, None, "pce", "revoked"),
    ("a", "pce", None, "b.test", "pce", "not for"),
    ("a", "stranger", None, None, "router", "not trusted"),
    ("a", "a", None, None, "router", "not for"),
    ("a", "pce", "other.test", None, "router", "not for"),
    (None, "pce", None, None, "pce", "did not start TLS"),
    ("a", None, None, None, "router", "did not start TLS"),
])
def test_an_unproven_peer_gets_no_session(lab, pki, router_as, pce_as, name, tls_name, who, cause):
    router, pce = start_pair(lab, {"tls": router_as and tls(pki, router_as, name=name)},
                             {"tls": pce_as and tls(pki, pce_as, crl=f"{pki}/ca.crl")},
                             {"tls-name": tls_name})
    wait_for(lambda: cause in {"router": router, "pce": pce}[who].log, "the cause in the log")
    assert router.show("policies") == []
    assert "is up" not in router.log + pce.log


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_the_router_is_the_tls_client_and_refuses_a_second_start(router, pki, version):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        connection = start_router(router, listener, tls=tls(pki, "a"))
    assert connection.recv(4) == START_TLS
    connection.sendall(START_TLS)
    context = python_tls(pki, ssl.PROTOCOL_TLS_SERVER, "pce")
    context.maximum_version = version
    context.set_ciphers("ECDHE-ECDSA-AES128-GCM-SHA256")  # the one that RFC 8253 requires
    session = PceSession(context.wrap_socket(connection, server_side=True)).open()
    assert session.synchronize() == {}
    session.socket.sendall(START_TLS)
    assert session.receive_bytes() == error_bytes(25, 1)
    assert not session.receive_bytes()
    session.close()


@pytest.mark.parametrize("owner", ["a", None])
def test_the_pce_is_the_tls_server_and_demands_a_certificate(lab, pki, owner):
    connection = call_pce(lab, pki)
    connection.sendall(START_TLS)
    assert connection.recv(4) == START_TLS
    context = python_tls(pki, ssl.PROTOCOL_TLS_CLIENT, owner)
    pcc = Speaker(context.wrap_socket(connection, server_hostname="127.0.0.1"))
    if owner:
        pcc.receive(pcep.OPEN)
    else:
        with pytest.raises(ssl.SSLError, match="certificate required"):
            pcc.receive_bytes()
    pcc.close()


@pytest.mark.parametrize("first, answer", [
    (pcep.message(pcep.OPEN, pcep.open_object()), error_bytes(1, 1)),
    (pcep.message(pcep.KEEPALIVE), error_bytes(25, 2)),
    (error_bytes(25, 4), b""),
], ids=["open", "other", "refusal"])
def test_neither_daemon_falls_back_to_clear_text(lab, router, pki, first, answer):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for connection in (start_router(router, listener, tls=tls(pki, "a")), call_pce(lab, pki)):
            connection.sendall(first)
            assert rest_of(connection) == START_TLS + answer
        with listener.accept()[0] as second_try:
            assert second_try.recv(4) == START_TLS


def test_a_key_that_does_not_fit_its_certificate_is_named(router, pki):
    router.config["pcep"] = {
        "pces": [{"address": "127.0.0.1", "tls": tls(pki, "a", key=f"{pki}/pce.key")}]}
    with pytest.raises(AssertionError, match="pce.key.* as the TLS key"):
        router.start()


@pytest.fixture
def md5():
    with socket.socket() as probe:
        try:
            probe.setsockopt(socket.IPPROTO_TCP, 14, b"")  # TCP_MD5SIG
        except OSError as error:
            if error.errno != 22:  # a kernel that has it says EINVAL
                pytest.skip("needs a kernel with TCP-MD5")


@pytest.mark.parametrize("address, pcc", [("127.0.0.1", "127.0.0.2"), ("::1", "::1")])
def test_paths_arrive_with_tcp_md5(lab, md5, address, pcc):
    if address == "::1" and "lo" not in open("/proc/net/if_inet6").read():
        pytest.skip("needs IPv6 on loopback")
    router, _ = start_pair(lab, {"md5-key": "secret"}, {}, {"md5-key": "secret"}, address, pcc)
    wait_for(lambda: router.show("policies"), "the policy")


def test_without_the_md5_key_the_pce_is_silent(lab, md5):
    port = free_port()
    node = {"name": "A", "pcc": "127.0.0.2", "md5-key": "secret"}
    lab.pce({"listen": {"port": port}, "topology": {"nodes": [node]}}).start()
    with pytest.raises(TimeoutError):
        socket.create_connection(("127.0.0.1", port), 0.3, source_address=("127.0.0.2", 0))
    socket.create_connection(("127.0.0.1", port), TIMEOUT, source_address=("127.0.0.3", 0)).close()


def test_handshakes_that_stall_make_way(lab, pki):
    with ExitStack() as stack:
        first = stack.enter_context(call_pce(lab, pki))
        stalled = [first] + [stack.enter_context(socket.create_connection(first.getpeername()))
                             for _ in range(7)]
        for connection in stalled:
            connection.sendall(START_TLS + b"\x16\x03\x01\x01")  # part of a record's header
        newcomer = stack.enter_context(socket.create_connection(first.getpeername(), TIMEOUT))
        newcomer.sendall(START_TLS)
        assert newcomer.recv(4) == START_TLS
        context = python_tls(pki, ssl.PROTOCOL_TLS_CLIENT, "a")
        Speaker(context.wrap_socket(newcomer, server_hostname="127.0.0.1")).open().close()
        assert [is_closed(connection) for connection in stalled] == [True] + [False] * 7
