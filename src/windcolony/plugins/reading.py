"""What a driver can read from a model: its variables, its turbines' constraints, and an objective with kernels."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from openmdao.core.constants import INF_BOUND
from openmdao.core.group import Group

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.geometry.area import Area, polygons_of
from windcolony.objectives.base import Objective
from windcolony.placement.base import Placement
from windcolony.placement.rules import Rules
from windcolony.plugins.components import LayoutComponent


@dataclass(frozen=True, eq=False)
class Variable:
    """A design variable, in its own units and unscaled."""

    name: str
    source: str
    lower: Array
    upper: Array
    start: Array
    integer: bool

    def require_bounds(self, reason: str = "") -> None:
        if not (np.abs(np.r_[self.lower, self.upper]) < INF_BOUND).all():
            raise InputError(f"design variable '{self.name}' needs a finite lower and upper bound{reason}")
        if (self.lower > self.upper).any():
            raise InputError(f"design variable '{self.name}' has no value between its lower and its upper bound")


@dataclass(frozen=True, eq=False)
class Turbines:
    """The layout in a model, with the names of the constraints that its rules stand for."""

    x: Variable
    y: Variable
    rules: Rules
    covered: set[str]
    placement: Placement | None  # If the model brings its own.


def read_variables(driver: Any, integers: list[str]) -> list[Variable]:
    values = driver.get_design_var_values(driver_scaling=False)
    if not values:
        raise InputError("the model has no design variables")
    for name in set(integers) - set(values):
        raise InputError(f"integers: '{name}' is not one of the design variables {', '.join(values)}")
    if hasattr(driver._problem(), "cost_comp"):  # TOPFARM keeps turbine types in a float variable.
        integers = [*integers, sys.modules["topfarm"].type_key]
    variables = []
    for name, meta in driver._designvars.items():
        start = np.array(values[name], float).ravel()
        lower, upper = (np.broadcast_to(np.ravel(meta[side]), start.shape).astype(float) for side in ("lower", "upper"))
        integer = name in driver._designvars_discrete or name in integers
        lower, upper = (np.ceil(lower), np.floor(upper)) if integer else (lower, upper)
        variables.append(Variable(name, meta["source"], lower, upper, start, integer))
    return variables


def _area_of(component: Any) -> Area | None:
    """The area of one of TOPFARM's boundary components. Its subclasses have other rules, so types must match."""
    from topfarm.constraint_components import boundary

    if type(component) is boundary.CircleBoundaryComp:
        return Area.disc(component.center[0], component.center[1], component.radius)
    if type(component) is boundary.MultiPolygonBoundaryComp:
        return Area(shapely.MultiPolygon(component.res_poly))
    if type(component) in (boundary.ConvexBoundaryComp, boundary.PolygonBoundaryComp):
        return Area(shapely.MultiPolygon(polygons_of(shapely.make_valid(shapely.Polygon(component.xy_boundary)))))
    return None


def _takes(model: Any, component: Any, x: Variable, y: Variable) -> bool:
    """Whether a component's coordinates are the design variables themselves."""
    names = [f"{component.pathname}.{each.name}" for each in (x, y)]
    inputs = model._var_allprocs_abs2meta["input"]
    known = all(name in inputs and inputs[name]["units"] in (None, "m") for name in names)
    return known and [model.get_source(name) for name in names] == [x.source, y.source]


def _constraint_on(driver: Any, component: Any, output: str, lower: float) -> set[str]:
    """The constraints that ask for no more than TOPFARM's own on this output."""
    return {
        name
        for name, meta in driver._cons.items()
        if meta["source"] == f"{component.pathname}.{output}" and meta["equals"] is None and meta["indices"] is None
        if np.all(meta["lower"] == lower) and np.all(meta["upper"] >= INF_BOUND)
    }


