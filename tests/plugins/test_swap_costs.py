"""The one-argument swap on users' own costs: the kernels propose, and the user's model decides."""

import numpy as np
import openmdao.api as om
import pytest
from floris import FlorisModel, WindRose
from openmdao.test_suite.components.three_bar_truss import ThreeBarTruss
from py_wake.examples.data.hornsrev1 import V80
from py_wake.literature.noj import Jensen_1983
from py_wake.site import UniformWeibullSite
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel
from scripts import CASES, LEASE, MODEL, N, X, Y, aep, by_hand, farm, ours, topfarms
from topfarm import TopFarmGroup
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.cost_models.py_wake_wrapper import (
    PyWakeAEPCostModelComponent,
    PyWakeAEPCostModelComponentAdditionalTurbines,
)

from windcolony import AEPComponent, InputError, ParkModel

pytestmark = pytest.mark.filterwarnings("error:CACODriver")


def unguided(cost, **options):
    return farm(cost, ours(fast_path=False, **options)).optimize()[0]


@pytest.mark.parametrize("limit", [1, 3, 8, 25, 60])
def test_max_evals_counts_the_calls_of_topfarms_component(limit):
    problem = farm(component := topfarms(), ours(max_evals=limit))
    cost, state, _ = problem.optimize()
    assert component.n_func_eval + component.n_grad_eval <= max(limit, 2)
    assert -cost == pytest.approx(aep(state["x"], state["y"]), rel=1e-12) and problem.driver.path == "fast"
    if limit >= 8:
        assert cost < unguided(topfarms(), max_evals=limit)


def test_pywake_is_left_as_it_was_found():
    before = dict(vars(WindFarmModel))
    with pytest.raises(ZeroDivisionError):
        farm(by_hand(lambda x, y: aep(x, y) + 1 / 0)).optimize()
    assert dict(vars(WindFarmModel)) == before


def penalized(base):
    class Penalized(base):
        def compute(self, inputs, outputs):
            super().compute(inputs, outputs)
            outputs["cost"] += 0.1 * inputs["x"].sum()

    return Penalized(ParkModel(MODEL.site, V80()), N, **CASES)


def patched(component):
    plain = component.cost_function
    component.cost_function = lambda **inputs: plain(**inputs) - 0.1 * inputs["x"].sum()
    return component


@pytest.mark.parametrize("base", [AEPComponent, PyWakeAEPCostModelComponent])
@pytest.mark.parametrize("how", ["subclass", "patch"])
def test_a_subclass_or_a_patch_is_never_bypassed(base, how):
    park = ParkModel(MODEL.site, V80())
    cost, state, _ = farm(penalized(base) if how == "subclass" else patched(base(park, N, **CASES))).optimize()
    assert cost == pytest.approx(0.1 * state["x"].sum() - aep(state["x"], state["y"], park))
    assert state["x"].max() < 30  # All six fit along the west edge.


class Coastal(UniformWeibullSite):
    def _local_wind(self, localWind, ws_bins=None):
        wind = super()._local_wind(localWind, ws_bins)
        wind["WS_ilk"] = wind.WS_ilk * np.interp(np.ravel(wind.x), [5e5, 5e5 + 900], [0.7, 1.1])[:, None, None]
        return wind


@pytest.mark.parametrize("component", [AEPComponent, PyWakeAEPCostModelComponent])
def test_a_site_that_varies_only_at_the_users_coordinates_draws_the_turbines(component):
    model, east = ParkModel(Coastal([1 / 12] * 12, [10] * 12, [2] * 12, 0.08), V80()), np.array([5e5, 0])
    problem = farm(component(model, N, **CASES), variables={"x": X + 5e5}, rules=[XYBoundaryConstraint(LEASE + east)])
    cost, state, _ = problem.optimize()
    assert -cost == pytest.approx(aep(state["x"], state["y"], model))
    assert problem.driver.path == "fast" and state["x"].mean() > 5e5 + 750


def test_neighbours_in_the_users_run_are_in_the_estimate():
    wall = np.full(5, -100.0), np.arange(5) * 90.0
    problem = farm(PyWakeAEPCostModelComponentAdditionalTurbines(MODEL, N, *wall, **CASES))
    problem.final_setup()
    np.testing.assert_array_equal(problem.driver.start().findings.wake.compiled.plant.fixed, np.transpose(wall))


def test_a_group_trades_energy_for_cable():
    def group():
        value = CostModelComponent(
            ["x", "y", ("AEP", 0.0)], N, lambda x, y, AEP: AEP[0] - 1e-3 * np.hypot(x, y).sum(), maximize=True
        )
        return TopFarmGroup([topfarms(objective=False), value])

    problem = farm(group(), ours(max_evals=150))
    assert problem.optimize()[0] < unguided(group(), max_evals=150) and problem.driver.path == "fast"


def test_a_further_constraint_is_met():
    cost = by_hand(lambda x, y: [aep(x, y), x + y], output_keys=[("AEP", 0.0), ("depth", np.zeros(N))])
    rules = [XYBoundaryConstraint(LEASE), ("depth", {"upper": 1100})]
    value, state, _ = farm(cost, ours(max_evals=200), rules).optimize()
    assert (state["x"] + state["y"]).max() <= 1100 + 1e-6 and -value > 1.1 * aep(X, Y)


