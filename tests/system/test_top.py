"""braidctl top against real routers."""

import json
import os
import pty
import signal
import subprocess
import termios
from contextlib import contextmanager

import pytest
from pytest import approx

from harness import executable, free_port, pcap, pcep, wait_for
from harness.packets import ip, ip_frame
from harness.pcep_peer import Pce
from harness.system import TIMEOUT
from harness.watching import add_gold, gold_flows


@contextmanager
def top(router, *arguments, stdout=subprocess.PIPE):
    command = [executable("braidctl"), "--socket", router.socket, "top", "-i", "50ms", *arguments]
    with subprocess.Popen(command, stdout=stdout, stderr=subprocess.PIPE, text=True,
                          env={**os.environ, "TERM": "xterm"}) as process:
        try:
            yield process
        finally:
            process.kill()


def rounds_until(process, condition):
    """The rounds of `top --json` up to the first that meets the condition."""
    rounds = []

    def read():
        rounds.append(json.loads(process.stdout.readline()))
        return condition(rounds[-1])
    wait_for(read, "a round of top")
    return rounds


def rounds_to_now(process, router):
    sample = router.show("traffic")
    return rounds_until(process, lambda each: each["time"] > sample["started"] + sample["uptime"])


def packets_in(rounds, name):
    return round(sum(policy["pps"] * each["interval"]
                     for each in rounds for policy in each["policies"] if policy["name"] == name))


def test_an_empty_router(router):
    result = router.start().braidctl("top", "--interval", "0.01", "--count", "2")
    assert (result.returncode, result.stderr) == (0, "") and "\x1b" not in result.stdout
    assert result.stdout.count("load: 0.0%\n\nNo ports.\n\nNo drops.\n\nNo policies.\n") == 2
    rates = json.loads(router.braidctl("--json", "top", "-i", "10ms", "-n", "1").stdout)
    assert rates["ports"] == rates["policies"] == rates["multicast"] == []
    assert set(rates["drops"].values()) == {0}


def test_rates_and_shares_of_steady_traffic(router):
    pcap.write(router.folder / "in.pcap", gold_flows(1800) + [ip_frame(ip("192.0.2.99"))] * 200)
    router.add_port("in", "net_pcap", "rx_pcap=in.pcap", "infinite_rx=1")
    router.add("policies", {"name": "idle", "endpoint": "192.0.2.4",
                            "paths": [{"labels": [16002]}]})
    add_gold(router).start().set_port("p1", False)
    with top(router, "--json") as process:
        rates = rounds_until(process, lambda each: each["policies"][1]["pps"] > 4e5)[-1]
    port, (idle, gold) = rates["ports"][0], rates["policies"]
    assert port["rx-bps"] == approx(8 * 62 * port["rx-pps"], rel=0.02)
    assert rates["drops"]["no-route"] == approx(0.1 * port["rx-pps"], rel=0.2)
    assert 0 < rates["workers"][0]["load"] <= 1
    wanted = [0, 0.375, 0.125, 0.125, 0.375]
    assert [path["wanted-share"] for path in gold["paths"]] == wanted
    assert [path["measured-share"] for path in gold["paths"]] == approx(wanted, abs=0.04)
    assert idle["paths"][0]["measured-share"] is None

    rows = [line.split() for line in router.braidctl("top", "-i.3", "-n1").stdout.splitlines()]
    assert rows[-6] == ["gold", "1", "primary", "down", "4", "0", "0", "0.0%", "0.0%"]
    assert rows[-2][:5] + rows[-2][7:8] == ["gold", "5", "backup", "active", "3", "37.5%"]
    assert rows[-1] == ["idle", "1", "primary", "active", "1", "0", "0", "100.0%", "-"]
    assert ["p1", "disabled", "0", "0", "0", "0", "0"] in rows
    assert ["no-route"] in [row[:1] for row in rows]


def test_each_packet_counts_once_as_policies_come_and_go_and_the_router_restarts(router):
    add_gold(router).config["routes"][0]["policy"] = {"name": "new"}
    for name in ("first", "second"):
        router.add_input(name, gold_flows(100))
    with Pce() as pce:
        session = pce.serve(router)
        with top(router, "--json") as process:
            rounds_to_now(process, router)
            for name in ("first", "second"):
                report = session.initiate("new", pcep.path(1, [16001]), pcep.sr_policy(7))
                router.play(name)
                assert packets_in(rounds_to_now(process, router), "new") == 100
                session.update(report.plsp_id, pcep.path(9, [16001]))  # it keeps its counter
                assert packets_in(rounds_to_now(process, router), "new") == 0
                session.remove(report.plsp_id)
            assert len(rounds_to_now(process, router)[-1]["policies"]) == 1

            router.stop()
            assert "trying again" in process.stderr.readline()
            router.config["routes"][0]["policy"] = {"name": "gold"}
            router.start().play("first")
            rounds = rounds_to_now(process, router)
    assert packets_in(rounds, "gold") == 100
    assert round(sum(port["rx-pps"] * each["interval"]
                     for each in rounds for port in each["ports"])) == 100


def test_it_redraws_within_a_terminal_and_names_cannot_drive_it(router):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (16, 40))
    with Pce() as pce:
        session = pce.serve(add_gold(router))
        session.initiate(b"\x1b[2J\xff", pcep.ero(16001), pcep.sr_policy(7))
        assert "\\x1b[2J\ufffd" in router.braidctl("top", "-i.01", "-n1").stdout
        with top(router, "-n2", stdout=terminal) as process:
            assert process.wait(TIMEOUT) == 0
    text = b""
    while text.count(b"\x1b[J") < 2:
        text += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    frames = text.decode().replace("\x1b[K", "").split("\x1b[H")[1:]
    assert len(frames) == 2
    for frame in frames:
        lines = frame.split("\r\n")
        assert len(lines) == 16 and max(map(len, lines)) == 40 and "more lines" in lines[-2]


@pytest.mark.parametrize("end", ["interrupt", "close"])
def test_it_ends_quietly(router, end):
    with top(router.start()) as process:
        process.stdout.readline()
        if end == "close":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
        assert (process.wait(TIMEOUT), process.stderr.read()) == (0, "")


def test_it_fails_without_a_router(lab, router):
    assert router.braidctl("top").returncode == 1
    for option in ("-i0", "-i-1", "-inan", "-i2x", "-n0", "-n1.5"):
        assert router.braidctl("top", option).returncode == 2, option
    result = lab.pce({"listen": {"port": free_port()}}).start().braidctl("top")
    assert result.returncode == 2 and "needs a router" in result.stderr
    with top(router.start(), "--timeout", "1") as process:
        process.stdout.readline()
        router.stop()
        assert process.wait(TIMEOUT) == 1 and "cannot reach" in process.stderr.read()
