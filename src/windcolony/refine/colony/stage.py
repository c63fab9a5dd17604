"""The stage in which a population of refined layouts breeds ants, which are refined in their turn.

There are several ways to make an ant, and which of them pay depends on the farm. So each has a trail, as paths have in
an ant colony: it grows when its ant enters the archive near the top, and fades when not. The trails share out the time.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.energy.model import FEW_DIRECTIONS
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective, RunningCost
from windcolony.placement.base import ANYWHERE, Placement
from windcolony.refine.annealing import Walk, measure_scale, no_turbine_can_move, scale_probes
from windcolony.refine.colony.ant import Ant
from windcolony.refine.colony.archive import Archive
from windcolony.refine.colony.building import matched, recounted, rows_on_edges, shifted, spliced, turned
from windcolony.search.engine import Search, Stage
from windcolony.search.optimizer import Optimizer
from windcolony.search.scores import COST

MEMBERS = 24  # Of the archive.
KIN = 3  # The members that an ant may take after, besides its guide.
LONGEST_SHARE = 0.4  # Of the stage, for one ant. Where that cuts ants short, the stage is little more than annealing.
FIRST_MELT = 4  # It is so many times as long, for the farms on which one long cooling beats many short ones.
LAST_LENGTH = 2  # Ants grow to so many times their first length, as ever finer differences decide.
MOST_ATTENTION, FULL_DOUBT = 6, 0.15  # A turbine so many pitches from the archive's is moved so many times as often.
ANTS_A_GUIDE = 15
FADING, FAINTEST_TRAIL = 0.15, 0.02


class Way(IntEnum):
    SEED = 0  # The best regular layout that has not been refined yet.
    MELTED = 1  # A random layout, cooled from so hot that it finds a pattern of its own.
    WARMED = 2  # The guide as it is.
    SPLICED = 3
    BRED = 4  # By the driver's own operator, on matched turbines.
    SHIFTED = 5
    TURNED = 6
    RECOUNTED = 7


class Cooling(NamedTuple):
    heat: float
    probes: int  # For each turbine.


COOLINGS = {
    Way.SEED: Cooling(0.06, 300),
    Way.MELTED: Cooling(0.3, 1000),
    Way.WARMED: Cooling(0.13, 600),
    Way.SPLICED: Cooling(0.03, 250),
    Way.BRED: Cooling(0.04, 250),
    Way.SHIFTED: Cooling(0.08, 300),
    Way.TURNED: Cooling(0.08, 300),
    Way.RECOUNTED: Cooling(0.02, 120),
}
PROBES_BY_WAY = np.array([cooling.probes for cooling in COOLINGS.values()])


class RefinedPopulation(Stage):
    """Ants are ranked by the exact model, or by its estimate where that model is too slow for every ant.

    A `guide` stands for a user's own model, which only sees the best layout now and then.
    """

    saved = (
        *Stage.saved, "seeds", "archive", "ant", "way", "ants", "trails", "tries", "scale", "anchor", "handed_in",
        "judging_s",
    )  # fmt: skip
    first_format = 2

    def __init__(
        self,
        share: float,
        probes: float,
        optimizer: Optimizer,
        placement: Placement,
        objective: Objective,
        seeds: Archive,
        guide: bool,
    ) -> None:
        super().__init__(share, probes)
        self.optimizer, self.placement, self.objective, self.guide = optimizer, placement, objective, guide
        self.rules, self.seeds = placement.rules, seeds
        self.archive = Archive(MEMBERS, self.rules.n_turbines, self.rules.pitch_m)
        self.ant, self.way, self.ants = Ant(), int(Way.SEED), 0
        self.trails, self.tries = np.full(len(Way), 0.3), np.zeros(len(Way))
        self.scale = self.handed_in = self.judging_s = 0.0
        self.anchor = np.zeros((0, 2))
        self._kernels: tuple[FastObjective, RunningCost] | None = None

    def _on_kernels(self) -> tuple[FastObjective, RunningCost]:
        """The objective to rank by, and quicker running sums to move turbines by."""
        if self._kernels is None:
            fast = self.objective.fast(self.anchor)
            assert fast is not None
            self._kernels = fast, fast.coarse().running(len(self.anchor))
        return self._kernels

    def _next_way(self, search: Search) -> Way:
        """The first ant refines the best layout so far as it stands, and the second starts afresh."""
        if self.ants < 2 or not len(self.archive):
            return Way.MELTED if self.ants else Way.SEED
        chances = (self.trails + FAINTEST_TRAIL) / PROBES_BY_WAY
        chances[Way.SEED] *= (len(self.seeds) > 0) * (1 - search.progress()) ** 2
        chances[[Way.SPLICED, Way.BRED]] *= len(self.archive) > 1
        chances[Way.TURNED] *= 2 < self._on_kernels()[0].wakes.points <= FEW_DIRECTIONS
        way = Way(search.rng.choice(len(Way), p=chances / chances.sum()))
        if way == Way.RECOUNTED and not rows_on_edges(self.rules, self.archive.layouts[0]):
            self.trails[way] = 0
            return Way.WARMED
        return way

    def _from_archive(self, way: Way, search: Search) -> Layout:
        """Only as many members may guide as the ants that are still to come can serve, so the search narrows."""
        rng, members = search.rng, self.archive.layouts
        ants_left = self.ants * (1 - search.progress()) / max(search.progress(), 1e-9)
        rank = self.optimizer.pick(int(np.clip(math.ceil(ants_left / ANTS_A_GUIDE), 1, len(members))), rng)
        guide, kin = members[rank], self.archive.kin(rank, KIN)
        if way == Way.SPLICED:
            return spliced(self.rules, guide, members[rng.choice(kin)], rng)
        if way == Way.BRED:
            relatives = np.array([matched(self.rules, members[each], guide) for each in sorted(kin)])
            return self.optimizer.offspring(guide, relatives, rng)
        if way == Way.RECOUNTED:
            return recounted(self.rules, guide, rng)
        if way == Way.SHIFTED:
            return shifted(self.rules, guide, rng)
        if way == Way.TURNED:
            wakes = self._on_kernels()[0].wakes
            return turned(guide, math.degrees(wakes.first_direction_rad), wakes.points, rng)
        return guide

    def _begin_ant(self, search: Search) -> None:
        way, best = self._next_way(search), search.best.design.reshape(-1, 2)
        built: Layout | None = best
        if self.ants and way == Way.SEED and len(self.seeds):
            built = self.placement.adopt(self.seeds.take_best())
        elif way == Way.MELTED:  # The first is the user's own start.
            first, other = self.placement.sample(search.rng, 2)
            batch = self.placement.decode((first if self.ants == 1 else other)[None], np.zeros(0))
            built = None if batch.misfit[0] else batch.designs.reshape(-1, 2)
        elif len(self.archive):
            built = self.placement.adopt(self._from_archive(way, search))
        layout, cooling = best if built is None else built, COOLINGS[way]
        attention = np.full(len(layout), MOST_ATTENTION)
        if way not in (Way.SEED, Way.MELTED) and len(self.archive) > 2:  # Where the archive agrees, little will change.
            doubt = np.minimum(self.archive.doubt(layout) / FULL_DOUBT, 1)
            attention = 1 + np.round((MOST_ATTENTION - 1) * doubt).astype(np.int64)
        probes = cooling.probes * attention.sum() / MOST_ATTENTION * LAST_LENGTH ** search.progress()
        if self.ants == 1:
            probes *= FIRST_MELT
        self.ant.begin(search, layout, cooling.heat, probes, LONGEST_SHARE, attention)
        self.way, self.ants = int(way), self.ants + 1

    def _model_is_due(self, search: Search, estimate: float) -> bool:
        if search.room() < 1:
            return False
        if self.objective.exact:
            return estimate < search.best.score.cost
        if self.guide:
            leads = not len(self.archive) or estimate < self.archive.costs[0]
            return leads and search.progress() >= self.handed_in + 1 / self.objective.anchors
        return math.isinf(search.limits.seconds) or self.judging_s < search.spent().seconds / 3

    def _judged(self, search: Search, layout: Layout) -> float:
        """By the exact model. A new best layout becomes the estimate's anchor."""
        before, began_s = search.best, search.now()
        cost = float(search.evaluate(layout.reshape(1, -1))[0, COST])
        self.handed_in = search.progress()
        if search.best is not before:
            search.on_generation()
            if not self.objective.exact:
                self.anchor, self._kernels = layout, None
                self._on_kernels()
        self.judging_s += search.now() - began_s
        return cost

    def _end_ant(self, search: Search) -> None:
        layout = self.ant.layout
        cost = float(self._on_kernels()[0].score(layout[None])[0])
        if self._model_is_due(search, cost):
            exact_cost = self._judged(search, layout)
            cost = cost if self.guide else exact_cost  # A guide's costs are on a scale of their own.
        entered = self.archive.add(layout, cost)
        reward = math.exp(-2 * (cost - self.archive.costs[0]) / self.scale) if entered else 0.0
        self.tries[self.way] += 1
        self.trails[self.way] += max(FADING, 1 / (0.5 + self.tries[self.way])) * (reward - self.trails[self.way])

    def _measure_scale(self, search: Search) -> None:
        self.anchor = search.best.design.reshape(-1, 2)
        walk, probes = Walk(self.rules, ANYWHERE, self.anchor), scale_probes(search, len(self.anchor))
        self.scale = measure_scale(search, walk, self._on_kernels()[1], probes)

    def step(self, search: Search) -> bool:
        if not search.best.feasible:
            return True
        if not self.scale:
            self._measure_scale(search)
            return False
        if not self.ant.under_way:
            self._begin_ant(search)
        self.ant.advance(search, self.rules, ANYWHERE, self._on_kernels()[1], self.scale)
        if not self.ant.under_way:
            self._end_ant(search)
        return no_turbine_can_move(search)

    def finish(self, search: Search) -> None:
        """The model may not have seen the leader, nor the ant that the budget cut off."""
        unseen: list[Array] = [self.ant.layout] if self.ant.under_way else []
        if len(self.archive) and not np.array_equal(self.archive.layouts[0].ravel(), search.best.design):
            unseen.append(self.archive.layouts[0])
        if unseen and search.evaluations < search.limits.evaluations:
            costs = self._on_kernels()[0].score(np.array(unseen))
            search.evaluate(unseen[int(np.argmin(costs))].reshape(1, -1))
