"""The OpenAPI description, held against the routes and answers of running daemons."""

import json
import re
from contextlib import closing

import pytest
import yaml
from jsonschema import Draft202012Validator
from scapy.contrib.igmp import IGMP
from scapy.layers.inet import IP
from scapy.layers.l2 import Ether

from harness import ROOT, free_port, wait_for
from harness.daemon import UnixConnection

API = json.loads((ROOT / "configs/openapi.json").read_text())
OPERATIONS = {(method.upper(), path): operation for path, item in API["paths"].items()
              for method, operation in item.items() if method != "parameters"}


def blank(path):
    return re.sub(r"{\w*}", "_", path)


def conceivable_paths():
    """Every word that a file with routes spells, as a route with up to three parameters."""
    paths = {blank(path) for _, path in OPERATIONS}
    for file in (ROOT / "control").rglob("*.cpp"):
        source = file.read_text()
        if "api::" in source and '"/' in source:
            paths.update(blank(path).rstrip("/")
                         for path in re.findall(r'"(/[\w{}/.-]+)"', source))
            paths.update(f"/v1/{word}" for word in re.findall(r'"([a-z-]+)"', source))
    return {path + "/_" * depth for path in paths for depth in range(4)}


@pytest.mark.parametrize("kind", ["router", "pce"])
def test_the_described_routes_are_those_served(lab, kind):
    daemon = lab.router() if kind == "router" else lab.pce({"listen": {"port": free_port()}})
    daemon.start()
    served = set()
    for path in conceivable_paths():
        status, answer = daemon.request("OPTIONS", path)
        if status != 404:
            served.update((method, path)
                          for method in answer["error"].split("takes only ")[1].split(", "))
    assert served == {(method, blank(path)) for (method, path), operation in OPERATIONS.items()
                      if kind in operation["tags"]}


def resolved(part):
    if "$ref" not in part:
        return part
    _, _, section, name = part["$ref"].split("/")
    return API["components"][section][name]


def described_fields(schema, place):
    """Each as a path that starts at the name of a schema."""
    for key, field in schema.get("properties", {}).items():
        yield f"{place}.{key}"
        yield from described_fields(field, f"{place}.{key}")
    for part in (schema.get("items"), schema.get("additionalProperties")):
        if part:
            yield from described_fields(part, place)


def given_fields(value, schema, place):
    """The same for an answer, whether they are described or not."""
    place = schema.get("$ref", place).split("/")[-1]
    schema = resolved(schema)
    if isinstance(value, list):
        for item in value:
            yield from given_fields(item, schema["items"], place)
    elif isinstance(value, dict):
        for key, item in value.items():
            if "additionalProperties" in schema:
                yield from given_fields(item, schema["additionalProperties"], place)
                continue
            yield f"{place}.{key}"
            if key in schema["properties"]:
                yield from given_fields(item, schema["properties"][key], f"{place}.{key}")


def validate(value, schema):
    Draft202012Validator({**schema, "components": API["components"]}).validate(value)


class Client:
    """Validates each exchange, and remembers the operations and fields that it has met."""

    def __init__(self):
        self.operations = set()
        self.fields = set()

    def call(self, daemon, method, path, *names, body=None, status=200):
        kind, operation = daemon.program.removeprefix("braid-"), OPERATIONS[method, path]
        assert (body is not None) == ("requestBody" in operation)
        if body is not None and status == 200:
            validate(body, operation["requestBody"]["content"]["application/json"]["schema"])
        target = re.sub(r"{\w+}", "{}", path).format(*names)
        with closing(UnixConnection(daemon.socket)) as connection:
            connection.request(method, target, None if body is None else json.dumps(body))
            response = connection.getresponse()
            text = response.read().decode(errors="replace")
            media_type = response.headers.get_content_type()
        assert response.status == status, text
        answer = json.loads(text) if media_type == "application/json" else text
        schema = resolved(operation["responses"][str(status)])["content"][media_type]["schema"]
        [schema] = [one for one in schema.get("anyOf", [schema]) if one.get("title", kind) == kind]
        validate(answer, schema)
        self.operations.add((kind, method, path))
        self.fields.update(given_fields(answer, schema, path))

    def show_all(self, daemon):
        for (method, path), operation in OPERATIONS.items():
            if (method == "GET" and "{" not in path
                    and daemon.program.removeprefix("braid-") in operation["tags"]):
                self.call(daemon, method, path)


