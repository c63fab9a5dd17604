"""From measured or reanalysed time series to a climate at hub height."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate
from windcolony.wind.fit import THIN, Shear, fit_sectors, fit_shear

FASTEST_M_S = 75.0  # No mean wind is faster: such a number is a logger's mark.
USUAL_MEANS_M_S = (2.5, 14.0)
SAME_HEIGHT_M = 0.5
MOST_TURBULENCE = 0.6


@dataclass(frozen=True)
class WindOptions:
    """How to read a wind file. `spelling` is how messages name an option: in a study, or on the command line."""

    height: float | None = None
    hub_height: float | None = None
    shear: float | dict[float, float] | None = None
    sectors: int = 16
    at: tuple[float, float] | None = None
    points: int = 1
    speed_column: str | None = None
    direction_column: str | None = None
    spelling: str = "wind.{}"

    def named(self, option: str) -> str:
        return self.spelling.format(option.replace("_", "-") if self.spelling.startswith("--") else option)


@dataclass(frozen=True, eq=False)
class Series:
    """Samples as they were read, with NaN where one is missing. Times may be absent."""

    times: Array | None
    speeds_m_s: Array
    directions_deg: Array
    height_m: float | None
    profile: dict[float, Array] = field(default_factory=dict)  # Speeds at all heights, for the shear.


@dataclass(frozen=True, eq=False)
class WindRecord:
    """A climate with what is known of its making."""

    climate: Climate
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    observed: Array | None = None
    turbulence_intensity: float | None = None


def _plausible(speeds: Array) -> Array:
    return (speeds >= 0) & (speeds <= FASTEST_M_S)


def lift_to_hub(
    height_m: float | None, profile: dict[float, Array], options: WindOptions
) -> tuple[float, dict[str, Any]]:
    """The factor that takes speeds to the hub, and the facts of the shear."""
    shear: Shear | None = None
    if isinstance(options.shear, dict):
        shear = fit_shear(options.shear)
    elif options.shear is not None:
        shear = Shear(options.shear)
    elif len(profile) > 1:
        together = np.all([_plausible(speeds) for speeds in profile.values()], axis=0)
        means = {height: float(speeds[together].mean()) for height, speeds in profile.items()} if together.any() else {}
        shear = fit_shear(means) if means and min(means.values()) > 0 else None
    facts = {"height": height_m, "hub_height": options.hub_height or height_m}
    facts |= {"shear": shear.exponent, "shear_r_squared": shear.r_squared} if shear else {}
    if height_m is None and options.shear is not None:
        raise InputError(f"a shear needs the height of the data; give {options.named('height')}")
    if height_m is None or options.hub_height is None or abs(height_m - options.hub_height) <= SAME_HEIGHT_M:
        return 1.0, facts
    if shear is None:
        raise InputError(
            f"the data are for {height_m:g} m and the hub is at {options.hub_height:g} m, and one height can't tell "
            f"the shear; give {options.named('shear')} (about 0.11 at sea)"
        )
    return shear.factor(height_m, options.hub_height), facts


def record_of_table(climate: Climate, height_m: float | None, options: WindOptions) -> WindRecord:
    """A table's climate, taken to the hub if its height is known."""
    factor, facts = lift_to_hub(options.height or height_m, {}, options)
    if isinstance(climate, WeibullClimate):
        means = None if climate.mean_speed_s is None else climate.mean_speed_s * factor
        scale, location = climate.scale_s * factor, climate.location_s * factor
        climate = replace(climate, scale_s=scale, location_s=location, mean_speed_s=means)
    elif isinstance(climate, BinnedClimate):
        climate = replace(climate, speeds_k=climate.speeds_k * factor)
    return WindRecord(climate, facts)


def _coverage(times: Array) -> tuple[dict[str, Any], list[str]]:
    """Facts and warnings about sorted times without repeats."""
    seconds = np.diff(times).astype("timedelta64[s]").astype(float)
    step = float(np.median(seconds)) if len(seconds) else 0.0
    gaps = seconds[seconds > 1.5 * step]
    days = len(times) * step / 86400
    facts = {"start": str(times[0]), "end": str(times[-1]), "step_s": step, "days": days, "gaps": len(gaps)}
    facts["samples_in_gaps"] = int(np.round(gaps / step - 1).sum()) if len(gaps) else 0
    months = np.bincount(times.astype("datetime64[M]").astype(int) % 12, minlength=12)
    warnings = []
    if days < 0.9 * 365:
        warnings.append(f"the wind record holds {days:.1f} days of data: too short to stand for a year")
    elif months.min() < 0.6 * months.max():
        warnings.append("the wind record covers some months much more than others, so it may not stand for a year")
    return facts, warnings


def record_of_series(series: Series, options: WindOptions) -> WindRecord:
    """Drop what is missing, marked or repeated, go to the hub, and fit the sectors."""
    speeds, directions = series.speeds_m_s, series.directions_deg
    directions = np.where((speeds == 0) & np.isnan(directions), 0, directions)  # A calm needs no direction.
    missing = np.isnan(speeds) | np.isnan(directions)
    kept = np.flatnonzero(_plausible(speeds) & (directions >= 0) & (directions <= 360))
    valid = len(kept)
    if not (speeds[kept] > 0).any():
        raise InputError(f"none of the {len(speeds)} samples has a usable speed above zero and a direction")
    facts: dict[str, Any] = {}
    warnings = ["the wind record has no times, so gaps, repeats and its length were not checked"]
    if series.times is not None:
        times, firsts = np.unique(series.times[kept].astype("datetime64[s]"), return_index=True)
        kept, (facts, warnings) = kept[firsts], _coverage(times)
    factor, heights = lift_to_hub(series.height_m, {h: v[kept] for h, v in series.profile.items()}, options)
    if series.height_m is None and options.hub_height:
        warnings.append(
            f"the wind data name no height and are taken to be at the hub; else give {options.named('height')}"
        )
    climate, observed = fit_sectors(speeds[kept] * factor, directions[kept], options.sectors)
    if thin := int((observed.sum(axis=1) < THIN).sum()):
        warnings.append(f"{thin} of {options.sectors} sectors have under {THIN} samples; they take the overall shape")
    if len(kept) > 200 and directions[kept].max() <= 36:
        raise InputError("no direction is above 36; if they are not degrees, say (rad) or (10s deg) in their heading")
    if not USUAL_MEANS_M_S[0] < speeds[kept].mean() < USUAL_MEANS_M_S[1]:
        warnings.append(f"a mean wind speed of {speeds[kept].mean():.1f} m/s is unusual; check the unit in its heading")
    if len(kept) < 0.8 * len(speeds):
        warnings.append(f"{1 - len(kept) / len(speeds):.0%} of the wind samples are missing, marked or repeated")
    counts = {
        "samples": len(kept),
        "dropped": len(speeds) - len(kept),
        "missing": int(missing.sum()),
        "marked": len(speeds) - valid - int(missing.sum()),
        "repeats": valid - len(kept),
        "mean_speed": float(speeds[kept].mean() * factor),
    }
    return WindRecord(climate, counts | heights | facts, warnings, observed)
