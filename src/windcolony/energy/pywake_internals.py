"""All that relies on PyWake's private parts."""

import contextlib
import inspect
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from autograd.tracer import getval
from numpy.typing import ArrayLike
from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit
from py_wake.site import XRSite
from py_wake.site._site import LocalWind
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

from windcolony.arrays import Array, Points
from windcolony.wind.climate import HOURS_A_YEAR

__all__ = [
    "LocalWind",
    "PyWakeRun",
    "SiteWithOwnCases",
    "gaussian_constants",
    "is_level",
    "is_pywakes_own",
    "places_of",
    "watching_pywake",
]


class SiteWithOwnCases(XRSite):
    """A uniform site whose subclass gives the speed and the probability of each flow case."""

    def __init__(self, turbulence_intensity: float, directions_deg: Array, speeds_m_s: Array) -> None:
        super().__init__(xr.Dataset({"P": 1.0, "TI": turbulence_intensity}), default_ws=speeds_m_s)
        self.default_wd = directions_deg

    def fill_cases(self, wind: LocalWind) -> None:
        """Set `P_ilk`, and perhaps `WS_ilk`, for the directions and speeds that were asked for."""
        raise NotImplementedError

    def _local_wind(self, localWind: LocalWind, ws_bins: ArrayLike | None = None) -> LocalWind:
        wind = super()._local_wind(localWind, ws_bins)
        self.fill_cases(wind)
        return wind


def places_of(wind: LocalWind) -> tuple[Points, Array]:
    """The points that a site was asked about, and their heights, without the trace of an automatic gradient."""
    x, y, heights_m = (np.real(getval(wind.coords[name])) for name in "xyh")
    return np.column_stack([x, y]), heights_m


def is_pywakes_own(site: object) -> bool:
    """Whether a site's wind is what its dataset says. A subclass of a user's may do anything."""
    if not isinstance(site, XRSite):
        return False
    methods = site.local_wind, site._local_wind, site.interp, site.elevation
    makers = {getattr(method, "__module__", "").partition(".")[0] for method in methods}
    return makers <= {"py_wake", "windcolony"}


def is_level(site: XRSite) -> bool:
    """Whether a site's wind is the same everywhere by its make."""
    return is_pywakes_own(site) and not {"x", "y", "i", "time"} & set(site.ds.dims)


def gaussian_constants(deficit: BastankhahGaussianDeficit) -> tuple[float, float, float]:
    """Its k, if it has one, its ceps and its limit on Ct."""
    return float(getattr(deficit, "_k", 0.0)), float(deficit._ceps), float(deficit._ctlim)


class PyWakeRun(NamedTuple):
    """One call of a wind farm model. Directions and speeds are None for the site's own, and for a time series."""

    model: WindFarmModel
    points: Points
    types: Array
    wd: Array | None = None
    ws: Array | None = None
    heights_m: Array | None = None  # If they are not the types' own.
    lost_ilk: Array | None = None  # The share of the free speed.
    energy_i: Array | None = None  # GWh a year.


@contextlib.contextmanager
def watching_pywake() -> Iterator[list[PyWakeRun]]:
    """Lists the runs of any wind farm model within the block, however deep in a user's code they are made."""
    runs: list[PyWakeRun] = []
    original, signature = WindFarmModel._run, inspect.signature(WindFarmModel._run)

    def watched(*arguments: object, **keywords: object) -> object:
        given, results = signature.bind(*arguments, **keywords).arguments, original(*arguments, **keywords)
        speed_ilk, _, power_ilk, _, wind, _ = results
        with contextlib.suppress(TypeError, ValueError):  # Such as places that vary by flow case.
            x, y, types = getval(given["x"]), getval(given["y"]), getval(given.get("type", 0))
            points, types = np.column_stack([x, y]).astype(float).reshape(len(x), 2), np.array(types, int).ravel()
            if given.get("time", False) is False:
                wd, ws = (
                    None if given.get(key) is None else np.array(given[key], float).ravel() for key in ("wd", "ws")
                )
                heights_m = None if given.get("h") is None else np.real(getval(given["h"])).ravel()
                lost_ilk = 1 - np.real(getval(speed_ilk)) / np.maximum(np.real(getval(wind.WS_ilk)), 1e-9)
                energy_i = np.real(getval(power_ilk) * getval(wind.P_ilk)).sum(axis=(1, 2)) * HOURS_A_YEAR * 1e-9
                runs.append(PyWakeRun(given["self"], points, types, wd, ws, heights_m, lost_ilk, energy_i))
            else:
                runs.append(PyWakeRun(given["self"], points, types))
        return results

    WindFarmModel._run = watched
    try:
        yield runs
    finally:
        WindFarmModel._run = original
