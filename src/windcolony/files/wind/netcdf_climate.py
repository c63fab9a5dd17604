"""Wind climates in NetCDF, of one place or many: PyWake's sites, WAsP's and the wind atlases' grids, and windIO's.

Their variables are renamed to windIO's, and read as such a resource.
"""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import note, note_unused
from windcolony.files.netcdf import find_variable, is_netcdf, open_netcdf
from windcolony.files.source import Source
from windcolony.files.wind.netcdf_grid import axes_of, needed_part
from windcolony.files.wind.wasp_atlas import SEA_ROUGHNESS_LIMIT_M
from windcolony.files.windio.resource import record_of_windio
from windcolony.wind.record import WindOptions, WindRecord

if TYPE_CHECKING:
    import xarray

AXES = {
    "wind_direction": ("wind_direction", "wd", "sector", "direction"),
    "wind_speed": ("wind_speed", "ws"),
    "height": ("height", "h", "gen_height"),
}
VARIABLES = {
    "weibull_a": ("weibull_a", "a", "weib_a"),
    "weibull_k": ("weibull_k", "k", "weib_k"),
    "sector_probability": ("sector_probability", "sector_frequency", "wdfreq", "frequency", "freq"),
    "probability": ("probability", "p"),
    "turbulence_intensity": ("turbulence_intensity", "ti"),
    "density": ("density", "air_density", "rho"),
    "reference_height": ("reference_height",),
}
HARMLESS = {"crs", "spatial", "elevation", "elev", "power", "wspd", "mean", "combined", "rix", "lat", "lon", "speedup"}
MOST_NODES_READ = 300  # Along each axis.


def recognises(source: Source) -> bool:
    if not is_netcdf(source.path):
        return False
    with open_netcdf(source.path) as dataset:
        found = {key for key, names in (VARIABLES | AXES).items() if find_variable(dataset, *names) is not None}
        timeless = find_variable(dataset, "time", "valid_time") is None
        return {"weibull_a", "weibull_k"} <= found or (timeless and {"probability", "wind_direction"} <= found)


def _at_sea(dataset: "xarray.Dataset") -> "xarray.Dataset":
    """Of a generalized climate, the smoothest class."""
    roughness = find_variable(dataset, "gen_roughness", "roughness")
    if roughness is None or roughness.dims != (roughness.name,):
        return dataset
    if roughness.values.min() > SEA_ROUGHNESS_LIMIT_M:
        raise InputError(f"it has no class for the sea: its least roughness is {roughness.values.min():g} m")
    note("the generalized wind climate is taken for open sea (roughness 0); it knows nothing of a nearby coast")
    return dataset.isel({roughness.name: int(np.argmin(roughness.values))}, drop=True)


def _directions(values: Array) -> Array:
    """Sectors that are only numbered start at north."""
    numbered = 1 < len(values) < 360 and values[0] in (0, 1) and (np.diff(values) == 1).all()
    return np.arange(len(values)) * 360 / len(values) if numbered else values


def _variables(dataset: "xarray.Dataset", options: WindOptions) -> tuple[dict[str, "xarray.DataArray"], str | None]:
    """By windIO's names, and only round the site; and the system of their x and y."""
    found = {
        key: each for key, names in (AXES | VARIABLES).items() if (each := find_variable(dataset, *names)) is not None
    }
    if "wind_direction" not in found and (
        sector := next((name for name in AXES["wind_direction"] if name in dataset.dims), None)
    ):
        found["wind_direction"] = dataset[sector]
    if "wind_direction" not in found or not found.keys() & {"sector_probability", "probability"}:
        raise InputError("it has no frequencies by direction, which a layout needs; export the wind by sector")
    axes = axes_of(dataset)
    if axes:
        found |= {"x": axes.east, "y": axes.north}
    used = {each.name for each in found.values()}
    note_unused("variables", [str(name) for name in dataset.data_vars if name not in used], HARMLESS)
    if (speed := found.get("wind_speed")) is not None and speed.name in dataset.data_vars and speed.ndim:
        raise InputError(f"its speeds '{speed.name}' vary, which is not modelled; give Weibull parameters by place")
    if (speedup := find_variable(dataset, "speedup")) is not None:
        found["speedup"] = speedup
    part = needed_part(axes, options, MOST_NODES_READ) if axes else {}
    found = {key: each.isel(part, missing_dims="ignore") for key, each in found.items()}
    limits.require_at_most(sum(each.size for each in found.values()), 20 * limits.ROWS, "values")
    if "speedup" in found:
        if "weibull_a" not in found:
            raise InputError("speed-ups are modelled only with Weibull parameters")
        note("its speed-ups are taken into the Weibull scale, so wakes are those of even inflow")
        found["weibull_a"] = found["weibull_a"] * found.pop("speedup")
    return found, axes.crs if axes else None


def read(source: Source, options: WindOptions) -> WindRecord:
    with open_netcdf(source.path) as dataset:
        found, crs = _variables(_at_sea(dataset), options)
        renamed: dict[Hashable, str] = {
            found[key].dims[0]: key for key in ("wind_direction", "wind_speed") if key in found and found[key].ndim == 1
        }
        resource: dict[str, object] = {
            key: {"data": each.values, "dims": [renamed.get(name, name) for name in each.dims]}
            for key, each in found.items()
        }
        resource["wind_direction"] = _directions(np.atleast_1d(found["wind_direction"].values).astype(float))
    if "x" in found and found["x"].size == found["y"].size == 1:
        del resource["x"], resource["y"]
    elif crs:
        resource["crs"] = crs
    return record_of_windio(resource, options)
