"""All that relies on PyWake's private parts."""

import contextlib
import inspect
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from autograd.tracer import getval
from numpy.typing import ArrayLike
from py_wake.site import XRSite
from py_wake.site._site import LocalWind
from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

from windcolony.arrays import Array, Points

__all__ = ["LocalWind", "PyWakeRun", "SiteWithOwnCases", "is_level", "watching_pywake"]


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


def is_level(site: object) -> bool:
    """Whether a site's wind is the same everywhere by its make. A subclass of a user's may do anything."""
    if not isinstance(site, XRSite) or {"x", "y", "i", "time"} & set(site.ds.dims):
        return False
    methods = site.local_wind, site._local_wind, site.interp, site.elevation
    makers = {getattr(method, "__module__", "").partition(".")[0] for method in methods}
    return makers <= {"py_wake", "windcolony"}


class PyWakeRun(NamedTuple):
    """One call of a wind farm model. Directions and speeds are None for the site's own, and for a time series."""

    model: WindFarmModel
    points: Points
    types: Array
    wd: Array | None = None
    ws: Array | None = None
    power_ilk: Array | None = None


@contextlib.contextmanager
def watching_pywake() -> Iterator[list[PyWakeRun]]:
    """Lists the runs of any wind farm model within the block, however deep in a user's code they are made."""
    runs: list[PyWakeRun] = []
    original, signature = WindFarmModel._run, inspect.signature(WindFarmModel._run)

    def watched(*arguments: object, **keywords: object) -> object:
        given, results = signature.bind(*arguments, **keywords).arguments, original(*arguments, **keywords)
        _, _, power_ilk, *_ = results
        with contextlib.suppress(TypeError, ValueError):  # Such as places that vary by flow case.
            x, y, types = getval(given["x"]), getval(given["y"]), getval(given.get("type", 0))
            points, types = np.column_stack([x, y]).astype(float).reshape(len(x), 2), np.array(types, int).ravel()
            if given.get("time", False) is False:
                wd, ws = (
                    None if given.get(key) is None else np.array(given[key], float).ravel() for key in ("wd", "ws")
                )
                runs.append(PyWakeRun(given["self"], points, types, wd, ws, getval(power_ilk)))
            else:
                runs.append(PyWakeRun(given["self"], points, types))
        return results

    WindFarmModel._run = watched
    try:
        yield runs
    finally:
        WindFarmModel._run = original
