"""The job `run`: optimize a study."""

import threading
from collections.abc import Callable
from concurrent.futures import wait
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from windcolony.geometry.area import Area
from windcolony.objectives.cable import CableLength
from windcolony.placement.base import ANYWHERE
from windcolony.placement.rules import Rules
from windcolony.refine.annealing import Walk
from windcolony.runs.outcome import result_of_runs, start_objective
from windcolony.runs.pool import HERE, Pool, open_pool
from windcolony.runs.schedule import Runs
from windcolony.runs.worker import PoolWorkers, warm_up
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result

Progress = Callable[[float, float | None], None]
"""It is told the share that is done, and the best objective so far if there is one."""


def _is_divisible(study: ResolvedStudy) -> bool:
    """Whether one run has work for many workers."""
    return not study.spec.search.fast_path or study.spec.placement.mode == "aligned"


def most_workers(study: ResolvedStudy) -> int:
    """That a study's search can keep busy."""
    return 1_000 if _is_divisible(study) else study.spec.search.runs


@cache
def _compile_annealing() -> None:
    """The largest kernel, on a toy farm. Here its progress can be shown, and local workers find it in the cache."""
    rules, layout = Rules(Area(shapely.box(0, 0, 1, 1)), 1, 0.1), np.full((1, 2), 0.5)
    fast = CableLength().fast(layout)
    assert fast is not None
    Walk(rules, ANYWHERE, layout).run(fast.running(1), 1.0, 1.0, 1, 0.0, np.ones(1, np.uint64))


def search_on(pool: Pool, runs: Runs, progress: Progress, stop: threading.Event) -> None:
    """Until all runs are done, or `stop` is set."""
    search, size = runs.study.spec.search, pool.size()
    if search.fast_path and search.refine:
        _compile_annealing()
    if _is_divisible(runs.study) and size > search.runs:
        # With workers to spare, this process leads each run in turn, and shares out its populations or grids.
        leader, shared, busy = HERE, PoolWorkers(pool, runs.packed, size), [pool] * size + [HERE]
    else:
        leader, shared, busy = pool, None, [pool] * min(size, search.runs)
    if search.time_limit:
        warming = [each.submit(warm_up, runs.packed) for each in busy]
        while wait(warming, 0.2).not_done and not stop.is_set():
            progress(0.0, None)
    runs.work(leader, shared, progress, stop)


def run_study(
    study: ResolvedStudy,
    workers: int | None,
    scheduler: str | None,
    checkpoint: Path | None,
    progress: Progress,
    stop: threading.Event,
) -> Result:
    """Search on local workers or on a Dask cluster, going on from the checkpoint if there is one."""
    runs = Runs(study, checkpoint)
    start_value = start_objective(study)
    if not runs.done:
        with open_pool(workers, scheduler, most_workers(study)) as pool:
            search_on(pool, runs, progress, stop)
    return result_of_runs(runs, start_value)
