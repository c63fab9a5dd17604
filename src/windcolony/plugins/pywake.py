"""The wake model, site and turbine of Park et al. as PyWake objects."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.site import Site
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models.engineering_models import All2All
from py_wake.wind_turbines import WindTurbine, WindTurbines

from windcolony.arrays import Array
from windcolony.energy.deficits import SEA_ROUGHNESS_M, wake_expansion
from windcolony.energy.pywake import pywake_curves
from windcolony.energy.pywake_internals import LocalWind, SiteWithOwnCases
from windcolony.errors import InputError, unknown
from windcolony.turbine import iea_15mw
from windcolony.wind.climate import FINE_SPEEDS_M_S, RESOLUTIONS, USUAL_TURBULENCE, WeibullClimate

CHUNK = 2e7  # Pairs times flow cases that one array may hold.


class IEA15MW(WindTurbine):
    """The IEA 15 MW reference turbine (Gaertner et al. 2020): 240 m rotor, 150 m hub, no power outside 3 to 25 m/s."""

    def __init__(self) -> None:
        table = iea_15mw()  # It ends at 24.99999882 m/s, which would give no power at the cut-out itself.
        speeds = np.r_[table.speeds_m_s, 25.0]
        powers, cts = (np.r_[values, values[-1]] for values in (table.powers_w, table.cts))
        turbine = replace(table, speeds_m_s=speeds, powers_w=powers, ct_speeds_m_s=speeds, cts=cts)
        super().__init__(turbine.name, turbine.rotor_diameter_m, turbine.hub_height_m, pywake_curves(turbine))


class SectorWeibullSite(SiteWithOwnCases):
    """A uniform site with a three-parameter Weibull distribution in each sector, the first centred on north.

    `frequency` is scaled to sum to 1. `resolution` sets the default flow cases: `fine` (360 directions, bins of
    0.5 m/s), `sector-bins` (sector centres, the same bins) or `sector-mean` (each centre at its mean speed, which
    `mean_speed` may give). Speeds that are passed as `ws` always get the distribution's probabilities.
    """

    def __init__(
        self,
        frequency: ArrayLike,
        scale: ArrayLike,
        shape: ArrayLike,
        location: ArrayLike = 0.0,
        mean_speed: ArrayLike | None = None,
        resolution: str = "fine",
        ti: float = USUAL_TURBULENCE,
    ) -> None:
        if resolution not in RESOLUTIONS:
            raise InputError(unknown("resolution", resolution, RESOLUTIONS))
        shares = np.atleast_1d(np.asarray(frequency, float))
        try:
            a, k, c = (np.broadcast_to(np.asarray(each, float), shares.shape) for each in (scale, shape, location))
            means = None if mean_speed is None else np.broadcast_to(np.asarray(mean_speed, float), shares.shape)
        except ValueError:
            raise InputError(f"each parameter needs one value, or one for each of {len(shares)} sectors") from None
        if not ((shares >= 0).all() and shares.sum() > 0 and (a > 0).all() and (k > 0).all() and np.isfinite(c).all()):
            raise InputError("scale and shape must be above zero, and frequencies not negative and not all zero")
        directions = np.arange(len(shares)) * 360 / len(shares)
        self.climate = WeibullClimate(directions, shares / shares.sum(), a, k, c, means)
        # With sector means, PyWake's speed axis has one entry, which only labels the case.
        self._label = np.array([self.climate.mean_speeds() @ self.climate.frequency_s])
        speeds = self._label if resolution == "sector-mean" else FINE_SPEEDS_M_S
        super().__init__(ti, np.arange(360.0) if resolution == "fine" else directions, speeds)

    def fill_cases(self, wind: LocalWind) -> None:
        if "time" in wind:
            return
        shares_ls = self.climate.sector_shares(np.asarray(wind.wd, float), abs(float(wind.wd_bin_size)))
        if np.array_equal(wind.ws, self._label):
            sectors = len(self.climate.directions_s)
            nearest = np.round(wind.wd * sectors / 360).astype(int) % sectors
            wind["WS_ilk"] = self.climate.mean_speeds()[None, nearest, None]
            wind["P_ilk"] = shares_ls.sum(axis=1)[None, :, None]
        else:
            wind["P_ilk"] = (shares_ls @ self.climate.between(wind.ws_lower.ravel(), wind.ws_upper.ravel()))[None]


class _RoughnessDeficit(NOJDeficit):
    """Jensen's deficit, with the expansion that each turbine's hub height gives."""

    def __init__(self, roughness: float) -> None:
        super().__init__(ct2a=ct2a_mom1d)
        self.roughness = roughness

    def wake_radius(self, D_src_il: Array, dw_ijlk: Array, h_ilk: Array, **_: object) -> Array:
        return wake_expansion(h_ilk, self.roughness)[:, None] * dw_ijlk + D_src_il[:, None, :, None] / 2

    @property
    def additional_args(self) -> set[str]:
        return super().additional_args | {"h_ilk"}


class ParkModel(All2All):
    """The Park wake model as in Park et al. (2026, Eqs. 6 and 7).

    A top-hat wake with area overlap, summed in squares. Unlike PyWake's `NOJ`, it takes thrust at the free speed,
    induction from momentum theory, and the expansion 0.5 / ln(hub height / `roughness`), both in metres.
    """

    def __init__(self, site: Site, windTurbines: WindTurbines, roughness: float = SEA_ROUGHNESS_M) -> None:
        if not 0 < roughness < windTurbines.hub_height():
            raise InputError(f"roughness must be above zero and below the hub height, not {roughness}")
        super().__init__(site, windTurbines, _RoughnessDeficit(roughness), superpositionModel=SquaredSum())
        self.roughness = roughness
        self._in_chunk = False

    def calc_wt_interaction(self, x_ilk: Array, y_ilk: Array, **kwargs: object) -> tuple[object, ...]:
        # All pairs in all flow cases of a fine rose would take gigabytes.
        wd, ws = self.site.get_defaults(kwargs.get("wd"), kwargs.get("ws"))
        cases = len(wd) * (len(ws) if kwargs.get("time", False) is False else 1)
        chunks = min(int(len(x_ilk) ** 2 * cases / CHUNK), len(wd) // 2)
        if self._in_chunk or chunks < 2 or kwargs.get("wd_chunks") or kwargs.get("n_cpu", 1) != 1:
            return super().calc_wt_interaction(x_ilk, y_ilk, **kwargs)
        self._in_chunk = True
        try:
            return super().calc_wt_interaction(x_ilk, y_ilk, **{**kwargs, "wd_chunks": chunks})
        finally:
            self._in_chunk = False
