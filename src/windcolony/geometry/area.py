"""Where turbines may stand: as shapely geometry, and as an outline for the kernels.

The kernels can't call shapely, so they go through the outline's edges. A point is inside if a ray to its east crosses
an odd number of them. A random point inside is drawn in a triangle of the area, chosen by its size, and one on the
outline along an edge, chosen by its length. A circle has closed forms for being inside and for its nearest point.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from windcolony.arrays import Array, Points
from windcolony.compiled import inlined, length, uniform
from windcolony.errors import InputError

INSET_M = 1e-5  # The kernels stay this far inside, so that rounding never puts a turbine out.
SMOOTHING_M = 0.25
MAX_OUTLINE_VERTICES = 600


class Circle(NamedTuple):
    x: float
    y: float
    radius_m: float


class Outline(NamedTuple):
    """The edges of all rings, with what it takes to draw points along them and between them."""

    edges: Array  # Rows: start x, start y, end x, end y, dx / dy, 1 / squared length.
    along: Array  # Share of the perimeter up to each edge's end.
    triangles: Array  # (triangles, 4, 2): the corners, with the first one repeated.
    covered: Array  # Share of the area up to each triangle.
    circle: tuple[float, float, float]  # x, y and radius. With a radius above zero, this is the exact outline.


def polygons_of(shape: shapely.Geometry | list[shapely.Geometry]) -> list[shapely.Polygon]:
    """The polygons in any geometry, without its lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if part.geom_type == "Polygon" and part.area > 0]


def rings_of(shape: shapely.Geometry) -> list[Points]:
    """The closed outer and inner rings of a geometry's polygons."""
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(np.array(polygons_of(shape), object))]


def _shares(sizes: Array) -> Array:
    """The share of the total up to and with each size."""
    cumulative = np.cumsum(sizes)
    return cumulative / cumulative[-1]


def _simplified(shape: shapely.Geometry) -> shapely.Geometry:
    """The shape with few enough vertices for the kernels, as far as a tolerance below 20 m allows. It only shrinks."""
    simple = shape
    tolerance_m = 0.01
    while shapely.get_num_coordinates(simple) > MAX_OUTLINE_VERTICES and tolerance_m < 20:
        simple = shape.simplify(tolerance_m).buffer(-1.01 * tolerance_m, join_style="mitre")
        tolerance_m *= 2
    return simple


@dataclass(frozen=True, eq=False)
class Area:
    """Parcels, which may be concave and have holes. A circle is kept exact beside its inscribed polygon."""

    shape: shapely.Geometry
    circle: Circle | None = None

    @staticmethod
    def disc(x: float, y: float, radius_m: float) -> "Area":
        return Area(shapely.Point(x, y).buffer(radius_m, quad_segs=64), Circle(float(x), float(y), float(radius_m)))

    def within(self, other: shapely.Geometry) -> "Area":
        """The part that lies inside another geometry."""
        if other.covers(self.shape):
            return self
        return Area(shapely.MultiPolygon(polygons_of(self.shape & other)))

    def without(self, other: shapely.Geometry) -> "Area":
        """The part that lies outside another geometry."""
        if not other.intersects(self.shape):
            return self
        return Area(shapely.MultiPolygon(polygons_of(self.shape - other)))

    def inset(self, metres: float) -> "Area":
        """The part that is at least so far from the edge."""
        if not metres:
            return self
        if self.circle and metres < self.circle.radius_m:
            return Area.disc(self.circle.x, self.circle.y, self.circle.radius_m - metres)
        # Chords cut the corners of a rounded buffer, so it is made wider by what they would cut off.
        return Area(self.shape.buffer(-metres / np.cos(np.pi / 128 * 1.5), quad_segs=32))

    def outside_m(self, xy: Points) -> Array:
        """How far each point lies outside; zero for those inside."""
        if self.circle:
            from_centre_m = np.linalg.norm(xy - (self.circle.x, self.circle.y), axis=1)
            return np.maximum(from_centre_m - self.circle.radius_m, 0)
        return shapely.distance(self.shape, shapely.points(xy))

    @cached_property
    def outline(self) -> Outline:
        """The area for the kernels. A very detailed one is simplified, inwards only."""
        simple = _simplified(self.shape.buffer(-INSET_M, join_style="mitre"))
        if simple.is_empty:
            raise InputError("no area is left inside the boundary and outside the exclusions")
        smoothed = simple.simplify(SMOOTHING_M).buffer(-1.01 * SMOOTHING_M, join_style="mitre")
        if 0 < shapely.get_num_coordinates(smoothed) < shapely.get_num_coordinates(simple) / 4:
            simple = smoothed  # An edge that is straight in degrees has many vertices, and hardly bends.
        rings = rings_of(simple)
        starts = np.concatenate([ring[:-1] for ring in rings])
        ends = np.concatenate([ring[1:] for ring in rings])
        dx, dy = (ends - starts).T
        slope = np.divide(dx, dy, out=np.zeros_like(dx), where=dy != 0)
        edges = np.array([*starts.T, *ends.T, slope, 1 / np.maximum(dx**2 + dy**2, 1e-30)])
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(simple))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
        x, y, radius = self.circle or (0.0, 0.0, 0.0)
        circle = (x, y, max(radius - INSET_M, 0.0))
        return Outline(edges, _shares(np.hypot(dx, dy)), corners, _shares(shapely.area(triangles)), circle)


