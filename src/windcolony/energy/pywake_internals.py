"""All that relies on PyWake's private parts."""

import xarray as xr
from numpy.typing import ArrayLike
from py_wake.site import XRSite
from py_wake.site._site import LocalWind

from windcolony.arrays import Array

__all__ = ["LocalWind", "SiteWithOwnCases"]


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
