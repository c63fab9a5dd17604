"""A study's site: the frame that gives its metres, and its boundary, exclusions and depth in that frame."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.maps.depth import as_depth, site_nodes
from windcolony.files.maps.formats import depth_values
from windcolony.files.maps.shapes import Shapes
from windcolony.files.text import about
from windcolony.geometry.projection import Frame, coordinate_system, is_degrees
from windcolony.schema import SettingError, under
from windcolony.study import inline
from windcolony.study.resolving.draft import Draft
from windcolony.study.resolving.sources import Source, point_source, shape_sources
from windcolony.study.spec import ShapeSpec, Spec

WIDEST_SITE_M = 1e6
LONGEST_EDGE_DEG = 0.002  # Its chord is then within a millimetre of it.


class _Boundary(NamedTuple):
    keys: tuple[str | int, ...]
    label: str  # Among the study's `sources`.
    spec: ShapeSpec
    section: dict[str, Any]  # Of the draft, to write it into.


def _frame(spec: Spec, source: Source | None) -> Frame:
    """The frame round the boundary or the candidates, or else round the template's origin."""
    if source and source.shapes.parts:
        with about(source.name):
            return Frame.around(source.shapes.anchors, source.shapes.crs, spec.site.crs)
    if not spec.site.crs:
        return Frame()
    template = spec.placement.template
    origin = template.origin if template and template.origin else (0, 0)
    return Frame.around(np.array([origin], float), None, spec.site.crs)


def _in_metres(shapes: Shapes, frame: Frame) -> Shapes:
    if not shapes.parts:
        return shapes
    system = frame.system_of(shapes.crs, shapes.anchors)
    if not system:  # They are plain metres already.
        return shapes
    if shapes.circle:  # Its radius is in metres, whatever its centre is in.
        x, y = frame.to_site(shapes.anchors, system)[0].tolist()
        return Shapes.disc(x, y, shapes.circle.radius_m)
    parts = shapes.parts
    if shapes.straight_in_degrees and is_degrees(system):  # Such an edge is a curve in metres.
        parts = list(shapely.segmentize(parts, LONGEST_EDGE_DEG))
        limits.require_at_most(int(shapely.get_num_coordinates(parts).sum()), limits.VERTICES, "vertices")
    return Shapes([shapely.transform(part, partial(frame.to_site, named=system)) for part in parts])


def _joined_in_metres(sources: list[Source], frame: Frame) -> Shapes:
    """The shapes of all sources together. A circle stays exact only if it is alone."""
    projected = []
    for source in sources:
        with about(source.name):
            projected.append(_in_metres(source.shapes, frame))
    parts = [part for shapes in projected for part in shapes.parts]
    return Shapes(parts, circle=projected[0].circle if len(projected) == 1 else None)


def _parcels(boundary: Shapes) -> Shapes:
    """The polygons of a boundary. A closed line counts as one."""
    parcels = []
    for part in boundary.parts:
        if part.geom_type == "Polygon":
            parcels.append(part)
        elif part.geom_type == "LineString" and part.is_ring:
            parcels.append(shapely.Polygon(part.coords))
    if not parcels:
        raise InputError("there is no polygon in it")
    if np.ptp(shapely.get_coordinates(parcels), axis=0).max() > WIDEST_SITE_M:
        raise InputError("the site is more than 1,000 km across; check its coordinates and their units")
    return replace(boundary, parts=parcels)


def _boundaries(draft: Draft) -> list[_Boundary]:
    """The study's and the farms' own. Raises if a moving farm is left with no ground."""
    spec = draft.spec
    boundaries = []
    if spec.site.boundary:
        boundaries.append(_Boundary(("site", "boundary"), "boundary", spec.site.boundary, draft.plain["site"]))
    has_ground = spec.site.boundary or spec.placement.candidates or spec.placement.template
    if not has_ground and not spec.farms:
        raise SettingError(("site", "boundary"), "this key is required, unless candidates or a template are given")
    for index, farm in enumerate(spec.farms or ()):
        keys, resolved = ("farms", index, "boundary"), draft.plain["farms"][index]
        if farm.boundary:
            boundaries.append(_Boundary(keys, f"boundary of {resolved['name']}", farm.boundary, resolved))
        elif not has_ground and not farm.fixed:
            raise SettingError(keys, "this key is required, unless the study has a site.boundary")
    return sorted(boundaries, key=lambda boundary: boundary.section.get("fixed", False))


def resolve_site(draft: Draft) -> None:
    """Choose the draft's frame round the first boundary, and put all boundaries and the exclusions into it."""
    site, placement = draft.spec.site, draft.spec.placement
    if site.crs:
        with under("site", "crs"):
            coordinate_system(site.crs)  # Refuses an unknown one.
    boundaries = _boundaries(draft)
    for boundary in boundaries:
        with under(*boundary.keys):
            sources = shape_sources(draft, boundary.label, boundary.spec)
            if boundary is boundaries[0]:
                draft.frame = _frame(draft.spec, sources[0])
            boundary.section["boundary"] = inline.shapes_in_place(_parcels(_joined_in_metres(sources, draft.frame)))
    if not boundaries:
        with under("placement", "candidates"):
            candidates = point_source(draft, "candidates", placement.candidates) if placement.candidates else None
            draft.frame = _frame(draft.spec, candidates)
    draft.plain["site"]["crs"] = draft.frame.crs
    if site.exclusions:
        with under("site", "exclusions"):
            exclusions = _joined_in_metres(shape_sources(draft, "exclusions", site.exclusions), draft.frame)
            draft.plain["site"]["exclusions"] = inline.shapes_in_place(exclusions)


def resolve_depth(draft: Draft) -> None:
    """Sample a depth file on a grid over the site."""
    extent = draft.extent()
    spec = draft.spec.site.depth
    if spec is None:
        return
    if spec.file is None:
        if spec.grid and draft.frame.declared not in (None, draft.frame.crs):
            raise InputError("a grid written in the study must be in metres; put this one in a file")
        return
    if extent is None:
        raise InputError("a depth file needs a boundary or candidates")
    xs, ys, nodes = site_nodes(extent.bounds)
    with draft.reading("depth", [spec.file]) as (path,), about(path):
        values = depth_values(path, nodes, draft.frame)
        depth = as_depth(xs, ys, nodes, values, shapely.contains_xy(extent, *nodes.T))
    draft.plain["site"]["depth"] = inline.depth_in_place(depth)
