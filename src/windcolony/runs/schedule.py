"""Repeated seeded runs of a study, and their checkpoint.

Runs are worked on in slices of a few seconds, and each slice hands back the run's whole state. That gives the
progress, the checkpoints and the best layout at a stop, and a lost worker costs only its slice.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

import numpy as np

from windcolony.errors import InputError
from windcolony.files.checkpoint import read_checkpoint, write_checkpoint
from windcolony.files.writing import require_writable
from windcolony.runs.pool import Pool
from windcolony.runs.worker import Parcel, PoolSpread, Slice, advance
from windcolony.schema import validated
from windcolony.search.optimizer import merit
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.spec import Spec

SLICE_S, FIRST_SLICE_S, GRACE_S = 2.0, 0.5, 4.0


LABELS = ("name", "notes", "sources")  # They may change between a checkpoint and its resumption.


def run_seed(seed: int, run: int) -> int:
    """Runs of different seeds share nothing, as they would if the run's number were added."""
    return int(np.random.SeedSequence([seed, run]).generate_state(1)[0])


def first_difference(old: Any, new: Any, path: str = "") -> str | None:
    if isinstance(old, dict) and isinstance(new, dict):
        keys = (key for key in {**old, **new} if path or key not in LABELS)
        found = (first_difference(old.get(key), new.get(key), f"{path}.{key}".lstrip(".")) for key in keys)
        return next(filter(None, found), None)
    if old == new:
        return None
    short = all(len(str(value)) < 40 for value in (old, new))
    return (
        f"{path} was {'not set' if old is None else old} and is {'not set' if new is None else new}"
        if short
        else f"{path} differs"
    )


class Runs:
    """The state of all runs, as the leading process knows it."""

    def __init__(self, study: ResolvedStudy, checkpoint: Path | None) -> None:
        self.study, self.checkpoint, self.plain = study, checkpoint, study.spec.plain()
        search = study.spec.search
        self.seeds = [run_seed(search.seed, run) for run in range(search.runs)]
        self.slices: list[Slice | None] = [None] * search.runs
        self.seconds = 0.0
        if checkpoint and checkpoint.exists():
            self._load(checkpoint)
        elif checkpoint:
            require_writable(checkpoint.parent)

    def _load(self, path: Path) -> None:
        saved = read_checkpoint(path)
        if difference := first_difference(validated(Spec, saved["study"]).plain(), self.plain):
            raise InputError(f"{path}: the study has changed since this checkpoint: {difference}")
        self.slices, self.seconds = [each and Slice(*each) for each in saved["runs"]], saved["seconds"]

    def save(self) -> None:
        if self.checkpoint:
            runs = [each and each[:3] for each in self.slices]
            write_checkpoint(self.checkpoint, {"study": self.plain, "seconds": self.seconds, "runs": runs})

    def spent_s(self, run: int) -> float:
        last = self.slices[run]
        return last.state["seconds"] if last else 0.0

    def best(self) -> dict[str, Any] | None:
        states = [each.state for each in self.slices if each and len(each.state["design"])]
        return states[int(np.argmin(merit(np.array([state["score"] for state in states]))))] if states else None

    def _limit_s(
        self, run: int, waiting: deque[int], running: dict[Future[Slice], tuple[int, float]], workers: int
    ) -> float:
        """The time that a run has in all, so that the unfinished ones get the same and all end on the time limit."""
        if (limit_s := self.study.spec.search.time_limit) is None:
            return math.inf
        left_s = max(limit_s - self.seconds, 0.0)
        spent = [self.spent_s(other) for other in (run, *waiting)]
        spent += [self.spent_s(other) + self.seconds - since for other, since in running.values()]
        return min((sum(spent) + left_s * min(workers, len(spent))) / len(spent), spent[0] + left_s)

    def work(
        self,
        pool: Pool,
        spread: PoolSpread | None,
        progress: Callable[[float, float | None], None],
        stop: threading.Event,
    ) -> None:
        parcel, goal = Parcel.of(self.study), self.study.goal
        waiting = deque(run for run, last in enumerate(self.slices) if not (last and last.done))
        running: dict[Future[Slice], tuple[int, float]] = {}
        epoch, saved, give_up = time.perf_counter() - self.seconds, -math.inf, math.inf
        timed = self.study.spec.search.time_limit is not None
        while (running or (waiting and not stop.is_set())) and self.seconds < give_up:
            workers = pool.size()
            while waiting and len(running) < workers and not stop.is_set():
                run = waiting.popleft()
                limit_s = self._limit_s(run, waiting, running, workers)
                slice_s = min(SLICE_S if self.slices[run] else FIRST_SLICE_S, max(limit_s / 4, 0.05))
                future = pool.submit(advance, parcel, self.seeds[run], self.slices[run], limit_s, slice_s, spread)
                running[future] = run, self.seconds
            finished = wait(running, 0.2, FIRST_COMPLETED).done
            self.seconds = time.perf_counter() - epoch
            for future in finished:
                run, _ = running.pop(future)
                self.slices[run] = last = future.result()
                if not last.done:  # Under a time limit the runs take turns, so that none is left without time.
                    waiting.insert(len(waiting) if timed else 0, run)
            if finished and self.seconds >= saved + SLICE_S / 2:
                self.save()
                saved = self.seconds
            best = self.best()
            progress(
                float(np.mean([each.progress if each else 0 for each in self.slices])),
                goal.sign * best["score"][0] if best else None,
            )
            give_up = min(give_up, self.seconds + GRACE_S) if stop.is_set() else math.inf
        self.save()

    @property
    def done(self) -> bool:
        return all(each and each.done for each in self.slices)
