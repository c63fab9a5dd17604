"""What the OpenMDAO drivers share: options, reading the problem, and running the search on it."""

import math
import secrets
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import openmdao.core.problem
from openmdao.core.driver import Driver
from openmdao.recorders.sqlite_recorder import SqliteRecorder

from windcolony.arrays import Array
from windcolony.errors import InputError, unknown
from windcolony.objectives.base import Objective
from windcolony.placement.base import Placement
from windcolony.placement.modes import DriverPlacement
from windcolony.placement.rules import TOLERANCE_M
from windcolony.placement.space import DesignSpace
from windcolony.plugins.mpi import Ranks
from windcolony.plugins.reading import Turbines, Variable, read_objective, read_turbines, read_variables
from windcolony.plugins.runner import ModelRunner
from windcolony.refine.plan import fast_stages, general_stages, usual_sizes
from windcolony.schema import validated
from windcolony.search.engine import Limits, Search, Spread, Task
from windcolony.search.optimizer import Optimizer
from windcolony.search.population import Start

WHOLE, NUMBER = (int, np.integer), (int, float, np.number)


class PopulationDriver(Driver):
    """After a run, `path` is "fast" or "general", `evaluations` counts the designs scored, and `grid` is the
    layout's grid in the array and aligned modes."""

    default_iterations: ClassVar[int]

    def __init__(self, **options: Any) -> None:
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
        self.supports["two_sided_constraints"], self.supports["gradients"] = True, False
        self.supports["distributed_design_vars"] = False
        self.path: str | None = None
        self.evaluations = 0
        self.grid: Any = None
        self._status = "NOT_RUN"
        self._comm: Any = None
        self._world: Any = None

    def _declare_options(self) -> None:
        def limit(name: str, types: Any, lower: float, desc: str) -> None:
            self.options.declare(name, default=None, types=types, lower=lower, allow_none=True, desc=desc)

        limit(
            "max_iter", WHOLE, 1, "Generations; the refinement grows with them. The default holds if no limit is set."
        )
        limit("max_evals", WHOLE, 1, "Designs to score in all.")
        limit("max_time", NUMBER, 0, "Seconds to search for.")
        limit("pop_size", WHOLE, 2, "Designs in each generation.")
        limit("seed", WHOLE, 0, "Makes a run repeat exactly, unless it ends on time.")
        declare = self.options.declare
        declare("refine", default=True, types=bool, desc="Follow the published algorithm with a local refinement.")
        declare(
            "run_parallel",
            default=False,
            types=bool,
            desc="Share each generation between MPI ranks.",
            set_function=self._spare_petsc,
        )
        declare("disp", default=True, types=bool, desc="Print the path taken and the outcome.")
        declare("fast_path", default=True, types=bool, desc="Search on compiled kernels where the problem allows.")
        declare("integers", default=(), types=(list, tuple), desc="Names of float variables that take whole values.")
        declare(
            "placement", default=None, types=(dict, str), allow_none=True,
            desc="How turbines are placed, as in a study file, with lengths in metres. Its method 'published' of the "
            "aligned mode is the subject of patent application WO 2024/061627.",
        )  # fmt: skip

    def _optimizer(self, space: DesignSpace, ants: int, archive_size: int) -> Optimizer:
        """The algorithm, given the sizes that suit a colony in this space."""
        raise NotImplementedError

    def _get_name(self) -> str:
        return type(self).__name__.removesuffix("Driver")

    def get_exit_status(self) -> str:
        return self._status

    def _set_problem(self, problem: Any) -> None:
        super()._set_problem(problem)
        self._spare_petsc(None, self.options["run_parallel"])

    def _spare_petsc(self, meta: Any, run_parallel: bool) -> bool:
        """OpenMDAO refuses several ranks without PETSc. Here each rank has a model of its own, and needs none."""
        problem = self._problem and self._problem()
        if run_parallel and problem and problem.comm.size > 1 and openmdao.core.problem.PETScVector is None:
            self._world, problem.comm = problem.comm, problem.comm.Split(problem.comm.rank)
        return run_parallel

    def _setup_comm(self, comm: Any) -> Any:
        self._comm = self._world or comm
        return comm.Split(comm.rank) if comm.size > 1 and self.options["run_parallel"] else comm

    def _setup_recording(self) -> None:
        if self._comm.rank and self._world:  # All ranks hold the same best design, so the first one writes the files.
            self._rec_mgr._recorders[:] = [each for each in self._rec_mgr if type(each) is not SqliteRecorder]
        super()._setup_recording()

    def _limits(self) -> Limits:
        evaluations = self.options["max_evals"] or math.inf
        component = getattr(self._problem(), "cost_comp", None)
        if getattr(component, "max_eval", math.inf) < 1e99:  # Past its own limit, TOPFARM's component stops computing.
            evaluations = min(evaluations, component.max_eval - component.counter)  # type: ignore[union-attr]
        seconds = self.options["max_time"]
        return Limits(evaluations - 1, math.inf if seconds is None else seconds)  # One is kept for the final design.

    def _space(self, turbines: Turbines | None, others: list[Variable], goal: Objective | None) -> DesignSpace:
        placement: Placement | None = None
        if turbines and turbines.placement and not self.options["placement"]:
            placement = turbines.placement
        elif turbines:
            start = np.column_stack([turbines.x.start, turbines.y.start])
            neighbours = getattr(getattr(goal, "energy", None), "fixed", turbines.rules.fixed)
            settings = validated(DriverPlacement, self.options["placement"] or {}, "placement")
            placement = settings.placement(replace(turbines.rules, fixed=neighbours), start)
        elif self.options["placement"]:
            raise InputError("placement: needs TOPFARM's design variables x and y, whole and in metres")
        for variable in others:
            variable.require_bounds()

        def joined(values: list[Array]) -> Array:
            return np.concatenate([np.zeros(0), *values])

        lower, upper = joined([v.lower for v in others]), joined([v.upper for v in others])
        integer = joined([np.full(len(v.start), v.integer) for v in others]).astype(bool)
        start = np.nan_to_num(joined([v.start for v in others]))
        return DesignSpace(
            placement, lower, upper, integer, np.clip(np.where(integer, start.round(), start), lower, upper)
        )

    def _prepare(self, spread: Spread | None = None) -> Search:
        """Read the problem and plan the search on it."""
        if len(self._objs) != 1 or next(iter(self._objs.values()))["size"] != 1:
            raise InputError(f"{type(self).__name__} needs exactly one objective with one value")
        variables = read_variables(self, list(self.options["integers"]))
        turbines = read_turbines(self, variables)
        others = [v for v in variables if not turbines or v not in (turbines.x, turbines.y)]
        goal = read_objective(self, turbines) if turbines else None
        self._space_used = space = self._space(turbines, others, goal)
        self._runner = ModelRunner(self, turbines, others)
        limits, refine, placement = self._limits(), self.options["refine"], space.placement
        unlimited = self.options["max_evals"] is None and self.options["max_time"] is None
        generations = self.options["max_iter"] or (self.default_iterations if unlimited else math.inf)
        optimizer = self._optimizer(space, *usual_sizes(space))
        tasks: dict[str, Task] = {"score": self._runner.score, "respond": self._runner.respond}
        start, vector = space.start, np.zeros(0)
        if turbines and placement:
            first = placement.first()
            own = placement.adopt(np.column_stack([turbines.x.start, turbines.y.start]))
            start, vector = np.r_[first.designs[0] if own is None else own.ravel(), start], first.vectors[0]
        if goal and self.options["fast_path"] and goal.fast(start.reshape(-1, 2)):
            self.path, tasks["score"] = "fast", goal.scores
            stages = fast_stages(space, goal, optimizer, generations, refine, tasks)
        else:
            self.path, stages = "general", general_stages(space, optimizer, generations, refine)
        seed = self.options["seed"]
        if self._comm.size > 1:
            seed = self._comm.bcast(secrets.randbits(63) if seed is None else seed, root=0)
            spread = Ranks(self._comm, self.options["run_parallel"])
        return Search([Start(start, vector), *stages], tasks, limits, seed, spread or Spread())

    def _say(self, text: str) -> None:
        if self.options["disp"] and self._comm.rank == 0:
            print(f"{type(self).__name__}: {text}")

    def run(self) -> bool:
        """Search, and leave the model at the best design. As OpenMDAO asks, return True for failure."""
        self.result.reset()
        search = self._prepare()
        runner, placement = self._runner, self._space_used.placement
        self._say("fast path, on compiled kernels" if self.path == "fast" else "general path, one model run a design")

        def record() -> None:
            if len(search.design):
                runner.record(search.design)

        # Ranks that share one model must all run it, though only the first has the recorders.
        if self._rec_mgr._recorders or self.options["debug_print"] or self._comm.size > 1:
            search.on_generation = record
        try:
            search.advance()
        except KeyboardInterrupt:
            record()
            raise
        met = len(search.design) > 0 and runner.record(search.design, afresh=True)
        if placement and len(search.design):
            layout = search.design[: self._space_used.layout_size].reshape(-1, 2)
            met, self.grid = met and placement.rules.violation_m(layout) <= TOLERANCE_M, placement.grid(search.vector)
        self.evaluations, self._status = search.evaluations + 1, "SUCCESS" if met else "FAIL"
        outcome = (
            "feasible" if met else "no design met the constraints" if len(search.design) else "every design failed"
        )
        self._say(f"{outcome}; best cost {search.score[0]:.8g} after {self.evaluations:,} evaluations")
        return not met
