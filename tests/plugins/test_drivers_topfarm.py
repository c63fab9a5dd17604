"""The drivers on TOPFARM problems."""

import copy

import numpy as np
import pytest
import shapely
from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from support import assert_feasible
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import (
    CircleBoundaryConstraint,
    ExclusionZone,
    InclusionZone,
    XYBoundaryConstraint,
)
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver
from topfarm.plotting import XYPlotComp

from windcolony import AdaptiveGADriver, AEPComponent, CACODriver, InputError, PSODriver

MODEL = IEA37CaseStudy1(9)
ELL = [[0, 0], [2000, 0], [2000, 700], [700, 700], [700, 2000], [0, 2000]]
FAR, HOLE = [[3000, 0], [3600, 0], [3300, 900]], [[100, 100], [500, 100], [500, 500], [100, 500]]
BOUNDARIES = {
    "circle": (lambda: CircleBoundaryConstraint([500, 0], 900), shapely.Point(500, 0).buffer(900, quad_segs=2000)),
    "hull": (lambda: XYBoundaryConstraint(ELL), shapely.Polygon(ELL).convex_hull),
    "polygon": (lambda: XYBoundaryConstraint(ELL, "polygon"), shapely.Polygon(ELL)),
    "zones": (
        lambda: XYBoundaryConstraint([InclusionZone(ELL), InclusionZone(FAR), ExclusionZone(HOLE)], "multi_polygon"),
        shapely.Polygon(ELL, [HOLE]) | shapely.Polygon(FAR),
    ),
}


def farm(driver, component=None, boundary="hull", variables=None, more=(), **options):
    """All turbines start in one heap outside the site."""
    variables = variables or {"x": np.full(9, -5000.0), "y": np.zeros(9)}
    constraints = [BOUNDARIES[boundary][0](), SpacingConstraint(260), *more]
    return TopFarmProblem(variables, component or AEPComponent(MODEL, 9), driver, constraints, **options)


@pytest.mark.parametrize("driver", [CACODriver, PSODriver, AdaptiveGADriver])
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.own_search
def test_on_the_general_path_every_evaluation_is_feasible(driver, boundary):
    seen = []

    def crowding(x, y):
        seen.append(np.c_[x, y])
        return float(np.sum(x + 2 * y))

    problem = farm(driver(seed=1, max_evals=150), CostModelComponent(["x", "y"], 9, crowding), boundary)
    cost, _, recorder = problem.optimize()
    assert problem.driver.path == "general" and problem.driver.result.success
    assert len(seen) == 150
    for layout in seen:
        assert_feasible(layout, BOUNDARIES[boundary][1], 260)
    assert cost == min(np.sum(xy[:, 0] + 2 * xy[:, 1]) for xy in seen) == recorder["cost"][-1]
    assert problem["boundaryDistances"].min() >= 0 and problem["wtSeparationSquared"].min() >= 260**2


@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_the_fast_path_fills_the_recorder_and_ends_on_the_real_model(boundary, capsys):
    problem = farm(CACODriver(seed=1, max_iter=20), boundary=boundary)
    cost, state, recorder = problem.optimize()
    assert "fast path" in capsys.readouterr().out
    assert_feasible(problem.turbine_positions, BOUNDARIES[boundary][1], 260)
    assert -cost == pytest.approx(MODEL.aep(state["x"], state["y"]), rel=1e-9)
    assert recorder.num_cases > 5 and (np.diff(recorder["AEP"]) >= -1e-9).all()
    np.testing.assert_array_equal(recorder["x"][-1], state["x"])


@pytest.mark.own_search
def test_both_paths_run_the_same_colony():
    runs = [farm(CACODriver(seed=2, max_iter=5, refine=False, fast_path=fast)).optimize() for fast in (True, False)]
    np.testing.assert_array_equal(runs[0][1]["x"], runs[1][1]["x"])


def test_a_constraint_that_cannot_be_read_is_met_on_the_general_path():
    component = CostModelComponent(
        ["x", "y"], 9, lambda x, y: [float(x.sum()), float(x.mean())], output_keys=["Cost", "east"]
    )
    problem = farm(CACODriver(seed=1, max_evals=1500), component, more=[("east", {"lower": 900.0})])
    problem.optimize()
    assert problem.driver.result.success
    assert 900 - 1e-6 <= problem["x"].mean() < 905


def test_each_turbines_own_bounds_hold():
    lower, upper = np.r_[500.0, 1000, np.zeros(7)], np.r_[500.0, 1300, np.full(7, 2000)]
    problem = farm(
        CACODriver(seed=1, max_iter=10), variables={"x": (np.zeros(9), lower, upper), "y": (np.zeros(9), 0, 900)}
    )
    problem.optimize()
    assert problem.driver.result.success
    assert (problem["x"] >= lower).all() and (problem["x"] <= upper).all() and problem["y"].max() <= 900 + 1e-6


