"""braidctl against real daemons."""

import json
import os
import signal

import pytest

from harness import ROOT, free_port, run, wait_for
from harness.changing import apply
from harness.packets import ip, ip_frame, udp

ROUTER_VIEWS = ["ports", "counters", "sessions", "policies", "multicast", "routes", "labels",
                "neighbors", "associations", "joins"]


def rows(daemon, what):
    result = daemon.braidctl("show", what)
    assert (result.returncode, result.stderr) == (0, "")
    return [line.split() for line in result.stdout.splitlines()]


@pytest.fixture
def busy(router):
    router.add_output("b")
    router.add("labels", {"in": 16, "out": 17, "via": ["b"]})
    router.add("policies", {"name": "gold", "color": 100, "endpoint": "192.0.2.4", "paths": [
        {"labels": [16, 30], "weight": 3}, {"labels": [99], "backup": True}]})
    router.add("routes", {"prefix": "203.0.113.0/24", "policy": {"name": "gold"}})
    router.add("bier", {"adjacencies": [{"bit": 1, "via": "b"}]})
    router.add("multicast", {"name": "tv", "group": "232.1.1.1", "bits": [1, 9]})
    router.forward([ip_frame(ip("203.0.113.7", udp(n))) for n in range(10)]
                   + [ip_frame(ip("8.8.8.8"))])
    return router


def test_json_is_the_daemons_answer_with_indentation(busy):
    apply(busy, policies=[{"name": 'a "[{,:\\', "paths": [{"labels": [16], "backups": []}]}])
    for view in ("policies", "joins", "routes"):
        printed = busy.braidctl("--json", "show", view).stdout
        assert printed == json.dumps(busy.show(view), indent=2) + "\n"
    assert 'a "[{,:\\: active' in busy.braidctl("show", "policies").stdout


def test_tables_show_what_the_router_holds(busy):
    title, _, primary, backup, *_ = rows(busy, "policies")
    assert title[:4] == ["gold:", "active,", "color", "100,"]
    assert primary == ["1", "primary", "active", "3", "16,30", "b", "10", "700", "100.0%", "-"]
    assert backup == ["2", "backup", "down", "1", "99", "-", "0", "0", "0.0%",
                      *"label 99 is not in the label table".split()]
    counters = rows(busy, "counters")
    assert ["rx-packets", "11"] in counters and ["no-route", "1"] in counters
    assert ["ttl-expired", "0"] not in counters
    assert rows(busy, "routes")[1] == ["203.0.113.0/24", "up", "name", "gold"]
    assert rows(busy, "labels")[1] == ["16", "up", "17", "b"]
    assert rows(busy, "neighbors")[1] == ["b", "up", "b", "02:00:00:00:0b:00"]
    assert rows(busy, "multicast")[1] == ["tv", "up", "*", "232.1.1.1", "0", "no", "0", "0", "1,9"]


def test_tables_show_composites_reverse_paths_groups_and_joins(router):
    far = {"endpoint": "192.0.2.4"}
    router.add("policies", {"name": "mix", "color": 1, **far, "paths": [{"color": 2}]})
    router.add("policies", {
        "name": "pair", "color": 2, **far, "association": {"id": 7, "co-routed": True},
        "paths": [{"id": 1, "labels": [16], "opposite": [2]},
                  {"id": 2, "labels": [17], "opposite": [1], "reverse": True}]})
    router.add("bier", {"adjacencies": []})
    router.start()
    (_, _, headings, constituent, *_), (_, _, pair_headings, _, back, *_) = (
        [line.split() for line in policy.splitlines()]
        for policy in router.braidctl("show", "policies").stdout.split("\n\n"))
    assert constituent[headings.index("COLOR")] == "2"
    assert (back[1], back[pair_headings.index("OPPOSITE")]) == ("reverse", "1")
    assert ["8", "7", "yes", "pair"] in [row[:2] + row[-2:] for row in rows(router, "associations")]

    assert router.braidctl("join", "232.1.1.1").stdout == "Joined (*, 232.1.1.1).\n"
    assert rows(router, "joins")[1][:2] == ["*", "232.1.1.1"]
    assert router.braidctl("join", "10.0.0.1").returncode == 2
    assert router.braidctl("leave", "232.1.1.1").returncode == 0
    assert rows(router, "joins") == [["No", "joins."]]


