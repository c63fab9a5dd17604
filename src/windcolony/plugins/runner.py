"""Runs an OpenMDAO model for one design at a time."""

from typing import Any

import numpy as np
from openmdao.core.analysis_error import AnalysisError
from openmdao.core.constants import INF_BOUND
from openmdao.core.driver import RecordingDebugging

from windcolony.arrays import Array
from windcolony.plugins.reading import Turbines, Variable
from windcolony.refine.polish import Responses

FAILED = (np.inf, np.inf)


class ModelRunner:
    """A design holds the turbines' x and y in turn, and then the other variables."""

    def __init__(self, driver: Any, turbines: Turbines | None, others: list[Variable]) -> None:
        self.driver, self.model = driver, driver._problem().model
        self._covered = turbines.covered if turbines else set()
        self._columns: dict[str, slice] = {}
        end = 2 * len(turbines.x.start) if turbines else 0
        if turbines:
            self._columns = {turbines.x.name: slice(0, end, 2), turbines.y.name: slice(1, end, 2)}
        for variable in others:
            self._columns[variable.name], end = slice(end, end + len(variable.start)), end + len(variable.start)
        self._plot = getattr(self.model, "plot_comp", None)
        self._fresh = self.model._outputs.asarray().copy()
        self._kept: tuple[bytes, Array, Array] | None = None
        self._least = FAILED

    def _run(self, design: Array) -> bool:
        # Solvers start from the same guess each time, so that no ant inherits the NaN or the rounding of another.
        self.model._outputs.set_val(self._fresh)
        for name, columns in self._columns.items():
            self.driver._set_design_var(name, design[columns].copy())
        if self._plot:
            bypassed, self._plot.by_pass = getattr(self._plot, "by_pass", False), True
        try:
            self.driver._run_solve_nonlinear()
        except AnalysisError:
            self.model._clear_iprint()
            return False
        finally:
            if self._plot:
                self._plot.by_pass = bypassed
        return True

    def _responses(self) -> Responses | None:
        (cost,) = self.driver.get_objective_values().values()
        margins, residuals = [np.zeros(0)], [np.zeros(0)]
        wanted = self.driver._cons.keys() - self._covered
        for name, values in self.driver.get_constraint_values(driver_scaling=False).items() if wanted else ():
            meta = self.driver._cons[name]
            scale = np.abs(1.0 if meta["total_scaler"] is None else meta["total_scaler"])
            if name in wanted and meta["equals"] is not None:
                residuals.append(np.ravel((values - meta["equals"]) * scale))
            elif name in wanted:
                for side, sign in (("lower", 1), ("upper", -1)):
                    bound = np.broadcast_to(meta[side], values.shape)
                    margins.append((sign * (values - bound) * scale)[np.abs(bound) < INF_BOUND])
        responses = Responses(float(np.ravel(cost)[0]), np.concatenate(margins), np.concatenate(residuals))
        return responses if np.isfinite(np.r_[responses]).all() else None

    def respond(self, design: Array) -> Responses | None:
        """Run the model. None stands for an `AnalysisError` or a NaN."""
        responses = self._responses() if self._run(design) else None
        if responses and responses.score()[::-1] < self._least:
            self._least = responses.score()[::-1]
            self._keep(design)
        return responses

    def score(self, designs: Array) -> Array:
        """Rows of cost and violation."""
        return np.array([responses.score() if (responses := self.respond(d)) else FAILED for d in designs])

    def _keep(self, design: Array) -> None:
        if not self.model._discrete_outputs:
            self._kept = design.tobytes(), self.model._inputs.asarray().copy(), self.model._outputs.asarray().copy()

    def record(self, design: Array, afresh: bool = False) -> bool:
        """Bring the model to a design, record it and plot it. Return whether the model ran and met its constraints.

        Unless `afresh`, the values of a design that was run before are put back, which costs no evaluation.
        """
        driver = self.driver
        with RecordingDebugging(driver._get_name(), driver.iter_count, driver) as recording:
            if not afresh and self._kept and self._kept[0] == design.tobytes():
                self.model._inputs.set_val(self._kept[1])
                self.model._outputs.set_val(self._kept[2])
                ran = True
            elif ran := self._run(design):
                self._keep(design)
            if self._plot and ran:
                self._plot.run_solve_nonlinear()
            recording.abs = recording.rel = 0.0
        driver.iter_count += 1
        responses = self._responses() if ran and afresh else None
        return responses is not None and not responses.score()[1]
