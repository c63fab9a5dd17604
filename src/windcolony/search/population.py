"""The stage in which a population optimizer searches a space."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from windcolony.arrays import Array
from windcolony.search.engine import STEP_S, Search, Stage
from windcolony.search.optimizer import Optimizer

FINALISTS = 4
MISFIT = 1e12  # A vector that could not be repaired ranks behind every design that was evaluated.


class Batch(NamedTuple):
    """Decoded vectors."""

    vectors: Array  # As repaired.
    designs: Array
    misfit: Array  # Above zero where no design could be made, and lower the nearer it came.
    nodes: Array | None = None


class Space(Protocol):
    """Vectors in the unit cube, and the designs that they stand for."""

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """A first population."""

    def decode(self, vectors: Array, leader: Array) -> Batch:
        """Repair vectors. The outcome for each depends on itself and on the best vector so far alone."""


class Start(Stage):
    """Score a first design, so that the result is never worse."""

    def __init__(self, design: Array, vector: Array) -> None:
        super().__init__(0, 1)
        self.design, self.vector = design, vector

    def step(self, search: Search) -> bool:
        search.evaluate(self.design[None], self.vector[None])
        search.on_generation()
        return True


class Population(Stage):
    """Generations of ask, decode, score and tell. A slow generation is scored in several steps.

    `quick` scores a batch without the model. If its figures are only estimates, the finalists go through the model.
    """

    saved = (*Stage.saved, "optimizer", "pending", "scores", "scored", "first_slack")

    def __init__(
        self,
        share: float,
        generations: float,
        optimizer: Optimizer,
        space: Space,
        quick: Callable[[Batch], Array] | None = None,
        exact: bool = True,
        restarts: bool = False,
    ) -> None:
        super().__init__(share, generations + 1)  # The first population is no iteration.
        self.optimizer, self.space, self.quick, self.exact, self.restarts = optimizer, space, quick, exact, restarts
        self.pending, self.scores, self.scored = np.zeros((0, 0)), np.zeros((0, 2)), 0
        self.first_slack = 0.0
        self._pace = 2

    def _score(self, search: Search, batch: Batch) -> Array:
        scores = np.c_[np.full(len(batch.misfit), np.inf), MISFIT * (1 + batch.misfit)]
        fit = batch.misfit == 0
        if not fit.any():
            return scores
        if not fit.all():
            batch = Batch(*(part if part is None else part[fit] for part in batch))  # type: ignore[arg-type]
        if self.quick is None:
            scores[fit] = search.evaluate(batch.designs, batch.vectors)
            return scores
        scores[fit, 0], scores[fit, 1] = self.quick(batch), 0
        search.evaluations += len(batch.designs)
        if self.exact:
            search.offer(batch.designs, scores[fit], batch.vectors)
        return scores

    def step(self, search: Search) -> bool:
        optimizer = self.optimizer
        if self.scored == len(self.pending):
            asked = (
                optimizer.ask(search.rng) if len(optimizer.scores) else self.space.sample(search.rng, optimizer.size)
            )
            self.pending, self.scores, self.scored = asked, np.full((len(asked), 2), np.inf), 0
        count = max(1, min(max(self._pace, search.spread.width), search.room(), len(self.pending) - self.scored))
        part, before = slice(self.scored, self.scored + count), search.now()
        batch = self.space.decode(self.pending[part], self.optimizer.leader())
        self.pending[part], self.scores[part] = batch.vectors, self._score(search, batch)
        self.scored += count
        self._pace = int(min(STEP_S * count / max(search.now() - before, 1e-6), 8 * max(count, self._pace)))
        return self.scored == len(self.pending) and self._end_generation(search)

    def _end_generation(self, search: Search) -> bool:
        optimizer, violations = self.optimizer, self.scores[:, 1]
        if not self.work and (violations < MISFIT).any():
            self.first_slack = float(np.quantile(violations[violations < MISFIT], 0.2))
        self.work += 1
        # Constraints that almost no design meets, such as equalities, close in slowly (Takahama and Sakai 2006).
        optimizer.slack = self.first_slack * max(1 - self.work / min(0.8 * self.quota, 100), 0) ** 5
        optimizer.tell(self.pending.copy(), self.scores)
        self.pending, self.scores, self.scored = np.zeros((0, 0)), np.zeros((0, 2)), 0
        search.on_generation()
        if optimizer.slack or not optimizer.converged():
            return self.work > 200 and not search.evaluations  # Nothing can be repaired: no budget would run out.
        if self.restarts:
            self.finish(search)
            optimizer.forget()
        return not self.restarts

    def finish(self, search: Search) -> None:
        if self.exact:
            return
        pools = [(self.pending, self.scores), (self.optimizer.vectors, self.optimizer.scores)]
        ranked = sorted((score[0], i, vector) for i, (vector, score) in enumerate(_rows(pools)) if score[1] == 0)
        late = search.seconds - search.began[1] >= search.allowance()[1]
        count = int(min(1 if late else FINALISTS, search.limits.evaluations - search.evaluations))
        if ranked and count > 0:
            batch = self.space.decode(np.array([vector for _, _, vector in ranked[:count]]), self.optimizer.leader())
            fit = batch.misfit == 0
            if fit.any():
                search.evaluate(batch.designs[fit], batch.vectors[fit])


def _rows(pools: list[tuple[Array, Array]]) -> list[tuple[Array, Array]]:
    return [row for vectors, scores in pools for row in zip(vectors, scores)]
