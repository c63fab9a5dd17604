"""The component that stands in for TOPFARM's `PyWakeAEPCostModelComponent`."""

from collections.abc import Callable, Mapping, MutableMapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.geometry.spacing import least_spacing
from windcolony.objectives.energy import AnnualEnergy
from windcolony.plugins.components import LayoutComponent, as_energy_model, models_in, neighbours
from windcolony.plugins.finding import made_by

if TYPE_CHECKING:
    from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent

    from windcolony.plugins.components import WakeModels


class AEPComponent(LayoutComponent):
    """Output `AEP` in GWh, maximized, from any PyWake model; a faster `PyWakeAEPCostModelComponent`.

    A list of PyWake's and FLORIS's models gives their mean. `wd` and `ws` default to the site's. `fixed` has a row
    [x, y] for each neighbour that casts wakes. The other arguments are TOPFARM's. Partials are exact whatever
    `grad_method` is, and the AEP is computed however far a layout breaks the constraints.
    """

    def __init__(
        self,
        windFarmModel: "WakeModels",
        n_wt: int,
        wd: ArrayLike | None = None,
        ws: ArrayLike | None = None,
        max_eval: int | None = None,
        grad_method: object = None,
        n_cpu: int = 1,
        *,
        fixed: ArrayLike | None = None,
        objective: bool = True,
        output_key: str = "AEP",
        additional_input: Sequence[str | tuple[str, ArrayLike]] = (),
        use_constraint_violation: bool = True,
    ) -> None:
        super().__init__(AnnualEnergy(as_energy_model(windFarmModel, n_wt, wd, ws, fixed, n_cpu)), n_wt, objective)
        self.windFarmModel, self.wd, self.ws, self.n_cpu = windFarmModel, wd, ws, n_cpu
        self.output_key, self.max_eval = output_key, max_eval or 1e100
        self.fixed = neighbours(fixed)
        self.other_inputs = dict(
            each if isinstance(each, tuple) else (each, np.zeros(n_wt)) for each in additional_input
        )
        if self.other_inputs and len(models_in(windFarmModel)) > 1:
            raise InputError("a list of wake models can't be combined with additional_input")
        if self.other_inputs and len(self.fixed):
            raise InputError("fixed turbines can't be combined with additional_input, as their types are not known")

    @cached_property
    def _topfarms(self) -> "PyWakeAEPCostModelComponent":
        from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent

        models = [each for each in models_in(self.windFarmModel) if made_by(each, "py_wake", "WindFarmModel")]
        if not models:
            raise InputError("this needs a PyWake model among the component's")
        return PyWakeAEPCostModelComponent(models[0], self.n_wt, self.wd, self.ws, n_cpu=self.n_cpu)

    @property
    def counter(self) -> int:
        return self.n_func_eval + self.n_grad_eval

    @property
    def is_plain(self) -> bool:
        return super().is_plain and not self.other_inputs

    def _in_one_place(self, x: ArrayLike, y: ArrayLike) -> bool:
        return least_spacing(np.r_[np.column_stack([x, y]), self.fixed]) == 0

    def cost_function(self, x: ArrayLike, y: ArrayLike, **others: Array) -> float:
        """The AEP. As in TOPFARM, it is 0 if two turbines stand in one place."""
        if others:
            return self._topfarms.cost_function(x=x, y=y, **others)
        return 0.0 if self._in_one_place(x, y) else self.goal.value(np.column_stack([x, y]).astype(float))

    def cost_gradient_function(self, x: ArrayLike, y: ArrayLike, **others: Array) -> Array:
        if self._in_one_place(x, y):
            return np.zeros((2, self.n_wt))
        if others:
            return np.array(self._topfarms.cost_gradient_function(x=x, y=y, **others))
        return self.goal.gradient(np.column_stack([x, y]).astype(float)).T

    def get_aep4smart_start(
        self, ws: ArrayLike | None = None, wd: ArrayLike | None = None, type: ArrayLike = 0, **kwargs: object
    ) -> Callable[..., Array]:
        """The function that `TopFarmProblem.smart_start` takes as `ZZ`."""
        aep_map = self._topfarms.get_aep4smart_start(ws, wd, type, **kwargs)
        if not len(self.fixed):
            return aep_map
        fixed_x, fixed_y = self.fixed.T
        return lambda X, Y, wt_x, wt_y: aep_map(X, Y, np.r_[wt_x, fixed_x], np.r_[wt_y, fixed_y])

    def setup(self) -> None:
        super().setup()
        for name, value in self.other_inputs.items():
            self.add_input(name, value)
        if self.objective:
            self.add_output("cost_comp_eval", 0.0)

    def figure(self, inputs: Mapping[str, Array]) -> float:
        return self.cost_function(**{name: inputs[name] for name in ("x", "y", *self.other_inputs)})

    def slopes(self, inputs: Mapping[str, Array]) -> Array:
        return np.asarray(
            self.cost_gradient_function(**{name: inputs[name] for name in ("x", "y", *self.other_inputs)})
        )

    def compute(self, inputs: Mapping[str, Array], outputs: MutableMapping[str, float]) -> None:
        if self.counter >= self.max_eval:
            return
        if self.objective and not self.under_approx:  # A count has no derivative.
            outputs["cost_comp_eval"] = self.counter
        super().compute(inputs, outputs)
