"""Repeated seeded runs of a study, and their checkpoint.

Runs are worked on in slices of a few seconds, and each slice hands back the run's whole state. That gives the
progress, the checkpoints and the best layout at a stop, and a lost worker costs only its slice.
"""

import math
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from windcolony.errors import InputError
from windcolony.files.checkpoint import read_checkpoint, write_checkpoint
from windcolony.files.writing import LockedError, require_writable
from windcolony.geometry.spacing import distance_to_nearest
from windcolony.runs.pool import Pool
from windcolony.runs.worker import PackedStudy, PoolWorkers, RunState, advance
from windcolony.schema import validated
from windcolony.search.scores import Score, merit
from windcolony.search.state import Best
from windcolony.study.earlier_wind import with_earlier_wind
from windcolony.study.inline import shapes_of
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.spec import ShapeSpec, Spec

SLICE_S, FIRST_SLICE_S, GRACE_S = 2.0, 0.5, 4.0
PATIENT_SAVES = 5  # After so many failures in a row, the user is told while there is still time to act.


LABELS = ("name", "notes", "sources", "cross_check")  # They may change between a checkpoint and its resumption.


def run_seed(seed: int, run: int) -> int:
    """Runs of different seeds share nothing, as they would if the run's number were added."""
    return int(np.random.SeedSequence([seed, run]).generate_state(1)[0])


def first_difference(old: object, new: object, path: str = "") -> str | None:
    """In words, the first key at which two plain studies differ."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            if not path and key in LABELS:
                continue
            if difference := first_difference(old.get(key), new.get(key), f"{path}.{key}".lstrip(".")):
                return difference
        return None
    if old == new:
        return None
    before, after = ("not set" if value is None else str(value) for value in (old, new))
    if max(len(before), len(after)) < 40:
        return f"{path} was {before} and is {after}"
    return f"{path} differs"


def _has_straight_edges(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Whether two studies differ only by vertices along their outlines' edges.

    The first release joined the corners of a map in degrees by straight lines. Its searches go on in that site.
    """
    keys = [key for key in ("boundary", "exclusions") if old["site"].get(key) != new["site"].get(key)]
    if not keys or not all(key in old["site"] and key in new["site"] for key in keys):
        return False
    for key in keys:
        before, after = (shapes_of(validated(ShapeSpec, each["site"][key])).coordinates for each in (old, new))
        if len(after) <= 2 * len(before) or distance_to_nearest(before, after).max() > 1e-6:
            return False
    rest = new | {"site": new["site"] | {key: old["site"][key] for key in (*keys, "depth") if key in old["site"]}}
    return first_difference(old, rest) is None


class _UnderWay(NamedTuple):
    """A slice that a worker has."""

    run: int
    since_s: float


