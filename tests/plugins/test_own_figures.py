"""Each component gives its library's own figure, or refuses. `AEPComponent` stands in for TOPFARM's."""

from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
import xarray as xr
from floris import FlorisModel, WindRose, WindRoseWRG
from hypothesis import example, given, settings
from hypothesis import strategies as st
from py_wake import deficit_models, superposition_models
from py_wake.deficit_models.gaussian import IEA37SimpleBastankhahGaussianDeficit
from py_wake.examples.data import wtg_path
from py_wake.examples.data.dtu10mw import DTU10MW
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
from py_wake.examples.data.iea37 import IEA37_WindTurbines
from py_wake.literature.noj import Jensen_1983
from py_wake.site import UniformWeibullSite, XRSite
from py_wake.site.shear import PowerShear
from py_wake.turbulence_models import STF2017TurbulenceModel
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbines
from py_wake.wind_turbines.generic_wind_turbines import GenericWindTurbine
from scripts import CASES, MODEL, N, X, Y, aep, farm, ours, topfarms
from support import random_layout
from topfarm import TopFarmGroup
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver, EasySimpleGADriver

from windcolony import IEA15MW, AEPComponent, CableCostPerAEPComponent, FlorisAEPComponent, InputError, ParkModel

UTM = np.array([5e5, 6e6])
SECTORS = [1 / 12] * 12, np.linspace(8, 11, 12), [2] * 12, 0.08


def figure(component, layout, **more):
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("component", component, promotes=["*"])
    problem.setup()
    for name, values in {"x": layout[:, 0], "y": layout[:, 1], **more}.items():
        problem[name] = values
    problem.run_model()
    return problem[component.output_key].item()


class Coastal(UniformWeibullSite):
    def _local_wind(self, localWind, ws_bins=None):
        wind = super()._local_wind(localWind, ws_bins)
        wind["WS_ilk"] = wind.WS_ilk * np.interp(np.ravel(wind.x), [5e5, 5.02e5], [0.95, 1.05])[:, None, None]
        return wind


def gridded():
    speedup = ("x", "y"), [[0.9, 1.0], [1.05, 1.1]]
    return XRSite(xr.Dataset({"P": 1 / 360, "TI": 0.1, "Speedup": speedup}, {"x": [5e5, 5.1e5], "y": [6e6, 6.01e6]}))


SITES = [
    Hornsrev1Site,
    lambda: UniformWeibullSite(*SECTORS, shear=PowerShear(40, 0.2)),
    lambda: Coastal(*SECTORS),
    gridded,
]
TURBINES = [
    V80,
    IEA15MW,
    IEA37_WindTurbines,
    lambda: GenericWindTurbine("generic", 150, 100, 6000),
    lambda: WindTurbines.from_WindTurbine_lst([DTU10MW(), V80()]),
    lambda: WindTurbines.from_WAsP_wtg(wtg_path + "Vestas V112-3.0 MW.wtg"),
]
DEFICITS = ["park"] * 4 + [IEA37SimpleBastankhahGaussianDeficit] * 3
DEFICITS += [getattr(deficit_models, f"{name}Deficit") for name in ("NOJ", "TurboNOJ", "BastankhahGaussian", "GCL")]
DEFICITS += [getattr(deficit_models, f"{name}GaussianDeficit") for name in ("Niayifar", "Zong", "Turbo")]
SUMS = [getattr(superposition_models, f"{name}Sum") for name in ("Squared", "Squared", "Linear", "Max")]
DIRECTIONS = [[240.0], np.arange(0, 360, 30.0), np.arange(5, 360, 10.0), [0.0, 7.0, 14.0, 21.0]]