def floris_model():
    model = FlorisModel("defaults")
    model.set(wind_data=WindRose(np.arange(0, 360, 2.5), np.array([9.0]), 0.08))
    return model


@pytest.mark.parametrize("estimate", [lambda: Jensen_1983(MODEL.site, V80()), floris_model], ids=["pywake", "floris"])
@pytest.mark.own_search
def test_an_estimate_guides_a_cost_in_which_no_wake_model_runs(estimate):
    kernels = AEPComponent(ParkModel(MODEL.site, V80()), N, **CASES)
    kernels.cost_function(X, Y)
    problem = farm(by_hand(kernels.cost_function), ours(estimate=estimate()))
    assert problem.optimize()[0] < unguided(by_hand(kernels.cost_function)) and problem.driver.path == "fast"


def test_an_estimate_must_be_a_wake_model():
    with pytest.raises(InputError, match="estimate must be a PyWake wind farm model or a FlorisModel, not str"):
        farm(topfarms(), ours(estimate="noj")).optimize()


@pytest.mark.own_search
def test_an_estimate_that_misleads_costs_little():
    def huddle(x, y):
        return -float(np.hypot(x - 300, y - 500).sum())

    guided = farm(by_hand(huddle), ours(estimate=MODEL, max_evals=600)).optimize()[0]
    assert guided < 1.05 * unguided(by_hand(huddle), max_evals=600)


@pytest.mark.own_search
def test_a_gradient_teaches_the_pair_costs_and_polishes():
    goal = AEPComponent(ParkModel(MODEL.site, V80()), N, **CASES)
    goal.cost_function(X, Y)
    component = by_hand(goal.cost_function, goal.cost_gradient_function)
    problem = farm(component, ours(max_evals=100))
    assert problem.optimize()[0] < unguided(by_hand(goal.cost_function), max_evals=100)
    assert component.n_grad_eval > 10 and component.n_func_eval + component.n_grad_eval <= 100
    assert problem.driver.path == "general"


def test_a_wrong_gradient_is_not_followed():
    component = by_hand(lambda x, y: -float(((x - 450) ** 2).sum()), lambda x, y: [x - 450, 0 * y])
    assert farm(component, ours(max_evals=400)).optimize()[0] < 2e4 and component.n_grad_eval == 1


def sampled(rng, function):
    def cost(x, y):
        return function(x=x, y=y, wd=rng.uniform(0, 360, 100), ws=np.full(100, 9.0), time=True)

    return cost


@pytest.mark.parametrize("kind", ["flat", "noisy"])
@pytest.mark.own_search
def test_a_flat_or_sampled_cost_follows_its_gradient(kind):
    rng = np.random.default_rng(0)
    cost = sampled(rng, MODEL.aep) if kind == "noisy" else lambda x, y: 0.0
    rules = DistanceConstraintAggregation(XYBoundaryConstraint(LEASE), N, 160, V80())
    problem = farm(by_hand(cost, sampled(rng, MODEL.aep_gradients)), ours(max_evals=120), rules)
    _, state, _ = problem.optimize()
    assert problem.driver.result.success
    exact_gain = -farm(topfarms(), ours(max_evals=25)).optimize()[0] - aep(X, Y)
    assert aep(state["x"], state["y"]) - aep(X, Y) > 0.85 * exact_gain


@pytest.mark.own_search
def test_a_flat_cost_follows_its_gradient_with_no_wake_model():
    targets = np.arange(N) * 170.0
    _, state, _ = farm(by_hand(lambda x, y: 0.0, lambda x, y: [targets - x, 700 - y]), ours(max_evals=300)).optimize()
    np.testing.assert_allclose([state["x"], state["y"]], [targets, np.full(N, 700)], atol=10)


@pytest.mark.parametrize("kind", ["flat", "noisy"])
def test_without_a_gradient_a_flat_or_noisy_cost_is_named(kind):
    cost = sampled(np.random.default_rng(0), MODEL.aep) if kind == "noisy" else lambda x, y: 0.0
    with pytest.warns(UserWarning, match=f"the cost is {kind}"):
        farm(by_hand(cost), ours(max_evals=30)).optimize()


@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.own_search
def test_whole_numbers_beside_smooth_variables_reach_the_optimum(seed):
    problem = om.Problem(driver=ours(seed=seed, max_evals=6000, integers=["mat1", "mat2", "mat3"]), reports=False)
    problem.model.add_subsystem("truss", ThreeBarTruss(), promotes=["*"])
    for k in "123":
        problem.model.add_design_var(f"area{k}", 5e-4, 10)
        problem.model.add_design_var(f"mat{k}", 1, 4)
    problem.model.add_objective("mass")
    problem.model.add_constraint("stress", upper=1.0)
    problem.setup()
    assert problem.run_driver().success and problem["mass"] == pytest.approx(5.287, abs=2e-3)
