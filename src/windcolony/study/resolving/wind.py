"""A study's wind at the hub: a sector table, or a field of them."""

from dataclasses import replace

import numpy as np

from windcolony.errors import counted
from windcolony.files.wind.reading import read_wind
from windcolony.geometry.projection import DEGREES, coordinate_system, transform
from windcolony.study.inline_wind import record_of, wind_in_place, with_turbulence_of
from windcolony.study.resolving.draft import Draft
from windcolony.study.resolving.masts import record_of_masts
from windcolony.study.resolving.wind_field import fitted_to_site, window_in
from windcolony.study.wind_spec import WindReading
from windcolony.wind.places import GridPlaces
from windcolony.wind.record import SAME_HEIGHT_M, WindOptions, WindRecord, lift_to_hub

KEPT_AS_GIVEN = ("hours_per_year", "air_density", "interpolation", "speed_step")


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


def _field_described(record: WindRecord) -> str:
    if not record.field:
        return ""
    places = record.field.places
    if isinstance(places, GridPlaces):
        return f"; interpolated on {len(places.x)} by {len(places.y)} nodes"
    return f"; interpolated between {len(places.points)} places"


def _options(draft: Draft, hub_height_m: float) -> WindOptions:
    """A site on the globe has its own place in a reanalysis, unless the study names one."""
    spec, extent = draft.spec.wind, draft.extent()
    options = replace(wind_options(spec, hub_height_m), window_in=lambda crs: window_in(draft, spec.crs or crs))
    if options.at is None and draft.frame.crs and extent:
        longitude, latitude = transform(np.array(extent.centroid.coords), draft.frame.crs, DEGREES)[0]
        options = replace(options, at=(latitude, longitude), interpolate=True)
    return options


def _in_place(draft: Draft, options: WindOptions, hub_height_m: float) -> WindRecord | None:
    """A table or field that the study holds, taken to the hub. None if it is sound and there already."""
    spec = draft.spec.wind
    table, record = spec.table, record_of(spec, hub_height_m)
    assert table
    at_hub = abs((table.height or hub_height_m) - hub_height_m) <= SAME_HEIGHT_M
    if spec.height is None and spec.shear is None and at_hub:
        if not record.field:
            return None
        fitted = fitted_to_site(draft, replace(record.field, crs=spec.crs or record.field.crs))
        unchanged = fitted.places is record.field.places and fitted.centre == record.field.centre
        return None if unchanged and not (spec.crs or record.field.crs) else record
    options = replace(options, shear=table.shear if spec.shear is None else spec.shear)
    factor, heights = lift_to_hub(spec.height or table.height, {}, options)
    field = record.field.faster(factor) if record.field else None
    return replace(record, climate=record.climate.faster(factor), heights=heights, field=field)


def _read(draft: Draft, options: WindOptions, hub_height_m: float) -> WindRecord | None:
    spec = draft.spec.wind
    if spec.masts:
        return record_of_masts(draft, spec.masts, options)
    if not spec.file:
        record = _in_place(draft, options, hub_height_m)
    else:
        with draft.reading("wind", spec.file, wildcards=True) as paths:
            record = read_wind(paths, options)
        draft.plain["sources"]["wind"] += _described(record)
        if options.points > 1 and record.samples and not record.field:
            draft.plain["sources"]["wind"] += f"; the mean of {options.points} grid points, all over the site"
    if record and record.field and spec.crs:
        return replace(record, field=replace(record.field, crs=spec.crs))
    return record


def _settle_shear(draft: Draft, hub_height_m: float) -> None:
    """The shear stays in the study only if some hub is at another height."""
    wind = draft.plain["wind"]
    table = wind.get("weibull") or wind.get("binned") or wind["field"]
    hubs_m = {farm["turbine"]["hub_height"] for farm in draft.plain.get("farms") or () if farm.get("turbine")}
    if not (others_m := sorted(hubs_m - {hub_height_m})):
        table.pop("height", None)
        table.pop("shear", None)
    elif table.get("shear") is None:
        draft.note(
            f"no wind shear is known, so hubs at {', '.join(f'{height:g}' for height in others_m)} m get the wind of "
            f"{hub_height_m:g} m; give wind.shear (about 0.11 at sea), with wind.height if the data name none"
        )


def resolve_wind(draft: Draft, hub_height_m: float) -> None:
    """Read the wind, take it to the hub, and fit it to the site if it varies."""
    spec = draft.spec.wind
    if spec.crs:
        coordinate_system(spec.crs)
    if record := _read(draft, _options(draft, hub_height_m), hub_height_m):
        for warning in record.warnings:
            draft.note(warning)
        if record.field:
            record = record.with_field(fitted_to_site(draft, record.field))
        elif spec.crs:
            draft.note("wind.crs is not used, as the wind is that of one place")
        if not spec.table:
            draft.plain["sources"]["wind"] += _field_described(record)
        own = {key: value for key, value in draft.plain["wind"].items() if key in KEPT_AS_GIVEN}
        draft.plain["wind"] = wind_in_place(with_turbulence_of(spec, record)) | own
    _settle_shear(draft, hub_height_m)
