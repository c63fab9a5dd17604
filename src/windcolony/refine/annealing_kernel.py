"""The kernel that anneals a layout.

A turbine is lifted out of the running sums, priced at a few feasible places, and dropped at the last one that
Metropolis's rule accepted. The step size follows the share of accepted steps.
"""

import math

from windcolony.arrays import Array
from windcolony.compiled import kernel, uniform
from windcolony.objectives.kernels import Farm, cost_with, drop_turbine, lift_turbine, settle
from windcolony.placement.base import Nodes
from windcolony.placement.moves import propose
from windcolony.placement.rules import TOLERANCE_M, KernelRules

PROBES_A_LIFT = 8  # Lifting and dropping cost two probes, so each lift is used for several.


STEP_ACCEPTANCE = 0.3


@kernel
def anneal(
    farm: Farm,
    rules: KernelRules,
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
    xs, ys = sums.xs[: n + len(rules.fixed)], sums.ys[: n + len(rules.fixed)]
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
            found, new_x, new_y, new_node = propose(rules, nodes, xs, ys, i, x, y, node, step, random)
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
