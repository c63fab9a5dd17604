"""What the OpenMDAO drivers share: options, reading the problem, and running the search on it."""

import contextlib
import warnings
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from windcolony.compiled import on_compiling
from windcolony.errors import InputError, counted, unknown
from windcolony.geometry.grid import Grid
from windcolony.placement.rules import TOLERANCE_M
from windcolony.placement.space import DesignSpace
from windcolony.plugins import advice
from windcolony.plugins.finding import check_estimate
from windcolony.plugins.openmdao_internals import DriverBase
from windcolony.plugins.planning import Run, plan_run
from windcolony.plugins.progress import Progress
from windcolony.plugins.two_objectives import FrontPoint, front_points
from windcolony.search.optimizer import Optimizer
from windcolony.search.scores import FAILED
from windcolony.search.workers import Workers

WHOLE, NUMBER = (int, np.integer), (int, float, np.number)


class PopulationDriver(DriverBase):
    """After a run, `path` is "fast" or "general", `evaluations` counts the designs scored, and `grid` is the
    layout's grid in the array and aligned modes. With two objectives, `front` lists the designs that no other beats in
    both, each as a dict of the design variables and the objectives.

    `run` searches in one go. To search in slices, call `start`, advance its search until it is done, and `finish`.
    """

    default_iterations: ClassVar[int]

    def __init__(self, **options: object) -> None:
        super().__init__()
        for name, value in options.items():
            if name not in self.options:
                raise InputError(f"{type(self).__name__}: {unknown('option', name, self.options)}")
            try:
                self.options[name] = value
            except (TypeError, ValueError) as error:
                raise InputError(f"{type(self).__name__}: {str(error).split(': ', 1)[-1]}") from None
        for ability in ("optimization", "integer_design_vars", "inequality_constraints", "equality_constraints"):
            self.supports[ability] = True
        self.supports["two_sided_constraints"] = self.supports["multiple_objectives"] = True
        self.supports["gradients"] = self.supports["distributed_design_vars"] = False
        self.path: str | None = None
        self.evaluations = 0
        self.grid: Grid | None = None
        self.front: list[FrontPoint] = []
        self._status = "NOT_RUN"

    def declare_options(self) -> None:
        declare = self.options.declare

        def limit(name: str, types: tuple[type, ...], lower: float, desc: str) -> None:
            declare(name, default=None, types=types, lower=lower, allow_none=True, desc=desc)

        limit(
            "max_iter", WHOLE, 1, "Generations; the refinement grows with them. The default holds if no limit is set."
        )
        limit("max_evals", WHOLE, 1, "Runs of the model in all.")
        limit("max_time", NUMBER, 0, "Seconds to search for.")
        limit("pop_size", WHOLE, 2, "Designs in each generation.")
        limit("seed", WHOLE, 0, "Makes a run repeat exactly, unless it ends on time.")
        declare("refine", default=True, types=bool, desc="Follow the published algorithm with a local refinement.")
        declare("disp", default=True, types=bool, desc="Show the path taken, the progress and the outcome.")
        declare("fast_path", default=True, types=bool, desc="Search on compiled kernels where the problem allows.")
        declare("estimate", default=None, recordable=False, desc="A PyWake or FLORIS model that guides the search.")
        declare("integers", default=(), types=(list, tuple), desc="Names of float variables that take whole values.")
        declare(
            "placement", default=None, types=(dict, str), allow_none=True,
            desc="How turbines are placed, as in a study file, with lengths in metres. Its method 'published' of the "
            "aligned mode is the subject of patent application WO 2024/061627.",
        )  # fmt: skip

    def optimizer(self, space: DesignSpace, ants: int, archive_size: int) -> Optimizer:
        """The algorithm, given the sizes that suit a colony in this space."""
        raise NotImplementedError

    def get_exit_status(self) -> str:
        return self._status

    def start(self, workers: Workers | None = None) -> Run:
        """Read the problem as it stands, and plan a search on it with the options as they are now."""
        objectives = self.objectives()
        if (count := sum(each.lower.size for each in objectives)) not in (1, 2):
            raise InputError(f"{type(self).__name__} takes one objective or two, and the model has {count}")
        check_estimate(self.options["estimate"])
        run = plan_run(self, self.optimizer, self.default_iterations, workers)
        self.path = "fast" if run.on_kernels else "general"
        return run

    def _confirm(self, run: Run) -> None:
        """The kernels were checked against the user's model at the start. Check them at the best layout too."""
        energy, search = run.found.energy, run.search
        if not (run.goal and energy and search.best.found):
            return
        if not energy.check(run.space.layout_of(search.best.design)):
            designs, search.best = np.array([run.start, search.best.design]), replace(search.best, score=FAILED)
            search.evaluate(designs)
            self._warn("the compiled wake model differs from yours at the best layout; run again to search on yours")

    def finish(self, run: Run) -> bool:
        """Leave the model at the best design, and return whether that meets the constraints."""
        self._confirm(run)
        best, space = run.search.best, run.space
        self.evaluations = run.search.evaluations + 1
        self._status = "FAIL"
        self.front = front_points(run.runner, run.search.front, from_kernels=run.goal is not None)
        if not best.found or not run.runner.record(best.design, last=True):
            self._say(f"every design failed, in {counted(self.evaluations, 'evaluation')}")
            self._warn("the model failed for every design")
            return False
        cost, broken = run.runner.verdict()
        if space.placement:
            self.grid = space.placement.grid(best.vector)
            breach_m = space.placement_at(best.design).rules.violation_m(space.layout_of(best.design))
            if breach_m > TOLERANCE_M:
                broken.append(f"the boundary or the spacing by {breach_m:.4g} m")
        outcome = "no design met the constraints" if broken else "feasible"
        if self.front:
            outcome = (
                f"{counted(len(self.front), 'design')} in driver.front; the model is at the best by its first objective"
            )
        self._say(f"{outcome}; best cost {cost:.8g} after {counted(self.evaluations, 'evaluation')}")
        if broken:
            self._warn(f"the result is not feasible: it breaks {' and '.join(broken)}")
        for warning in (advice.flat_cost(run), advice.few_directions(run)):
            if warning:
                self._warn(warning)
        self._status = "FAIL" if broken else "SUCCESS"
        return not broken

    def _say(self, text: str) -> None:
        if self.options["disp"] and self.ranks.rank == 0:
            print(f"{type(self).__name__}: {text}", flush=True)

    def _say_compiling(self, number: int) -> None:
        if number == 1:
            self._say("compiling kernels for this machine, once. The clock waits for that")

    def _warn(self, text: str) -> None:
        """Many scripts silence all warnings, for OpenMDAO's sake. There the text is printed, with `disp`."""
        # With no registry, Python doesn't hide a warning that an earlier run gave too.
        warn = partial(warnings.warn_explicit, f"{type(self).__name__}: {text}", UserWarning, "windcolony", 0, __name__)
        with warnings.catch_warnings(record=True) as shown:
            warn()
        if shown:
            warn()
        else:
            self._say(text)

    def _search(self, run: Run) -> None:
        def record() -> None:
            if run.search.best.found:
                run.runner.record(run.search.best.design)

        # Ranks that share one model must all run it, though only the first has the recorders.
        if self.has_recorders or self.ranks.size > 1:
            run.search.on_generation = record
        with contextlib.closing(Progress(type(self).__name__, run)) as progress:
            if self.options["disp"] and self.ranks.rank == 0:
                run.search.on_progress = progress.update
            try:
                run.search.advance()
            except KeyboardInterrupt:
                record()
                raise

    def run(self) -> bool:
        """Search, and leave the model at the best design. As OpenMDAO asks, return True for failure."""
        self.result.reset()
        with on_compiling(self._say_compiling):
            run = self.start()
            self._say(advice.path_taken(run))
            if run.findings.noisy and not run.findings.blind:
                self._warn(advice.NOISY)
            self._search(run)
        return not self.finish(run)
