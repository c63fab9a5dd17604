"""TOPFARM constraints for an elliptical spacing and for effective turbulence. Any driver takes them; ours read them."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, MutableMapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from openmdao.core.group import Group
from topfarm import TopFarmProblem
from topfarm.constraint_components import Constraint, ConstraintComponent

from windcolony.arrays import Array, Layout
from windcolony.energy.plant import Plant
from windcolony.energy.turbulence import EffectiveTurbulence, reference_intensity
from windcolony.errors import InputError
from windcolony.placement.limits import Ellipse, TurbulenceModel
from windcolony.placement.rules import TOLERANCE_M, Rules
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.components import as_energy_model, models_in, neighbours
from windcolony.plugins.finding import made_by
from windcolony.schema import is_number
from windcolony.wind.climate import USUAL_TURBULENCE

if TYPE_CHECKING:
    from windcolony.plugins.components import WakeModels


class LimitComp(ConstraintComponent):
    """One output of a layout, which must keep a bound."""

    output: str
    tolerance: float  # In the output's units.

    def __init__(self, n_wt: int, bound: dict[str, Array]) -> None:
        super().__init__()
        self.n_wt, self.bound = n_wt, bound
        self.penalized_in: Group | None = None

    @abstractmethod
    def restricted(self, rules: Rules, layout: Layout) -> Rules:
        """The rules with this limit too. The layout is one in the user's coordinates."""

    def add_variables(self) -> None:
        for name in "xy":
            self.add_input(name, np.zeros(self.n_wt))
        (values,) = self.bound.values()
        self.add_output(self.output, np.zeros(len(values)))
        if self.penalized_in is not None:
            topfarm.add_to_penalty(self.penalized_in, self.output, self.bound)

    def satisfy(self, state: dict[str, Array]) -> dict[str, Array]:
        """No repair is possible without the boundary."""
        return state


class LimitConstraint(Constraint):
    """The constraint of the component that `make` returns for a number of turbines."""

    def __init__(self, make: Callable[[int], LimitComp]) -> None:
        self._make = make

    def _add(self, problem: TopFarmProblem) -> None:
        self.comp = self._make(problem.n_wt)
        problem.model.constraint_group.add_subsystem(f"{self.comp.output}_comp", self.comp, promotes=["*"])

    def setup_as_penalty(self, problem: TopFarmProblem) -> None:
        self._add(problem)
        self.comp.penalized_in = problem.model

    def setup_as_constraint(self, problem: TopFarmProblem) -> None:
        self._add(problem)
        problem.model.add_constraint(self.comp.output, **self.comp.bound)


class EllipseComp(LimitComp):
    """For each pair, as TOPFARM orders them: the squared distance over that to the ellipse in the same direction."""

    output = "elliptical_separation"

    def __init__(self, n_wt: int, ellipse: Ellipse, short_m: Array | float) -> None:
        self.first, self.second = np.triu_indices(n_wt, 1)
        super().__init__(n_wt, {"lower": np.ones(max(len(self.first), 1))})
        self.ellipse, self.short_m = ellipse, np.reshape(short_m, (-1, 1))
        self.tolerance = 2 * TOLERANCE_M / float(np.min(short_m))

    def setup(self) -> None:
        self.add_variables()
        rows, columns = np.repeat(np.arange(len(self.first)), 2), np.c_[self.first, self.second].ravel()
        if len(rows):
            self.declare_partials(self.output, ["x", "y"], rows=rows, cols=columns)

    def _squeezed(self, inputs: Mapping[str, Array]) -> Array:
        layout = np.column_stack([inputs["x"], inputs["y"]])
        return (layout[self.first] - layout[self.second]) @ self.ellipse.to_circle / self.short_m

    def compute(self, inputs: Mapping[str, Array], outputs: MutableMapping[str, Array]) -> None:
        outputs[self.output] = (self._squeezed(inputs) ** 2).sum(axis=1) if len(self.first) else np.ones(1)

    def compute_partials(self, inputs: Mapping[str, Array], partials: MutableMapping[tuple[str, str], Array]) -> None:
        slopes = 2 * self._squeezed(inputs) @ self.ellipse.to_circle.T / self.short_m
        for name, by_first in zip("xy", slopes.T if len(slopes) else ()):
            partials[self.output, name] = np.c_[by_first, -by_first].ravel()

    def restricted(self, rules: Rules, layout: Layout) -> Rules:
        short_m = float(self.short_m.max())
        kinds = rules.kinds and replace(rules.kinds, spacings_kk=np.maximum(rules.kinds.spacings_kk, short_m))
        ellipse = self.ellipse._replace(short_m=short_m)
        return replace(rules, spacing_m=max(rules.spacing_m, short_m), kinds=kinds, ellipse=ellipse)


