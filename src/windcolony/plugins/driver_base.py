"""What the OpenMDAO drivers share: options, reading the problem, and running the search on it."""

import math
import secrets
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from windcolony.errors import InputError, unknown
from windcolony.geometry.grid import Grid
from windcolony.objectives.base import Objective
from windcolony.placement.base import Placement
from windcolony.placement.modes import DriverPlacement
from windcolony.placement.rules import TOLERANCE_M
from windcolony.placement.space import DesignSpace
from windcolony.plugins.mpi import MPIWorkers
from windcolony.plugins.openmdao_internals import DriverBase
from windcolony.plugins.planning import design_space, first_stage
from windcolony.plugins.reading import Turbines, read_objective, read_turbines, read_variables
from windcolony.plugins.runner import ModelRunner
from windcolony.plugins.topfarm_internals import evaluations_left
from windcolony.refine.plan import fast_stages, general_stages, usual_sizes
from windcolony.schema import validated
from windcolony.search.engine import Search
from windcolony.search.optimizer import Optimizer
from windcolony.search.state import Effort
from windcolony.search.workers import Tasks, Workers

WHOLE, NUMBER = (int, np.integer), (int, float, np.number)


@dataclass(frozen=True, eq=False)
class Run:
    """A search on a driver's problem. `search.advance(seconds)` works on it for a while, and can be called again."""

    search: Search
    space: DesignSpace
    runner: ModelRunner


class PopulationDriver(DriverBase):
    """After a run, `path` is "fast" or "general", `evaluations` counts the designs scored, and `grid` is the
    layout's grid in the array and aligned modes.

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
        self.supports["two_sided_constraints"] = True
        self.supports["gradients"] = self.supports["distributed_design_vars"] = False
        self.path: str | None = None
        self.evaluations = 0
        self.grid: Grid | None = None
        self._status = "NOT_RUN"

    def declare_options(self) -> None:
        declare = self.options.declare

        def limit(name: str, types: tuple[type, ...], lower: float, desc: str) -> None:
            declare(name, default=None, types=types, lower=lower, allow_none=True, desc=desc)

        limit(
            "max_iter", WHOLE, 1, "Generations; the refinement grows with them. The default holds if no limit is set."
        )
        limit("max_evals", WHOLE, 1, "Designs to score in all.")
        limit("max_time", NUMBER, 0, "Seconds to search for.")
        limit("pop_size", WHOLE, 2, "Designs in each generation.")
        limit("seed", WHOLE, 0, "Makes a run repeat exactly, unless it ends on time.")
        declare("refine", default=True, types=bool, desc="Follow the published algorithm with a local refinement.")
        declare("disp", default=True, types=bool, desc="Print the path taken and the outcome.")
        declare("fast_path", default=True, types=bool, desc="Search on compiled kernels where the problem allows.")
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

    def _limits(self) -> Effort:
        evaluations = min(self.options["max_evals"] or math.inf, evaluations_left(self.problem))
        seconds = self.options["max_time"]
        return Effort(evaluations - 1, math.inf if seconds is None else seconds)  # One is kept for the final design.

    def _generations(self) -> float:
        if self.options["max_iter"]:
            return self.options["max_iter"]
        if self.options["max_evals"] is None and self.options["max_time"] is None:
            return self.default_iterations
        return math.inf

    def _placement(self, turbines: Turbines | None, goal: Objective | None) -> Placement | None:
        option = self.options["placement"]
        if turbines is None:
            if option:
                raise InputError("placement: needs TOPFARM's design variables x and y, whole and in metres")
            return None
        if turbines.placement and not option:
            return turbines.placement
        rules = turbines.rules
        if goal and goal.neighbours is not None:
            rules = replace(rules, fixed=goal.neighbours)
        return validated(DriverPlacement, option or {}, "placement").placement(rules, turbines.start)

    def start(self, workers: Workers | None = None) -> Run:
        """Read the problem as it stands, and plan a search on it with the options as they are now."""
        objectives = self.objectives()
        if len(objectives) != 1 or objectives[0].lower.size != 1:
            raise InputError(f"{type(self).__name__} needs exactly one objective with one value")
        variables = read_variables(self, self.options["integers"])
        turbines = read_turbines(self, variables)
        others = [each for each in variables if not turbines or each not in (turbines.x, turbines.y)]
        goal = read_objective(self, turbines) if turbines else None
        space = design_space(self._placement(turbines, goal), others)
        runner = ModelRunner(self, turbines, others)
        first = first_stage(space, turbines)
        optimizer = self.optimizer(space, *usual_sizes(space))
        tasks: Tasks = {"score": runner.score, "respond": runner.respond}
        if goal and self.options["fast_path"] and goal.fast(first.design.reshape(-1, 2)):
            self.path = "fast"
            tasks["score"] = goal.scores
            stages = fast_stages(space, goal, optimizer, self._generations(), self.options["refine"], tasks)
        else:
            self.path = "general"
            stages = general_stages(space, optimizer, self._generations(), self.options["refine"])
        seed = self.options["seed"]
        if self.ranks.size > 1:
            seed = self.ranks.bcast(secrets.randbits(63) if seed is None else seed, root=0)
            workers = MPIWorkers(self.ranks, self.options["run_parallel"])
        return Run(Search([first, *stages], tasks, self._limits(), seed, workers or Workers()), space, runner)

    def finish(self, run: Run) -> bool:
        """Leave the model at the best design, and return whether that meets the constraints."""
        best, placement = run.search.best, run.space.placement
        self.evaluations = run.search.evaluations + 1
        feasible = best.found and run.runner.record(best.design, afresh=True)
        if placement and best.found:
            layout = best.design[: run.space.layout_size].reshape(-1, 2)
            feasible = feasible and placement.rules.violation_m(layout) <= TOLERANCE_M
            self.grid = placement.grid(best.vector)
        self._status = "SUCCESS" if feasible else "FAIL"
        if feasible:
            outcome = "feasible"
        elif best.found:
            outcome = "no design met the constraints"
        else:
            outcome = "every design failed"
        self._say(f"{outcome}; best cost {best.score.cost:.8g} after {self.evaluations:,} evaluations")
        return feasible

    def _say(self, text: str) -> None:
        if self.options["disp"] and self.ranks.rank == 0:
            print(f"{type(self).__name__}: {text}")

    def run(self) -> bool:
        """Search, and leave the model at the best design. As OpenMDAO asks, return True for failure."""
        self.result.reset()
        run = self.start()
        self._say("fast path, on compiled kernels" if self.path == "fast" else "general path, one model run a design")

        def record() -> None:
            if run.search.best.found:
                run.runner.record(run.search.best.design)

        # Ranks that share one model must all run it, though only the first has the recorders.
        if self.has_recorders or self.ranks.size > 1:
            run.search.on_generation = record
        try:
            run.search.advance()
        except KeyboardInterrupt:
            record()
            raise
        return not self.finish(run)