class Runs:
    """The state of all runs, as the leading process knows it. A run that has not begun has None."""

    def __init__(self, study: ResolvedStudy, checkpoint: Path | None, front: bool = False) -> None:
        self.study, self.checkpoint, self.plain = study, checkpoint, study.spec.plain()
        self.front = front  # Whether they seek the front of AEP against cable, and not the study's objective.
        self.slices = 1.0  # How many of the usual slices make one.
        search = study.spec.search
        self.seeds = [run_seed(search.seed, run) for run in range(search.runs)]
        self.states: list[RunState | None] = [None] * search.runs
        self.seconds = 0.0
        self._failed_saves = 0
        if checkpoint and checkpoint.exists():
            self._load(checkpoint)
        elif checkpoint:
            require_writable(checkpoint.parent)

    def _load(self, path: Path) -> None:
        saved = read_checkpoint(path)
        if saved.get("front", False) != self.front:
            raise InputError(f"{path}: this checkpoint is from the command {'run' if self.front else 'front'}")
        spec = validated(Spec, saved["study"])
        earlier = with_earlier_wind(self.plain, spec.plain())
        same_but_for_wind = earlier != self.plain and first_difference(spec.plain(), earlier) is None
        if same_but_for_wind or _has_straight_edges(spec.plain(), earlier):
            self.study, self.plain = type(self.study)(spec, self.study.frame), spec.plain()
        if difference := first_difference(spec.plain(), self.plain):
            raise InputError(f"{path}: the study has changed since this checkpoint: {difference}")
        self.states = [RunState.from_saved(*each) if each else None for each in saved["runs"]]
        self.seconds = saved["seconds"]
        if self.study.goal is self.study.lifetime and not self.front:  # Default rates change between releases.
            self.states = [self._rescored(state) if state else None for state in self.states]

    def _rescored(self, state: RunState) -> RunState:
        best = state.search.best
        if not best.found:
            return state
        score = Score(*self.study.goal.scores(best.design[None])[0].tolist())
        return state._replace(search=replace(state.search, best=replace(best, score=score)))

    def save(self, last: bool = False) -> None:
        """If the checkpoint is locked, the search goes on, and the next save tries again."""
        if not self.checkpoint:
            return
        runs = [state.saved() if state else None for state in self.states]
        try:
            content = {"study": self.plain, "front": self.front, "seconds": self.seconds, "runs": runs}
            write_checkpoint(self.checkpoint, content)
            self._failed_saves = 0
        except LockedError as error:
            self._failed_saves += 1
            if last or self._failed_saves == PATIENT_SAVES:
                state = "was not saved at its end" if last else "goes on, but is not being saved"
                text = f"the search {state}, so resuming would repeat work. {error}"
                warnings.warn_explicit(text, UserWarning, "windcolony", 0, __name__)

    @property
    def packed(self) -> PackedStudy:
        return PackedStudy.of(self.study, self.front)

    @property
    def done(self) -> bool:
        return all(state and state.done for state in self.states)

    def best(self) -> Best | None:
        """The best design of all runs."""
        found = [state.search.best for state in self.states if state and state.search.best.found]
        if not found:
            return None
        return found[int(np.argmin(merit(np.array([best.score for best in found]))))]

    def _spent_s(self, run: int) -> float:
        state = self.states[run]
        return state.search.seconds if state else 0.0

    def _limit_s(self, run: int, waiting: Iterable[int], under_way: Iterable[_UnderWay], workers: int) -> float:
        """The time that a run has in all, so that the unfinished ones get the same and all end on the time limit."""
        limit_s = self.study.spec.search.time_limit
        if limit_s is None:
            return math.inf
        left_s = max(limit_s - self.seconds, 0.0)
        spent_s = [self._spent_s(other) for other in (run, *waiting)]
        spent_s += [self._spent_s(other.run) + self.seconds - other.since_s for other in under_way]
        fair_s = (sum(spent_s) + left_s * min(workers, len(spent_s))) / len(spent_s)
        return min(fair_s, self._spent_s(run) + left_s)

    def _report(self, progress: Callable[[float, float | None], None]) -> None:
        share = float(np.mean([state.progress if state else 0 for state in self.states]))
        best = None if self.front else self.best()
        progress(share, self.study.goal.sign * best.score.cost if best else None)

    def work(
        self,
        pool: Pool,
        shared: PoolWorkers | None,
        progress: Callable[[float, float | None], None],
        stop: threading.Event,
    ) -> None:
        """Hand out slices until all runs are done or `stop` is set. `shared` takes the costly tasks of each run."""
        packed = self.packed
        waiting = deque(run for run, state in enumerate(self.states) if not (state and state.done))
        under_way: dict[Future[RunState], _UnderWay] = {}
        epoch = time.perf_counter() - self.seconds
        saved_at_s, give_up_at_s = -math.inf, math.inf
        while (under_way or (waiting and not stop.is_set())) and self.seconds < give_up_at_s:
            workers = pool.size()
            while waiting and len(under_way) < workers and not stop.is_set():
                run = waiting.popleft()
                limit_s = self._limit_s(run, waiting, under_way.values(), workers)
                slice_s = min(self.slices * (SLICE_S if self.states[run] else FIRST_SLICE_S), max(limit_s / 4, 0.05))
                future = pool.submit(advance, packed, self.seeds[run], self.states[run], limit_s, slice_s, shared)
                under_way[future] = _UnderWay(run, self.seconds)
            finished = wait(under_way, 0.2, FIRST_COMPLETED).done
            self.seconds = time.perf_counter() - epoch
            for future in finished:
                run = under_way.pop(future).run
                self.states[run] = state = future.result()
                if state.done:
                    continue
                if self.study.spec.search.time_limit is None:
                    waiting.appendleft(run)
                else:  # The runs take turns, so that none is left without time.
                    waiting.append(run)
            if finished and self.seconds >= saved_at_s + SLICE_S / 2:
                self.save()
                saved_at_s = self.seconds
            self._report(progress)
            if stop.is_set():
                give_up_at_s = min(give_up_at_s, self.seconds + GRACE_S)
        self.save(last=True)
