"""The stage in which a population optimizer traces the front of two objectives, on any model.

It works in rounds, each with one aim: first the two ends, and then gaps in the front. The aim for a gap is the weighted
distance to its best corner (Tchebycheff's), which also finds fronts that are not convex.
"""

import numpy as np

from windcolony.arrays import Array
from windcolony.search.engine import Search
from windcolony.search.optimizer import Optimizer
from windcolony.search.population import Batch, Population, Space
from windcolony.search.scores import COST, SECOND_COST, VIOLATION

GENERATIONS = 8  # In a round.
ROUNDS_AN_END = 4  # Every so many rounds, one is for an end again.


class FrontRounds(Population):
    """Each round begins with the points of the front that are nearest to its aim, and with random vectors."""

    saved = (*Population.saved, "corner", "weights")
    first_format = 2

    def __init__(self, share: float, generations: float, optimizer: Optimizer, space: Space) -> None:
        super().__init__(share, generations, optimizer, space, restarts=True)
        self.corner, self.weights = np.zeros(2), np.array([1.0, 0.0])

    def _aimed(self, costs: Array) -> Array:
        finite = np.isfinite(costs).all(axis=1)
        scaled = self.weights * (np.where(finite[:, None], costs, 0) - self.corner)
        aimed = scaled.max(axis=1) + 0.01 * scaled.sum(axis=1) if self.weights.all() else scaled.sum(axis=1)
        return np.where(finite, aimed, np.inf)

    def _evaluate(self, search: Search, batch: Batch) -> Array:
        scores = search.evaluate(batch.designs, batch.vectors)
        return np.c_[self._aimed(scores[:, [COST, SECOND_COST]]), scores[:, VIOLATION]]

    def _take_aim(self, search: Search) -> None:
        front, number = search.front, self.work // GENERATIONS
        if number < 2 or len(front.costs) < 2:
            self.corner, self.weights = np.zeros(2), np.eye(2)[number % 2]
        elif number % ROUNDS_AN_END == 0:
            self.corner, self.weights = np.zeros(2), np.eye(2)[number // ROUNDS_AN_END % 2]
        else:
            gap = front.draw_gap(search.rng)
            ends = front.costs[gap : gap + 2]
            self.corner, self.weights = ends.min(axis=0), 1 / np.ptp(ends, axis=0)

    def begin_generation(self, search: Search) -> None:
        if self.work % GENERATIONS == 0 and len(search.front.costs):  # Until a design is feasible, one round goes on.
            self.optimizer.forget()
            self._take_aim(search)
        fresh = not len(self.optimizer.scores)
        super().begin_generation(search)
        if fresh and search.front.vectors.shape[1:] == self.pending.shape[1:]:
            nearest = np.argsort(self._aimed(search.front.costs), kind="stable")[: len(self.pending) // 2]
            self.pending[len(self.pending) - len(nearest) :] = search.front.vectors[nearest]
