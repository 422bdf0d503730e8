"""Ordinary sockets get their streams through IGMP or MLD, PCEP and trees that braid-pce computes.

    sender - A - B - viewer
             |   |
             C   bystander
             |
           other
"""

import select
import socket
import struct
from contextlib import suppress

import pytest

from harness import free_port, wait_for

MCAST_JOIN_GROUP, MCAST_JOIN_SOURCE_GROUP = 42, 46  # RFC 3678
PORT = 5000
SOURCE = {4: "10.1.0.9", 6: "2001:db8:1::9"}
FAMILY = {4: socket.AF_INET, 6: socket.AF_INET6}
LEVEL = {4: socket.IPPROTO_IP, 6: socket.IPPROTO_IPV6}
DECAP = {"A": 1, "B": 2, "C": 3}
LINKS = {"B": (10, 11), "C": (12, 13)}  # the bits from A, and back


def storage(version, address):
    """A struct sockaddr_storage."""
    packed = socket.inet_pton(FAMILY[version], address)
    return (struct.pack("H", FAMILY[version]) + bytes(2 if version == 4 else 6)
            + packed).ljust(128, b"\0")


class Domain:
    def __init__(self, network, version, **pce_settings):
        self.version = version
        core, port = network.host(), free_port()
        self.routers = {
            name: network.router({
                "router-id": f"192.0.2.{bit}",
                "pcep": {"source": f"127.0.0.1{bit}",
                         "pces": [{"address": "127.0.0.1", "port": port}]},
                "bier": [{"bitstring-length": 64, "bfr-id": bit, "bift-id": 1000,
                          "adjacencies": []}],
            }, name, core) for name, bit in DECAP.items()}
        for number, (name, bits) in enumerate(LINKS.items()):
            a, b = f"10.9.{number}.1", f"10.9.{number}.2"
            network.cable(self.routers["A"], f"A{name}", [f"{a}/30"],
                          self.routers[name], f"{name}A", [f"{b}/30"])
            for near, far, address, bit in (("A", name, b, bits[0]), (name, "A", a, bits[1])):
                self.routers[near].add("neighbors", {"name": far, "address": address})
                self._adjacencies(near).append({"bit": bit, "via": far})

        self.hosts = {}
        for number, (name, at) in enumerate(
                [("sender", "A"), ("viewer", "B"), ("bystander", "B"), ("other", "C")], 1):
            host = self.hosts[name] = network.host()
            network.cable(host, "eth0", [f"10.{number}.0.9/24", f"2001:db8:{number}::9/64"],
                          self.routers[at], name,
                          [f"10.{number}.0.1/24", f"2001:db8:{number}::1/64"])
            host.ip(f"route add default via 10.{number}.0.1")
            self.routers[at].config["ports"][-1]["membership"] = {"last-member-interval": "100ms"}
        for name, ports in (("A", ["sender"]), ("B", ["viewer", "bystander"]), ("C", ["other"])):
            self._adjacencies(name).append({"bit": DECAP[name], "decap": ports})

        nodes = [{"name": name, "router-id": f"192.0.2.{bit}", "pcc": f"127.0.0.1{bit}",
                  "decap-bit": bit} for name, bit in DECAP.items()]
        nodes[0]["prefixes"] = ["10.1.0.0/24", "2001:db8:1::/64"]
        self.pce = network.lab.pce({"listen": {"port": port}, **pce_settings, "topology": {
            "nodes": nodes, "bier": {"bitstring-length": 64},
            "links": [{"a": "A", "b": name, "bits": list(bits)} for name, bits in LINKS.items()]}})
        self.pce.start(core.prefix)

        self.sender = self.hosts["sender"].socket(FAMILY[version], socket.SOCK_DGRAM)
        hops = socket.IP_MULTICAST_TTL if version == 4 else socket.IPV6_MULTICAST_HOPS
        self.sender.setsockopt(LEVEL[version], hops, 8)
        self.sender.bind((SOURCE[version], 0))

    def _adjacencies(self, name):
        return self.routers[name].config["bier"][0]["adjacencies"]

    def join(self, name, group, source=None):
        host = self.hosts[name]
        with host.entered():
            request = struct.pack("I4x", socket.if_nametoindex("eth0"))
        request += b"".join(storage(self.version, each) for each in (group, source) if each)
        receiver = host.socket(FAMILY[self.version], socket.SOCK_DGRAM)
        receiver.bind(("", PORT))
        receiver.setsockopt(LEVEL[self.version],
                            MCAST_JOIN_SOURCE_GROUP if source else MCAST_JOIN_GROUP, request)
        return receiver

    def wait_tree(self, *bits):
        wait_for(lambda: [bit for tree in self.routers["A"].show("multicast")
                          for bit in sorted(tree["bits"])] == sorted(bits), f"the bits {bits}")

    def check_stream(self, group, *receivers):
        def arrives():
            self.sender.sendto(b"early", (group, PORT))
            return len(select.select(receivers, [], [], 0.01)[0]) == len(receivers)
        wait_for(arrives, "the stream")
        stream = [b"%d" % number for number in range(20)]
        for payload in stream:
            self.sender.sendto(payload, (group, PORT))
        for receiver in receivers:
            while (first := receiver.recv(100)) == b"early":
                pass
            assert [first, *(receiver.recv(100) for _ in stream[1:])] == stream


def has_seen_the_stream(wire):
    wire.setblocking(False)
    with suppress(BlockingIOError):
        while not wire.recv(2000).endswith(b"early"):
            pass
        return True
    return False


@pytest.mark.parametrize("version, group", [(4, "232.1.1.1"), (6, "ff3e::8000:1")])
def test_a_socket_joins_a_channel_that_nobody_configured(network, version, group):
    domain = Domain(network, version)
    bystander = domain.hosts["bystander"].raw_socket("eth0")
    network.start()
    viewer = domain.join("viewer", group, SOURCE[version])
    domain.wait_tree(LINKS["B"][0], DECAP["B"])
    domain.check_stream(group, viewer)

    other = domain.join("other", group, SOURCE[version])
    domain.wait_tree(LINKS["B"][0], DECAP["B"], LINKS["C"][0], DECAP["C"])
    domain.check_stream(group, viewer, other)

    viewer.close()
    domain.wait_tree(LINKS["C"][0], DECAP["C"])
    domain.check_stream(group, other)
    other.close()
    domain.wait_tree()
    wait_for(lambda: domain.pce.show("multicast") == [], "the tree to go")
    assert not has_seen_the_stream(bystander)


@pytest.mark.parametrize("version, group, sysctl", [
    (4, "239.1.1.1", {"ipv4/conf/eth0/force_igmp_version": 2}),
    (6, "ff0e::1:1", {"ipv6/conf/eth0/force_mld_version": 1})])
def test_an_older_host_gets_a_group_whose_ingress_is_named(network, version, group, sysctl):
    domain = Domain(network, version, multicast=[{"name": "tv", "group": group, "ingress": "A"}])
    domain.hosts["viewer"].sysctl(sysctl)
    viewer = domain.join("viewer", group)  # before there is a router to hear it
    network.start()
    domain.wait_tree(LINKS["B"][0], DECAP["B"])
    domain.check_stream(group, viewer)
    assert domain.routers["B"].show("groups")[0]["version"] == {4: "igmpv2", 6: "mldv1"}[version]
    viewer.close()
    domain.wait_tree()
