"""TOPFARM components for cable length, its cost for each MWh and the alignment score, and the base of all of ours."""

from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from openmdao.core.analysis_error import AnalysisError
from openmdao.core.explicitcomponent import ExplicitComponent

from windcolony.arrays import Array, Points
from windcolony.energy.mean import MeanModel
from windcolony.energy.model import EnergyModel
from windcolony.errors import InputError, RunError
from windcolony.objectives.alignment import WeightedAlignment
from windcolony.objectives.base import Objective
from windcolony.objectives.cable import CableCostPerEnergy, CableLength
from windcolony.objectives.settings import CABLE_COST_PER_KM
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.finding import made_by
from windcolony.plugins.openmdao_internals import model_of

if TYPE_CHECKING:
    from floris import FlorisModel
    from py_wake.wind_farm_models.wind_farm_model import WindFarmModel

    WakeModels: TypeAlias = WindFarmModel | Sequence[WindFarmModel | FlorisModel]

SAME_POSITION = "are at the same position"  # PyWake's words.


def neighbours(fixed: ArrayLike | None) -> Points:
    """The components' argument `fixed`, checked."""
    if fixed is None or not np.size(fixed):
        return np.zeros((0, 2))
    points = np.asarray(fixed, float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise InputError(f"fixed must have a row [x, y] for each turbine, not the shape {points.shape}")
    return points


def models_in(given: "WakeModels") -> "list[WindFarmModel | FlorisModel]":
    """The components' argument `windFarmModel`, which may be one model or a list."""
    models = list(given) if isinstance(given, list | tuple) else [given]
    if not models:
        raise InputError("windFarmModel is an empty list; it needs at least one wake model")
    return models


def as_energy_model(
    given: "WakeModels", n_wt: int, wd: ArrayLike | None, ws: ArrayLike | None, fixed: ArrayLike | None, n_cpu: int = 1
) -> EnergyModel:
    """Of one model, or the mean of several. A FLORIS model runs on its own wind, whatever `wd` and `ws` are."""

    def energy_of(model: object) -> EnergyModel:  # Each library takes seconds to import, so that waits until here.
        if made_by(model, "floris", "FlorisModel"):
            from windcolony.plugins.floris_energy import floris_energy_model

            return floris_energy_model(model, n_wt, neighbours(fixed))
        from windcolony.plugins.recognize import energy_model

        return energy_model(model, wd, ws, neighbours(fixed), n_cpu)

    models = [energy_of(model) for model in models_in(given)]
    return MeanModel(models) if len(models) > 1 else models[0]


class LayoutComponent(ExplicitComponent):
    """Inputs `x` and `y` in metres; one output, and with `objective` also TOPFARM's `cost`."""

    def __init__(self, goal: Objective, n_wt: int, objective: bool = True) -> None:
        super().__init__()
        if not isinstance(n_wt, int | np.integer) or n_wt < 1:
            raise InputError(f"n_wt must be a whole number of turbines, at least 1, not {n_wt!r}")
        self.goal, self.n_wt, self.objective = goal, int(n_wt), objective
        self.output_key, self.units = goal.output, goal.output_units
        self.output_unit, self.cost_factor = goal.unit, goal.sign  # A TopFarmGroup reads these.
        self.n_func_eval = self.n_grad_eval = 0  # As TOPFARM's own components count.

    def _factors(self) -> dict[str, float]:
        """Each output, as a multiple of the objective's figure."""
        factors = {self.output_key: 1.0}
        if self.objective:
            factors["cost"] = self.cost_factor
        return factors

    def _units(self) -> tuple[str | None, str | None]:
        """Of the inputs and of the output. TOPFARM refuses to connect a variable with units to one without, and its
        design variables, plots and cost components have none unless they are given some."""
        model = model_of(self)
        if not topfarm.is_topfarm(model):
            return "m", self.units
        lengths = "m" if topfarm.coordinates_have_units(model) else None
        return lengths, self.units if topfarm.feeds_nothing(model, self) else None

    def setup(self) -> None:
        lengths, units = self._units()
        for name in "xy":
            self.add_input(name, np.zeros(self.n_wt), units=lengths)
        for name in self._factors():
            self.add_output(name, 0.0, units=None if name == "cost" else units, desc=self.goal.unit)
            self.declare_partials(name, ["x", "y"])

    def figure(self, inputs: Mapping[str, Array]) -> float:
        return self.goal.value(np.column_stack([inputs["x"], inputs["y"]]))

    def slopes(self, inputs: Mapping[str, Array]) -> Array:
        """The figure's change for each metre: a row for x and one for y."""
        return self.goal.gradient(np.column_stack([inputs["x"], inputs["y"]])).T

    @property
    def is_plain(self) -> bool:
        """Whether its outputs are its goal's figure: no subclass and no patch computes anything else."""
        for name in ("compute", "figure", "cost_function"):
            code = getattr(getattr(self, name, self.figure), "__code__", None)
            if code is None or Path(code.co_filename).parent != Path(__file__).parent:
                return False
        return self.cost_factor == self.goal.sign

    def compute(self, inputs: Mapping[str, Array], outputs: MutableMapping[str, float]) -> None:
        self.n_func_eval += 1
        try:
            value = self.figure(inputs)
        except ValueError as error:  # Drivers take a layout that can't be connected, or run, for a bad one.
            if not isinstance(error, InputError) and SAME_POSITION not in str(error):
                raise
            raise AnalysisError(str(error)) from None
        except RunError as error:
            raise AnalysisError(str(error)) from None
        for name, factor in self._factors().items():
            outputs[name] = factor * value

    def compute_partials(self, inputs: Mapping[str, Array], partials: MutableMapping[tuple[str, str], Array]) -> None:
        self.n_grad_eval += 1
        slopes = self.slopes(inputs)
        for name, factor in self._factors().items():
            partials[name, "x"], partials[name, "y"] = factor * slopes


class CableLengthComponent(LayoutComponent):
    """Output `cable_length`: the turbines' minimum spanning tree in km, minimized."""

    def __init__(self, n_wt: int, *, objective: bool = True) -> None:
        super().__init__(CableLength(), n_wt, objective)


class CableCostPerAEPComponent(LayoutComponent):
    """Output `cable_cost_per_aep`: `cost_per_km` times the spanning tree, over the AEP in MWh; minimized.

    This is the objective of Park et al. (2026), with their rate in EUR. The rest is as in `AEPComponent`.
    """

    def __init__(
        self,
        windFarmModel: "WakeModels",
        n_wt: int,
        wd: ArrayLike | None = None,
        ws: ArrayLike | None = None,
        *,
        cost_per_km: float = CABLE_COST_PER_KM,
        fixed: ArrayLike | None = None,
        objective: bool = True,
    ) -> None:
        super().__init__(
            CableCostPerEnergy(as_energy_model(windFarmModel, n_wt, wd, ws, fixed), cost_per_km), n_wt, objective
        )


class AlignmentScoreComponent(LayoutComponent):
    """Output `alignment_score`: the score by direction, weighted by frequency (Park et al. 2026, Eq. 16); minimized."""

    def __init__(
        self, rotor_diameter: float, n_wt: int, directions: ArrayLike, frequencies: ArrayLike, *, objective: bool = True
    ) -> None:
        degrees, shares = np.atleast_1d(np.asarray(directions, float)), np.atleast_1d(np.asarray(frequencies, float))
        if degrees.shape != shares.shape or not shares.sum() > 0:
            raise InputError("frequencies must be one number for each direction, and not all zero")
        super().__init__(WeightedAlignment(rotor_diameter, degrees, shares), n_wt, objective)
