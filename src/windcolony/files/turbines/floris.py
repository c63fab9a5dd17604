"""FLORIS's turbine files. Power is in kW in version 4, and a power coefficient in version 3."""

from windcolony.errors import InputError
from windcolony.files.account import note
from windcolony.files.documents import at, number_at, pairs_at
from windcolony.files.source import Source, is_yaml
from windcolony.files.turbines.curves import Curve
from windcolony.files.windio.turbine import turbine_in
from windcolony.turbine import AIR_DENSITY_KG_M3, Turbine, power_from_cp


def recognises(source: Source) -> bool:
    if not is_yaml(source):
        return False
    with turbine_in(source) as data:
        return isinstance(data, dict) and "power_thrust_table" in data


def read(source: Source) -> Turbine:
    with turbine_in(source) as data:
        rotor_diameter_m = number_at(data, "rotor_diameter")
        table = at(data, "power_thrust_table")
        if "thrust" in table:  # FLORIS 3, in which power is Cp.
            speeds_m_s, cps = Curve.of_pairs(pairs_at(table, "wind_speed", "power"))
            efficiency = number_at(data, "generator_efficiency") if "generator_efficiency" in data else 1.0
            powers_kw = power_from_cp(speeds_m_s, cps, rotor_diameter_m) * efficiency / 1e3
            thrust = Curve.of_pairs(pairs_at(table, "wind_speed", "thrust"))
        elif "thrust_coefficient" in table:
            speeds_m_s, powers_kw = Curve.of_pairs(pairs_at(table, "wind_speed", "power"))
            thrust = Curve.of_pairs(pairs_at(table, "wind_speed", "thrust_coefficient"))
        else:
            raise InputError("only FLORIS turbines with one table of power and thrust are read")
        density = table.get("ref_air_density") or data.get("ref_density_cp_ct") or AIR_DENSITY_KG_M3
        if density != AIR_DENSITY_KG_M3:
            note(f"the turbine's curves are for air of {density} kg/m3, and are not corrected to {AIR_DENSITY_KG_M3}")
        name = str(data.get("turbine_type", source.path.stem))
        return Turbine(name, rotor_diameter_m, number_at(data, "hub_height"), speeds_m_s, powers_kw * 1e3, *thrust)
