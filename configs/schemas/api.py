"""The routes of both daemons, as OpenAPI."""

import re

from fields import CHANGES, FLAG, STRING, WARNINGS, array, named, record
from inspection import CAPTURE_SETTINGS, FLOW_TO_TRACE, TRACE
from pce_answers import PCE_ANSWERS
from pce_file import LINK_SETTINGS, MULTICAST, POLICY
from router_answers import ROUTER_ANSWERS
from router_file import ROUTER_FILE
from values import Schema, mapping

PARAMETERS = {
    "name": "The name, percent-encoded.",
    "group": "A multicast group.",
    "source": "The sender's address.",
    "prefix": "The route's prefix, percent-encoded. To show one, an address will do.",
    "in": "The incoming label.",
    "headend": "The node, which chooses among entries of one name.",
}
ERRORS = {
    "400": "The request is malformed.",
    "404": "The daemon has nothing of that name.",
    "409": "The change cannot be placed, needs a restart or conflicts with what runs, or the name "
           "is ambiguous. Nothing was changed.",
    "default": "Another fault: an unknown route or method, a request that is too large, or a "
               "failure in the daemon.",
}


def rows(name: str) -> Schema:
    return array(named(name))


def as_json(schema: Schema) -> Schema:
    return {"content": {"application/json": {"schema": schema}}}


def operation(identifier: str, summary: str, body: Schema | None = None,
              errors: tuple[int, ...] = (), **answers: Schema) -> Schema:
    """`answers` has a schema for each daemon that serves it: `router`, `pce`."""
    choices = [{"title": daemon, **schema} for daemon, schema in answers.items()]
    return {
        "operationId": identifier, "summary": summary, "tags": list(answers),
        **({"requestBody": {"required": True, **as_json(body)}} if body else {}),
        "responses": {
            "200": {"description": "Done.",
                    **as_json({"anyOf": choices} if len(choices) > 1 else choices[0])},
            **{status: {"$ref": f"#/components/responses/{status}"}
               for status in [*map(str, errors), "default"]}}}


def show(what: str, summary: str, **answers: Schema) -> Schema:
    return {f"/v1/{what}": {"get": operation(f"show-{what}", summary, None, (), **answers)}}


def show_on_both(what: str, summary: str, row: str) -> Schema:
    return show(what, summary, router=rows("Router" + row), pce=rows("Pce" + row))


def flag(name: str, description: str) -> Schema:
    return {**record({name: (FLAG, description)}), "additionalProperties": False}


def joins(kind: str) -> Schema:
    answer = rows("RouterJoin")
    return {"put": operation(f"join-{kind}", "Report a receiver", errors=(400,), router=answer),
            "delete": operation(f"leave-{kind}", "Report its going", errors=(400,), router=answer)}


def deletion(kind: str) -> Schema:
    return {"delete": operation(f"delete-{kind}", f"Delete a {kind}", errors=(400, 404, 409),
                                router=named("Changes"))}


def entries(route: str, kind: str, row: str, **entry: Schema) -> Schema:
    """`entry` has the body that each daemon takes."""
    def delete(identifier: str, **answers: Schema) -> Schema:
        return operation(identifier, f"Delete a {kind}", None, (404, 409), **answers,
                         pce=named("Changes"))
    body = {"anyOf": [{"title": daemon, **schema} for daemon, schema in entry.items()]}
    return {
        f"/v1/{route}/{{name}}": {
            "get": operation(f"show-{kind}", f"The rows of one {kind}", None, (404,),
                             router=rows("Router" + row), pce=rows("Pce" + row)),
            "put": operation(f"put-{kind}", f"Add or replace a {kind}", body, (400, 409),
                             router=named("Changes"), pce=named("Plan")),
            "delete": delete(f"delete-{kind}", router=named("Changes"))},
        f"/v1/{route}/{{name}}/{{headend}}": {"delete": delete(f"delete-{kind}-of-headend")}}


def capture() -> Schema:
    described = operation("capture", "A port's packets, until a limit is reached or the client "
                          "stops sending", CAPTURE_SETTINGS, (400,), router={})
    described["responses"]["200"] = {"description": "pcapng, as it is captured.",
                                     "content": {"application/x-pcapng": {"schema": STRING}}}
    return described


def router_entry(section: str) -> Schema:
    """As in the file, but the name is the route's."""
    entry: Schema = ROUTER_FILE["properties"][section]["items"]
    return {**entry, "required": [key for key in entry.get("required", []) if key != "name"]}


