"""The ellipse and the turbulence as TOPFARM constraints, under our driver and under TOPFARM's own."""

import numpy as np
import pytest
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
from py_wake.literature.noj import Jensen_1983
from scripts import LEASE, N, farm, ours, topfarms
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.drivers.random_search_driver import RandomizeTurbinePosition_Circle
from topfarm.easy_drivers import EasyRandomSearchDriver, EasyScipyOptimizeDriver

from windcolony import CableLengthComponent, EllipticalSpacingConstraint, InputError, TurbulenceConstraint

MODEL = Jensen_1983(Hornsrev1Site(ti=0.06), V80())
DRIVERS = {
    "ours": lambda: ours(max_evals=None, max_iter=5),
    "slsqp": lambda: EasyScipyOptimizeDriver(maxiter=25, disp=False),
    "random search": lambda: EasyRandomSearchDriver(
        RandomizeTurbinePosition_Circle(max_step=200), max_iter=150, disp=False
    ),
}


def drawn_together(driver, constraint):
    """Four turbines whose cable wants them at the least spacing."""
    np.random.seed(1)
    start = {"x": np.array([50.0, 850, 800, 100]), "y": np.array([50.0, 100, 850, 800])}
    rules = [XYBoundaryConstraint(LEASE), SpacingConstraint(100), constraint]
    problem = TopFarmProblem(start, CableLengthComponent(4), DRIVERS[driver](), rules, expected_cost=1e-4)
    cost, state, _ = problem.optimize()
    problem.evaluate(state)
    assert cost < 1.9
    return problem, np.c_[state["x"], state["y"]]


@pytest.mark.parametrize("driver", DRIVERS)
def test_any_driver_keeps_the_ellipse(driver):
    _, layout = drawn_together(driver, EllipticalSpacingConstraint(along=200, across=450, bearing=90))
    east, north = (layout[:, None] - layout)[np.triu_indices(4, 1)].T
    assert 1 - 1e-4 < np.hypot(east / 200, north / 450).min() < 1.3


@pytest.mark.parametrize("driver", DRIVERS)
def test_any_driver_keeps_the_turbulence(driver):
    problem, _ = drawn_together(driver, TurbulenceConstraint(MODEL, "C"))
    assert 0.11 < problem["turbulence"].max() < 0.12 + 1e-4
    assert driver != "ours" or (problem.driver.path == "fast" and problem.driver.result.success)


@pytest.mark.filterwarnings("ignore:CACODriver.*directions")
def test_a_users_cost_is_guided_within_both_from_a_start_that_breaks_them():
    limits = [EllipticalSpacingConstraint(400, 200, 250), TurbulenceConstraint(MODEL, 0.135)]
    problem = farm(topfarms(), rules=[XYBoundaryConstraint(LEASE), *limits])
    problem.evaluate()
    assert problem["turbulence"].max() > 0.135 or problem["elliptical_separation"].min() < 1
    problem.optimize()
    assert problem["turbulence"].shape == (N,) and problem["turbulence"].max() <= 0.135
    assert problem["elliptical_separation"].min() > 1 - 1e-5 and problem.driver.path == "fast"


def test_bad_arguments():
    with pytest.raises(InputError, match="metres above zero"):
        EllipticalSpacingConstraint("5D", 300, 0)
    with pytest.raises(InputError, match="expected a class"):
        TurbulenceConstraint(MODEL, "IB")
    rough = TurbulenceConstraint(Jensen_1983(Hornsrev1Site(ti=0.15), V80()), "C")
    with pytest.raises(InputError, match="ambient turbulence alone"):
        farm(topfarms(), rules=[XYBoundaryConstraint(LEASE), rough]).optimize()
