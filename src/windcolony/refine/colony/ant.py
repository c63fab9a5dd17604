"""One ant's refinement: a short cooling, which can pause anywhere."""

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.compiled import random_state
from windcolony.objectives.kernels import RunningCost
from windcolony.placement.base import Nodes
from windcolony.placement.rules import Rules
from windcolony.refine.annealing import JUMPS_ON_NODES, JUMPS_WHEN_COLD, Walk, probes_a_moment
from windcolony.search.engine import Search
from windcolony.search.state import Resumable

SETTLING_FROM = 0.75  # The share of a cooling after which turbines only settle.
LAST_HEAT, SETTLING_HEATS = 0.015, (0.005, 1e-4)  # Temperatures are in units of the problem's cost scale.
JUMPS = 0.22


class Ant(Resumable):
    """It cools from `heat` over so many `probes`, or over its `share` of the stage's budget if that ends sooner."""

    saved = ("layout", "attention", "step_m", "heat", "probes", "tried", "share", "began")
    first_format = 2

    def __init__(self) -> None:
        self.layout, self.attention = np.zeros((0, 2)), np.zeros(0, np.int64)
        self.step_m = self.heat = self.share = self.began = 0.0
        self.probes = self.tried = 0

    @property
    def under_way(self) -> bool:
        return self.tried < self.probes

    def begin(self, search: Search, layout: Layout, heat: float, probes: float, share: float, attention: Array) -> None:
        """`attention` is a whole number for each turbine: how often it is moved, compared with the others."""
        self.attention = attention
        counted = share * min(search.stage.quota, search.allowance().evaluations)
        self.layout, self.heat, self.probes = layout, heat, int(max(min(probes, counted), 1))
        self.began, self.tried, self.step_m = search.progress(), 0, 0.0
        self.share = min(share, 1 - self.began)

    def _heat_at(self, passed: float, settling: bool) -> float:
        shares, heats = (
            ((SETTLING_FROM, 1), SETTLING_HEATS) if settling else ((0, SETTLING_FROM), (self.heat, LAST_HEAT))
        )
        return float(np.exp(np.interp(passed, shares, np.log(heats))))

    def advance(self, search: Search, rules: Rules, nodes: Nodes, running: RunningCost, scale: float) -> None:
        """Cool for a moment. At the end, `layout` is the best of the last stretch."""
        by_budget = (search.progress() - self.began) / max(self.share, 1e-9)
        self.tried = max(self.tried, min(int(by_budget * self.probes), self.probes - 1))
        settling_from = int(SETTLING_FROM * self.probes)
        settling = self.tried >= settling_from
        left = (self.probes if settling else settling_from) - self.tried
        probes = max(min(left, probes_a_moment(running), search.room() - 1), 1)
        hot, cold = (
            scale * self._heat_at(tried / self.probes, settling) for tried in (self.tried, self.tried + probes)
        )
        jumps = JUMPS_ON_NODES if len(nodes.points) else JUMPS_WHEN_COLD if settling else JUMPS

        walk = Walk(rules, nodes, self.layout, self.step_m)
        walk.movers = np.repeat(walk.movers, self.attention)
        walk.run(running, hot, cold, probes, jumps, random_state(search.rng))
        self.tried += probes
        self.layout, self.step_m = walk.layout if self.under_way else walk.best, walk.step_m
        search.stage.work += probes
        search.evaluations += walk.priced
