"""Any FLORIS model as an energy model."""

import copy
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from floris import FlorisModel

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.estimated import EstimatedModel, Simulation
from windcolony.energy.model import FEW_DIRECTIONS, EnergyModel, WakeOptions
from windcolony.energy.pairs import Pair
from windcolony.energy.plant import Plant
from windcolony.errors import InputError, unknown
from windcolony.turbine import AIR_DENSITY_KG_M3, Turbine

CHUNK = 40_000  # Turbines times flow cases in one call. More would only fall out of the processor's cache.
SUPERPOSITION_POWERS = {"fls": 1.0, "cc": 1.0, "max": 4.0}  # By FLORIS's combination or velocity model; else 2.
OWN_SUBMODELS = {"empirical_gauss": ("empirical_gauss", "wake_induced_mixing")}


def _definition(name: str, turbine: Turbine, speed_up: float) -> dict[str, object]:
    """FLORIS gets unsheared wind. A hub at which it is so much faster gets curves that are so much slower instead."""
    speeds, powers, cts = turbine.tabulated()
    table = {
        "wind_speed": speeds / speed_up,
        "power": powers / 1e3,
        "thrust_coefficient": cts,
        "ref_air_density": AIR_DENSITY_KG_M3,
    }
    table |= {"ref_tilt": 0.0, "cosine_loss_exponent_yaw": 1.88, "cosine_loss_exponent_tilt": 1.88}
    sizes = {"hub_height": turbine.hub_height_m, "rotor_diameter": turbine.rotor_diameter_m, "TSR": 8.0}
    return {"turbine_type": name, **sizes, "power_thrust_table": table}


def floris_model(velocity_model: str, plant: Plant, definition: object, parameters: WakeOptions) -> FlorisModel:
    """FLORIS's defaults with a velocity model and a turbine."""
    config, turbine = FlorisModel.get_defaults(), plant.turbine
    wake, defaults = config["wake"], config["wake"]["wake_velocity_parameters"]
    if velocity_model not in defaults:
        raise InputError(unknown("FLORIS velocity model", velocity_model, defaults))
    for name in parameters:
        if name not in defaults[velocity_model]:
            raise InputError(unknown(f"option of FLORIS's {velocity_model}", name, defaults[velocity_model]))
    defaults[velocity_model].update(parameters)
    deflection, turbulence = OWN_SUBMODELS.get(velocity_model, ("none", "crespo_hernandez"))  # No turbine is yawed.
    wake["model_strings"].update(
        velocity_model=velocity_model, deflection_model=deflection, turbulence_model=turbulence
    )
    wake.update(enable_secondary_steering=False, enable_yaw_added_recovery=False, enable_transverse_velocities=False)
    config["logging"]["console"]["enable"] = False
    config["flow_field"].update(
        wind_shear=0.0, air_density=AIR_DENSITY_KG_M3, reference_wind_height=turbine.hub_height_m
    )
    config["farm"]["turbine_type"] = [definition]
    return FlorisModel(config)


class FlowCases(NamedTuple):
    """Columns with an entry for each of FLORIS's flow cases."""

    directions_deg: Array
    speeds_m_s: Array
    turbulence_intensities: Array
    hours: Array  # A year.

    def split(self, parts: int) -> list["FlowCases"]:
        return [FlowCases(*columns) for columns in zip(*(np.array_split(column, parts) for column in self))]

    def on_all_directions(self) -> "FlowCases | None":
        """Each whole degree with its share of the cases of the nearest direction; None if there are many already."""
        given, index = np.unique(self.directions_deg % 360, return_inverse=True)
        if len(given) > FEW_DIRECTIONS:
            return None
        nearest = np.argmin(np.abs((np.arange(360)[:, None] - given + 180) % 360 - 180), axis=1)
        degrees, cases = np.nonzero(nearest[:, None] == index)
        hours = self.hours[cases] / np.bincount(nearest, minlength=len(given))[index[cases]]
        return FlowCases(degrees.astype(float), self.speeds_m_s[cases], self.turbulence_intensities[cases], hours)


class Cells(NamedTuple):
    """Where each of FLORIS's flow cases lies in a rose."""

    directions: Array
    speeds: Array


