"""The search for aligned layouts as Malisani et al. (2025) published it, in their Algorithms 1 and A1 to A9.

For each pair of grid lengths, the best angles are shortlisted on a farm of four turbines. Each such grid is shifted
to hold most nodes, filled greedily, and improved by moving each turbine to its best free node until none gains.

The method is the subject of patent application WO 2024/061627. It is never a default.
"""

from functools import cached_property

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import FAR, kernel, uniform
from windcolony.energy.hits import grid_table
from windcolony.geometry.grid import heading, roomiest_grid
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import (
    FastObjective,
    RunningCost,
    cost_with,
    drop_turbine,
    lift_turbine,
    prepare_to_add,
    settle,
)
from windcolony.placement.published import PublishedAligned
from windcolony.refine.grids.filling import NO_LAYOUT, Filled
from windcolony.search.engine import Search, Stage

GRIDS_A_STEP = 8
OFFSET_STEPS = 10


@kernel
def _best_free(running: RunningCost, points: Array, taken: Array, least: float, best: int) -> tuple[float, int]:
    for node in range(len(points)):
        if not taken[node]:
            cost = cost_with(running, points[node, 0], points[node, 1], node)
            if cost < least - 1e-12 * abs(least):
                least, best = cost, node
    return least, best


@kernel
def _place_turbines(
    running: RunningCost, points: Array, on: Array, taken: Array, order: Array, random: Array
) -> tuple[float, int]:
    """Greedy placement from the node `on[0]`, then local search. Returns the cost and the places priced."""
    n, cost, priced = len(on), 0.0, 0
    for i in range(n):
        if i:
            prepare_to_add(running)
            cost, on[i] = _best_free(running, points, taken, FAR, 0)
            priced += len(points) - i
        taken[on[i]] = True
        drop_turbine(running, i, points[on[i], 0], points[on[i], 1], on[i])
    moved = n > 1
    while moved:
        moved = False
        for k in range(n):
            other = k + int(uniform(random) * (n - k))
            order[k], order[other] = order[other], order[k]
            i = order[k]
            lift_turbine(running, i)
            cost, node = _best_free(running, points, taken, cost, on[i])
            priced += len(points) - n
            moved |= node != on[i]
            taken[on[i]] = False
            on[i], taken[node] = node, True
            drop_turbine(running, i, points[node, 0], points[node, 1], node)
    return cost, priced


def _shortest(first: Array, second: Array) -> Array:
    """The shortest vector of many grids at once, given as complex numbers."""
    for _ in range(12):
        first, second = np.where(abs(second) < abs(first), (second, first), (first, second))
        second = second - np.round((second * first.conj()).real / np.maximum(abs(first) ** 2, 1e-12)) * first
    return np.minimum(abs(first), abs(second))


