"""The stage that refines a layout with annealed single-turbine moves on running sums."""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.compiled import random_state
from windcolony.energy.hits import NO_TABLE, candidate_table
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective, RunningCost
from windcolony.placement.base import Nodes, Placement
from windcolony.placement.rules import Rules
from windcolony.refine.annealing_kernel import PROBES_A_LIFT, anneal
from windcolony.search.engine import Search, Stage
from windcolony.search.scores import COST

# Temperature, in units of the problem's cost scale, by the share of a cooling that has passed. Layouts take their
# pattern between about 0.2 and 0.05, so most of the time goes there.
COLD_FROM = 0.93
SCHEDULE = {0.0: 0.3, 0.75: 0.02, COLD_FROM: 0.002, 1.0: 1e-5}
EXACT_FROM = 0.95  # The last polish runs with the wakes' faint tails, and on all directions.
JUMPS, JUMPS_ON_NODES, JUMPS_WHEN_COLD = 0.3, 0.7, 0.1
NO_TRACE = np.zeros(0)


def temperature(passed: float) -> float:
    return float(np.exp(np.interp(passed, list(SCHEDULE), np.log(list(SCHEDULE.values())))))


def share_of_jumps(nodes: Nodes, passed: float) -> float:
    """The share of moves that go anywhere in the site, and not a step from where the turbine stands."""
    if len(nodes.points):
        return JUMPS_ON_NODES
    return JUMPS if passed < COLD_FROM else JUMPS_WHEN_COLD


def probes_a_moment(running: RunningCost) -> int:
    """Some hundredths of a second's worth."""
    n, directions = len(running.sums.nodes), len(running.wakes.opposite)
    return int(max(1.5e6 / (n * (1 + directions / 40)), 2 * n))


