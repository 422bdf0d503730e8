"""Configuration files: what is taken, and how the rest is refused."""

import json
import re
import shutil

import pytest
import yaml

from harness import ROOT, free_port, run, wait_for

EXAMPLES = {"braid-router": ROOT / "configs/router.yaml", "braid-pce": ROOT / "configs/pce.yaml"}

ROUTER = """\
router-id: 192.0.2.1
ports:
  - {name: p, device: "net_null0,no-rx=1"}
neighbors:
  - {name: b, port: p, mac: "02:00:00:00:0b:01"}
"""
PCE = """\
topology:
  nodes: [{name: A, sid: 16001, msd: 2}, {name: B, router-id: 192.0.2.2}]
"""
PATHS = "paths: [{labels: [16]}]"
BIER = "bier: [{bitstring-length: 64, bift-id: 1000, adjacencies: [{bit: 65, via: b}]}]\n"


def adjacency(fields, domain=""):
    return f"bier:\n- {{{domain}adjacencies: [{{{fields}}}]}}"


def paths(*entries):
    return "policies:\n- paths:\n" + "\n".join(f"  - {{{entry}}}" for entry in entries)


def member(*associations):
    return "policies:\n" + "\n".join(
        f"- {{endpoint: 192.0.2.4, {PATHS}, association: {{{fields}}}}}" for fields in associations)


