"""What the population optimizers share: ask for vectors, tell their costs."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from windcolony.arrays import Array
from windcolony.search.scores import merit
from windcolony.search.state import Resumable

STALL_GENERATIONS = 50
LEAST_DIVERSITY = 0.1


class Optimizer(Resumable, ABC):
    """Minimizes over the unit cube. The first population is drawn by the caller."""

    saved: ClassVar[tuple[str, ...]] = ("vectors", "scores", "stalled")

    def __init__(self, size: int) -> None:
        self.size = size
        self.slack = 0.0
        self.forget()

    def forget(self) -> None:
        """Wait for a first population."""
        self.vectors = np.zeros((0, 0))
        self.scores = np.zeros((0, 2))
        self.stalled = 0

    @abstractmethod
    def ask(self, rng: np.random.Generator) -> Array:
        """The next `size` vectors."""

    def tell(self, vectors: Array, scores: Array) -> None:
        """Take the vectors as they were repaired, with their (cost, violation)."""
        known = len(self.scores)
        improved = np.argmin(merit(np.r_[self.scores, scores], self.slack)) >= known
        self.stalled = 0 if improved else self.stalled + 1
        self.take(vectors, scores)

    @abstractmethod
    def take(self, vectors: Array, scores: Array) -> None:
        """Update `vectors` and `scores`, which must keep the best ever seen."""

    def pick(self, members: int, rng: np.random.Generator) -> int:
        """The rank of the member of a refined population that the next one is made from: a tournament of two."""
        return int(rng.integers(members, size=2).min())

    def offspring(self, parent: Array, kin: Array, rng: np.random.Generator) -> Array:
        """A new member of a refined population, from a parent and its kin, which are matched to it and ranked.

        By default, each row is the parent's or a relative's, as in uniform crossover.
        """
        return np.where(rng.random((len(parent), 1)) < 0.5, parent, kin[rng.integers(len(kin))])

    def leader(self) -> Array:
        """The best vector so far, or an empty one."""
        return self.vectors[np.argmin(merit(self.scores))] if len(self.scores) else np.zeros(0)

    def converged(self) -> bool:
        """Whether the algorithm's own stopping rule holds."""
        return False

    def keep_best(self, vectors: Array, scores: Array, count: int) -> None:
        if len(self.scores):
            vectors, scores = np.r_[self.vectors, vectors], np.r_[self.scores, scores]
        order = np.argsort(merit(scores, self.slack), kind="stable")[:count]
        self.vectors, self.scores = vectors[order], scores[order]

    def stagnant(self, members: Array) -> bool:
        """The stopping rules of Pillai et al.: few distinct members, or no gain for 50 generations."""
        distinct = len({member.tobytes() for member in members})
        return self.stalled >= STALL_GENERATIONS or distinct <= LEAST_DIVERSITY * len(members)
