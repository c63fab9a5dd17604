"""All that relies on the inside of a FLORIS model, its `core`."""

import contextlib
import copy
from collections.abc import Iterator

import numpy as np
from floris import FlorisModel

from windcolony.turbine import Turbine


def turbine_types(model: FlorisModel) -> list[object]:
    """As `FlorisModel.set` takes them: one for all turbines, or one for each."""
    return list(model.core.farm.turbine_type)


def inflow_varies(model: FlorisModel) -> bool:
    return bool(model.core.flow_field.heterogeneous_inflow_config)


def submodels(model: FlorisModel) -> tuple[str, str]:
    """The names of its velocity model and of its combination model."""
    names = model.core.wake.model_strings
    return names["velocity_model"], names["combination_model"]


def wind_shear(model: FlorisModel) -> float:
    return float(model.core.flow_field.wind_shear)


def turbines_of(model: FlorisModel) -> list[Turbine] | None:
    """One for each of its turbines, under its type's name. None if any has no plain curves of power and thrust."""
    turbines = []
    for definition in getattr(model.core.farm, "turbine_definitions", None) or ():
        table = definition["power_thrust_table"]
        if "power" not in table:
            return None
        speeds, kilowatts, cts = (np.array(table[key], float) for key in ("wind_speed", "power", "thrust_coefficient"))
        sizes = definition["rotor_diameter"], definition["hub_height"]
        turbines.append(Turbine(definition["turbine_type"], *sizes, speeds, kilowatts * 1e3, speeds, cts))
    return turbines or None


def has_setpoints(model: FlorisModel) -> bool:
    """Whether any turbine is yawed, derated, switched off or under active wake control."""
    farm, plain = model.core.farm, copy.deepcopy(model)
    plain.reset_operation()
    names = ("yaw_angles", "power_setpoints", "awc_modes", "awc_amplitudes", "awc_frequencies")
    return any(not np.array_equal(getattr(farm, name), getattr(plain.core.farm, name)) for name in names)


@contextlib.contextmanager
def watching_floris() -> Iterator[list[FlorisModel]]:
    """Lists the models that are run within the block, however deep in a user's code."""
    models: list[FlorisModel] = []
    original = FlorisModel.run

    def watched(model: FlorisModel) -> None:
        models.append(model)
        original(model)

    FlorisModel.run = watched
    try:
        yield models
    finally:
        FlorisModel.run = original