class EllipticalSpacingConstraint(LimitConstraint):
    """No turbine inside an ellipse round another: `along` metres on a `bearing` in degrees, and `across` metres."""

    def __init__(self, along: float, across: float, bearing: float) -> None:
        given = [each.item() if isinstance(each, np.generic) else each for each in (along, across, bearing)]
        if not all(map(is_number, given)) or min(along, across) <= 0:
            raise InputError("along and across must be metres above zero, and bearing must be degrees")
        short_m = float(min(along, across))
        ellipse = Ellipse(float(bearing) + (90 if along < across else 0), max(along, across) / short_m)
        super().__init__(lambda n_wt: EllipseComp(n_wt, ellipse, short_m))


class TurbulenceComp(LimitComp):
    """The reference intensity that each turbine needs. Its model is made at the first layout, which shows the site."""

    output, tolerance = "turbulence", 1e-6

    def __init__(self, n_wt: int, reference: float, make_model: Callable[[Layout], TurbulenceModel]) -> None:
        super().__init__(n_wt, {"upper": np.full(n_wt, reference)})
        self.reference, self._make_model = reference, make_model
        self._model: TurbulenceModel | None = None

    def _model_at(self, layout: Layout) -> TurbulenceModel:
        self._model = self._model or self._make_model(layout)
        return self._model

    def setup(self) -> None:
        self.add_variables()
        self.declare_partials(self.output, ["x", "y"])

    def compute(self, inputs: Mapping[str, Array], outputs: MutableMapping[str, Array]) -> None:
        layout = np.column_stack([inputs["x"], inputs["y"]])
        outputs[self.output] = self._model_at(layout).by_turbine(layout)

    def compute_partials(self, inputs: Mapping[str, Array], partials: MutableMapping[tuple[str, str], Array]) -> None:
        layout = np.column_stack([inputs["x"], inputs["y"]])
        partials[self.output, "x"], partials[self.output, "y"] = (
            self._model_at(layout).slopes(layout).transpose(2, 0, 1)
        )

    def restricted(self, rules: Rules, layout: Layout) -> Rules:
        model = self._model_at(layout)
        assert isinstance(model, EffectiveTurbulence)
        plant = model.plant
        if plant.area:
            plant = replace(plant, area=rules.area.within(plant.area.shape))
        confined = EffectiveTurbulence(plant, model.turbulence_intensity)
        return replace(rules, turbulence=confined.limit(self.reference, self.n_wt))


def _plant(given: "WakeModels", layout: Layout, types: ArrayLike | None, fixed: ArrayLike | None) -> Plant:
    model, n, others = models_in(given)[0], len(layout), neighbours(fixed)
    if not made_by(model, "py_wake", "WindFarmModel"):
        plant = as_energy_model(model, n, None, None, fixed).plant
        if plant is None or types is not None:
            raise InputError(
                "TurbulenceConstraint needs a FLORIS model with a wind rose and plain curves, and no types"
            )
        return plant
    from windcolony.plugins.pywake_plant import fleet_of, gridded_area, plant_of

    numbers = np.zeros(n + len(others), int) if types is None else np.ravel(types).astype(int)
    if len(numbers) != n + len(others):
        raise InputError(f"types needs {n + len(others)} numbers: for the farm's turbines, and then for the fixed ones")
    fleet, _ = fleet_of(model.windTurbines, numbers, None, n)
    area = gridded_area(model.site)
    places = np.array(area.shape.centroid.coords) if area else layout
    return plant_of(model, np.arange(360.0), None, others, places, fleet, area)


class TurbulenceConstraint(LimitConstraint):
    """Keeps each turbine's effective turbulence after IEC 61400-1 within a class (`"A+"`, `"A"`, `"B"`, `"C"`) or a
    reference intensity. The output `turbulence` is the reference intensity that each turbine needs.

    The model lends its site and its turbines. `types` has PyWake's type of each turbine, and then of the `fixed` ones.
    """

    def __init__(
        self,
        windFarmModel: "WakeModels",
        max_turbulence: str | float,
        *,
        types: ArrayLike | None = None,
        fixed: ArrayLike | None = None,
    ) -> None:
        reference = reference_intensity(max_turbulence)

        def model(layout: Layout) -> EffectiveTurbulence:
            return EffectiveTurbulence(_plant(windFarmModel, layout, types, fixed), USUAL_TURBULENCE)

        super().__init__(lambda n_wt: TurbulenceComp(n_wt, reference, model))


def limit_constraints(rules: Rules) -> list[Constraint]:
    """The limits of some rules, for other drivers. The ellipse is kept among the turbines that move."""
    constraints: list[Constraint] = []
    if ellipse := rules.ellipse:
        kernel_rules, (i, j) = rules.for_kernels, np.triu_indices(rules.n_turbines, 1)
        short_m = ellipse.short_m or (
            kernel_rules.spacings_kj[kernel_rules.kind_i[i], j] if len(i) else rules.spacing_m
        )
        constraints.append(LimitConstraint(lambda n_wt: EllipseComp(n_wt, ellipse, short_m)))
    if limit := rules.turbulence:
        reference, model = limit.reference_intensity, limit.model
        constraints.append(LimitConstraint(lambda n_wt: TurbulenceComp(n_wt, reference, lambda layout: model)))
    return constraints