def scale_probes(search: Search, n_turbines: int) -> int:
    """Enough to measure the cost scale."""
    return max(1, min(20 * n_turbines + 1024, search.room() // 10))


def no_turbine_can_move(search: Search) -> bool:
    """Whether hardly any of the stage's many probes found a place to price."""
    probes = search.stage.work
    return probes > 1e5 and search.spent().evaluations < probes / 500


class Walk:
    """A layout under annealing, with the best one of its last stretch. A probe is one place tried for one turbine."""

    def __init__(self, rules: Rules, nodes: Nodes, layout: Layout, step_m: float = 0.0) -> None:
        self.rules, self.nodes = rules, nodes
        self.layout, self.best = layout.copy(), layout.copy()
        self.on, self.movers = nodes.under(layout), np.arange(len(layout), dtype=np.int64)
        self.step_m = float(step_m or rules.pitch_m / 4)
        self.priced = 0
        self._limits = rules.new_limits()

    def run(
        self,
        running: RunningCost,
        hot: float,
        cold: float,
        probes: int,
        jumps: float,
        random: Array,
        trace: Array = NO_TRACE,
    ) -> float:
        """Anneal for so many probes, and return the least cost passed."""
        least, priced, self.step_m = anneal(
            running, self.rules.for_kernels, self._limits, self.nodes, self.layout, self.on, self.movers, self.best,
            hot, cold, probes, self.step_m, float(self.rules.pitch_m), jumps, random, trace,
        )  # fmt: skip
        self.priced += priced
        return least

    def cost_scale(self, running: RunningCost, probes: int, random: Array) -> float:
        """How much one turbine's better places differ in cost, measured in a greedy stretch of jumps."""
        lifts = max(probes // PROBES_A_LIFT, 1)
        trace = np.full((lifts, PROBES_A_LIFT), np.nan)
        least = self.run(running, 1e-200, 1e-200, probes, 1.0, random, trace.ravel())
        rows = [row[np.isfinite(row)] for row in trace[-128:]]
        spreads = [np.median(row) - row.min() for row in rows if len(row) > 1]
        return max(float(np.mean(spreads)) if spreads else 0.0, 1e-9 * abs(least), 1e-100)


def measure_scale(search: Search, walk: Walk, running: RunningCost, probes: int) -> float:
    """A new walk's cost scale, charged to the search's current stage."""
    scale = walk.cost_scale(running, probes, random_state(search.rng))
    search.stage.work += probes
    search.evaluations += walk.priced
    return scale


class CoolingStart(NamedTuple):
    """Where the stage stood when the current cooling began."""

    progress: float
    probes: float


class _Costs(NamedTuple):
    """Running sums without the wakes' faint tails and perhaps on fewer directions, and with all of both."""

    rough: RunningCost
    whole: RunningCost


class Annealing(Stage):
    """Cools from hot to frozen over its whole budget. A budget far beyond what one cooling needs gives several.

    An objective that is only estimated on the kernels is made to agree with the full model at the layout `anchor`,
    which follows the search. `anchored` is the share of the cooling at which that was last done. To keep a layout's
    pattern, the hot share of a cooling may be `skipped`.
    """

    saved = (*Stage.saved, "layout", "step_m", "scale", "cycle", "anchor", "anchored", "anchoring_s")

    def __init__(
        self, share: float, quota: float, placement: Placement, objective: Objective, skipped: float = 0.0
    ) -> None:
        super().__init__(share, quota)
        self.placement, self.objective, self.skipped = placement, objective, skipped
        self.layout = self.anchor = np.zeros((0, 2))
        self.step_m = self.scale = self.anchored = self.anchoring_s = 0.0
        self.cycle = CoolingStart(0.0, 0.0)
        self._costs: _Costs | None = None

    def _running_costs(self, nodes: Nodes) -> _Costs:
        def running(fast: FastObjective) -> RunningCost:
            table = candidate_table(fast.wakes, nodes.points) if len(nodes.points) else NO_TABLE
            return fast.running(len(self.layout), table)

        if self._costs is None:
            fast = self.objective.fast(self.anchor)
            assert fast is not None
            quick = fast.rough() if len(nodes.points) else fast.coarse()  # Rows of nodes would add up its errors.
            self._costs = _Costs(running(quick), running(fast))
        return self._costs

    def _probes_a_cooling(self, nodes: Nodes) -> float:
        """As many as still pay."""
        n = len(self.layout)
        return 1e5 + (100 * n * len(nodes.points) if len(nodes.points) else 20_000 * n * n)

    def _probes_a_step(self, search: Search, nodes: Nodes) -> int:
        """Few enough for a smooth schedule."""
        planned = min(self.quota, search.allowance().evaluations, self._probes_a_cooling(nodes))
        smooth, quick = max(planned / 100, 64), probes_a_moment(self._running_costs(nodes).rough)
        return int(max(1, min(smooth, quick, search.room() - 1)))

    def _passed(self, search: Search, nodes: Nodes) -> float:
        """The share of the current cooling that has passed."""
        by_budget = (search.progress() - self.cycle.progress) / (1 - self.cycle.progress)
        passed = max(by_budget, (self.work - self.cycle.probes) / self._probes_a_cooling(nodes))
        return 1 - (1 - self.skipped) * (1 - passed) if self.skipped else passed

    def _anchor_is_due(self, search: Search, passed: float) -> bool:
        """Under a time limit, a slow model is asked less often, or it would leave no time for the moves."""
        affordable = math.isinf(search.limits.seconds) or self.anchoring_s < search.spent().seconds / 3
        return passed >= 1 or (affordable and passed >= self.anchored + 1 / self.objective.anchors)

    def _hand_in(self, search: Search, nodes: Nodes, layout: Layout, passed: float) -> None:
        """Put a layout through the exact model, and anchor an estimate there."""
        before, began_s = search.best.score.cost, search.now()
        cost = search.evaluate(layout.reshape(1, -1))[0, COST]
        if not self.objective.exact:
            self.anchored, self._costs = passed, None
            if np.isfinite(cost):  # A layout that the full model can't score is no anchor.
                self.anchor = layout
            if search.progress() < 1:
                self._running_costs(nodes)
            self.anchoring_s += search.now() - began_s
        if search.best.score.cost < before:
            search.on_generation()

    def step(self, search: Search) -> bool:
        nodes = self.placement.nodes(search.best.vector)
        if nodes is None or not search.best.feasible or len(nodes.points) == self.placement.rules.n_turbines:
            return True
        if not len(self.layout):
            self.layout = self.anchor = search.best.design.reshape(-1, 2)
        costs, passed = self._running_costs(nodes), self._passed(search, nodes)
        walk, random = Walk(self.placement.rules, nodes, self.layout, self.step_m), random_state(search.rng)
        if not self.scale:
            probes = scale_probes(search, len(self.layout))
            self.scale = walk.cost_scale(costs.rough, probes, random)
        else:
            probes, heat = self._probes_a_step(search, nodes), self.scale * temperature(passed)
            running = costs.whole if passed >= EXACT_FROM else costs.rough
            walk.run(running, heat, heat, probes, share_of_jumps(nodes, passed), random)
        self.layout, self.step_m = walk.layout, walk.step_m
        self.work += probes
        search.evaluations += walk.priced
        if search.room() > 0 and (self.objective.exact or self._anchor_is_due(search, passed)):
            self._hand_in(search, nodes, walk.best, passed)
        if passed >= 1:
            self.cycle = CoolingStart(min(search.progress(), 1 - 1e-9), self.work)
            self.anchored = self.step_m = 0.0
        return no_turbine_can_move(search)

    def finish(self, search: Search) -> None:
        if len(self.layout) and not self.objective.exact and search.evaluations < search.limits.evaluations:
            search.evaluate(self.layout.reshape(1, -1))
