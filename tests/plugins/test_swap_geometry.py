"""The rest of TOPFARM's geometry: farms, types, and variables without bounds. Its own components are the check."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from py_wake.examples.data.dtu10mw import DTU10MW
from py_wake.examples.data.hornsrev1 import V80
from py_wake.wind_turbines import WindTurbines
from scripts import LEASE, N, X, Y, aep, by_hand, farm, ours, topfarms
from topfarm.constraint_components.boundary import (
    BoundaryType,
    ExclusionZone,
    InclusionZone,
    MultiWFBoundaryConstraint,
    XYBoundaryConstraint,
)
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.constraint_components.spacing import SpacingConstraint, SpacingTypeConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.utils import LogSumExpMin

from windcolony import InputError

pytestmark = pytest.mark.filterwarnings("error:CACODriver")
ELL = np.array([(3000, 0), (3900, 0), (3900, 300), (3300, 300), (3300, 900), (3000, 900)], float)
FARMS = {
    BoundaryType.CONVEX_HULL: [ELL, LEASE],
    BoundaryType.POLYGON: [ELL, LEASE],
    BoundaryType.CIRCLE: [((3000, 0), 300), ((0, 0), 500)],
}
TYPES = WindTurbines.from_WindTurbine_lst([V80(), DTU10MW()])


@pytest.mark.parametrize("shape", FARMS)
@pytest.mark.parametrize("aggregated", [False, True])
def test_each_turbine_stays_in_its_farm(shape, aggregated):
    leases = MultiWFBoundaryConstraint(FARMS[shape], [[0, 2, 5, 3], [1, 4]], shape)
    rules = DistanceConstraintAggregation(leases, N, 160, V80()) if aggregated else [leases, SpacingConstraint(160)]
    problem = farm(topfarms(), rules=rules)
    cost, state, _ = problem.optimize()
    assert problem["boundaryDistances"].min() >= -1e-3 and problem["wtSeparationSquared"].min() >= 160**2 - 1
    assert (state["x"][[1, 4]] < 1000).all() and -cost > aep(X, Y) and problem.driver.path == "fast"


@settings(max_examples=6)
@given(st.integers(0, 1000), st.sampled_from(["variable", "fixed"]))
def test_every_design_keeps_the_setbacks_and_spacings_of_its_types(seed, types_are):
    rng, worst = np.random.default_rng(seed), []
    road = ExclusionZone([(0, rng.uniform(500, 1500)), (2000, rng.uniform(500, 1500))], lambda D: 2 * D, "line")
    zones = [InclusionZone(LEASE * 2000 / 900), road]
    rules = [XYBoundaryConstraint(zones, "turbine_specific", turbines=TYPES), SpacingTypeConstraint([150, 500])]

    def cost(x, y, type):
        worst.append(min(problem["boundaryDistances"].min(), problem["wtRelativeSeparationSquared"].min()))
        return float(np.hypot(x - 1000, y - 1000).sum() - 400 * type.sum())

    start = rng.integers(2, size=N)
    more = {"variables": {"type": (start, 0, 1)}} if types_are == "variable" else {"ext_vars": {"type": start}}
    problem = farm(CostModelComponent(["x", "y", "type"], N, cost), ours(seed=seed, max_evals=150), rules, **more)
    problem.optimize()
    assert len(worst) == 150 and min(worst) >= -1e-3 and problem.driver.result.success


def test_a_smooth_minimum_of_the_spacings_holds():
    rules = [XYBoundaryConstraint(LEASE), SpacingConstraint(160, aggregation_function=LogSumExpMin())]
    problem = farm(by_hand(lambda x, y: -float(x.sum() + y.sum())), ours(max_evals=400), rules)
    problem.optimize()
    assert 160**2 <= problem["wtSeparationSquared"].min() < 161**2


@pytest.mark.parametrize("start", [(500.0, 550.0), (0.0, 0.0)])
def test_a_substation_without_bounds_goes_as_far_as_it_needs(start):
    def cables(x, y, xs, ys):
        return float(np.hypot(x - xs, y - ys).sum() + 1e-2 * ((xs - 4000) ** 2 + (ys - 200) ** 2)[0])

    cost = CostModelComponent(["x", "y", ("xs", 0.0), ("ys", 0.0)], N, cables)
    _, state, _ = farm(cost, ours(max_evals=1000), variables=zip(("xs", "ys"), start)).optimize()
    assert state["xs"] == pytest.approx(4000 - N / 2e-2, abs=10)


def test_a_variable_that_gives_no_scale_is_refused_with_the_tuple_to_write():
    cost = CostModelComponent(["x", "y", ("yaw", 0.0)], N, lambda x, y, yaw: float(yaw[0]))
    with pytest.raises(InputError, match=r"write 'yaw': \(0, lower, upper\)"):
        farm(cost, variables={"yaw": 0.0}).optimize()


def test_with_no_boundary_the_start_gives_the_site():
    cost, _, _ = farm(topfarms(), rules=[SpacingConstraint(160)]).optimize()
    assert -cost > 1.1 * aep(X, Y)
