"""The kernel that anneals a layout.

A turbine is lifted out of the running sums, priced at a few feasible places, and dropped at the last one that
Metropolis's rule accepted. The step size follows the share of accepted steps. A place that breaks the ellipse
or the limit on turbulence is rejected before it is priced.
"""

import math

from windcolony.arrays import Array
from windcolony.compiled import kernel, uniform
from windcolony.objectives.kernels import RunningCost, cost_with, drop_turbine, lift_turbine, settle
from windcolony.placement.base import Nodes
from windcolony.placement.limits import KernelLimits, added_excess, settle_limits
from windcolony.placement.moves import propose
from windcolony.placement.rules import TOLERANCE_M, KernelRules

PROBES_A_LIFT = 8  # Lifting and dropping cost two probes, so each lift is used for several.
STEP_ACCEPTANCE = 0.3


@kernel
def anneal(
    running: RunningCost,
    rules: KernelRules,
    limits: KernelLimits,
    nodes: Nodes,
    layout: Array,
    on: Array,
    movers: Array,
    best: Array,
    hot: float,
    cold: float,
    probes: int,
    step_m: float,
    longest_step_m: float,
    jumps: float,
    random: Array,
    trace: Array,
) -> tuple[float, int, float]:
    """Anneal `layout`, whose nodes are `on`, from one temperature to another, adapting the step size on the way.

    Turbines are drawn from `movers`, which may list one several times. `best` gets the best layout passed, and `trace`
    the costs of the first probes, as far as it has room.
    Returns the best layout's cost, the number of places priced, and the last step size.
    """
    sums, n = running.sums, len(layout)
    xs, ys = sums.xs[: n + len(rules.fixed)], sums.ys[: n + len(rules.fixed)]
    if limits.active:
        settle_limits(limits, layout, xs, ys)
    cost = settle(running, layout, on)
    least, priced, tried = 1e300, 0, 0
    while True:
        if cost < least:
            least = cost
            for j in range(n):
                best[j, 0], best[j, 1] = layout[j, 0], layout[j, 1]
        if tried >= probes:
            return least, priced, step_m
        i, temperature = movers[int(uniform(random) * len(movers))], hot * (cold / hot) ** (tried / probes)
        x, y, node = layout[i, 0], layout[i, 1], on[i]
        lift_turbine(running, i)
        if limits.active:
            added_excess(limits, xs, ys, i, x, y, -1.0)
        for _ in range(min(PROBES_A_LIFT, probes - tried)):
            tried += 1
            step = 0.0 if uniform(random) < jumps else step_m
            found, new_x, new_y, new_node = propose(rules, nodes, xs, ys, i, x, y, node, step, random)
            if not found or abs(new_x - x) + abs(new_y - y) < 1e-6:
                continue
            accepted, rise = False, 0.0
            if not (limits.active and added_excess(limits, xs, ys, i, new_x, new_y, 0.0)):
                priced += 1
                rise = cost_with(running, new_x, new_y, new_node) - cost
                if tried <= len(trace):
                    trace[tried - 1] = cost + rise
                accepted = rise <= 0 or (rise < 20 * temperature and rise < -temperature * math.log(uniform(random)))
            if accepted:
                x, y, node, cost = new_x, new_y, new_node, cost + rise
            if step:
                step_m = min(max(step * (1 + 0.004 * (accepted - STEP_ACCEPTANCE)), TOLERANCE_M), longest_step_m)
        if limits.active:
            added_excess(limits, xs, ys, i, x, y, 1.0)
        drop_turbine(running, i, x, y, node)
        layout[i, 0], layout[i, 1], on[i] = x, y, node
