"""A result in other programs' formats: GeoJSON and NetCDF."""

import json

import numpy as np
import shapely
from shapely.geometry import mapping

from windcolony.arrays import Array
from windcolony.cables.design import turbine_id
from windcolony.geometry.projection import DEGREES
from windcolony.study.result import Result


def lon_lat(result: Result, xy: Array) -> Array:
    return result.study.frame.to_user(xy, DEGREES)


def geojson(result: Result) -> bytes:
    """Turbines and the network, in longitude and latitude."""
    items = [
        (shapely.Point(xy), {"kind": "turbine", "id": turbine_id(index), "aep_gwh": float(aep)})
        for index, (xy, aep) in enumerate(zip(result.layout, result.aep_by_turbine))
    ]
    if network := result.network:
        items += [
            (shapely.Point(xy), {"kind": "substation", "id": f"S{k + 1}"}) for k, xy in enumerate(network.substations)
        ]
        for source, target, facts in network.graph().edges(data=True):
            items.append(
                (shapely.LineString(facts.pop("route")), {"kind": "cable", "from": source, "to": target, **facts})
            )
        items += [(shapely.LineString(route), {"kind": "export"}) for route in network.exports]
    features = [
        {
            "type": "Feature",
            "properties": facts,
            "geometry": mapping(shapely.transform(shape, lambda xy: lon_lat(result, xy))),
        }
        for shape, facts in items
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def netcdf(result: Result) -> bytes:
    """An xarray dataset by turbine and by sector, with the summary's main figures as attributes."""
    import xarray as xr

    climate, summary = result.study.climate, result.summary
    variables = {
        "x": ("turbine", result.x, {"units": "m"}),
        "y": ("turbine", result.y, {"units": "m"}),
        "aep": ("turbine", result.aep_by_turbine, {"units": "GWh"}),
        "frequency": ("sector", climate.frequency_s, {"units": "1"}),
        "mean_speed": ("sector", climate.mean_speeds(), {"units": "m s-1"}),
    }
    if result.study.frame.crs:
        longitudes, latitudes = lon_lat(result, result.layout).T
        variables |= {
            "lon": ("turbine", longitudes, {"units": "degrees_east"}),
            "lat": ("turbine", latitudes, {"units": "degrees_north"}),
        }
    coordinates = {
        "turbine": [turbine_id(i) for i in range(len(result.layout))],
        "sector": ("sector", climate.directions_s, {"units": "degree"}),
    }
    facts = summary | {f"objective_{key}": value for key, value in summary["objective"].items()}
    attributes = {
        key: value if isinstance(value, str) else np.float64(value)
        for key, value in facts.items()
        if isinstance(value, int | float | str)
    }
    return bytes(xr.Dataset(variables, coordinates, attributes).to_netcdf(engine="scipy"))
