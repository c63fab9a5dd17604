"""The job `run`: optimize a study."""

import threading
from collections.abc import Callable
from concurrent.futures import wait
from pathlib import Path

from windcolony.runs.outcome import result_of_runs, start_objective
from windcolony.runs.pool import HERE, open_pool
from windcolony.runs.schedule import Runs
from windcolony.runs.worker import Parcel, PoolSpread, warm_up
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
    runs, search, start_value = Runs(study, checkpoint), study.spec.search, start_objective(study)
    costly = not search.fast_path or study.spec.placement.mode == "aligned"
    if not runs.done:
        with open_pool(workers, scheduler, 1_000 if costly else search.runs) as pool:
            parcel, size = Parcel.of(study), pool.size()
            # With workers to spare, this process leads each run in turn, and shares out its populations or grids.
            spread = PoolSpread(pool, parcel, size) if costly and size > search.runs else None
            if search.time_limit:
                warming = [pool.submit(warm_up, parcel) for _ in range(size if spread else min(size, search.runs))]
                warming += [HERE.submit(warm_up, parcel)] if spread else []
                while wait(warming, 0.2).not_done and not stop.is_set():
                    progress(0.0, None)
            runs.work(HERE if spread else pool, spread, progress, stop)
    return result_of_runs(runs, start_value)