# What is added to the file, with the fault on its last line; then the key and the cause.
ROUTER_FAULTS = [
    ("rotes: []", "rotes", 'unknown key; did you mean "routes"'),
    ("dataplane: {revert_after: 1s}", "revert_after", 'did you mean "revert-after"'),
    ("zzz: 1", "zzz", "known here: name, router-id"),
    ("router-id: 192.0.2.2", "router-id", "repeated key"),
    ("name: [a]", "name", "not a list"),
    ('name: "a\\e[31m"', "name", "control character"),
    ("name: a/b", "name", "set `api`"),
    ("routes: {prefix: 10.0.0.0/8}", "routes", "expected a list"),
    ("dataplane: {workers: 0}", "workers", "out of range: 1 to 64"),
    ("dataplane: {workers: two}", "workers", "not a whole number"),
    ("dataplane: {hash-seed: 99999999999999999999}", "hash-seed", "out of range"),
    ("dataplane: {workers: 2, cpus: [0]}", "cpus", "contradicts"),
    ("dataplane: {cpus: [0, 0]}", "cpus", "duplicate"),
    ("dataplane: {idle: nap}", "idle", "sleep, poll"),
    ("dataplane: {revert-after: 5}", "revert-after", "with a unit"),
    ("dataplane: {revert-after: -1s}", "revert-after", "not a duration"),
    ("dataplane: {revert-after: 1e30h}", "revert-after", "out of range"),
    ('  - {name: b, port: p, mac: "02:00:00:00:0b:02"}', "name", "line 5"),
    ('  - {name: c, port: q, mac: "02:00:00:00:0b:02"}', "port", 'unknown port "q"'),
    ('  - {name: c, mac: "01:00:5e:00:00:01"}', "mac", "group address"),
    ('  - {name: c, mac: "02:00"}', "mac", "not a MAC"),
    ("  - {name: c}", "neighbors", "needs `address`, `mac` or both"),
    ("  - {name: c, bfd: {interval: 10ms}}", "neighbors", "needs the neighbor's `address`"),
    ("  - {name: c, address: 10.0.0.2, bfd: {interval: 1ms}}", "interval", "from 10ms"),
    ("srv6: {sids: [{sid: 10.0.0.1, behavior: end}]}", "sid", "no routable IPv6 address"),
    ("srv6: {sids: [{sid: 'fc00::1', behavior: end, via: b}]}", "via", "only with `end.x`"),
    ("routes: [{prefix: 10.0.0.1/8, via: b}]", "prefix", "did you mean 10.0.0.0/8"),
    ("routes: [{prefix: 10.0.0.0/33, via: b}]", "prefix", "not an address and prefix"),
    ("routes: [{prefix: 232.0.0.0/8, via: b}]", "prefix", "multicast"),
    ("routes: [{via: b}]", "prefix", "required"),
    ("routes: [{prefix: 10.0.0.0/8}]", "routes", "needs `via`"),
    ("routes: [{prefix: 10.0.0.0/8, via: [bb]}]", "via", 'did you mean "b"'),
    ("routes: [{prefix: 10.0.0.0/8, via: [b, b]}]", "via", "duplicate"),
    ("routes: [{prefix: 10.0.0.0/8, policy: {color: 1}}]", "endpoint", "required"),
    ("routes:\n- {prefix: '::/0', via: b}\n- {prefix: '0::0/0', via: b}", "prefix", "duplicate"),
    ("labels: [{in: 15}]", "in", "16 to 1048575"),
    ("labels: [{in: 16, out: 7, via: b}]", "out", "reserved"),
    ("labels: [{in: 16, out: swap, via: b}]", "out", "neither"),
    ("labels: [{in: 16, out: 17}]", "out", "needs `via`"),
    ("labels:\n- {in: 16}\n- {in: 0x10}", "in", "line 7"),
    (f"labels: [{{in: 16}}]\npolicies: [{{binding-sid: 16, {PATHS}}}]", "binding-sid", "label"),
    (f"policies:\n- {{binding-sid: 16, {PATHS}}}\n- {{binding-sid: 16, {PATHS}}}", "binding-sid",
     "already a binding SID"),
    (f"policies:\n- {{name: x, {PATHS}}}\n- {{name: x, {PATHS}}}", "name", "duplicate"),
    (f"policies: [{{color: 0, endpoint: 192.0.2.4, {PATHS}}}]", "color", "out of range"),
    ("policies: [{name: x}]", "policies", "give `paths`"),
    (paths("labels: []"), "labels", "empty"),
    (paths("labels: [1048576]"), "labels", "out of range"),
    (paths("labels: [3]"), "labels", "implicit null"),
    (paths(f"labels: {[16] * 17}"), "labels", "limit is 16"),
    (paths("labels: [16], weight: -1"), "weight", "out of range"),
    (paths("id: 1, labels: [16]", "id: 1, labels: [17]"), "id", "duplicate"),
    (paths("id: 1, labels: [16]", "id: 2, labels: [17], backups: [3]"), "backups", "has that ID"),
    (paths("labels: [16]", "id: 2, labels: [17], backups: [2]"), "backups", "itself"),
    (paths(f"sids: {['2001:db8::1'] * 9}"), "sids", "limit is 8"),
    ("policies: [{paths: [{sids: ['2001:db8::1']}, {labels: [16]}]}]", "paths", "cannot be mixed"),
    (f"policies: [{{paths: {[{'labels': [16]}] * 65}}}]", "paths", "limit is 64"),
    ("policies: [{endpoint: 192.0.2.4, paths: [{color: 1}, {labels: [16]}]}]", "paths", "mixed"),
    ("policies: [{paths: [{color: 1, labels: [16]}]}]", "paths", "both a color and segments"),
    ("policies: [{paths: [{labels: [16], opposite: 2}]}]", "paths", "runs the other way"),
    (paths("labels: [16], reverse: true, weight: 2"), "reverse", "carries no traffic"),
    (f"policies: [{{bandwidth: 1G, {PATHS}}}]", "bandwidth", "`request` or `delegate`"),
    ("policies: [{delegate: true, max-metric: 5}]", "max-metric", "needs its `metric`"),
    ("policies: [{request: true, endpoint: 192.0.2.4}]", "request", "no PCE to ask"),
    (member("id: 1001"), "id", "association-range"),
    (member("id: 1, type: single-sided"), "association", "for RSVP-TE"),
    (member("id: 1", "id: 1"), "association", "already has a forward"),
    (member("id: 1", "id: 1, reverse: true, co-routed: true"), "association", "co-routed"),
    ("joins: [{group: 232.1.1.1}]", "joins", "needs a sub-domain"),
    ("srgb: {first: 16000, last: 100}", "last", "out of range"),
    ("pcep: {state-timeout: 1s, redelegation-timeout: 2s}", "redelegation-timeout", "exceed"),
    ("pcep: {bier-code-points: {ingress-object: 45}}", "ingress-object", "already means"),
    ("pcep: {pces: [{address: 127.0.0.1, multipath-draft: 5}]}", "multipath-draft", "3, 4"),
    ("pcep: {pces: [{address: 127.0.0.1, tls: {certificate: x}}]}", "certificate", "cannot read"),
    ("bier: [{bitstring-length: 100}]", "bitstring-length", "64, 128"),
    ("bier:\n- {sub-domain: 1}\n- {sub-domain: 1, bift-id: 50}", "sub-domain", "duplicate"),
    ("labels: [{in: 1001}]\n" + BIER.strip(), "bift-id", "1001, which is already an incoming"),
    ("bier:\n- {encapsulation: ethernet, bift-id: 1}\n"
     "- {sub-domain: 1, encapsulation: ethernet, multi-set-bift-id: 1}", "multi-set-bift-id",
     "already the BIFT-id"),
    (adjacency("bit: 257, via: b", "bift-id: 1048575, "), "bift-id", "20 bits"),
    (adjacency("bit: 257, via: b, bift-id: 1048575"), "bift-id", "20 bits"),
    (adjacency("bit: 65537, via: b"), "bit", "1 to 65536"),
    (adjacency("bit: 1"), "adjacencies", "exactly one"),
    (adjacency("bit: 1, via: b, decap: p"), "adjacencies", "exactly one"),
    (adjacency("bit: 1, decap: p, dnc: true"), "dnc", "only with `via`"),
    (adjacency("bit: 1, routed: [16]", "encapsulation: ethernet, "), "routed", "mpls"),
    (adjacency("bit: 1, via: b, multi-set-bift-id: 20"), "multi-set-bift-id", "of its own"),
    (BIER + "multicast: [{group: 232.1.1.1, sub-domain: 4, bits: [1]}]", "sub-domain", "has no"),
    (BIER + "multicast: [{group: 224.0.0.5, bits: [1]}]", "group", "not a routable"),
    (BIER + "multicast: [{group: 232.1.1.1, source: '::2', bits: [1]}]", "source", "cannot be"),
    (BIER + "multicast: [{group: 232.1.1.1, bits: [16385]}]", "bits", "1 to 16384"),
    (BIER + "multicast:\n" + "\n".join(["- {group: 232.1.1.1, bits: [1]}"] * 2), "group",
     "duplicate flow"),
    (BIER + f"policies: [{{name: x, {PATHS}}}]\n"
     "multicast: [{name: x, group: 232.1.1.1, bits: 1}]", "name", "duplicate"),
    ("pcep: {source: '::1', pces: [{address: 127.0.0.1}]}", "address", "cannot be reached"),
    ("pcep: {keepalive: 500ms}", "keepalive", "whole seconds"),
    ("pcep: {keepalive: 30s, dead-timer: 10s}", "dead-timer", "longer than"),
    ("dataplane:\n\tworkers: 1", "", "tab"),
    ("name:\u00a0a", "", "no-break space"),
    ("```", "", 'at "```"'),
    ("x-deep: " + "[" * 40, "", "nested deeper"),
    ('name: "a', "", "quote is never closed"),
    ("name: *nowhere", "", "anchor"),
    ("name:a", "", 'a colon and a space at "name:a"'),
    ("dataplane: {workers:1}", "workers:1", 'a colon and a space must follow "workers"'),
    ("x-a: 1\n y: 2", "", "check the indentation"),
    ("router-id: fc00::", "", "ends in :: needs quotes"),
    ("  - {name: c, address: fc00::, port: p}", "", "ends in :: needs quotes"),
    ("labels: [{in: 16,no-rx=1}]", "no-rx=1", "holds commas needs quotes"),
    ("dataplane: {workers: 1.5}", "workers", "not a whole number"),
    ("name: a: zürich", "", 'at ": zürich"'),
    ("x-list: [a, b}", "", "in the bracket opened on line 6"),
    ("x-keys: {a: 1, b: 2, a: 3}", "a", "repeated key"),
    (f"x-keys: {{{''.join(f'k{n}: 1, ' for n in range(40))}k7: 2}}", "k7", "repeated key"),
    ("x-loop: &a [*a]", "", "its own anchor"),
    ("x-deep: " + "[" * 100000, "", "nested deeper"),
    ("---\nname: a", "", "second YAML document"),
    ("name: a\0", "", "control character"),
    ("name: caf\udce9", "", "not UTF-8"),
    ("x-0: &a0 [1, 1, 1]\n" + "\n".join(
        f"x-{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 100)}]" for n in range(4)), "", "aliases"),
]

