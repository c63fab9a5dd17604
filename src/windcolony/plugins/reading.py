"""What a driver can read from a model: its turbines, and the constraints on them that layouts can be repaired into."""

from dataclasses import dataclass, field, replace

import numpy as np
from openmdao.core.system import System

from windcolony.arrays import Array, Layout
from windcolony.errors import InputError
from windcolony.placement.base import Placement
from windcolony.placement.rules import Rules
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.openmdao_internals import DriverBase, Variable, source_in_metres
from windcolony.plugins.topfarm_internals import Boundary, Spacing
from windcolony.plugins.topfarm_rules import rules_of
from windcolony.plugins.variables import missing_bounds


@dataclass(frozen=True, eq=False)
class Turbines:
    """The layout in a model, with the names of the constraints that its rules stand for."""

    x: Variable
    y: Variable
    rules: Rules
    covered: dict[str, float]  # With each one's tolerance.
    placement: Placement | None = None  # If the model brings its own.
    types: Variable | None = None  # If they are a design variable, and the rules depend on them.

    @property
    def start(self) -> Layout:
        return np.column_stack([self.x.start, self.y.start])


def _coordinates(variables: list[Variable]) -> tuple[Variable, Variable] | None:
    """TOPFARM's x and y, if the design variables hold all of both, in metres."""
    keys, named = topfarm.keys(), {variable.name: variable for variable in variables}
    if keys is None or keys.x not in named or keys.y not in named:
        return None
    x, y = named[keys.x], named[keys.y]
    if len(x.start) == len(y.start) and all(each.whole and each.in_metres and not each.integer for each in (x, y)):
        return x, y
    return None


def takes(driver: DriverBase, component: System, *variables: Variable) -> bool:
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


def _types(driver: DriverBase, component: System, variables: list[Variable]) -> Variable | Array | None:
    """The types that a component is given: a design variable, or fixed values. None if the model computes them."""
    keys = topfarm.keys()
    source = source_in_metres(driver.problem.model, component, keys.type) if keys else None
    for variable in variables:
        if variable.source == source:
            return variable if variable.whole else None
    if source and source.startswith(("indeps.", "_auto_ivc.")):
        return np.ravel(driver.problem.get_val(source))
    return None


@dataclass
class _Geometry:
    """What has been read so far."""

    boundaries: list[Boundary] = field(default_factory=list)
    spacings: list[Spacing] = field(default_factory=list)
    covered: dict[str, float] = field(default_factory=dict)
    unread: list[System] = field(default_factory=list)
    types: Variable | Array | None = None


def _read_geometry(
    driver: DriverBase, components: list[System], variables: list[Variable], x: Variable, y: Variable, alike: bool
) -> _Geometry:
    read, in_topfarm = _Geometry(), topfarm.is_topfarm(driver.problem.model)
    for component in components:
        geometry = topfarm.geometry_of(component)
        if geometry is None or not takes(driver, component, x, y):
            read.unread.append(component)
            continue
        types = _types(driver, component, variables) if geometry.by_type else None
        if geometry.by_type and (alike or types is None):
            read.unread.append(component)
            continue
        names = _constraints_on(driver, component, geometry.output, geometry.lower)
        if not names and not in_topfarm:  # The model computes it, but nothing bounds it.
            continue
        read.covered |= dict.fromkeys(names, geometry.tolerance)
        if geometry.by_type:
            read.types = types
        if isinstance(geometry, Boundary):
            read.boundaries.append(geometry)
        else:
            read.spacings.append(geometry)
    return read


def _with_limits(driver: DriverBase, turbines: Turbines, components: list[System]) -> Turbines:
    """With our own constraints for an ellipse and for turbulence."""
    from windcolony.plugins.limits import LimitComp  # It imports TOPFARM.

    rules, covered = turbines.rules, dict(turbines.covered)
    for component in components:
        if isinstance(component, LimitComp) and takes(driver, component, turbines.x, turbines.y):
            rules = component.restricted(rules, turbines.start)
            source = f"{component.pathname}.{component.output}"
            covered |= {each.name: component.tolerance for each in driver.constraints() if each.source == source}
    return replace(turbines, rules=rules, covered=covered)


def read_turbines(driver: DriverBase, variables: list[Variable], alike: bool) -> Turbines | None:
    """The layout with the rules that can be read; None if the model has no layout.

    If the placement needs a farm's turbines `alike`, rules by type are left for the model to check.
    """
    coordinates, model = _coordinates(variables), driver.problem.model
    if coordinates is None:
        return None
    from windcolony.plugins.site import PlacementComp  # It imports TOPFARM.

    (x, y), in_topfarm = coordinates, topfarm.is_topfarm(model)
    components: list[System] = []
    aggregated: list[System] = []
    sums: set[str] = set()
    for component in topfarm.constraint_components(model):
        if isinstance(component, PlacementComp):
            return Turbines(x, y, component.placement.rules, {"site_violation": 0.0}, component.placement)
        if in_topfarm and (members := topfarm.aggregated_components(component)):
            aggregated += members
            # TOPFARM bounds the sum of violations from below, which always holds.
            sums |= _constraints_on(driver, component, component.output_key, 0)
        else:
            components.append(component)

    read = _read_geometry(driver, components + aggregated, variables, x, y, alike)
    for component in read.unread:
        if component in aggregated:
            raise InputError(f"{type(component).__name__} can't be read inside an aggregation; pass it on its own")
    if not read.covered and not in_topfarm:
        return None
    types = read.types if isinstance(read.types, Variable) else None
    types_i = np.clip(types.start.round(), types.lower, types.upper) if types else read.types
    rules = rules_of(
        x, y, read.boundaries, read.spacings, np.zeros(len(x.start)) if types_i is None else np.asarray(types_i)
    )
    if rules is None:
        raise missing_bounds(x if np.isinf(np.r_[x.lower, x.upper]).any() else y, in_topfarm, " or a boundary")
    turbines = Turbines(x, y, rules, read.covered | dict.fromkeys(sums, 0.0), types=types if rules.kinds else None)
    return turbines if turbines.types else _with_limits(driver, turbines, read.unread)
