"""All that relies on what TOPFARM doesn't document: the parts of its problems and the fields of its constraints.

TOPFARM takes seconds to import, and a plain OpenMDAO problem has no use for it, so its classes are known by name.
"""

import contextlib
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike
from openmdao.core.component import Component
from openmdao.core.group import Group
from openmdao.core.problem import Problem
from openmdao.core.system import System

from windcolony.arrays import Array
from windcolony.geometry.area import Area, polygons_of
from windcolony.placement.rules import TOLERANCE_M

FINAL_COST = "objective_comp.final_cost"
SMOOTH_MINIMUM_MARGIN = 1e-3


class Keys(NamedTuple):
    """TOPFARM's names for the turbines' variables, which a script may change."""

    x: str
    y: str
    type: str


class Boundary(NamedTuple):
    """A component that keeps the turbines in an area: one for all, one for each farm, or one for each type."""

    areas: list[Area]
    farm_i: Array | None = None
    by_type: bool = False
    output: str = "boundaryDistances"
    lower: float = 0.0  # The bound that TOPFARM puts on that output.
    tolerance: float = TOLERANCE_M  # In that output's units.


class Spacing(NamedTuple):
    """A component that keeps the turbines apart. By type, two turbines keep the mean of their types' distances."""

    metres: Array
    by_type: bool
    output: str
    lower: float

    @property
    def tolerance(self) -> float:
        return 2 * TOLERANCE_M * float(self.metres.max())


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


def _polygon(corners: ArrayLike) -> Area:
    return Area(shapely.MultiPolygon(polygons_of(shapely.make_valid(shapely.Polygon(corners)))))


def _by_farm(areas: list[Area], members: list[Array]) -> Boundary | None:
    """`members` marks each farm's turbines. Each turbine must be in one farm."""
    return Boundary(areas, np.argmax(members, axis=0)) if (np.sum(members, axis=0) == 1).all() else None


def _spacing_of(component: System, by_type: bool) -> Spacing:
    metres = np.atleast_1d(np.asarray(component.min_spacing, float))
    lower = 0.0 if by_type else component.min_spacing**2
    if component.aggregation_function:  # A smooth minimum lies a little below the true one.
        metres = metres * (1 + SMOOTH_MINIMUM_MARGIN)
    return Spacing(metres, by_type, component.constraint_key, lower)


def geometry_of(component: System) -> Boundary | Spacing | None:
    """What one of TOPFARM's constraint components asks for. Subclasses have other rules, so types must match."""
    kind = type(component)
    if not kind.__module__.startswith("topfarm.constraint_components."):
        return None
    match kind.__name__:
        case "SpacingComp":
            return _spacing_of(component, by_type=False)
        case "SpacingTypeComp":
            return _spacing_of(component, by_type=True)
        case "CircleBoundaryComp":
            x, y = component.center
            return Boundary([Area.disc(x, y, component.radius)])
        case "ConvexBoundaryComp" | "PolygonBoundaryComp":
            return Boundary([_polygon(component.xy_boundary)])
        case "MultiPolygonBoundaryComp":
            return Boundary([Area(shapely.MultiPolygon(component.res_poly))])
        case "TurbineSpecificBoundaryComp":
            return Boundary(
                [Area(shapely.MultiPolygon(each)) for each in component.ts_merged_polygon_boundaries], by_type=True
            )
        case "MultiCircleBoundaryComp":
            discs = [Area.disc(x, y, np.ravel(radius)[0]) for (x, y), radius in zip(component.center, component.radius)]
            return _by_farm(discs, component.masks)
        case "MultiConvexBoundaryComp":
            farms = component.xy_boundaries
            return _by_farm([_polygon(farm.vertices) for farm in farms], [farm.design_var_mask for farm in farms])
        case "MultiWFPolygonBoundaryComp":
            farm_i = np.array([component.turbine_groups[i] for i in range(component.n_wt)])
            return Boundary([_polygon(corners) for corners in component.boundaries.values()], farm_i)
    return None


def cost_component(problem: Problem) -> System | None:
    """The component whose output `cost` is the whole objective of a `TopFarmProblem`."""
    if not is_topfarm(problem.model) or type(problem.model.objective_comp).__name__ != "DummyObjectiveComponent":
        return None
    if isinstance(problem.cost_comp, Group):
        return getattr(problem.cost_comp, "obj_comp", None)
    return problem.cost_comp


def is_plain_aep(component: System) -> bool:
    """Whether this is TOPFARM's own PyWake component, with no subclass's code and no patch in its cost."""
    codes = [getattr(getattr(component, name, None), "__code__", None) for name in ("compute", "cost_function")]
    files = [Path(code.co_filename).parts[-3:] for code in codes if code]
    own = [("topfarm", "cost_models", "cost_model_wrappers.py"), ("topfarm", "cost_models", "py_wake_wrapper.py")]
    return files == own and component.cost_factor < 0


def is_nested(problem: Problem) -> bool:
    """Whether the cost is another optimization, which goes on from wherever its last run ended."""
    return hasattr(getattr(problem, "cost_comp", None), "problem")


def users_components(model: Group) -> list[Component]:
    """All components but the design variables, and what TOPFARM adds for constraints, the objective and plots."""
    plumbing = (
        "topfarm.constraint_components.",
        "topfarm.cost_models.topfarm_components",
        "openmdao.core.indepvarcomp",
    )
    plot = getattr(model, "plot_comp", None)
    components = model.system_iter(typ=Component)
    return [each for each in components if each is not plot and not type(each).__module__.startswith(plumbing)]


def add_to_penalty(model: Group, output: str, bounds: dict[str, Array]) -> None:
    """TOPFARM's penalty passes over constraint components that it doesn't know, but takes bounds on any output."""
    penalized = model.objective_comp.constraints
    if not any(isinstance(each, tuple) and each[0] == output for each in penalized):
        penalized.append((output, bounds))


def evaluations_left(model: Group) -> float:
    """Past its own `max_eval`, a TOPFARM component stops computing."""
    limited = [each for each in model.system_iter() if getattr(each, "max_eval", math.inf) < 1e99]
    return min((each.max_eval - each.counter for each in limited), default=math.inf)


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