class PublishedTasks:
    """The method's two costly parts, which any worker can run."""

    def __init__(self, placement: PublishedAligned, objective: Objective) -> None:
        self.placement, self.objective = placement, objective

    @cached_property
    def _fast(self) -> FastObjective:
        fast = self.objective.fast(self.placement.first().designs.reshape(-1, 2))
        assert fast is not None
        return fast.rough()

    def allowed(self, lengths: Array, angles: Array) -> Array:
        """Which pairs of bearings keep the spacing (Eq. 17) and the lanes' width with these two lengths."""
        first, second = (lengths * np.exp(1j * np.radians(angles))).T
        wide = abs((second * first.conj()).imag) / lengths[0] >= self.placement.lanes.min_width_m
        return wide & (_shortest(first, second) >= self.placement.rules.spacing_m)

    def shortlist(self, lengths: Array) -> tuple[Array, int]:
        """The best pairs of bearings for a farm of four turbines (Algorithm A3), and how many were scored."""
        lanes = self.placement.lanes
        firsts = np.unique([lanes.bearing(share) for share in np.arange(180) / 180]).round(9)
        firsts = np.unique(np.r_[firsts[0], np.ceil(firsts)[np.ceil(firsts) <= firsts[-1]]])
        angles = np.array(np.meshgrid(firsts, np.arange(180.0))).reshape(2, -1).T
        if not lanes.bearings_deg and not lanes.min_width_m:  # Either vector may then be the first.
            angles = angles[angles[:, 1] > angles[:, 0]]
        angles = angles[self.allowed(lengths, angles)]
        vectors = lengths[:, None] * np.stack([np.sin(np.radians(angles)), np.cos(np.radians(angles))], axis=-1)
        farms = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) @ vectors + self.placement.pivot
        order = np.argsort(self._fast.score(farms), kind="stable") if len(farms) else np.zeros(0, int)
        return angles[order[: self.placement.recipe.angles]], len(angles)

    def place(self, shape: Array, seed: int) -> tuple[Filled, Array]:
        """The layout on the grid of two lengths and two bearings (Algorithms A5 and A9), and that grid's vector."""
        n = self.placement.rules.n_turbines
        lengths_m, bearings_deg = shape.reshape(2, 2)
        vectors = lengths_m[:, None] * np.array([heading(bearing) for bearing in bearings_deg])
        grid = roomiest_grid(self.placement.rules.area, vectors, OFFSET_STEPS)
        indices, vector = self.placement.usable(grid), np.r_[0, grid.origin, vectors.ravel()]
        if len(indices) < n:
            return Filled(np.inf, n - len(indices), NO_LAYOUT, 0), vector
        points, table = grid.points(indices), grid_table(self._fast.wakes, vectors, indices)
        on = np.full(n, np.argmax(points[:, 0] - points[:, 1]))  # The first turbine stands farthest south-east.
        running = self._fast.running(n, table)
        _, priced = _place_turbines(
            running, points, on, np.zeros(len(points), bool), np.arange(n), np.array([seed], np.uint64)
        )
        return Filled(settle(running, points[on], on), 0, points[on], priced), vector


class PublishedSearch(Stage):
    """Shortlists angles for each pair of lengths, then tries every grid. Needs the tasks `shortlist` and `place`."""

    saved = (*Stage.saved, "angles", "shapes", "least")

    def __init__(self, tasks: PublishedTasks) -> None:
        super().__init__(1.0, np.inf)
        self.tasks, recipe = tasks, tasks.placement.recipe
        least = tasks.placement.rules.spacing_m
        lengths = np.arange(least, max(recipe.max_length_m, least) + 1e-6, recipe.length_step_m) * (1 + 1e-9)
        self.lengths = np.array(np.meshgrid(lengths, lengths, indexing="ij")).reshape(2, -1).T
        self.angles = np.zeros((0, 2))  # Pairs of bearings.
        self.shapes = np.zeros((0, 4))  # The grids to try: two lengths and two bearings.
        self.least = np.inf

    def _shortlist(self, search: Search) -> None:
        """Find the best angles for the next pairs of lengths. After the last, list all grids to try."""
        for angles, scored in search.map("shortlist", [(each,) for each in self.lengths[self.work :][:2]]):
            self.angles = np.unique(np.r_[self.angles, angles], axis=0)
            self.work += 1
            search.evaluations += scored
        if self.work == len(self.lengths):
            shapes = []
            for lengths in self.lengths:
                for angles in self.angles[self.tasks.allowed(lengths, self.angles)]:
                    shapes.append(np.r_[lengths, angles])
            self.shapes = np.reshape(shapes, (-1, 4))

    def step(self, search: Search) -> bool:
        pairs = len(self.lengths)
        if self.work < pairs:
            self._shortlist(search)
            return False
        shapes = self.shapes[self.work - pairs :][:GRIDS_A_STEP]
        seeds = search.rng.integers(2**63, size=len(shapes))
        for filled, vector in search.map("place", [(shape, int(seed)) for shape, seed in zip(shapes, seeds)]):
            search.evaluations += filled.priced
            if filled.cost < self.least:
                self.least = filled.cost
                search.evaluate(filled.layout.reshape(1, -1), vector[None])
                search.on_generation()
        self.work += len(shapes)
        return self.work == pairs + len(self.shapes)
