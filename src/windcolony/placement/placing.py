"""The kernels that put one turbine in a feasible place.


`place` clips a point to the turbine's box, pulls it onto the outline if it is outside, and pushes it straight away
from the nearest turbine until they are a spacing apart. A push may break another rule, so it goes round a few times
and may fail. `nearby` and `anywhere` draw the points to start from.
"""

import math

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import INDEX_BITS, in_disc, inlined, uniform
from windcolony.geometry.area import is_inside, nearest_on_edge, random_inside, random_on_edge
from windcolony.placement.kinds import outline_of
from windcolony.placement.rules import TOLERANCE_M, KernelRules

CLEARANCE_M = 1e-7  # A push goes this far past the spacing, so that rounding never undoes it.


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
