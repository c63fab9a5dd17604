"""Depth from GeoTIFF files and ESRI ASCII grids, through rasterio. Only the window around the site is read.

GDAL is told the one driver to use, and to look at no file beside the raster, since those could name others.
"""

import math
import re
import warnings
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import note
from windcolony.files.maps.depth import metres_in, on_grid
from windcolony.files.maps.shapes import MapFile
from windcolony.files.source import Source
from windcolony.files.text import PIECE_BYTES, read_text
from windcolony.geometry.projection import DEGREES, Frame, could_be_degrees, is_degrees

if TYPE_CHECKING:
    from rasterio.io import DatasetReader

SETTINGS = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO", "GDAL_CACHEMAX": 64}
HEADER_KEYS = "ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value"
MOST_CELLS = 1500  # Along each side of what is read.


def is_geotiff(source: Source) -> bool:
    return source.starts_with(b"II*\x00", b"MM\x00*", b"II+\x00", b"MM\x00+") or source.suffix in (".tif", ".tiff")


def is_ascii_grid(source: Source) -> bool:
    return bool(re.match(r"(?i)\s*(ncols|nrows)\s", source.head))


def _system(raster: "DatasetReader", file: MapFile, frame: Frame) -> str | None:
    if raster.crs:
        return str(raster.crs.to_string())
    if (beside := file.path.with_suffix(".prj")).is_file():
        return read_text(beside).strip()
    corners = np.reshape(raster.bounds, (2, 2))
    if frame.crs and could_be_degrees(corners) and max(raster.res) <= 1:  # As GEBCO's grids, which name no system.
        note("it names no coordinate system, and is taken to be in degrees")
        return DEGREES
    return frame.system_of(None, corners)


def _values(raster: "DatasetReader", points: Points) -> Array:
    from rasterio.windows import Window

    if raster.transform.is_identity:
        raise InputError("the raster has no place on a map; export it as a GeoTIFF with its coordinates")
    if raster.count > 2 or raster.colorinterp[0].name == "palette":
        raise InputError("this is a picture, with colours in place of depths")
    limits.require_at_most(math.prod(raster.block_shapes[0]), limits.RASTER_BLOCK_CELLS, "cells in one block")
    cells = np.column_stack(~raster.transform * tuple(points.T))
    low = np.maximum(np.floor(cells.min(axis=0)) - 2, 0)
    size = np.minimum(np.ceil(cells.max(axis=0)) + 2, (raster.width, raster.height)) - low
    if (size < 2).any():
        west, south, east, north = raster.bounds
        raise InputError(f"the grid does not reach the site: it runs from {west:g}, {south:g} to {east:g}, {north:g}")
    columns, rows = np.minimum(size, MOST_CELLS).astype(int)
    values_yx = raster.read(1, window=Window(*low, *size), out_shape=(rows, columns), masked=True).astype(float)
    metres_yx = (values_yx.filled(np.nan) * raster.scales[0] + raster.offsets[0]) * metres_in(raster.units[0])
    xs, ys = (
        first + (np.arange(count) + 0.5) * length / count for first, length, count in zip(low, size, (columns, rows))
    )
    return on_grid(xs, ys, metres_yx.T, cells)


def _depths(driver: str, file: MapFile, nodes: Points, frame: Frame) -> Array:
    import rasterio

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(**SETTINGS),
            rasterio.open(file.path.resolve(), driver=driver) as raster,
        ):
            system = _system(raster, file, frame)
            points = frame.to_user(nodes, system)
            if system and is_degrees(system) and raster.bounds.right > 180.5:
                points[:, 0] %= 360
            return _values(raster, points)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"the raster is damaged or incomplete ({str(error).splitlines()[0][:150]})") from None


geotiff_depths = partial(_depths, "GTiff")


def _count_words(path: Path) -> int:
    count, last = 0, b" "
    with path.open("rb") as file:
        while piece := file.read(PIECE_BYTES):
            blank = np.frombuffer(last + piece, np.uint8) <= ord(" ")
            count += int(np.count_nonzero(blank[:-1] & ~blank[1:]))
            last = piece[-1:]
    return count


def ascii_grid_depths(file: MapFile, nodes: Points, frame: Frame) -> Array:
    """The values are counted first, as GDAL searches without end for a row that is missing."""
    header = dict(re.findall(rf"\b({HEADER_KEYS})\s+(\S+)", file.head[:1000].lower()))
    if header.get("ncols", "").isdigit() and header.get("nrows", "").isdigit():
        stated, found = int(header["ncols"]) * int(header["nrows"]), _count_words(file.path) - 2 * len(header)
        if found < stated:
            raise InputError(f"its header announces {stated:,} values, but it has {found:,}; is the file complete?")
    return _depths("AAIGrid", file, nodes, frame)
