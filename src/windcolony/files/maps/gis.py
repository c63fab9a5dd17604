"""Shapefiles, also zipped, and GeoPackages, through pyogrio.

GDAL tells a format by the content, and some of its formats can name other files and network addresses. So it only gets
a copy under a plain name, in a folder of its own, of a file that starts as a shapefile or a GeoPackage does.
"""

import contextlib
import re
import shutil
import sqlite3
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from windcolony.errors import InputError, counted, unknown
from windcolony.files import limits
from windcolony.files.account import listed, note, note_unused
from windcolony.files.maps.features import Feature, picked, place_of, shapes_among
from windcolony.files.maps.shapes import MapFile, Shapes
from windcolony.files.source import Source
from windcolony.files.text import open_zip, require_file

SHAPEFILE, SQLITE = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
SIDECARS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def is_shapefile(source: Source) -> bool:
    return source.suffix in (".shp", ".zip", ".shz")


def is_geopackage(source: Source) -> bool:
    return source.suffix == ".gpkg"


def _chosen(layers: list[str], likely: list[str], file: MapFile) -> str:
    """The layer that the user names, or the only one that can hold what is wanted."""
    if file.layer is not None:
        if file.layer not in layers:
            raise InputError(f"layer: {unknown('layer', file.layer, layers)}")
        return file.layer
    if file.wanted == "points" and "turbines" in likely:
        return "turbines"
    if len(likely) != 1:
        raise InputError(f"it holds {counted(len(layers), 'layer')} ({listed(layers)}); name one with layer")
    note_unused("layers", [layer for layer in layers if layer != likely[0]], set())
    return likely[0]


def _read(path: Path, layer: str | None, file: MapFile) -> Shapes:
    from pyogrio import errors, raw, read_info

    try:
        with warnings.catch_warnings(action="ignore"):
            most = min(limits.VERTICES, limits.ATTRIBUTES // max(len(read_info(path, layer=layer)["fields"]), 1))
            meta, _, geometries, columns = raw.read(path, layer=layer, force_2d=True, max_features=most + 1)
    except (errors.DataSourceError, errors.DataLayerError, ValueError) as error:
        cause = str(error).replace(str(path.with_suffix("")), file.path.stem).splitlines()[0][:150]
        raise InputError(f"the file is damaged or incomplete ({cause})") from None
    if geometries is None:
        raise InputError("there is no geometry in it")
    if len(geometries) > most:
        raise InputError(f"it has more features than the limit of {most:,}; export those around the site")
    rows = [{name: column[index] for name, column in zip(meta["fields"], columns)} for index in range(len(geometries))]
    features, vertices = [], 0
    for index in picked(rows, file.where):
        place, geometry = place_of(index + 1, rows[index]), shapely.from_wkb(geometries[index], on_invalid="ignore")
        vertices += shapely.get_num_coordinates(geometry)
        limits.require_at_most(vertices, limits.VERTICES, "or more vertices")
        if geometry is None:
            note(f"{place} has no geometry that can be read")
        else:
            features.append(Feature(place, rows[index], geometry))
    crs = meta["crs"] if meta["crs"] and "Undefined" not in meta["crs"][:40] else None
    if crs is None:
        note("it names no coordinate system, so it is taken to be in the site's")
    return replace(shapes_among(features, crs, file), straight_in_degrees=True)


def _copy_zipped(file: MapFile, target: Path) -> None:
    with open_zip(file.path, limits.TEXT_BYTES) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        stems = {Path(name).stem: name[:-4] for name in names if name.lower().endswith(".shp")}
        if not stems:
            raise InputError("the archive holds no shapefile")
        stem = stems[_chosen(list(stems), list(stems), file)]
        for name in names:
            if name[:-4] == stem and name[-4:].lower() in SIDECARS:
                with archive.open(name) as member, target.with_suffix(name[-4:].lower()).open("wb") as copied:
                    shutil.copyfileobj(member, copied)


def read_shapefile(file: MapFile) -> Shapes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        target = Path(folder, "map.shp")
        if file.starts_with(b"PK"):
            _copy_zipped(file, target)
        else:
            for suffix in SIDECARS:
                for part in filter(
                    Path.is_file, (file.path.with_suffix(suffix), file.path.with_suffix(suffix.upper()))
                ):
                    limits.require_at_most(part.stat().st_size, limits.TEXT_BYTES, "bytes")
                    shutil.copyfile(part, target.with_suffix(suffix))
        if not target.is_file() or not Source(target).starts_with(SHAPEFILE):
            raise InputError("this is not a shapefile")
        if not target.with_suffix(".shx").is_file():
            raise InputError("a shapefile needs its .shx file beside it, and its .dbf and .prj; ask for all of them")
        # After a header of 100 bytes, the index has each feature's offset and length, in words of two bytes.
        lengths = np.fromfile(target.with_suffix(".shx"), ">u4")[26::2]
        limits.require_at_most(2 * int(lengths.max(initial=0)), limits.FEATURE_BYTES, "bytes in one feature")
        return _read(target, None, file)


def _layer_types(path: Path) -> dict[str, str]:
    """The geometry type of each layer. A virtual table could name another file, so only an index may be one."""
    try:
        with contextlib.closing(sqlite3.connect(path)) as database:
            statements = [
                sql or ""
                for (sql,) in database.execute("SELECT sql FROM sqlite_master WHERE type = 'table' AND rootpage = 0")
            ]
            types = dict(database.execute("SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"))
    except sqlite3.Error as error:
        raise InputError(f"the GeoPackage is damaged, or holds no features ({error})") from None
    if not all(
        re.fullmatch(r'(?i)CREATE VIRTUAL TABLE "?rtree_[^"()]*"? USING rtree\s*\([\w, ]*\)', sql) for sql in statements
    ):
        raise InputError("a GeoPackage with virtual tables is not read; export the layer alone")
    return types


def _largest_feature_bytes(path: Path, layer: str) -> int:
    """Zero for a view, and for a layer so damaged that GDAL had better name the cause."""
    with contextlib.closing(sqlite3.connect(path)) as database, contextlib.suppress(sqlite3.Error):
        query = (
            "SELECT table_name, column_name FROM gpkg_geometry_columns JOIN sqlite_master ON name = table_name "
            "WHERE type = 'table' AND name = ?"
        )
        for names in database.execute(query, [layer]).fetchall():
            table, column = (str(name).replace('"', '""') for name in names)
            return database.execute(f'SELECT max(length("{column}")) FROM "{table}"').fetchone()[0] or 0
    return 0


def read_geopackage(file: MapFile) -> Shapes:
    require_file(file.path, limits.TEXT_BYTES)
    if not file.starts_with(SQLITE):
        raise InputError("this is not a GeoPackage")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        target = Path(shutil.copyfile(file.path, Path(folder, "map.gpkg")))
        types = _layer_types(target)
        shape = {"points": "POINT", "boundaries": "POLYGON"}.get(file.wanted, "")
        likely = [layer for layer, kind in types.items() if shape in kind.upper() or kind.upper() == "GEOMETRY"]
        layer = _chosen(list(types), likely or list(types), file)
        limits.require_at_most(_largest_feature_bytes(target, layer), limits.FEATURE_BYTES, "bytes in one feature")
        return _read(target, layer, file)
