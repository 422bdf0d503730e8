"""Writes both JSON Schemas and the OpenAPI description into configs/, or into a given folder."""

import json
import sys
from pathlib import Path

from api import API
from pce_file import PCE_FILE
from router_file import ROUTER_FILE
from values import Schema

WIDTH = 100


def file_schema(program: str, keys: Schema) -> Schema:
    return {"$schema": "http://json-schema.org/draft-07/schema#",
            "title": f"{program} configuration",
            "description": f"`{program} --check` also finds the faults that span several values.",
            **keys}


def with_plain_types(value: object) -> object:
    """Spells a list of one type as that type, which more tools understand."""
    if isinstance(value, list):
        return [with_plain_types(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {key: item[0] if key == "type" and isinstance(item, list) and len(item) == 1
            else with_plain_types(item) for key, item in value.items()}


def layout(value: object, indent: str = "") -> str:
    """JSON in which whatever fits on a line stays on it."""
    line, inner = json.dumps(value), indent + "  "
    if len(indent + line) <= WIDTH or not isinstance(value, (dict, list)):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + layout(item, inner) for item in value) + f"\n{indent}]"
    members = (f"{inner}{json.dumps(key)}: {layout(item, inner)}" for key, item in value.items())
    return "{\n" + ",\n".join(members) + f"\n{indent}}}"


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    for name, document in {"router.schema.json": file_schema("braid-router", ROUTER_FILE),
                           "pce.schema.json": file_schema("braid-pce", PCE_FILE),
                           "openapi.json": API}.items():
        (folder / name).write_text(layout(with_plain_types(document)) + "\n")


if __name__ == "__main__":
    main()