PCE_FAULTS = [
    ("listen: {port: 0}", "port", "1 to 65535"),
    ("listen: {allow: [10.0.0.1/8]}", "allow", "host bits"),
    ("peers: [{address: 127.0.0.1}]", "address", "itself listens"),
    ("peers: [{address: 127.0.0.2, source: '::1'}]", "address", "cannot be reached"),
    ("pcep: {retry-after: 1ms}", "retry-after", "at least 10ms"),
    ("  file: absent.graphml", "file", "No such file"),
    ("  demands: true", "demands", "topology `file`"),
    ("  links: [{a: A, b: B, affinities: [32]}]", "affinities", "0 to 31"),
    ("  links: [{a: A, b: B, name: x}, {a: A, b: B, name: x}]", "name", "duplicate link"),
    ("  links: [{a: A, b: B, addresses: [10.0.0.1, 192.0.2.2]}]", "addresses", "duplicate"),
    ("  links: [{a: A, b: C}]", "b", 'unknown node "C"'),
    ("  links: [{a: A, b: A}]", "b", "itself"),
    ("  links: [{a: A, b: B, capacity: 10GB}]", "capacity", "bits a second"),
    ("  links: [{a: A, b: B, bits: [1]}]", "bits", "pair"),
    ("  links: [{a: A, b: B, sids: [16001, 20]}]", "sids", "node's SID"),
    ("policies: [{headend: A, endpoint: 192.0.2.9}]", "endpoint", "none has the address"),
    ("policies: [{headend: B, endpoint: 192.0.2.2}]", "endpoint", "headend itself"),
    ("policies: [{headend: A, endpoint: B, paths: []}]", "paths", "forward path"),
    ("policies: [{headend: A, endpoint: B, exclude-links: x}]", "exclude-links", "unknown link"),
    ("policies: [{headend: A, endpoint: B, sided: single}]", "sided", "`bidirectional`"),
    ("policies: [{headend: A, endpoint: B, sided: single, bidirectional: co-routed,"
     " setup: sr-mpls}]", "sided", "rsvp-te"),
    (f"policies: [{{headend: A, endpoint: b, {PATHS}}}]", "endpoint", "unknown node"),
    ("policies: [{headend: A, endpoint: B, paths: [{labels: [16, 17, 18]}]}]", "labels", "msd"),
    ("policies:\n- headend: A\n  endpoint: B\n  paths:\n  - {reverse: true, labels: [16]}\n"
     "  - {labels: [16, 17, 18]}", "labels", "msd"),
    *((f"policies: [{{headend: A, endpoint: B, {PATHS}, {key}: x}}]", key, "nothing is computed")
      for key in ("bandwidth", "protection", "bidirectional", "max-hops")),
    ("multicast: [{group: 232.1.1.1, ingress: A, bits: 1, bandwidth: 1G}]", "bandwidth", "`bits`"),
    ("multicast: [{group: 232.1.1.1, egresses: [B]}]", "multicast", "`source`"),
    ("multicast: [{group: 232.1.1.1, ingress: A, sub-domain: 1}]", "sub-domain", "give `bits`"),
    ("multicast: [{group: 232.1.1.1, ingress: A, egresses: [C], bits: [1]}]", "egresses", '"C"'),
    ("multicast: [{group: 232.1.1.1, objective: fun}]", "objective", "bit-sets"),
]


