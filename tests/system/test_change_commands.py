"""braidctl's reload, apply and delete: what they print, and their exit status, on both daemons."""

import json

import pytest

from harness import free_port, run

POLICIES = {"router": {"endpoint": "192.0.2.4", "paths": [{"labels": [16]}]},
            "pce": {"headend": "A", "endpoint": "B"}}


def start(lab, kind):
    if kind == "router":
        daemon = lab.router({"labels": [{"in": 16, "out": 17, "via": ["b"]}]})
        daemon.add_output("b")
    else:
        daemon = lab.pce({"listen": {"port": free_port()}, "topology": {
            "nodes": [{"name": "A"}, {"name": "B"}], "links": [{"a": "A", "b": "B"}]}})
    daemon.policy = POLICIES[kind]
    return daemon.start()


@pytest.fixture(params=POLICIES)
def daemon(request, lab):
    return start(lab, request.param)


def names(daemon):
    return [row["name"] for row in daemon.show("policies")]


def output(result):
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def assert_refused(result, status, cause):
    assert (result.returncode, result.stdout) == (status, "") and cause in result.stderr


def test_reload(daemon):
    assert output(daemon.braidctl("reload")) == "Nothing changed.\n"
    daemon.config["policies"] = [{"name": "gold", **daemon.policy}]
    daemon.write_config()
    assert output(daemon.braidctl("reload")) == "Added: policies 1\n"

    daemon.config["policies"] = []
    good = daemon.write_config().read_text()
    for text, status, cause in [(good + "polices: []\n", 2, 'did you mean "policies"'),
                                (good.replace("api.sock", "other.sock"), 1, "restart")]:
        daemon.file.write_text(text)
        assert_refused(daemon.braidctl("reload"), status, cause)
    daemon.file.unlink()
    assert_refused(daemon.braidctl("reload"), 2, "No such file")
    assert names(daemon) == ["gold"]

    daemon.write_config()
    assert json.loads(output(daemon.braidctl("reload", "--json"))) == {
        "added": {}, "changed": {}, "removed": {"policies": 1}}


def test_apply_and_delete(daemon, tmp_path):
    name, file = 'a "b"/ü?', tmp_path / "more.yaml"
    entry = json.dumps({"name": name, **daemon.policy})
    file.write_text(f"policies:\n- {entry}\n- {{name: x, colour: 1}}\n")
    assert_refused(daemon.braidctl("apply", file), 2, f"{file}:3: colour")
    file.write_bytes(b"policies: [{name: \xff\x00}]")
    assert_refused(daemon.braidctl("apply", file), 2, str(file))
    assert_refused(daemon.braidctl("apply", tmp_path), 2, str(tmp_path))
    assert names(daemon) == []

    output(run("braidctl", "-s", daemon.socket, "apply", "-", input=f"policies: [{entry}]"))
    assert_refused(daemon.braidctl("delete", "tree", name), 1, "ü")
    assert_refused(daemon.braidctl("delete", "policy", "", "--headend", name), 2, "empty")
    assert_refused(daemon.braidctl("delete", "port", name), 2, "policy,multicast")
    assert names(daemon) == [name]
    assert output(daemon.braidctl("delete", "policies", name)) == f"Deleted {name}.\n"
    assert output(daemon.braidctl("show", "policy")) == "No policies.\n"
    assert_refused(daemon.braidctl("delete", "policy", name), 1, "ü")


def test_a_routers_other_entries(lab):
    router = start(lab, "router")
    text = ("neighbors: [{name: c, port: b, mac: '02:00:00:00:0c:01'}]\n"
            "routes: [{prefix: '2001:db8::/32', via: [c]}]\nlabels: [{in: 16, out: 18, via: [c]}]")
    assert output(run("braidctl", "-s", router.socket, "apply", "-", input=text)) == (
        "Added: neighbors 1, routes 1\nChanged: labels 1\n")
    assert_refused(router.braidctl("delete", "neighbor", "c"), 1, '"c"')
    assert_refused(router.braidctl("delete", "route", "everything"), 2, "not a prefix")
    for kind, name in [("route", "2001:db8::/32"), ("label", "16"), ("neighbor", "c")]:
        output(router.braidctl("delete", kind, name))
        assert_refused(router.braidctl("delete", kind, name), 1, name)


def test_a_command_for_the_other_daemon_is_bad_usage(lab):
    router, pce = start(lab, "router"), start(lab, "pce")
    for daemon, line in [(pce, "delete route 10.0.0.0/8"), (router, "delete policy x --headend A"),
                         (router, "reoptimize"), (pce, "capture p")]:
        assert_refused(daemon.braidctl(*line.split()), 2, "other daemon")


def test_a_time_out_does_not_claim_that_nothing_changed(daemon):
    with daemon.paused():
        result = daemon.braidctl("--timeout", "0.05", "reload")
    assert_refused(result, 1, "may yet be made")
