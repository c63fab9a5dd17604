"""A study's points in the site's metres: layouts, candidates, a template, substations and ports."""

from typing import Any

import numpy as np

from windcolony.arrays import Points
from windcolony.files import limits
from windcolony.files.maps.shapes import Shapes
from windcolony.files.text import about
from windcolony.geometry.projection import DEGREES, Frame, is_metres, local_system, transform
from windcolony.schema import under
from windcolony.study.resolving.draft import Draft
from windcolony.study.resolving.sources import point_source
from windcolony.study.spec import PointsSpec

SAME_PLACE_M = 15.0
SINGLE_POINTS = ("connection", "landing", "port", "service_port")


def site_points(shapes: Shapes, frame: Frame) -> Points:
    """Points in a site's metres. Of a table that has both, the x and y count only if they are this site's."""
    if shapes.lon_lat is None or frame.crs is None:
        return frame.to_site(shapes.coordinates, shapes.crs)
    projected = frame.to_site(shapes.lon_lat, DEGREES)
    return shapes.coordinates if np.abs(projected - shapes.coordinates).max() < SAME_PLACE_M else projected


def _points_in_place(draft: Draft, key: str, spec: PointsSpec, most: int) -> dict[str, object]:
    source = point_source(draft, key, spec)
    with about(source.name):
        points = site_points(source.shapes, draft.frame)
        limits.require_at_most(len(points), most, "points")
    return {"points": points.tolist()}


def resolve_turbine_positions(draft: Draft) -> None:
    """The layout, the fixed turbines and the candidates."""
    layout = None if draft.spec.farms else draft.spec.layout  # With farms, it is shared out among them.
    for key, spec in (("layout", layout), ("fixed_turbines", draft.spec.fixed_turbines)):
        if spec:
            with under(key):
                draft.plain[key] = _points_in_place(draft, key, spec, limits.TURBINES)
    if spec := draft.spec.placement.candidates:
        with under("placement", "candidates"):
            draft.plain["placement"]["candidates"] = _points_in_place(draft, "candidates", spec, limits.CANDIDATES)


def _pattern_m(shapes: Shapes, declared: str | None) -> Points:
    """A template's points in metres of its own, with the first at the origin."""
    points = shapes.coordinates
    limits.require_at_most(len(points), limits.TURBINES, "points")
    if system := Frame(None, declared).system_of(shapes.crs, points):
        if declared and is_metres(declared):
            points = transform(points, system, declared)
        elif not is_metres(system):
            points = transform(points, system, local_system(points, system))
    return points - points[0]


def resolve_template(draft: Draft) -> None:
    """A template has its own place on earth, and only its pattern is kept."""
    template = draft.spec.placement.template
    if not template:
        return
    origin = None
    with under("placement", "template"):
        source = point_source(draft, "template", template)
        with about(source.name):
            pattern = _pattern_m(source.shapes, template.crs)
        if template.origin:
            origin = draft.frame.to_site(np.array([template.origin]), None)[0].tolist()
    draft.plain["placement"]["template"] |= {
        "file": None,
        "crs": None,
        "where": None,
        "layer": None,
        "points": pattern.tolist(),
        "origin": origin,
    }


def resolve_ports_and_substations(draft: Draft) -> None:
    """The points that stand in the sections `electrical` and `costs`."""
    sections: dict[tuple[str | int, ...], dict[str, Any]] = {}
    for name in ("electrical", "costs"):
        sections[name,] = draft.plain.get(name, {})
    for index, farm in enumerate(draft.plain.get("farms", ())):
        sections["farms", index, "electrical"] = farm.get("electrical", {})
    for keys, section in sections.items():
        for key in SINGLE_POINTS:
            if key in section:
                with under(*keys, key):
                    section[key] = draft.frame.to_site(np.array([section[key]]), None)[0].tolist()
        if "positions" in section.get("substations", {}):
            with under(*keys, "substations"):
                positions = draft.frame.to_site(np.array(section["substations"]["positions"]), None)
            section["substations"] = {"positions": positions.tolist()}