@inlined
def is_inside(outline: Outline, x: float, y: float) -> bool:
    """The even-odd rule."""
    east, north, radius = outline.circle
    if radius > 0:
        return (x - east) ** 2 + (y - north) ** 2 <= radius * radius
    edges, crossings = outline.edges, 0
    for e in range(edges.shape[1]):
        crossings += ((edges[1, e] > y) != (edges[3, e] > y)) & (x < edges[0, e] + (y - edges[1, e]) * edges[4, e])
    return crossings & 1 == 1


@inlined
def nearest_on_edge(outline: Outline, x: float, y: float) -> tuple[float, float]:
    """The nearest point of the outline."""
    east, north, radius = outline.circle
    if radius > 0:
        scale = radius / max(length(x - east, y - north), 1e-9)
        return east + (x - east) * scale, north + (y - north) * scale
    edges, least, best_x, best_y = outline.edges, 1e300, x, y
    for e in range(edges.shape[1]):
        dx, dy = edges[2, e] - edges[0, e], edges[3, e] - edges[1, e]
        share = min(max(((x - edges[0, e]) * dx + (y - edges[1, e]) * dy) * edges[5, e], 0.0), 1.0)
        foot_x, foot_y = edges[0, e] + share * dx, edges[1, e] + share * dy
        square = (foot_x - x) ** 2 + (foot_y - y) ** 2
        if square < least:
            least, best_x, best_y = square, foot_x, foot_y
    return best_x, best_y


@inlined
def _draw(shares: Array, random: Array) -> int:
    low, high, share = 0, len(shares) - 1, uniform(random)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if shares[middle] < share else (low, middle)
    return low


@inlined
def random_inside(outline: Outline, random: Array) -> tuple[float, float]:
    """A uniform point of the area."""
    corners = outline.triangles[_draw(outline.covered, random)]
    a, b = uniform(random), uniform(random)
    if a + b > 1:
        a, b = 1 - a, 1 - b
    x = corners[0, 0] + a * (corners[1, 0] - corners[0, 0]) + b * (corners[2, 0] - corners[0, 0])
    return x, corners[0, 1] + a * (corners[1, 1] - corners[0, 1]) + b * (corners[2, 1] - corners[0, 1])


@inlined
def random_on_edge(outline: Outline, random: Array) -> tuple[float, float]:
    """A uniform point of the outline."""
    edges, e, share = outline.edges, _draw(outline.along, random), uniform(random)
    x, y = edges[0, e] + share * (edges[2, e] - edges[0, e]), edges[1, e] + share * (edges[3, e] - edges[1, e])
    return nearest_on_edge(outline, x, y) if outline.circle[2] > 0 else (x, y)
