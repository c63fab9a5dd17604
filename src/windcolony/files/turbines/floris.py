"""FLORIS 4's turbine files, whose power is in kW."""

from windcolony.errors import InputError
from windcolony.files.documents import at, number_at, pairs_at
from windcolony.files.source import Source, is_yaml
from windcolony.files.turbines.curves import Curve
from windcolony.files.windio.turbine import turbine_in
from windcolony.turbine import Turbine


def recognises(source: Source) -> bool:
    if not is_yaml(source):
        return False
    with turbine_in(source) as data:
        return isinstance(data, dict) and "power_thrust_table" in data


def read(source: Source) -> Turbine:
    with turbine_in(source) as data:
        rotor_diameter_m = number_at(data, "rotor_diameter")
        table = at(data, "power_thrust_table")
        if "thrust_coefficient" not in table:
            raise InputError("only FLORIS 4 turbines with one table of power and thrust_coefficient are read")
        speeds_m_s, powers_kw = Curve.of_pairs(pairs_at(table, "wind_speed", "power"))
        thrust = Curve.of_pairs(pairs_at(table, "wind_speed", "thrust_coefficient"))
        name = str(data.get("turbine_type", source.path.stem))
        return Turbine(name, rotor_diameter_m, number_at(data, "hub_height"), speeds_m_s, powers_kw * 1e3, *thrust)
