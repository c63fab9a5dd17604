"""The estimate that searches run on, against the full models."""

import numpy as np
import pytest
from clusters import SIDE_M, random_cluster
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.turbopark import Nygaard_2022
from support import random_layout

from windcolony.energy.catalog import named_model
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
        (other_layout(cluster, 2), 0.08),
        (other_layout(cluster, 3), 0.08),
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
