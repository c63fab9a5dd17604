"""The `Study` that users get: a thin front over `study` and `runs`."""

import os
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from windcolony.arrays import Array, Layouts
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.runs.front import run_front
from windcolony.runs.run import run_study
from windcolony.runs.sweep import run_sweep
from windcolony.shown import Result, StudyFront, Sweep, as_shown
from windcolony.study.assessment import assess
from windcolony.study.loading import read_study
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.sweep import SweepPoint, sweep_points

if TYPE_CHECKING:
    from openmdao.core.driver import Driver
    from topfarm import TopFarmProblem


def _checked(layouts: ArrayLike, n_turbines: int) -> Layouts:
    """A user's layouts as an array of floats, or an `InputError` that says what is wrong with them."""
    array = np.asarray(layouts, float)
    if array.ndim != 3 or array.shape[2] != 2 or not array.shape[1]:
        raise InputError(f"layouts must have the shape (m, n, 2), with n at least 1, not {array.shape}")
    limits.require_at_most(array.shape[1], max(limits.TURBINES, n_turbines), "turbines")
    if array.size and not -1e9 < array.min() <= array.max() < 1e9:
        raise InputError("all coordinates must be finite, and in metres")
    return array


def _ignore_progress(share_done: float, best: float | None) -> None:
    pass


class Study(ResolvedStudy):
    """Made by `load_study`. Coordinates are in the site's metres, x east and y north."""

    def _repr_html_(self) -> str:
        from windcolony.report.notebook import study_html  # Matplotlib is slow to import.

        return study_html(self)

    def score(self, layouts: ArrayLike) -> Array:
        """The objective of each layout in an array of shape (m, n, 2), feasible or not. Uses all cores."""
        array = _checked(layouts, self.rules.n_turbines)
        if len(array) == 0:
            return np.zeros(0)
        self.owners(array[0])  # Refuses layouts that do not fit the farms.
        return self.final.goal.values(array)

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> Result:
        """All figures of one layout, which lists the moving farms in their order. A lone farm may have any size."""
        if np.ndim(x) != 1 or np.shape(x) != np.shape(y):
            raise InputError("x and y must be equally long lists of numbers")
        (layout,) = _checked([np.column_stack([x, y])], self.rules.n_turbines)
        result = assess(self, layout)
        mode = self.spec.placement.mode
        if mode in ("array", "aligned"):
            result.figures.warnings.append(f"feasible refers to the site and the spacing; mode {mode} is not checked")
        return as_shown(Result, result)

    def problem(self, driver: "Driver | None" = None) -> "TopFarmProblem":
        """The study as a `TopFarmProblem`, by default with its own driver. Other drivers place turbines freely."""
        from windcolony.study.problem import build_problem  # TOPFARM takes seconds to import.

        return build_problem(self, driver)

    def run(
        self,
        *,
        seed: int | None = None,
        runs: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: Callable[[float, float | None], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Result:
        """Optimize, and return the best layout of all runs. The first five arguments are the command line's.

        The search is saved to the file `checkpoint` as it goes, and goes on from that file if it exists. `progress`
        is called with the share done and the best objective. Setting `stop` ends the search with its best so far.
        """
        self.settle()
        study = self.with_search(seed=seed, runs=runs, time_limit=time_limit)
        path = None if checkpoint is None else Path(checkpoint)
        result = run_study(study, workers, scheduler, path, progress or _ignore_progress, stop or threading.Event())
        return as_shown(Result, result)

    def front(
        self,
        *,
        seed: int | None = None,
        runs: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: Callable[[float, float | None], None] | None = None,
        stop: threading.Event | None = None,
    ) -> StudyFront:
        """The layouts that no other beats in both AEP and cable cost. The arguments are those of `run`."""
        self.settle()
        study = self.with_search(seed=seed, runs=runs, time_limit=time_limit)
        path = None if checkpoint is None else Path(checkpoint)
        front = run_front(study, workers, scheduler, path, progress or _ignore_progress, stop or threading.Event())
        points = [point._replace(result=as_shown(Result, point.result)) for point in front.points]
        return as_shown(StudyFront, replace(front, points=points))

    def sweep(
        self,
        vary: Mapping[str, Sequence[object]],
        *,
        seed: int | None = None,
        runs: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: Callable[[float, float | None], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Sweep:
        """Run the study for each combination of the values in `vary`, such as `{"n_turbines": [60, 70, 80]}`.

        The other arguments are as for `run`, but the time limit is for each point, and `checkpoint` is a folder.
        """
        points = self.with_search(seed=seed, runs=runs, time_limit=time_limit).varied(vary)
        folder = None if checkpoint is None else Path(checkpoint)
        return self.swept(points, workers, scheduler, folder, progress or _ignore_progress, stop or threading.Event())

    def varied(self, vary: Mapping[str, Sequence[object]]) -> list[SweepPoint]:
        """The points of a sweep. Each is read from the study's files again, as another turbine needs other wind."""
        assert self.origin is not None
        source, overrides = self.origin

        def load(changes: Mapping[str, object]) -> ResolvedStudy:
            kept = {key: value for key, value in overrides.items() if key not in changes}
            return read_study(source, {**kept, **changes}, Study)

        return sweep_points(vary, load)

    def swept(
        self,
        points: list[SweepPoint],
        workers: int | None,
        scheduler: str | None,
        folder: Path | None,
        progress: Callable[[float, float | None], None],
        stop: threading.Event,
    ) -> Sweep:
        done = run_sweep(points, workers, scheduler, folder, progress, stop)
        for point in points:
            point.result = point.result and as_shown(Result, point.result)
        return Sweep(self, list(points[0].values), points, interrupted=not done)


def load_study(name_or_path: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Study:
    """Read a built-in case, a study file, a result folder or a windIO wind energy system, with all its files.

    `overrides` maps dotted keys to values, as `--set` does: `{"search.runs": 4}`. Bad input raises `InputError`.
    """
    return read_study(name_or_path, overrides or {}, Study)
