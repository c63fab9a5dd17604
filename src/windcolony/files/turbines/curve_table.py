"""Tables of wind speed, power or Cp, and Ct."""

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.account import note_unused
from windcolony.files.tables.columns import SPEED_NAMES, Column
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import speed_factor
from windcolony.files.turbines.curves import LEAST_CP, Curve, TurbineFile, best_cp, generic_thrust
from windcolony.turbine import Turbine, power_from_cp

WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6}
POWER = ("power", "p", "electrical_power", "power_output", "output", "출력")
THRUST = ("ct", "c_t", "thrust_coefficient", "thrust_coef", "추력계수")
CP = ("cp", "c_p", "power_coefficient")


def _watts_per_unit(column: Column, speeds_m_s: Array, powers: Array, rotor_diameter_m: float) -> float:
    """The heading's unit, or else the smallest that gives a plausible power coefficient."""
    fitting = [watts for watts in WATTS.values() if best_cp(speeds_m_s, powers * watts, rotor_diameter_m) > LEAST_CP]
    return WATTS.get(column.unit, fitting[0] if fitting else 1.0)


def powers_of(table: Table, speeds_m_s: Array, rotor_diameter_m: float) -> Array:
    if not table.find(*POWER) and table.find(*CP):
        return power_from_cp(speeds_m_s, table.numbers(table.require(*CP)), rotor_diameter_m)
    column = table.require(*POWER)
    powers = table.numbers(column, large=column.unit != "mw")
    return powers * _watts_per_unit(column, speeds_m_s, powers, rotor_diameter_m)


def read(file: TurbineFile) -> Turbine:
    names = {*SPEED_NAMES, *POWER, *THRUST, *CP}
    table = read_table(file.path, lambda column: column.name in names, "the columns wind_speed and power (or cp)")
    if not (file.rotor_diameter_m and file.hub_height_m):
        raise InputError("a table of curves needs rotor_diameter and hub_height beside its file name")
    speed = table.require(*SPEED_NAMES)
    speeds_m_s = table.numbers(speed) * speed_factor(speed)
    powers_w = powers_of(table, speeds_m_s, file.rotor_diameter_m)
    power = Curve.of_pairs(np.c_[speeds_m_s, powers_w])
    if column := table.optional(*THRUST):
        thrust = Curve.of_pairs(np.c_[speeds_m_s, table.numbers(column)])
    else:
        thrust = generic_thrust(power, file.rotor_diameter_m)
    others = [column.heading for column in table.columns if column.name not in names]
    note_unused("columns", others, {"rpm", "pitch", "torque", "tsr", "rotor", "index", *(["thrust"] if column else [])})
    return Turbine(file.path.stem, file.rotor_diameter_m, file.hub_height_m, *power, *thrust)
