"""The plant in a user's PyWake model: its turbines' curves, and its site's wind."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from numpy.typing import ArrayLike
from py_wake.site import Site
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel
from py_wake.wind_turbines import WindTurbines
from py_wake.wind_turbines.power_ct_functions import CubePowerSimpleCt, PowerCtTabular

from windcolony.arrays import Array, Points
from windcolony.energy.plant import Fleet, Plant
from windcolony.energy.pywake_internals import is_level, is_pywakes_own
from windcolony.geometry.area import Area
from windcolony.turbine import Turbine
from windcolony.wind.climate import HOURS_A_YEAR, USUAL_TURBULENCE, Rose
from windcolony.wind.inflow import Inflow

ALL_SPEEDS = (-100.0, 200.0)  # PyWake holds the end values of a curve.
MOST_HEIGHTS = 3  # For each type. An estimate takes more for so many, since it measures each pair of them.


def _curves_of(turbines: WindTurbines, type: int) -> tuple[object, dict[str, int]]:
    """One type's curves, and the argument that picks it."""
    required, optional = turbines.function_inputs
    if "type" not in (*required, *optional):
        return turbines.powerCtFunction, {}
    return getattr(turbines.powerCtFunction, "windTurbineFunction_lst", {type: None})[type], {"type": type}


def _own_speeds(curves: object) -> Array | None:
    """The speeds that define a cubic or a linear curve. Other curves can only be sampled."""
    if isinstance(curves, CubePowerSimpleCt) and curves.ct_idle is None:
        return np.array([curves.ws_cutin, curves.ws_rated, curves.ws_cutout], float)
    if isinstance(curves, PowerCtTabular) and curves.method == "linear":
        return np.unique(np.r_[ALL_SPEEDS, curves.ws_tab])
    return None


def has_exact_curves(turbines: WindTurbines) -> bool:
    """Whether `turbine_of` gives the first type's very curves."""
    curves, _ = _curves_of(turbines, 0)
    return _own_speeds(curves) is not None


def turbine_of(turbines: WindTurbines, type: int = 0) -> Turbine:
    """The curves of a PyWake turbine: its own points if they are linear or cubic, and else samples."""
    curves, choice = _curves_of(turbines, type)
    own_speeds = _own_speeds(curves)
    speeds = np.arange(0, 40, 0.1) if own_speeds is None else own_speeds
    cubic = own_speeds is not None and isinstance(curves, CubePowerSimpleCt)
    ct_speeds = np.array(ALL_SPEEDS) if cubic else speeds
    powers, cts = np.array(turbines.power(speeds, **choice), float), np.array(turbines.ct(ct_speeds, **choice), float)
    sizes = float(turbines.diameter(type)), float(turbines.hub_height(type))
    return Turbine(str(turbines.name(type)), *sizes, speeds, powers, ct_speeds, cts, cubic)


def needs_only_speed(turbines: WindTurbines) -> bool:
    required, _ = turbines.function_inputs
    return not set(required) - {"type"}


def fleet_of(turbines: WindTurbines, numbers_i: Array, heights_i: Array | None, n_own: int) -> tuple[Fleet, Array]:
    """For turbines of PyWake's type numbers, the farm's own first. Also returns the number of each of its types."""
    heights_i = np.array(turbines.hub_height(numbers_i) if heights_i is None else heights_i, float)
    for number in np.unique(numbers_i):
        own_m = heights_i[numbers_i == number]
        if len(np.unique(own_m)) > MOST_HEIGHTS:
            levels_m = np.quantile(own_m, (np.arange(MOST_HEIGHTS) + 0.5) / MOST_HEIGHTS)
            heights_i[numbers_i == number] = levels_m[np.abs(own_m[:, None] - levels_m).argmin(axis=1)]
    keys = list(zip(numbers_i.tolist(), heights_i.tolist()))
    kinds = list(dict.fromkeys(keys))
    types = tuple(replace(turbine_of(turbines, number), hub_height_m=height_m) for number, height_m in kinds)
    types_i = np.array([kinds.index(key) for key in keys], np.int64)
    return Fleet(types, types_i[:n_own], types_i[n_own:]), np.array([number for number, _ in kinds])


def site_inflow(site: Site, wd: ArrayLike | None, ws: ArrayLike | None, points: Points, heights_m: Array) -> Inflow:
    x, y = points.T
    wind = site.local_wind(x=x, y=y, h=heights_m, wd=wd, ws=ws)
    speeds_ilk, probability_ilk, turbulence_ilk = (
        np.atleast_3d(np.asarray(values, float))
        for values in (wind.WS_ilk, wind.P_ilk, wind.get("TI_ilk", USUAL_TURBULENCE))
    )
    cases = len(wind.wd), len(wind.ws)
    return Inflow(
        np.broadcast_to(speeds_ilk, (*speeds_ilk.shape[:2], cases[1])),
        np.broadcast_to(probability_ilk, (len(probability_ilk), *cases)),
        turbulence_ilk,
    )


def gridded_area(site: Site) -> Area | None:
    """Where a site that is a grid has data."""
    if not is_pywakes_own(site) or not {"x", "y"} <= set(site.ds.dims) or {"i", "time"} & set(site.ds.dims):
        return None
    xs, ys = site.ds.x.values, site.ds.y.values
    return Area(shapely.box(xs.min(), ys.min(), xs.max(), ys.max()))


def plant_of(
    model: WindFarmModel,
    wd: ArrayLike | None,
    ws: ArrayLike | None,
    fixed: Points,
    places: Points,
    fleet: Fleet | None = None,
    area: Area | None = None,
) -> Plant:
    """Its rose is the mean over some places. With an `area`, each turbine in it stands in its own wind."""
    turbine = fleet.types[0] if fleet else turbine_of(model.windTurbines)
    inflow_at = partial(site_inflow, model.site, wd, ws)
    directions_l = np.asarray(model.site.get_defaults(wd, ws)[0], float)
    places = places[:1] if is_level(model.site) else places
    speeds_lk, probability_lk, turbulence_lk = (
        values.mean(axis=0)
        for values in np.broadcast_arrays(*inflow_at(places, np.full(len(places), turbine.hub_height_m)))
    )
    plant = Plant(turbine, Rose(directions_l, speeds_lk, probability_lk, HOURS_A_YEAR, turbulence_lk), fixed, fleet)
    by_height = is_level(model.site) and len({each.hub_height_m for each in plant.types}) > 1
    return replace(plant, inflow_at=inflow_at, area=area) if area or by_height else plant
