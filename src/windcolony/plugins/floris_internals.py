"""All that relies on the inside of a FLORIS model, its `core`."""

import numpy as np
from floris import FlorisModel

from windcolony.turbine import Turbine


def turbine_types(model: FlorisModel) -> list[object]:
    """As `FlorisModel.set` takes them: one for all turbines, or one for each."""
    return list(model.core.farm.turbine_type)


def inflow_varies(model: FlorisModel) -> bool:
    return bool(model.core.flow_field.heterogeneous_inflow_config)


def first_turbine(model: FlorisModel) -> Turbine | None:
    """None if it has no plain curves of power and thrust."""
    definitions = getattr(model.core.farm, "turbine_definitions", None)
    if not definitions or "power" not in definitions[0]["power_thrust_table"]:
        return None
    definition = definitions[0]
    table = definition["power_thrust_table"]
    speeds, kilowatts, cts = (np.array(table[key], float) for key in ("wind_speed", "power", "thrust_coefficient"))
    return Turbine("", definition["rotor_diameter"], definition["hub_height"], speeds, kilowatts * 1e3, speeds, cts)
