"""From a map's features, each a geometry with attributes, to the boundary, the exclusions or the turbines in it."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from windcolony.errors import InputError, unknown
from windcolony.files import limits
from windcolony.files.account import MOST_NAMED, listed, note, words_of
from windcolony.files.maps.shapes import MapFile, Shapes, checked, polygon
from windcolony.files.text import about
from windcolony.geometry.projection import is_degrees

NO_TURBINE = re.compile(
    r"(?i)sub_?\s?station|umspann|transformer|converter|platform|(met\w*[\s_-]?)?\bmast|met_?mast|lidar|buoy|landing|landfall"
    r"|^(oss|osp|ohvs|ohs)(?![a-z])"
)
TELLING = ("kind", "type", "category", "class", "asset", "feature", "name", "label", "id")
ONE_SITE_KM = 100


class Feature(NamedTuple):
    place: str  # As an error names it: "placemark 'Lease'", or "line 4".
    attributes: Mapping[str, object]
    geometry: shapely.Geometry


def _text(value: object) -> str:
    """As a user would type it."""
    whole = isinstance(value, float) and value.is_integer()
    return (f"{value:.0f}" if whole else str(value)).strip().lower()


def picked(rows: Sequence[Mapping[str, object]], where: Mapping[str, object] | None) -> list[int]:
    """The indices of the rows whose attributes have the values asked for, in any letter case."""
    kept = list(range(len(rows)))
    for key, wanted in (where or {}).items():
        names = {name.lower(): name for row in rows for name in row}
        if key.lower() not in names:
            raise InputError(f"where: {unknown('attribute', key, names.values() or ['(there are none)'])}")
        values, name = {_text(each) for each in (wanted if isinstance(wanted, list) else [wanted])}, names[key.lower()]
        before, kept = kept, [index for index in kept if _text(rows[index].get(name, "")) in values]
        if not kept:
            known = list(dict.fromkeys(str(rows[index].get(name, "")) for index in before))
            raise InputError(f"where: no feature has {name} = {wanted}; there are {listed(known)}")
    return kept


def is_no_turbine(attributes: Mapping[str, object]) -> bool:
    """Whether a point's kind or name says that it is a substation, a mast or the like."""
    telling = [
        value
        for key, value in attributes.items()
        if words_of(key) & set(TELLING) and not words_of(key) & {"sub", "substation", "oss"}
    ]
    return any(NO_TURBINE.search(str(value).strip()) for value in telling)


def farms_in(rows: Sequence[Mapping[str, object]]) -> list[str] | None:
    """Each row's attribute `farm`, if any has one."""
    values = [next((value for key, value in row.items() if key.strip().lower() == "farm"), None) for row in rows]
    names = ["" if value is None else str(value).strip() for value in values]
    return names if any(names) else None


def place_of(number: int, attributes: Mapping[str, object]) -> str:
    """A feature's number, and the first of its attributes that is text."""
    named = next(
        (f" ({key} = {value[:40]})" for key, value in attributes.items() if isinstance(value, str) and value), ""
    )
    return f"feature {number}{named}"


def _parts(features: list[Feature], geometry_type: str) -> list[Feature]:
    """A feature for each part of a type."""
    return [each for each in features if each.geometry.geom_type.replace("LinearRing", "LineString") == geometry_type]


def _places(features: list[Feature]) -> str:
    places = list(dict.fromkeys(feature.place for feature in features))
    return "; ".join(places[:MOST_NAMED]) + (
        f"; and {len(places) - MOST_NAMED} more" if len(places) > MOST_NAMED else ""
    )


def _turbines(features: list[Feature], is_picked: bool) -> list[Feature]:
    points = _parts(features, "Point")
    others = [each for each in points if not is_picked and is_no_turbine(each.attributes)]
    if others:
        note(f"not taken for turbines: {_places(others)}")
    if len(others) == len(points):
        raise InputError("there are no points in it" if not points else "none of its points is a turbine")
    return [each for each in points if is_picked or not is_no_turbine(each.attributes)]


def _closed(lines: list[Feature]) -> list[Feature]:
    """Outlines that were drawn as lines, perhaps in several pieces."""
    outlines = []
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString([each.geometry for each in lines]))):
        with about(_places(lines)):
            if not line.is_closed:
                note(f"the line of {_places(lines)} was closed to make an outline")
            outlines += [Feature(_places(lines), {}, part) for part in checked([polygon(np.array(line.coords))])]
    return outlines


def _require_one_site(parcels: list[Feature], in_degrees: bool) -> None:
    places = {parcel.place for parcel in parcels}
    if len(places) < 2:
        return
    centres = shapely.get_coordinates(shapely.centroid([parcel.geometry for parcel in parcels]))
    if in_degrees:
        centres[:, 0] = (centres[:, 0] - centres[0, 0] + 180) % 360 - 180
        centres *= 111e3 * np.array([math.cos(math.radians(centres[:, 1].mean())), 1])
    if np.ptp(centres, axis=0).max() > ONE_SITE_KM * 1e3:
        raise InputError(
            f"it holds {len(places)} separate features, over {ONE_SITE_KM} km apart: {_places(parcels)}. "
            "Pick one with where, as in {file: ..., where: {name: ...}}"
        )
    note(f"{len(places)} features are joined into one site: {_places(parcels)}; where picks among them")


def _boundary(features: list[Feature], crs: str | None, is_picked: bool) -> list[shapely.Geometry]:
    """A polygon inside another is a hole."""
    polygons, lines = _parts(features, "Polygon"), _parts(features, "LineString")
    outlines = [line for line in lines if line.geometry.is_closed] if polygons else lines
    if unused := [each for each in features if each.geometry.geom_type != "Polygon" and each not in outlines]:
        note(f"not part of the boundary: {_places(unused)}")
    polygons += _closed(outlines) if outlines else []
    parcels: list[Feature] = []
    for each in sorted(polygons, key=lambda each: -each.geometry.area):
        outer = next((k for k, parcel in enumerate(parcels) if parcel.geometry.contains_properly(each.geometry)), None)
        if outer is None:
            parcels.append(each)
        else:
            note(f"{each.place} lies inside {parcels[outer].place}, and is taken for a hole in it")
            parcels[outer] = parcels[outer]._replace(geometry=parcels[outer].geometry - each.geometry)
    if not parcels:
        raise InputError("there is no polygon in it")
    if not is_picked:
        _require_one_site(parcels, crs is not None and is_degrees(crs))
    order = [each.place for each in polygons]
    return [parcel.geometry for parcel in sorted(parcels, key=lambda parcel: order.index(parcel.place))]


def shapes_among(features: list[Feature], crs: str | None, file: MapFile) -> Shapes:
    """What a file is wanted for, from the features that were picked."""
    geometries = [feature.geometry for feature in features]
    limits.require_at_most(
        int(shapely.get_num_coordinates(geometries).sum()) if features else 0, limits.VERTICES, "vertices"
    )
    parts = []
    for feature in features:
        if not feature.geometry.is_empty and (file.wanted != "points" or "Poly" not in feature.geometry.geom_type):
            with about(feature.place):
                parts += [feature._replace(geometry=part) for part in checked([feature.geometry])]
    if file.wanted == "points":
        turbines = _turbines(parts, bool(file.where))
        return Shapes([each.geometry for each in turbines], crs, farms=farms_in([each.attributes for each in turbines]))
    if not parts:
        raise InputError("there is no geometry in it")
    if file.wanted == "boundaries":
        return Shapes(_boundary(parts, crs, bool(file.where)), crs)
    return Shapes([part.geometry for part in parts], crs)