ROUTES = {
    **show("ports", "Ports and their counters", router=rows("Port")),
    **show("counters", "Where every packet went", router=named("Counters")),
    **show("neighbors", "Next hops, and hosts of connected subnets", router=rows("Neighbor")),
    **show("bfd", "BFD sessions of neighbors and paths", router=rows("BfdSession")),
    **show("groups", "Groups that hosts have joined", router=rows("Group")),
    **show("sids", "The router's SRv6 SIDs", router=rows("Sid")),
    **show("routes", "Unicast routes", router=rows("Route")),
    **show("labels", "Incoming labels and binding SIDs", router=rows("Label")),
    **show("traffic", "The counters from which rates are worked out", router=named("Traffic")),
    **show_on_both("sessions", "PCEP sessions", "Session"),
    **show_on_both("policies", "Candidate paths", "Policy"),
    **show_on_both("multicast", "Multicast trees", "Tree"),
    **show_on_both("joins", "Flows that receivers want", "Join"),
    **show_on_both("associations", "SR Policies and bidirectional groups", "Association"),
    **show("topology", "Nodes, links and their load", pce=named("Topology")),
    **show("plan", "What is computed, and why the rest is not placed", pce=named("Plan")),
    "/metrics": {"get": {
        "operationId": "metrics", "summary": "Prometheus metrics", "tags": ["router", "pce"],
        "responses": {"200": {"description": "Prometheus's text format, version 0.0.4.",
                              "content": {"text/plain": {"schema": STRING}}}}}},
    "/v1/ports/{name}": {"put": operation(
        "set-port", "Set a port's administrative state", flag("enabled", "False is a failure."),
        (400, 404), router=named("Port"))},
    "/v1/delegations/{name}": {"put": operation(
        "set-delegation", "Hand a configured policy or tree to the PCE, or take it back",
        flag("delegate", "Whether the PCE is to control it."), (400,), router=named("Delegation"))},
    "/v1/joins/{group}": joins("group"),
    "/v1/joins/{group}/{source}": joins("channel"),
    "/v1/apply": {"post": operation(
        "apply", "Add or replace the entries of a file, all or nothing",
        record({"text": (STRING, "YAML with sections of the daemon's own file.")},
               {"origin": (STRING, "The file's name, for errors.")}),
        (400, 409), router=named("Changes"), pce=named("Plan"))},
    "/v1/reload": {"post": operation(
        "reload", "Read the file again and change what differs, all or nothing", None, (400, 409),
        router=named("Changes"), pce=named("Changes"))},
    "/v1/trace": {"post": operation(
        "trace", "Follow a described packet through the tables, without sending it", FLOW_TO_TRACE,
        (400, 409), router=named("Trace"))},
    "/v1/capture": {"post": capture()},
    "/v1/routes/{prefix}": {
        "get": operation("show-route", "One route", None, (400, 404), router=rows("Route")),
        **deletion("route")},
    "/v1/labels/{in}": deletion("label"),
    "/v1/neighbors/{name}": deletion("neighbor"),
    "/v1/reoptimize": {"post": operation("reoptimize", "Compute everything again", pce=record({}))},
    "/v1/links/{name}": {"put": operation(
        "change-link", "Change a link; what the body omits stays",
        mapping({key: spec[:2] for key, spec in LINK_SETTINGS.items()}), (400, 404),
        pce=named("Link"))},
    **entries("policies", "policy", "Policy", router=router_entry("policies"), pce=POLICY),
    **entries("multicast", "tree", "Tree", router=router_entry("multicast"), pce=MULTICAST),
}


def with_parameters(path: str, operations: Schema) -> Schema:
    parameters = [{"name": name, "in": "path", "required": True, "description": PARAMETERS[name],
                   "schema": STRING} for name in re.findall(r"{(\w+)}", path)]
    return {"parameters": parameters, **operations} if parameters else operations


API = {
    "openapi": "3.1.0",
    "info": {
        "title": "Braid", "version": "1",
        "description": "HTTP/1.1 on each daemon's Unix socket, as in `curl --unix-socket a.sock "
                       "http://braid/v1/ports`. An operation's tags say which daemons serve it. "
                       "Later releases may add fields."},
    "servers": [{"url": "http://braid", "description": "The Unix socket; the host is not read."}],
    "tags": [{"name": "router", "description": "Served by braid-router."},
             {"name": "pce", "description": "Served by braid-pce."}],
    "paths": {path: with_parameters(path, operations) for path, operations in ROUTES.items()},
    "components": {
        "responses": {status: {"description": description, **as_json(named("Error"))}
                      for status, description in ERRORS.items()},
        "schemas": {"Error": record({"error": (STRING, "The cause.")}),
                    "Changes": record(CHANGES, WARNINGS),
                    "Trace": TRACE, **ROUTER_ANSWERS, **PCE_ANSWERS}},
}
