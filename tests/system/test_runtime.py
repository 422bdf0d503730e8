"""Devices, workers, CPUs and privileges."""

import os
import random
import shutil
import tempfile
from pathlib import Path

import pytest

from harness import Lab, bier, executable, needs_root, run, wait_for
from harness.packets import ip, ip_frame, ipv4, mpls_frame, udp, with_ttl

FRAMES = [ip_frame(ipv4("203.0.113.7", udp(n))) for n in range(2000)]
NOBODY = 65534


def gateway(router):
    router.add_output("out")
    router.add("routes", {"prefix": "203.0.113.0/24", "via": ["out"]})
    return router


def forwarded(router):
    return [ip_frame(with_ttl(frame[14:], 63), router.macs("out")) for frame in FRAMES]


def mixed_traffic():
    rng = random.Random(5)
    frames = []
    for n in range(4000):
        packet = ipv4(f"203.0.{rng.choice([113, 113, 113, 9])}.{n % 256}", udp(n),
                      ttl=rng.choice([64] * 9 + [1]), options=rng.choice([b""] * 9 + [b"\x01" * 4]),
                      protocol=rng.choice([1, 6, 17]), fragment=rng.choice([0, 0x4000, 0x2000, 5]))
        header = bier.Header(1000, {0: set(rng.sample(range(1, 513), 200))}, 512, entropy=n)
        frame = rng.choice([ip_frame(packet)] * 6 + [
            ip_frame(ip("2001:db8:d::7", udp(n))), mpls_frame([16004], packet),
            bier.frame(header, ip("232.1.1.1"))])
        frames.append(frame if n % 23 else frame[:25] + bytes([frame[25] ^ 1]) + frame[26:])
    return frames


@pytest.mark.parametrize("code, flags", [("avx2", {"avx2"}), ("avx512", {"avx512f", "avx512bw"})],
                         ids=["avx2", "avx512"])
def test_vector_code_gives_the_same_output_as_the_plainest(lab, code, flags):
    if not flags <= set(Path("/proc/cpuinfo").read_text().split()):
        pytest.skip(f"needs a CPU with {code}")

    def outcome_with(name):
        router = lab.router({"dataplane": {"vector-code": name, "hash-seed": 1}})
        for port in "pqr":
            router.add_output(port)
        router.add("labels", {"in": 16004, "out": 17004, "via": ["p", "q", "r"]})
        router.add("policies", {"name": "gold", "paths": [
            {"weight": weight, "labels": [16004, 30 + weight]} for weight in (1, 2, 5)]})
        router.add("routes", {"prefix": "203.0.113.0/24", "policy": {"name": "gold"}},
                   {"prefix": "::/0", "via": ["p", "q"]})
        router.add("bier", {"bitstring-length": 512, "bift-id": 1000, "adjacencies": [
            {"bit": bit, "via": "pqr"[bit % 3]} for bit in (1, 130, 260, 512)]})
        outcome = router.forward(mixed_traffic())
        assert router.show("counters")["vector-code"] == name
        return {port: sorted(frames) for port, frames in outcome.sent.items()}, outcome.drops

    sent, drops = outcome_with("sse4")
    assert len(sent) == 3 and len(drops) >= 3
    assert outcome_with(code) == (sent, drops)


def test_two_workers_share_the_queues_and_one_output(lab):
    router = gateway(lab.router({"dataplane": {"workers": 2}}))
    router.add_input("in", FRAMES[:1200], FRAMES[1200:])
    assert sorted(router.start().play("in").sent["out"]) == sorted(forwarded(router))
    workers = router.show("counters")["workers"]
    assert sorted(worker["rx-packets"] for worker in workers) == [800, 1200]


@pytest.mark.parametrize("choose", [min, max])
def test_every_thread_stays_within_the_cpu_set(lab, choose):
    cpu = choose(os.sched_getaffinity(0))
    router = gateway(lab.router({"dataplane": {}}))
    router.add_input("in", FRAMES)
    router.start(["taskset", "-c", str(cpu)])
    assert router.play("in").sent == {"out": forwarded(router)}
    assert [worker["cpu"] for worker in router.show("counters")["workers"]] == [cpu]
    for thread in os.listdir(f"/proc/{router.process.pid}/task"):
        assert os.sched_getaffinity(int(thread)) == {cpu}


def test_a_cpu_outside_the_set_is_refused(lab):
    outside = max(os.sched_getaffinity(0)) + 1
    router = gateway(lab.router({"dataplane": {"cpus": [outside]}}))
    result = run("braid-router", "--config", router.write_config())
    assert result.returncode in (1, 2) and f"CPU {outside}" in result.stderr


@pytest.mark.parametrize("idle", ["sleep", "poll"])
def test_an_idle_worker_sleeps_unless_told_to_poll(lab, idle):
    cpu = max(os.sched_getaffinity(0))
    router = gateway(lab.router({"dataplane": {"idle": idle, "cpus": [cpu]}}))
    assert router.forward(FRAMES).sent == {"out": forwarded(router)}

    def some_thread_runs():
        states = Path(f"/proc/{router.process.pid}/task").glob("*/stat")
        return any(state.read_text().rsplit(")")[-1].split()[0] == "R" for state in states)

    if idle == "poll":
        assert all(some_thread_runs() for _ in range(200))
    else:
        wait_for(lambda: not some_thread_runs(), "every thread to sleep")


@needs_root
def test_it_runs_without_root():
    with tempfile.TemporaryDirectory() as folder, Lab(Path(folder)) as lab:
        router = gateway(lab.router())
        router.add_input("in", FRAMES)
        binary = shutil.copy(executable("braid-router"), folder)
        for path in (folder, router.folder):
            os.chown(path, NOBODY, NOBODY)
        router.start(binary=binary, user=NOBODY, group=NOBODY, extra_groups=[], env={}, cwd=folder)
        assert router.play("in").sent == {"out": forwarded(router)}


@pytest.mark.parametrize("device", [
    "net_nonsense0", "net_pcap0,rx_pcap=absent.pcap", "net_pcap0,rx_pcap=config.yaml",
    "net_null0,colour=red", "not a device"])
def test_a_device_that_cannot_be_opened_is_named(router, device):
    router.add("ports", {"name": "uplink", "device": device})
    result = run("braid-router", "--config", router.write_config())
    assert result.returncode in (1, 2)
    assert "uplink" in result.stderr.splitlines()[-1]
    assert not router.socket.exists()


def many_routes():
    return [{"prefix": f"10.{n >> 8}.{n & 255}.0/24", "via": ["out"]} for n in range(40_000)]


def test_the_threads_that_load_a_large_table_end_before_workers_start(lab):
    def threads(router):
        return len(os.listdir(f"/proc/{router.process.pid}/task"))

    small, large = gateway(lab.router()), gateway(lab.router())
    large.add("routes", *many_routes())
    assert large.forward(FRAMES).sent == {"out": forwarded(large)}
    small.forward(FRAMES)
    assert threads(large) == threads(small)


def test_the_first_fault_of_a_large_table_is_the_one_named(router):
    routes = many_routes()
    routes[19_000]["via"] = ["first"]
    routes[20_001]["via"] = ["second"]
    routes[30_000] = dict(routes[0])
    gateway(router).add("routes", *routes)
    result = run("braid-router", "--check", "--config", router.write_config())
    assert result.returncode == 2 and '"first"' in result.stderr
