"""All that relies on OpenMDAO's private parts, handed on as typed values.

Values are unscaled, and in the units that `add_design_var`, `add_constraint` or `add_objective` was given. What
OpenMDAO's own methods mean by unscaled depends on its version, so read the model through `DriverBase`'s.
"""

import contextlib
from collections.abc import Container, Iterator, Mapping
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
from openmdao.utils.units import convert_units, unit_conversion

from windcolony.arrays import Array

if TYPE_CHECKING:
    from mpi4py.MPI import Comm, Intracomm

# Before 3.44, OpenMDAO stores bounds scaled and counts a change of units as part of the scaling. So what it calls
# unscaled is in the units of the source.
STORES_SCALED = not hasattr(Driver, "_set_design_var")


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


def _scaling(meta: Mapping[str, Any]) -> tuple[Array, Array]:
    """The scaler and the adder, without any change of units."""
    prefix = "" if STORES_SCALED else "total_"
    scaler, adder = meta[f"{prefix}scaler"], meta[f"{prefix}adder"]
    return np.ravel(1.0 if scaler is None else scaler), np.ravel(0.0 if adder is None else adder)


def _unscaled(stored: Array, scaler: Array, adder: Array) -> Array:
    """The shortest decimals that scale to the stored values: an integer's bound of 3 must not become 2.999..."""
    nearly = values = stored / scaler - adder
    for decimals in reversed(range(16)):
        rounded = nearly.round(decimals)
        values = np.where((rounded + adder) * scaler == stored, rounded, values)
    return values


def _declared(meta: Mapping[str, Any], key: str) -> Array:
    """The `lower`, `upper` or `equals` as the user gave it."""
    stored = np.ravel(meta[key]).astype(float)
    if not STORES_SCALED:
        return stored
    # The mark for a bound that was left out is not scaled, but that for an infinite one is.
    return np.where(np.abs(stored) == INF_BOUND, stored, _unscaled(stored, *_scaling(meta)))


def _bound(meta: Mapping[str, Any], side: str, size: int) -> Array:
    missing = -np.inf if side == "lower" else np.inf
    if meta.get(side) is None:
        return np.full(size, missing)
    values = _declared(meta, side)
    finite = np.abs(values) < INF_BOUND / 2  # Unscaling may leave the mark a little short.
    return np.broadcast_to(np.where(finite, values, missing), size).copy()


def _response(name: str, meta: Mapping[str, Any]) -> Response:
    equals = None if meta.get("equals") is None else _declared(meta, "equals")
    scaler, adder = _scaling(meta)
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
    return model._resolver.source(path)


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
        self._has_scaling: bool
        self._world: Intracomm | None = None

    def declare_options(self) -> None:
        """Declare the driver's own options in `self.options`."""

    @property
    def problem(self) -> Problem:
        return self._problem()

    def design_variables(self) -> list[Variable]:
        values = self._in_declared_units(self.get_design_var_values(driver_scaling=False), self._designvars)
        variables = []
        for name, meta in self._designvars.items():
            units = {meta["units"], self._source_units(meta)}
            start = np.array(values[name], float).ravel()  # Some versions give a discrete one a size of 0.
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

    def objective_values(self) -> dict[str, Array]:
        """The objectives of the model as it stands, unscaled."""
        return self._in_declared_units(self.get_objective_values(driver_scaling=False), self._objs)

    def constraint_values(self) -> dict[str, Array]:
        """The constraints of the model as it stands, unscaled."""
        return self._in_declared_units(self.get_constraint_values(driver_scaling=False), self._cons)

    def run_model_at(self, values: Mapping[str, Array], guess: ModelValues) -> bool:
        """Set the design variables and run the model from a guess. Return False after an `AnalysisError`."""
        model = self.problem.model
        model._outputs.set_val(guess.outputs)
        for name, value in values.items():
            self._set_unscaled(name, value)
        try:
            self._run_solve_nonlinear()
        except AnalysisError:
            model._clear_iprint()
            return False
        return True

    def totals(self, of: list[str], wrt: list[str]) -> Array:
        """Unscaled derivatives of the model as it was last run: a row for each response's entry."""
        totals = self._compute_totals(of=of, wrt=wrt, return_format="array", driver_scaling=False)
        # Only 3.44 converts their units, and only if asked for all responses and variables in its own order.
        rows = self._unit_factors(of, self._responses, getattr(self._total_jac, "_resp_unit_scalers", {}))
        columns = self._unit_factors(wrt, self._designvars, getattr(self._total_jac, "_desvar_unit_scalers", {}))
        return totals * rows[:, None] / columns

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

    def _source_units(self, meta: Mapping[str, Any]) -> str | None:
        return self.problem.model._var_allprocs_abs2meta["output"].get(meta["source"], {}).get("units")

    def _in_declared_units(self, values: dict[str, Array], metas: Mapping[str, Any]) -> dict[str, Array]:
        if not STORES_SCALED:
            return values
        return {
            name: convert_units(value, self._source_units(metas[name]), metas[name]["units"])
            for name, value in values.items()
        }

    def _unit_factors(self, names: list[str], metas: Mapping[str, Any], converted: Container[str]) -> Array:
        """For each entry, the declared units in one unit of its source; 1 if it is `converted` already."""
        factors = np.ones(len(names))
        for index, name in enumerate(names):
            if metas[name]["units"] and name not in converted:
                factors[index], _ = unit_conversion(self._source_units(metas[name]), metas[name]["units"])
        return np.repeat(factors, [metas[name]["global_size"] for name in names])

    def _set_unscaled(self, name: str, value: Array) -> None:
        if not STORES_SCALED:
            self._set_design_var(name, value)
            return
        meta = self._designvars[name]
        # Scaling a value for OpenMDAO to unscale would round it, and a whole number would not stay whole.
        has_scaling, self._has_scaling = self._has_scaling, False
        try:
            self.set_design_var(name, convert_units(value, meta["units"], self._source_units(meta)))
        finally:
            self._has_scaling = has_scaling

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
