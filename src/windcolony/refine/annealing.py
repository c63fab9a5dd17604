"""The stage that refines a layout with annealed single-turbine moves on running sums."""

import math

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import random_state
from windcolony.energy.hits import NO_TABLE, candidate_table
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import Farm, FastObjective
from windcolony.placement.base import Nodes, Placement
from windcolony.placement.rules import Rules
from windcolony.refine.annealing_kernel import PROBES_A_LIFT, anneal
from windcolony.search.engine import Search, Stage

# Temperature, in units of the problem's cost scale, by the share of a cycle that has passed. Layouts take their
# pattern between about 0.2 and 0.05, so most of the time goes there.
SCHEDULE = ((0.0, 0.75, 0.93, 1.0), (0.3, 0.02, 0.002, 1e-5))
EXACT_FROM = 0.95  # The last polish runs on the exact model.
JUMPS, JUMPS_ON_NODES, JUMPS_WHEN_COLD = 0.3, 0.7, 0.1
ANCHORS = 60  # How often in a cycle an estimate is checked against the full model.
NO_TRACE = np.zeros(0)


def temperature(share: float) -> float:
    return float(np.exp(np.interp(share, SCHEDULE[0], np.log(SCHEDULE[1]))))


class Walk:
    """A layout under annealing, with the best one of its last stretch."""

    def __init__(self, rules: Rules, nodes: Nodes, layout: Array, step_m: float = 0.0) -> None:
        self.rules, self.nodes = rules, nodes
        self.layout, self.on, self.best = layout.copy(), nodes.under(layout), layout.copy()
        self.step_m = np.array([step_m or rules.pitch_m / 4, rules.pitch_m])
        self.priced = 0

    def run(
        self, farm: Farm, hot: float, cold: float, probes: int, jumps: float, random: Array, trace: Array = NO_TRACE
    ) -> float:
        """Anneal for so many probes, and return the least cost passed."""
        least, _, priced = anneal(
            farm, self.rules.for_kernels, self.nodes, self.layout, self.on, self.best,
            hot, cold, probes, self.step_m, jumps, random, trace,
        )  # fmt: skip
        self.priced += priced
        return least

    def cost_scale(self, farm: Farm, probes: int, random: Array) -> float:
        """How much one turbine's better places differ in cost, measured in a greedy stretch of jumps."""
        lifts = max(probes // PROBES_A_LIFT, 1)
        trace = np.full((lifts, PROBES_A_LIFT), np.nan)
        least = self.run(farm, 1e-200, 1e-200, probes, 1.0, random, trace.ravel())
        rows = [row[np.isfinite(row)] for row in trace[-128:]]
        spreads = [np.median(row) - row.min() for row in rows if len(row) > 1]
        return max(float(np.mean(spreads)) if spreads else 0.0, 1e-9 * abs(least), 1e-100)


class Annealing(Stage):
    """Cools from hot to frozen over its whole budget. A budget far beyond what one cooling needs gives several."""

    saved = (*Stage.saved, "layout", "step_m", "scale", "cycle", "anchor", "anchored", "anchoring_s")

    def __init__(self, share: float, quota: float, placement: Placement, objective: Objective) -> None:
        super().__init__(share, quota)
        self.placement, self.objective = placement, objective
        self.layout = self.anchor = np.zeros((0, 2))
        self.step_m = self.scale = self.anchored = self.anchoring_s = 0.0
        self.cycle = [0.0, 0.0]  # The progress and the work at which the current cooling began.
        self._farms: tuple[Farm, Farm] | None = None

    def _prepare(self, nodes: Nodes) -> tuple[Farm, Farm]:
        """Running sums on the rough and on the exact model."""
        if self._farms is None:
            fast, n = self.objective.fast(self.anchor), len(self.layout)
            assert fast is not None

            def farm(each: FastObjective) -> Farm:
                return each.farm(n, candidate_table(each.wakes, nodes.points) if len(nodes.points) else NO_TABLE)

            self._farms = farm(fast.rough()), farm(fast)
        return self._farms

    def _stretch(self, search: Search, farm: Farm, cycle_probes: float) -> int:
        """Probes for one step: some hundredths of a second, and few enough for a smooth schedule."""
        hits = len(self.layout) * (1 + len(farm.wakes.opposite) / 40)
        planned = min(self.quota, search.allowance()[0], cycle_probes)
        return int(max(1, min(max(planned / 100, 64), max(1.5e6 / hits, 2 * len(self.layout)), search.room() - 1)))

    def _anchor_is_due(self, search: Search, passed: float) -> bool:
        """Under a time limit, a slow model is asked less often, or it would leave no time for the moves."""
        affordable = math.isinf(search.limits.seconds) or self.anchoring_s < (search.seconds - search.began[1]) / 3
        return affordable and passed >= min(self.anchored + 1 / ANCHORS, 1)

    def step(self, search: Search) -> bool:
        nodes = self.placement.nodes(search.vector)
        if nodes is None or not search.feasible or len(nodes.points) == self.placement.rules.n_turbines:
            return True
        if not len(self.layout):
            self.layout = self.anchor = search.design.reshape(-1, 2)
        n, (rough, exact) = len(self.layout), self._prepare(nodes)
        walk, random = Walk(self.placement.rules, nodes, self.layout, self.step_m), random_state(search.rng)
        cycle_probes = 1e5 + (100 * n * len(nodes.points) if len(nodes.points) else 20_000 * n * n)
        probes = self._stretch(search, rough, cycle_probes)
        passed = max(
            (search.progress() - self.cycle[0]) / (1 - self.cycle[0]), (self.work - self.cycle[1]) / cycle_probes
        )
        if not self.scale:
            probes = max(1, min(20 * n + 1024, search.room() // 10))
            self.scale = walk.cost_scale(rough, probes, random)
        else:
            heat = self.scale * temperature(passed)
            jumps = JUMPS_ON_NODES if len(nodes.points) else JUMPS if passed < SCHEDULE[0][2] else JUMPS_WHEN_COLD
            walk.run(exact if passed >= EXACT_FROM else rough, heat, heat, probes, jumps, random)
        self.layout, self.step_m = walk.layout, float(walk.step_m[0])
        self.work += probes
        search.evaluations += walk.priced
        if search.room() > 0 and (self.objective.exact or self._anchor_is_due(search, passed)):
            before, began = search.score[0], search.now()
            cost = search.evaluate(walk.best.reshape(1, -1))[0, 0]
            if not self.objective.exact:
                self.anchoring_s += search.now() - began
                # A layout that the full model can't score is no anchor.
                self.anchor, self.anchored, self._farms = walk.best if np.isfinite(cost) else self.anchor, passed, None
            if search.score[0] < before:
                search.on_generation()
        if passed >= 1:
            self.cycle, self.anchored, self.step_m = [min(search.progress(), 1 - 1e-9), self.work], 0.0, 0.0
        return self.work > 1e5 and search.evaluations - search.began[0] < self.work / 500  # No turbine can move.

    def finish(self, search: Search) -> None:
        if len(self.layout) and not self.objective.exact and search.evaluations < search.limits.evaluations:
            search.evaluate(self.layout.reshape(1, -1))
