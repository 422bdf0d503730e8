"""Each check of the soak fails when the lab is sabotaged in its way."""

import subprocess
import sys

import pytest

from harness import ROOT

NOTICED_BY = {
    "the_hosts_do_not_read": "passed",
    "a_router_gets_no_cpu": "passed",
    "a_worker_hangs": "workers: ",
    "a_packet_is_in_no_counter": "counters: A has",
    "a_buffer_leaks": "buffers: A holds 1",
    "a_link_swallows_a_packet": "links: ",
    "a_link_fails_unannounced": "loss: ",
    "another_link_is_announced": "loss: ",
    "a_stream_is_joined_unannounced": "strays: tv",
    "a_tree_reaches_a_router_twice": "duplicates: ",
    "a_packet_is_altered": "damage: G",
    "a_change_never_reaches_its_router": "convergence: ",
    "nothing_is_judged": "coverage: ",
    "a_drop_has_a_strange_cause": "drops: A",
    "descriptors_pile_up": "levels: descriptors of A",
    "memory_grows": "levels: memory-kb of A",
    "a_daemon_dies_unannounced": "daemons: C ended",
}


def test_each_sabotage_is_noticed_by_its_own_check(monkeypatch):
    if subprocess.run(["unshare", "--net", "--map-root-user", "true"]).returncode != 0:
        pytest.skip("needs the right to make network namespaces")
    monkeypatch.delenv("LD_PRELOAD", raising=False)  # tshark has judged enough of these messages
    output = subprocess.check_output([sys.executable, ROOT / "tests/soak/sabotage.py"], text=True,
                                     timeout=600)
    noticed = dict(line.split(": ", 1) for line in output.splitlines())
    assert {name: text[:len(NOTICED_BY[name])] for name, text in noticed.items()} == NOTICED_BY, (
        output)
