"""Runs an OpenMDAO model for one design at a time."""

import math
import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from openmdao.core.analysis_error import AnalysisError

from windcolony.arrays import Array
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.openmdao_internals import (
    DriverBase,
    ModelValues,
    Variable,
    has_discrete_outputs,
    model_values,
    set_model_values,
)
from windcolony.plugins.reading import Turbines
from windcolony.search.scores import EQUALITY_TOLERANCE, FAILED, INEQUALITY_TOLERANCE, Responses, Score


class _Kept(NamedTuple):
    """The model's values at a design, so that it can be recorded without another run."""

    design: Array
    values: ModelValues


PLOT_SHARE = 0.05  # Of the time. Besides, there is at least a second between two plots.


class ModelRunner:
    """A design holds the turbines' x and y in turn, and then the other variables."""

    def __init__(self, driver: DriverBase, turbines: Turbines | None, others: list[Variable]) -> None:
        self.driver, self.model = driver, driver.problem.model
        objectives = driver.objectives()
        self.objective = objectives[0]
        self._adders = np.concatenate([np.broadcast_to(each.adder, each.lower.shape) for each in objectives])
        self._scalers = np.concatenate([np.broadcast_to(each.scaler, each.lower.shape) for each in objectives])
        self.has_two_objectives = len(self._scalers) == 2
        self.columns: dict[str, slice] = {}
        self.covered = turbines.covered if turbines else {}
        self.constraints = [each for each in driver.constraints() if each.name not in self.covered]
        self.size = 0
        if turbines:
            self.size = 2 * turbines.rules.n_turbines
            self.columns = {turbines.x.name: slice(0, self.size, 2), turbines.y.name: slice(1, self.size, 2)}
        self._smooth = [*self.columns, *(each.name for each in others if not each.integer)]
        for variable in others:
            self.columns[variable.name] = slice(self.size, self.size + len(variable.start))
            self.size += len(variable.start)
        self.runs = 0
        self.scores_seen: set[Score] = set()  # The first two different ones.
        self.gradient_calls = 1
        # Solvers start from the same guess each time, so that no ant inherits the NaN or the rounding of another.
        self._guess = model_values(self.model)
        self._at = np.zeros(0)  # The design that the model was last run on.
        self._kept: _Kept | None = None
        self._least = FAILED
        self._next_plot_s = -math.inf

    def in_users_terms(self, cost: float) -> float:
        """A cost without the driver's scaling."""
        return float(cost / self.objective.scaler[0] - self.objective.adder[0])

    def both_in_users_terms(self, costs: Array) -> Array:
        return costs / self._scalers - self._adders

    def objective_values(self) -> Array:
        """Of the model as it stands, unscaled: one, or two."""
        return np.concatenate([np.ravel(value) for value in self.driver.objective_values().values()]).astype(float)

    def _costs(self) -> Array:
        return (self.objective_values() + self._adders) * self._scalers

    def _run(self, design: Array) -> bool:
        values = {name: design[columns].copy() for name, columns in self.columns.items()}
        self.runs += 1
        with topfarm.without_plot(self.model):
            ran = self.driver.run_model_at(values, self._guess)
        self._at = design.copy() if ran else np.zeros(0)
        return ran

    def _sides(self, values: Mapping[str, Array], bounded: bool) -> tuple[list[Array], list[Array]]:
        """Margins and residuals, from rows of the constraints' values, or of their slopes if not `bounded`."""
        margins, residuals = [], []
        for constraint in self.constraints:
            rows, scale = values[constraint.name].T, np.abs(constraint.scaler)
            if constraint.equals is not None:
                residuals.append(((rows - bounded * constraint.equals) * scale).T)
                continue
            for bound, sign in ((constraint.lower, 1), (constraint.upper, -1)):
                finite = np.isfinite(bound)
                margins.append((sign * (rows - bounded * np.where(finite, bound, 0)) * scale).T[finite])
        return margins, residuals

    def _responses(self) -> Responses | None:
        cost, *second_cost = self._costs()
        values = self.driver.constraint_values() if self.constraints else {}
        margins, residuals = self._sides({name: np.ravel(value) for name, value in values.items()}, bounded=True)
        none = np.zeros(0)
        responses = Responses(float(cost), np.concatenate([none, *margins]), np.concatenate([none, *residuals]))
        return responses if np.isfinite(np.r_[*responses, second_cost]).all() else None

    def respond(self, design: Array, candidate: bool = True) -> Responses | None:
        """Run the model. None stands for an `AnalysisError` or a NaN. Only a `candidate` can become the result."""
        responses = self._responses() if self._run(design) else None
        if responses is None:
            return None
        if len(self.scores_seen) < 2:
            self.scores_seen.add(responses.score())
        if candidate and responses.score().beats(self._least):
            self._least = responses.score()
            self._keep(design)
        return responses

    def _score(self, design: Array) -> Array:
        answer = self.respond(design)
        if answer is None:
            return np.full(1 + len(self._scalers), np.inf)
        return np.r_[answer.score(), self._costs()[1:]] if self.has_two_objectives else np.array(answer.score())

    def score(self, designs: Array) -> Array:
        """The scores of some designs: (m, 2), and with two objectives (m, 3)."""
        return np.array([self._score(design) for design in designs])

    def values_at(self, design: Array) -> Array:
        """The objectives' values from a run of the model."""
        return self.objective_values() if self._run(design) else np.full(len(self._scalers), np.nan)

    def slopes(self, design: Array) -> tuple[Responses | None, int]:
        """The model's derivatives by each entry of a design, and the evaluations that they count for."""
        calls = self.gradient_calls
        if not np.array_equal(design, self._at):
            calls += 1
            if not self._run(design):
                return None, calls
        responses = [self.objective, *self.constraints]
        try:
            with topfarm.without_plot(self.model):
                totals = self.driver.totals([each.name for each in responses], self._smooth)
        except AnalysisError:
            return None, calls
        by_entry = np.zeros((len(totals), self.size))
        by_entry[:, np.concatenate([np.arange(self.size)[self.columns[name]] for name in self._smooth])] = totals
        cost, *others = np.split(by_entry, np.cumsum([len(each.lower) for each in responses])[:-1])
        margins, residuals = self._sides(
            {each.name: rows for each, rows in zip(self.constraints, others)}, bounded=False
        )
        none = np.zeros((0, self.size))
        slopes = Responses(
            cost[0] * self.objective.scaler[0], np.concatenate([none, *margins]), np.concatenate([none, *residuals])
        )
        return slopes if np.isfinite(by_entry).all() else None, calls

    def _keep(self, design: Array) -> None:
        if not has_discrete_outputs(self.model):
            self._kept = _Kept(design.copy(), model_values(self.model))

    def _plot(self) -> None:
        began_s = time.perf_counter()
        topfarm.draw_plot(self.model)
        self._next_plot_s = began_s + max((time.perf_counter() - began_s) / PLOT_SHARE, 1.0)

    def record(self, design: Array, last: bool = False) -> bool:
        """Bring the model to a design and record it, and now and then plot it. Return whether the model ran.

        Unless it is the `last`, the values of a design that was run before are put back, which costs no evaluation.
        """
        with self.driver.recording():
            if not last and self._kept and np.array_equal(self._kept.design, design):
                if not np.array_equal(self._at, design):
                    set_model_values(self.model, self._kept.values)
                    self._at = np.zeros(0)  # Its components may remember another design.
            elif last or not np.array_equal(self._at, design):
                if not self._run(design):
                    return False
                self._keep(design)
            if last or time.perf_counter() >= self._next_plot_s:
                self._plot()
        return True

    def verdict(self) -> tuple[float, list[str]]:
        """The unscaled cost of the model as it stands, and the constraints that it breaks, by its own account."""
        values, broken = self.driver.constraint_values(), []
        for constraint in self.driver.constraints():
            value = np.ravel(values[constraint.name])
            if constraint.equals is None:
                excess, tolerance = np.maximum(constraint.lower - value, value - constraint.upper), INEQUALITY_TOLERANCE
            else:
                excess, tolerance = np.abs(value - constraint.equals), EQUALITY_TOLERANCE
            allowed = tolerance / np.abs(constraint.scaler) + self.covered.get(constraint.name, 0.0)
            if not (excess <= allowed).all():
                broken.append(f"'{constraint.name}' by {excess.max():.4g}")
        return float(self.objective_values()[0]), broken
