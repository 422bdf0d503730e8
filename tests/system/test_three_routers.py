"""Linux hosts at either end of three routers, with no MAC in any file."""

import json
import re
import subprocess

import pytest

from harness import needs_root, wait_for
from harness.hosts import Network

pytestmark = needs_root

# west - a - b - c - east. On link n the western end is host 1 and the eastern host 2.
SUBNETS = {4: "10.0.{}.{}", 6: "2001:db8:{}::{}"}
MTUS = [1500, 1500, 1400, 1500]
# What the narrow link's packets carry: a label, with an explicit null beneath it for IPv6, or else
# an IPv6 header and an SRH of two SIDs.
OVERHEADS = {"mpls": {4: 4, 6: 8}, "srv6": {4: 80, 6: 80}}


def address(version, link, end):
    return SUBNETS[version].format(link + 1, end)


def addresses(link, end):
    return [address(4, link, end) + "/24", address(6, link, end) + "/64"]


def steer(head, middle, tail, direction, plane):
    """One policy from edge to edge. The middle router has no route to either host."""
    eastward = direction == "east"
    number, version = (3 if eastward else 1), (4 if plane == "mpls" else 6)
    for router, link in ((head, 1 if eastward else 2), (middle, 2 if eastward else 1)):
        router.add("neighbors", {"name": direction,
                                 "address": address(version, link, 2 if eastward else 1)})
    if plane == "mpls":
        path = {"labels": [16000 + number]}
        for router in (head, middle):
            router.add("labels", {"in": 16000 + number, "out": 16000 + number, "via": [direction]})
        tail.add("labels", {"in": 16000 + number, "out": "pop"})
    else:
        path = {"sids": ["fc00:2::e", f"fc00:{number}::d"]}
        middle.config["srv6"] = {"sids": [{"sid": "fc00:2::e", "behavior": "end"}]}
        tail.config["srv6"] = {"source": f"fc00:{number}::1",
                               "sids": [{"sid": f"fc00:{number}::d", "behavior": "end.dt46"}]}
        head.add("routes", {"prefix": "fc00::/16", "via": [direction]})
        middle.add("routes", {"prefix": f"fc00:{number}::/32", "via": [direction]})
    head.add("policies", {"name": direction, "color": 1, "endpoint": f"192.0.2.{number}",
                          "paths": [path]})
    far = 3 if eastward else 0
    head.add("routes", *({"prefix": address(version, far, 0) + length,
                          "policy": {"name": direction}}
                         for version, length in ((4, "/24"), (6, "/64"))))


@pytest.fixture(scope="module", params=OVERHEADS)
def chain(request, tmp_path_factory):
    with Network(tmp_path_factory.mktemp("chain")) as network:
        west, east = network.host(), network.host()
        routers = [network.router() for _ in range(3)]
        nodes = [west, *routers, east]
        for link, mtu in enumerate(MTUS):
            network.cable(nodes[link], "east", addresses(link, 1),
                          nodes[link + 1], "west", addresses(link, 2), mtu)
        for version in SUBNETS:
            west.ip(f"route add default via {address(version, 0, 2)}")
            east.ip(f"route add default via {address(version, 3, 1)}")
        steer(*routers, "east", request.param)
        steer(*reversed(routers), "west", request.param)
        network.start()
        for router in routers:
            wait_for(lambda: all(row["up"] for row in router.show("neighbors")), "neighbors")
        yield west, east, request.param


@pytest.mark.parametrize("version", SUBNETS)
def test_ping_traceroute_and_tcp(chain, version):
    west, east, plane = chain
    target = address(version, 3, 2)
    assert " 0% packet loss" in west.run("ping", "-c3", "-i0.01", "-W20", target)

    for method in ("--udp", "--icmp"):
        # A socket for each hop. If an ICMP error is read before Linux has flagged it on the socket,
        # the flag stays, and traceroute reads no reply there again.
        trace = "".join(west.run("traceroute", "-n", "-q1", f"-f{hop}", f"-m{hop}", "-w20", "-e",
                                 method, target) for hop in range(1, 5))
        assert re.findall(r"^ *\d+ +(\S+)", trace, re.M) == [
            address(version, link, 2) for link in range(4)], trace
        assert ("MPLS:L=16003" in trace) == (plane == "mpls")

    server = east.spawn("iperf3", "--server", "--one-off", "--forceflush", stdout=subprocess.PIPE)
    assert any(b"listening" in line for line in server.stdout)
    result = json.loads(west.run("iperf3", "--client", target, "--bytes", "4M", "--window", "128K",
                                 "--json"))
    assert result["end"]["sum_received"]["bytes"] > 3 << 20
    mtu = min(MTUS) - OVERHEADS[plane][version]
    assert f"mtu {mtu} " in west.run("ip", "route", "get", target)


@pytest.mark.parametrize("version", SUBNETS)
def test_a_router_answers_a_ping_of_many_fragments(chain, version):
    west = chain[0]
    assert " 0% packet loss" in west.run("ping", "-c1", "-s20000", "-W20", address(version, 0, 2))
