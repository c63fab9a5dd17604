"""The estimate that searches run on, against the full models."""

import numpy as np
import pytest
from clusters import SIDE_M, random_cluster
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.turbopark import Nygaard_2022
from support import random_layout, small_study

from windcolony.energy.catalog import named_model
from windcolony.energy.mean import MeanModel
from windcolony.objectives.energy import AnnualEnergy
from windcolony.objectives.kernels import price_places, settle


@pytest.fixture(scope="module", params=[("turbopark", Nygaard_2022), ("niayifar", Niayifar_PorteAgel_2016)])
def mixed(request):
    name, make = request.param
    cluster = random_cluster(make, 1, n=24, fixed=6, directions=72)
    return cluster, named_model(name, cluster.plant(), 0.1, {})


def other_layout(cluster, seed):
    rng = np.random.default_rng(seed)
    points = random_layout(rng, 3 * cluster.n, SIDE_M, 500)
    apart = np.linalg.norm(points[:, None] - cluster.points[cluster.n :], axis=2).min(axis=1) > 500
    return points[apart][: cluster.n]


def test_the_loss_is_true_at_the_anchor_and_close_on_other_layouts(mixed):
    cluster, energy = mixed
    estimate = energy.compiled(cluster.layout)
    for layout, tolerance in (
        (cluster.layout, 0.02),
        (other_layout(cluster, 2), 0.05),
        (other_layout(cluster, 3), 0.05),
    ):
        free_gwh = energy.plant.free_aep_by_turbine(layout).sum()
        loss_gwh = free_gwh - cluster.aep_by_turbine(layout).sum()
        assert free_gwh - estimate.aep(layout) == pytest.approx(loss_gwh, rel=tolerance)


def test_single_moves_of_mixed_turbines_in_varying_wind_equal_a_fresh_sum_and_follow_the_model(mixed):
    cluster, energy = mixed
    fast, layout = AnnualEnergy(energy).fast(cluster.layout), cluster.layout.copy()
    running, costs = fast.running(cluster.n), np.zeros(1)
    before = settle(running, layout, np.zeros(cluster.n, np.int64))
    promised, real = [], []
    for i, place in enumerate(other_layout(cluster, 4)):
        if np.linalg.norm(layout - place, axis=1).min() > 400:
            moved = np.where(np.arange(cluster.n)[:, None] == i, place, layout)
            price_places(running, i, place[None], costs)
            assert costs[0] == pytest.approx(fast.score(moved[None])[0], rel=1e-9)
            promised.append(before - costs[0])
            real.append(energy.aep(moved) - energy.aep(layout))
    assert np.std(np.subtract(promised, real)) < 0.12 * np.std(real)


def test_a_close_row_costs_what_its_chain_of_thrust_does():
    """Above rated power a close row drags itself down, which no sum of pairs shows."""
    energy = small_study(wake="turbopark").energy
    rng = np.random.default_rng(0)
    row = np.c_[np.arange(10) * 960.0, np.zeros(10)]
    anchor = np.r_[row[:6] + np.array([0, 6000]), random_layout(rng, 4, 4000, 1200)]
    loss_gwh = 10 * energy.plant.free_aep_gwh - energy.aep(row)
    estimate = energy.estimate(anchor)
    assert estimate.on_kernels().aep(row) - energy.aep(row) == pytest.approx(0, abs=0.04 * loss_gwh)
    assert estimate.chains.sum() < 0


def test_the_mean_of_models_on_the_kernels_is_the_mean_of_their_estimates(mixed):
    cluster, energy = mixed
    models = [energy, named_model("noj", energy.plant, 0.1, {})]
    other = other_layout(cluster, 2)
    apart = [model.compiled(cluster.layout).aep_by_turbine(other) for model in models]
    together = MeanModel(models).compiled(cluster.layout).aep_by_turbine(other)
    np.testing.assert_allclose(together, np.mean(apart, axis=0), rtol=1e-9)
