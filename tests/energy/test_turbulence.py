"""Effective turbulence, against cases worked by hand, a calculation ray by ray, and PyWake."""

from dataclasses import replace

import frandsen
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from py_wake.literature.noj import Jensen_1983
from py_wake.site import UniformSite
from py_wake.turbulence_models import STF2017TurbulenceModel
from support import random_layout, small_study

from windcolony import InputError
from windcolony.energy.plant import Fleet, Plant
from windcolony.energy.pywake import pywake_turbines
from windcolony.energy.turbulence import CHARACTERISTIC, EffectiveTurbulence, class_for, reference_intensity
from windcolony.turbine import Turbine, iea_15mw
from windcolony.wind.climate import Rose

SPEEDS = np.array([3.0, 10, 25])
PLAIN = Turbine("", 100.0, 100.0, SPEEDS, np.array([0, 5e6, 5e6]), SPEEDS, np.full(3, 0.64))
EVEN = Rose(np.arange(360.0), np.full((360, 1), 10.0), np.full((360, 1), 1 / 360))


def test_cases_worked_by_hand():
    """Ambient 0.08 x 1.256 = 0.10048. At 5D a wake adds 1 / (1.5 + 0.8 x 5 / 0.8) = 0.153846, which makes 0.183752,
    over 11.310 + 10 degrees, or 5.9194 % of the time. The class needs 10 / 13.1 of the effective intensity."""
    model = EffectiveTurbulence(Plant(PLAIN, EVEN), 0.08)
    assert model.ambient == pytest.approx(0.10048 * 10 / 13.1, rel=1e-9)
    one, two = ((share * 0.183752**10 + (1 - share) * 0.10048**10) ** 0.1 for share in (0.059194, 2 * 0.059194))
    row = np.c_[[0.0, 500, 999], np.zeros(3)]
    assert model.at_speed(row[:2], 10) == pytest.approx([one, one], rel=1e-5)
    assert model.at_speed(row, 10)[0] == pytest.approx(one, rel=1e-5)  # The third is hidden.
    assert model.by_turbine(np.c_[[0.0, 500, 1000], np.zeros(3)])[1] == pytest.approx(two * 10 / 13.1, rel=1e-5)
    assert model.at_speed(np.array([[0, 0], [0, 1001.0]]), 10) == pytest.approx([0.10048, 0.10048])


def test_a_wake_counts_as_often_as_the_wind_blows_from_its_turbine():
    westerly = replace(EVEN, probability_lk=(np.abs(EVEN.directions_l - 270) < 5)[:, None] / 9)
    model = EffectiveTurbulence(Plant(PLAIN, westerly), 0.08)
    assert model.at_speed(np.array([[0, 0], [500.0, 0]]), 10) == pytest.approx([0.10048, 0.183752], rel=1e-5)


@settings(max_examples=5)
@given(st.integers(0, 10**6))
def test_mixed_turbines_equal_a_calculation_ray_by_ray(seed):
    rng, rose = np.random.default_rng(seed), small_study(wake={"resolution": "fine"}).energy.plant.rose
    rose = rose.only_speeds(np.arange(9, 40, 6))
    by_direction = rng.uniform(0.05, 0.09, 360)
    rose = replace(rose, turbulence_lk=by_direction[:, None] * (0.7 + 3 / rose.speeds_lk))
    turbines = [(iea_15mw(), PLAIN)[t] for t in rng.integers(2, size=9)]
    points = random_layout(rng, 9, 2500, 400)
    model = EffectiveTurbulence(Plant(turbines[0], rose, points[7:], Fleet.of(turbines[:7], turbines[7:])), 0.1)
    by_ray = by_direction[np.round(frandsen.RAYS_DEG).astype(int) % 360]
    theirs = frandsen.on_rose(points, 7, turbines, rose, rose.speeds_lk[0], lambda v: by_ray * (0.7 + 3 / v))
    np.testing.assert_allclose(model.by_turbine(points[:7]), theirs, rtol=3e-3)


def test_pywakes_stf2017_is_near():
    """Its wake is a bell and ours a top hat, and it adds the wakes of several turbines."""
    layout = np.mgrid[:3, :3].reshape(2, -1).T * [500.0, 700]
    site = UniformSite(ti=0.08 * CHARACTERISTIC)
    pywake = Jensen_1983(site, pywake_turbines([PLAIN]), turbulenceModel=STF2017TurbulenceModel())
    by_direction = pywake(*layout.T, wd=np.arange(360), ws=[10]).TI_eff.values[..., 0]
    ratios = EffectiveTurbulence(Plant(PLAIN, EVEN), 0.08).at_speed(layout, 10) / (by_direction**10).mean(axis=1) ** 0.1
    assert ratios.min() > 0.9 and ratios.max() < 1.15, ratios


def test_slopes_equal_differences():
    model, layout = EffectiveTurbulence(Plant(PLAIN, EVEN), 0.08), random_layout(np.random.default_rng(1), 5, 900, 250)
    step = np.random.default_rng(2).normal(size=(5, 2)) * 0.01
    change = (model.by_turbine(layout + step) - model.by_turbine(layout - step)) / 2
    np.testing.assert_allclose(np.einsum("ijc,jc->i", model.slopes(layout), step), change, rtol=0.01, atol=1e-9)


def test_classes():
    assert [reference_intensity(each) for each in ("a+", "C", 0.13)] == [0.18, 0.12, 0.13]
    assert [class_for(each) for each in (0.1, 0.12, 0.121, 0.17, 0.19)] == ["C", "C", "B", "A+", None]
    for bad in ("D", 14, True):
        with pytest.raises(InputError, match="expected a class"):
            reference_intensity(bad)
    with pytest.raises(InputError, match=r"ambient turbulence alone needs .* 0\.134.*class B"):
        EffectiveTurbulence(Plant(PLAIN, EVEN), 0.14).limit(0.12, 3)