@settings(max_examples=80)
@example(SITES[1], IEA37_WindTurbines, deficit_models.NOJDeficit, SUMS[0], [240.0], [25.0], 0)  # Thrust past cut-out.
@given(
    *map(st.sampled_from, (SITES, TURBINES, DEFICITS, SUMS, DIRECTIONS, [[9.0], [3.0, 11.0, 25.0], None])),
    st.integers(0, 99),
)
def test_no_pywake_model_gives_another_figure(site, turbines, deficit, superposition, wd, ws, seed):
    if deficit == "park":
        model = ParkModel(site(), turbines())
        model.superpositionModel = superposition()
    else:
        added = STF2017TurbulenceModel()
        model = PropagateDownwind(site(), turbines(), deficit(), superposition(), turbulenceModel=added)
    component, rng = AEPComponent(model, 5, wd, ws), np.random.default_rng(seed)
    upwind = np.array([np.sin(np.radians(wd[0])), np.cos(np.radians(wd[0]))])
    # The first layout has hardly a wake, so that a check there alone would not do.
    for layout in (random_layout(rng, 5, 6000, 1500), 3000 + np.arange(5)[:, None] * 600 * upwind):
        assert figure(component, UTM + layout) == pytest.approx(model.aep(*(UTM + layout).T, wd=wd, ws=ws), rel=1e-8)


class Net(ParkModel):
    def aep(self, *arguments, **keywords):
        return 0.9 * super().aep(*arguments, **keywords)


def test_a_models_own_aep_counts_and_what_it_cannot_give_is_refused():
    model, layout = Net(Hornsrev1Site(), V80()), np.c_[X, Y]
    assert figure(AEPComponent(model, N, **CASES), layout) == pytest.approx(aep(X, Y, model))
    plain = CableCostPerAEPComponent(ParkModel(Hornsrev1Site(), V80()), N, **CASES)
    assert figure(CableCostPerAEPComponent(model, N, **CASES), layout) == pytest.approx(figure(plain, layout) / 0.9)
    with pytest.raises(InputError, match=r"Net has an aep\(\) of its own"):
        AEPComponent(model, N, fixed=[[0, 0]])


def test_a_model_that_is_changed_later_is_followed():
    model = ParkModel(Hornsrev1Site(), V80())
    before = figure(component := AEPComponent(model, N, **CASES), np.c_[X, Y])
    model.superpositionModel = superposition_models.LinearSum()
    assert figure(component, np.c_[X, Y]) == pytest.approx(aep(X, Y, model)) != before


def test_kernels_that_differ_only_at_the_result_are_found_out():
    class Curtailed(ParkModel):
        def calc_wt_interaction(self, x_ilk, y_ilk, **keywords):
            speeds, turbulence, power, *rest = super().calc_wt_interaction(x_ilk, y_ilk, **keywords)
            return speeds, turbulence, power * ((x_ilk < 899) | (x_ilk > 901)), *rest

    model = Curtailed(Hornsrev1Site(), V80())
    with pytest.warns(UserWarning, match="the compiled wake model differs from yours"):
        cost, state, _ = farm(AEPComponent(model, N, **CASES), ours(max_evals=5000)).optimize()
    assert -cost == pytest.approx(aep(state["x"], state["y"], model)) and -cost >= aep(X, Y, model)


def test_the_iea_turbine_runs_at_its_cut_in_and_cut_out():
    np.testing.assert_allclose(IEA15MW().power([2.99, 3, 25, 25.01]), [0, 70021.4, 14997627, 0], rtol=1e-6)


@pytest.mark.parametrize("model", [MODEL, ParkModel(Hornsrev1Site(), V80())], ids=["pywake", "kernels"])
def test_two_turbines_in_one_place_give_no_energy_as_in_topfarm(model):
    state = {"x": np.r_[X[1], X[1:]], "y": np.r_[Y[1], Y[1:]]}
    for component in (topfarms(model), AEPComponent(model, N, **CASES)):
        assert farm(component, EasyScipyOptimizeDriver()).evaluate(state)[0] == 0
    ga = EasySimpleGADriver(max_gen=2, pop_size=15, bits={"x": 2, "y": 2}, random_state=0)
    assert farm(AEPComponent(model, N, **CASES), ga).optimize()[0] < 0


