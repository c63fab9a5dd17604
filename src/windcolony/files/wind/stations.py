"""What the formats with fixed column names share."""

import re

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.account import listed
from windcolony.files.source import Source
from windcolony.files.tables.columns import Column
from windcolony.files.tables.reading import read_table
from windcolony.files.tables.table import Table
from windcolony.files.wind.channels import Channel, Quantity, Samples


def has_heading_line(source: Source, *names: str) -> bool:
    """Whether one line has all of these words, in any order."""
    first, *others = (re.compile(rf"(?i)\b{name}\b") for name in names)
    return any(first.search(line) and all(each.search(line) for each in others) for line in source.head.split("\n"))


def table_with(source: Source, *names: str) -> Table:
    return read_table(source.path, lambda column: column.name in names, f"the columns {', '.join(names).upper()}")


def require_one_station(table: Table, name: str) -> None:
    stations = sorted(set(table.texts(table.require(name))))
    if len(stations) > 1:
        raise InputError(f"it holds {len(stations)} stations ({listed(stations)}); download or keep only one")


def _digits(cell: str) -> str:
    """A spreadsheet may write a date as 2.0210501E+07. That is of use only if no digit was rounded away."""
    match = re.fullmatch(r"(\d)[.,](\d+)[eE]\+?(\d{1,2})", cell)
    if match and len(match[2]) >= (places := int(match[3])) and not match[2][places:].strip("0"):
        return match[1] + match[2][:places]
    return cell


def compact_dates(table: Table, column: Column) -> Array:
    """From YYYYMMDD, perhaps followed by the hour and the minute."""
    stamps = []
    for row, cell in enumerate(table.texts(column)):
        match = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(\d\d)?:?(\d\d)?", _digits(cell))
        try:
            year, month, day, hour, minute = match.groups("00") if match else ()
            stamps.append(np.datetime64(f"{year}-{month}-{day}T{hour}:{minute}", "s"))
        except ValueError:
            raise InputError(f"{table.place(row, column)}: '{cell[:40]}' is not a date such as 20210501") from None
    return np.array(stamps)


def channel_of(table: Table, column: Column, quantity: Quantity, times: Array | None, factor: float = 1.0) -> Channel:
    """`factor` takes the column's values to m/s or to degrees."""
    return Channel(
        column.heading,
        quantity.kind,
        quantity.height_m,
        lambda: Samples(times, table.numbers(column, gaps=True) * factor),
    )
