"""The job `sweep`: a search for each point, on one pool of workers."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

from windcolony.errors import InputError, RunError
from windcolony.files.checkpoint import CHECKPOINT
from windcolony.runs.outcome import require_connectable, result_of_runs
from windcolony.runs.pool import Pool, open_pool
from windcolony.runs.run import Progress, most_workers, search_on
from windcolony.runs.schedule import Runs
from windcolony.study.sweep import SweepPoint

STUDIES_A_WORKER = 4  # It keeps so many ready. With more points under way, longer slices pay for building them again.
NOT_BEGUN = "not searched, as the sweep was stopped"


class _Job:
    """The points that can be searched, with their runs."""

    def __init__(
        self, points: list[SweepPoint], folder: Path | None, progress: Progress, stop: threading.Event
    ) -> None:
        self.progress, self.stop = progress, stop
        self.searches: dict[SweepPoint, Runs] = {}
        self.shares: dict[SweepPoint, float] = {}
        self._assessing = threading.Lock()  # The libraries behind the exact models are not made for threads.
        for point in points:
            if point.study is None:
                continue
            try:
                point.study.settle()
                require_connectable(point.study)
            except (InputError, RunError) as error:
                point.problem = str(error)
                continue
            self.searches[point] = Runs(point.study, folder and folder / point.folder / CHECKPOINT)
            self.shares[point] = 0.0

    def _report(self, point: SweepPoint, share: float, best: float | None) -> None:
        self.shares[point] = share
        self.progress(sum(self.shares.values()) / len(self.shares), None)

    def work_on(self, point: SweepPoint, pool: Pool, slices: float) -> None:
        runs = self.searches[point]
        runs.slices = slices
        if not runs.done and not self.stop.is_set():
            search_on(pool, runs, partial(self._report, point), self.stop)
        if not runs.best() and self.stop.is_set():
            point.problem = NOT_BEGUN
            return
        with self._assessing:
            point.result = result_of_runs(runs)
        if runs.done:
            self._report(point, 1.0, None)


def run_sweep(
    points: list[SweepPoint],
    workers: int | None,
    scheduler: str | None,
    folder: Path | None,
    progress: Progress,
    stop: threading.Event,
) -> bool:
    """Give each point its result or its problem, and return whether all searches have ended.

    Checkpoints go into the points' folders within `folder`. As many points are under way as the workers can take.
    """
    job = _Job(points, folder, progress, stop)
    unfinished = [runs.study for runs in job.searches.values() if not runs.done]
    with open_pool(workers, scheduler if unfinished else None, max(sum(map(most_workers, unfinished)), 1)) as pool:
        runs_a_point = max((study.spec.search.runs for study in unfinished), default=1)
        at_once = max(min(-(-pool.size() // runs_a_point), len(unfinished)), 1)
        if at_once == 1:
            for point in job.searches:
                job.work_on(point, pool, 1.0)
        else:
            share = Pool(pool.submit, lambda: max(min(pool.size() // at_once, runs_a_point), 1))
            with ThreadPoolExecutor(at_once) as threads:
                slices = 1.0 if at_once <= STUDIES_A_WORKER else float(at_once)
                futures = [threads.submit(job.work_on, point, share, slices) for point in job.searches]
                try:
                    for future in futures:
                        while wait([future], 0.2).not_done:  # In short waits, so that Ctrl-C is heard.
                            pass
                        future.result()
                except BaseException:
                    stop.set()
                    raise
    return all(runs.done for runs in job.searches.values())
