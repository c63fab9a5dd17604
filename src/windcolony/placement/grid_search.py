"""The stage that searches aligned layouts: a population of grids, with more effort for the promising ones."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windcolony.compiled import Array
from windcolony.costs.fast import FastObjective, settle
from windcolony.costs.objectives import Objective
from windcolony.energy.hits import grid_table
from windcolony.geometry.spacing import spread_order
from windcolony.placement.aligned import Aligned
from windcolony.placement.annealing import JUMPS_ON_NODES, Walk
from windcolony.placement.base import Nodes
from windcolony.placement.pair_fill import fill_by_pairs
from windcolony.search.engine import Search, Stage
from windcolony.search.optimizer import Optimizer
from windcolony.search.population import MISFIT

GRIDS, ARCHIVE = 48, 12  # The defaults for a generation and for the colony's archive.
PROMOTED, PROMOTED_PROBES = 2, 20  # Grids of a generation that are annealed, and the probes for each turbine.
PATIENCE = 8  # Generations without a clear gain, after which the population starts afresh.
USUAL_WAKE = 0.1  # Of the first layout's mean sum of squares: what a well placed turbine has.
MOST_PAIR_NODES = 2500
NO_LAYOUT = np.zeros((0, 2))


class Filled(NamedTuple):
    cost: float  # Infinite if the grid has too few nodes.
    shortfall: int
    layout: Array
    priced: int


class GridFiller:
    """Chooses nodes on one grid at a time. Its methods are tasks, which any worker can run."""

    def __init__(self, placement: Aligned, objective: Objective) -> None:
        self.placement, self.objective = placement, objective

    @cached_property
    def _model(self) -> tuple[FastObjective, Array, float]:
        """The objective, the usual wake by direction, and the cost scale, all from the first layout."""
        first = self.placement.first()
        layout, nodes = first.designs.reshape(-1, 2), self.placement.nodes(first.vectors[0])
        fast = self.objective.fast(layout)
        assert fast is not None
        farm, walk = fast.rough().farm(len(layout)), Walk(self.placement.rules, nodes, layout)
        settle(farm, walk.layout, walk.on)
        usual_l = np.full(len(fast.wakes.opposite), USUAL_WAKE * farm.sums.squares_il.mean())
        return fast.rough(), usual_l, walk.cost_scale(farm, 10 * len(layout) + 256, np.ones(1, np.uint64))

    def fill(self, vector: Array, like: Array, probes: int, seed: int) -> Filled:
        """With no probes, the best of some quick choices, one of them `like` another layout. Else anneal `like`."""
        (fast, usual_l, scale), rules = self._model, self.placement.rules
        grid, n, random = self.placement.grid(vector), rules.n_turbines, np.array([seed], np.uint64)
        indices = self.placement.usable(grid)
        if len(indices) < n:
            return Filled(np.inf, n - len(indices), NO_LAYOUT, 0)
        points, table = grid.points(indices), grid_table(fast.wakes, grid.vectors, indices)
        farm = fast.farm(n, table)
        if probes:
            walk = Walk(rules, Nodes.at(points), like)
            cost = walk.run(farm, 0.06 * scale, 0.005 * scale, probes, JUMPS_ON_NODES, random)
            return Filled(cost, 0, walk.best, walk.priced)
        choices = [linear_sum_assignment(cdist(like, points, "sqeuclidean"))[1]] if len(like) else []
        if len(table.starts) and len(points) <= MOST_PAIR_NODES:
            choices.append(fill_by_pairs(fast.wakes, table, usual_l, n, random))
        else:
            choices.append(spread_order(points, n))
        if fast.terms.per_metre:  # Short cables may want the turbines close together.
            choices.append(np.argsort(np.linalg.norm(points - self.placement.pivot, axis=1), kind="stable")[:n])
        costs = [settle(farm, points[on], on) for on in choices]
        return Filled(min(costs), 0, points[choices[int(np.argmin(costs))]], len(costs))


class GridSearch(Stage):
    """Each generation fills all its grids quickly and anneals the best few. Needs the task `fill`."""

    saved = (*Stage.saved, "optimizer", "leader", "leading_cost", "idle", "least")

    def __init__(self, share: float, generations: float, optimizer: Optimizer, placement: Aligned) -> None:
        super().__init__(share, generations)
        self.optimizer, self.placement = optimizer, placement
        self.leader, self.leading_cost, self.idle = NO_LAYOUT, np.inf, 0  # Of the current population.
        self.least = np.inf  # The least cost on the search's own model, which may be an estimate.

    def _fill(self, search: Search, jobs: list[tuple[Array, Array]], probes: int) -> list[Filled]:
        seeds = search.rng.integers(2**63, size=len(jobs))
        filled = search.map("fill", [(*job, probes, int(seed)) for job, seed in zip(jobs, seeds)])
        search.evaluations += sum(each.priced for each in filled)
        return filled

    def step(self, search: Search) -> bool:
        optimizer, n = self.optimizer, self.placement.rules.n_turbines
        if search.room() <= 3 * optimizer.size:
            return True
        vectors = (
            optimizer.ask(search.rng) if len(optimizer.scores) else self.placement.sample(search.rng, optimizer.size)
        )
        filled = self._fill(search, [(vector, self.leader) for vector in vectors], 0)
        promoted = [
            k for k in np.argsort([each.cost for each in filled], kind="stable")[:PROMOTED] if not filled[k].shortfall
        ]
        probes = min(PROMOTED_PROBES * n + 200, (search.room() - 1) // PROMOTED)
        if probes > 0:
            for k, better in zip(
                promoted, self._fill(search, [(vectors[k], filled[k].layout) for k in promoted], probes)
            ):
                filled[k] = better
        optimizer.tell(vectors, np.array([(each.cost, MISFIT * each.shortfall) for each in filled]))
        best = int(np.argmin([each.cost for each in filled]))
        cost, layout = filled[best].cost, filled[best].layout
        self.idle = 0 if cost + 1e-4 * abs(cost) < self.leading_cost else self.idle + 1
        if cost < self.leading_cost:
            self.leader, self.leading_cost = layout, cost
        if cost < self.least:
            self.least = cost
            search.evaluate(layout.reshape(1, -1), vectors[[best]])
        if self.idle >= PATIENCE:
            optimizer.forget()
            self.leader, self.leading_cost, self.idle = NO_LAYOUT, np.inf, 0
        self.work += 1
        search.on_generation()
        return False
