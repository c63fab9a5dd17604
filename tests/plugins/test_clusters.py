"""Mixed turbines, varying wind and lists of wake models on the fast path, each scored by its own library."""

import logging

import numpy as np
import pytest
from clusters import SIDE_M, WS, mixed_turbines, varying_site
from floris import FlorisModel, WindRose, WindRoseWRG
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
from py_wake.examples.data.ParqueFicticio import ParqueFicticioSite
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014, Niayifar_PorteAgel_2016
from py_wake.literature.noj import Jensen_1983
from py_wake.literature.turbopark import Nygaard_2022
from scripts import LEASE, N, X, Y, farm, ours
from support import random_layout
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent

from windcolony import AEPComponent, CableCostPerAEPComponent, FlorisAEPComponent, InputError
from windcolony.energy.downwind.model import DownwindModel

WD = np.arange(0, 360, 15.0)
SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)], float)
pytestmark = pytest.mark.filterwarnings("ignore:CACODriver.*directions")


def optimized(component, layout, corners, spacing_m, driver=None, **options):
    x, y = layout.T.copy()
    rules = [XYBoundaryConstraint(corners), SpacingConstraint(spacing_m)]
    problem = TopFarmProblem({"x": x, "y": y}, component, driver or ours(max_evals=None, max_iter=6), rules, **options)
    cost, state, _ = problem.optimize()
    assert problem.driver.path == "fast" and problem.driver.result.success
    return -cost, state["x"], state["y"]


@pytest.mark.parametrize("kind", [AEPComponent, PyWakeAEPCostModelComponent])
def test_on_a_gridded_site_with_speed_ups_turbines_go_where_the_wind_is(kind):
    model = Nygaard_2022(varying_site(np.random.default_rng(1)), V80())
    start = random_layout(np.random.default_rng(0), 6, SIDE_M / 2, 400)
    component = kind(model, 6, wd=WD, ws=WS)
    driver = ours(max_evals=None, max_iter=6) if kind is AEPComponent else ours(max_evals=15)
    aep, x, y = optimized(component, start, SQUARE * SIDE_M, 400, driver)
    assert aep == pytest.approx(model.aep(x, y, wd=WD, ws=WS), rel=1e-6) and x.min() > 0.8 * SIDE_M
    assert kind is not AEPComponent or isinstance(component.goal.energy.active, DownwindModel)


def test_a_wasp_grid_gains_on_its_best_free_places():
    site, ws = ParqueFicticioSite(), np.arange(4.0, 25, 2)
    model = Jensen_1983(site, V80())
    corners = SQUARE * 1200 + site.initial_position.min(axis=0) - [400, 0]
    start = corners[0] + random_layout(np.random.default_rng(0), 5, 1200, 200)
    aep, x, y = optimized(AEPComponent(model, 5, WD, ws), start, corners, 160)
    assert aep == pytest.approx(model.aep(x, y, wd=WD, ws=ws), rel=1e-6)
    draws = [corners[0] + random_layout(np.random.default_rng(seed), 5, 1200, 200) for seed in range(8)]
    assert aep > 1.05 * max(model.aep(*layout.T, wd=WD, ws=ws) for layout in draws)


def test_types_and_heights_of_a_users_run_are_in_the_estimate():
    model, types = Jensen_1983(varying_site(np.random.default_rng(1)), mixed_turbines()), np.array([0, 2, 1, 2, 0, 2])
    heights = np.array([150, 70, 119, 90, 150, 70.0])
    layout, other = (random_layout(np.random.default_rng(seed), 6, 2500, 500) for seed in (0, 1))
    inputs = [("type", types), ("z", heights)]
    component = PyWakeAEPCostModelComponent(model, 6, wd=WD, ws=WS, additional_input=inputs)
    rules = [XYBoundaryConstraint(SQUARE * 2500), SpacingConstraint(400)]
    x, y = layout.T.copy()
    problem = TopFarmProblem({"x": x, "y": y}, component, ours(), rules, ext_vars=dict(inputs))
    problem.final_setup()
    wake = problem.driver.start().findings.wake
    assert wake.whole_cost
    theirs = model(*other.T, type=types, h=heights, wd=WD, ws=WS).aep().sum(["wd", "ws"]).values
    np.testing.assert_allclose(wake.compiled.aep_by_turbine(other), theirs, rtol=0.02)


