"""The JSON Schemas of both files, held against what `--check` accepts."""

import copy
import json
import re
import subprocess
import sys

import pytest
import yaml
from jsonschema import Draft7Validator

from harness import ROOT, run

CONFIGS = ROOT / "configs"
SCHEMAS = {daemon: json.loads((CONFIGS / f"{daemon}.schema.json").read_text())
           for daemon in ("router", "pce")}

# Every mapping of each file. Where a range depends on another value, one entry has its widest.
SESSION = "association-range: {first: 1, last: 9}, bier-code-points: {}"
TLS = "tls: {certificate: net.json, key: net.json, ca: net.json}"
EVERY_MAPPING = {"router": yaml.safe_load(f"""
router-id: 192.0.2.1
metrics: {{listen: {{port: 9100}}}}
dataplane: {{}}
ports: [{{name: p, device: net_null0, mtu: 16000, membership: {{}},
          vlans: [{{id: 1, membership: {{}}}}]}}]
neighbors: [{{name: b, port: p, address: 10.0.0.2, bfd: {{}}}}]
routes: [{{prefix: 10.0.0.0/8, policy: {{color: 1, endpoint: 192.0.2.4}}}}]
labels: [{{in: 16}}]
policies: [{{endpoint: 192.0.2.4, paths: [{{labels: 16}}], sbfd: {{}}, association: {{id: 1}}}}]
policy-defaults: [{{sbfd: {{}}}}]
bier:
- {{bitstring-length: 4096, encapsulation: ethernet, multi-set-bift-id: 5,
    adjacencies: [{{bit: 1, via: b, backup: {{via: b}}}}]}}
- {{sub-domain: 1, adjacencies: [{{bit: 1, routed: 16}}]}}
multicast: [{{group: 232.1.1.1, bits: 1}}]
joins: [{{group: 232.1.1.2}}]
srgb: {{first: 16, last: 99}}
srv6: {{sids: [{{sid: "fc00::1", behavior: end}}]}}
resolution: {{}}
sbfd: {{}}
control-rates: {{}}
pcep: {{{SESSION}, pces: [{{address: 127.0.0.1, {TLS}}}]}}
"""), "pce": yaml.safe_load(f"""
metrics: {{listen: {{port: 9100}}}}
listen: {{{TLS}}}
pcep: {{{SESSION}}}
peers: [{{address: 127.0.0.2, {TLS}}}]
topology:
  file: net.json
  demands: {{}}
  bier: {{bitstring-length: 4096}}
  nodes: [{{name: A}}]
  links: [{{a: A, b: B}}]
policies: [{{headend: A, endpoint: B}}, {{headend: B, endpoint: A, paths: [{{labels: 16}}]}}]
multicast: [{{group: 232.1.1.1, ingress: A}}]
""")}
NETWORK = {"nodes": [{"id": "A"}, {"id": "B"}], "links": [{"source": "A", "target": "B"}],
           "demands": {"A": {"B": 1}}}

NONSENSE = "zzzzzzzzzzzz"
# By what --check says that it expected.
SPELLINGS = {
    "true or false": [True, False, "yes", "Off", "TRUE"],
    "a duration": ["50ms", "1.5 s", "2MS", "10µs", "1min", "1e3us", 0, "0"],
    "a rate": ["10G", "10 G", "10Gbps", "2.5 Gbit/s", "400mb/s", 1500000, "1500000", 1e10],
    "a MAC": ["02:00:00:00:0a:01", "02-00-00-00-0A-01", "0200.0000.0a01"],
    "an IPv4 or IPv6 address": ["192.0.2.1", "2001:DB8::1", "::ffff:192.0.2.1"],
    "an address and prefix length": ["192.0.2.0/24", "::/0"],
}


def mappings(schema, place=()):
    """Each mapping that a schema describes, with the keys that lead to it."""
    if "properties" in schema:
        yield place, schema
        for key, value in schema["properties"].items():
            yield from mappings(value, (*place, key))
    elif "items" in schema:
        yield from mappings(schema["items"], place)


def instances(value, place):
    if isinstance(value, list):
        return [found for item in value for found in instances(item, place)]
    if not place:
        return [value]
    return instances(value[place[0]], place[1:]) if place[0] in value else []


def faults(schema, value):
    return [error.message for error in Draft7Validator(schema).iter_errors(value)]


