"""Choosing the nodes of one grid, at three levels of effort."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windcolony.arrays import Array, Layout
from windcolony.energy.hits import grid_table
from windcolony.geometry.grid import Grid
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective, RunningCost, cost_given_energy, settle
from windcolony.placement.aligned import Aligned
from windcolony.placement.base import Nodes, Placement
from windcolony.refine.annealing import JUMPS_ON_NODES, Walk
from windcolony.refine.grids.pair_fill import GridPairs, PairLosses

USUAL_WAKE = 0.1  # Of the first layout's mean sum of squares: what a well placed turbine has.
SKETCH_EFFORT = 0.25
NO_LAYOUT = np.zeros((0, 2))


class Filled(NamedTuple):
    """What came of one grid."""

    cost: float  # Infinite if the grid has too few nodes.
    shortfall: int  # The turbines that it has no nodes for.
    layout: Layout
    priced: int  # The layouts and moves that were priced on the way.


class _Model(NamedTuple):
    """What is measured once, on the first layout."""

    fast: FastObjective
    pairs: PairLosses
    free_gwh: float
    real_share: float  # Of the pairs' loss. Wakes that overlap cost less than their sum.
    cost_scale: float
    running: RunningCost


class GridFiller:
    """Its methods are tasks, which any worker can run. An estimate is anchored at the first layout of `anchoring`."""

    def __init__(self, placement: Aligned, objective: Objective, anchoring: Placement | None = None) -> None:
        self.anchoring = anchoring or placement
        self.placement, self.objective, self.n = placement, objective, placement.rules.n_turbines

    @cached_property
    def _model(self) -> _Model:
        first = self.placement.first()
        layout, grid = first.designs.reshape(-1, 2), self.placement.grid(first.vectors[0])
        indices = self.placement.usable(grid)
        exact = self.objective.fast(self.anchoring.first().designs.reshape(-1, 2))
        assert exact is not None
        fast = exact.rough()
        walk = Walk(self.placement.rules, Nodes.at(grid.points(indices)), layout)
        running = fast.running(self.n)
        settle(running, walk.layout, walk.on)
        usual_l = np.full(len(fast.wakes.opposite), USUAL_WAKE * running.sums.squares_il.mean())
        pairs = PairLosses(fast.wakes, usual_l, self.placement.shortest_m)
        free_gwh = self.n * fast.free_gwh()
        real_loss_gwh = free_gwh - running.sums.total.item()
        share = real_loss_gwh / max(GridPairs(pairs, grid.vectors, indices).loss_gwh(walk.on), 1e-30)
        scale = walk.cost_scale(running, min(10 * self.n, 768) + 256, np.ones(1, np.uint64))
        return _Model(fast, pairs, free_gwh, float(np.clip(share, 0.1, 1)), scale, running)

    def _choices(self, pairs: GridPairs, points: Array, effort: float, seed: int) -> list[Array]:
        choices = [pairs.choose(self.n, effort, np.array([seed], np.uint64))]
        if self._model.fast.terms.per_metre:  # Short cables may want the turbines close together.
            choices.append(np.argsort(np.linalg.norm(points - self.placement.pivot, axis=1), kind="stable")[: self.n])
        return choices

    def sketch(self, vector: Array, seed: int) -> Filled:
        """A grid's cost as if wake losses added up by pairs, without its layout."""
        model, grid = self._model, self.placement.grid(vector)
        indices = self.placement.usable(grid)
        if len(indices) < self.n:
            return Filled(np.inf, self.n - len(indices), NO_LAYOUT, 0)
        pairs, points = GridPairs(model.pairs, grid.vectors, indices), grid.points(indices)
        costs = [
            cost_given_energy(model.running, points[on], on, model.free_gwh - model.real_share * pairs.loss_gwh(on))
            for on in self._choices(pairs, points, SKETCH_EFFORT, seed)
        ]
        return Filled(min(costs), 0, NO_LAYOUT, len(costs))

    def _nodes(self, grid: Grid) -> tuple[Array, Array, RunningCost]:
        fast, indices = self._model.fast, self.placement.usable(grid)
        return indices, grid.points(indices), fast.running(self.n, grid_table(fast.wakes, grid.vectors, indices))

    def fill(self, vector: Array, like: Layout, seed: int) -> Filled:
        """The best of some quick choices on the real model, one of them `like` another grid's layout."""
        grid = self.placement.grid(vector)
        indices, points, running = self._nodes(grid)
        pairs = GridPairs(self._model.pairs, grid.vectors, indices)
        choices = self._choices(pairs, points, 1.0, seed)
        if len(like):
            _, nearest = linear_sum_assignment(cdist(like, points, "sqeuclidean"))
            choices.append(nearest)
        costs = [settle(running, points[on], on) for on in choices]
        return Filled(min(costs), 0, points[choices[int(np.argmin(costs))]], len(costs))

    def anneal(self, vector: Array, layout: Layout, probes: int, seed: int) -> Filled:
        """A layout on a grid, after so many probes."""
        _, points, running = self._nodes(self.placement.grid(vector))
        walk, scale = Walk(self.placement.rules, Nodes.at(points), layout), self._model.cost_scale
        cost = walk.run(running, 0.06 * scale, 0.005 * scale, probes, JUMPS_ON_NODES, np.array([seed], np.uint64))
        return Filled(cost, 0, walk.best, walk.priced)
