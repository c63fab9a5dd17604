import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import case, paper_site, random_layout

from windcolony import IEA15MW, ParkModel
from windcolony.energy.deficits import ParkDeficit
from windcolony.energy.hits import candidate_table, grid_table
from windcolony.energy.model import EnergyModel
from windcolony.energy.plant import Plant
from windcolony.energy.squared_sum import CompiledModel
from windcolony.objectives.base import on_kernels
from windcolony.objectives.kernels import ENERGY, Terms
from windcolony.turbine import iea_15mw
from windcolony.wind.climate import Rose

SEEDS = st.integers(0, 2**32)
EXPANSION = 0.5 / np.log(150 / 0.0002)


@pytest.mark.parametrize("resolution", ["sector-mean", "sector-bins", "fine"])
@pytest.mark.parametrize("corner", [(0, 0), (620_000, 6_270_000)])
def test_kernels_equal_park_model_in_pywake(resolution, corner):
    study = case("southwest-sea-a")
    ours, theirs = study.energy_model(study.spec.wake, resolution), ParkModel(paper_site(resolution), IEA15MW())
    for seed in range(1 if resolution == "fine" else 4):
        xy = random_layout(np.random.default_rng(seed), 25, spacing=100) + corner
        expected = theirs(*xy.T).aep().sum(["wd", "ws"]).values
        np.testing.assert_allclose(ours.aep_by_turbine(xy), expected, rtol=1e-9)
        power, hours = ours.flow_cases(xy)
        np.testing.assert_allclose(power @ hours * 1e-9, expected, rtol=1e-9)


@given(SEEDS, st.integers(1, 41), st.floats(0, 360), st.integers(1, 12), st.integers(0, 3))
def test_any_rose_and_fixed_turbines_equal_pywake(seed, sectors, first, n, fixed):
    rng = np.random.default_rng(seed)
    directions, speeds = first + np.arange(sectors) * 360 / sectors, np.array([2.999999831, 7.3, 12.0, 24.99999882])
    probability, xy = rng.random((sectors, 4)), random_layout(rng, n + fixed, 3000, 50)
    rose = Rose(directions, np.tile(speeds, (sectors, 1)), probability)
    ours = CompiledModel(Plant(iea_15mw(), rose, xy[n:]), ParkDeficit(120, EXPANSION))
    power = ParkModel(paper_site("fine"), IEA15MW())(*xy.T, wd=directions % 360, ws=speeds).Power.values
    np.testing.assert_allclose(ours.aep_by_turbine(xy[:n]), (power[:n] * probability).sum((1, 2)) * 8760e-9, rtol=1e-9)


@pytest.mark.parametrize("name", ["southwest-sea-a", "iea37-cs4"])
def test_pair_tables_equal_computed_hits(name):
    rng = np.random.default_rng(1)
    indices, vectors = np.mgrid[-3:4, 2:8].reshape(2, -1).T, np.array([[700.0, 130], [-210, 640]])
    points, nodes = indices @ vectors, np.argsort(rng.random((6, len(indices))))[:, :17]
    fast = on_kernels(case(name).energy, Terms(ENERGY), points)
    for table in (candidate_table(fast.wakes, points), grid_table(fast.wakes, vectors, indices)):
        assert len(table.starts)
        np.testing.assert_allclose(fast.score(points[nodes], nodes, table), fast.score(points[nodes]), rtol=1e-12)


@pytest.mark.parametrize("name", ["southwest-sea-a", "iea37-cs1-16", "iea37-cs4"])
def test_gradients_equal_differences(name):
    model, xy = case(name).energy, random_layout(np.random.default_rng(2), 12, 5000, 800)
    model = CompiledModel(Plant(model.plant.turbine, model.plant.rose, xy[9:]), model.deficit)
    gradient = model.gradient(xy[:9])
    np.testing.assert_allclose(gradient, EnergyModel.gradient(model, xy[:9]), atol=2e-3 * np.abs(gradient).max())


def test_turbines_in_one_place_give_a_finite_figure():
    assert np.isfinite(case("southwest-sea-a").score(np.zeros((1, 5, 2)))).all()