def verdicts(folder, daemon, place, key, value):
    """What --check says when each mapping at that place in turn has this value."""
    (folder / "net.json").write_text(json.dumps(NETWORK))
    count = len(instances(EVERY_MAPPING[daemon], place))
    assert count, f"EVERY_MAPPING lacks {place}"
    for number in range(count):
        config = copy.deepcopy(EVERY_MAPPING[daemon])
        instances(config, place)[number][key] = value
        (folder / "file.json").write_text(json.dumps(config))
        result = run(f"braid-{daemon}", "--config", "file.json", "--check", cwd=folder)
        yield result.stderr if result.returncode else ""


def check_value(schema, said, shaped):
    """Holds a key's schema against what --check has said about nonsense in its place."""
    def accepts(value):
        return not faults(schema, shaped(value))

    message = "".join(said)
    assert accepts(NONSENSE) or all(said)
    assert not accepts(NONSENSE) or f'"{NONSENSE}" is not' not in message
    if ranges := re.findall(r"a whole number from (\d+) to (\d+)", message):
        least, most = min(int(low) for low, _ in ranges), max(int(high) for _, high in ranges)
        assert all(map(accepts, [least, most, str(most), hex(most), f"{most:_}", float(most)]))
        assert not accepts(least - 1) and not accepts(most + 1)
    if choices := re.search("is not one of: (.*)", message):
        words = choices[1].split(", ")
        assert all(accepts(word) and accepts(word.upper()) for word in words)
        assert set(map(str, schema["examples"])) == {word.lstrip("0") for word in words}
    for expected, spellings in SPELLINGS.items():
        assert f"is not {expected}" not in message or all(map(accepts, spellings))


@pytest.mark.parametrize("daemon, place, schema", [
    pytest.param(daemon, place, schema, id=".".join((daemon, *place)))
    for daemon in SCHEMAS for place, schema in mappings(SCHEMAS[daemon])])
def test_a_mapping_is_described_as_it_is_read(tmp_path, daemon, place, schema):
    def said(key, value):
        return list(verdicts(tmp_path, daemon, place, key, value))

    known = re.search("unknown key; known here: (.*)", said(NONSENSE, 1)[0])
    assert set(known[1].split(", ")) == set(schema["properties"])
    assert any(NONSENSE in fault for fault in faults(schema, {NONSENSE: 1}))
    for key, value in schema["properties"].items():
        def shaped(item):
            return [item, item] if value.get("minItems") == 2 else item

        verdict = said(key, shaped(NONSENSE))
        print(key, verdict)
        check_value(value, verdict, shaped)
        assert ("properties" in value.get("items", value)) >= ("a mapping with" in verdict[0])
        if key in schema.get("required", []):
            assert all("required" in text for text in said(key, None))
        else:
            assert not faults(value, None)


@pytest.mark.parametrize("daemon", SCHEMAS)
def test_a_file_with_every_mapping_passes_both(tmp_path, daemon):
    Draft7Validator.check_schema(SCHEMAS[daemon])
    assert list(verdicts(tmp_path, daemon, (), "x-anchors", {"any": 1})) == [""]
    assert not faults(SCHEMAS[daemon], {**EVERY_MAPPING[daemon], "x-anchors": {"any": 1}})


@pytest.mark.parametrize("file", sorted(CONFIGS.glob("*.yaml")), ids=lambda file: file.name)
def test_an_example_and_its_lab_are_valid(tmp_path, file):
    daemon = re.search(r"\$schema=(\w+)\.schema\.json", file.read_text())[1]
    assert not faults(SCHEMAS[daemon], yaml.safe_load(file.read_text()))
    if daemon == "pce":
        result = run("braidctl", "--json", "lab", "generate", file, tmp_path / "lab")
        assert result.returncode == 0, result.stderr
        for row in json.loads(result.stdout):
            config = yaml.safe_load((tmp_path / "lab" / row["file"]).read_text())
            assert not faults(SCHEMAS["router"], config)


def test_the_generated_files_are_current(tmp_path):
    subprocess.run([sys.executable, "-B", CONFIGS / "schemas/generate.py", tmp_path], check=True)
    for name in ("router.schema.json", "pce.schema.json", "openapi.json"):
        is_current = (tmp_path / name).read_bytes() == (CONFIGS / name).read_bytes()
        assert is_current, f"{name} is out of date: run configs/schemas/generate.py"
