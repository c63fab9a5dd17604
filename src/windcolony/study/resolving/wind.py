"""A study's wind, as a sector table at the hub."""

from dataclasses import replace

import numpy as np

from windcolony.errors import counted
from windcolony.files.wind.reading import read_wind
from windcolony.geometry.projection import DEGREES, transform
from windcolony.study.inline_wind import climate_of, wind_in_place
from windcolony.study.resolving.draft import Draft
from windcolony.study.wind_spec import WindReading
from windcolony.wind.record import WindOptions, WindRecord, record_of_table


def wind_options(reading: WindReading, hub_height: float | None, spelling: str = "wind.{}") -> WindOptions:
    """The keys that were given, over the defaults. The hub's height is in metres."""
    given = {key: value for key in WindReading.model_fields if (value := getattr(reading, key)) is not None}
    return WindOptions(hub_height=hub_height, spelling=spelling, **given)


def _described(record: WindRecord) -> str:
    """What follows the wind files' names in the study's `sources`."""
    parts = []
    if samples := record.samples:
        parts.append(f"{samples.used:,} samples, {samples.dropped:,} dropped")
    if period := record.period:
        parts.append(f"{period.start[:10]} to {period.end[:10]}, {counted(period.gaps, 'gap')}")
    heights = record.heights
    if heights.data_m:
        parts.append(f"at {heights.data_m:g} m")
    if (shear := heights.shear) and heights.data_m != heights.hub_m:
        fitted = "" if shear.r_squared is None else f" (fitted, R squared {shear.r_squared:.4f})"
        parts.append(f"taken to {heights.hub_m:g} m with shear {shear.exponent:.3f}{fitted}")
    return "".join(f"; {part}" for part in parts)


def resolve_wind(draft: Draft, hub_height_m: float) -> None:
    """Read the wind at the middle of the site, unless the study names a place, and take it to the hub."""
    spec = draft.spec.wind
    extent = draft.extent()
    options = wind_options(spec, hub_height_m)
    if options.at is None and draft.frame.crs and extent:
        longitude, latitude = transform(np.array(extent.centroid.coords), draft.frame.crs, DEGREES)[0]
        options = replace(options, at=(latitude, longitude))
    if spec.file:
        with draft.reading("wind", spec.file, wildcards=True) as paths:
            record = read_wind(paths, options)
        draft.plain["sources"]["wind"] += _described(record)
    else:
        climate = climate_of(spec)
        if spec.height is None and spec.shear is None:  # The table is sound and at the hub, so it stays as written.
            return
        record = record_of_table(climate, None, options)
    for warning in record.warnings:
        draft.note(warning)
    draft.plain["wind"] = wind_in_place(record) | {
        "turbulence_intensity": spec.turbulence_intensity or record.turbulence_intensity or None,
        "hours_per_year": spec.hours_per_year,
    }
