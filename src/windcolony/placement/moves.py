"""Single-turbine moves, and the kernel that anneals a layout with them on running sums."""

import math

from windcolony.compiled import FAR, Array, inlined, kernel, uniform
from windcolony.costs.fast import Farm, cost_with, drop_turbine, lift_turbine, settle
from windcolony.placement.base import Nodes
from windcolony.placement.rules import TOLERANCE_M, Fence, anywhere, nearby, nearest_turbine, place

PROBES_A_LIFT = 8  # Lifting and dropping cost two probes, so each lift is used for several.
JUMPS_ON_EDGE = 0.4
STEP_ACCEPTANCE = 0.3


@inlined
def propose(
    fence: Fence,
    nodes: Nodes,
    xs: Array,
    ys: Array,
    i: int,
    x: float,
    y: float,
    node: int,
    step_m: float,
    random: Array,
) -> tuple[bool, float, float, int]:
    """A feasible other place for the lifted turbine i: a step from where it stood or, with no step, a jump."""
    if len(nodes.points) == 0:
        x, y = nearby(x, y, step_m, random) if step_m else anywhere(fence, i, random, JUMPS_ON_EDGE)
        found, x, y = place(fence, i, x, y, xs, ys, 2)
        return found, x, y, 0
    for _ in range(8):
        if step_m:
            other = nodes.neighbours[node, int(uniform(random) * nodes.neighbours.shape[1])]
        else:
            other = int(uniform(random) * len(nodes.points))
        x, y = nodes.points[other, 0], nodes.points[other, 1]
        if other != node and nearest_turbine(xs, ys, x, y)[1] >= (fence.spacing_m - TOLERANCE_M / 10) ** 2:
            return True, x, y, other
    return False, x, y, node


@kernel
def draw_moves(
    fence: Fence, nodes: Nodes, xs: Array, ys: Array, i: int, node: int, steps_m: Array, random: Array, places: Array
) -> None:
    """For each step size, draw a place for turbine i. Where none is found, the turbine's own stands in."""
    x, y = xs[i], ys[i]
    xs[i], ys[i] = FAR, FAR
    for k, step_m in enumerate(steps_m):
        found, new_x, new_y, _ = propose(fence, nodes, xs, ys, i, x, y, node, step_m, random)
        places[k, 0], places[k, 1] = (new_x, new_y) if found else (x, y)
    xs[i], ys[i] = x, y


@kernel
def anneal(
    farm: Farm,
    fence: Fence,
    nodes: Nodes,
    layout: Array,
    on: Array,
    best: Array,
    hot: float,
    cold: float,
    probes: int,
    step_m: Array,
    jumps: float,
    random: Array,
    trace: Array,
) -> tuple[float, float, int]:
    """Anneal `layout`, whose nodes are `on`, from one temperature to another, adapting `step_m[0]` on the way.

    `best` gets the best layout passed, and `trace` the costs of the first probes, as far as it has room.
    Returns its cost, the last layout's, and the number of places priced.
    """
    sums, n = farm.sums, len(layout)
    xs, ys = sums.xs[: n + len(fence.fixed)], sums.ys[: n + len(fence.fixed)]
    cost = settle(farm, layout, on)
    least, priced, tried = 1e300, 0, 0
    while True:
        if cost < least:
            least = cost
            for j in range(n):
                best[j, 0], best[j, 1] = layout[j, 0], layout[j, 1]
        if tried >= probes:
            return least, cost, priced
        i, temperature = int(uniform(random) * n), hot * (cold / hot) ** (tried / probes)
        x, y, node = layout[i, 0], layout[i, 1], on[i]
        lift_turbine(farm, i)
        for _ in range(min(PROBES_A_LIFT, probes - tried)):
            tried += 1
            step = 0.0 if uniform(random) < jumps else step_m[0]
            found, new_x, new_y, new_node = propose(fence, nodes, xs, ys, i, x, y, node, step, random)
            if not found or abs(new_x - x) + abs(new_y - y) < 1e-6:
                continue
            priced += 1
            rise = cost_with(farm, new_x, new_y, new_node) - cost
            if tried <= len(trace):
                trace[tried - 1] = cost + rise
            accepted = rise <= 0 or (rise < 20 * temperature and rise < -temperature * math.log(uniform(random)))
            if accepted:
                x, y, node, cost = new_x, new_y, new_node, cost + rise
            if step:
                step_m[0] = min(max(step * (1 + 0.004 * (accepted - STEP_ACCEPTANCE)), TOLERANCE_M), step_m[1])
        drop_turbine(farm, i, x, y, node)
        layout[i, 0], layout[i, 1], on[i] = x, y, node
