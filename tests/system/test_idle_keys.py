"""A key that is taken where it can do no good gets a warning, with its file and line."""

import re

import pytest
from harness import run, wait_for
from harness.changing import try_apply
from harness.pce_network import kite, policy

ROUTER = """\
router-id: 192.0.2.1
bier: [{}]
pcep: {pces: [{address: 127.0.0.1}]}
"""
PCE = """\
topology:
  nodes: [{name: A}, {name: B}]
  links: [{a: A, b: B}]
"""
FAR = "endpoint: 192.0.2.4"
LABELS, SIDS = "paths: [{labels: [16]}]", "paths: [{sids: ['2001:db8::1']}]"
COMPOSITE = f"{FAR}, color: 1, paths: [{{color: 2}}]"
A_TO_B = "headend: A, endpoint: B"
TREE = "group: 232.1.1.1"


@pytest.mark.parametrize("program, section, entry, idle, why", [
    ("braid-router", "policies", LABELS, "preference: 7", "without `color`"),
    ("braid-router", "policies", SIDS, "explicit-null: both", "on SRv6 paths"),
    ("braid-router", "policies", COMPOSITE, "sbfd: true", "on a composite"),
    ("braid-router", "policies", COMPOSITE, "entropy-label: true", "on a composite"),
    ("braid-router", "policies", COMPOSITE, "explicit-null: both", "on a composite"),
    ("braid-router", "policies", f"endpoint: 0.0.0.0, {LABELS}", "sbfd: true", "with an endpoint"),
    ("braid-router", "policies", f"{FAR}, request: true", "objective: bit-sets", "on a policy"),
    ("braid-router", "multicast", f"{TREE}, delegate: true", "objective: load", "on a tree"),
    ("braid-pce", "policies", A_TO_B, "preference: 7", "without `color`"),
    ("braid-pce", "policies", f"{A_TO_B}, setup: srv6", "explicit-null: both", "on SRv6 paths"),
    ("braid-pce", "policies", f"{A_TO_B}, color: 1, setup: rsvp-te", "preference: 7", "with RSVP"),
    ("braid-pce", "policies", f"{A_TO_B}, setup: rsvp-te", "max-labels: 2", "where RSVP"),
    ("braid-pce", "multicast", f"{TREE}, ingress: A, bits: [1]", "objective: cost", "beside"),
    ("braid-pce", "peers", "address: 127.0.0.9", "color-form: rfc", "on a peer")])
def test_it_is_named_and_the_file_is_taken(tmp_path, program, section, entry, idle, why):
    def check(fields):
        start = ROUTER if program == "braid-router" else PCE
        (tmp_path / "my.yaml").write_text(f"{start}{section}:\n- {{{fields}}}\n")
        result = run(program, "--config", "my.yaml", "--check", cwd=tmp_path)
        assert result.returncode == 0, result.stderr
        return result.stderr
    assert check(entry) == ""
    assert f"my.yaml:6: {idle.split(':')[0]}: it has no effect {why}" in check(
        f"{entry},\n  {idle}")


@pytest.mark.parametrize("kind", ["router", "pce"])
def test_a_change_warns_too(lab, kind):
    daemon = (lab.router() if kind == "router" else lab.pce(kite())).start()
    entry = {"name": "lone", "preference": 7, "paths": [{"labels": [16004]}]}
    entry = entry if kind == "router" else policy(color=None, **entry)
    [answered] = try_apply(daemon, {"policies": [entry]})[1]["warnings"]
    daemon.config["policies"] = [entry]
    daemon.write_config()
    printed = daemon.braidctl("reload").stderr
    for origin, told in (("edit.yaml", answered), ("config.yaml", printed)):
        warning = rf"{origin}:\d+: preference: it has no effect"
        assert re.search(warning, told)
        wait_for(lambda: len(re.findall(warning, daemon.log)) == 1, "the warning")


@pytest.mark.parametrize("second, neighbor, warning", [
    ("10.0.0.5/24", "10.0.0.2", 'my.yaml:4: addresses: 10.0.0.0/24 is on "p" too'),
    ("10.0.1.1/24", "10.0.0.1", "my.yaml:5: address: 10.0.0.1 is this router's own"),
    ("10.0.0.1/32", "10.0.0.2", ""), ("fe80::1/64", "10.0.0.2", "")])
def test_addresses_that_clash_are_named(tmp_path, second, neighbor, warning):
    (tmp_path / "my.yaml").write_text(f"""router-id: 192.0.2.1
ports:
- {{name: p, device: net_null0, addresses: [10.0.0.1/24, 10.0.0.9/24, "fe80::1/64"]}}
- {{name: q, device: net_null1, addresses: ["{second}"]}}
neighbors: [{{address: {neighbor}, port: p}}]
""")
    result = run("braid-router", "--config", "my.yaml", "--check", cwd=tmp_path)
    assert result.returncode == 0 and warning in result.stderr
    assert len(result.stderr.splitlines()) == bool(warning)
