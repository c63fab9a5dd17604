"""The stage that traces the front of energy against cable on the kernels. The front itself is its archive.

Each ant anneals a layout at one price of energy. The first two find the ends. Later ones start beside a gap in the
front, at the price at which its two sides are equally good.
"""

import math

import numpy as np

from windcolony.arrays import Layout
from windcolony.objectives.kernels import RunningCost
from windcolony.objectives.trade import Trade
from windcolony.placement.base import Nodes, Placement
from windcolony.refine.annealing import Walk, measure_scale, no_turbine_can_move, scale_probes
from windcolony.refine.colony.ant import Ant
from windcolony.search.engine import Search, Stage

MELTING, WARMING = 0.3, 0.12  # The heat for an end, and for a gap.
PROBES_AN_END, PROBES_A_GAP = 1500, 700  # For each turbine.
SHARE_AN_END, SHARE_A_GAP = 0.08, 0.035  # At most, of the stage.
ANTS_AN_END = 8  # Every so many ants, one is for the end with most energy again.
PRICE_SPREAD = 0.25  # In its logarithm, so that a gap that stays open is not tried twice in the same way.


class FrontAnts(Stage):
    """The search's task `score` must be the trade's `scores`."""

    saved = (*Stage.saved, "ant", "ants", "price", "anchor", "scale")
    first_format = 2

    def __init__(self, share: float, probes: float, placement: Placement, trade: Trade) -> None:
        super().__init__(share, probes)
        self.placement, self.trade = placement, trade
        self.ant, self.ants = Ant(), 0
        self.price: float | None = None
        self.anchor, self.scale = np.zeros((0, 2)), 0.0
        self._running: RunningCost | None = None

    def _running_cost(self) -> RunningCost:
        if self._running is None:
            self._running = self.trade.fast(self.anchor, self.price).coarse().running(len(self.anchor))
        return self._running

    def _aim(self, search: Search) -> tuple[Layout, float | None]:
        """A layout to start from, and the price of energy, as `Trade.fast` takes it."""
        front, rng = search.front, search.rng
        layouts = front.designs.reshape(len(front.designs), -1, 2)
        energy_costs, outlays = self.trade.parts(front.costs)
        if self.ants == 1 or (len(layouts) == 1 and self.ants % 2):
            return layouts[np.argmin(outlays)], None
        if self.ants % ANTS_AN_END == 0 or len(layouts) == 1:
            return layouts[np.argmin(energy_costs)], math.inf
        gap = front.draw_gap(rng)
        price = -np.diff(outlays)[gap] / np.diff(energy_costs)[gap]
        return layouts[gap + rng.integers(2)], float(price * rng.lognormal(0, PRICE_SPREAD))

    def _begin_ant(self, search: Search, nodes: Nodes) -> None:
        (self.anchor, self.price), self._running = self._aim(search), None
        n = len(self.anchor)
        walk = Walk(self.placement.rules, nodes, self.anchor)
        probes = int(min(scale_probes(search, n), self.quota / 400 + 1))
        self.scale = measure_scale(search, walk, self._running_cost(), probes)
        heat, probes, share = (
            (MELTING, PROBES_AN_END, SHARE_AN_END) if self.ants < 2 else (WARMING, PROBES_A_GAP, SHARE_A_GAP)
        )
        self.ant.begin(search, self.anchor, heat, probes * n, share, np.ones(n, np.int64))
        self.ants += 1

    def step(self, search: Search) -> bool:
        nodes = self.placement.nodes(search.best.vector)
        if nodes is None or not len(search.front.costs):
            return True
        if not self.ant.under_way:
            self._begin_ant(search, nodes)
            return False
        self.ant.advance(search, self.placement.rules, nodes, self._running_cost(), self.scale)
        if not self.ant.under_way:
            self._hand_in(search)
        return no_turbine_can_move(search)

    def _hand_in(self, search: Search) -> None:
        if search.evaluations < search.limits.evaluations:
            search.evaluate(self.ant.layout.reshape(1, -1))
            search.on_generation()

    def finish(self, search: Search) -> None:
        if self.ant.under_way and self.ant.tried:
            self._hand_in(search)