class FlorisEnergy(EstimatedModel):
    """Runs a copy of a FLORIS model on a list of flow cases.

    A plant comes with the `cells` of the cases in its rose, and if it has several types with their `definitions`.
    """

    def __init__(
        self,
        model: FlorisModel,
        cases: FlowCases,
        fixed: Points,
        plant: Plant | None = None,
        cells: Cells | None = None,
        definitions: Sequence[object] = (),
    ) -> None:
        super().__init__(plant)
        self.model, self.cases, self.fixed = copy.deepcopy(model), cases, fixed
        self.cells, self.definitions = cells, definitions

    def _run(self, layout: Layout, types_i: Array, cases: FlowCases) -> FlorisModel:
        model, (x, y) = self.model, layout.T
        if (model.n_turbines, model.n_findex) != (len(layout), len(cases.hours)):
            model.reset_operation()  # Its setpoints have that shape. This takes as long as a small run.
        mixed = len(self.definitions) > 1
        model.set(
            layout_x=x,
            layout_y=y,
            wind_directions=cases.directions_deg,
            wind_speeds=cases.speeds_m_s,
            turbulence_intensities=cases.turbulence_intensities,
            turbine_type=[self.definitions[t] for t in types_i] if mixed else None,
            reference_wind_height=model.reference_wind_height if mixed else None,
        )
        model.run()
        return model

    def _lost_ilk(self, speeds_ic: Array, types_i: Array) -> Array | None:
        """A type's free speed over its rotor is the fastest that any turbine of it meets."""
        if self.plant is None or self.cells is None:
            return None
        shares_ic = speeds_ic / np.maximum(self.cases.speeds_m_s, 1e-9)
        free_i = np.array([shares_ic[types_i == t].max() for t in types_i])
        lost_ilk = np.zeros((len(speeds_ic), *self.plant.rose.speeds_lk.shape))
        lost_ilk[:, self.cells.directions, self.cells.speeds] = 1 - shares_ic / free_i[:, None]
        return lost_ilk

    def simulate(self, layout: Layout) -> Simulation:
        n, everyone, count, plant = len(layout), np.r_[layout, self.fixed], len(self.cases.hours), self.plant
        types_i = plant.types_of(n) if plant else np.zeros(len(everyone), int)
        powers, speeds = [], []
        for chunk in self.cases.split(min(1 + count * len(everyone) // CHUNK, count)):
            model = self._run(everyone, types_i, chunk)
            powers.append(model.get_turbine_powers()[:, :n])
            speeds.append(model.turbine_average_velocities[:, :n])
        power_ic, speeds_ic = (np.nan_to_num(np.concatenate(each).T) for each in (powers, speeds))
        hours_ic = self.cases.hours[None]
        if plant and plant.area and self.cells:
            probability_ilk = plant.inflow(layout, types_i[:n]).probability_ilk
            hours_ic = probability_ilk[:, self.cells.directions, self.cells.speeds] * plant.rose.hours
        return Simulation.on_rose(power_ic[..., None], hours_ic[..., None], self._lost_ilk(speeds_ic, types_i[:n]))

    def speed_shares(self, pair: Pair, directions_deg: Array) -> Array:
        """The wind also blows from the south, which leaves the southern turbine free."""
        directions_l = np.r_[directions_deg, 180.0]
        columns = np.broadcast_arrays(directions_l[:, None], pair.speeds_k, pair.turbulence_k, 1.0)
        layout, types_i = np.array([[0, 0], [0, -pair.gap_m]]), np.array([pair.ahead, pair.behind])
        model = self._run(layout, types_i, FlowCases(*(column.flatten() for column in columns)))
        behind_lk = model.turbine_average_velocities[:, 1].reshape(len(directions_l), -1)
        return behind_lk[:-1] / behind_lk[-1]


def floris_energy(velocity_model: str, plant: Plant, turbulence_intensity: float, options: WakeOptions) -> EnergyModel:
    """FLORIS's defaults with one of its velocity models, on the flow cases of a plant."""
    rose, inflows = plant.rose, [plant.typical_inflow(t, turbulence_intensity) for t in range(len(plant.types))]
    if plant.area and rose.speeds_lk.shape[1] == 1:
        raise InputError("FLORIS needs bins of speed where the wind varies over the site; set resolution: sector-bins")
    speeds_lk, probability_lk, turbulence_lk = (values[0] for values in inflows[0])
    cells = Cells(*np.nonzero(probability_lk + (plant.area is not None)))
    cases = FlowCases(
        rose.directions_l[cells.directions].astype(float),
        speeds_lk[cells],
        turbulence_lk[cells],
        probability_lk[cells] * rose.hours,
    )
    definitions = [
        _definition(f"type {t}", turbine, inflow.speeds_ilk.sum() / speeds_lk[None].sum())
        for t, (turbine, inflow) in enumerate(zip(plant.types, inflows))
    ]
    model = floris_model(velocity_model, plant, definitions[0], options)
    energy = FlorisEnergy(model, cases, plant.fixed, plant, cells, definitions)
    energy.turbulence_intensity = turbulence_intensity
    energy.superposition_power = SUPERPOSITION_POWERS.get(velocity_model, 2.0)
    return energy


floris_jensen = partial(floris_energy, "jensen")
floris_gauss = partial(floris_energy, "gauss")
