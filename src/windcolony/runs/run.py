"""The job `run`: optimize a study."""

import threading
from collections.abc import Callable
from concurrent.futures import wait
from pathlib import Path

from windcolony.runs.outcome import result_of_runs, start_objective
from windcolony.runs.pool import HERE, open_pool
from windcolony.runs.schedule import Runs
from windcolony.runs.worker import PackedStudy, PoolWorkers, warm_up
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result


def run_study(
    study: ResolvedStudy,
    workers: int | None,
    scheduler: str | None,
    checkpoint: Path | None,
    progress: Callable[[float, float | None], None],
    stop: threading.Event,
) -> Result:
    """Search on local workers or on a Dask cluster, going on from the checkpoint if there is one."""
    runs, search = Runs(study, checkpoint), study.spec.search
    start_value = start_objective(study)
    if runs.done:
        return result_of_runs(runs, start_value)
    divisible = not search.fast_path or study.spec.placement.mode == "aligned"  # One run has work for many workers.
    with open_pool(workers, scheduler, 1_000 if divisible else search.runs) as pool:
        packed, size = PackedStudy.of(study), pool.size()
        if divisible and size > search.runs:
            # With workers to spare, this process leads each run in turn, and shares out its populations or grids.
            leader, shared, busy = HERE, PoolWorkers(pool, packed, size), [pool] * size + [HERE]
        else:
            leader, shared, busy = pool, None, [pool] * min(size, search.runs)
        if search.time_limit:
            warming = [each.submit(warm_up, packed) for each in busy]
            while wait(warming, 0.2).not_done and not stop.is_set():
                progress(0.0, None)
        runs.work(leader, shared, progress, stop)
    return result_of_runs(runs, start_value)
