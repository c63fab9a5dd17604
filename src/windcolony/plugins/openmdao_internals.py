"""All that relies on OpenMDAO's private parts, handed on as typed values."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import openmdao.core.problem
from openmdao.core.analysis_error import AnalysisError
from openmdao.core.component import Component
from openmdao.core.constants import INF_BOUND
from openmdao.core.driver import Driver, RecordingDebugging
from openmdao.core.group import Group
from openmdao.core.problem import Problem
from openmdao.core.system import System
from openmdao.recorders.sqlite_recorder import SqliteRecorder

from windcolony.arrays import Array

if TYPE_CHECKING:
    from mpi4py.MPI import Comm, Intracomm


@dataclass(frozen=True, eq=False)
class Variable:
    """A design variable, in its own units and unscaled. A missing bound is infinite."""

    name: str
    source: str  # The full name of the output that holds it.
    lower: Array
    upper: Array
    start: Array
    integer: bool
    whole: bool  # False if only some entries of that output are varied.
    in_metres: bool  # Or without units.


@dataclass(frozen=True, eq=False)
class Response:
    """A constraint or an objective, unscaled. A missing bound is infinite."""

    name: str
    source: str
    lower: Array
    upper: Array
    equals: Array | None
    scaler: Array  # The driver sees (value + adder) x scaler.
    adder: Array
    whole: bool


class ModelValues(NamedTuple):
    """All continuous inputs and outputs of a model."""

    inputs: Array
    outputs: Array


def _bound(meta: Mapping[str, Any], side: str, size: int) -> Array:
    missing = -np.inf if side == "lower" else np.inf
    values = np.ravel(missing if meta.get(side) is None else meta[side]).astype(float)
    return np.broadcast_to(np.where(np.abs(values) < INF_BOUND, values, missing), size).copy()


def _response(name: str, meta: Mapping[str, Any]) -> Response:
    equals = None if meta.get("equals") is None else np.ravel(meta["equals"])
    scaler = np.ravel(1.0 if meta["total_scaler"] is None else meta["total_scaler"])
    adder = np.ravel(0.0 if meta["total_adder"] is None else meta["total_adder"])
    lower, upper = _bound(meta, "lower", meta["size"]), _bound(meta, "upper", meta["size"])
    return Response(name, meta["source"], lower, upper, equals, scaler, adder, whole=meta["indices"] is None)


def model_of(component: System) -> Group:
    """The top of the model that a component is being set up in."""
    return component._problem_meta["model_ref"]()


def source_in_metres(model: Group, component: System, name: str) -> str | None:
    """The output that feeds a component's input, if there is such an input, in metres or without units."""
    path, inputs = f"{component.pathname}.{name}", model._var_allprocs_abs2meta["input"]
    if path not in inputs or inputs[path]["units"] not in (None, "m"):
        return None
    return model.get_source(path)


def model_values(model: Group) -> ModelValues:
    return ModelValues(model._inputs.asarray().copy(), model._outputs.asarray().copy())


def set_model_values(model: Group, values: ModelValues) -> None:
    model._inputs.set_val(values.inputs)
    model._outputs.set_val(values.outputs)


def has_discrete_outputs(model: Group) -> bool:
    return bool(model._discrete_outputs)


class Partials(NamedTuple):
    """How a component's derivatives are found."""

    exact: bool  # Whether it computes any itself.
    differences: int  # The runs of it that the others take.


def partials_of(component: Component) -> Partials:
    inputs, exact, approximated = component._var_abs2meta["input"], False, set()
    for (_, wrt), meta in component._subjacs_info.items():
        if wrt in inputs and meta.get("method") in ("fd", "cs"):
            approximated.add(wrt)
        elif wrt in inputs:
            exact = True
    return Partials(exact, sum(inputs[name]["size"] for name in approximated))


def takes_total_differences(model: Group) -> bool:
    """Whether a whole group is differenced, whatever its components supply."""
    return any(group._owns_approx_jac for group in model.system_iter(include_self=True, typ=Group))


