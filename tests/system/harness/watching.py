"""A router worth watching, and its metrics as Prometheus's own parser reads them."""

import re

from prometheus_client.parser import text_string_to_metric_families

from .daemon import UnixConnection
from .packets import ip, ip_frame, udp

METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"


def add_gold(router):
    """Paths 1, 2 and 3 weigh 4, 3 and 1. Backups 4 and 5 weigh 1 and 3, and protect path 1."""
    for number in range(1, 6):
        router.add_port(f"p{number}", "net_null", "no-rx=1")
        router.add("neighbors", {"name": f"n{number}", "port": f"p{number}",
                                 "mac": f"02:00:00:00:0b:0{number}"})
        router.add("labels", {"in": 16000 + number, "out": 16000 + number, "via": [f"n{number}"]})
    router.add("policies", {"name": "gold", "color": 100, "endpoint": "192.0.2.4", "paths": [
        {"id": 1, "weight": 4, "labels": [16001], "backups": [4, 5]},
        {"id": 2, "weight": 3, "labels": [16002], "backups": []},
        {"id": 3, "weight": 1, "labels": [16003], "backups": []},
        {"id": 4, "weight": 1, "labels": [16004], "backup": True},
        {"id": 5, "weight": 3, "labels": [16005], "backup": True}]})
    router.add("routes", {"prefix": "203.0.113.0/24", "policy": {"name": "gold"}})
    return router


def gold_flows(count):
    return [ip_frame(ip("203.0.113.7", udp(number))) for number in range(count)]


class Metrics:
    """One scrape, checked against the format's rules and the naming conventions."""

    def __init__(self, body):
        text = body.decode()
        assert text.endswith("\n")
        self.families = {}
        for family in text_string_to_metric_families(text):
            name = family.name + "_total" * (family.type == "counter")
            assert re.fullmatch(r"braid(_[a-z]+)+", name) and name not in self.families
            assert family.documentation and family.type in ("counter", "gauge")
            assert f"# TYPE {name} {family.type}\n" in text
            label_sets = {frozenset(sample.labels.items()) for sample in family.samples}
            assert len(label_sets) == len(family.samples), name
            self.families[name] = family.samples

    def by(self, name, label, **labels):
        """The values of the series that have those labels, by the value of another."""
        return {sample.labels[label]: sample.value for sample in self.families[name]
                if labels.items() <= sample.labels.items()}

    def total(self, name):
        return sum(sample.value for sample in self.families[name])


def get_metrics(connection):
    connection.request("GET", "/metrics")
    response = connection.getresponse()
    assert (response.status, response.getheader("Content-Type")) == (200, METRICS_TYPE)
    return response.read()


def scrape(daemon):
    connection = UnixConnection(daemon.socket)
    try:
        return Metrics(get_metrics(connection))
    finally:
        connection.close()
