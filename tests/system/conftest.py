"""Fixtures for the tests that start real processes."""

import shutil

import pytest

pytest.register_assert_rewrite("harness")

from harness import Lab, free_port, tshark, wire_log  # noqa: E402  (after the line above)
from harness.hosts import Network  # noqa: E402


@pytest.fixture(scope="session", autouse=True)
def tapped(tmp_path_factory):
    """The folder of all that daemons send over PCEP. After the last test, tshark judges it."""
    folder = tmp_path_factory.mktemp("wire", numbered=False)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in wire_log.tap(folder).items():
            patch.setenv(name, value)
        yield folder
    if shutil.which("tshark"):
        tshark.check(folder, wire_log.read(folder))


@pytest.fixture
def lab(tmp_path):
    """Starts daemons. After the test each must stop cleanly, with counters that add up."""
    with Lab(tmp_path) as running:
        yield running


@pytest.fixture
def router(lab):
    """A router to which the test adds ports and tables before it starts it."""
    return lab.router()


@pytest.fixture(params=["router", "pce"])
def daemon(request, lab):
    """Each kind, before it starts."""
    return lab.router() if request.param == "router" else lab.pce({"listen": {"port": free_port()}})


@pytest.fixture
def network(tmp_path):
    """Linux hosts and routers on veth. Its daemons are checked as those of `lab` are."""
    with Network(tmp_path) as made:
        yield made