@pytest.mark.parametrize("program, text, key, cause", [
    pytest.param(program, base + addition, key, cause, id=f"{program}-{key}-{cause}")
    for program, base, faults in (("braid-router", ROUTER, ROUTER_FAULTS),
                                  ("braid-pce", PCE, PCE_FAULTS))
    for addition, key, cause in faults])
def test_a_fault_is_named_with_file_line_key_and_cause(tmp_path, program, text, key, cause):
    (tmp_path / "my.yaml").write_text(text + "\n", errors="surrogateescape")
    result = run(program, "--config", "my.yaml", "--check", cwd=tmp_path)
    assert result.returncode == 2
    assert re.fullmatch(rf'my.yaml:{len(text.splitlines())}: "?{key}.*{re.escape(cause)}.*\n',
                        result.stderr)


@pytest.mark.parametrize("program", EXAMPLES)
@pytest.mark.parametrize("content, cause", [
    (None, "No such file"), ("", "empty"), ("- a\n", "expected a mapping"), (",\n", "not valid"),
    ("api: [a,\n", "not valid YAML")])
def test_a_file_that_is_no_configuration(tmp_path, program, content, cause):
    if content is not None:
        (tmp_path / "my.yaml").write_text(content)
    result = run(program, "--config", tmp_path / "my.yaml")
    assert result.returncode == 2 and "my.yaml" in result.stderr and cause in result.stderr


