"""A compiled estimate of a PyWake model as a user's cost ran it: at their coordinates, on their flow cases."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import shapely
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.estimate import matched_by_speed
from windcolony.energy.model import CompiledModel, EnergyModel, direction_slots
from windcolony.energy.plant import Plant
from windcolony.energy.pywake_internals import PyWakeRun, is_level
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.placement.rules import Rules
from windcolony.plugins.recognize import UsersModel, has_own_aep, local_cases, needs_only_speed, own_deficit, turbine_of
from windcolony.refine.guided.guide import WakeEstimate
from windcolony.turbine import Turbine
from windcolony.wind.climate import HOURS_A_YEAR

POINTS_A_CALL = 100


def _even_directions(wd: Array | None) -> Array | None:
    """The kernels need directions on an even compass. For others, the site's own stand in."""
    if wd is None:
        return None
    directions = np.unique(wd % 360)
    return directions if direction_slots(directions) else None


def _free_aep_gwh(model: WindFarmModel, turbine: Turbine, wd: Array | None, ws: Array | None, points: Points) -> Array:
    """Of a lone turbine at each point."""
    parts = []
    for part in np.array_split(points, math.ceil(len(points) / POINTS_A_CALL)):
        cases = local_cases(model, part, turbine.hub_height_m, wd, ws)
        parts.append((turbine.power_w(cases.speeds_ilk) * cases.probability_ilk).sum(axis=(1, 2)))
    return np.concatenate(parts) * HOURS_A_YEAR * 1e-9


def _in_area(function: Callable[[Points], Array], area: Area, points: Points) -> Array:
    """A function at the nearest point of an area, since a site may refuse places that it has no data for."""
    lines = shapely.shortest_line(area.shape.buffer(-0.01), shapely.points(points))
    return function(shapely.get_coordinates(lines)[::2])


def pywake_estimate(run: PyWakeRun, layout: Layout, rules: Rules) -> tuple[EnergyModel, WakeEstimate]:
    """The model with its most common turbine type, and its estimate. Further turbines of the run are neighbours."""
    model, n = run.model, len(layout)
    if not needs_only_speed(model.windTurbines):
        raise InputError("its turbine's power needs more than the wind speed")
    own = np.isclose(run.points[:, None], layout, rtol=0, atol=1e-6).all(axis=2).any(axis=1)
    fixed = rules.fixed if len(rules.fixed) or own.sum() != n else run.points[~own]
    turbine_type = int(np.bincount(run.types[own] if len(run.types) == len(own) and own.any() else run.types).argmax())
    turbine, wd = turbine_of(model.windTurbines, turbine_type), _even_directions(run.wd)
    level = is_level(model.site)
    cases = local_cases(model, layout[:1] if level else layout, turbine.hub_height_m, wd, run.ws)
    plant = Plant(turbine, cases.mean_rose(), fixed)
    energy = UsersModel(model, plant, fixed, wd, run.ws)
    energy.type, energy.probe = turbine_type, tuple(layout[0])
    if direction_slots(cases.directions_l) is None:
        raise InputError("its wind directions are not evenly spaced")
    deficit = own_deficit(model, turbine)
    compiled = CompiledModel(plant, deficit, np.ones(plant.rose.speeds_lk.shape[1])) if deficit else energy.compiled()
    assert compiled is not None
    in_order = run.wd is None or (wd is not None and np.array_equal(wd, run.wd))
    if level and in_order and own.sum() == n and not np.ptp(run.types) and run.power_ilk is not None:
        compiled = matched_by_speed(compiled, run.points[own], run.power_ilk[own].real)
    same_cases = wd is not None or run.wd is None
    if level or "i" in getattr(getattr(model.site, "ds", None), "dims", ()):
        return energy, WakeEstimate(compiled, whole_cost=level and same_cases and not has_own_aep(model))
    free = partial(_free_aep_gwh, model, turbine, wd, run.ws)
    return energy, WakeEstimate(compiled, free_aep_gwh=partial(_in_area, free, rules.area))
