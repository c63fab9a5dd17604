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
from typing import TYPE_CHECKING, NamedTuple

import windcolony
from windcolony.arrays import Array
from windcolony.compiled import limit_threads
from windcolony.errors import RunError
from windcolony.runs.pool import Pool
from windcolony.schema import validated
from windcolony.search.engine import Search
from windcolony.search.state import Saved, SearchState
from windcolony.search.workers import Tasks, Workers
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.spec import Spec

if TYPE_CHECKING:
    from topfarm import TopFarmProblem

    from windcolony.plugins.driver_base import PopulationDriver

WARM_UP_EVALUATIONS = 400
_one_at_a_time = threading.RLock()  # OpenMDAO is not made for threads.
_paused: dict[str, Search] = {}  # By ticket: the searches that last ran here, to spare building them again.


class PackedStudy(NamedTuple):
    """A resolved study as text, the version that wrote it, and whether its front is sought and not its objective."""

    text: str
    version: str = windcolony.__version__
    front: bool = False

    @staticmethod
    def of(study: ResolvedStudy, front: bool = False) -> "PackedStudy":
        return PackedStudy(json.dumps(study.spec.plain()), windcolony.__version__, front)


class RunState(NamedTuple):
    """One run after some slices of work. `ticket` finds its search again in the worker that has it."""

    search: SearchState
    progress: float  # From 0 to 1.
    done: bool
    ticket: str = ""

    def saved(self) -> tuple[Saved, float, bool]:
        """As a checkpoint holds it."""
        return self.search.saved(), self.progress, self.done

    @staticmethod
    def from_saved(search: Saved, progress: float, done: bool) -> "RunState":
        return RunState(SearchState.from_saved(search), progress, done)


@lru_cache(maxsize=4)
def _unpacked(packed: PackedStudy) -> ResolvedStudy:
    if packed.version != windcolony.__version__:
        raise RunError(f"a worker has windcolony {windcolony.__version__}, and this computer has {packed.version}")
    return ResolvedStudy(validated(Spec, json.loads(packed.text)))


@contextlib.contextmanager
def working_on(packed: PackedStudy) -> Iterator[ResolvedStudy]:
    with _one_at_a_time:
        if "distributed.worker" in sys.modules:
            with contextlib.suppress(ValueError):  # A Dask worker has as many cores as it was given threads.
                limit_threads(sys.modules["distributed.worker"].get_worker().state.nthreads)
        yield _unpacked(packed)


@lru_cache(maxsize=4)
def _problem(packed: PackedStudy) -> "tuple[TopFarmProblem, dict[str, Array]]":
    """The problem, and the values of x and y that every run starts from."""
    from windcolony.study.problem import build_front_problem, build_problem  # TOPFARM takes seconds to import.

    problem = build_front_problem(_unpacked(packed)) if packed.front else build_problem(_unpacked(packed))
    return problem, problem.state


def _search(packed: PackedStudy, seed: int, seconds: float, shared: Workers | None = None, **options: int) -> Search:
    """A new search by the study's driver. `options` hold for this search alone."""
    problem, start = _problem(packed)
    problem.update_state(start)
    driver: PopulationDriver = problem.driver
    before = {name: driver.options[name] for name in options}
    driver.options.update({"seed": seed, "max_time": None if math.isinf(seconds) else max(seconds, 0.0), **options})
    search = driver.start(shared).search
    driver.options.update(before)
    return search


def warm_up(packed: PackedStudy) -> None:
    """Import and compile all that a run needs, so that a time limit is spent on searching."""
    with working_on(packed) as study:
        if study.spec.search.fast_path and study.spec.placement.method != "published":
            _search(packed, 0, math.inf, max_evals=WARM_UP_EVALUATIONS, pop_size=4, max_iter=2).advance()
        else:
            _problem(packed)


def advance(
    packed: PackedStudy, seed: int, last: RunState | None, limit_s: float, slice_s: float, shared: Workers | None = None
) -> RunState:
    """Go on with a run for about `slice_s`. `limit_s` is the time that it has in all."""
    with working_on(packed):
        search = _paused.pop(last.ticket, None) if last else None
        if search is None:
            search = _search(packed, seed, limit_s, shared)
            if last:
                search.restore(last.search)
        search.limits = search.limits._replace(seconds=limit_s)
        search.advance(slice_s)
        ticket = uuid.uuid4().hex
        if not search.done:
            _paused[ticket] = search
        for stale in list(_paused)[:-4]:
            del _paused[stale]
        return RunState(search.state(), search.overall_progress(), search.done, ticket)


@lru_cache(maxsize=4)
def _tasks(packed: PackedStudy) -> Tasks:
    return _search(packed, 0, math.inf).tasks


def _run_tasks(packed: PackedStudy, name: str, arguments: Sequence[tuple[object, ...]]) -> list[object]:
    with working_on(packed):
        return Workers().map(_tasks(packed), name, arguments)


@dataclass
class PoolWorkers(Workers):
    """Shares one search's costly tasks between a pool's workers."""

    pool: Pool
    packed: PackedStudy
    count: int

    def map(self, tasks: Tasks, name: str, arguments: Sequence[tuple[object, ...]]) -> list[object]:
        if len(arguments) < 2:
            return super().map(tasks, name, arguments)
        parts = min(self.count, len(arguments))
        futures = [self.pool.submit(_run_tasks, self.packed, name, arguments[part::parts]) for part in range(parts)]
        results = [future.result() for future in futures]
        return [results[index % parts][index // parts] for index in range(len(arguments))]
