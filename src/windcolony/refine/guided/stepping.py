"""Careful steps after a guided search: the guide helps to choose each move, and the pair model learns the rest."""

import math

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.objectives.kernels import RunningCost, price_places, settle
from windcolony.placement.space import DesignSpace
from windcolony.refine.guided.guide import GOOD_FIT
from windcolony.refine.guided.stage import Guided
from windcolony.refine.stepping import Stepping
from windcolony.search.engine import Search

COOL = 0.02  # The heat that is left after a guide that can be trusted.
RESTORING = 0.5  # The share of the stage in which a cheaper but infeasible proposal may be mended.


class GuidedStepping(Stepping):
    """`short_quota` holds if the guide can be trusted. If not, this is the general path's stage, with `quota`."""

    def __init__(self, share: float, quota: float, short_quota: float, space: DesignSpace, lead: Guided) -> None:
        super().__init__(share, quota, space)
        self.short_quota, self.lead = short_quota, lead
        self._running: RunningCost | None = None

    def expected_rises(self, layout: Layout, i: int, places: Points) -> Array:
        if self._running is None:
            return np.zeros(len(places))
        cost, costs = settle(self._running, layout.copy(), np.zeros(len(layout), np.int64)), np.zeros(len(places))
        price_places(self._running, i, places, costs)
        return costs - cost

    def _begin(self, search: Search) -> None:
        guide, last, best = self.lead.guide, self.lead.last, search.best
        if guide is None or last is None:
            return
        mendable = (
            math.isfinite(last.score.violation) and last.score.violation > 0 and last.score.cost < best.score.cost
        )
        if mendable:
            self.design, self.score = last.design, last.score
        if self.lead.trusted or (mendable and guide.noise_share < GOOD_FIT):
            layout = self.space.layout_of(best.design)
            guide.forget_violations()
            self._running = guide.fast(layout).running(len(layout))
            self.quota, self.heat = self.short_quota, COOL if guide.learns else 0.0
            self.step_m /= 10

    def step(self, search: Search) -> bool:
        if not len(self.design):
            self._begin(search)
        elif self.score.violation > search.best.score.violation and search.progress() > RESTORING:
            self.design, self.score = search.best.design, search.best.score
        return super().step(search)
