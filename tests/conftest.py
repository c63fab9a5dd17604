import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from quick_floris import spare_floris_the_sources

os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("OPENMDAO_REPORTS", "0")
settings.register_profile(
    "quick", max_examples=25, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    """OpenMDAO and the commands write into the working folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def quick_floris(monkeypatch):
    if "floris" in sys.modules:
        spare_floris_the_sources(monkeypatch)
