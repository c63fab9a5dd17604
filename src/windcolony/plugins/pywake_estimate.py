"""A compiled estimate of a PyWake model as a user's cost ran it: at their coordinates, on their flow cases."""

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.energy.compass import direction_slots
from windcolony.energy.estimate import Estimator, Sample
from windcolony.energy.model import EnergyModel
from windcolony.energy.pywake_internals import PyWakeRun, is_level
from windcolony.errors import InputError
from windcolony.placement.rules import Rules
from windcolony.plugins.pywake_plant import fleet_of, gridded_area, needs_only_speed, plant_of
from windcolony.plugins.recognize import UsersModel, has_own_aep, own_deficit
from windcolony.refine.guided.guide import WakeEstimate


def _even_directions(wd: Array | None) -> Array | None:
    """The kernels need directions on an even compass. For others, the site's own stand in."""
    if wd is None:
        return None
    directions = np.unique(wd % 360)
    return directions if direction_slots(directions) else None


def _rows_of(layout: Layout, run: PyWakeRun) -> Array | None:
    """Where each turbine of the layout is among the run's; None unless all are."""
    same_ij = np.isclose(layout[:, None], run.points, rtol=0, atol=1e-6).all(axis=2)
    return same_ij.argmax(axis=1) if same_ij.any(axis=1).all() else None


def _picked(values: Array, rows: Array | None, count: int) -> Array:
    """A run's types or heights for so many turbines: by their rows if those are known, and else the most common."""
    if rows is not None and len(values) > rows.max():
        return values[rows]
    distinct, counts = np.unique(values, return_counts=True)
    return np.full(count, distinct[counts.argmax()])


def pywake_estimate(run: PyWakeRun, layout: Layout, rules: Rules) -> tuple[EnergyModel, WakeEstimate]:
    """The model with each turbine's type and height, and its estimate. Further turbines of the run are neighbours."""
    model, n, own = run.model, len(layout), _rows_of(layout, run)
    if not needs_only_speed(model.windTurbines):
        raise InputError("its turbine's power needs more than the wind speed")
    fixed, rows = rules.fixed, None
    if own is not None:
        others = np.setdiff1d(np.arange(len(run.points)), own)
        if len(others) or not len(fixed):
            fixed, rows = run.points[others], np.r_[own, others]
    heights_m = None if run.heights_m is None else _picked(run.heights_m, rows, n + len(fixed))
    fleet, numbers = fleet_of(model.windTurbines, _picked(run.types, rows, n + len(fixed)), heights_m, n)

    wd, level = _even_directions(run.wd), is_level(model.site)
    by_place = not level and "i" not in getattr(getattr(model.site, "ds", None), "dims", ())
    area = rules.area if by_place else None
    if area and (covered := gridded_area(model.site)):
        area = area.within(covered.shape)
    plant = plant_of(model, wd, run.ws, fixed, layout, fleet, area)
    energy = UsersModel(model, plant, fixed, wd, run.ws, numbers)
    compass = direction_slots(plant.rose.directions_l)
    if compass is None:
        raise InputError("its wind directions are not evenly spaced")
    deficit = own_deficit(model, plant.turbine) if len(plant.types) == 1 else None
    estimator = Estimator(plant, compass, deficit) if deficit else energy.estimator
    assert estimator is not None

    estimate = estimator.unanchored
    in_order = run.wd is None or (wd is not None and np.array_equal(wd, run.wd))
    if in_order and rows is not None and run.lost_ilk is not None and run.energy_i is not None:
        estimate = estimator.anchored(layout, Sample(float(run.energy_i[own].sum()), run.lost_ilk[own]))
    same_cases = wd is not None or run.wd is None
    whole_cost = (level or by_place) and same_cases and not has_own_aep(model)
    return energy, WakeEstimate(estimate.on_kernels(), whole_cost)
