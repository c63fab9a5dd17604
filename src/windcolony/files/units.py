"""Headings and units that several kinds of table share."""

import math

from windcolony.errors import InputError
from windcolony.files.table import Column

SPEED_NAMES = ("wind_speed", "windspeed", "speed", "ws", "wspd", "spd", "velocity", "wind", "v", "u", "풍속")
DIRECTION_NAMES = ("direction", "wind_direction", "winddirection", "dir", "wd", "wdir", "sector", "풍향", "방위")
SPEEDS_M_S = {"km_h": 1 / 3.6, "kmh": 1 / 3.6, "kph": 1 / 3.6, "mph": 0.44704, "ft_s": 0.3048, "cm_s": 0.01}
SPEEDS_M_S |= dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), 1852 / 3600)
LENGTHS_M = {"km": 1e3, "ft": 0.3048, "feet": 0.3048}


def speed_factor(column: Column) -> float:
    """From a column's unit to m/s."""
    if column.unit in ("bft", "beaufort"):
        raise InputError(f"column '{column.heading}': Beaufort numbers are not read; convert them to m/s")
    return SPEEDS_M_S.get(column.unit, 1.0)


def direction_factor(column: Column) -> float:
    """From a column's unit to degrees."""
    return 180 / math.pi if column.unit in ("rad", "radian", "radians") else 1.0


def length_factor(column: Column) -> float:
    """From a column's unit to metres."""
    return LENGTHS_M.get(column.unit, 1.0)
