"""Runs an OpenMDAO model for one design at a time."""

from typing import NamedTuple

import numpy as np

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
from windcolony.search.scores import FAILED, Responses


class _Kept(NamedTuple):
    """The model's values at a design, so that it can be recorded without another run."""

    design: Array
    values: ModelValues


class ModelRunner:
    """A design holds the turbines' x and y in turn, and then the other variables."""

    def __init__(self, driver: DriverBase, turbines: Turbines | None, others: list[Variable]) -> None:
        self.driver, self.model = driver, driver.problem.model
        self._columns: dict[str, slice] = {}
        self._constraints = driver.constraints()
        end = 0
        if turbines:
            end = 2 * turbines.rules.n_turbines
            self._columns = {turbines.x.name: slice(0, end, 2), turbines.y.name: slice(1, end, 2)}
            self._constraints = [each for each in self._constraints if each.name not in turbines.covered]
        for variable in others:
            self._columns[variable.name] = slice(end, end + len(variable.start))
            end += len(variable.start)
        # Solvers start from the same guess each time, so that no ant inherits the NaN or the rounding of another.
        self._guess = model_values(self.model)
        self._kept: _Kept | None = None
        self._least = FAILED

    def _run(self, design: Array) -> bool:
        values = {name: design[columns].copy() for name, columns in self._columns.items()}
        with topfarm.without_plot(self.model):
            return self.driver.run_model_at(values, self._guess)

    def _responses(self) -> Responses | None:
        (cost,) = self.driver.get_objective_values().values()
        margins, residuals = [np.zeros(0)], [np.zeros(0)]
        values = self.driver.get_constraint_values(driver_scaling=False) if self._constraints else {}
        for constraint in self._constraints:
            value, scale = np.ravel(values[constraint.name]), np.abs(constraint.scaler)
            if constraint.equals is not None:
                residuals.append((value - constraint.equals) * scale)
            else:
                margins.append(((value - constraint.lower) * scale)[np.isfinite(constraint.lower)])
                margins.append(((constraint.upper - value) * scale)[np.isfinite(constraint.upper)])
        responses = Responses(float(np.ravel(cost)[0]), np.concatenate(margins), np.concatenate(residuals))
        return responses if np.isfinite(np.r_[responses]).all() else None

    def respond(self, design: Array) -> Responses | None:
        """Run the model. None stands for an `AnalysisError` or a NaN."""
        if not self._run(design):
            return None
        responses = self._responses()
        if responses and responses.score().beats(self._least):
            self._least = responses.score()
            self._keep(design)
        return responses

    def score(self, designs: Array) -> Array:
        """The scores (m, 2) of some designs."""
        answers = [self.respond(design) for design in designs]
        return np.array([answer.score() if answer else FAILED for answer in answers])

    def _keep(self, design: Array) -> None:
        if not has_discrete_outputs(self.model):
            self._kept = _Kept(design.copy(), model_values(self.model))

    def record(self, design: Array, afresh: bool = False) -> bool:
        """Bring the model to a design, record it and plot it. Return whether the model ran and met its constraints.

        Unless `afresh`, the values of a design that was run before are put back, which costs no evaluation.
        """
        with self.driver.recording():
            if not afresh and self._kept and np.array_equal(self._kept.design, design):
                set_model_values(self.model, self._kept.values)
            elif self._run(design):
                self._keep(design)
            else:
                return False
            topfarm.draw_plot(self.model)
        responses = self._responses()
        return responses is not None and not responses.score().violation
