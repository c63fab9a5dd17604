"""A wind record as a windIO `wind_resource`."""

import numpy as np

from windcolony.arrays import Array
from windcolony.wind.climate import WeibullClimate
from windcolony.wind.places import GridPlaces, Places
from windcolony.wind.record import WindRecord
from windcolony.wind.turbulence import Turbulence

FIELD_DECIMALS = 10


def _entry(values: Array, place_sizes: dict[str, int], *dims: str) -> dict[str, object]:
    """A variable. With `place_sizes`, its leading axis of places is laid out on those dimensions."""
    if place_sizes:
        values = values.reshape(*place_sizes.values(), *values.shape[1:]).round(FIELD_DECIMALS)
    return {"data": values.tolist(), "dims": [*place_sizes, *dims]}


def _places(places: Places) -> tuple[dict[str, object], dict[str, int]]:
    """The coordinates, and the sizes of their dimensions. windIO's only list of points is that of turbines."""
    if isinstance(places, GridPlaces):
        return {"x": places.x.tolist(), "y": places.y.tolist()}, {"x": len(places.x), "y": len(places.y)}
    east, north = (_entry(values, {}, "wind_turbine") for values in places.points.T)
    count = len(places.points)
    return {"wind_turbine": list(range(count)), "x": east, "y": north}, {"wind_turbine": count}


def _turbulence(
    turbulence: Turbulence, directions_s: Array, speeds_k: Array, place_sizes: dict[str, int]
) -> dict[str, object]:
    """On the climate's directions and speeds, as a resource has only one axis of each."""
    intensity_sk = turbulence.at(directions_s, np.tile(speeds_k, (len(directions_s), 1)), "nearest")
    by_direction, by_speed = len(turbulence.directions_d) > 1, len(turbulence.speeds_v) > 1
    values = intensity_sk[..., slice(None) if by_direction else 0, slice(None) if by_speed else 0]
    dims = [name for name, varies in (("wind_direction", by_direction), ("wind_speed", by_speed)) if varies]
    return _entry(values, place_sizes, *dims)


def record_to_windio(record: WindRecord) -> dict[str, object]:
    """windIO has no three-parameter Weibull, so the wind is written in bins, but for a field with two parameters."""
    field, turbulence = record.field, record.turbulence
    climate = field.climates if field else record.climate
    resource, place_sizes = _places(field.places) if field else ({}, {})
    resource["wind_direction"] = climate.directions_s.tolist()
    speeds_k = record.climate.speed_bins()[0]
    if field and isinstance(climate, WeibullClimate) and not climate.location_s.any():
        columns = {
            "sector_probability": climate.frequency_s,
            "weibull_a": climate.scale_s,
            "weibull_k": climate.shape_s,
        }
        resource |= {key: _entry(values, place_sizes, "wind_direction") for key, values in columns.items()}
        if (varying := field.turbulence or turbulence) and len(varying.speeds_v) > 1:
            speeds_k = varying.speeds_v
            resource["wind_speed"] = speeds_k.tolist()
    else:
        resource["wind_speed"] = speeds_k.tolist()
        joint_sk = climate.probabilities("sector-bins")
        resource["probability"] = _entry(joint_sk, place_sizes, "wind_direction", "wind_speed")
    if field and field.turbulence:
        resource["turbulence_intensity"] = _turbulence(field.turbulence, climate.directions_s, speeds_k, place_sizes)
    elif turbulence:
        resource["turbulence_intensity"] = _turbulence(turbulence, climate.directions_s, speeds_k, {})
    elif record.turbulence_intensity:
        resource["turbulence_intensity"] = {"data": record.turbulence_intensity, "dims": []}
    if record.air_density:
        resource["density"] = {"data": record.air_density, "dims": []}
    shear, height_m = record.heights.shear, record.heights.hub_m
    if shear and height_m:
        resource["shear"] = {"alpha": shear.exponent, "h_ref": height_m}
    if height_m and (shear or field):
        resource["reference_height"] = height_m
    return resource
