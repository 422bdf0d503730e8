"""What GET /metrics says."""

import re

import pytest
from pytest import approx

from harness import ROOT, free_port, pcap, pcep, wait_for
from harness.packets import ip, ip_frame
from harness.pcep_peer import Pcc, Pce
from harness.watching import add_gold, gold_flows, scrape

NAMES = {
    b'a"b\\c\nd} 1': 'a"b\\c\nd} 1',
    "東京".encode(): "東京",
    b"x\xff": "x\ufffdff",
    b"x\xfe": "x\ufffdfe",
    "x\ufffdff".encode(): "x\ufffdef\ufffdbf\ufffdbdff",
    b"\r\x1b\xed\xa0\x80\xe6": "\ufffd0d\ufffd1b\ufffded\ufffda0\ufffd80\ufffde6",
}


def small_pce(lab, **config):
    return lab.pce({
        "listen": {"address": "127.0.0.1", "port": free_port()},
        "topology": {"nodes": [{"name": "A", "pcc": "127.0.0.2"},
                               {"name": "B", "pcc": "127.0.0.3"}],
                     "links": [{"a": "A", "b": "B", "capacity": "80G"}]},
        "policies": [{"name": "gold", "headend": "A", "endpoint": "B", "color": 1,
                      "bandwidth": "8G"}],
        "multicast": [{"name": "tv", "group": "232.1.1.1", "ingress": "A", "egresses": ["B"]}],
        **config})


def test_the_docs_list_exactly_what_empty_daemons_serve(lab):
    served = set()
    for daemon in (lab.router(), lab.pce({"listen": {"port": free_port()}})):
        served |= set(scrape(daemon.start()).families)
    rows = re.findall(r"^\| (`braid_.*?) \|", (ROOT / "docs/metrics.md").read_text(), re.M)
    assert served == set(re.findall(r"braid_\w+", " ".join(rows)))


def test_a_routers_metrics_account_for_its_packets(router):
    add_gold(router).add("bier", {"adjacencies": [{"bit": 1, "via": "n1"}]})
    router.add("multicast", {"name": "tv", "group": "232.1.1.1", "bits": [1]})
    frames = gold_flows(400) + [ip_frame(ip("232.1.1.1"))] * 7 + [ip_frame(ip("192.0.2.99"))] * 3
    router.forward(frames)
    metrics = scrape(router)
    assert metrics.by("braid_port_rx_packets_total", "port")["in"] == 410
    assert metrics.by("braid_port_rx_bytes_total", "port")["in"] == sum(map(len, frames))
    assert metrics.total("braid_port_tx_packets_total") == 407
    assert metrics.by("braid_dropped_packets_total", "cause") == router.show("counters")["drops"]
    assert metrics.by("braid_dropped_packets_total", "cause")["no-route"] == 3
    for key in ("packets", "bytes"):
        assert metrics.by(f"braid_path_{key}_total", "path", policy="gold") == {
            str(path["id"]): path[key] for path in router.named("policies", "gold")["paths"]}
    assert metrics.total("braid_path_packets_total") == 400
    assert metrics.by("braid_tree_packets_total", "tree", source="*") == {"tv": 7}
    assert metrics.by("braid_worker_rx_packets_total", "worker") == {"0": 410}

    router.set_port("p1", False)
    metrics = scrape(router)
    assert metrics.by("braid_port_up", "port")["p1"] == 0
    assert metrics.by("braid_neighbor_up", "neighbor") == {
        "n1": 0, "n2": 1, "n3": 1, "n4": 1, "n5": 1}
    assert metrics.by("braid_path_up", "path") == {"1": 0, "2": 1, "3": 1, "4": 1, "5": 1}
    assert metrics.by("braid_paths", "state") == {"active": 4, "up": 0, "down": 1}
    assert metrics.by("braid_policy_active", "policy", color="100") == {"gold": 1}
    assert metrics.by("braid_trees", "state") == {"up": 0, "down": 1}
    router.set_port("p1", True)
    assert scrape(router).by("braid_neighbor_held", "neighbor")["n1"] == 1


@pytest.mark.parametrize("down, sixteenths", [
    ([], [8, 6, 2, 0, 0]),
    ([1], [0, 6, 2, 2, 6]),
    ([1, 5], [0, 6, 2, 8, 0]),
    ([1, 4, 5], [0, 12, 4, 0, 0]),
    ([1, 2], [0, 0, 8, 2, 6]),
    ([1, 2, 3], [0, 0, 0, 4, 12]),
    ([1, 2, 3, 4, 5], [0, 0, 0, 0, 0]),
])
def test_the_wanted_share_is_where_workers_send_flows(router, down, sixteenths):
    add_gold(router).add_input("in", gold_flows(4000))
    router.start()
    for number in down:
        router.set_port(f"p{number}", False)
    router.play("in")
    metrics = scrape(router)
    shares = [each / 16 for each in sixteenths]
    assert list(metrics.by("braid_path_wanted_share_ratio", "path").values()) == approx(shares)
    packets = metrics.by("braid_path_packets_total", "path").values()
    assert [count / 4000 for count in packets] == approx(shares, abs=0.03)


