"""The spellings of values that both configuration files take, as JSON Schema.

A schema here accepts all that the daemons do, so that an editor shows no false error. What depends
on another value, or on a quoted number's size, is left to --check.
"""

from typing import Any

Schema = dict[str, Any]
# A key's value, its description, and its default if that is a constant.
Keys = dict[str, tuple[Schema, str] | tuple[Schema, str, object]]

DECIMAL = r"([0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
WHOLE = r"\+?(0[xX][0-9a-fA-F_]+|[0-9_]+(\.[0-9]*)?([eE][-+]?[0-9]+)?)"
IP = r"([0-9]{1,3}(\.[0-9]{1,3}){3}|[0-9a-fA-F]*:[0-9a-fA-F:.]+)"
BITS = "bps|b/s|bE?|[bB][iI][tT][sS]?(/[sS]([eE][cC])?)?"
BIT_RATE = rf"{DECIMAL} *[kKmMgGtT]?({BITS})?"
MAX_LABEL = 2**20 - 1


def any_case(*words: str) -> str:
    """JSON Schema's patterns have no flags."""
    return "".join(f"[{letter}{letter.upper()}]" if "a" <= letter <= "z" else letter
                   for letter in "|".join(words).replace(".", r"\."))


def text(pattern: str) -> Schema:
    return {"type": ["string"], "pattern": rf"^\s*({pattern})\s*$"}


def also(schema: Schema, *types: str) -> Schema:
    return {**schema, "type": list(dict.fromkeys([*schema["type"], *types]))}


def number(least: int, most: int, pattern: str = WHOLE) -> Schema:
    return {**text(pattern), "type": ["integer", "string"], "minimum": least, "maximum": most}


def suggesting(schema: Schema, *values: object) -> Schema:
    """Editors offer `examples` as completions."""
    return {**schema, "examples": list(values)}


def choice(*words: str) -> Schema:
    return suggesting(text(any_case(*words)), *words)


def mapping(keys: Keys, *required: str) -> Schema:
    """A key without a value counts as absent, and keys that start with x- hold anchors."""
    properties: dict[str, Schema] = {}
    for name, key in keys.items():
        value, description, default = key[0], key[1], key[2:]
        properties[name] = {"description": description,
                            **(value if name in required else also(value, "null")),
                            **({"default": default[0]} if default else {})}
    return {"type": ["object"], "properties": properties,
            **({"required": list(required)} if required else {}),
            "patternProperties": {"^x-": {}}, "additionalProperties": False}


def list_of(item: Schema, least: int = 0, most: int | None = None) -> Schema:
    """A lone scalar stands for a list of one."""
    lone = item if "object" not in item["type"] and least < 2 else {"type": []}
    return {**also(lone, "array"), "items": item, **({"minItems": least} if least else {}),
            **({"maxItems": most} if most else {})}


def pair(item: Schema) -> Schema:
    return list_of(item, 2, 2)


def switch_or(keys: Keys) -> Schema:
    """`true` stands for the mapping with all its defaults."""
    return {**TRUTH, **also(mapping(keys), *TRUTH["type"])}


TRUTH = also(text(any_case("true", "false", "yes", "no", "on", "off")), "boolean")
# Quotes make no difference, so a name may look like a number or a truth value.
TEXT: Schema = {"type": ["string", "number", "boolean"], "minLength": 1}
NAME: Schema = {**TEXT, "maxLength": 255}
TIME_UNIT = any_case("us", "µs", "μs", "usec", "ms", "msec", "s", "secs?", "seconds?", "m", "min",
                     "minutes?", "h", "hours?")
DURATION = number(0, 0, rf"{DECIMAL} *({TIME_UNIT})|0+(\.0*)?")
RATE = {**also(text(BIT_RATE), "number"), "minimum": 0}
ADDRESS = text(IP)
PREFIX = text(IP + "/[0-9]+")
# Written without quotes or separators, one may look like a number.
MAC = also(text(r"([0-9a-fA-F]{2}([-:.]?[0-9a-fA-F]{2}){5}|"
                r"[0-9a-fA-F]{1,2}(:[0-9a-fA-F]{1,2}){5})"), "number")
UINT32 = number(0, 2**32 - 1)
POSITIVE = number(1, 2**32 - 1)
TCP_PORT = number(1, 65535)
LABEL = number(16, MAX_LABEL)
LABEL_STACK = list_of(number(0, MAX_LABEL), 1, 16)
BIT = number(1, 256 * 4096)
SUB_DOMAIN = number(0, 255)
BITSTRING_LENGTH = {**number(64, 4096), "anyOf": [
    {"enum": [64, 128, 256, 512, 1024, 2048, 4096]}, {"type": ["string", "null"]}]}
METRIC = choice("igp", "te", "hops", "delay")
SETUP = choice("sr-mpls", "rsvp-te", "srv6")
