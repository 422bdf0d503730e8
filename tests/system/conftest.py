"""Fixtures for the tests that start real processes."""

import pytest

pytest.register_assert_rewrite("harness")

from harness import Lab  # noqa: E402  (after its assertions are registered)


@pytest.fixture
def lab(tmp_path):
    """Starts daemons. After the test each must stop cleanly, with counters that add up."""
    with Lab(tmp_path) as running:
        yield running


@pytest.fixture
def router(lab):
    """A router to which the test adds ports and tables before it starts it."""
    return lab.router()
