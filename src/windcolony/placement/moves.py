"""Moves of a single turbine to another feasible place.

The turbine is lifted first, so that it is not in its own way. Where it may stand anywhere, a move is a random step or
a jump, repaired by `place`. On nodes, a step goes to a neighbouring node and a jump to any, if that keeps the spacing
and is open to the turbine's kind.
"""

from windcolony.arrays import Array
from windcolony.compiled import FAR, inlined, kernel, uniform
from windcolony.placement.base import Nodes
from windcolony.placement.limits import KernelLimits, added_excess
from windcolony.placement.placing import anywhere, nearby, nearest_turbine, place
from windcolony.placement.rules import TOLERANCE_M, KernelRules

JUMPS_ON_EDGE = 0.4


@inlined
def propose(
    rules: KernelRules,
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
        x, y = nearby(x, y, step_m, random) if step_m else anywhere(rules, i, random, JUMPS_ON_EDGE)
        found, x, y = place(rules, i, x, y, xs, ys, 2)
        return found, x, y, 0
    kind, by_kind = rules.kind_i[i], len(nodes.counts_k) > 0
    for _ in range(8):
        if step_m:
            other = nodes.neighbours[node, int(uniform(random) * nodes.neighbours.shape[1])]
        elif by_kind:
            other = nodes.pools_k[kind, int(uniform(random) * nodes.counts_k[kind])]
        else:
            other = int(uniform(random) * len(nodes.points))
        if other == node or (by_kind and not nodes.allowed_kp[kind, other]):
            continue
        x, y = nodes.points[other, 0], nodes.points[other, 1]
        j, square = nearest_turbine(rules, kind, xs, ys, x, y)
        if square >= (rules.spacings_kj[kind, j] - TOLERANCE_M / 10) ** 2:
            return True, x, y, other
    return False, x, y, node


@kernel
def draw_moves(
    rules: KernelRules,
    limits: KernelLimits,
    nodes: Nodes,
    xs: Array,
    ys: Array,
    i: int,
    node: int,
    steps_m: Array,
    random: Array,
    places: Array,
) -> None:
    """For each step size, draw a place for turbine i. Where none is found, the turbine's own stands in.

    Active limits must have been settled, and must be again afterwards.
    """
    x, y = xs[i], ys[i]
    xs[i], ys[i] = FAR, FAR
    if limits.active:
        added_excess(limits, xs, ys, i, x, y, -1.0)
    for k, step_m in enumerate(steps_m):
        found, new_x, new_y, _ = propose(rules, nodes, xs, ys, i, x, y, node, step_m, random)
        found = found and not (limits.active and added_excess(limits, xs, ys, i, new_x, new_y, 0.0))
        places[k, 0], places[k, 1] = (new_x, new_y) if found else (x, y)
    xs[i], ys[i] = x, y
