"""The types of the API's fields, and the fields that both daemons answer with."""

from values import Schema, also

Fields = dict[str, tuple[Schema, str]]

STRING = {"type": ["string"]}
FLAG = {"type": ["boolean"]}
COUNT = {"type": ["integer"], "minimum": 0}
REAL = {"type": ["number"]}


def named(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def or_null(schema: Schema) -> Schema:
    return also(schema, "null")


def one_of(*words: str) -> Schema:
    return {**STRING, "enum": list(words)}


def array(item: Schema) -> Schema:
    return {"type": ["array"], "items": item}


def record(always: Fields, sometimes: Fields | None = None) -> Schema:
    """It is left open, so that a client goes on working when a release adds fields."""
    return {"type": ["object"], "required": list(always), "properties": {
        name: {"description": description, **schema}
        for name, (schema, description) in {**always, **(sometimes or {})}.items()}}


def counts(descriptions: dict[str, str]) -> Fields:
    return {name: (COUNT, description) for name, description in descriptions.items()}


STRINGS = array(STRING)
NUMBERS = array(COUNT)

SESSION: Fields = {
    "peer": (STRING, "The far end's address."),
    "port": (COUNT, "Its TCP port."),
    "state": (one_of("down", "connecting", "open-wait", "keep-wait", "up"), "The session's state."),
    "keepalive": (or_null(COUNT), "This daemon's, in seconds."),
    "dead-timer": (or_null(COUNT), "The peer's, in seconds."),
    "capabilities": (STRINGS, "What the peer's Open offers."),
    "tls": (FLAG, "Whether it uses PCEPS."),
    "md5": (FLAG, "Whether it uses TCP-MD5."),
    "synchronized": (FLAG, "Whether the PCC has reported all its LSPs."),
}

PATH: Fields = {
    "id": (COUNT, "The path ID."),
    "weight": (COUNT, "Its share is this over the sum for the usable primaries."),
    "labels": (NUMBERS, "Outermost first."),
    "sids": (STRINGS, "SRv6 SIDs, the first segment first."),
    "backup": (FLAG, "Whether it is a pure backup."),
    "reverse": (FLAG, "Whether it runs from the endpoint to the headend."),
    "opposite": (NUMBERS, "The IDs of its counterparts in the other direction."),
}

INSTALLED_PATH: Fields = {
    **PATH,
    "color": (or_null(COUNT), "In a composite, the policy that it leads into."),
    "backups": (or_null(NUMBERS), "The paths that take over from it; null for every pure backup."),
    "up": (FLAG, "Whether it is usable."),
    "active": (FLAG, "Whether it carries traffic."),
}

OWNER: Fields = {
    "origin": (one_of("configuration", "pcep"), "What made it."),
    "delegated": (FLAG, "Whether a PCE controls it."),
}

LSP: Fields = {
    "name": (STRING, "Its symbolic name."),
    "plsp-id": (or_null(COUNT), "Its ID in PCEP; null until the headend reports it."),
    "up": (FLAG, "Whether it is usable."),
}

REASON: Fields = {"reason": (or_null(STRING), "Why it is down, held or passed over, in words.")}

CANDIDATE: Fields = {
    **LSP,
    **REASON,
    **OWNER,
    "color": (or_null(COUNT), "The policy's color."),
    "endpoint": (STRING, "The policy's endpoint."),
    "preference": (COUNT, "The usable candidate with the highest carries the traffic."),
    "binding-sid": (or_null(COUNT), "The label that steers into the policy."),
    "active": (FLAG, "Whether it carries the policy's traffic."),
}

FLOW: Fields = {
    "source": (or_null(STRING), "The sender; null for any."),
    "group": (STRING, "The multicast group."),
}

TREE: Fields = {
    **LSP,
    **REASON,
    **FLOW,
    "sub-domain": (COUNT, "Its BIER-TE sub-domain."),
    "bits": (NUMBERS, "Its adjacencies."),
}

ASSOCIATION: Fields = {
    "type": (COUNT, "6 for an SR Policy; 4, 5 or 8 for a bidirectional group."),
    "id": (COUNT, "The association ID."),
    "source": (STRING, "The association source."),
    "members": (STRINGS, "The names of its LSPs."),
}

ASSOCIATION_BY_TYPE: Fields = {
    "color": (COUNT, "Of an SR Policy."),
    "endpoint": (STRING, "Of an SR Policy."),
    "global-source": (or_null(COUNT), "Of a bidirectional group."),
    "extended-id": (or_null(STRING), "Of a bidirectional group, in hexadecimal."),
    "co-routed": (FLAG, "Of a bidirectional group."),
}

CHANGES: Fields = {
    key: ({"type": ["object"], "additionalProperties": COUNT},
          f"How many entries a change has {key}, by section. Sections with none are left out.")
    for key in ("added", "changed", "removed")}
WARNINGS: Fields = {"warnings": (STRINGS, "What was taken, but is probably not meant.")}