def test_check_opens_nothing(tmp_path):
    (tmp_path / "my.yaml").write_text("api: a.sock\n" + ROUTER.replace("net_null", "net_nonsense"))
    assert run("braid-router", "--check", "--config", tmp_path / "my.yaml").returncode == 0
    assert [path.name for path in tmp_path.iterdir()] == ["my.yaml"]


PLAIN = """\
api: api.sock
router-id: 192.0.2.1
ports:
  - {name: zürich, device: "net_null0,no-rx=1", mac: "02:00:00:00:0a:01", mtu: 9000}
  - {name: q, device: "net_null1,no-rx=1", mac: "02:00:00:00:0a:02", mtu: 9000, enabled: false}
"""
SPELLINGS = {
    "bom-and-crlf": ("\ufeff" + PLAIN.replace("\n", "\r\n")).encode(),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16be-without-bom": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "latin-1-comment": b"\t# caf\xe9\n---\n" + PLAIN.encode() + b"...\n",
    "json-with-tabs": json.dumps(yaml.safe_load(PLAIN), indent="\t").encode(),
    "scalars": PLAIN.replace("9000", '"9000"').replace("false", "No")
    .replace("02:00:00:00:0a:01", "02-00-00-00-0A-01")
    .replace("02:00:00:00:0a:02", "0200.0000.0a02").encode(),
    "anchors": ("x-jumbo: &jumbo {mtu: 9000, name: overridden}\n"
                + PLAIN.replace("mtu: 9000", "<<: *jumbo")).encode(),
    "odd-anchors": PLAIN.replace("9000}", "&größe.1 9000}").replace("9000,", "*größe.1,").encode(),
    "absent-values": PLAIN.replace("9000}", "9000, queues:, vlans: ~, enabled:}").encode(),
    "tabs-after-dashes": PLAIN.replace("- {", "-\t{").encode(),
    **{f"anchor-{name}": (f"x-a: &{name} {{mtu: 9000}}\n"
                          + PLAIN.replace("mtu: 9000", f"<<: *{name}")).encode()
       for name in ["port:defaults", "bob's", 'a"b']},
    **{f"after-{name}": (start + "\n" + PLAIN.replace("9000}", "9000, queues:}")).encode()
       for name, start in {
           "quoted-lines": 'x-a: "one\n  &two"',
           "unpaired-quote": "x-a: the '80s",
           "quote-in-plain-lines": "x-a: the\n  '80s [",
           "quote-in-block-scalar": 'x-a:\n- b: | # c\n    d: "e\n\n    {\n  f: {g:}',
           "version-without-dashes": "%YAML 1.2",
           "version-1.0": "%YAML 1.0\n---",
           "version-1.3": "%YAML 1.3\n---",
           "version-with-colon": "%YAML:1.0",
           "unknown-directive": "%FOO bar\n---",
           "tag-directive": "%TAG !e! tag:example.com,2000:\n---\nx-a: !e!b c",
           "gaps-in-a-list": "x-a: [, b,, c:]",
           "document-end": "...",
       }.items()},
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_file_means_the_same_however_it_is_saved(router, spelling):
    router.file.write_bytes(SPELLINGS[spelling])
    ports = router.start(file=router.file).show("ports")
    assert [(port["name"], port["mac"], port["mtu"], port["enabled"]) for port in ports] == [
        ("zürich", "02:00:00:00:0a:01", 9000, True), ("q", "02:00:00:00:0a:02", 9000, False)]


def test_text_that_yaml_1_1_would_misread_stays_as_it_is(router):
    plain = [":a", "Qz_", "Qz_41", "QzQz_ü", "a\u2028b", "a\x85b", "a *b.c"]
    neighbors = "".join(
        f"- {{name: {name}, mac: 02:00:00:00:0b:01}}\n" for name in plain + [r'"x\" y:,z"'])
    router.file.write_text(
        'api: api.sock\nrouter-id: 192.0.2.1\nports: [{device: "net_null0,no-rx=1"}]\n'
        f"neighbors:\n{neighbors}"
        r'routes: [{prefix: ::/0, via: [:a]}, {"prefix" :0.0.0.0/0, "via":"Qz\x5f"}]')
    router.start(file=router.file)
    assert [neighbor["name"] for neighbor in router.show("neighbors")] == plain + ['x" y:,z']
    assert [(route["prefix"], route["via"]) for route in router.show("routes")] == [
        ("::/0", [":a"]), ("0.0.0.0/0", ["Qz_"])]


def test_an_escaped_apostrophe_and_a_colon_after_a_quoted_key(router):
    router.file.write_text(PLAIN + r"""
neighbors: [{name: "bob\'s \\'", port: q, mac: 02:00:00:00:0b:01}]
routes: [{"prefix":::/0, via: bob's \'}]
""")
    routes = router.start(file=router.file).show("routes")
    assert [(route["prefix"], route["via"]) for route in routes] == [("::/0", [r"bob's \'"])]


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "my.yaml").open("wb") as file:
        file.truncate(1 << 36)
    result = run("braid-router", "--check", "--config", tmp_path / "my.yaml")
    assert result.returncode == 2 and "the limit is 256 MiB" in result.stderr


