"""Time series in tables, from masts, lidars, buoys and reanalyses."""

import re
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from windcolony.arrays import Array
from windcolony.files import limits
from windcolony.files.account import note_unused, words_of
from windcolony.files.tables.cells import is_number
from windcolony.files.tables.columns import LATITUDE, LONGITUDE, Column
from windcolony.files.tables.table import Table
from windcolony.files.tables.units import in_degrees, length_factor, speed_factor
from windcolony.files.text import about
from windcolony.files.wind.channels import NOT_A_MEAN, Channel, ChannelsByPlace, Quantity, Samples, classify
from windcolony.files.wind.flags import flags_of
from windcolony.files.wind.grid_points import nearest_grid_points
from windcolony.wind.record import WindOptions

STAMPS = (
    "valid_time",
    "timestamp",
    "time_stamp",
    "datetime",
    "date_time",
    "date_and_time",
    "time_and_date",
    "tmstamp",
    "일시",
)
CLOCKS = ("time", "시간", "시각")
DATES = ("date", "날짜", "일자")
YEARS, MONTHS, DAYS = ("year", "yyyy", "yy"), ("month", "mo", "mm"), ("day", "dy", "dd")
HOURS, MINUTES = ("hour", "hr", "hh"), ("minute", "min")
DATE_AND_CLOCK = r"\d[-/. ]\w+[-/. ]\d+.*\d:\d\d"
SERIES_HARMLESS = {  # Words of the columns that say nothing of the mean wind.
    *NOT_A_MEAN, "temperature", "temp", "t", "pressure", "pres", "p", "bar", "humidity", "rh", "density", "rho", "rain",
    "battery", "voltage", "lat", "latitude", "lon", "longitude", "height", "record", "reference", "id", "station",
    "index", "turbulence", "cnr", "snr", "packets", "gst", "wvht", "dpd", "apd", "mwd", "atmp", "wtmp", "dewp", "vis",
    "ptdy", "tide",
}  # fmt: skip
MARK = -999.0
MOST_HEIGHTS = 100
ALL_ROWS = np.array(True)  # A mask that fits any number of rows.


def _time_column(table: Table, names: tuple[str, ...]) -> Column | None:
    """The first column with one of these names, which may go on, as in time_utc."""
    for name in names:
        for column in table.columns:
            if column.name == name or column.name.startswith(f"{name}_"):
                return column
    return None


def _times_from_parts(table: Table) -> Array | None:
    """From columns of year, month, day, hour and perhaps minute."""
    columns = [column for names in (YEARS, MONTHS, DAYS, HOURS) if (column := _time_column(table, names))]
    if len(columns) < 4:
        return None
    minute_column = _time_column(table, MINUTES)
    named_mm = [column for column in table.columns if column.name == "mm"]
    if minute_column is None and len(named_mm) > 1:  # MM is the month, and then mm the minute.
        minute_column = named_mm[1]
    year, month, day, hour = (table.numbers(column).astype(int) for column in columns)
    minute = table.numbers(minute_column).astype(int) if minute_column else 0
    year = np.where(year < 100, year + np.where(year < 50, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    return months.astype("datetime64[s]") + (((day - 1) * 24 + hour) * 60 + minute) * 60


def is_time(column: Column) -> bool:
    return bool(words_of(column.heading) & {*STAMPS, *CLOCKS, *DATES, *YEARS, *MONTHS, *DAYS, *HOURS, *MINUTES})


def _first_cell(table: Table, column: Column) -> str:
    _, cells = next(table.rows(), (0, []))
    return cells[column.index] if column.index < len(cells) else ""


def _times(table: Table) -> Array | None:
    """From a time stamp, from a date and a clock, or from their parts. None if the table has no times."""
    stamp, date, clock = (_time_column(table, names) for names in (STAMPS, DATES, CLOCKS))
    # Dates that are written out come before a number, which may be a counter of seconds from any start.
    whole = [
        column for column in (stamp, date, clock) if column and re.search(DATE_AND_CLOCK, _first_cell(table, column))
    ]
    if not whole:
        whole = [
            each for each in table.columns if is_time(each) and re.search(DATE_AND_CLOCK, _first_cell(table, each))
        ]
    if whole:
        return table.times(whole[0])
    if stamp and not (date and is_number(_first_cell(table, stamp))):
        return table.times(stamp)
    if date and clock and clock.unit in ("s", "sec", "seconds"):
        seconds = table.numbers(clock)
        return table.times(date) + (seconds if seconds.max() <= 86400 else (seconds - seconds[0]) % 86400).astype(int)
    if date or clock:
        return table.times(*(column for column in (date, clock) if column))
    return _times_from_parts(table)


def _rows_by_place(table: Table, options: WindOptions) -> list[Array]:
    """A mask of rows for each grid point to average. Only a reanalysis has several: a buoy's position drifts."""
    is_reanalysis = table.find(*LATITUDE) and table.find(*LONGITUDE) and table.find("valid_time")
    if not is_reanalysis:
        return [ALL_ROWS]
    positions = np.column_stack([table.numbers(table.require(*names)) for names in (LATITUDE, LONGITUDE)])
    grid, point_of_row = np.unique(positions, axis=0, return_inverse=True)
    latitudes, longitudes = grid.T
    return [point_of_row == index for index in nearest_grid_points(latitudes, longitudes, options)]


def _rows_by_height(table: Table) -> dict[float | None, Array]:
    """A mask of rows for each height in metres, if a column gives each row's."""
    column = table.optional("height", "measurement_height", "높이")
    if not column:
        return {None: ALL_ROWS}
    heights_m = table.numbers(column) * length_factor(column)
    limits.require_at_most(len(np.unique(heights_m)), MOST_HEIGHTS, "heights")
    return {float(height_m) or None: heights_m == height_m for height_m in np.unique(heights_m)}


def table_channels(table: Table, path: Path, options: WindOptions) -> ChannelsByPlace:
    """A table's channels. Its rows may be for several places, and for several heights."""
    places, heights = _rows_by_place(table, options), _rows_by_height(table)
    read_times, flagged = cache(lambda: _times(table)), flags_of(table)
    named_kinds = {str(options.speed_column).lower(): "speed", str(options.direction_column).lower(): "direction"}

    def samples(column: Column, quantity: Quantity, rows: Array) -> Samples:
        with about(path):
            values = table.numbers(column, gaps=True, compass=quantity.kind == "direction")
            times = read_times()
            values = in_degrees(column, values) if quantity.kind == "direction" else values * speed_factor(column)
            values = np.where(flagged(column, quantity.height_m), MARK, values)
            kept = np.broadcast_to(rows, values.shape)
            return Samples(None if times is None else times[kept], values[kept])

    def label(column: Column) -> str:
        """Two columns with one name are two sensors, which the user tells apart by their numbers."""
        twins = [each for each in table.columns if each.name == column.name]
        return column.heading if len(twins) == 1 else f"{column.heading} #{column.index + 1}"

    def channel(column: Column, row_height_m: float | None, rows: Array) -> Channel:
        quantity = classify(column) or Quantity("other", None)
        quantity = replace(quantity, kind=named_kinds.get(label(column).lower(), quantity.kind))
        return Channel(
            label(column), quantity.kind, quantity.height_m or row_height_m, partial(samples, column, quantity, rows)
        )

    unknown = [
        each for each in table.columns if not (classify(each) or is_time(each) or label(each).lower() in named_kinds)
    ]
    note_unused("columns", [column.heading for column in unknown], SERIES_HARMLESS)
    return [
        [channel(column, height_m, here & rows) for column in table.columns for height_m, rows in heights.items()]
        for here in places
    ]
