"""Climates from tables: Weibull parameters by sector, or frequencies by direction and speed."""

import math
import re

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import listed, note, note_unused, taken_as, words_of
from windcolony.files.tables.cells import compass_degrees, is_number, to_number
from windcolony.files.tables.columns import DIRECTION_NAMES, SPEED_NAMES, Column
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import in_degrees, speed_factor
from windcolony.files.wind.climates import binned_climate, weibull_climate
from windcolony.files.wind.series_table import is_time
from windcolony.wind.climate import BinnedClimate, Climate, WeibullClimate

FREQUENCY = ("frequency", "freq", "probability", "prob", "f", "p", "sector_frequency", "sector_probability", "빈도")
SCALE = ("scale", "a", "weibull_a", "weibull_scale", "lambda", "λ", "척도")
SHAPE = ("shape", "k", "weibull_k", "weibull_shape", "형상")
LOCATION = ("location", "loc", "weibull_location", "gamma", "γ", "위치")  # noqa: RUF001
MEAN = ("mean_speed", "mean_wind_speed", "mean", "평균풍속", "평균_풍속")
TURBULENCE = ("turbulence_intensity", "ti")
TWELVE_NAMES = np.array([0, 1, 3, 4, 5, 7, 8, 9, 11, 12, 13, 15]) * 22.5  # N, NNE, ENE, E and so on, for 0, 30, 60...
SHARE_WORDS = {"frequency", "frequencies", "freq", "probability", "prob", "weight", "weights", "occurrence", "share"}
COUNT_WORDS = {"hours", "count", "counts", "samples"}
HARMLESS = {"state", "index", "id", "sector", "no", "number", "name", "total", "all", "sum", "power"}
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
    if np.array_equal(np.unique(values), TWELVE_NAMES):
        return np.searchsorted(TWELVE_NAMES, values) * 30.0
    if numbered and column.name == "sector":
        return np.arange(count) * 360 / count
    return values


def _speeds_m_s(table: Table, *names: str) -> Array:
    column = table.require(*names)
    return table.numbers(column) * speed_factor(column)


def is_frequency(column: Column) -> bool:
    return bool(words_of(column.heading) & SHARE_WORDS)


def _is_grid(table: Table) -> bool:
    """Whether the rows hold every one of several directions with every one of several speeds, once.

    Beside a column of hours or counts most of them will do, as empty bins are often left out.
    """
    columns = table.find(*DIRECTION_NAMES), table.find(*SPEED_NAMES)
    if columns[0] is None or columns[1] is None:
        return False
    directions, speeds = table.texts(columns[0]), table.texts(columns[1])
    sizes = len(set(directions)), len(set(speeds))
    has_counts = any(words_of(column.heading) & COUNT_WORDS for column in table.columns)
    fewest_rows = math.prod(sizes) // 2 + 1 if has_counts else math.prod(sizes)
    return min(sizes) > 1 and fewest_rows <= len(directions) == len(set(zip(directions, speeds)))


def _frequency_column(table: Table) -> Column | None:
    """Tools have many headings for it. Of a grid of directions by speeds, any one column that sums to 1 will do."""
    if column := table.find(*FREQUENCY):
        return column
    named = [column for column in table.columns if is_frequency(column)]
    named = named or [column for column in table.columns if words_of(column.heading) & COUNT_WORDS]
    if not named:
        others = [each for each in table.columns if each.name not in (*DIRECTION_NAMES, *SPEED_NAMES, *TURBULENCE)]
        named = [each for each in others if all(map(is_number, table.texts(each)))]
        named = [each for each in named if min(abs(table.numbers(each).sum() / whole - 1) for whole in (1, 100)) < 0.01]
        if len(named) == 1:
            note(f"the column '{named[0].heading}' is taken for the frequency, as it sums to 1 or 100")
    if len(named) > 1:
        raise InputError(
            f"the columns {listed([each.heading for each in named])} could each be the frequency; keep one"
        )
    return named[0] if named else None


