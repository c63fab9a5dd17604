"""Between a study's wind as it is written in place, and its values."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.files.wind.field_values import binned_climates, checked_turbulence, weibull_climates
from windcolony.study.wind_spec import LEAST_SHEAR, MOST_SHEAR, FieldTable, TurbulenceTable, WindSpec
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate
from windcolony.wind.field import WindField
from windcolony.wind.fit import Shear
from windcolony.wind.places import GridPlaces, Places, ScatteredPlaces
from windcolony.wind.record import Heights, WindRecord
from windcolony.wind.turbulence import Turbulence

FIELD_DECIMALS = 8


def climate_of(spec: WindSpec) -> Climate:
    if table := spec.weibull:
        return weibull_climate(
            np.array(table.direction, float),
            np.array(table.frequency, float),
            np.array(table.scale, float),
            np.array(table.shape, float),
            np.array(table.location or [0] * len(table.direction), float),
            None if table.mean_speed is None else np.array(table.mean_speed),
        )
    assert spec.binned
    bins = spec.binned
    return binned_climate(np.array(bins.direction), np.array(bins.wind_speed), np.array(bins.frequency), rescale=False)


def _shaped(key: str, values: object, *shape: int) -> Array:
    """Nested lists as an array, whose axes of length 1 they may leave out."""
    try:
        array = np.array(values, float)
    except ValueError:
        raise InputError(f"the rows of {key} are not all equally long") from None
    if array.squeeze().shape != tuple(size for size in shape if size != 1):
        needed, given = (" by ".join(str(size) for size in each if size != 1) or "1" for each in (shape, array.shape))
        raise InputError(f"{key} needs {needed} values, not {given}")
    return array.reshape(shape)


def _turbulence_of(table: TurbulenceTable, *leading: int) -> Turbulence:
    directions, speeds = np.array(table.direction or [0.0]), np.array(table.wind_speed or [0.0])
    intensity = _shaped("the turbulence's intensity", table.intensity, *leading, len(directions), len(speeds))
    return checked_turbulence(directions, speeds, intensity)


def _places_of(table: FieldTable) -> Places:
    if table.points:
        if len(set(table.points)) < len(table.points):
            raise InputError("field.points has a place twice")
        return ScatteredPlaces(np.array(table.points))
    if any((np.diff(axis or []) <= 0).any() for axis in (table.x, table.y)):
        raise InputError("field.x and field.y must rise")
    return GridPlaces(np.array(table.x), np.array(table.y))


def _field_of(table: FieldTable) -> WindField:
    places, directions = _places_of(table), np.array(table.direction)
    points = places.points
    size = len(points), len(directions)
    climates: Climate
    if table.wind_speed:
        joint = _shaped("field.frequency", table.frequency, *size, len(table.wind_speed))
        climates = binned_climates(points, directions, np.array(table.wind_speed), joint)
    else:
        columns = {"frequency": table.frequency, "scale": table.scale, "shape": table.shape}
        arrays = [_shaped(f"field.{key}", values, *size) for key, values in columns.items()]
        location = _shaped("field.location", table.location, *size) if table.location else np.zeros(size)
        climates = weibull_climates(points, directions, np.array([*arrays, location]))
    turbulence = _turbulence_of(table.turbulence_intensity, len(points)) if table.turbulence_intensity else None
    return WindField(places, climates, turbulence, table.crs, table.centre)


def with_turbulence_of(spec: WindSpec, record: WindRecord) -> WindRecord:
    """The study's own turbulence, if it gives one, replaces the record's."""
    given = spec.turbulence_intensity
    if given is None:
        return record
    record = replace(record, field=replace(record.field, turbulence=None) if record.field else None)
    if isinstance(given, TurbulenceTable):
        return record.with_turbulence(_turbulence_of(given))
    return replace(record, turbulence_intensity=given, turbulence=None)


def record_of(spec: WindSpec, hub_height_m: float) -> WindRecord:
    """A wind that is written in place, and is at the hub."""
    table = spec.table
    assert table
    heights = Heights(hub_height_m, hub_height_m, None if table.shear is None else Shear(table.shear))
    record = WindRecord.of_field(_field_of(spec.field)) if spec.field else WindRecord(climate_of(spec))
    return with_turbulence_of(spec, replace(record, heights=heights, air_density=spec.air_density)).in_steps(
        spec.speed_step
    )


def _as_lists(columns: Mapping[str, Array | None]) -> dict[str, object]:
    return {name: values.tolist() for name, values in columns.items() if values is not None}


def _columns(climate: Climate) -> dict[str, Array | None]:
    if isinstance(climate, BinnedClimate):
        return {"direction": climate.directions_s, "wind_speed": climate.speeds_k, "frequency": climate.joint_sk}
    assert isinstance(climate, WeibullClimate)
    return {
        "direction": climate.directions_s,
        "frequency": climate.frequency_s,
        "scale": climate.scale_s,
        "shape": climate.shape_s,
        "location": climate.location_s,
        "mean_speed": climate.mean_speed_s,
    }


def _turbulence_in_place(turbulence: Turbulence) -> dict[str, object]:
    axes = {"direction": turbulence.directions_d, "wind_speed": turbulence.speeds_v}
    varying = {name: axis for name, axis in axes.items() if len(axis) > 1}
    return _as_lists({**varying, "intensity": turbulence.intensity_dv.squeeze().round(FIELD_DECIMALS)})


def _field_in_place(field: WindField) -> dict[str, object]:
    places = field.places
    table = _as_lists({"x": places.x, "y": places.y} if isinstance(places, GridPlaces) else {"points": places.points})
    for name, values in _columns(field.climates).items():
        if values is not None and name != "mean_speed" and (name != "location" or values.any()):
            table[name] = values.round(FIELD_DECIMALS).tolist()
    if field.turbulence:
        table["turbulence_intensity"] = _turbulence_in_place(field.turbulence)
    if field.crs:
        table["crs"] = field.crs
    if field.centre:
        table["centre"] = list(field.centre)
    return table


def wind_in_place(record: WindRecord) -> dict[str, object]:
    """A study's whole section `wind`."""
    if record.field:
        form, table = "field", _field_in_place(record.field)
    elif isinstance(record.climate, BinnedClimate):
        form, table = "binned", _as_lists(_columns(record.climate))
    else:
        form, table = "weibull", _as_lists(_columns(record.climate) | {"observed": record.observed})
    shear, height_m = record.heights.shear, record.heights.hub_m
    if shear and height_m and LEAST_SHEAR <= shear.exponent <= MOST_SHEAR:
        table |= {"height": height_m, "shear": shear.exponent}
    section: dict[str, object] = {form: table}
    if not (record.field and record.field.turbulence):
        varying = _turbulence_in_place(record.turbulence) if record.turbulence else None
        section["turbulence_intensity"] = varying or record.turbulence_intensity or None
    if record.air_density:
        section["air_density"] = record.air_density
    if record.speed_step_m_s:
        section["speed_step"] = record.speed_step_m_s
    return section
