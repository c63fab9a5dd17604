"""Climates from tables: Weibull parameters by sector, or frequencies by direction and speed."""

import re

import numpy as np

from windcolony.arrays import Array
from windcolony.files import limits
from windcolony.files.tables.cells import compass_degrees, to_number
from windcolony.files.tables.columns import DIRECTION_NAMES, SPEED_NAMES, Column
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import in_degrees, speed_factor
from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate

FREQUENCY = ("frequency", "freq", "probability", "prob", "f", "p", "sector_frequency", "sector_probability", "빈도")
SCALE = ("scale", "a", "weibull_a", "weibull_scale", "lambda", "λ", "척도")
SHAPE = ("shape", "k", "weibull_k", "weibull_shape", "형상")
LOCATION = ("location", "loc", "weibull_location", "gamma", "γ", "위치")  # noqa: RUF001
MEAN = ("mean_speed", "mean_wind_speed", "mean", "평균풍속", "평균_풍속")
TURBULENCE = ("turbulence_intensity", "ti")
CLIMATE_NAMES = {*FREQUENCY, *SCALE, *SHAPE, *LOCATION, *MEAN, *DIRECTION_NAMES, *SPEED_NAMES}


def heading_degrees(column: Column) -> float | None:
    """The direction that heads a column of a wide table."""
    text = re.sub(r"(?i)\s*(deg|°)$", "", column.heading)
    if re.fullmatch(r"\d{1,3}([.,]\d+)?", text):
        return to_number(text.replace(",", "."))
    return compass_degrees(text)


def _directions_deg(table: Table) -> Array:
    """A column named sector may number the sectors, from 0 or from 1."""
    column = table.require(*DIRECTION_NAMES)
    values = in_degrees(column, table.numbers(column, compass=True))
    count = len(values)
    numbered = np.array_equal(values - values[0], np.arange(count)) and values[0] in (0, 1) and count < 360
    if numbered and column.name == "sector":
        return np.arange(count) * 360 / count
    return values


def _speeds_m_s(table: Table, *names: str) -> Array:
    column = table.require(*names)
    return table.numbers(column) * speed_factor(column)


def _wide_climate(table: Table, directions_deg: dict[Column, float]) -> BinnedClimate:
    """A row for each speed, and a column for each direction."""
    frequency_dk = np.nan_to_num([table.numbers(column, gaps=True) for column in directions_deg])
    return binned_climate(np.array(list(directions_deg.values())), _speeds_m_s(table, *SPEED_NAMES), frequency_dk)


def _sector_climate(table: Table) -> WeibullClimate:
    """A row for each sector."""
    directions, frequency = _directions_deg(table), table.numbers(table.require(*FREQUENCY))
    location = _speeds_m_s(table, *LOCATION) if table.optional(*LOCATION) else np.zeros(len(directions))
    mean = _speeds_m_s(table, *MEAN) if table.optional(*MEAN) else None
    scale = _speeds_m_s(table, *SCALE, "c")
    return weibull_climate(directions, frequency, scale, table.numbers(table.require(*SHAPE)), location, mean)


def _long_climate(table: Table) -> BinnedClimate:
    """A row for each pair of a direction and a speed."""
    directions, frequency = _directions_deg(table), table.numbers(table.require(*FREQUENCY))
    directions_d, d_of_row = np.unique(directions % 360, return_inverse=True)
    speeds_k, k_of_row = np.unique(_speeds_m_s(table, *SPEED_NAMES), return_inverse=True)
    limits.require_at_most(len(directions_d), limits.SECTORS, "sectors")
    limits.require_at_most(len(speeds_k), limits.SPEED_BINS, "speed bins")
    frequency_dk = np.zeros((len(directions_d), len(speeds_k)))
    np.add.at(frequency_dk, (d_of_row, k_of_row), frequency)
    return binned_climate(directions_d, speeds_k, frequency_dk)


def climate_of_table(table: Table) -> Climate | None:
    """A wide binned table, a sector table or a long binned one. None for other tables."""
    directions_deg = {column: degrees for column in table.columns if (degrees := heading_degrees(column)) is not None}
    if len(directions_deg) >= 4:
        return _wide_climate(table, directions_deg)
    if table.find(*SCALE) or table.find(*SHAPE) or table.find(*MEAN):
        return _sector_climate(table)
    if table.find(*(name for name in FREQUENCY if len(name) > 1)):  # In a time series, p may be the pressure.
        return _long_climate(table)
    return None


def table_turbulence(table: Table) -> float | None:
    """The frequency-weighted turbulence intensity of a table that has one, as a fraction."""
    column = table.optional(*TURBULENCE)
    if not column or not table.find(*FREQUENCY):
        return None
    mean = float(np.average(table.numbers(column), weights=table.numbers(table.require(*FREQUENCY))))
    return mean / 100 if mean > 1 else mean
