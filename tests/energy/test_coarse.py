"""Searching on fewer directions, against the same kernels on all of them."""

import numpy as np
import pytest
from clusters import random_cluster
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from support import small_study

from windcolony import load_study
from windcolony.energy.catalog import named_model
from windcolony.energy.coarse import on_fewer_directions, ripple
from windcolony.energy.deficits import GaussianDeficit, ParkDeficit
from windcolony.energy.mean import MeanModel
from windcolony.objectives.energy import AnnualEnergy
from windcolony.objectives.kernels import price_places, settle


@pytest.mark.parametrize("expansion", [0.005, 0.01])
def test_the_ripple_is_that_of_a_pair_turned_by_hand(expansion):
    """At 45 diameters, where such a bell is narrowest."""
    turns_deg, directions_deg = np.linspace(0, 3, 31)[:, None], np.arange(-30, 31, 3)
    angles = np.radians(directions_deg + turns_deg)
    widths = 1 / np.sqrt(8) + expansion * 45 * np.cos(angles)
    sums = ((1 - np.sqrt(1 - 1 / 9 / widths**2)) * np.exp(-0.5 * (45 * np.sin(angles) / widths) ** 2)).sum(axis=1)
    by_hand = np.ptp(sums) / 2 / sums.mean()
    assert ripple(GaussianDeficit(100, expansion).shape(), 2, 100, 3) == pytest.approx(by_hand, rel=0.03)


@pytest.mark.parametrize(
    ("wake", "resolution", "points"),
    [
        ("iea37-gaussian", "fine", 120),
        ({"model": "iea37-gaussian", "options": {"k": 0.017}}, "fine", 180),
        ({"model": "iea37-gaussian", "options": {"k": 0.002}}, "fine", 360),
        ("iea37-gaussian", "sector-mean", 16),
        ("park", "fine", 360),
        ("turbopark", "fine", 360),
    ],
)
def test_only_wide_and_smooth_wakes_get_fewer_directions(wake, resolution, points):
    study = small_study(wake=({"model": wake} if isinstance(wake, str) else wake) | {"resolution": resolution})
    assert study.goal.fast(study.start).coarse().wakes.points == points


def test_no_top_hat_passes_for_smooth():
    assert (
        min(ripple(ParkDeficit(50, k).shape(), 2, 100, step) for k in np.linspace(0.02, 0.1, 33) for step in (2, 3))
        > 0.015
    )


def errors_of_moves(fast, layout):
    """Of the coarse prices of steps, as a share of their spread."""
    rng, prices = np.random.default_rng(0), []
    places = layout[:, None] + rng.normal(0, 120, (len(layout), 4, 2))
    for each in fast.rough(), fast.coarse():
        running, costs = each.running(len(layout)), np.zeros((len(layout), 4))
        before = settle(running, layout, np.zeros(len(layout), np.int64))
        for i in range(len(layout)):
            price_places(running, i, places[i], costs[i])
        prices.append((before, costs - before))
    (whole, rises), (coarse, coarse_rises) = prices
    assert coarse == pytest.approx(whole, rel=3e-4)
    return np.std(coarse_rises - rises) / np.std(rises)


def test_moves_cost_the_same_on_case_study_4():
    study = load_study("iea37-cs4")
    assert 0 < errors_of_moves(study.goal.fast(study.start), study.start) < 0.05


def test_moves_cost_the_same_for_mixed_turbines_in_varying_wind_under_two_models():
    cluster = random_cluster(Niayifar_PorteAgel_2016, 1, n=12, fixed=3, directions=360)
    models = [named_model(name, cluster.plant(), 0.1, {}) for name in ("niayifar", "gaussian")]
    fast = AnnualEnergy(MeanModel(models)).fast(cluster.layout)
    assert 0 < errors_of_moves(fast, cluster.layout) < 0.05


def test_a_rose_with_gaps_keeps_its_directions():
    study = load_study("iea37-cs4")
    wakes = study.goal.fast(study.start).wakes
    gapped = wakes._replace(response=wakes.response._replace(weight_l=wakes.response.weight_l * (np.arange(360) != 7)))
    assert on_fewer_directions(wakes, 3).points == 120 and on_fewer_directions(gapped, 3) is gapped
