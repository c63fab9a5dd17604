"""The compiled models with local thrust, against PyWake."""

from functools import partial

import numpy as np
import pytest
from clusters import random_cluster
from hypothesis import given, settings
from hypothesis import strategies as st
from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit, TurboGaussianDeficit
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.ground_models.ground_models import Mirror
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014, Niayifar_PorteAgel_2016
from py_wake.literature.noj import Jensen_1983
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.rotor_avg_models import CGIRotorAvg, GaussianOverlapAvgModel, RotorCenter
from py_wake.superposition_models import LinearSum, MaxSum
from py_wake.wind_farm_models import PropagateDownwind
from scipy.stats import ncx2

from windcolony import ParkModel
from windcolony.compiled import kernel
from windcolony.energy.catalog import named_model
from windcolony.energy.downwind.model import DownwindModel
from windcolony.energy.downwind.overlap import gaussian_overlap_table
from windcolony.energy.pywake_parts import parts_of
from windcolony.energy.series import logarithm

NAMED = {
    "noj": Jensen_1983,
    "gaussian": partial(Bastankhah_PorteAgel_2014, k=0.0324555),
    "niayifar": Niayifar_PorteAgel_2016,
    "turbopark": Nygaard_2022,
    "park": ParkModel,
}


@pytest.mark.parametrize("name", NAMED)
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), n=st.integers(1, 14), fixed=st.integers(0, 4))
def test_each_model_equals_pywake_on_mixed_farms_in_varying_wind(name, seed, n, fixed):
    cluster = random_cluster(NAMED[name], seed, n, fixed)
    energy = named_model(name, cluster.plant(), 0.1, {})
    assert isinstance(energy, DownwindModel)
    theirs = cluster.aep_by_turbine()
    np.testing.assert_allclose(energy.aep_by_turbine(cluster.layout), theirs, rtol=1e-5)
    power_ic, hours_c = energy.flow_cases(cluster.layout)
    np.testing.assert_allclose(power_ic @ hours_c * 1e-9, theirs, rtol=1e-5)


def composed(deficit, superposition=None):
    return lambda site, turbines: PropagateDownwind(site, turbines, deficit(), superposition or LinearSum())


@pytest.mark.parametrize(
    "make",
    [
        *list(NAMED.values())[:4],
        partial(Jensen_1983, k=0.05, rotorAvgModel=RotorCenter()),
        composed(NOJDeficit),
        composed(TurboGaussianDeficit),
        composed(
            lambda: BastankhahGaussianDeficit(k=0.04, rotorAvgModel=GaussianOverlapAvgModel(), groundModel=Mirror())
        ),
        partial(Niayifar_PorteAgel_2016, a=[0.3, 0.01], use_effective_ti=False, rotorAvgModel=None),
    ],
)
def test_the_parts_read_from_a_users_model_give_its_energy(make):
    cluster = random_cluster(make, 5)
    energy = DownwindModel(cluster.plant(), parts_of(cluster.model), 0.1)
    np.testing.assert_allclose(energy.aep_by_turbine(cluster.layout), cluster.aep_by_turbine(), rtol=1e-5)


class OwnDeficit(NOJDeficit):
    pass


@pytest.mark.parametrize(
    "make",
    [
        composed(OwnDeficit),
        composed(NOJDeficit, MaxSum()),
        partial(Niayifar_PorteAgel_2016, rotorAvgModel=CGIRotorAvg(4)),
    ],
)
def test_a_model_with_another_part_is_not_compiled(make):
    assert parts_of(random_cluster(make, 0).model) is None


def test_the_gaussians_mean_over_a_rotor_is_the_noncentral_chi_square():
    table = gaussian_overlap_table(3)
    radii, offsets = np.arange(10, 301, 29)[:, None], np.arange(1, 700, 41)
    exact = 2 / (radii / 100) ** 2 * ncx2.cdf((radii / 100) ** 2, 2, (offsets / 100) ** 2)
    np.testing.assert_allclose(table[radii, offsets], exact, atol=1e-9)


@kernel
def logarithms(values, results):
    for index, value in enumerate(values):
        results[index] = logarithm(value)


def test_the_series_of_the_logarithm():
    values = np.r_[np.geomspace(1e-30, 1e30, 999), np.linspace(0.5, 2, 999)]
    results = np.zeros_like(values)
    logarithms(values, results)
    np.testing.assert_allclose(results, np.log(values), rtol=1e-14, atol=1e-14)
