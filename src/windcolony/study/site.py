"""A study's ground: its areas, and its candidate positions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from windcolony.arrays import Layout, Points
from windcolony.cables.design import Electrical
from windcolony.errors import InputError
from windcolony.geometry.alignment import Screening, screen_orientations
from windcolony.geometry.area import Area, polygons_of
from windcolony.geometry.depth import Depth
from windcolony.geometry.grid import rotate
from windcolony.geometry.template import vacant_slots
from windcolony.placement.modes import in_metres
from windcolony.schema import SettingError, under
from windcolony.study import inline
from windcolony.study.farms import Farm
from windcolony.study.spec import SiteSpec, TemplateSpec
from windcolony.wind.climate import Climate

ROUNDING = 1 / np.cos(np.pi / 32 * 0.75)  # Makes up for what the chords of a rounded buffer cut off.


@dataclass(frozen=True, eq=False)
class Site:
    """Turbines stand in `area`: the lease, less its setback, the exclusions, the room round given
    substations, and the water outside the depth limits."""

    lease: shapely.Geometry
    exclusions: shapely.Geometry
    area: Area
    depth: Depth
    bounded: bool  # False if the lease is only the hull of the candidates.


def require_near(shape: shapely.Geometry, lease: shapely.Geometry, kilometres: float = 200) -> None:
    """Refuse a shape so far from the lease that it must be in other coordinates."""
    if (metres := shape.distance(lease)) > kilometres * 1e3:
        raise InputError(
            f"it lies {metres / 1e3:,.0f} km from the site; is it in the site's coordinates, with x or longitude first?"
        )


def boundary_of(spec: SiteSpec) -> Area | None:
    if not spec.boundary:
        return None
    shapes = inline.shapes_of(spec.boundary)
    return Area(shapely.union_all(shapes.parts), shapes.circle)


def _excluded(spec: SiteSpec, diameter_m: float, lease: shapely.Geometry) -> shapely.Geometry | None:
    """The exclusions with their buffer, if there are any."""
    if not spec.exclusions:
        return None
    shapes = inline.shapes_of(spec.exclusions)
    if not shapes.parts:
        return None
    with under("site", "exclusions"):
        buffer_m = in_metres(spec.exclusion_buffer, diameter_m) * ROUNDING
        if shapes.circle:  # Its polygon lies inside it, and must cover it.
            buffer_m += shapes.circle.radius_m * 1e-4
        if buffer_m:
            excluded = shapely.union_all(shapely.buffer(shapes.parts, buffer_m, quad_segs=8))
        elif len(polygons_of(shapes.parts)) < len(shapes.parts):
            raise InputError("points and lines have no area; give them one with site.exclusion_buffer")
        else:
            excluded = shapely.union_all(shapes.parts)
        require_near(excluded, lease)
    return excluded


def build_site(spec: SiteSpec, farm: Farm, candidates: Points | None, electricals: Sequence[Electrical]) -> Site:
    """A moving farm's site. Without a boundary, the lease reaches a rotor diameter beyond the candidates."""
    spec, diameter_m = spec.model_copy(update={"boundary": farm.boundary}), farm.turbine.rotor_diameter_m
    if boundary := boundary_of(spec):
        area = boundary.inset(in_metres(spec.setback, diameter_m))
    else:
        area = boundary = Area(shapely.MultiPoint(candidates).convex_hull.buffer(diameter_m, quad_segs=2))
    lease = boundary.shape
    depth = inline.depth_of(spec.depth)
    excluded = _excluded(spec, diameter_m, lease)
    if excluded is None:
        excluded = shapely.Polygon()
    else:
        area = area.without(excluded)
    for electrical in electricals:
        if electrical.given_roots is not None:
            clearance_m = max(electrical.substation_clearance, 1.0) * ROUNDING
            area = area.without(shapely.MultiPoint(electrical.given_roots).buffer(clearance_m, quad_segs=8))
    if spec.min_depth is not None or spec.max_depth is not None:
        if not spec.depth:
            raise SettingError(("site", "depth"), "min_depth and max_depth need a depth")
        area = area.within(depth.between(spec.min_depth or 0.0, spec.max_depth or 1e5, lease.bounds))
    if area.shape.is_empty:
        raise SettingError(
            farm.keys or ("site",), "no area is left after the setback, the exclusions and the depth limits"
        )
    return Site(lease, excluded, area, depth, bounded=spec.boundary is not None)


def joined_sites(sites: Sequence[Site]) -> Site:
    """The ground of several farms together."""
    if len(sites) == 1:
        return sites[0]
    return Site(
        lease=shapely.union_all([site.lease for site in sites]),
        exclusions=shapely.union_all([site.exclusions for site in sites]),
        area=Area(shapely.union_all([site.area.shape for site in sites])),
        depth=sites[0].depth,
        bounded=all(site.bounded for site in sites),
    )


def with_lease(site: Site, spec: SiteSpec) -> Site:
    """With the study's own boundary added to the lease."""
    boundary = boundary_of(spec)
    return replace(site, lease=site.lease | boundary.shape) if boundary else site


def screen(layout: Layout, diameter_m: float, climate: Climate, rule: str) -> Screening:
    """The alignment score of a layout under a climate, and the turn that a rule draws from it."""
    return screen_orientations(layout[:, 0], layout[:, 1], diameter_m, climate.directions_s, climate.frequency_s, rule)


def scaled_pattern(template: TemplateSpec, diameter_m: float) -> Points:
    """The template with its first turbine at the origin, and the same spacing in rotor diameters."""
    points = inline.points_of(template)
    return (points - points[0]) * diameter_m / (template.rotor_diameter or diameter_m)


def template_candidates(
    template: TemplateSpec, diameter_m: float, spacing_m: float, climate: Climate, site: SiteSpec
) -> Points:
    """The pattern and its vacant slots, turned about the first turbine, and moved to the origin or into the site."""
    pattern = scaled_pattern(template, diameter_m)
    if isinstance(template.turn, str):  # The name of a rule.
        turn_deg = screen(pattern, diameter_m, climate, template.turn).turn_deg
    else:
        turn_deg = template.turn
    points = rotate(np.r_[pattern, vacant_slots(pattern, template.vacant_slots, spacing_m)], turn_deg, np.zeros(2))
    if template.origin is None and (boundary := boundary_of(site)):
        return points - points.mean(axis=0) + boundary.shape.centroid.coords[0]
    return points + (template.origin or 0)