def test_types_as_a_further_input():
    model = Jensen_1983(Hornsrev1Site(), WindTurbines.from_WindTurbine_lst([V80(), DTU10MW()]))
    types, more = np.arange(N) % 2, {"additional_input": [("type", np.zeros(N))]}
    assert figure(AEPComponent(model, N, **CASES, **more), np.c_[X, Y], type=types) == model.aep(
        X, Y, type=types, **CASES
    )


def test_smart_start_is_topfarms():
    layouts = []
    for component in (topfarms(), AEPComponent(MODEL, N, **CASES)):
        grid = np.meshgrid(*[np.linspace(0, 900, 7)] * 2)
        aep_map = component.get_aep4smart_start(ws=[9], wd=np.arange(0, 360, 30))
        layouts.append(
            farm(component, EasyScipyOptimizeDriver()).smart_start(*grid, aep_map, seed=1, show_progress=False)
        )
    np.testing.assert_array_equal(*layouts)


@pytest.mark.parametrize("kind", [AEPComponent, PyWakeAEPCostModelComponent])
@pytest.mark.parametrize("grouped", [False, True])
def test_a_components_max_eval_holds_inside_a_group_too(kind, grouped):
    component = kind(MODEL, N, max_eval=30, **CASES)
    cost, state, _ = farm(TopFarmGroup([component]) if grouped else component, ours(max_evals=100)).optimize()
    assert -cost == pytest.approx(aep(state["x"], state["y"])) and -cost > 1.1 * aep(X, Y)
    assert component.n_func_eval <= 30


ROW = np.array([[100.0, 100], [730, 100], [3900, 3900]])


def resource_grid():
    lines = ["2 2 0.0 0.0 4000.0"]
    for y, x in np.ndindex(2, 2):
        place = f"{'':10s}{4000 * x:10.1f}{4000 * y:10.1f}{0:8.1f}{90:5.1f}{8 + 2 * x:5.1f}{2:6.2f}{0:15.1f}{12:3d}"
        lines.append(place + f"{83:4d}{80 + 20 * x:4d}{200:5d}" * 12)
    Path("site.wrg").write_text("\n".join(lines) + "\n")
    return {"wind_data": WindRoseWRG("site.wrg", wind_speeds=np.arange(4.0, 20, 4))}


FLORIS = {
    "plain": dict,
    "shear": lambda: {"air_density": 1.15, "wind_shear": 0.2, "reference_wind_height": 60},
    "resource grid": resource_grid,
    "yaw": lambda: {"yaw_angles": np.full((24, 3), 20.0)},
    "derating": lambda: {"power_setpoints": np.full((24, 3), 2e6)},
    "switched off": lambda: {"disable_turbines": np.tile([True, False, False], (24, 1))},
    "two types": lambda: {"turbine_type": ["nrel_5MW", "iea_10MW", "nrel_5MW"], "reference_wind_height": 90},
}


def floris_model(kind):
    model, (x, y) = FlorisModel("defaults"), ROW[::-1].T / 2
    model.set(layout_x=x, layout_y=y, wind_data=WindRose(np.arange(0, 360, 30.0), np.array([8.0, 10]), 0.06))
    model.set_operation_model("mixed" if kind in ("derating", "switched off") else "cosine-loss")
    model.set(**FLORIS[kind]())
    return model


@pytest.mark.parametrize("kind", FLORIS)
def test_floris_gives_its_own_figure(kind):
    model = floris_model(kind)
    value = figure(FlorisAEPComponent(model, 3), ROW)
    model.set(layout_x=ROW[:, 0], layout_y=ROW[:, 1])
    model.run()
    assert value == pytest.approx(model.get_farm_AEP() / 1e9, rel=1e-9)


def test_setpoints_for_another_number_of_turbines_are_refused():
    with pytest.raises(InputError, match="setpoints for 3 turbines, but n_wt and fixed make 5"):
        FlorisAEPComponent(floris_model("yaw"), 5)
