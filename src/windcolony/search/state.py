"""A search's state, from which it can go on later or elsewhere."""

import copy
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.search.front import NO_FRONT, Front
from windcolony.search.scores import FAILED, Score

FORMAT = 2  # Of checkpoints. The second has the refined population, and fronts.

Saved = dict[str, Any]
"""Plain numbers, lists and arrays by name, as a checkpoint holds them."""


class Effort(NamedTuple):
    """So much searching: spent, or allowed."""

    evaluations: float
    seconds: float


class Improvement(NamedTuple):
    """A better feasible cost, and the effort at which it was found."""

    evaluations: int
    seconds: float
    cost: float


@dataclass(frozen=True, eq=False)
class Best:
    """The best design so far, the search vector that led to it, and its score on the exact model."""

    design: Array
    vector: Array
    score: Score

    @property
    def found(self) -> bool:
        return len(self.design) > 0

    @property
    def feasible(self) -> bool:
        return bool(self.score.violation == 0)


NONE_YET = Best(np.zeros(0), np.zeros(0), FAILED)


@dataclass(frozen=True, eq=False)
class SearchState:
    """All that changes while a search works."""

    best: Best
    evaluations: int
    seconds: float
    history: list[Improvement]
    stage_index: int
    stage_start: Effort  # What had been spent when that stage began.
    stage: Saved
    random: Saved
    front: Front = NO_FRONT
    format: int = FORMAT

    def saved(self) -> Saved:
        """With the keys of a checkpoint."""
        return {
            "design": self.best.design,
            "vector": self.best.vector,
            "score": np.array(self.best.score),
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "history": self.history,
            "index": self.stage_index,
            "began": self.stage_start,
            "random": self.random,
            "stage": self.stage,
            "front": self.front,
            "format": self.format,
        }

    @staticmethod
    def from_saved(saved: Saved) -> "SearchState":
        return SearchState(
            best=Best(saved["design"], saved["vector"], Score(*saved["score"])),
            evaluations=saved["evaluations"],
            seconds=saved["seconds"],
            history=[Improvement(*row) for row in saved["history"]],
            stage_index=saved["index"],
            stage_start=Effort(*saved["began"]),
            stage=saved["stage"],
            random=saved["random"],
            front=Front(*saved.get("front", NO_FRONT)),
            format=saved.get("format", 1),
        )


class Resumable:
    """An object whose attributes named in `saved` are all that changes while it works."""

    saved: ClassVar[tuple[str, ...]] = ()
    first_format: ClassVar[int] = 1  # Of the checkpoints that can hold it.

    def state(self) -> Saved:
        state = {}
        for name in self.saved:
            value = getattr(self, name)
            state[name] = value.state() if isinstance(value, Resumable) else copy.copy(value)
        return state

    def restore(self, state: Saved) -> None:
        for name in self.saved:
            current = getattr(self, name)
            if isinstance(current, Resumable):
                current.restore(state[name])
            elif isinstance(current, tuple):  # A checkpoint keeps a named tuple as a list.
                setattr(self, name, type(current)(*state[name]))
            else:
                setattr(self, name, copy.copy(state[name]))
