"""From measured or reanalysed time series to a climate at hub height."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.wind.climate import Climate, WeibullClimate
from windcolony.wind.field import WindField
from windcolony.wind.fit import FEWEST_FOR_SHAPE, Shear, fit_sectors, fit_shear
from windcolony.wind.turbulence import Turbulence

FASTEST_M_S = 75.0  # No mean wind is faster: such a number is a logger's mark.
USUAL_MEANS_M_S = (2.5, 14.0)
SAME_HEIGHT_M = 0.5
MOST_TURBULENCE = 0.6
SPEED_STEPS_M_S = (0.1, 1.0)
THINNEST_AIR_KG_M3, DENSEST_AIR_KG_M3 = 0.7, 1.6


@dataclass(frozen=True)
class WindOptions:
    """How to read a wind file. `spelling` is how messages name an option: in a study, or on the command line."""

    height: float | None = None
    hub_height: float | None = None
    shear: float | dict[float, float] | None = None  # An exponent, or mean speeds by height.
    sectors: int = 16
    at: tuple[float, float] | None = None  # Latitude and longitude.
    points: int = 1  # How many of a reanalysis' nearest grid points to use.
    speed_column: str | None = None
    direction_column: str | None = None
    spelling: str = "wind.{}"
    interpolate: bool = False  # Whether those grid points are kept apart. Otherwise they are averaged.
    # The least and greatest x and y (2, 2) that are needed of a grid, in the system that it names.
    window_in: Callable[[str | None], Array] | None = None

    def named(self, option: str) -> str:
        if self.spelling.startswith("--"):
            option = option.replace("_", "-")
        return self.spelling.format(option)


@dataclass(frozen=True, eq=False)
class Series:
    """Samples as they were read, with NaN where one is missing. Times may be absent."""

    times: Array | None
    speeds_m_s: Array
    directions_deg: Array
    height_m: float | None
    profile: dict[float, Array] = dataclasses.field(default_factory=dict)  # Speeds at all heights, for the shear.


@dataclass(frozen=True)
class Heights:
    """The height of the data and that of the climate, where they are known, and the shear between them."""

    data_m: float | None
    hub_m: float | None
    shear: Shear | None


@dataclass(frozen=True)
class Samples:
    """How many of a time series' samples were used, and why the others were dropped."""

    used: int
    missing: int
    marked: int  # With a logger's mark, or an impossible value.
    repeats: int  # At a time that an earlier sample has.
    mean_speed_m_s: float  # Of those used, at the hub.

    @property
    def dropped(self) -> int:
        return self.missing + self.marked + self.repeats


@dataclass(frozen=True)
class Period:
    """The time that the used samples cover. `start` and `end` are in ISO 8601, and `days` leaves the gaps out."""

    start: str
    end: str
    step_s: float
    days: float
    gaps: int
    samples_in_gaps: int


@dataclass(frozen=True, eq=False)
class WindRecord:
    """A climate with what is known of its making. A table has no samples and no period."""

    climate: Climate
    heights: Heights = Heights(None, None, None)
    samples: Samples | None = None
    period: Period | None = None
    warnings: list[str] = dataclasses.field(default_factory=list)
    observed: Array | None = None  # Each sector's samples in bins of 1 m/s.
    turbulence_intensity: float | None = None  # The typical one, if it varies.
    turbulence: Turbulence | None = None  # If it varies.
    air_density: float | None = None  # In kg/m3.
    speed_step_m_s: float | None = None  # Of the speeds that a file lists beside its Weibull distributions.
    field: WindField | None = None  # If the wind varies over the site. The rest is then that of its middle.

    @staticmethod
    def of_field(field: WindField) -> "WindRecord":
        return WindRecord(field.climate_at(field.middle)).with_field(field)

    def with_field(self, field: WindField) -> "WindRecord":
        record = replace(self, climate=field.climate_at(field.middle), field=field, observed=None)
        turbulence = field.turbulence_at(field.middle) or self.turbulence
        return record.with_turbulence(turbulence) if turbulence else record

    def in_steps(self, step_m_s: float | None) -> "WindRecord":
        """With Weibull distributions binned on the multiples of a speed."""
        if step_m_s is None or not isinstance(self.climate, WeibullClimate):
            return self
        field = self.field
        if field and isinstance(field.climates, WeibullClimate):
            field = replace(field, climates=replace(field.climates, step_m_s=step_m_s))
        return replace(self, climate=replace(self.climate, step_m_s=step_m_s), field=field, speed_step_m_s=step_m_s)

    def with_turbulence(self, turbulence: Turbulence) -> "WindRecord":
        if not np.ptp(turbulence.intensity_dv):
            return replace(self, turbulence_intensity=float(turbulence.intensity_dv.flat[0]), turbulence=None)
        return replace(self, turbulence_intensity=turbulence.typical(self.climate), turbulence=turbulence)


def _plausible(speeds: Array) -> Array:
    return (speeds >= 0) & (speeds <= FASTEST_M_S)


