import numpy as np
import pytest
from py_wake import HorizontalGrid
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site, wt_x, wt_y
from py_wake.examples.data.ParqueFicticio import ParqueFicticioSite
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.site import UniformWeibullSite
from scipy.stats import weibull_min
from support import paper_site, wind_table
from topfarm import TopFarmProblem
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent

from windcolony import IEA15MW, InputError, ParkModel, SectorWeibullSite
from windcolony.plugins.recognize import energy_model

X, Y = np.array([0.0, 150]), np.array([0.0, -1200])


def test_aep_and_topfarms_component():
    model = ParkModel(paper_site(), IEA15MW())
    assert model(X, Y).aep().sum() == pytest.approx(103.1636, rel=1e-5)
    problem = TopFarmProblem({"x": X, "y": Y}, PyWakeAEPCostModelComponent(model, 2))
    assert problem.evaluate()[0] == pytest.approx(-103.1636, rel=1e-5)
    slopes = problem.evaluate_gradients()["final_cost"]
    np.testing.assert_allclose(
        -np.c_[slopes["x"][0], slopes["y"][0]], energy_model(model).gradient(np.c_[X, Y]), atol=1e-8
    )


def test_a_flow_map_shows_jensens_deficit():
    flow = ParkModel(paper_site(), IEA15MW())([0], [0], wd=0, ws=8).flow_map(HorizontalGrid([0, 500], [-1200, 1200]))
    behind = 8 * (1 - (1 - np.sqrt(1 - 0.804571567)) / (1 + 0.036961 * 10) ** 2)
    np.testing.assert_allclose(flow.WS_eff.squeeze().transpose("y", "x"), [[behind, 8], [8, 8]], rtol=1e-5)


def test_the_site_follows_the_weibull_distribution_with_its_location():
    table, wind = wind_table()[-1], paper_site("sector-bins").local_wind(wd=np.arange(16) * 22.5, ws=[9, 10])
    speeds = weibull_min(table["shape"], table["location"], table["scale"])
    assert wind.P_ilk[0, -1, 0] == pytest.approx(15.15 / 99.99 * (speeds.cdf(9.5) - speeds.cdf(8.5)))
    own_means = SectorWeibullSite([1], table["scale"], table["shape"], table["location"], resolution="sector-mean")
    assert own_means.local_wind().WS_ilk.item() == pytest.approx(speeds.expect(lambda v: v, lb=0))


def test_the_site_serves_other_models_as_pywakes_own_does():
    frequency, scale, shape, cases = (
        [0.2, 0.3, 0.4, 0.1],
        [8, 9, 10, 11],
        [2, 2.2, 2.4, 2],
        {"wd": np.arange(0.5, 360), "ws": np.arange(3, 26)},
    )
    sites = SectorWeibullSite(frequency, scale, shape), UniformWeibullSite(frequency, scale, shape, ti=0.1)
    ours, theirs = (Niayifar_PorteAgel_2016(site, IEA15MW())(X, Y, **cases).aep().sum().item() for site in sites)
    assert ours == pytest.approx(theirs, rel=1e-9)


def test_the_model_takes_other_sites_and_turbines():
    model, xy = ParkModel(Hornsrev1Site(), V80()), np.c_[wt_x, wt_y].astype(float)  # Large enough to be chunked.
    compiled = energy_model(model)
    assert compiled.exact
    assert compiled.aep(xy) == pytest.approx(model(*xy.T).aep().sum().item(), rel=1e-9)
    hills = ParkModel(ParqueFicticioSite(), V80())
    wrapped, xy = energy_model(hills, wd=[0, 90, 180, 270]), hills.site.initial_position
    assert not wrapped.exact
    assert wrapped.aep(xy) == pytest.approx(hills.aep(*xy.T, wd=[0, 90, 180, 270]))


def test_a_model_with_changed_parts_is_not_taken_for_the_compiled_one():
    model = ParkModel(paper_site(), IEA15MW())
    model.wake_deficitModel.ct2a = lambda ct: ct / 4
    assert not energy_model(model).exact


def test_bad_parameters():
    with pytest.raises(InputError, match="one for each of 2 sectors"):
        SectorWeibullSite([1, 1], [8, 9, 10], 2)
