"""All that relies on what TOPFARM doesn't document: the parts of its problems and the fields of its constraints.

TOPFARM takes seconds to import, and a plain OpenMDAO problem has no use for it, so it is imported late.
"""

import contextlib
import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import shapely
from openmdao.core.group import Group
from openmdao.core.problem import Problem
from openmdao.core.system import System

from windcolony.geometry.area import Area, polygons_of

FINAL_COST = "objective_comp.final_cost"


class Keys(NamedTuple):
    """TOPFARM's names for the turbines' variables, which a script may change."""

    x: str
    y: str
    type: str


class Boundary(NamedTuple):
    """A component that keeps the turbines in an area."""

    area: Area
    output: str = "boundaryDistances"
    lower: float = 0.0  # The bound that TOPFARM puts on that output.


class Spacing(NamedTuple):
    """A component that keeps the turbines apart."""

    metres: float
    lower: float
    output: str = "wtSeparationSquared"


def keys() -> Keys | None:
    """None if the script has not imported TOPFARM."""
    topfarm = sys.modules.get("topfarm")
    return None if topfarm is None else Keys(topfarm.x_key, topfarm.y_key, topfarm.type_key)


def is_topfarm(model: Group) -> bool:
    """Whether this is the model of a `TopFarmProblem`."""
    return hasattr(model, "constraint_components")


def constraint_components(model: Group) -> list[System]:
    """In a plain OpenMDAO model, any component could be one of TOPFARM's constraints."""
    return list(model.constraint_components if is_topfarm(model) else model.system_iter())


def aggregated_components(component: System) -> list[System]:
    """The constraints whose violations a component sums up, as for TOPFARM's SGD."""
    return [member.constraintComponent for member in getattr(component, "constraints", ())]


def geometry_of(component: System) -> Boundary | Spacing | None:
    """What one of TOPFARM's constraint components asks for. Subclasses have other rules, so types must match."""
    from topfarm.constraint_components import boundary, spacing

    kind = type(component)
    if kind is spacing.SpacingComp:
        return Spacing(float(component.min_spacing), component.min_spacing**2)
    if kind is boundary.CircleBoundaryComp:
        x, y = component.center
        return Boundary(Area.disc(x, y, component.radius))
    if kind is boundary.MultiPolygonBoundaryComp:
        return Boundary(Area(shapely.MultiPolygon(component.res_poly)))
    if kind in (boundary.ConvexBoundaryComp, boundary.PolygonBoundaryComp):
        outline = shapely.make_valid(shapely.Polygon(component.xy_boundary))
        return Boundary(Area(shapely.MultiPolygon(polygons_of(outline))))
    return None


def cost_component(problem: Problem) -> System | None:
    """The component whose output `cost` is the whole objective of a `TopFarmProblem`."""
    if not is_topfarm(problem.model) or type(problem.model.objective_comp).__name__ != "DummyObjectiveComponent":
        return None
    if isinstance(problem.cost_comp, Group):
        return getattr(problem.cost_comp, "obj_comp", None)
    return problem.cost_comp


def evaluations_left(problem: Problem) -> float:
    """Past its own `max_eval`, TOPFARM's component stops computing."""
    component: System = getattr(problem, "cost_comp", None)
    if getattr(component, "max_eval", math.inf) < 1e99:
        return component.max_eval - component.counter
    return math.inf


def coordinates_have_units(model: Group) -> bool:
    *_, units = model.cost_comp.parent.design_vars.get("x", (None,))
    return bool(units)


def feeds_nothing(model: Group, component: System) -> bool:
    """Whether no plot and no other cost component takes this one's outputs."""
    return model.cost_comp is component and not hasattr(model, "plot_comp")


@contextlib.contextmanager
def without_plot(model: Group) -> Iterator[None]:
    """TOPFARM's plot is a part of the model, and would draw every design that is tried."""
    plot = getattr(model, "plot_comp", None)
    if plot is None:
        yield
        return
    bypassed = getattr(plot, "by_pass", False)
    plot.by_pass = True
    try:
        yield
    finally:
        plot.by_pass = bypassed


def draw_plot(model: Group) -> None:
    if hasattr(model, "plot_comp"):
        model.plot_comp.run_solve_nonlinear()
