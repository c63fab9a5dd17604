"""SAM's .srw: a line on the place, one of text, and then rows of names, of units and of heights above the samples."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.account import note_unused
from windcolony.files.source import Source
from windcolony.files.tables.units import speed_factor
from windcolony.files.wind.channels import Channel, ChannelsByPlace, Samples
from windcolony.files.wind.stations import table_with
from windcolony.wind.record import WindOptions

HOURS = 8760


def recognises(source: Source) -> bool:
    """By the name, or by a speed in the third line with its unit in the fourth and a height in the fifth."""
    third_to_fifth = r"(?i).*\n.*\n(?:\W*(?:temperature|pressure|speed|direction))+\W*\n.*m/s.*\n[\d.,;\t ]+\n"
    lines = source.head.split("\n")
    repeated = len(lines) > 4 and len(re.findall(r"(?i)speed", lines[2])) > 1
    return source.suffix == ".srw" or (repeated and bool(re.match(third_to_fifth, source.head)))


def _times(source: Source, count: int) -> Array | None:
    """The samples are evenly spaced from the start of the year in the line on the place, if it gives one."""
    above_units = source.head.lower().partition("m/s")[0]  # A title may stand above that line.
    year = re.search(r"(?m)^(?:[^,;\t\n]*[,;\t]){4}[ \"']*(\d{4})\b", above_units)
    if not year:
        return None
    step_s = 3600 * HOURS // count if count % HOURS == 0 else 3600
    return np.datetime64(f"{year[1]}-01-01", "s") + step_s * np.arange(count)


def read(source: Source, options: WindOptions) -> ChannelsByPlace:
    table = table_with(source, "speed", "direction")
    channels: list[Channel] = []
    for column in table.columns:
        if column.name in ("speed", "direction"):
            height_m, *values = table.numbers(column, gaps=True)
            if not values or not height_m > 0:
                raise InputError(f"{table.place(0, column)}: expected the height in metres, and samples below it")
            factor = speed_factor(column) if column.name == "speed" else 1.0
            samples = Samples(_times(source, len(values)), np.array(values) * factor)
            label = f"{column.heading} {height_m:g} m"
            label += f" #{column.index + 1}" if any(label == each.label for each in channels) else ""
            channels.append(Channel(label, column.name, float(height_m), partial(replace, samples)))
    note_unused(
        "columns", [column.heading for column in table.columns], {"speed", "direction", "temperature", "pressure"}
    )
    return [channels]
