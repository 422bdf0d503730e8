"""HTTP requests to each daemon's API."""

import json

import yaml

from harness import ROOT

from .files import (LINK_CHANGE, PCE_ENTRIES, ROUTER_CHANGES, encoded, without_comments,
                    words_of_schemas)
from .packets import multicast, unicast

SEPARATOR = "|##|"
HTTP_WORDS = ["GET ", "HEAD ", "PUT ", "POST ", "DELETE ", " HTTP/1.0\r\n", "%2F", "%00", "%ff",
              "Connection: close\r\n", "Expect: 100-continue\r\n", "Transfer-Encoding: chunked\r\n",
              "Content-Length: ?\r\n\r\n", SEPARATOR]
FILTER_WORDS = " or | and |not |host |net |src |ether |gateway |vlan |mpls |icmp-echo".split("|")
FLOWS = [
    *({"destination": f"203.0.113.{16 * n + 1}"} for n in range(9)),
    {"source": "10.0.10.9", "destination": "203.0.113.17", "protocol": "tcp", "source-port": 7,
     "destination-port": 80, "ttl": 2, "size": 1400, "dont-fragment": True, "port": "ce.10"},
    {"destination": "2001:db8:d:2::1", "flow-label": 5, "fragment": True},
    {"source": "198.51.100.9", "destination": "232.1.1.1"},
    {"destination": "ff3e::1"},
    {"labels": [16001, 24300]},
    {"bits": [1, 2, 3, 4, 5, 6, 65], "sub-domain": 0, "entropy": 9, "port": "p1"},
    *({"frame": bytes(frames[0]).hex()} for frames in (unicast()[-2], multicast()[-1])),
]
CAPTURES = [
    {"port": "p1", "direction": "out", "count": 3, "duration": "1ms", "snap-length": 64},
    {"port": "ce", "filter": "host 10.0.0.1 or net 2001:db8::/32 or ether src 02:00:00:00:00:01"},
    {"port": "p2", "filter": "vlan and tcp port 80 and tcp[tcpflags] & tcp-syn != 0"},
]


def request(method, path, body=None):
    """The target works out a length of `?`."""
    if body is None:
        return f"{method} {path} HTTP/1.1\r\n\r\n{SEPARATOR}"
    text = body if isinstance(body, str) else json.dumps(body)
    return f"{method} {path} HTTP/1.1\r\nContent-Length: ?\r\n\r\n{text}{SEPARATOR}"


def apply(text):
    return request("POST", "/v1/apply", {"origin": "more.yaml", "text": text})


def put_each(entries):
    """For each entry: it is put, shown and deleted."""
    return [request("PUT", path := f"/v1/{section}/{entry['name']}", entry)
            + request("GET", f"/v1/{section}") + request("DELETE", path)
            for section in ("policies", "multicast") for entry in entries[section]]


def with_common_requests(daemon, requests):
    paths = json.loads((ROOT / "configs" / "openapi.json").read_text())["paths"]
    requests += [request("GET", path) for path in paths if "get" in paths[path]]
    requests += ["GET /metrics HTTP/1.0\r\nConnection: keep-alive\r\n\r\n",
                 "POST /v1/apply HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n"
                 'c;x=y\r\n{"text": ""}\r\n0\r\nTrailer: 1\r\n\r\n']
    words = words_of_schemas(daemon)
    keys = [f'"{word[:-2]}": ' for word in words if word.endswith(": ")]
    return encoded(requests), encoded([*HTTP_WORDS, *FILTER_WORDS, *paths, *words, *keys])


def for_pce():
    return with_common_requests("pce", [
        *put_each(yaml.safe_load(PCE_ENTRIES)),
        apply(PCE_ENTRIES) + request("GET", "/v1/plan") + request("GET", "/metrics"),
        request("PUT", "/v1/links/A-B", LINK_CHANGE) + request("POST", "/v1/reoptimize")
        + request("GET", "/v1/topology"),
        request("DELETE", "/v1/policies/gold/A"),
    ])


def for_router():
    running = yaml.safe_load(without_comments("tests/fuzz/braid-router.yaml"))
    return with_common_requests("router", [
        *put_each(running),
        *(apply(text) + request("GET", f"/v1/{shown}") for shown, text in ROUTER_CHANGES.items()),
        apply((ROOT / "tests/fuzz/braid-router.yaml").read_text()) + request("POST", "/v1/reload"),
        *(request("POST", "/v1/trace", flow) for flow in FLOWS),
        *(request("POST", "/v1/capture", settings) for settings in CAPTURES),
        *(request("DELETE", f"/v1/{what}") + request("GET", "/metrics") for what in [
            "routes/203.0.113.16%2F28", "labels/16004", "neighbors/d", "joins/232.1.1.1"]),
        request("PUT", "/v1/ports/p1", {"enabled": False}) + request("GET", "/v1/policies"),
        request("PUT", "/v1/delegations/gold", {"delegate": False}),
        request("PUT", "/v1/joins/232.1.1.1/198.51.100.9"),
    ])
