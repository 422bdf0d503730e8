"""Seeded walks from one configuration to the next."""

import random

import pytest
from harness.changing import NOTHING, reload
from harness import pcap, wait_for
from harness.random_router import EVERYTHING, PORTS, STAYING, walk


def with_outputs(router):
    for number, port in enumerate(PORTS):
        router.add_output(port)
        router.config["ports"][-1]["mac"] = f"02:00:00:00:0a:0{number}"
    return router


def ways_of(outcome):
    """Without what tells one flow from another, as a running router keeps flows in place."""
    def way(frame):
        is_srv6 = frame[12:14] == b"\x86\xdd" and frame[20] == 43
        return frame[:14] + frame[18 if is_srv6 else 14:-28]
    return {port: set(map(way, frames)) for port, frames in outcome.sent.items()}, outcome.drops


def states_of(router):
    return {row["name"]: (row["up"], row["active"]) for row in router.show("policies")}


@pytest.mark.parametrize("seed", range(2))
def test_a_reloaded_router_forwards_as_one_started_with_its_file(lab, seed):
    steps = list(walk(random.Random(seed), 12))
    router = with_outputs(lab.router())
    for number in range(len(steps)):
        router.add_input(f"in{number}", EVERYTHING)
    router.config.update(steps[-1])
    router.start()
    for number, sections in enumerate(steps):
        router.config.update(sections)
        reload(router)
        assert reload(router) == NOTHING
        fresh = with_outputs(lab.router({"router-id": router.config["router-id"]}))
        fresh.config.update(sections)
        assert ways_of(router.play(f"in{number}")) == ways_of(fresh.forward(EVERYTHING)), sections
        assert states_of(router) == states_of(fresh)
        fresh.stop()


@pytest.mark.parametrize("seed", range(2))
def test_no_packet_is_lost_on_what_stays(router, seed):
    for port in PORTS:
        router.add_port(port, "net_null", "no-rx=1")
    frames = random.Random(seed).sample(STAYING, len(STAYING))
    pcap.write(router.folder / "in.pcap", frames)
    router.add_port("in", "net_pcap", "rx_pcap=in.pcap", "infinite_rx=1")
    steps = walk(random.Random(seed), 150)
    router.config.update(next(steps))
    router.start()
    for sections in steps:
        before = {section: router.config[section] for section in sections}
        router.config.update(sections)
        reload(router)
        received = router.show("counters")["rx-packets"]
        counters = wait_for(
            lambda: (now := router.show("counters"))["rx-packets"] > received + len(frames) and now,
            "a lap of the traffic")
        assert not any(counters["drops"].values()), (before, sections)
