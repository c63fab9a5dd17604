"""The job `run`: optimize a study."""

import threading
from collections.abc import Callable
from concurrent.futures import wait
from pathlib import Path

from windcolony.runs.compiling import compile_kernels
from windcolony.runs.outcome import require_connectable, result_of_runs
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


def search_on(pool: Pool, runs: Runs, progress: Progress, stop: threading.Event) -> None:
    """Until all runs are done, or `stop` is set."""
    search, size = runs.study.spec.search, pool.size()
    if search.fast_path and search.refine:
        compile_kernels(pool)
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


def finish_runs(
    runs: Runs, workers: int | None, scheduler: str | None, progress: Progress, stop: threading.Event
) -> None:
    """On a pool of their own, which is not opened if they are done."""
    if not runs.done:
        with open_pool(workers, scheduler, most_workers(runs.study)) as pool:
            search_on(pool, runs, progress, stop)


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
    require_connectable(study)
    finish_runs(runs, workers, scheduler, progress, stop)
    return result_of_runs(runs)
