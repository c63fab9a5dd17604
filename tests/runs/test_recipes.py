"""TOPFARM's smart start and SGD, as `compare` runs them."""

import math

import numpy as np
import pytest
from support import CABLES, small_study

from windcolony.energy.model import EnergyModel
from windcolony.energy.squared_sum import CompiledModel
from windcolony.errors import InputError
from windcolony.plugins.catalog import DRIVERS
from windcolony.report.style import PALETTE
from windcolony.runs.catalog import PEERS
from windcolony.runs.compare import check_drivers
from windcolony.runs.peers import Meter, run_peer
from windcolony.runs.recipes import EnergyMap
from windcolony.search.state import Effort

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
recipes = pytest.mark.parametrize("name", ["smart-start", "sgd"])
HUDDLE = [[3000, 3000], [1500, 3100], [4500, 2800], [3200, 1500], [2900, 4500]]
POOR_START = {"n_turbines": 5, "layout": HUDDLE}


def run(name, study, evaluations=math.inf, seconds=math.inf):
    return run_peer(PEERS.load(name)(study, 1), 1, Effort(evaluations, seconds))


def wake(model):
    return {"wake": {"model": model, "resolution": "sector-mean"}}


@recipes
@pytest.mark.parametrize(
    "changes",
    [
        {"wake": {"resolution": "fine"}},
        {"objective": "cable-cost-per-aep"},
        {"objective": "lcoe", "electrical": {"cables": CABLES}},
        wake("gaussian"),
    ],
    ids=["aep", "cable", "lcoe", "pywake"],
)
def test_gains_within_its_evaluations(name, changes):
    meter = run(name, small_study(**{"objective": "aep"} | POOR_START | changes), evaluations=90)
    assert 60 < meter.evaluations <= 90
    assert meter.history[-1].cost < meter.history[0].cost


@recipes
def test_ends_on_time(name):
    meter = run(name, small_study(**POOR_START), seconds=1.0)
    assert meter.history and meter.seconds < 10


@recipes
@pytest.mark.parametrize("evaluations", [1, 2, 4])
def test_a_tiny_budget_keeps_the_start(name, evaluations):
    meter = run(name, small_study(**POOR_START), evaluations)
    assert meter.history and meter.evaluations <= evaluations


@pytest.mark.parametrize(("name", "n_turbines"), [("smart-start", 1), ("smart-start", 49), ("sgd", 49)])
def test_a_lone_turbine_and_a_full_site(name, n_turbines):
    meter = run(name, small_study(n_turbines=n_turbines, min_spacing=1000), evaluations=20)
    assert meter.history and meter.evaluations <= 20


def test_a_gradient_by_differences_is_charged_for_all_its_runs(monkeypatch):
    """As FLORIS's is, which is too slow for this test."""
    monkeypatch.setattr(CompiledModel, "gradient", EnergyModel.gradient)
    monkeypatch.setattr(CompiledModel, "has_gradient", False)
    study = small_study(objective="aep", **POOR_START)
    recipe, runs, aep = PEERS.load("sgd")(study, 1), [], study.energy.aep
    monkeypatch.setattr(study.energy, "aep", lambda layout: runs.append(1) or aep(layout))
    assert run_peer(recipe, 1, Effort(50, math.inf)).evaluations == len(runs) == 42


def test_sgd_refuses_a_lone_turbine():
    with pytest.raises(InputError, match="at least two turbines"):
        check_drivers(small_study(n_turbines=1), ["sgd"])


def test_the_map_is_a_newcomers_energy_and_is_charged_by_its_pairs():
    study = small_study(**POOR_START)
    meter, placed = Meter(study, Effort(100, math.inf)), study.start[:3]
    points = np.random.default_rng(1).uniform(0, 6000, (25, 2))
    mapped = EnergyMap(study.energy.compiled(), meter)(*points.T, *placed.T.tolist())
    assert mapped == pytest.approx([study.energy.aep_by_turbine(np.r_[placed, [point]])[-1] for point in points])
    assert meter.evaluations == math.ceil(25 * 3 / 10)


def test_each_driver_has_a_colour_of_its_own():
    assert len(set(PALETTE)) >= len([*DRIVERS, *PEERS])
