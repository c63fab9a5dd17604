"""The stage that searches the grids of several aligned farms: one farm at a time, while the others stay."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windcolony.arrays import Array, Layout
from windcolony.compiled import random_state
from windcolony.energy.hits import NO_TABLE
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective
from windcolony.placement.aligned import Aligned
from windcolony.placement.farm_grids import AlignedFarms
from windcolony.refine.annealing import JUMPS_ON_NODES, Walk
from windcolony.search.engine import Search, Stage

GRIDS = 16  # That one trial draws. The best is annealed.
AFRESH = (True, True, False, False)  # For each trial of a turn: whether it draws anywhere, or around the farm's grid.
PROBES = 20  # For each turbine.


class Trial(NamedTuple):
    cost: float  # Infinite if no grid had room.
    vector: Array
    layout: Layout
    priced: int


class GridTrials:
    """Its method `regrid` is a task, which any worker can run."""

    def __init__(self, placement: AlignedFarms, objective: Objective) -> None:
        self.placement, self.objective = placement, objective

    @cached_property
    def _model(self) -> tuple[FastObjective, float]:
        """The objective and its cost scale, on the first layout."""
        first, rules = self.placement.first(), self.placement.rules
        layout = first.designs.reshape(-1, 2)
        exact = self.objective.fast(layout)
        assert exact is not None
        fast, walk = exact.rough(), Walk(rules, self.placement.nodes(first.vectors[0]), layout)
        return fast, walk.cost_scale(fast.running(len(layout)), 512, np.ones(1, np.uint64))

    def regrid(self, g: int, vector: Array, layout: Layout, afresh: bool, probes: int, seed: int) -> Trial:
        """Move group g to the nearest nodes of some other grids, and anneal it on the best."""
        (fast, scale), rng = self._model, np.random.default_rng(seed)
        groups, group = self.placement.groups, self.placement.groups[g]
        assert isinstance(group.alone, Aligned)
        beside = self.placement.beside(group, layout, np.setdiff1d(np.arange(len(layout)), group.turbines))
        drawn = group.alone.sample(rng, GRIDS) if afresh else group.alone.around(rng, vector[group.entries], GRIDS)
        roomy, layouts = [], []
        for entries in drawn[1:] if afresh else drawn:  # A sample always begins with the first layout's grid.
            grid = beside.grid(entries)
            points = grid.points(beside.usable(grid))
            if len(points) >= len(group.turbines):
                _, nearest = linear_sum_assignment(cdist(layout[group.turbines], points, "sqeuclidean"))
                roomy.append((entries, points))
                layouts.append(layout.copy())
                layouts[-1][group.turbines] = points[nearest]
        if not roomy:
            return Trial(np.inf, vector, layout, 1)
        best = int(np.argmin(fast.score(np.array(layouts), None, NO_TABLE)))
        vector = vector.copy()
        vector[group.entries], points = roomy[best]
        nodes = self.placement.nodes_at([points if each is group else layout[each.turbines] for each in groups])
        walk, running = Walk(self.placement.rules, nodes, layouts[best]), fast.running(len(layout))
        cost = walk.run(running, 0.06 * scale, 0.005 * scale, probes, JUMPS_ON_NODES, random_state(rng))
        return Trial(cost, vector, walk.best, len(layouts) + walk.priced)


class GridsInTurn(Stage):
    """Each turn makes a few trials for one farm, and keeps the best if it gains. Needs the task of `GridTrials`."""

    saved = (*Stage.saved, "vector", "layout", "least")

    def __init__(self, share: float, turns: float, placement: AlignedFarms) -> None:
        super().__init__(share, turns)
        self.placement = placement
        self.vector, self.layout = np.zeros(0), np.zeros((0, 2))
        self.least = np.inf  # On the search's own model, which may be an estimate.

    def _keep(self, search: Search) -> None:
        """The layout has gained."""
        search.evaluate(self.layout.reshape(1, -1), self.vector[None])

    def step(self, search: Search) -> bool:
        if not len(self.layout):
            first = self.placement.first()
            self.vector, self.layout = first.vectors[0], first.designs.reshape(-1, 2)
        probes = min(PROBES * len(self.layout) + 200, (search.room() - 1) // len(AFRESH) - GRIDS)
        if probes < 1:
            return True
        g, seeds = self.work % len(self.placement.groups), search.rng.integers(2**63, size=len(AFRESH))
        jobs = [(g, self.vector, self.layout, afresh, probes, int(seed)) for afresh, seed in zip(AFRESH, seeds)]
        trials: list[Trial] = search.map("regrid", jobs)
        search.evaluations += sum(trial.priced for trial in trials)
        best = min(trials, key=lambda trial: trial.cost)
        if best.cost < self.least:
            self.least, self.vector, self.layout = best.cost, best.vector, best.layout
            self._keep(search)
        self.work += 1
        search.on_generation()
        return False
