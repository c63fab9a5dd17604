"""A study as a TOPFARM problem, from the same parts that a library user has."""

from typing import Any

from topfarm import TopFarmProblem

from windcolony.plugins.components import LayoutComponent
from windcolony.plugins.driver_base import PopulationDriver
from windcolony.plugins.drivers import DRIVERS
from windcolony.plugins.site import PlacementConstraint, topfarm_constraints
from windcolony.study.resolved import ResolvedStudy


def own_driver(study: ResolvedStudy) -> PopulationDriver:
    search = study.spec.search
    return DRIVERS[search.driver](**search.driver_options(), seed=search.seed, max_time=search.time_limit, disp=False)


def build_problem(study: ResolvedStudy, driver: Any = None, component: Any = None, expected_cost: float = 1.0) -> Any:
    driver = own_driver(study) if driver is None else driver
    placement, n = study.placement, study.rules.n_turbines
    adopted = placement.adopt(study.start)
    x, y = (placement.first().designs.reshape(-1, 2) if adopted is None else adopted).T.copy()
    ours = isinstance(driver, PopulationDriver)
    constraints = [PlacementConstraint(placement)] if ours else topfarm_constraints(study.rules)
    component = component or LayoutComponent(study.goal, n)
    return TopFarmProblem({"x": x, "y": y}, component, driver, constraints, expected_cost=expected_cost)