def test_types_are_searched_as_integers_beside_the_layout():
    def cost(x, y, type):
        return float(((type - np.arange(9) % 3) ** 2).sum() + 1e-4 * x.sum())

    variables = {"x": np.zeros(9), "y": np.zeros(9), "type": (np.zeros(9), 0, 2)}
    problem = farm(
        CACODriver(seed=1, max_evals=2500), CostModelComponent(["x", "y", "type"], 9, cost), variables=variables
    )
    np.testing.assert_array_equal(problem.optimize()[1]["type"], np.arange(9) % 3)


@pytest.mark.parametrize("inner_is_ours", [pytest.param(True, marks=pytest.mark.own_search), False])
def test_nested_problems(inner_is_ours):
    def cost(x, y, type):
        return float(
            ((x - 400 * np.arange(2) - 100 * type) ** 2 + (y - 300) ** 2).sum() / 1e4 + ((type - [1, 2]) ** 2).sum()
        )

    driver = CACODriver(seed=1, max_evals=150, disp=False) if inner_is_ours else EasyScipyOptimizeDriver(disp=False)
    inner = TopFarmProblem(
        {"x": [100.0, 900], "y": [100.0, 100]}, CostModelComponent(["x", "y", "type"], 2, cost), driver,
        [XYBoundaryConstraint(ELL), SpacingConstraint(260)], ext_vars={"type": [0, 0]},
    )  # fmt: skip
    outer = TopFarmProblem({"type": ([0, 0], 0, 2)}, inner, CACODriver(seed=1, max_evals=40))
    best, state, recorder = outer.optimize()
    assert state["type"].tolist() == [1, 2] and best < 0.9
    assert recorder["recorder"][-1].num_cases > 0


def test_the_plot_component_draws_the_best_designs_and_not_every_ant():
    plot = XYPlotComp(delay=0)
    problem = farm(CACODriver(seed=1, max_iter=2, refine=False), PyWakeAEPCostModelComponent(MODEL, 9), plot_comp=plot)
    assert problem.optimize()[2].num_cases == 5 and 2 <= plot.counter <= 5


def test_topfarms_own_limit_on_evaluations_is_kept():
    problem = farm(CACODriver(seed=1), PyWakeAEPCostModelComponent(MODEL, 9, max_eval=80))
    cost, state, _ = problem.optimize()
    assert -cost == pytest.approx(MODEL.aep(state["x"], state["y"]))


@pytest.mark.parametrize("component", [AEPComponent, PyWakeAEPCostModelComponent])
@pytest.mark.parametrize("mode", ["array", "aligned", "candidates"])
@pytest.mark.own_search
def test_placements_from_a_topfarm_problem(component, mode):
    points = np.mgrid[0:2000:150, 0:2000:150].reshape(2, -1).T
    placement = {"candidates": points} if mode == "candidates" else {"mode": mode, "min_lane_width": 300}
    problem = farm(CACODriver(seed=1, max_iter=4, pop_size=8, placement=placement), component(MODEL, 9), "zones")
    problem.optimize()
    layout, grid = problem.turbine_positions, problem.driver.grid
    assert_feasible(layout, BOUNDARIES["zones"][1], 260)
    indices = layout / 150 if mode == "candidates" else grid.coordinates(layout)
    np.testing.assert_allclose(indices, indices.round(), atol=1e-9)


def test_too_many_turbines():
    problem = TopFarmProblem(
        {"x": np.zeros(9), "y": np.zeros(9)}, AEPComponent(MODEL, 9), CACODriver(),
        [CircleBoundaryConstraint([0, 0], 300), SpacingConstraint(290)],
    )  # fmt: skip
    with pytest.raises(InputError, match=r"9 turbines don't fit.* is 7"):
        problem.optimize()


def test_aggregated_constraints_are_read():
    aggregation = DistanceConstraintAggregation(XYBoundaryConstraint(ELL, "polygon"), 9, 260, MODEL.windTurbines)
    huddle = CostModelComponent(["x", "y"], 9, lambda x, y: float(((x - 1500) ** 2 + (y - 1500) ** 2).sum()))
    for component, path in ((huddle, "general"), (AEPComponent(MODEL, 9), "fast")):
        variables, driver = {"x": np.zeros(9), "y": np.zeros(9)}, CACODriver(seed=1, max_evals=300)
        problem = TopFarmProblem(variables, component, driver, copy.deepcopy(aggregation))
        problem.optimize()
        assert driver.path == path
        assert_feasible(problem.turbine_positions, shapely.Polygon(ELL), 260)


@pytest.mark.own_search
def test_a_search_in_slices_ends_where_one_in_one_go_does():
    whole, sliced = (farm(CACODriver(seed=1, max_iter=5)) for _ in range(2))
    whole.optimize()
    run, slices = sliced.driver.start(), 0
    while not run.search.done:
        run.search.advance(seconds=0)
        slices += 1
    assert slices > 5 and sliced.driver.finish(run)
    np.testing.assert_array_equal(sliced.turbine_positions, whole.turbine_positions)
