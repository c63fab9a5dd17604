"""What makes a layout feasible, and the kernels that put one turbine in a feasible place.

`place` clips a point to the turbine's box, pulls it onto the outline if it is outside, and pushes it straight away
from the nearest turbine until they are a spacing apart. A push may break another rule, so it goes round a few times
and may fail. `nearby` and `anywhere` draw the points to start from.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import INDEX_BITS, in_disc, inlined, uniform
from windcolony.geometry.area import Area, is_inside, nearest_on_edge, random_inside, random_on_edge
from windcolony.geometry.spacing import least_spacing
from windcolony.placement.kinds import Kinds, Outlines, outline_of

TOLERANCE_M = 1e-3
CLEARANCE_M = 1e-7  # A push goes this far past the spacing, so that rounding never undoes it.
NEAR = 3  # In spacings. The kernels pass over fixed turbines that are further from the area.
HEXAGONAL_CELL = 0.866  # The area that each turbine takes in the densest packing, in spacings squared.


class KernelRules(NamedTuple):
    """The rules as the kernels take them."""

    outlines: Outlines  # By kind.
    kind_i: Array
    spacing_m: float  # The least of any pair.
    spacings_kj: Array  # Between a turbine of kind k and turbine j. The fixed turbines follow the farm's own.
    closeness_kj: Array  # (spacing_m / spacings_kj) squared, which makes squared distances comparable.
    boxes: Array  # (n, 4): each turbine's own least x and y, and greatest x and y.
    fixed: Points
    near: Array  # The j of the fixed turbines that can be in the way.


@dataclass(frozen=True, eq=False)
class Rules:
    """So many turbines in an area, apart from each other and from fixed ones, and each within its box if any.

    With `kinds`, turbine i keeps the rules of kind `kind_i[i]`. Then `area` holds all kinds' areas, and `spacing_m` is
    the least of their spacings.
    """

    area: Area
    n_turbines: int
    spacing_m: float
    fixed: Points = field(default_factory=lambda: np.zeros((0, 2)))
    boxes: Array | None = None  # As in `KernelRules`.
    kinds: Kinds | None = None
    kind_i: Array | None = None
    fixed_spacings_m: Array | None = None  # What each fixed turbine asks for. The larger of a pair's two holds.

    @property
    def interchangeable(self) -> bool:
        """Whether any turbine may stand wherever another does."""
        return self.boxes is None and self.kinds is None

    @property
    def by_farm(self) -> bool:
        """Whether there are several farms, and nothing but its farm sets a turbine apart."""
        return self.boxes is None and self.kinds is not None and self.kinds.types == 1

    @cached_property
    def members(self) -> list[Array]:
        """The turbines of each kind."""
        return [np.flatnonzero(self.for_kernels.kind_i == kind) for kind in range(len(self._kinds.areas))]

    @cached_property
    def _asked_m(self) -> Array:
        return np.zeros(len(self.fixed)) if self.fixed_spacings_m is None else np.asarray(self.fixed_spacings_m, float)

    def of_kinds(self, kinds: list[int]) -> "Rules":
        """Plain rules for the turbines of some kinds that have one area, at the largest of their spacings."""
        count = sum(len(self.members[kind]) for kind in kinds)
        spacing_m = float(self._kinds.spacings_kk[kinds][:, kinds].max())
        return Rules(self._kinds.areas[kinds[0]], count, spacing_m, self.fixed, fixed_spacings_m=self.fixed_spacings_m)

    def beside(self, points: Points, spacings_m: Array) -> "Rules":
        """These rules with more fixed turbines."""
        return replace(self, fixed=np.r_[self.fixed, points], fixed_spacings_m=np.r_[self._asked_m, spacings_m])

    def spacings_to(self, kinds: list[int], turbines: Array) -> Array:
        """How far each of these turbines must be from a turbine that may be of any of these kinds."""
        return self.for_kernels.spacings_kj[kinds][:, turbines].max(axis=0)

    @cached_property
    def _kinds(self) -> Kinds:
        return self.kinds or Kinds([self.area], np.full((1, 1), float(self.spacing_m)))

    @cached_property
    def for_kernels(self) -> KernelRules:
        unbounded = np.tile([-1e300, -1e300, 1e300, 1e300], (self.n_turbines, 1))
        boxes = unbounded if self.boxes is None else np.array(self.boxes, float, order="C")
        kind_i = np.zeros(self.n_turbines, np.int64) if self.kind_i is None else self.kind_i.astype(np.int64)
        # Two turbines in one place break most wake models, even where no spacing is asked for.
        spacings_kk = np.maximum(self._kinds.spacings_kk, TOLERANCE_M)
        to_fixed_kj = np.maximum(spacings_kk.diagonal()[:, None], self._asked_m)
        spacings_kj = np.ascontiguousarray(np.c_[spacings_kk[:, kind_i], to_fixed_kj])
        least_m = float(spacings_kk.min())
        closeness_kj = (least_m / spacings_kj) ** 2
        fixed = np.array(self.fixed, order="C")
        near = self.n_turbines + np.flatnonzero(self.area.outside_m(fixed) < NEAR * to_fixed_kj.max(axis=0))
        return KernelRules(self._kinds.outlines, kind_i, least_m, spacings_kj, closeness_kj, boxes, fixed, near)

    def with_types(self, types_i: Array) -> "Rules":
        """The rules for the same turbines, each in its farm, if they were of these types."""
        assert self.kinds is not None and self.kind_i is not None
        count = self.kinds.types
        return replace(self, kind_i=self.kind_i // count * count + np.clip(types_i, 0, count - 1).astype(np.int64))

    def close_pairs(self, layout: Layout, margin_m: float) -> tuple[Array, Array, Array]:
        """The pairs i and j that are within a margin of their spacing, and that spacing. j may be a fixed turbine."""
        rules = self.for_kernels
        tree = KDTree(np.r_[layout, self.fixed])
        pairs = tree.query_pairs(rules.spacings_kj.max() + margin_m, output_type="ndarray")
        i, j = pairs[pairs[:, 0] < len(layout)].T
        return i, j, rules.spacings_kj[rules.kind_i[i], j]

    @property
    def pitch_m(self) -> float:
        """The distance between turbines that are spread evenly."""
        return max(math.sqrt(self.area.shape.area / self.n_turbines), self.spacing_m)

    @cached_property
    def _fixed_by_spacing(self) -> dict[float, KDTree]:
        spacings_m = np.maximum(self._asked_m, self.spacing_m)
        return {float(each_m): KDTree(self.fixed[spacings_m == each_m]) for each_m in np.unique(spacings_m)}

    def clearance_m(self, points: Points) -> Array:
        """How much further each point is from the fixed turbines than it must be; negative if it is too near."""
        clearance_m = np.full(len(points), np.inf)
        for spacing_m, tree in self._fixed_by_spacing.items():
            clearance_m = np.minimum(clearance_m, tree.query(points)[0] - spacing_m)
        return clearance_m

    def admits_by_kind(self, points: Points, tolerance_m: float = TOLERANCE_M) -> Array:
        """Which points (columns) a lone turbine of each kind (rows) could take."""
        return np.array([self.of_kinds([kind]).admits(points, tolerance_m) for kind in range(len(self.members))])

    def admits(self, points: Points, tolerance_m: float = TOLERANCE_M) -> Array:
        """Which points a turbine could take if it were alone."""
        if self.kinds is not None:
            return self.admits_by_kind(points, tolerance_m).sum(axis=0) > 0
        return (self.clearance_m(points) >= -tolerance_m) & (self.area.outside_m(points) <= tolerance_m)

    def violation_m(self, xy: Layout) -> float:
        """The largest distance by which a layout breaks a rule."""
        breaches_m = [0.0]
        if self.kinds is None:
            breaches_m += [
                self.spacing_m - least_spacing(xy),
                -self.clearance_m(xy).min(),
                self.area.outside_m(xy).max(),
            ]
        else:
            i, j, spacings_m = self.close_pairs(xy, 0.0)
            breaches_m += list(spacings_m - np.linalg.norm(xy[i] - np.r_[xy, self.fixed][j], axis=1))
            for kind, area in enumerate(self.kinds.areas):
                breaches_m += list(area.outside_m(xy[self.kind_i == kind]))
        if self.boxes is not None:
            lower, upper = np.hsplit(self.boxes, 2)
            breaches_m.append(np.r_[lower - xy, xy - upper].max())
        return float(max(breaches_m))


@inlined
def nearest_turbine(rules: KernelRules, kind: int, xs: Array, ys: Array, x: float, y: float) -> tuple[int, float]:
    """The turbine that is nearest for its spacing, and its squared distance. The index rides in the last bits."""
    least = np.float64(1e300).view(np.int64) & ~INDEX_BITS
    closeness = rules.closeness_kj[kind]
    for j in range(len(rules.kind_i)):
        square = ((xs[j] - x) ** 2 + (ys[j] - y) ** 2) * closeness[j]
        least = min(least, (np.float64(square).view(np.int64) & ~INDEX_BITS) | j)
    for rank in range(len(rules.near)):
        j = rules.near[rank]
        square = ((xs[j] - x) ** 2 + (ys[j] - y) ** 2) * closeness[j]
        least = min(least, (np.float64(square).view(np.int64) & ~INDEX_BITS) | j)
    j = int(least & INDEX_BITS)
    return j, (xs[j] - x) ** 2 + (ys[j] - y) ** 2


@inlined
def place(
    rules: KernelRules, i: int, x: float, y: float, xs: Array, ys: Array, pushes: int
) -> tuple[bool, float, float]:
    """A feasible place for turbine i near a point: pulled into the area, and pushed off the turbines in its way."""
    box, kind = rules.boxes[i], rules.kind_i[i]
    outline = outline_of(rules.outlines, kind)
    for _ in range(pushes + 1):
        x, y = min(max(x, box[0]), box[2]), min(max(y, box[1]), box[3])
        if not is_inside(outline, x, y):
            edge_x, edge_y = nearest_on_edge(outline, x, y)
            x, y = min(max(edge_x, box[0]), box[2]), min(max(edge_y, box[1]), box[3])
            if abs(x - edge_x) + abs(y - edge_y) > TOLERANCE_M / 10:
                continue
        j, square = nearest_turbine(rules, kind, xs, ys, x, y)
        spacing = rules.spacings_kj[kind, j]
        if square >= spacing * spacing:
            return True, x, y
        stretch = (spacing + CLEARANCE_M) / math.sqrt(max(square, 1e-30))
        x, y = xs[j] + (x - xs[j]) * stretch, ys[j] + (y - ys[j]) * stretch
    return False, x, y


@inlined
def anywhere(rules: KernelRules, i: int, random: Array, on_edge: float) -> tuple[float, float]:
    """A random point for turbine i: on the outline with the chance `on_edge`, else inside."""
    box, outline = rules.boxes[i], outline_of(rules.outlines, rules.kind_i[i])
    if box[2] < 1e300 and uniform(random) < 0.5:
        return box[0] + uniform(random) * (box[2] - box[0]), box[1] + uniform(random) * (box[3] - box[1])
    if uniform(random) < on_edge:
        return random_on_edge(outline, random)
    return random_inside(outline, random)


@inlined
def nearby(x: float, y: float, step_m: float, random: Array) -> tuple[float, float]:
    """A point within about a step, at a scale that itself varies."""
    dx, dy = in_disc(random)
    scale = step_m * (0.2 + 3 * uniform(random) ** 2)
    return x + scale * dx, y + scale * dy