def test_rates_and_delays_take_units_and_router_ids_are_assigned(lab):
    spellings = [("10G", "2ms"), ("10 Gbps", "2000us"), ("10000M", "0.002 s"), (10**10, "2MS")]
    topology = lab.pce({"listen": {"port": free_port()}, "topology": {
        "nodes": [{"name": "A"}, {"name": "B", "router-id": "198.18.0.1"}],
        "links": [{"a": "A", "b": "B", "capacity": rate, "delay": delay}
                  for rate, delay in spellings]}}).start().show("topology")
    assert {(link["capacity"], link["delay-us"]) for link in topology["links"]} == {(1e10, 2000)}
    assert [node["router-id"] for node in topology["nodes"]] == ["198.18.0.2", "198.18.0.1"]


def test_ten_thousand_policies_and_routes_load(router):
    router.add_output("b")
    router.add("labels", {"in": 16, "out": 16, "via": ["b"]})
    for n in range(1, 10001):
        target = {"color": n, "endpoint": "192.0.2.4"}
        router.add("policies", {**target, "paths": [{"labels": [16]}, {"id": 1, "labels": [16]}]})
        router.add("routes", {"prefix": f"10.{n // 256}.{n % 256}.0/24", "policy": target})
    policies = router.start().show("policies")
    assert sum(policy["active"] for policy in policies) == 10000
    assert [path["id"] for path in policies[0]["paths"]] == [2, 1]


def test_the_examples_run_together(lab):
    port = free_port()
    pce, router = lab.pce({"api": "pce.sock"}), lab.router({"api": "a.sock"})
    for daemon in (pce, router):
        shutil.copy(EXAMPLES[daemon.program], daemon.file)
        daemon.file.write_text(daemon.file.read_text().replace("port: 4189", f"port: {port}"))
        daemon.start(file=daemon.file)

    def working():
        return {row["name"] for row in router.show("policies") + router.show("multicast")
                if row["up"]}
    wait_for(lambda: working() == {"gold", "silver", "bulk", "safe", "tv", "radio", "news"},
             "every policy and tree")
    assert all(route["up"] for route in router.show("routes"))


@pytest.mark.parametrize("key, field, value, spellings", [
    ("capacity", "capacity", 10**10,
     ["10_000_000_000", "10 Gbits/sec", "10Gbits/s", "10GBit/s", "10GbE", "1e10"]),
    ("delay", "delay-us", 2_000_000, ["2000 msec", "2 seconds", "2_000_000usec"]),
    ("metric", "metric", 1_000_000, ["1e+06", "1.0E6", "1000000.00"])])
def test_other_programs_spellings_give_the_same_value(lab, key, field, value, spellings):
    links = [{"a": "A", "b": "B", key: spelling} for spelling in spellings]
    pce = lab.pce({"listen": {"port": free_port()},
                   "topology": {"nodes": [{"name": "A"}, {"name": "B"}], "links": links}}).start()
    assert [link[field] for link in pce.show("topology")["links"]] == [value] * len(links)


def test_what_other_programs_write(router):
    """Python escapes a character past U+FFFF as two halves; BSD prints a MAC without its zeros."""
    router.add_port("\U0001f680", "net_null", "no-rx=1", mac="2:0:0:0:a:0")
    router.file.write_text(json.dumps(router.config))
    [port] = router.start(file=router.file).show("ports")
    assert (port["name"], port["mac"]) == ("\U0001f680", "02:00:00:00:0a:00")


def test_typographic_quotes_around_a_device_are_named(tmp_path):
    file = tmp_path / "a.yaml"
    file.write_text("router-id: 192.0.2.1\nports:\n- device: \u201cnet_null0\u201d\n", "utf-8")
    assert "a.yaml:3: device: it starts with a typographic quote" in run(
        "braid-router", "--check", "--config", file).stderr
