"""Any FLORIS model as an energy model."""

import copy
from typing import Any

import numpy as np
from floris import FlorisModel

from windcolony.arrays import Array
from windcolony.energy.estimate import ExternalModel
from windcolony.energy.model import Plant
from windcolony.errors import InputError, unknown
from windcolony.turbine import AIR_DENSITY_KG_M3

CHUNK = 40_000  # Turbines times flow cases in one call. More would only fall out of the processor's cache.
OWN_SUBMODELS = {"empirical_gauss": ("empirical_gauss", "wake_induced_mixing")}


def floris_model(velocity_model: str, plant: Plant, parameters: dict[str, Any]) -> Any:
    """FLORIS's defaults with a velocity model, and with the turbine and the unsheared wind that PyWake gets."""
    config, turbine = FlorisModel.get_defaults(), plant.turbine
    wake, defaults = config["wake"], config["wake"]["wake_velocity_parameters"]
    if velocity_model not in defaults:
        raise InputError(unknown("FLORIS velocity model", velocity_model, defaults))
    for name in parameters.keys() - defaults[velocity_model].keys():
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


class FlorisEnergy(ExternalModel):
    """Runs a copy of a FLORIS model on a list of flow cases: rows of direction, speed, turbulence and hours."""

    def __init__(self, model: Any, cases: Array, plant: Plant | None, fixed: Array) -> None:
        super().__init__(plant)
        self.model, self.cases, self.fixed = copy.deepcopy(model), cases, fixed

    @staticmethod
    def on_plant(model: Any, plant: Plant, turbulence_intensity: float) -> "FlorisEnergy":
        rose = plant.rose
        directions, speeds = np.nonzero(rose.probability_lk)
        columns = rose.directions_l[directions], rose.speeds_lk[directions, speeds], turbulence_intensity
        cases = np.column_stack(np.broadcast_arrays(*columns, rose.probability_lk[directions, speeds] * rose.hours))
        return FlorisEnergy(model, cases, plant, plant.fixed)

    def _run(self, xy: Array, cases: Array) -> Any:
        directions, speeds, turbulence = cases.T[:3].copy()
        self.model.reset_operation()
        self.model.set(
            layout_x=xy[:, 0], layout_y=xy[:, 1], wind_directions=directions, wind_speeds=speeds,
            turbulence_intensities=turbulence,
        )  # fmt: skip
        self.model.run()
        return self.model

    def _simulate(self, xy: Array) -> tuple[Array, Array]:
        everyone = np.r_[xy, self.fixed]
        chunks = np.array_split(self.cases, min(1 + len(self.cases) * len(everyone) // CHUNK, len(self.cases)))
        power_ci = np.concatenate([self._run(everyone, chunk).get_turbine_powers() for chunk in chunks])
        return np.nan_to_num(power_ci.T[: len(xy)]), self.cases[:, 3]

    def _speed_shares(self, gap_m: float, directions_deg: Array, speed_m_s: float) -> Array:
        cases = np.column_stack(np.broadcast_arrays(directions_deg, speed_m_s, self.cases[:, 2].mean()))
        speeds = self._run(np.array([[0, 0], [0, -gap_m]]), cases).turbine_average_velocities
        return speeds[:, 1] / speeds[0, 0]
