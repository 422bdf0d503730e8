"""Flows into the `headend` fixture's policy, and where they came out."""

from harness import packets


def flows(count):
    return [packets.ipv4("203.0.113.7", packets.udp(1024 + number)) for number in range(count)]


def add_flows(router, count, *ports):
    for port in ports:
        router.add_input(port, [packets.ip_frame(packet) for packet in flows(count)])


def play_flows(router, port, count):
    """Each flow's label stack. Every byte of every frame is checked, and none may be missing."""
    outcome = router.play(port)
    assert outcome.drops == {}
    originals = flows(count)
    stacks = {}
    for neighbor, frames in outcome.sent.items():
        macs = router.macs(neighbor)
        for frame in frames:
            labels, packet = packets.split_labels(frame)
            number = int.from_bytes(packet[20:22], "big") - 1024
            assert neighbor == {16002: "b", 16003: "c", 16004: "d"}[labels[0]]
            assert frame == packets.mpls_frame(labels, packets.with_ttl(originals[number], 63), 63,
                                               macs)
            assert number not in stacks
            stacks[number] = tuple(labels)
    return [stacks[number] for number in range(count)]


def share(stacks, *labels):
    return stacks.count(labels) / len(stacks)
