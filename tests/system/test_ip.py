"""IPv4 and IPv6 forwarding to plain next hops."""

import random
from ipaddress import ip_address, ip_network

import pytest

from harness.packets import DONT_FRAGMENT, ip, ip_frame, ipv4, ipv6, udp, with_ttl

DESTINATIONS = ["203.0.113.7", "2001:db8:d::7"]


@pytest.fixture
def gateway(router):
    router.add_output("out")
    router.add("routes", {"prefix": "0.0.0.0/0", "via": ["out"]},
               {"prefix": "::/0", "via": ["out"]})
    return router


@pytest.mark.parametrize("destination", DESTINATIONS)
def test_only_the_macs_the_ttl_and_the_checksum_change(gateway, destination):
    ttls = range(2, 256)
    outcome = gateway.forward([ip_frame(ip(destination, ttl=ttl)) for ttl in ttls])
    assert outcome.sent == {
        "out": [ip_frame(ip(destination, ttl=ttl - 1), gateway.macs("out")) for ttl in ttls]}
    assert outcome.drops == {}


def test_bytes_of_a_packet_worked_out_from_rfc_791(gateway):
    frame = bytes.fromhex("02000000ff01 02000000ff02 0800"
                          "4500 0018 0001 0000 40fd 13a4 c6336409 cb007107 deadbeef")
    assert gateway.forward([frame]).sent == {"out": [bytes.fromhex(
        "020000000b00 020000000a00 0800"
        "4500 0018 0001 0000 3ffd 14a4 c6336409 cb007107 deadbeef")]}


def test_checksum_is_right_around_its_wrap(gateway):
    # RFC 1624: careless incremental updates go wrong where the sum passes 0xffff.
    packets = [ipv4("203.0.113.7", identification=number) for number in range(0x1200, 0x1700)]
    assert {b"\x00\x00", b"\xfe\xff"} <= {packet[10:12] for packet in packets}
    outcome = gateway.forward([ip_frame(packet) for packet in packets])
    assert [frame[14:] for frame in outcome.sent["out"]] == [with_ttl(p, 63) for p in packets]


def test_options_and_fragments_pass_and_padding_does_not(gateway):
    packets = [ipv4("203.0.113.7", options=b"\x01" * size) for size in range(0, 44, 4)]
    packets += [ipv4("203.0.113.7", b"x" * 8, fragment=0x2003), ipv4("203.0.113.7", b""),
                ipv6("2001:db8:d::7", b"", protocol=59)]
    outcome = gateway.forward([ip_frame(packet) + bytes(26) for packet in packets])
    assert sorted(frame[14:] for frame in outcome.sent["out"]) == sorted(
        with_ttl(packet, 63) for packet in packets)


@pytest.mark.parametrize("mtu", [576, 1500, 9000])
def test_a_packet_as_large_as_the_mtu_passes_and_no_larger(router, mtu):
    router.add_output("out", mtu=mtu)
    router.add("routes", {"prefix": "203.0.113.0/24", "via": ["out"]})
    data = random.Random(mtu).randbytes(mtu - 28)
    fits, too_large = (ipv4("203.0.113.7", udp(data=data + more), fragment=DONT_FRAGMENT)
                       for more in (b"", b"!"))
    outcome = router.forward([ip_frame(fits), ip_frame(too_large)], mtu=9100)
    assert outcome.sent == {"out": [ip_frame(with_ttl(fits, 63), router.macs("out"))]}
    assert outcome.drops == {"mtu-exceeded": 1}


def random_prefixes(rng, within, count):
    """Clustered around a few addresses, so that they nest and share nodes."""
    spare = within.max_prefixlen - within.prefixlen
    seeds = [int(within[0]) | rng.getrandbits(spare) for _ in range(12)]
    prefixes = set()
    while len(prefixes) < count:
        address = rng.choice(seeds) ^ rng.getrandbits(rng.randint(1, spare))
        length = rng.randint(within.prefixlen + 4, within.max_prefixlen)
        prefixes.add(ip_network((address, length), strict=False))
    return sorted(prefixes)


@pytest.mark.parametrize("within", ["16.0.0.0/4", "2000::/3"])
@pytest.mark.parametrize("seed", [1, 2])
def test_longest_prefix_wins_on_random_tables(router, within, seed):
    rng = random.Random(seed)
    within = ip_network(within)
    outputs = [f"out{number}" for number in range(7)]
    for name in outputs:
        router.add_output(name)
    table = {prefix: rng.choice(outputs) for prefix in random_prefixes(rng, within, 600)}
    router.add("routes", *({"prefix": str(prefix), "via": [table[prefix]]}
                           for prefix in rng.sample(list(table), len(table))))
    ranges = [(int(prefix[0]), int(prefix[-1]), name) for prefix, name in table.items()]

    def lookup(address):
        matches = [(last - first, name) for first, last, name in ranges if first <= address <= last]
        return min(matches)[1] if matches else None

    probes = [address for first, last, _ in ranges
              for address in (first - 1, first, rng.randint(first, last), last, last + 1)]
    probes += [int(within[0]) - 2]
    expected = {}
    for address in probes:
        expected.setdefault(lookup(address), []).append(ip(ip_address(address), ttl=63))
    unrouted = expected.pop(None)

    outcome = router.forward([ip_frame(ip(ip_address(address))) for address in probes])
    assert {name: [f[14:] for f in frames] for name, frames in outcome.sent.items()} == expected
    assert outcome.drops == {"no-route": len(unrouted)}
