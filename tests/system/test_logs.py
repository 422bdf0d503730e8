"""One line for each change of state, with its reason, at a limited rate."""

import re
import signal
import subprocess

from harness import executable, free_port, wait_for
from harness.changing import apply


def lines_about(daemon, subject):
    return re.findall(rf"(?m)^\S+ \S+ \w+: {re.escape(subject)} is (.*)", daemon.log)


def await_lines(daemon, subject, count):
    return wait_for(lambda: len(lines := lines_about(daemon, subject)) >= count and lines,
                    f"{count} lines about {subject}")


def with_policies(router, count):
    router.config["dataplane"]["revert-after"] = "0s"
    for label, name in ((101, "p"), (102, "q")):
        router.add_output(name)
        router.add("labels", {"in": label, "out": label, "via": [name]})
    router.add("policies", *({"name": f"n{n}", "paths": [
        {"id": 1, "labels": [101]}, {"id": 2, "labels": [102], "backup": True}]}
        for n in range(count)))
    return router


def test_each_change_gets_one_line_with_its_reason(router):
    with_policies(router, 1).start()
    await_lines(router, 'policy "n0"', 1)
    router.set_port("p", False)
    await_lines(router, 'path 2 of policy "n0"', 1)
    router.set_port("q", False)
    await_lines(router, 'policy "n0"', 2)
    router.set_port("p", True)
    await_lines(router, 'policy "n0"', 3)
    apply(router, policies=[{"name": "n0", "paths": [{"id": 1, "labels": [101, 7000]}]}])
    await_lines(router, 'policy "n0"', 4)
    assert router.braidctl("delete", "policy", "n0").returncode == 0
    dead = [f'neighbor "{name}" is down: port "{name}" is disabled' for name in "pq"]
    assert await_lines(router, 'policy "n0"', 5) == [
        "active: it is configured", f"down: no path is up: {dead[0]}; {dead[1]}",
        "active: it has a path that is up", "changed: it has other paths or weights",
        "removed: it is no longer configured"]
    assert lines_about(router, 'path 1 of policy "n0"') == [
        f"down: {dead[0]}", "active: its way is up"]
    assert lines_about(router, 'path 2 of policy "n0"') == [
        "active: it stands in for a failed path", f"down: {dead[1]}"]
    for subject in ('port "p"', 'neighbor "p"'):
        assert [line.split(":")[0] for line in lines_about(router, subject)] == ["up", "down", "up"]


def test_both_ends_log_a_session_a_delegation_and_an_lsp(lab):
    port = free_port()
    pce = lab.pce({"listen": {"port": port}, "topology": {
        "nodes": [{"name": "A", "router-id": "192.0.2.2", "pcc": "127.0.0.1"},
                  {"name": "B", "router-id": "192.0.2.9", "sid": 101}],
        "links": [{"a": "A", "b": "B"}]},
        "policies": [{"name": "gold", "headend": "A", "endpoint": "B", "color": 1}]}).start()
    router = with_policies(lab.router(), 0)
    router.config["pcep"] = {"pces": [{"address": "127.0.0.1", "port": port}]}
    router.add("policies", {"name": "own", "color": 2, "endpoint": "192.0.2.9", "delegate": True})
    router.start()
    assert await_lines(router, 'policy "gold"', 1) == ["active: PCE 127.0.0.1 has initiated it"]
    assert await_lines(pce, "session with PCC 127.0.0.1", 1) == ['up: it is node "A"']
    await_lines(pce, 'LSP "gold" on "A"', 1)
    router.set_port("p", False)
    assert await_lines(pce, 'LSP "gold" on "A"', 2) == [
        "up: its headend reports so", "down: its headend reports so"]
    assert router.braidctl("revoke", "own").returncode == 0
    assert lines_about(router, 'control of "own"') == [
        "with PCE 127.0.0.1: no better PCE takes it", "with the router: it is not to be delegated"]


def test_a_flapping_port_gets_few_lines_and_the_last_is_true(router):
    with_policies(router, 0).start()
    for turn in range(200):
        router.set_port("p", turn % 2 == 1)
    router.set_port("q", False)
    router.set_port("p", False)
    assert await_lines(router, 'port "q"', 2)[1] == "down: disabled"
    router.stop()
    lines = lines_about(router, 'port "p"')
    held = sum(int(count) for count in re.findall(r"held back (\d+)", "\n".join(lines)))
    assert len(lines) + held == 202 and held > 100 and lines[-1].startswith("down: disabled")


def test_a_failure_of_many_policies_is_counted_and_not_listed(router):
    with_policies(router, 5000).start()
    for port in "pq":
        router.set_port(port, False)
    wait_for(lambda: re.search(r"is down: no path .*held back \d+ earlier lines of this kind",
                               router.log), "the count of what was held back")
    assert router.log.count("\n") < 2500


def test_a_reader_that_stops_holds_nothing_up(router):
    with_policies(router, 0)
    router.add("policies", *({"name": f"{n:0250}", "paths": [{"labels": [101]}]}
                             for n in range(999)))
    command = [executable("braid-router"), "--config", router.write_config()]
    (router.folder / "log").touch()
    with subprocess.Popen(command, stderr=subprocess.PIPE, pipesize=4096) as router.process:
        try:
            router.wait_ready().set_port("p", False)
            assert not any(row["up"] for row in router.show("policies"))
            router.stop(signal.SIGTERM)
        finally:
            router.kill()
