"""One search: a budget, the best design so far, and the stages that spend the one to improve the other."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from windcolony.arrays import Array
from windcolony.search.optimizer import merit
from windcolony.search.state import Resumable, State

Task = Callable[..., Any]
STEP_S = 0.3  # Stages work in steps of about this long at most, so that a search can pause and stop in time.


@dataclass
class Limits:
    """Caps on a whole search. Each stage has its own cap on iterations."""

    evaluations: float = math.inf
    seconds: float = math.inf


class Spread:
    """Where a search's costly tasks run. This one runs them here, one after the other."""

    width = 1

    def clock(self) -> float:
        return time.perf_counter()

    def map(self, tasks: dict[str, Task], name: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        return [tasks[name](*each) for each in arguments]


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


class Search(Resumable):
    """Runs its stages in turn. Without a time limit, the result depends on the seed alone."""

    saved = ("design", "vector", "score", "evaluations", "seconds", "history", "index", "began")

    def __init__(
        self, stages: list[Stage], tasks: dict[str, Task], limits: Limits, seed: int | None, spread: Spread
    ) -> None:
        self.stages, self.tasks, self.limits, self.spread = stages, tasks, limits, spread
        self.rng = np.random.default_rng(seed)
        self.on_generation: Callable[[], None] = lambda: None
        self.design = self.vector = np.zeros(0)  # The best design, and the search vector that led to it.
        self.score = np.full(2, np.inf)  # Its cost and violation, always from the exact model.
        self.evaluations, self.seconds = 0, 0.0
        self.history: list[list[float]] = []  # Evaluations, seconds and cost at each feasible gain.
        self.index, self.began = 0, [0.0, 0.0]
        self._epoch = 0.0

    @property
    def done(self) -> bool:
        return self.index == len(self.stages)

    @property
    def feasible(self) -> bool:
        return bool(self.score[1] == 0)

    def map(self, name: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Run a task for each tuple of arguments, on whatever workers there are."""
        return self.spread.map(self.tasks, name, arguments)

    def now(self) -> float:
        """Seconds of searching so far."""
        return self.spread.clock() - self._epoch

    def allowance(self) -> tuple[float, float]:
        """The evaluations and seconds that the current stage has in all."""
        share = self.stages[self.index].share
        return share * (self.limits.evaluations - self.began[0]), share * (self.limits.seconds - self.began[1])

    def room(self) -> int:
        """The evaluations that the current stage may still make."""
        return math.ceil(min(self.allowance()[0] - (self.evaluations - self.began[0]), 2.0**62))

    def progress(self) -> float:
        """How far the current stage is, from 0 to 1."""
        stage = self.stages[self.index]
        spent = stage.work, self.evaluations - self.began[0], self.seconds - self.began[1]
        shares = [used / whole if whole > 0 else 1.0 for used, whole in zip(spent, (stage.quota, *self.allowance()))]
        return min(max(shares), 1.0)

    def overall_progress(self) -> float:
        """How far the whole search is, roughly."""
        if self.done:
            return 1.0
        working = [stage for stage in self.stages if stage.share]
        passed = sum(stage.share > 0 for stage in self.stages[: self.index])
        by_limit = max(self.evaluations / self.limits.evaluations, self.seconds / self.limits.seconds)
        return min(by_limit if math.isinf(working[0].quota) else (passed + self.progress()) / len(working), 1.0)

    def offer(self, designs: Array, scores: Array, vectors: Array | None = None) -> None:
        """Keep the best of some exactly scored designs, if it is the best so far."""
        best = int(np.argmin(merit(np.r_[self.score[None], scores]))) - 1
        if best >= 0:
            self.design, self.score = designs[best].copy(), scores[best].copy()
            self.vector = self.vector if vectors is None else vectors[best].copy()
            if self.feasible:
                self.history.append([self.evaluations, self.now(), float(self.score[0])])

    def evaluate(self, designs: Array, vectors: Array | None = None) -> Array:
        """Score designs on the exact model, count them and offer them. Returns rows of (cost, violation)."""
        parts = np.array_split(designs, min(len(designs), self.spread.width))
        scores = np.concatenate(self.map("score", [(part,) for part in parts]))
        self.evaluations += len(designs)
        self.offer(designs, scores, vectors)
        return scores

    def advance(self, seconds: float = math.inf) -> None:
        """Work until done, or for about so long."""
        self._epoch, pause = self.spread.clock() - self.seconds, self.seconds + seconds
        while not self.done:
            stage = self.stages[self.index]
            # Until there is a design, there is no budget too small to look for one.
            wanted = not stage.share or self.progress() < 1 or (not len(self.design) and not stage.work)
            over = stage.step(self) if wanted else True
            if over:
                stage.finish(self)
            self.seconds = self.now()
            if over:
                self.index, self.began = self.index + 1, [self.evaluations, self.seconds]
            if self.seconds >= pause:
                return

    def state(self) -> State:
        stage = {} if self.done else self.stages[self.index].state()
        return {**super().state(), "random": self.rng.bit_generator.state, "stage": stage}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.rng.bit_generator.state = state["random"]
        if not self.done:
            self.stages[self.index].restore(state["stage"])
