"""Wind in a CSV or xlsx table. Its headings tell whether it holds a climate or a time series."""

from dataclasses import replace

from windcolony.files.account import taken_as
from windcolony.files.source import Source
from windcolony.files.tables.columns import Column
from windcolony.files.tables.reading import read_table
from windcolony.files.wind.channels import ChannelsByPlace, classify
from windcolony.files.wind.climate_table import (
    CLIMATE_NAMES,
    climate_of_table,
    heading_degrees,
    is_frequency,
    table_turbulence,
)
from windcolony.files.wind.series_table import CLOCKS, DATES, STAMPS, table_channels
from windcolony.wind.record import WindOptions, WindRecord, record_of_table

EXPECTED = "a direction with frequency, scale and shape; or a direction and a wind speed, or u and v, over time"
KNOWN_NAMES = {*CLIMATE_NAMES, *STAMPS, *CLOCKS, *DATES}


def read(source: Source, options: WindOptions) -> WindRecord | ChannelsByPlace:
    named_by_user = {str(options.speed_column).lower(), str(options.direction_column).lower()}

    def known(column: Column) -> bool:
        if column.name in KNOWN_NAMES or column.heading.lower() in named_by_user or is_frequency(column):
            return True
        return classify(column) is not None or heading_degrees(column) is not None

    table = read_table(source.path, known, EXPECTED)
    if climate := climate_of_table(table):
        turbulence = table_turbulence(table)
        return replace(record_of_table(climate, None, options), turbulence_intensity=turbulence)
    names = {column.name for column in table.columns}
    if {"wdir", "wspd"} <= names and "mm" in names:
        taken_as("NDBC buoy series")
    elif any("meanwindspeeduid" in name for name in names):
        taken_as("windPRO time series")
    else:
        taken_as("time series table")
    return table_channels(table, source.path, options)