def busy_pair(lab):
    """The examples, with what they lack to fill every view."""
    def example(name):
        return yaml.safe_load((ROOT / "configs" / name).read_text())

    port = free_port()
    pce, router = lab.pce(example("pce.yaml")), lab.router(example("router.yaml"))
    pce.config["listen"]["port"] = router.config["pcep"]["pces"][0]["port"] = port
    pce.config["peers"] = [{"address": "127.0.0.1", "port": free_port()}]
    pce.config["topology"]["nodes"][0]["position"] = [8.5, 47.4]
    pce.config["policies"] += [
        {"name": "mix", "headend": "A", "endpoint": "D", "color": 9, "paths": [{"color": 200}]},
        {"name": "huge", "headend": "A", "endpoint": "D", "bandwidth": "9T"}]
    pce.config["multicast"].append(
        {"name": "wide", "group": "239.1.1.9", "ingress": "A", "egresses": "D", "bandwidth": "9T"})
    router.add("neighbors", {"name": "d", "address": "10.0.1.3", "bfd": True})
    router.add("policies", {"name": "pair", "endpoint": "192.0.2.4", "association": {"id": 1},
                            "sbfd": True, "binding-sid": 24200, "paths": [{"labels": [16004]}]})
    router.add("routes", {"prefix": "10.8.0.0/16", "policy": {"name": "mix"}})
    report = (Ether(src="02:00:00:00:0e:01", dst="01:00:5e:01:01:07")
              / IP(src="10.0.9.2", dst="239.1.1.7", ttl=1) / IGMP(type=0x16, gaddr="239.1.1.7"))
    router.add_input("hosts", [bytes(report)], addresses=["10.0.9.1/24"])
    router.config["bier"][0]["adjacencies"][0]["decap"].append("hosts")
    pce.start()
    router.start().set_port("hosts", True)
    wait_for(lambda: pce.show("joins") and pce.named("policies", "safe")["up"]
             and pce.named("multicast", "news")["up"] and pce.named("policies", "mix")["up"]
             and any("lsps" in row for row in pce.show("associations")), "a busy network")
    return router, pce


def test_answers_have_the_described_fields_and_no_others(lab):
    router, pce = busy_pair(lab)
    client = Client()
    call = client.call
    client.show_all(router)
    client.show_all(pce)

    for daemon in (router, pce):
        for path, name in (("/v1/policies/{name}", "safe"), ("/v1/multicast/{name}", "news")):
            call(daemon, "GET", path, name)
            call(daemon, "GET", path, "absent", status=404)
    call(router, "GET", "/v1/routes/{prefix}", "10.0.1.1")
    for destination in ("203.0.113.7", "10.8.0.1", "232.1.1.1"):
        call(router, "POST", "/v1/trace",
             body={"source": "198.51.100.9", "destination": destination})
    call(router, "POST", "/v1/trace", body={"destination": "nowhere"}, status=400)
    call(router, "POST", "/v1/capture", body={"port": "p1", "duration": "1ms"})

    call(router, "PUT", "/v1/ports/{name}", "p2", body={"enabled": False})
    call(router, "PUT", "/v1/ports/{name}", "p9", body={"enabled": False}, status=404)
    call(router, "PUT", "/v1/ports/{name}", "p2", body={}, status=400)
    call(router, "PUT", "/v1/delegations/{name}", "gold", body={"delegate": True})
    for method in ("PUT", "DELETE"):
        call(router, method, "/v1/joins/{group}", "239.1.1.1")
        call(router, method, "/v1/joins/{group}/{source}", "232.1.1.2", "198.51.100.9")

    for daemon in (router, pce):
        call(daemon, "POST", "/v1/reload")
    call(router, "POST", "/v1/apply", body={"text": json.dumps({
        "neighbors": [{"name": "e", "port": "p1", "mac": "02:00:00:00:0e:05"}],
        "routes": [{"prefix": "10.9.0.0/16", "via": ["e"]}],
        "labels": [{"in": 99, "out": "pop"}]})})
    for path, name in (("routes/{prefix}", "10.9.0.0%2F16"), ("labels/{in}", "99"),
                       ("neighbors/{name}", "e")):
        call(router, "DELETE", f"/v1/{path}", name)
        call(router, "DELETE", f"/v1/{path}", name, status=404)
    for route, entry in (("policies", {"endpoint": "192.0.2.9", "paths": [{"labels": [16004]}]}),
                         ("multicast", {"group": "239.2.2.3", "bits": [50]})):
        call(router, "PUT", f"/v1/{route}/{{name}}", "new", body=entry)
        call(router, "DELETE", f"/v1/{route}/{{name}}", "new")

    policy = {"headend": "A", "endpoint": "B", "bandwidth": "1G"}
    for route, entry in (("policies", policy),
                         ("multicast", {"group": "239.2.2.2", "ingress": "A", "egresses": ["B"]})):
        path = f"/v1/{route}/{{name}}"
        call(pce, "PUT", path, "new", body=entry)
        call(pce, "DELETE", path, "new")
        call(pce, "DELETE", path, "new", status=404)
        call(pce, "POST", "/v1/apply",
             body={"text": json.dumps({route: [{"name": "new", **entry}]}), "origin": "my.yaml"})
        call(pce, "DELETE", path + "/{headend}", "new", "A")
    call(pce, "PUT", "/v1/policies/{name}", "new", body={**policy, "bandwidth": "9T"}, status=409)
    call(pce, "PUT", "/v1/policies/{name}", "idle", body={**policy, "preference": 5})
    call(pce, "POST", "/v1/reoptimize")
    for link in ("A-B", "A-C"):
        call(pce, "PUT", "/v1/links/{name}", link, body={"up": False, "capacity": "40G"})
    wait_for(lambda: all(any("warning" in row for row in pce.show("plan")[rows])
                         for rows in ("policies", "multicast")), "entries that are cut off")
    client.show_all(router)
    client.show_all(pce)

    assert client.operations == {(kind, *route) for route, operation in OPERATIONS.items()
                                 for kind in operation["tags"]}
    assert client.fields == {field for name, schema in API["components"]["schemas"].items()
                             for field in described_fields(schema, name)}


def test_the_description_is_well_formed():
    for schema in API["components"]["schemas"].values():
        Draft202012Validator.check_schema(schema)
    assert len({operation["operationId"] for operation in OPERATIONS.values()}) == len(OPERATIONS)
