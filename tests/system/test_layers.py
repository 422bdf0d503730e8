"""Dependencies run one way, as docs/architecture.md has them."""

import re
from graphlib import TopologicalSorter

import pytest

from harness import ROOT

SHARED = {"model", "pcep", "config", "api"}
MAY_USE = {
    "dataplane/net": set(),
    "dataplane/tables": {"net", "DPDK"},
    "dataplane/host": {"net", "tables", "DPDK"},
    "dataplane/stages": {"net", "tables", "host", "DPDK"},
    "dataplane/runtime": {"net", "tables", "host", "stages", "DPDK"},
    "control/model": set(),
    "control/pcep": {"model"},
    "control/config": {"model"},
    "control/api": {"model"},
    "control/daemon": {"config", "api"},
    "control/drawing": {"model"},
    "control/router": SHARED | {"daemon", "net", "tables", "host", "runtime"},
    "control/pce": SHARED | {"daemon", "drawing"},
    "control/cli": SHARED | {"drawing"},
}


def test_every_folder_has_its_rule():
    assert set(MAY_USE) == {f"{top}/{folder.name}" for top in ("control", "dataplane")
                            for folder in (ROOT / top).iterdir() if folder.is_dir()}


@pytest.mark.parametrize("folder", MAY_USE)
def test_the_subfolders_form_no_cycle(folder):
    uses = {part.name: {used for file in part.rglob("*.[ch]pp") for used in re.findall(
        rf'#include "{folder}/(\w+)/', file.read_text())} - {part.name}
        for part in (ROOT / folder).iterdir() if part.is_dir()}
    assert set(TopologicalSorter(uses).static_order()) == set(uses)


@pytest.mark.parametrize("folder", MAY_USE)
def test_a_folder_includes_only_what_it_may(folder):
    allowed = MAY_USE[folder] | {folder.split("/")[1]}
    assert [(file.name, used or "DPDK") for file in (ROOT / folder).rglob("*.[ch]pp")
            for used in re.findall(r'#include (?:"\w+/(\w+)/|<rte_)', file.read_text())
            if (used or "DPDK") not in allowed] == []