def _shear(profile: dict[float, Array], options: WindOptions) -> Shear | None:
    """The shear as the user gave it, or else fitted to the times that have a speed at every height."""
    if isinstance(options.shear, dict):
        return fit_shear(options.shear)
    if options.shear is not None:
        return Shear(options.shear)
    if len(profile) < 2:
        return None
    together = np.all([_plausible(speeds) for speeds in profile.values()], axis=0)
    if not together.any():
        return None
    means = {height: float(speeds[together].mean()) for height, speeds in profile.items()}
    return fit_shear(means) if min(means.values()) > 0 else None


def lift_to_hub(height_m: float | None, profile: dict[float, Array], options: WindOptions) -> tuple[float, Heights]:
    """The factor that takes speeds to the hub, and what it rests on."""
    shear = _shear(profile, options)
    heights = Heights(height_m, options.hub_height or height_m, shear)
    if height_m is None and options.shear is not None:
        raise InputError(f"a shear needs the height of the data; give {options.named('height')}")
    if height_m is None or options.hub_height is None or abs(height_m - options.hub_height) <= SAME_HEIGHT_M:
        return 1.0, heights
    if shear is None:
        raise InputError(
            f"the data are for {height_m:g} m and the hub is at {options.hub_height:g} m, and one height can't tell "
            f"the shear; give {options.named('shear')} (about 0.11 at sea)"
        )
    return shear.factor(height_m, options.hub_height), heights


def record_of_table(climate: Climate, height_m: float | None, options: WindOptions) -> WindRecord:
    """A table's climate, taken to the hub if its height is known."""
    factor, heights = lift_to_hub(options.height or height_m or None, {}, options)
    return WindRecord(climate.faster(factor), heights)


def _period(times: Array) -> Period:
    """Of sorted times without repeats."""
    intervals_s = np.diff(times).astype("timedelta64[s]").astype(float)
    step_s = float(np.median(intervals_s)) if len(intervals_s) else 0.0
    gaps_s = intervals_s[intervals_s > 1.5 * step_s]
    return Period(
        start=str(times[0]),
        end=str(times[-1]),
        step_s=step_s,
        days=len(times) * step_s / 86400,
        gaps=len(gaps_s),
        samples_in_gaps=int(np.round(gaps_s / step_s - 1).sum()) if len(gaps_s) else 0,
    )


def _doubts_about_the_year(times: Array, period: Period) -> list[str]:
    if period.days < 0.9 * 365:
        return [f"the wind record holds {period.days:.1f} days of data: too short to stand for a year"]
    by_month = np.bincount(times.astype("datetime64[M]").astype(int) % 12, minlength=12)
    if by_month.min() < 0.6 * by_month.max():
        return ["the wind record covers some months much more than others, so it may not stand for a year"]
    return []


def _doubts_about_the_samples(used_m_s: Array, n_read: int, observed: Array) -> list[str]:
    warnings = []
    if thin := int((observed.sum(axis=1) < FEWEST_FOR_SHAPE).sum()):
        warnings.append(
            f"{thin} of {len(observed)} sectors have under {FEWEST_FOR_SHAPE} samples; they take the overall shape"
        )
    lowest_m_s, highest_m_s = USUAL_MEANS_M_S
    if not lowest_m_s < used_m_s.mean() < highest_m_s:
        warnings.append(f"a mean wind speed of {used_m_s.mean():.1f} m/s is unusual; check the unit in its heading")
    if len(used_m_s) < 0.8 * n_read:
        warnings.append(f"{1 - len(used_m_s) / n_read:.0%} of the wind samples are missing, marked or repeated")
    return warnings


def record_of_series(series: Series, options: WindOptions) -> WindRecord:
    """Drop what is missing, marked or repeated, go to the hub, and fit the sectors."""
    speeds, directions = series.speeds_m_s, series.directions_deg
    directions = np.where((speeds == 0) & np.isnan(directions), 0, directions)  # A calm needs no direction.
    n_missing = int((np.isnan(speeds) | np.isnan(directions)).sum())
    valid = np.flatnonzero(_plausible(speeds) & (directions >= 0) & (directions <= 360))
    if not (speeds[valid] > 0).any():
        raise InputError(f"none of the {len(speeds)} samples has a usable speed above zero and a direction")

    if series.times is None:
        used = valid
        period = None
        warnings = ["the wind record has no times, so gaps, repeats and its length were not checked"]
    else:
        times, firsts = np.unique(series.times[valid].astype("datetime64[s]"), return_index=True)
        used = valid[firsts]
        period = _period(times)
        warnings = _doubts_about_the_year(times, period)

    profile = {height: at_height[used] for height, at_height in series.profile.items()}
    factor, heights = lift_to_hub(series.height_m, profile, options)
    if series.height_m is None and options.hub_height:
        warnings.append(
            f"the wind data name no height and are taken to be at the hub; else give {options.named('height')}"
        )

    climate, observed = fit_sectors(speeds[used] * factor, directions[used], options.sectors)
    if len(used) > 200 and directions[used].max() <= 36:
        raise InputError("no direction is above 36; if they are not degrees, say (rad) or (10s deg) in their heading")
    warnings += _doubts_about_the_samples(speeds[used], len(speeds), observed)
    samples = Samples(
        used=len(used),
        missing=n_missing,
        marked=len(speeds) - len(valid) - n_missing,
        repeats=len(valid) - len(used),
        mean_speed_m_s=float(speeds[used].mean() * factor),
    )
    return WindRecord(climate, heights, samples, period, warnings, observed)
