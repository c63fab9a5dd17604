"""A model's design variables, and the range in which each is searched."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.placement.base import Placement
from windcolony.placement.rules import Rules
from windcolony.placement.space import DesignSpace
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.openmdao_internals import DriverBase, Variable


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


def missing_bounds(variable: Variable, in_topfarm: bool, reason: str = "") -> InputError:
    """The error for a variable without bounds whose start gives no scale, with what to write."""
    start = f"{variable.start[0]:g}" if len(variable.start) == 1 else variable.name
    if in_topfarm:
        advice = f"write '{variable.name}': ({start}, lower, upper) in design_vars"
    else:
        advice = f"write add_design_var('{variable.name}', lower=..., upper=...)"
    return InputError(
        f"design variable '{variable.name}' needs a finite lower and upper bound{reason}, "
        f"as its start gives no scale; {advice}"
    )


def _reach(variable: Variable, rules: Rules | None) -> float:
    """How far from its start a variable without bounds is first looked for; 0 if nothing tells."""
    start, bounds = variable.start, np.r_[variable.lower, variable.upper]
    own = max(np.abs(start).max() / 2, np.ptp(np.r_[start, bounds[np.isfinite(bounds)]]))
    if rules is None:
        return own
    low, high = np.reshape(rules.area.shape.bounds, (2, 2))
    side_m = (high - low).max()
    in_site = ((start[:, None] >= low - side_m) & (start[:, None] <= high + side_m)).all(axis=0).any()
    if (
        in_site
        and re.search(r"^[xy]|[xy]$|(^|_)[xy]_|east|north", variable.name.lower())
        and "yaw" not in variable.name
    ):
        return side_m / 2  # A place, such as a substation's.
    return min(own, side_m / 2) if in_site else own


def searched_range(variable: Variable, rules: Rules | None, in_topfarm: bool) -> tuple[Array, Array]:
    """A variable's bounds. Where one is missing, the range reaches some way from the start; steps may go beyond."""
    lower, upper = variable.lower, variable.upper
    if (lower > upper).any():
        raise InputError(f"design variable '{variable.name}' has no value between its lower and its upper bound")
    if np.isfinite(np.r_[lower, upper]).all():
        return lower, upper
    reach, start = _reach(variable, rules), np.clip(variable.start, lower, upper)
    if not reach > 0:
        raise missing_bounds(variable, in_topfarm)
    if variable.integer:
        reach, start = math.ceil(reach), start.round()
    return np.where(np.isfinite(lower), lower, start - reach), np.where(np.isfinite(upper), upper, start + reach)


def _joined(parts: Iterable[Array]) -> Array:
    return np.concatenate([np.zeros(0), *parts])


def design_space(
    placement: Placement | None, others: list[Variable], types: Variable | None, in_topfarm: bool
) -> DesignSpace:
    """The layout, and then all other variables. `types` is the one that the turbines' rules depend on, if any."""
    ranges = [searched_range(variable, placement.rules if placement else None, in_topfarm) for variable in others]
    lower, upper = _joined(low for low, _ in ranges), _joined(high for _, high in ranges)
    least, most = _joined(each.lower for each in others), _joined(each.upper for each in others)
    integer = _joined(np.full(len(each.start), each.integer) for each in others).astype(bool)
    start = np.nan_to_num(_joined(each.start for each in others))
    start = np.clip(np.where(integer, start.round(), start), lower, upper)
    columns = None
    if placement and types:
        first = 2 * placement.rules.n_turbines + sum(len(each.start) for each in others[: others.index(types)])
        columns = slice(first, first + len(types.start))
    return DesignSpace(placement, lower, upper, integer, start, least, most, columns)
