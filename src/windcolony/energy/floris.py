"""Any FLORIS model as an energy model."""

import copy
from functools import partial
from typing import NamedTuple

import numpy as np
from floris import FlorisModel

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.estimate import ExternalModel
from windcolony.energy.model import FEW_DIRECTIONS, EnergyModel, WakeOptions
from windcolony.energy.plant import Plant
from windcolony.errors import InputError, unknown
from windcolony.turbine import AIR_DENSITY_KG_M3

CHUNK = 40_000  # Turbines times flow cases in one call. More would only fall out of the processor's cache.
OWN_SUBMODELS = {"empirical_gauss": ("empirical_gauss", "wake_induced_mixing")}


def floris_model(velocity_model: str, plant: Plant, parameters: WakeOptions) -> FlorisModel:
    """FLORIS's defaults with a velocity model, and with the turbine and the unsheared wind that PyWake gets."""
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
    speeds, powers, cts = turbine.tabulated()
    table = {
        "wind_speed": speeds,
        "power": powers / 1e3,
        "thrust_coefficient": cts,
        "ref_air_density": AIR_DENSITY_KG_M3,
    }
    table |= {"ref_tilt": 0.0, "cosine_loss_exponent_yaw": 1.88, "cosine_loss_exponent_tilt": 1.88}
    sizes = {"hub_height": turbine.hub_height_m, "rotor_diameter": turbine.rotor_diameter_m, "TSR": 8.0}
    config["farm"]["turbine_type"] = [{"turbine_type": "study", **sizes, "power_thrust_table": table}]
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


class FlorisEnergy(ExternalModel):
    """Runs a copy of a FLORIS model on a list of flow cases."""

    def __init__(self, model: FlorisModel, cases: FlowCases, plant: Plant | None, fixed: Points) -> None:
        super().__init__(plant)
        self.model, self.cases, self.fixed = copy.deepcopy(model), cases, fixed

    def _run(self, layout: Layout, cases: FlowCases) -> FlorisModel:
        x, y = layout.T
        if (self.model.n_turbines, self.model.n_findex) != (len(layout), len(cases.hours)):
            self.model.reset_operation()  # Its setpoints have that shape. This takes as long as a small run.
        self.model.set(
            layout_x=x,
            layout_y=y,
            wind_directions=cases.directions_deg,
            wind_speeds=cases.speeds_m_s,
            turbulence_intensities=cases.turbulence_intensities,
        )
        self.model.run()
        return self.model

    def simulate(self, layout: Layout) -> tuple[Array, Array]:
        everyone, count = np.r_[layout, self.fixed], len(self.cases.hours)
        chunks = self.cases.split(min(1 + count * len(everyone) // CHUNK, count))
        power_ci = np.concatenate([self._run(everyone, chunk).get_turbine_powers() for chunk in chunks])
        return np.nan_to_num(power_ci.T[: len(layout)]), self.cases.hours

    def speed_shares(self, gap_m: float, directions_deg: Array, speed_m_s: float) -> Array:
        ones = np.ones(len(directions_deg))
        cases = FlowCases(directions_deg, speed_m_s * ones, self.cases.turbulence_intensities.mean() * ones, ones)
        ahead, behind = self._run(np.array([[0, 0], [0, -gap_m]]), cases).turbine_average_velocities.T
        return behind / ahead[0]


def floris_energy(velocity_model: str, plant: Plant, turbulence_intensity: float, options: WakeOptions) -> EnergyModel:
    """FLORIS's defaults with one of its velocity models, on the flow cases of a plant."""
    rose = plant.rose
    directions, speeds = np.nonzero(rose.probability_lk)
    cases = FlowCases(
        rose.directions_l[directions].astype(float),
        rose.speeds_lk[directions, speeds],
        np.full(len(directions), turbulence_intensity),
        rose.probability_lk[directions, speeds] * rose.hours,
    )
    return FlorisEnergy(floris_model(velocity_model, plant, options), cases, plant, plant.fixed)


floris_jensen = partial(floris_energy, "jensen")
floris_gauss = partial(floris_energy, "gauss")
