"""Changes a running router, through its API."""

import json

NOTHING = {"added": {}, "changed": {}, "removed": {}}


def reload(router):
    """Writes the router's file anew, and returns what the reload has counted."""
    router.write_config()
    return accepted(router.request("POST", "/v1/reload"))


def try_apply(router, sections):
    text = sections if isinstance(sections, str) else json.dumps(sections)
    return router.request("POST", "/v1/apply", json.dumps({"text": text, "origin": "edit.yaml"}))


def apply(router, **sections):
    return accepted(try_apply(router, sections))


def accepted(response):
    status, answer = response
    assert status == 200, answer
    return {verb: answer[verb] for verb in NOTHING}


def counted(**verbs):
    return {**NOTHING, **verbs}
