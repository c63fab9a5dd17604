import numpy as np
import pytest
from py_wake.deficit_models.gcl import GCL
from py_wake.literature.noj import Jensen_1983
from py_wake.superposition_models import SquaredSum
from support import paper_site, random_layout, small_study

from windcolony import IEA15MW, InputError

XY = random_layout(np.random.default_rng(0), 9, 5000, 900)


@pytest.mark.parametrize("resolution", ["sector-mean", "sector-bins"])
def test_names_give_pywakes_own_models(resolution):
    site, turbine = paper_site(resolution), IEA15MW()
    for name, model in (("noj", Jensen_1983(site, turbine)), ("larsen", GCL(site, turbine, None, SquaredSum()))):
        study = small_study(wake={"model": name, "resolution": resolution})
        assert study.score([XY])[0] == pytest.approx(model.aep(*XY.T), rel=1e-9)


@pytest.mark.parametrize(
    "name",
    ["noj", "gaussian", "niayifar", "larsen", "turbopark", "floris-jensen", "floris-gauss", "floris:cc",
     "floris:empirical_gauss", "pywake:Zong_PorteAgel_2020", "pywake:TurboNOJDeficit", "pywake:IEA37CaseStudy1"],
)  # fmt: skip
def test_every_model_has_the_same_free_turbine_and_a_close_estimate(name):
    energy = small_study(wake={"model": name, "resolution": "sector-mean"}).energy
    assert energy.aep(XY[:1]) == pytest.approx(54.0353, rel=1e-5)
    losses = [9 * 54.0353 - model.aep(XY) for model in (energy, energy.compiled())]
    assert losses[0] > 5
    assert losses[1] == pytest.approx(losses[0], rel=0.2)


@pytest.mark.parametrize("name", ["floris:cc", "floris:empirical_gauss"])
def test_floris_models_by_their_own_names(name):
    energy = small_study(wake={"model": name, "resolution": "sector-mean"}).energy
    assert energy.aep(XY[:1]) == pytest.approx(54.0353, rel=1e-5)
    assert energy.aep(XY) < 9 * 54.0353 - 5


def test_fixed_turbines_cast_wakes_in_external_models():
    for name in ("noj", "floris-jensen"):
        wake = {"model": name, "resolution": "sector-mean"}
        together = small_study(wake=wake).energy.aep_by_turbine(XY)
        apart = small_study(wake=wake, fixed_turbines=XY[6:].tolist()).energy
        np.testing.assert_allclose(apart.aep_by_turbine(XY[:6]), together[:6])
        assert apart.gradient(XY[:6]).shape == (6, 2)


@pytest.mark.parametrize(
    ("wake", "message"),
    [
        ("pywake:os.system", "unknown PyWake model"),
        ("floris:gaus", "did you mean 'gauss'"),
        ({"model": "noj", "options": {"kk": 1}}, "can't run with the options"),
        ({"model": "park", "options": {"k": "__import__('os')"}}, "must be a number"),
    ],
)
def test_bad_models(wake, message):
    with pytest.raises(InputError, match=message):
        small_study(wake=wake)
