"""The ellipse and the limit on turbulence hold in every placement, through a search, and from an infeasible start."""

from dataclasses import replace
from functools import cache

import frandsen
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import small_study

from windcolony import InputError
from windcolony.energy.catalog import named_model
from windcolony.energy.plant import Plant
from windcolony.energy.turbulence import EffectiveTurbulence
from windcolony.geometry.area import Area
from windcolony.objectives.cable import CableCostPerEnergy
from windcolony.placement.limits import Ellipse
from windcolony.placement.modes import DriverPlacement
from windcolony.placement.rules import Rules
from windcolony.placement.space import layouts_alone
from windcolony.plugins.drivers import CACODriver
from windcolony.refine.gradients.supplied import none_supplied
from windcolony.refine.plan import fast_stages, general_stages
from windcolony.search.engine import Search
from windcolony.search.population import Start
from windcolony.search.state import Effort
from windcolony.search.workers import Workers

N, D, AMBIENT = 8, 240.0, 0.06
SITE = shapely.Polygon([(0, 0), (5200, 0), (5600, 3600), (2400, 4800), (0, 4000)])
FIXED = np.array([[-500.0, 1500], [3000, -600], [40_000, 0]])
CANDIDATES = np.mgrid[:20, :17].reshape(2, -1).T * 300.0
MODES = "continuous", "candidates", "array", "aligned"


@cache
def plant():
    own = small_study(wake={"resolution": "fine"}).energy.plant
    return Plant(own.turbine, own.rose.only_speeds(np.arange(9, 40, 5)), FIXED)


@cache
def turbulence_limit(reference):
    return EffectiveTurbulence(plant(), AMBIENT).limit(reference, N)


def placed(mode, start=None, **limits):
    rules = Rules(Area(SITE), N, 2 * D, FIXED, **limits)
    settings = DriverPlacement.model_construct(mode=mode)
    return settings.build(rules, start, CANDIDATES if mode == "candidates" else None, D)


def searched(placement, seed, fast):
    """Short cables draw the turbines together, so the limits bind."""
    goal, space, first = (
        CableCostPerEnergy(named_model("park", plant(), AMBIENT, {})),
        layouts_alone(placement),
        placement.first(),
    )
    seen = []

    def score(designs):
        seen.extend(designs.reshape(len(designs), -1, 2))
        return goal.scores(designs)

    tasks, optimizer = {"score": score}, CACODriver().optimizer(space, 12, 6)
    stages = (
        fast_stages(space, goal, optimizer, 4, True, tasks)
        if fast
        else general_stages(space, optimizer, 3, True, none_supplied(space))
    )
    search = Search(
        [Start(first.designs[0], first.vectors[0]), *stages], tasks, Effort(np.inf, np.inf), seed, Workers()
    )
    search.advance()
    return [seen[0], *seen[1::12], search.best.design.reshape(-1, 2)]


def needed(layout):
    rose, points = plant().rose, np.r_[layout, FIXED]
    return frandsen.on_rose(
        points, N, [plant().turbine] * len(points), rose, rose.speeds_lk[0], lambda v: AMBIENT
    ).max()


def least_separation(layout, bearing_deg, along_m, across_m):
    offsets = (layout[:, None] - np.r_[layout, FIXED]) @ [1j, 1] * np.exp(-1j * np.radians(bearing_deg))
    separations = np.hypot(offsets.real / along_m, offsets.imag / across_m)
    return separations[~np.eye(*separations.shape, dtype=bool)].min()


@pytest.mark.parametrize("mode", MODES)
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6), bearing=st.floats(0, 360), elongation=st.floats(1.5, 3.5), fast=st.booleans())
def test_every_layout_keeps_both_limits(mode, seed, bearing, elongation, fast):
    placement = placed(mode, ellipse=Ellipse(bearing, elongation), turbulence=turbulence_limit(0.13))
    for layout in searched(placement, seed, fast):
        assert shapely.dwithin(SITE, shapely.points(layout), 1e-3).all()
        assert least_separation(layout, bearing, 2 * D * elongation, 2 * D) > 1 - 1e-5
        assert needed(layout) < 0.13 * 1.002


def test_a_search_comes_close_to_each_limit():
    *_, best = searched(placed("continuous", turbulence=turbulence_limit(0.13)), 1, fast=True)
    assert 0.127 < needed(best) < 0.1302
    *_, best = searched(placed("continuous", ellipse=Ellipse(30, 3)), 1, fast=True)
    assert 1 - 1e-5 < least_separation(best, 30, 6 * D, 2 * D) < 1.01


@pytest.mark.parametrize("mode", MODES[:2])
def test_a_start_that_breaks_them_is_repaired_and_one_that_keeps_them_stays(mode):
    wall = np.c_[np.arange(N) * 600.0, np.full(N, 900)]
    placement = placed(mode, wall, ellipse=Ellipse(90, 2), turbulence=turbulence_limit(0.12))
    assert needed(wall) > 0.16 and placement.rules.violation_m(wall) > 100
    for layout in (placement.adopt(wall), placement.first().designs.reshape(-1, 2)):
        assert needed(layout) < 0.12 * 1.002 and least_separation(layout, 90, 4 * D, 2 * D) > 1 - 1e-5
        np.testing.assert_array_equal(placement.adopt(layout), layout)


def test_limits_that_no_layout_keeps_are_refused_with_what_would_do():
    with pytest.raises(InputError, match=r"no layout of 8 turbines within .* 0\.08; the nearest needs 0\.\d"):
        small = replace(placed("continuous").rules, area=Area(shapely.box(0, 0, 2500, 2500)))
        DriverPlacement().build(replace(small, turbulence=turbulence_limit(0.08)), None, None, D).first()
    narrow = replace(placed("continuous").rules, area=Area(shapely.box(0, 0, 5000, 100)), ellipse=Ellipse(90, 3))
    with pytest.raises(InputError, match="elliptical spacing"):
        DriverPlacement().build(narrow, None, None, D).first()
