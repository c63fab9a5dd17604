import sys

import pytest
from quick_floris import spare_floris_the_sources


def pytest_configure(config):
    config.addinivalue_line("markers", "own_search: a long test of our own search, left out on the oldest versions")


@pytest.fixture(autouse=True)
def quick_floris(monkeypatch):
    if "floris" in sys.modules:
        spare_floris_the_sources(monkeypatch)
