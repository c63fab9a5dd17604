"""Between values and the forms that a study file holds in place.

`x_of` makes a value from its part of a study, and `x_in_place` writes that part.
"""

import numpy as np
import shapely

from windcolony.arrays import Points
from windcolony.errors import InputError
from windcolony.files.maps.shapes import Shapes, checked, polygon
from windcolony.files.maps.wkt import from_wkt
from windcolony.files.turbines.curves import check_turbine
from windcolony.geometry.depth import USUAL_DEPTH_M, Depth
from windcolony.study.spec import DepthSpec, PointsSpec, ShapeSpec, TurbineSpec
from windcolony.turbine import Turbine


def turbine_of(spec: TurbineSpec) -> Turbine:
    curves = spec.curves
    if not (curves and spec.rotor_diameter and spec.hub_height):
        raise InputError("curves need rotor_diameter and hub_height beside them")
    turbine = Turbine(
        name=curves.name,
        rotor_diameter_m=spec.rotor_diameter,
        hub_height_m=spec.hub_height,
        speeds_m_s=np.array(curves.wind_speed, float),
        powers_w=np.array(curves.power_kw, float) * 1e3,
        ct_speeds_m_s=np.array(curves.ct_wind_speed or curves.wind_speed, float),
        cts=np.array(curves.ct, float),
        cubic=curves.cubic,
    )
    return check_turbine(turbine)


def turbine_in_place(turbine: Turbine) -> dict[str, object]:
    curves = {
        "name": turbine.name,
        "wind_speed": turbine.speeds_m_s.tolist(),
        "power_kw": (turbine.powers_w / 1e3).tolist(),
        "ct": turbine.cts.tolist(),
        "cubic": turbine.cubic,
    }
    if not np.array_equal(turbine.speeds_m_s, turbine.ct_speeds_m_s):
        curves["ct_wind_speed"] = turbine.ct_speeds_m_s.tolist()
    return {"rotor_diameter": turbine.rotor_diameter_m, "hub_height": turbine.hub_height_m, "curves": curves}


def shapes_of(spec: ShapeSpec) -> Shapes:
    if spec.circle:
        return Shapes.disc(*spec.circle.center, spec.circle.radius)
    if spec.wkt:
        return from_wkt(spec.wkt)
    if spec.polygons:
        return Shapes(checked([polygon(np.array(ring)) for ring in spec.polygons]))
    return Shapes([])


def shapes_in_place(shapes: Shapes) -> dict[str, object]:
    if shapes.circle:
        x, y, radius_m = shapes.circle
        return {"circle": {"center": [x, y], "radius": radius_m}}
    if all(part.geom_type == "Polygon" and not part.interiors for part in shapes.parts):
        return {"polygons": [shapely.get_coordinates(part)[:-1].tolist() for part in shapes.parts]}
    return {"wkt": shapely.to_wkt(shapely.GeometryCollection(shapes.parts), rounding_precision=-1)}


def points_of(spec: PointsSpec | None) -> Points:
    return np.array(spec.points if spec else [], float).reshape(-1, 2)


def depth_of(spec: DepthSpec | None) -> Depth:
    if spec and spec.grid:
        return Depth(np.array(spec.grid.x), np.array(spec.grid.y), np.array(spec.grid.depth))
    if spec and spec.metres is not None:
        return Depth.level(spec.metres)
    return Depth.level(USUAL_DEPTH_M)


def depth_in_place(depth: Depth) -> dict[str, object]:
    return {"grid": {"x": depth.xs.tolist(), "y": depth.ys.tolist(), "depth": depth.metres_xy.tolist()}}
