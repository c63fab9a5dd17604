"""The stage in which a population optimizer searches a space."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from windcolony.arrays import Array
from windcolony.search.engine import STEP_S, Search, Stage
from windcolony.search.optimizer import Optimizer
from windcolony.search.scores import COST, VIOLATION, Score

FINALISTS = 4
MISFIT = 1e12  # A vector that could not be repaired ranks behind every design that was evaluated.


class Batch(NamedTuple):
    """Decoded vectors."""

    vectors: Array  # As repaired.
    designs: Array
    misfit: Array  # Above zero where no design could be made, and lower the nearer it came.
    nodes: Array | None = None  # On candidates: the one that each turbine stands on.

    def only(self, kept: Array) -> "Batch":
        nodes = None if self.nodes is None else self.nodes[kept]
        return Batch(self.vectors[kept], self.designs[kept], self.misfit[kept], nodes)


class Space(Protocol):
    """Vectors in the unit cube, and the designs that they stand for."""

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """A first population."""

    def decode(self, vectors: Array, leader: Array) -> Batch:
        """Repair vectors. The outcome for each depends on itself and on the best vector so far alone."""


class Start(Stage):
    """Score a first design, so that the result is never worse."""

    def __init__(self, design: Array, vector: Array, known: Score | None = None) -> None:
        super().__init__(0, 1)
        self.design, self.vector, self.known = design, vector, known

    def step(self, search: Search) -> bool:
        if self.known is None:
            search.evaluate(self.design[None], self.vector[None])
        else:
            search.offer(self.design[None], np.array([self.known]), self.vector[None])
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
        finalists: int = FINALISTS,
    ) -> None:
        super().__init__(share, generations + 1)  # The first population is no iteration.
        self.optimizer, self.space, self.quick, self.exact, self.restarts = optimizer, space, quick, exact, restarts
        self.pending, self.scores, self.scored = np.zeros((0, 0)), np.zeros((0, 2)), 0
        self.first_slack = 0.0
        self.finalists = finalists
        self._designs_a_step = 2

    def _evaluate(self, search: Search, batch: Batch) -> Array:
        return search.evaluate(batch.designs, batch.vectors)

    def _score(self, search: Search, batch: Batch) -> Array:
        scores = np.c_[np.full(len(batch.misfit), np.inf), MISFIT * (1 + batch.misfit)]
        fit = batch.misfit == 0
        if not fit.any():
            return scores
        if not fit.all():
            batch = batch.only(fit)
        if self.quick is None:
            scores[fit] = self._evaluate(search, batch)
            return scores
        scores[fit, COST] = self.quick(batch)
        scores[fit, VIOLATION] = 0
        search.evaluations += len(batch.designs)
        if self.exact:
            search.offer(batch.designs, scores[fit], batch.vectors)
        return scores

    def begin_generation(self, search: Search) -> None:
        rng = search.rng
        if len(self.optimizer.scores):
            self.pending = self.optimizer.ask(rng)
        else:
            self.pending = self.space.sample(rng, self.optimizer.size)
        self.scores = np.full((len(self.pending), 2), np.inf)
        self.scored = 0

    def step(self, search: Search) -> bool:
        if self.scored == len(self.pending):
            self.begin_generation(search)
        waiting = len(self.pending) - self.scored
        count = max(1, min(max(self._designs_a_step, search.workers.count), search.room(), waiting))
        part = slice(self.scored, self.scored + count)
        began_s = search.now()
        batch = self.space.decode(self.pending[part], self.optimizer.leader())
        self.pending[part] = batch.vectors
        self.scores[part] = self._score(search, batch)
        self.scored += count
        in_time = STEP_S * count / max(search.now() - began_s, 1e-6)
        self._designs_a_step = int(min(in_time, 8 * max(count, self._designs_a_step)))
        if self.scored < len(self.pending):
            return False
        return self._end_generation(search)

    def _end_generation(self, search: Search) -> bool:
        optimizer, violations = self.optimizer, self.scores[:, VIOLATION]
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
        if not self.restarts:
            return True
        self.finish(search)
        optimizer.forget()
        return False

    def finish(self, search: Search) -> None:
        """If the scores were estimates, put the best few vectors through the model."""
        if self.exact:
            return
        vectors = [*self.pending, *self.optimizer.vectors]
        scores = np.r_[self.scores, self.optimizer.scores]
        ranking = [k for k in np.argsort(scores[:, COST], kind="stable") if scores[k, VIOLATION] == 0]
        late = search.spent().seconds >= search.allowance().seconds
        count = int(min(1 if late else self.finalists, search.limits.evaluations - search.evaluations))
        if not ranking or count <= 0:
            return
        batch = self.space.decode(np.array([vectors[k] for k in ranking[:count]]), self.optimizer.leader())
        fit = batch.misfit == 0
        if fit.any():
            search.evaluate(batch.designs[fit], batch.vectors[fit])
