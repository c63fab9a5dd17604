import numpy as np
import openmdao.api as om
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from support import paper_site
from topfarm import TopFarmGroup, TopFarmProblem
from topfarm.constraint_components.boundary import CircleBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint

import windcolony
from windcolony import IEA15MW, AEPComponent, CableLengthComponent, CACODriver, InputError, ParkModel


def concave(driver):
    """The true front is f2 = 1 - f1^2, at b = 0, which no weighted sum can trace."""
    problem = om.Problem(reports=False)
    equations = om.ExecComp(["f1 = a", "f2 = (1 + b) * (1 - (a / (1 + b))**2)", "g = a"])
    problem.model.add_subsystem("model", equations, promotes=["*"])
    for name in "ab":
        problem.model.add_design_var(name, lower=0, upper=1)
    problem.driver = driver
    return problem


@pytest.mark.parametrize("kind", ["CACODriver", "PSODriver", "AdaptiveGADriver"])
def test_a_front_that_is_not_convex_is_traced_within_the_constraints(kind):
    problem = concave(getattr(windcolony, kind)(max_evals=2500, pop_size=20, seed=1, disp=False))
    problem.model.add_objective("f1", ref=10)
    problem.model.add_objective("f2", adder=3)
    problem.model.add_constraint("g", lower=0.1)
    problem.setup()
    problem.run_driver()
    f1, f2, a = (np.ravel([point[name] for point in problem.driver.front]) for name in ("f1", "f2", "a"))
    assert f1 == pytest.approx(a) and f1.min() > 0.1 - 1e-5 and f1[0] < 0.12 and f1[-1] > 0.95
    assert np.median(f2 - (1 - f1**2)) < 0.01 and (np.diff(f2) < 0).all() and np.diff(f1).max() < 0.15
    assert problem["f1"] == pytest.approx(f1[0]) and problem.driver.evaluations <= 2500


def test_three_objectives_are_refused():
    problem = concave(CACODriver())
    for name in ("f1", "f2", "g"):
        problem.model.add_objective(name)
    problem.setup()
    with pytest.raises(InputError, match="one objective or two, and the model has 3"):
        problem.run_driver()


@pytest.mark.parametrize(("scaler", "path"), [(1.0, "fast"), (-1.0, "general")])
def test_aep_against_cable_in_topfarm(scaler, path):
    model, cable = ParkModel(paper_site(), IEA15MW()), CableLengthComponent(8, objective=False)
    cable.add_objective("cable_length", scaler=scaler)
    x, y = 2000 * np.array([np.sin(np.arange(8) * 0.7), np.cos(np.arange(8) * 0.7)])
    driver = CACODriver(max_iter=30 if path == "fast" else 2, seed=1, disp=False)
    rules = [CircleBoundaryConstraint([0, 0], 3000), SpacingConstraint(500)]
    TopFarmProblem({"x": x, "y": y}, TopFarmGroup([cable, AEPComponent(model, 8)]), driver, rules).optimize()
    assert driver.path == path and len(driver.front) >= (5 if path == "fast" else 1)
    for point in driver.front:
        layout = np.c_[point["x"], point["y"]]
        assert point["cable_length"] == pytest.approx(minimum_spanning_tree(cdist(layout, layout)).sum() / 1e3)
        assert point["final_cost"] == pytest.approx(-model.aep(*layout.T))
        assert np.hypot(*layout.T).max() < 3000.001
    if path == "fast":
        assert min(point["cable_length"] for point in driver.front) < 7 * 0.5 * 1.1