def read_turbines(driver: Any, variables: list[Variable]) -> Turbines | None:
    """The layout, if the design variables hold all of TOPFARM's x and y in metres."""
    problem, topfarm = driver._problem(), sys.modules.get("topfarm")
    model, named = problem.model, {variable.name: variable for variable in variables}
    if topfarm is None or not {topfarm.x_key, topfarm.y_key} <= named.keys():
        return None
    x, y = named[topfarm.x_key], named[topfarm.y_key]
    for variable in (x, y):
        meta = driver._designvars[variable.name]
        if variable.integer or meta["indices"] is not None or len(variable.start) != len(x.start):
            return None
        if {meta["units"], model._var_allprocs_abs2meta["output"][variable.source]["units"]} - {None, "m"}:
            return None

    from topfarm.constraint_components.spacing import SpacingComp

    from windcolony.plugins.site import PlacementComp

    in_topfarm = hasattr(model, "constraint_components")
    components = list(model.constraint_components if in_topfarm else model.system_iter())
    areas, unread, spacing_m, covered = [], [], 0.0, set()
    aggregated = {
        member.constraintComponent: each
        for each in components
        if in_topfarm
        for member in getattr(each, "constraints", ())
    }
    for component in [*components, *aggregated]:
        if isinstance(component, PlacementComp):
            return Turbines(x, y, component.placement.rules, {"site_violation"}, component.placement)
        area = _area_of(component)
        if (not area and type(component) is not SpacingComp) or not _takes(model, component, x, y):
            if component in aggregated:
                raise InputError(f"{type(component).__name__} can't be read inside an aggregation; pass it on its own")
            unread += [type(component).__name__] if in_topfarm else []
            continue
        if area:
            names = _constraint_on(driver, component, "boundaryDistances", 0)
            areas += [area] if names or in_topfarm else []
        else:
            names = _constraint_on(driver, component, "wtSeparationSquared", component.min_spacing**2)
            spacing_m = max(spacing_m, float(component.min_spacing) if names or in_topfarm else 0.0)
        covered |= names
    for aggregation in aggregated.values():  # TOPFARM bounds its sum of violations from below, which always holds.
        covered |= _constraint_on(driver, aggregation, aggregation.output_key, 0)
    if not covered and not in_topfarm:
        return None
    for variable in () if areas else (x, y):
        variable.require_bounds(f", as {' and '.join(unread)} can't be read and is only checked" if unread else "")
    return Turbines(x, y, _rules(x, y, areas, spacing_m), covered, None)


def _rules(x: Variable, y: Variable, areas: list[Area], spacing_m: float) -> Rules:
    boxes = np.column_stack([x.lower, y.lower, x.upper, y.upper])
    own_boxes = bool(np.ptp(boxes, axis=0).any() or (boxes[:, 2:] - boxes[:, :2] < 1e-3).any())
    frame = np.clip(np.r_[boxes[:, :2].min(axis=0) - own_boxes, boxes[:, 2:].max(axis=0) + own_boxes], -1e9, 1e9)
    area = (
        areas[0].within(shapely.box(*(frame + np.array([-1e-6, -1e-6, 1e-6, 1e-6]))))
        if areas
        else Area(shapely.box(*frame))
    )
    for other in areas[1:]:
        area = area.within(other.shape)
    if area.shape.is_empty:
        raise InputError(f"the bounds of '{x.name}' and '{y.name}' and the boundary have no area in common")
    return Rules(area, len(boxes), spacing_m, boxes=boxes if own_boxes else None)


def read_objective(driver: Any, turbines: Turbines) -> Objective | None:
    """The objective of a `TopFarmProblem` whose whole cost is one of our components, with nothing else to meet."""
    problem = driver._problem()
    component = getattr(problem, "cost_comp", None)
    if isinstance(component, Group):  # The others in a group can't change a cost that depends on x and y alone.
        component = getattr(component, "obj_comp", None)
    if not isinstance(component, LayoutComponent) or not component.objective:
        return None
    (objective,) = driver._objs.values()
    plain = type(problem.model.objective_comp).__name__ == "DummyObjectiveComponent"
    minimized = np.all((objective["total_scaler"] or 1) > 0) and objective["source"] == "objective_comp.final_cost"
    alone = len(driver._designvars) == 2 and set(driver._cons) <= turbines.covered
    return component.goal if plain and minimized and alone else None
