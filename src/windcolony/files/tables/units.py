"""From the units that headings name to m/s, degrees and metres."""

import math
import re

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.tables.columns import Column

SPEEDS_M_S = {
    r"km_?(per_)?(h|hr|hour)|kph": 1 / 3.6,
    r"mp_?h|mi(les)?_(per_)?(h|hr|hour)": 0.44704,
    r"kn|kts?|knots?": 1852 / 3600,
    r"(ft|feet)_(per_)?s\w*|fps": 0.3048,
    r"cm_(per_)?s\w*": 0.01,
}
LENGTHS_M = {"km": 1e3, "ft": 0.3048, "feet": 0.3048}


def _says(column: Column, pattern: str) -> bool:
    """Whether a unit stands anywhere in a column's heading, or in the row below it."""
    words = f"{column.spaced.name}_{column.spaced.unit}_{column.name}_{column.unit}"
    return bool(re.search(rf"(^|_|\d)({pattern})(_|$)", words))


def _multiple(column: Column) -> float:
    """Weather services count in units such as 0.1 m/s, or tens of degrees."""
    match = re.match(r"(0\.\d+|10)s?_(?:of_)?(m_s|deg|k)", column.unit.replace("tens", "10s"))
    return float(match[1]) if match else 1.0


def speed_factor(column: Column) -> float:
    """From a column's unit to m/s."""
    if _says(column, "bft|beaufort"):
        raise InputError(f"column '{column.heading}': Beaufort numbers are not read; convert them to m/s")
    for unit, factor in SPEEDS_M_S.items():
        if _says(column, unit):
            return _multiple(column) * factor
    return _multiple(column)


def in_degrees(column: Column, values: Array) -> Array:
    """A column's directions as degrees from which the wind comes. Marks such as -999 stay out of range."""
    degrees = values * (180 / math.pi if _says(column, "rad|radians?") else _multiple(column))
    known = degrees[np.abs(degrees) <= 360]
    if len(np.unique(known[known < 0])) > 3 and np.abs(known).max() <= 180:  # From -180 to 180.
        degrees = np.where(np.abs(degrees) <= 180, degrees % 360, degrees)
    if _says(column, "to|towards?"):
        degrees = np.where((degrees >= 0) & (degrees <= 360), (degrees + 180) % 360, degrees)
    return degrees


def length_factor(column: Column) -> float:
    """From a column's unit to metres."""
    return LENGTHS_M.get(column.unit, 1.0)