def test_a_model_that_is_changed_in_place_is_followed():
    model = Jensen_1983(Hornsrev1Site(), V80())
    component = AEPComponent(model, N, WD, WS)
    assert component.cost_function(X, Y) == pytest.approx(model.aep(X, Y, wd=WD, ws=WS), rel=1e-9)
    model.wake_deficitModel.a[1] = 0.04
    assert component.cost_function(X, Y) == pytest.approx(model.aep(X, Y, wd=WD, ws=WS), rel=1e-9)
    model = Nygaard_2022(Hornsrev1Site(), V80())
    component = AEPComponent(model, N, WD, WS)
    before = component.cost_function(X, Y)
    model.site.ds["TI"] = 0.04
    assert before > component.cost_function(X, Y) == pytest.approx(model.aep(X, Y, wd=WD, ws=WS), rel=1e-6)


def floris(**settings):
    logging.getLogger("floris").setLevel(logging.ERROR)
    config = FlorisModel.get_defaults()
    config["logging"]["console"]["enable"] = False
    config["wake"]["model_strings"].update(velocity_model="jensen", deflection_model="jimenez")
    switches = "enable_secondary_steering", "enable_yaw_added_recovery", "enable_transverse_velocities"
    config["wake"].update(dict.fromkeys(switches, False))
    model = FlorisModel(config)
    model.set(**settings)
    return model


def floris_aep(model, x, y):
    model.set(layout_x=x, layout_y=y)
    model.run()
    return model.get_farm_AEP() / 1e9


def test_floris_with_two_types_on_a_resource_grid(tmp_path):
    rows = [
        f"{'':10s}{x:10.1f}{y:10.1f}{0:8.1f}{90:5.1f}{9:5.1f}{2:6.2f}{0:15.1f}{12:3d}"
        + f"{83:4d}{80 + x // 200:4d}{200:5d}" * 12
        for y in (0, 4000)
        for x in (0, 4000)
    ]
    (tmp_path / "grid.wrg").write_text("\n".join(["2 2 0.0 0.0 4000.0", *rows]) + "\n")
    start = np.array([[100.0, 100], [900, 1500], [300, 3000]])
    model = floris(
        layout_x=start[:, 0],
        layout_y=start[:, 1],
        turbine_type=["nrel_5MW", "iea_10MW", "nrel_5MW"],
        reference_wind_height=90,
        wind_data=WindRoseWRG(tmp_path / "grid.wrg", wind_speeds=np.arange(4.0, 25, 4)),
    )
    driver = ours(max_evals=None, max_iter=2)
    aep, x, y = optimized(FlorisAEPComponent(model, 3), start, SQUARE * 4000, 400, driver)
    assert aep == pytest.approx(floris_aep(model, x, y), rel=1e-9) and x.min() > 3200


def test_a_list_of_models_gives_their_mean_and_gains_under_each():
    site = Hornsrev1Site()
    models = [
        Jensen_1983(site, V80()),
        Niayifar_PorteAgel_2016(site, V80()),
        Bastankhah_PorteAgel_2014(site, V80(), 0.03),
    ]
    wd = np.arange(0, 360, 5.0)
    aep, x, y = optimized(AEPComponent(models, N, wd, WS), np.c_[X, Y], LEASE, 160)
    each = np.array([[model.aep(*xy, wd=wd, ws=WS) for model in models] for xy in ((X, Y), (x, y))])
    assert aep == pytest.approx(each[1].mean(), rel=1e-6) and (each[1] > each[0]).all()
    problem = farm(CableCostPerAEPComponent(models, N, wd, WS), ours(max_evals=None, max_iter=3))
    assert problem.evaluate()[0] > problem.optimize()[0] and problem.driver.path == "fast"
    with pytest.raises(InputError, match="empty list"):
        AEPComponent([], N)


def test_pywakes_and_floriss_models_mix_on_their_own_directions():
    theirs = floris(wind_data=WindRose(np.arange(0, 360, 20.0), np.array([7.0, 9, 11]), 0.06))
    model = Jensen_1983(varying_site(np.random.default_rng(1)), V80())
    component, layout = AEPComponent([model, theirs], 5, WD, WS), random_layout(np.random.default_rng(2), 5, 1500, 400)
    other = random_layout(np.random.default_rng(3), 5, 1500, 400)
    mean = (model.aep(*other.T, wd=WD, ws=WS) + floris_aep(theirs, *other.T)) / 2
    assert component.cost_function(*other.T) == pytest.approx(mean, rel=1e-9)
    assert component.goal.energy.compiled(layout).aep(other) == pytest.approx(mean, rel=0.01)
