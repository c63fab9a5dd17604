"""A study as a TOPFARM problem, from the same parts that a library user has."""

from openmdao.core.driver import Driver
from openmdao.core.system import System
from topfarm import TopFarmGroup, TopFarmProblem
from topfarm.constraint_components import Constraint

from windcolony.objectives.cable import CableLength
from windcolony.objectives.energy import AnnualEnergy
from windcolony.objectives.network import LaidNetworkCost
from windcolony.plugins.catalog import DRIVERS
from windcolony.plugins.components import LayoutComponent
from windcolony.plugins.driver_base import PopulationDriver
from windcolony.plugins.site import PlacementConstraint, topfarm_constraints
from windcolony.study.resolved import ResolvedStudy


def own_driver(study: ResolvedStudy) -> PopulationDriver:
    """Options that the driver lacks, such as the colony's own, are left out, so that one study serves all drivers."""
    search = study.spec.search
    driver = DRIVERS.load(search.driver)(max_time=search.time_limit, disp=False)
    for name, value in search.model_dump(exclude_none=True).items():
        if name in driver.options:
            driver.options[name] = value
    return driver


def build_problem(
    study: ResolvedStudy,
    driver: Driver | None = None,
    component: System | None = None,
    expected_cost: float = 1.0,
    constraints: list[Constraint] | None = None,
) -> TopFarmProblem:
    """By default with the study's own driver and objective. Drivers from elsewhere get TOPFARM's own constraints."""
    placement = study.placement
    if driver is None:
        driver = own_driver(study)
    if component is None:
        component = LayoutComponent(study.goal, study.rules.n_turbines)
    start = placement.adopt(study.start)
    if start is None:
        start = placement.first().designs.reshape(-1, 2)
    if constraints is None:
        ours = isinstance(driver, PopulationDriver)
        constraints = [PlacementConstraint(placement)] if ours else topfarm_constraints(study.rules)
    x, y = start.T.copy()
    return TopFarmProblem({"x": x, "y": y}, component, driver, constraints, expected_cost=expected_cost)


def build_front_problem(study: ResolvedStudy) -> TopFarmProblem:
    """With two objectives: the AEP, and the array cables' cost or else the spanning tree's length."""
    n, lifetime = study.rules.n_turbines, study.lifetime
    cable = LayoutComponent(LaidNetworkCost(*lifetime.designers) if lifetime else CableLength(), n, objective=False)
    cable.add_objective(cable.output_key)
    energy = LayoutComponent(AnnualEnergy(study.energy), n)
    return build_problem(study, component=TopFarmGroup([cable, energy]))
