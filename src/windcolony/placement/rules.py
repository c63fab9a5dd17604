"""What makes a layout feasible, and the kernels that put one turbine in a feasible place.

`place` clips a point to the turbine's box, pulls it onto the outline if it is outside, and pushes it straight away
from the nearest turbine until they are a spacing apart. A push may break another rule, so it goes round a few times
and may fail. `nearby` and `anywhere` draw the points to start from.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import INDEX_BITS, in_disc, inlined, uniform
from windcolony.geometry.area import Area, Outline, is_inside, nearest_on_edge, random_inside, random_on_edge
from windcolony.geometry.spacing import distance_to_nearest, least_spacing

TOLERANCE_M = 1e-3
CLEARANCE_M = 1e-7  # A push goes this far past the spacing, so that rounding never undoes it.
HEXAGONAL_CELL = 0.866  # The area that each turbine takes in the densest packing, in spacings squared.


class KernelRules(NamedTuple):
    """The rules as the kernels take them."""

    outline: Outline
    spacing_m: float
    boxes: Array  # (n, 4): each turbine's own least x and y, and greatest x and y.
    fixed: Points


@dataclass(frozen=True, eq=False)
class Rules:
    """So many turbines in an area, apart from each other and from fixed ones, and each within its box if any."""

    area: Area
    n_turbines: int
    spacing_m: float
    fixed: Points = field(default_factory=lambda: np.zeros((0, 2)))
    boxes: Array | None = None  # As in `KernelRules`.

    @cached_property
    def for_kernels(self) -> KernelRules:
        unbounded = np.tile([-1e300, -1e300, 1e300, 1e300], (self.n_turbines, 1))
        boxes = unbounded if self.boxes is None else np.array(self.boxes, float, order="C")
        # Two turbines in one place break most wake models, even where no spacing is asked for.
        spacing_m = max(float(self.spacing_m), TOLERANCE_M)
        return KernelRules(self.area.outline, spacing_m, boxes, np.array(self.fixed, order="C"))

    @property
    def pitch_m(self) -> float:
        """The distance between turbines that are spread evenly."""
        return max(math.sqrt(self.area.shape.area / self.n_turbines), self.spacing_m)

    def admits(self, points: Points, tolerance_m: float = TOLERANCE_M) -> Array:
        """Which points a turbine could take if it were alone."""
        clear = distance_to_nearest(points, self.fixed) >= self.spacing_m - tolerance_m
        return clear & (self.area.outside_m(points) <= tolerance_m)

    def violation_m(self, xy: Layout) -> float:
        """The largest distance by which a layout breaks a rule."""
        closest_m = min(least_spacing(xy), distance_to_nearest(xy, self.fixed).min())
        beyond_box_m = 0.0
        if self.boxes is not None:
            lower, upper = np.hsplit(self.boxes, 2)
            beyond_box_m = np.r_[lower - xy, xy - upper].max()
        return float(max(self.area.outside_m(xy).max(), self.spacing_m - closest_m, beyond_box_m, 0.0))


@inlined
def nearest_turbine(xs: Array, ys: Array, x: float, y: float) -> tuple[int, float]:
    """The nearest of some turbines and its squared distance. The index rides in the distance's last bits."""
    least = np.float64(1e300).view(np.int64) & ~INDEX_BITS
    for j in range(len(xs)):
        least = min(least, (np.float64((xs[j] - x) ** 2 + (ys[j] - y) ** 2).view(np.int64) & ~INDEX_BITS) | j)
    j = int(least & INDEX_BITS)
    return j, (xs[j] - x) ** 2 + (ys[j] - y) ** 2


@inlined
def place(
    rules: KernelRules, i: int, x: float, y: float, xs: Array, ys: Array, pushes: int
) -> tuple[bool, float, float]:
    """A feasible place for turbine i near a point: pulled into the area, and pushed off the turbines in its way."""
    box, spacing = rules.boxes[i], rules.spacing_m
    for _ in range(pushes + 1):
        x, y = min(max(x, box[0]), box[2]), min(max(y, box[1]), box[3])
        if not is_inside(rules.outline, x, y):
            edge_x, edge_y = nearest_on_edge(rules.outline, x, y)
            x, y = min(max(edge_x, box[0]), box[2]), min(max(edge_y, box[1]), box[3])
            if abs(x - edge_x) + abs(y - edge_y) > TOLERANCE_M / 10:
                continue
        j, square = nearest_turbine(xs, ys, x, y)
        if square >= spacing * spacing:
            return True, x, y
        stretch = (spacing + CLEARANCE_M) / math.sqrt(max(square, 1e-30))
        x, y = xs[j] + (x - xs[j]) * stretch, ys[j] + (y - ys[j]) * stretch
    return False, x, y


@inlined
def anywhere(rules: KernelRules, i: int, random: Array, on_edge: float) -> tuple[float, float]:
    """A random point for turbine i: on the outline with the chance `on_edge`, else inside."""
    box = rules.boxes[i]
    if box[2] < 1e300 and uniform(random) < 0.5:
        return box[0] + uniform(random) * (box[2] - box[0]), box[1] + uniform(random) * (box[3] - box[1])
    if uniform(random) < on_edge:
        return random_on_edge(rules.outline, random)
    return random_inside(rules.outline, random)


@inlined
def nearby(x: float, y: float, step_m: float, random: Array) -> tuple[float, float]:
    """A point within about a step, at a scale that itself varies."""
    dx, dy = in_disc(random)
    scale = step_m * (0.2 + 3 * uniform(random) ** 2)
    return x + scale * dx, y + scale * dy