class DriverBase(Driver):
    """OpenMDAO's driver, with public ways to read and to run its model.

    With the option `run_parallel`, each MPI rank gets a model of its own, and `ranks` joins them all.
    """

    def __init__(self) -> None:
        super().__init__()
        self.ranks: Intracomm
        self._world: Intracomm | None = None

    def declare_options(self) -> None:
        """Declare the driver's own options in `self.options`."""

    @property
    def problem(self) -> Problem:
        return self._problem()

    def design_variables(self) -> list[Variable]:
        values = self.get_design_var_values(driver_scaling=False)
        outputs, variables = self.problem.model._var_allprocs_abs2meta["output"], []
        for name, meta in self._designvars.items():
            units = {meta["units"], outputs.get(meta["source"], {}).get("units")}
            start = np.array(values[name], float).ravel()
            variables.append(
                Variable(
                    name,
                    meta["source"],
                    _bound(meta, "lower", start.size),
                    _bound(meta, "upper", start.size),
                    start,
                    integer=name in self._designvars_discrete,
                    whole=meta["indices"] is None,
                    in_metres=units <= {None, "m"},
                )
            )
        return variables

    def objectives(self) -> list[Response]:
        return [_response(name, meta) for name, meta in self._objs.items()]

    def constraints(self) -> list[Response]:
        return [_response(name, meta) for name, meta in self._cons.items()]

    def run_model_at(self, values: Mapping[str, Array], guess: ModelValues) -> bool:
        """Set the design variables and run the model from a guess. Return False after an `AnalysisError`."""
        model = self.problem.model
        model._outputs.set_val(guess.outputs)
        for name, value in values.items():
            self._set_design_var(name, value)
        try:
            self._run_solve_nonlinear()
        except AnalysisError:
            model._clear_iprint()
            return False
        return True

    def totals(self, of: list[str], wrt: list[str]) -> Array:
        """Unscaled derivatives of the model as it was last run: a row for each response's entry."""
        return np.array(self._compute_totals(of=of, wrt=wrt, return_format="array", driver_scaling=False))

    @property
    def has_recorders(self) -> bool:
        return bool(self._rec_mgr._recorders or self.options["debug_print"])

    @contextlib.contextmanager
    def recording(self) -> Iterator[None]:
        """The model as it stands at the end of the block is recorded as one iteration."""
        with RecordingDebugging(self._get_name(), self.iter_count, self) as recording:
            yield
            recording.abs = recording.rel = 0.0
        self.iter_count += 1

    def _declare_options(self) -> None:
        self.options.declare(
            "run_parallel",
            default=False,
            types=bool,
            desc="Share each generation between MPI ranks.",
            set_function=self._spare_petsc,
        )
        self.declare_options()

    def _get_name(self) -> str:
        return type(self).__name__.removesuffix("Driver")

    def _set_problem(self, problem: Problem) -> None:
        super()._set_problem(problem)
        self._spare_petsc(None, self.options["run_parallel"])

    def _spare_petsc(self, meta: object, run_parallel: bool) -> bool:
        """OpenMDAO refuses several ranks without PETSc. Here each rank has a model of its own, and needs none."""
        problem = self._problem() if self._problem else None
        if run_parallel and problem and problem.comm.size > 1 and openmdao.core.problem.PETScVector is None:
            self._world = problem.comm
            problem.comm = problem.comm.Split(problem.comm.rank)
        return run_parallel

    def _setup_comm(self, comm: "Intracomm") -> "Comm":
        self.ranks = self._world or comm
        if comm.size > 1 and self.options["run_parallel"]:
            return comm.Split(comm.rank)
        return comm

    def _setup_recording(self) -> None:
        if self.ranks.rank and self._world:  # All ranks hold the same best design, so the first one writes the files.
            self._rec_mgr._recorders[:] = [each for each in self._rec_mgr if type(each) is not SqliteRecorder]
        super()._setup_recording()
