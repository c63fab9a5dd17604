"""What a driver can read from a model: its variables, its turbines' constraints, and an objective with kernels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from openmdao.core.system import System

from windcolony.arrays import Layout
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.objectives.base import Objective
from windcolony.placement.base import Placement
from windcolony.placement.rules import Rules
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.components import LayoutComponent
from windcolony.plugins.openmdao_internals import DriverBase, Variable, source_in_metres


@dataclass(frozen=True, eq=False)
class Turbines:
    """The layout in a model, with the names of the constraints that its rules stand for."""

    x: Variable
    y: Variable
    rules: Rules
    covered: set[str]
    placement: Placement | None = None  # If the model brings its own.

    @property
    def start(self) -> Layout:
        return np.column_stack([self.x.start, self.y.start])


def require_bounds(variable: Variable, reason: str = "") -> None:
    if not np.isfinite(np.r_[variable.lower, variable.upper]).all():
        raise InputError(f"design variable '{variable.name}' needs a finite lower and upper bound{reason}")
    if (variable.lower > variable.upper).any():
        raise InputError(f"design variable '{variable.name}' has no value between its lower and its upper bound")


def read_variables(driver: DriverBase, integers: Sequence[str]) -> list[Variable]:
    """The design variables. Those named in `integers` take whole values, though they are floats."""
    variables = driver.design_variables()
    names = [variable.name for variable in variables]
    if not variables:
        raise InputError("the model has no design variables")
    for name in integers:
        if name not in names:
            raise InputError(f"integers: '{name}' is not one of the design variables {', '.join(names)}")
    keys = topfarm.keys()
    if keys and topfarm.is_topfarm(driver.problem.model):  # TOPFARM keeps turbine types in a float variable.
        integers = [*integers, keys.type]
    for index, variable in enumerate(variables):
        if variable.integer or variable.name in integers:
            lower, upper = np.ceil(variable.lower), np.floor(variable.upper)
            variables[index] = replace(variable, lower=lower, upper=upper, integer=True)
    return variables


def _coordinates(variables: list[Variable]) -> tuple[Variable, Variable] | None:
    """TOPFARM's x and y, if the design variables hold all of both, in metres."""
    keys, named = topfarm.keys(), {variable.name: variable for variable in variables}
    if keys is None or keys.x not in named or keys.y not in named:
        return None
    x, y = named[keys.x], named[keys.y]
    if len(x.start) == len(y.start) and all(each.whole and each.in_metres and not each.integer for each in (x, y)):
        return x, y
    return None


def _takes(driver: DriverBase, component: System, *variables: Variable) -> bool:
    """Whether a component's inputs of these names are the design variables themselves."""
    model = driver.problem.model
    return all(source_in_metres(model, component, variable.name) == variable.source for variable in variables)


def _constraints_on(driver: DriverBase, component: System, output: str, lower: float) -> set[str]:
    """The constraints that ask for no more than TOPFARM's own on this output."""
    names = set()
    for constraint in driver.constraints():
        on_output = constraint.source == f"{component.pathname}.{output}" and constraint.whole
        only_lower = constraint.equals is None and np.isinf(constraint.upper).all()
        if on_output and only_lower and (constraint.lower == lower).all():
            names.add(constraint.name)
    return names


def read_turbines(driver: DriverBase, variables: list[Variable]) -> Turbines | None:
    """The layout with the rules that can be read; None if the model has no layout."""
    coordinates, model = _coordinates(variables), driver.problem.model
    if coordinates is None:
        return None
    from windcolony.plugins.site import PlacementComp  # It imports TOPFARM.

    (x, y), in_topfarm = coordinates, topfarm.is_topfarm(model)
    components = topfarm.constraint_components(model)
    aggregated: list[System] = []
    covered: set[str] = set()
    for component in components:
        if isinstance(component, PlacementComp):
            return Turbines(x, y, component.placement.rules, {"site_violation"}, component.placement)
        if in_topfarm and (members := topfarm.aggregated_components(component)):
            aggregated += members
            # TOPFARM bounds the sum of violations from below, which always holds.
            covered |= _constraints_on(driver, component, component.output_key, 0)

    areas, unread, spacing_m = [], [], 0.0
    for component in [*components, *aggregated]:
        geometry = topfarm.geometry_of(component)
        if geometry is None or not _takes(driver, component, x, y):
            if component in aggregated:
                raise InputError(f"{type(component).__name__} can't be read inside an aggregation; pass it on its own")
            if in_topfarm:
                unread.append(type(component).__name__)
            continue
        names = _constraints_on(driver, component, geometry.output, geometry.lower)
        if not names and not in_topfarm:  # The model computes it, but nothing bounds it.
            continue
        covered |= names
        if isinstance(geometry, topfarm.Boundary):
            areas.append(geometry.area)
        else:
            spacing_m = max(spacing_m, geometry.metres)
    if not covered and not in_topfarm:
        return None
    if not areas:
        reason = f", as {' and '.join(unread)} can't be read and is only checked" if unread else ""
        require_bounds(x, reason)
        require_bounds(y, reason)
    return Turbines(x, y, _rules(x, y, areas, spacing_m), covered)


def _rules(x: Variable, y: Variable, areas: list[Area], spacing_m: float) -> Rules:
    """The area is what all boundaries and the bounds have in common. Bounds that differ by turbine become boxes."""
    low = np.maximum(np.column_stack([x.lower, y.lower]), -1e30)
    high = np.minimum(np.column_stack([x.upper, y.upper]), 1e30)
    boxes = np.c_[low, high]
    own_boxes = bool(np.ptp(boxes, axis=0).any() or (high - low < 1e-3).any())
    margin_m = 1 if own_boxes else 0  # Boxes that pin all turbines to one line leave no area.
    frame = np.clip(np.r_[low.min(axis=0) - margin_m, high.max(axis=0) + margin_m], -1e9, 1e9)
    if areas:
        area = areas[0].within(shapely.box(*(frame + np.array([-1e-6, -1e-6, 1e-6, 1e-6]))))
    else:
        area = Area(shapely.box(*frame))
    for other in areas[1:]:
        area = area.within(other.shape)
    if area.shape.is_empty:
        raise InputError(f"the bounds of '{x.name}' and '{y.name}' and the boundary have no area in common")
    return Rules(area, len(boxes), spacing_m, boxes=boxes if own_boxes else None)


def read_objective(driver: DriverBase, turbines: Turbines) -> Objective | None:
    """The objective of a `TopFarmProblem` whose whole cost is one of our components, with nothing else to meet."""
    component = topfarm.cost_component(driver.problem)
    if not isinstance(component, LayoutComponent) or not component.objective:
        return None
    (objective,) = driver.objectives()
    if objective.source != topfarm.FINAL_COST or (objective.scaler < 0).any():
        return None
    if len(driver.design_variables()) > 2 or any(each.name not in turbines.covered for each in driver.constraints()):
        return None
    return component.goal
