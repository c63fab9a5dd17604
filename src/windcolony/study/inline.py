"""Between values and the forms that a study file holds in place."""

from typing import Any

import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.maps.shapes import Shapes, checked, polygon
from windcolony.files.maps.wkt import from_wkt
from windcolony.files.turbines.curves import check_turbine
from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.geometry.depth import USUAL_DEPTH_M, Depth
from windcolony.study.spec import DepthSpec, PointsSpec, ShapeSpec, TurbineSpec, WindSpec
from windcolony.turbine import Turbine
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate
from windcolony.wind.record import WindRecord


def turbine_of(spec: TurbineSpec) -> Turbine:
    curves = spec.curves
    if not (curves and spec.rotor_diameter and spec.hub_height):
        raise InputError("curves need rotor_diameter and hub_height beside them")
    columns = curves.wind_speed, np.multiply(curves.power_kw, 1e3), curves.ct_wind_speed or curves.wind_speed, curves.ct
    speeds, powers, ct_speeds, cts = (np.array(column, float) for column in columns)
    return check_turbine(
        Turbine(curves.name, spec.rotor_diameter, spec.hub_height, speeds, powers, ct_speeds, cts, curves.cubic)
    )


def turbine_in_place(turbine: Turbine) -> dict[str, Any]:
    curves = {
        "name": turbine.name,
        "wind_speed": turbine.speeds_m_s.tolist(),
        "power_kw": (turbine.powers_w / 1e3).tolist(),
    }
    curves |= {"ct": turbine.cts.tolist(), "cubic": turbine.cubic}
    if not np.array_equal(turbine.speeds_m_s, turbine.ct_speeds_m_s):
        curves["ct_wind_speed"] = turbine.ct_speeds_m_s.tolist()
    return {"rotor_diameter": turbine.rotor_diameter_m, "hub_height": turbine.hub_height_m, "curves": curves}


def climate_of(spec: WindSpec) -> Climate:
    if table := spec.weibull:
        columns = (
            table.direction,
            table.frequency,
            table.scale,
            table.shape,
            table.location or [0] * len(table.direction),
        )
        directions, frequency, scale, shape, location = (np.array(column, float) for column in columns)
        means = None if table.mean_speed is None else np.array(table.mean_speed)
        return weibull_climate(directions, frequency, scale, shape, location, means)
    assert spec.binned
    bins = spec.binned
    return binned_climate(np.array(bins.direction), np.array(bins.wind_speed), np.array(bins.frequency), rescale=False)


def wind_in_place(record: WindRecord) -> dict[str, Any]:
    climate = record.climate
    if isinstance(climate, BinnedClimate):
        joint = climate.frequency_s[:, None] * climate.within_sk
        columns = {"direction": climate.directions_s, "wind_speed": climate.speeds_k, "frequency": joint}
        return {"binned": {name: values.tolist() for name, values in columns.items()}}
    assert isinstance(climate, WeibullClimate)
    table = {
        "direction": climate.directions_s, "frequency": climate.frequency_s, "scale": climate.scale_s,
        "shape": climate.shape_s, "location": climate.location_s, "mean_speed": climate.mean_speed_s,
        "observed": record.observed,
    }  # fmt: skip
    return {"weibull": {name: values.tolist() for name, values in table.items() if values is not None}}


def shapes_of(spec: ShapeSpec) -> Shapes:
    if spec.circle:
        return Shapes.disc(*spec.circle.center, spec.circle.radius)
    if spec.wkt:
        return from_wkt(spec.wkt)
    return Shapes(checked([polygon(np.array(ring)) for ring in spec.polygons]) if spec.polygons else [])


def shapes_in_place(shapes: Shapes) -> dict[str, Any]:
    if shapes.circle:
        return {"circle": {"center": list(shapes.circle[:2]), "radius": shapes.circle[2]}}
    if all(part.geom_type == "Polygon" and not part.interiors for part in shapes.parts):
        return {"polygons": [shapely.get_coordinates(part)[:-1].tolist() for part in shapes.parts]}
    return {"wkt": shapely.to_wkt(shapely.GeometryCollection(shapes.parts), rounding_precision=-1)}


def points_of(spec: PointsSpec | None) -> Array:
    return np.array(spec.points if spec else [], float).reshape(-1, 2)


def depth_of(spec: DepthSpec | None) -> Depth:
    if spec and spec.grid:
        return Depth(np.array(spec.grid.x), np.array(spec.grid.y), np.array(spec.grid.depth))
    return Depth.level(spec.metres if spec and spec.metres is not None else USUAL_DEPTH_M)


def depth_in_place(depth: Depth) -> dict[str, Any]:
    return {"grid": {"x": depth.xs.tolist(), "y": depth.ys.tolist(), "depth": depth.metres_xy.tolist()}}
