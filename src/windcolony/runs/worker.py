"""What a worker does. It is sent the whole study, so it needs no files, and all that it keeps is a cache."""

import contextlib
import json
import math
import sys
import threading
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import windcolony
from windcolony.compiled import limit_threads
from windcolony.errors import RunError
from windcolony.runs.pool import Pool
from windcolony.schema import validated
from windcolony.search.engine import Search, Spread, Task
from windcolony.search.state import State
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.spec import Spec

WARM_UP_EVALUATIONS = 400
_one_at_a_time = threading.RLock()  # OpenMDAO is not made for threads.
_paused: dict[str, Search] = {}  # By ticket: the searches that last ran here, to spare building them again.


class Parcel(NamedTuple):
    """A resolved study as text, and the version that wrote it."""

    text: str
    version: str = windcolony.__version__

    @staticmethod
    def of(study: ResolvedStudy) -> "Parcel":
        return Parcel(json.dumps(study.spec.plain()), windcolony.__version__)


class Slice(NamedTuple):
    """A run after some more work."""

    state: State
    progress: float
    done: bool
    ticket: str = ""


@lru_cache(maxsize=4)
def _unpacked(parcel: Parcel) -> ResolvedStudy:
    if parcel.version != windcolony.__version__:
        raise RunError(f"a worker has windcolony {windcolony.__version__}, and this computer has {parcel.version}")
    return ResolvedStudy(validated(Spec, json.loads(parcel.text)))


@contextlib.contextmanager
def working_on(parcel: Parcel) -> Iterator[ResolvedStudy]:
    with _one_at_a_time:
        if "distributed.worker" in sys.modules:
            with contextlib.suppress(ValueError):  # A Dask worker has as many cores as it was given threads.
                limit_threads(sys.modules["distributed.worker"].get_worker().state.nthreads)
        yield _unpacked(parcel)


@lru_cache(maxsize=4)
def _problem(study: ResolvedStudy) -> tuple[Any, dict[str, Any]]:
    """The problem, and the state that every run starts from."""
    from windcolony.study.problem import build_problem

    problem = build_problem(study)
    return problem, problem.state


def _search(study: ResolvedStudy, seed: int, seconds: float, spread: Spread | None = None, **options: Any) -> Search:
    problem, start = _problem(study)
    problem.update_state(start)
    driver = problem.driver
    before = {name: driver.options[name] for name in options}
    driver.options.update({"seed": seed, "max_time": None if math.isinf(seconds) else max(seconds, 0.0), **options})
    search = driver._prepare(spread)
    driver.options.update(before)
    return search


def warm_up(parcel: Parcel) -> None:
    """Import and compile all that a run needs, so that a time limit is spent on searching."""
    with working_on(parcel) as study:
        if study.spec.search.fast_path and study.spec.placement.method != "published":
            _search(study, 0, math.inf, max_evals=WARM_UP_EVALUATIONS, pop_size=4, max_iter=2).advance()
        else:
            _problem(study)


def advance(
    parcel: Parcel, seed: int, last: Slice | None, limit_s: float, slice_s: float, spread: Spread | None = None
) -> Slice:
    """Go on with a run for about `slice_s`. `limit_s` is the time that it has in all."""
    with working_on(parcel) as study:
        search = _paused.pop(last.ticket, None) if last else None
        if search is None:
            search = _search(study, seed, limit_s, spread)
            if last:
                search.restore(last.state)
        search.limits.seconds = limit_s
        search.advance(slice_s)
        ticket = uuid.uuid4().hex
        if not search.done:
            _paused[ticket] = search
        for stale in list(_paused)[:-4]:
            del _paused[stale]
        return Slice(search.state(), search.overall_progress(), search.done, ticket)


@lru_cache(maxsize=4)
def _tasks(study: ResolvedStudy) -> dict[str, Task]:
    return _search(study, 0, math.inf).tasks


def _run_tasks(parcel: Parcel, name: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
    with working_on(parcel) as study:
        return Spread().map(_tasks(study), name, arguments)


@dataclass
class PoolSpread(Spread):
    """Shares one search's costly tasks between a pool's workers."""

    pool: Pool
    parcel: Parcel
    width: int

    def map(self, tasks: dict[str, Task], name: str, arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        if len(arguments) < 2:
            return super().map(tasks, name, arguments)
        parts = min(self.width, len(arguments))
        futures = [self.pool.submit(_run_tasks, self.parcel, name, arguments[part::parts]) for part in range(parts)]
        results = [future.result() for future in futures]
        return [results[index % parts][index // parts] for index in range(len(arguments))]
