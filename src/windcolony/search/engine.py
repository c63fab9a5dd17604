"""One search: a budget, the best design so far, and the stages that spend the one to improve the other."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np

from windcolony.arrays import Array
from windcolony.search.front import NO_FRONT, Front
from windcolony.search.scores import COST, FAILED, SECOND_COST, VIOLATION, Responses, Score, merit
from windcolony.search.state import NONE_YET, Best, Effort, Improvement, Resumable, SearchState
from windcolony.search.workers import Tasks, Workers

STEP_S = 0.3  # Stages work in steps of about this long at most, so that a search can pause and stop in time.


def _leading_share(used: Sequence[float], allowed: Sequence[float]) -> float:
    return min(max(part / whole if whole > 0 else 1.0 for part, whole in zip(used, allowed)), 1.0)


class Stage(Resumable, ABC):
    """A part of a search. It ends with its `quota` of work, or with its `share` of what was left when it began."""

    saved: ClassVar[tuple[str, ...]] = ("work",)

    def __init__(self, share: float, quota: float) -> None:
        self.share, self.quota = share, quota
        self.work = 0

    @abstractmethod
    def step(self, search: "Search") -> bool:
        """Do a little work. Return True if there is no more to do."""

    def finish(self, search: "Search") -> None:
        """Hand in what is still held."""


class Search:
    """Runs its stages in turn, within `limits`. Without a time limit, the result depends on the seed alone.

    It needs the task `score`: designs (m, size) to their scores (m, 2) on the exact model. With a second objective
    they have its cost in a third column. The search then keeps a `front`, and `best` is the best by the first.
    """

    def __init__(self, stages: list[Stage], tasks: Tasks, limits: Effort, seed: int | None, workers: Workers) -> None:
        self.stages, self.tasks, self.limits, self.workers = stages, tasks, limits, workers
        self.rng = np.random.default_rng(seed)
        self.on_generation: Callable[[], None] = lambda: None
        self.on_progress: Callable[[], None] = lambda: None  # Called after each step, and within long ones.
        self.best, self.front = NONE_YET, NO_FRONT
        self.evaluations = 0
        self.seconds = 0.0
        self.history: list[Improvement] = []
        self.stage_index = 0
        self.stage_start = Effort(0.0, 0.0)
        self._epoch = 0.0

    @property
    def done(self) -> bool:
        return self.stage_index == len(self.stages)

    @property
    def stage(self) -> Stage:
        return self.stages[self.stage_index]

    def map(self, name: str, arguments: Sequence[tuple[object, ...]]) -> list[Any]:
        """Run a task for each tuple of arguments, on whatever workers there are."""
        return self.workers.map(self.tasks, name, arguments)

    def now(self) -> float:
        """Seconds of searching so far."""
        return self.workers.clock() - self._epoch

    def allowance(self) -> Effort:
        """What the current stage has in all."""
        share, start = self.stage.share, self.stage_start
        return Effort(
            share * (self.limits.evaluations - start.evaluations), share * (self.limits.seconds - start.seconds)
        )

    def spent(self) -> Effort:
        """What the current stage has used."""
        return Effort(self.evaluations - self.stage_start.evaluations, self.seconds - self.stage_start.seconds)

    def room(self) -> int:
        """The evaluations that the current stage may still make."""
        return math.ceil(min(self.allowance().evaluations - self.spent().evaluations, 2.0**62))

    def progress(self) -> float:
        """How far the current stage is, from 0 to 1: by its work, its evaluations or its time, whichever leads."""
        return _leading_share((self.stage.work, *self.spent()), (self.stage.quota, *self.allowance()))

    def overall_progress(self) -> float:
        """How far the whole search is, roughly."""
        if self.done:
            return 1.0
        working = [stage for stage in self.stages if stage.share]
        by_limits = _leading_share((self.evaluations, self.seconds), self.limits)
        if any(math.isinf(stage.quota) for stage in working):
            return by_limits
        passed = sum(stage.share > 0 for stage in self.stages[: self.stage_index])
        return max(min((passed + self.progress()) / max(len(working), 1), 1.0), by_limits)

    def offer(self, designs: Array, scores: Array, vectors: Array | None = None) -> None:
        """Keep the best of some exactly scored designs, if it is the best so far."""
        if scores.shape[1] > SECOND_COST:
            feasible = np.flatnonzero(scores[:, VIOLATION] == 0)
            their_vectors = np.tile(self.best.vector, (len(designs), 1)) if vectors is None else vectors
            costs = scores[feasible][:, [COST, SECOND_COST]]
            self.front = self.front.joined(Front(costs, designs[feasible], their_vectors[feasible]))
            scores = scores[:, :SECOND_COST]
        winner = int(np.argmin(merit(np.r_[[self.best.score], scores]))) - 1
        if winner < 0:
            return
        vector = self.best.vector if vectors is None else vectors[winner].copy()
        self.best = Best(designs[winner].copy(), vector, Score(*scores[winner].tolist()))
        if self.best.feasible:
            self.history.append(Improvement(self.evaluations, self.now(), self.best.score.cost))

    def evaluate(self, designs: Array, vectors: Array | None = None) -> Array:
        """Score designs on the exact model, count them and offer them. Returns their scores (m, 2)."""
        parts = np.array_split(designs, min(len(designs), self.workers.count))
        scores = np.concatenate(self.map("score", [(part,) for part in parts]))
        self.evaluations += len(designs)
        self.offer(designs, scores, vectors)
        return scores

    def respond(self, designs: Array) -> list[Responses | None]:
        """Like `evaluate`, with each constraint's value. Needs the task `respond`. None stands for a failure."""
        answers = self.map("respond", [(design,) for design in designs])
        self.evaluations += len(designs)
        self.offer(designs, np.array([answer.score() if answer else FAILED for answer in answers]))
        return answers

    def slopes(self, design: Array) -> Responses | None:
        """The model's own derivatives, with a last axis for the design's entries. Needs the task `slopes`."""
        ((answer, calls),) = self.map("slopes", [(design,)])
        self.evaluations += calls
        return answer

    def _has_budget(self) -> bool:
        if not self.stage.share:
            return True
        if not self.best.found and not self.stage.work:  # No budget is too small to look for a first design.
            return True
        return self.progress() < 1

    def advance(self, seconds: float = math.inf) -> None:
        """Work until done, or for about so long."""
        self._epoch = self.workers.clock() - self.seconds
        pause = self.seconds + seconds
        while not self.done:
            over = self.stage.step(self) if self._has_budget() else True
            if over:
                self.stage.finish(self)
            self.seconds = self.now()
            if over:
                self.stage_index += 1
                self.stage_start = Effort(self.evaluations, self.seconds)
            self.on_progress()
            if self.seconds >= pause:
                return

    def state(self) -> SearchState:
        return SearchState(
            best=self.best,
            evaluations=self.evaluations,
            seconds=self.seconds,
            history=list(self.history),
            stage_index=self.stage_index,
            stage_start=self.stage_start,
            stage={} if self.done else self.stage.state(),
            random=dict(self.rng.bit_generator.state),
            front=self.front,
        )

    def restore(self, state: SearchState) -> None:
        self.best, self.history = state.best, list(state.history)
        self.evaluations, self.seconds = state.evaluations, state.seconds
        self.front, self.rng.bit_generator.state = state.front, state.random
        if any(stage.first_format > state.format for stage in self.stages):
            # It was saved by a search with other stages. These go on from its best design, in the budget that is left.
            self.stage_index, self.stage_start = int(self.best.found), Effort(self.evaluations, self.seconds)
            return
        self.stage_index, self.stage_start = state.stage_index, state.stage_start
        if not self.done:
            self.stage.restore(state.stage)
