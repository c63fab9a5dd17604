"""A result as a NetCDF file, and its places in longitude and latitude."""

from dataclasses import asdict

import numpy as np

from windcolony.arrays import Points
from windcolony.cables.design import turbine_id
from windcolony.geometry.projection import DEGREES
from windcolony.study.result import Result


def lon_lat(result: Result, xy: Points) -> Points:
    """The site's metres as degrees of longitude and latitude."""
    return result.study.frame.to_user(xy, DEGREES)


def _attributes(result: Result) -> dict[str, str | np.float64]:
    """The summary's single numbers and texts, with any that the user added, and then the objective's."""
    objective = {f"objective_{key}": value for key, value in asdict(result.figures.objective).items()}
    attributes: dict[str, str | np.float64] = {}
    for key, value in (result.summary | objective).items():
        if isinstance(value, str):
            attributes[key] = value
        elif isinstance(value, int | float):
            attributes[key] = np.float64(value)
    return attributes


def netcdf(result: Result) -> bytes:
    """An xarray dataset by turbine and by sector, with the summary's main figures as attributes."""
    import xarray as xr

    climate = result.study.climate
    variables = {
        "x": ("turbine", result.x, {"units": "m"}),
        "y": ("turbine", result.y, {"units": "m"}),
        "aep": ("turbine", result.aep_by_turbine, {"units": "GWh"}),
        "turbulence": ("turbine", result.turbulence_by_turbine, {"units": "1"}),
        "frequency": ("sector", climate.frequency_s, {"units": "1"}),
        "mean_speed": ("sector", climate.mean_speeds(), {"units": "m s-1"}),
    }
    if field := result.study.wind.record.field:
        variables["free_mean_speed"] = ("turbine", field.mean_speeds_at(result.layout), {"units": "m s-1"})
    if result.study.frame.crs:
        longitudes, latitudes = lon_lat(result, result.layout).T
        variables |= {
            "lon": ("turbine", longitudes, {"units": "degrees_east"}),
            "lat": ("turbine", latitudes, {"units": "degrees_north"}),
        }
    if farms := result.farm_names:
        variables["farm"] = ("turbine", np.array(farms, object), {})
    coordinates = {
        "turbine": [turbine_id(i) for i in range(len(result.layout))],
        "sector": ("sector", climate.directions_s, {"units": "degree"}),
    }
    return bytes(xr.Dataset(variables, coordinates, _attributes(result)).to_netcdf(engine="scipy"))