@pytest.mark.parametrize("idle", ["sleep", "poll"])
def test_a_worker_is_busy_only_with_packets(router, idle):
    router.config["dataplane"]["idle"] = idle
    pcap.write(router.folder / "in.pcap", gold_flows(64))
    router.add_port("in", "net_pcap", "rx_pcap=in.pcap", "infinite_rx=1", enabled=False)
    add_gold(router).start()
    assert scrape(router).total("braid_worker_busy_seconds_total") == 0
    router.set_port("in", True)
    wait_for(lambda: scrape(router).total("braid_worker_busy_seconds_total") > 0.1, "work")
    busy = scrape(router).total("braid_worker_busy_seconds_total")
    assert busy < router.show("traffic")["uptime"]


def test_probes_and_the_switches(lab):
    for switches in ({}, {"per-path": False}, {"per-policy": False}):
        router = add_gold(lab.router({"metrics": switches}))
        router.config["ports"][0]["addresses"] = ["10.0.0.1/24"]
        router.config["neighbors"][0].update(address="10.0.0.2", bfd={"interval": "1s"})
        router.config["policies"][0]["sbfd"] = {"interval": "1s"}
        metrics = scrape(router.start())
        assert metrics.by("braid_bfd_up", "neighbor") == {"n1": 0}
        assert metrics.total("braid_paths") == 5
        if not switches:
            assert metrics.by("braid_sbfd_up", "path", policy="gold") == dict.fromkeys("12345", 0)
        pce = small_pce(lab, metrics=switches).start()
        names = " ".join([*metrics.families, *scrape(pce).families])
        pce.stop()
        for key, prefixes in (("per-path", ["path", "sbfd", "pce_path"]),
                              ("per-policy", ["policy", "tree", "pce_policy", "pce_tree"])):
            assert {f"braid_{prefix}_" in names for prefix in prefixes} == {key not in switches}


def test_a_pces_names_stay_text_and_stay_apart(router):
    with Pce() as pce:
        session = pce.serve(add_gold(router))
        for color, name in enumerate(NAMES, 1):
            assert not session.initiate(name, pcep.path(0, [16001]), pcep.path(0, [16002]),
                                        pcep.sr_policy(color)).error
        metrics = scrape(router)
        assert set(metrics.by("braid_policy_up", "policy")) == {"gold", *NAMES.values()}
        assert metrics.by("braid_path_up", "path", policy="東京") == {"0": 1, "0.2": 1}
        assert metrics.by("braid_session_up", "peer") == {"127.0.0.1": 1}
        assert metrics.total("braid_session_synchronized") == 1
    wait_for(lambda: scrape(router).total("braid_session_up") == 0, "the session to end")


def test_a_pces_metrics(lab):
    pce = small_pce(lab).start()
    wait_for(lambda: scrape(pce).total("braid_pce_link_reserved_bytes_per_second"), "the plan")
    pcc = Pcc(pce, "127.0.0.3").open()
    pcc.synchronize(*(
        pcep.srp(0) + pcep.lsp(number, name, flags=pcep.A | pcep.S, state=pcep.UP) + pcep.ero(16001)
        for number, name in enumerate([*NAMES, "twin", "twin"], 1)))
    wait_for(lambda: scrape(pce).total("braid_pce_session_synchronized"), "the reports")
    metrics = scrape(pce)
    pcc.close()
    assert metrics.by("braid_pce_session_lsps", "headend", peer="127.0.0.3") == {"B": 8}
    assert metrics.total("braid_pce_sessions_up") == 1
    assert metrics.by("braid_pce_policies", "state") == {"active": 0, "up": 8, "down": 1}
    assert metrics.by("braid_pce_policy_up", "policy", headend="A") == {"gold": 0}
    assert set(metrics.by("braid_pce_policy_up", "policy", headend="B")) == {
        "twin", *NAMES.values()}
    assert metrics.total("braid_pce_policy_up") == metrics.total("braid_pce_path_up") == 8
    assert metrics.by("braid_pce_tree_up", "tree") == {"tv": 0}
    assert metrics.by("braid_pce_link_capacity_bytes_per_second", "link") == {"A-B": 10e9}
    assert metrics.by("braid_pce_link_reserved_bytes_per_second", "from") == {"A": 1e9, "B": 0}