def test_json_is_the_apis_answer_wherever_the_options_stand(busy):
    for what in ROUTER_VIEWS:
        assert json.loads(busy.braidctl("--json", "show", what).stdout) == busy.show(what)
    late = run("braidctl", "show", "routes", "--json", "--socket", busy.socket)
    assert json.loads(late.stdout) == busy.show("routes")


def test_an_empty_router_says_so(router):
    router.start()
    for what in ROUTER_VIEWS:
        assert any(row[:1] == ["No"] for row in rows(router, what)), what


def test_tables_show_what_the_pce_holds(lab):
    port = free_port()
    pce = lab.pce({"api": "pce.sock"})
    pce.file.write_text((ROOT / "configs/pce.yaml").read_text().replace("4189", str(port)))
    pce.start(file=pce.file)
    assert ["A-B", "up", "A", "B", "10", "50G"] in [row[:6] for row in rows(pce, "topology")]
    assert ["silver:", "down,", "headend", "A,"] in [row[:4] for row in rows(pce, "policies")]
    assert ["radio", "down", "*", "239.1.1.1", "A", "C,D"] in [
        row[:6] for row in rows(pce, "multicast")]

    router = lab.router({"pcep": {"source": "127.0.0.2",
                                  "pces": [{"address": "127.0.0.1", "port": port}]}}).start()
    for daemon, peer in ((pce, "127.0.0.2"), (router, "127.0.0.1")):
        wait_for(lambda: any(row[0] == peer and "up" in row for row in rows(daemon, "sessions")),
                 "the session")


def test_port_takes_any_name_and_tables_stay_aligned_text(router):
    name = "東 1/0?%\u009b"
    for each in (name, "plain"):
        router.add_port(each, "net_null", "no-rx=1")
    router.start()
    for state, enabled in (("down", False), ("up", True)):
        assert router.braidctl("port", name, state).returncode == 0
        assert router.named("ports", name)["up"] == enabled
    _, odd, plain = router.braidctl("show", "ports").stdout.splitlines()
    assert odd.startswith("東 1/0?%\\x9b")
    assert odd.index("net_null") + 1 == plain.index("net_null")  # the first letter is two wide


def test_exit_statuses(router):
    router.add_output("p")
    router.start()
    for arguments, cause in [(["port", "absent", "down"], "absent"), (["port", "p", "off"], "off"),
                             (["show", "nothing"], "ports"), (["show", "topology"], "topology"),
                             (["show"], "required")]:
        result = router.braidctl(*arguments)
        assert (result.returncode, result.stdout) == (2, "") and cause in result.stderr

    router.process.send_signal(signal.SIGSTOP)
    result = router.braidctl("--timeout", "0.1", "show", "ports")
    router.process.send_signal(signal.SIGCONT)
    assert result.returncode == 1 and "no answer" in result.stderr

    router.stop()
    result = router.braidctl("show", "ports")
    assert result.returncode == 1 and str(router.socket) in result.stderr


def test_without_an_option_it_finds_the_only_daemon(lab, tmp_path):
    environment = {**os.environ, "XDG_RUNTIME_DIR": str(tmp_path), "BRAID_SOCKET": ""}

    def start(name):
        router = lab.router({"api": None}, name)
        router.add_output(f"port-of-{name}")
        router.write_config()
        router.config["api"] = str(tmp_path / "braid" / f"{name}.sock")
        return router.start(file=router.file, env=environment)

    start("a")
    assert "port-of-a" in run("braidctl", "show", "ports", env=environment).stdout
    second = start("b")
    result = run("braidctl", "show", "ports", env=environment)
    assert result.returncode == 2 and "a.sock" in result.stderr and "b.sock" in result.stderr
    environment["BRAID_SOCKET"] = str(second.socket)
    assert "port-of-b" in run("braidctl", "show", "ports", env=environment).stdout
