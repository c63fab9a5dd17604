"""The drivers get the same unscaled values from every OpenMDAO. `.ci/run` runs this on the oldest and the newest."""

import numpy as np
import openmdao.api as om
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from windcolony import CACODriver
from windcolony.plugins.openmdao_internals import model_values
from windcolony.plugins.runner import ModelRunner

# With the scaler and the adder that each stands for.
each_scaling = pytest.mark.parametrize(
    ("scaling", "scaler", "adder"),
    [
        ({}, 1, 0),
        ({"scaler": 1e-3}, 1e-3, 0),
        ({"adder": 0.7}, 1, 0.7),
        ({"scaler": -0.3, "adder": 11.1}, -0.3, 11.1),
        ({"ref": 59, "ref0": 10}, 1 / 49, -10),
        ({"ref": -100}, -0.01, 0),
    ],
)


def plant(**driver_options):
    """In the model, lengths are in metres and temperatures in kelvin."""
    problem = om.Problem()
    metres, kelvin = {"val": np.array([1000.0, 2000.0, 3000.0]), "units": "m"}, {"val": 300.0, "units": "K"}
    formulas = ["f = sum(v**2) / 1000 + 5 * t", "g = 2 * v + t", "h = 3 * t + v[0] / 100"]
    component = om.ExecComp(formulas, v=metres, t=kelvin, f={"units": "m"}, g=metres, h=kelvin)
    sources = problem.model.add_subsystem("sources", om.IndepVarComp(), promotes=["*"])
    sources.add_output("v", **metres)
    sources.add_output("t", **kelvin)
    problem.model.add_subsystem("plant", component, promotes=["*"])
    problem.driver = CACODriver(seed=1, max_iter=30, disp=False, **driver_options)
    return problem


def ready(problem):
    problem.setup()
    problem.run_model()
    return problem.driver


def in_other_units(scaling):
    problem = plant()
    problem.model.add_design_var("v", lower=[0.1, -3], upper=7, indices=[0, 2], units="km", **scaling)
    problem.model.add_design_var("t", lower=0, units="degC", **scaling)
    problem.model.add_objective("f", units="km", **scaling)
    problem.model.add_constraint("g", upper=[9, 0.3], indices=[2, 1], units="cm", **scaling)
    problem.model.add_constraint("h", equals=21.5, units="degC", **scaling)
    return problem


@each_scaling
def test_bounds_are_exactly_as_declared(scaling, scaler, adder):
    problem = in_other_units(scaling)
    driver = ready(problem)
    (v, t), (f,), (g, h) = driver.design_variables(), driver.objectives(), driver.constraints()
    assert_array_equal([v.lower, v.upper], [[0.1, -3], [7, 7]])
    assert_array_equal([t.lower, t.upper], [[0], [np.inf]])
    assert_array_equal([g.lower, g.upper], [[-np.inf, -np.inf], [9, 0.3]])
    assert_array_equal([h.lower, h.upper, h.equals], [[-np.inf], [np.inf], [21.5]])
    assert g.equals is None
    for response in (f, g, h):
        assert_allclose([response.scaler, response.adder], [[scaler], [adder]])


@each_scaling
def test_infinite_bounds_stay_infinite(scaling, scaler, adder):
    problem = plant()
    problem.model.add_design_var("t", lower=-np.inf, upper=np.inf, **scaling)
    problem.model.add_design_var("v", lower=[-np.inf, -1e30, 1], upper=[2, np.inf, 1e30], **scaling)
    t, v = ready(problem).design_variables()
    assert_array_equal([t.lower, t.upper], [[-np.inf], [np.inf]])
    assert_array_equal([v.lower, v.upper], [[-np.inf, -np.inf, 1], [2, np.inf, np.inf]])


def test_each_entry_has_its_own_scaling():
    problem = plant()
    problem.model.add_constraint("g", lower=3, ref=np.array([49, -5, 2]), ref0=np.array([0, 5, 1]))
    (g,) = ready(problem).constraints()
    assert_array_equal([g.lower, g.upper], [[3] * 3, [np.inf] * 3])
    assert_allclose([g.scaler, g.adder], [[1 / 49, -0.1, 1], [0, -5, -1]])


@each_scaling
def test_values_are_read_and_set_in_the_declared_units(scaling, scaler, adder):
    problem = in_other_units(scaling)
    driver = ready(problem)
    assert_allclose(np.concatenate([each.start for each in driver.design_variables()]), [1, 3, 26.85])
    assert driver.run_model_at({"v": np.array([0.5, 4.0]), "t": np.array([-73.15])}, model_values(problem.model))
    assert_allclose(np.r_[problem["v"], problem["t"]], [500, 2000, 4000, 200])
    assert list(driver.objective_values().values()) == [pytest.approx(21.25)]
    assert_allclose(driver.constraint_values()["g"], [820_000, 420_000])
    assert_allclose(driver.constraint_values()["h"], [605 - 273.15])


@each_scaling
def test_values_reach_the_model_without_rounding(scaling, scaler, adder):
    problem = plant()
    problem.model.add_design_var("v", **scaling)
    driver = ready(problem)
    for values in np.arange(30.0).reshape(-1, 3):
        driver.run_model_at({"v": values}, model_values(problem.model))
        assert_array_equal(problem["v"], values)


@each_scaling
def test_only_the_searchs_cost_is_scaled(scaling, scaler, adder):
    problem = plant()
    problem.model.add_design_var("t")
    problem.model.add_objective("f", **scaling)
    driver = ready(problem)
    runner = ModelRunner(driver, None, driver.design_variables())
    cost = runner.respond(np.array([200.0])).cost
    assert cost == pytest.approx((15_000 + adder) * scaler)
    assert runner.in_users_terms(cost) == pytest.approx(15_000)
    assert runner.verdict() == (pytest.approx(15_000), [])


@pytest.mark.parametrize("differenced", [False, True])
@pytest.mark.parametrize("scaling", [{}, {"scaler": -0.3, "adder": 11.1}])
@pytest.mark.parametrize(("of", "wrt"), [("fgh", "vt"), ("fgh", "tv"), ("fh", "vt"), ("fgh", "v")])
def test_totals_are_in_the_declared_units(of, wrt, scaling, differenced):
    problem = in_other_units(scaling)
    if differenced:
        problem.model.approx_totals(method="cs")
    driver = ready(problem)
    totals = np.array([[2, 6, 0.005], [0, 200_000, 100], [0, 0, 100], [10, 0, 3]])
    entries = {"f": [0], "g": [1, 2], "h": [3], "v": [0, 1], "t": [2]}
    rows, columns = (np.concatenate([entries[name] for name in names]) for names in (of, wrt))
    for _ in range(2):  # OpenMDAO keeps its array for the next call.
        assert_allclose(driver.totals(list(of), list(wrt)), totals[np.ix_(rows, columns)], atol=1e-9)


@each_scaling
def test_a_search_ends_on_the_declared_bounds(scaling, scaler, adder):
    problem = plant(integers=["t"])
    problem.model.add_design_var("v", lower=0.5, upper=5, indices=[0, 2], units="km", **scaling)
    problem.model.add_design_var("t", lower=3, upper=9, **scaling)
    problem.model.add_objective("f", units="km")
    problem.model.add_constraint("g", lower=4.003, indices=[2], units="km", **scaling)
    problem.setup()
    assert problem.run_driver().success
    assert problem["t"] == 3
    assert_allclose(problem["v"], [500, 2000, 2000], atol=1)