def _frequencies(table: Table) -> Array:
    column = _frequency_column(table)
    if column is None:
        raise InputError(f"no column 'frequency' among {listed([each.heading for each in table.columns])}")
    counts = bool(words_of(column.heading) & COUNT_WORDS) or column.unit in ("h", "hours")
    values = table.numbers(column, large=counts)
    return values / values.sum() if counts and values.sum() > 0 else values


def _wide_climate(table: Table, directions_deg: dict[Column, float]) -> BinnedClimate:
    """A row for each speed, and a column for each direction."""
    frequency_dk = np.nan_to_num([table.numbers(column, gaps=True) for column in directions_deg])
    return binned_climate(np.array(list(directions_deg.values())), _speeds_m_s(table, *SPEED_NAMES), frequency_dk)


def _sector_climate(table: Table) -> WeibullClimate:
    """A row for each sector."""
    directions, frequency = _directions_deg(table), _frequencies(table)
    location = _speeds_m_s(table, *LOCATION) if table.optional(*LOCATION) else np.zeros(len(directions))
    mean = _speeds_m_s(table, *MEAN) if table.optional(*MEAN) else None
    scale = _speeds_m_s(table, *SCALE, "c")
    return weibull_climate(directions, frequency, scale, table.numbers(table.require(*SHAPE)), location, mean)


def _long_climate(table: Table) -> BinnedClimate:
    """A row for each pair of a direction and a speed."""
    directions, frequency = _directions_deg(table), _frequencies(table)
    directions_d, d_of_row = np.unique(directions % 360, return_inverse=True)
    speeds_k, k_of_row = np.unique(_speeds_m_s(table, *SPEED_NAMES), return_inverse=True)
    limits.require_at_most(len(directions_d), limits.SECTORS, "sectors")
    limits.require_at_most(len(speeds_k), limits.SPEED_BINS, "speed bins")
    frequency_dk = np.zeros((len(directions_d), len(speeds_k)))
    np.add.at(frequency_dk, (d_of_row, k_of_row), frequency)
    return binned_climate(directions_d, speeds_k, frequency_dk)


def _note_unused(table: Table, *names: str) -> None:
    used = {*names, *DIRECTION_NAMES, *TURBULENCE}
    others = [each for each in table.columns if each.name not in used and heading_degrees(each) is None]
    frequency = _frequency_column(table) if others else None
    note_unused("columns", [each.heading for each in others if each != frequency], HARMLESS)


def climate_of_table(table: Table) -> Climate | None:
    """A wide binned table, a sector table or a long binned one. None for a time series."""
    directions_deg = {column: degrees for column in table.columns if (degrees := heading_degrees(column)) is not None}
    if len(directions_deg) >= 4:
        if np.array_equal(sorted(directions_deg.values()), TWELVE_NAMES):
            directions_deg = {key: 30.0 * np.searchsorted(TWELVE_NAMES, value) for key, value in directions_deg.items()}
        taken_as("wind rose with a column for each direction")
        others = [each.heading for each in table.columns if each not in directions_deg and each.name not in SPEED_NAMES]
        note_unused("columns", others, HARMLESS)
        return _wide_climate(table, directions_deg)
    if table.find(*SCALE) or table.find(*SHAPE) or table.find(*MEAN):
        taken_as("Weibull sector table")
        _note_unused(table, *SCALE, "c", *SHAPE, *LOCATION, *MEAN)
        return _sector_climate(table)
    named = table.find(*(name for name in FREQUENCY if len(name) > 1))  # In a time series, p may be the pressure.
    timed = any(is_time(each) and not words_of(each.heading) & (SHARE_WORDS | COUNT_WORDS) for each in table.columns)
    if named or (not timed and (any(map(is_frequency, table.columns)) or _is_grid(table))):
        taken_as("wind rose by direction and speed")
        _note_unused(table, *SPEED_NAMES)
        return _long_climate(table)
    return None


def table_turbulence(table: Table) -> float | None:
    """The frequency-weighted turbulence intensity of a table that has one, as a fraction."""
    column = table.optional(*TURBULENCE)
    if not column or not _frequency_column(table):
        return None
    mean = float(np.average(table.numbers(column), weights=_frequencies(table)))
    return mean / 100 if mean > 1 else mean
