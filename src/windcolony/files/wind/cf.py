"""What a NetCDF variable holds, by the CF conventions: its `standard_name`, `units`, vertical axis and flags."""

import re
from collections.abc import Hashable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import note, note_unused, words_of
from windcolony.files.tables.columns import Column
from windcolony.files.tables.units import LENGTHS_M, in_degrees, speed_factor
from windcolony.files.wind.channels import NOT_A_MEAN, Quantity, classify, height_in
from windcolony.files.wind.flags import FLAG
from windcolony.files.wind.series_table import MOST_HEIGHTS, SERIES_HARMLESS
from windcolony.wind.record import WindOptions

if TYPE_CHECKING:
    import xarray

KINDS = {
    "wind_speed": "speed",
    "wind_from_direction": "direction",
    "wind_to_direction": "direction",
    "eastward_wind": "u",
    "northward_wind": "v",
}
HEIGHT_AXES = {"height", "heights", "z", "alt", "altitude", "level", "lev", "range", "heightaboveground", "h"}
PRESSURE_UNITS = {"pa", "hpa", "mb", "mbar", "millibar", "millibars"}
METRES_A_SECOND = r"(m|meters?|metres?)_?(per_)?(s|sec|seconds?)(_?1)?|mps"
GOOD_FLAG = r"good|ok|pass|^valid|no_qc"


class WindVariable(NamedTuple):
    variable: "xarray.DataArray"
    quantity: Quantity
    column: Column  # Its name and unit, as a table would head it.

    def converted(self, values: Array) -> Array:
        """In m/s, or in degrees from which the wind comes."""
        if self.quantity.kind == "direction":
            return in_degrees(self.column, values)
        factor = speed_factor(self.column)
        if factor == 1 and self.column.unit and not re.fullmatch(METRES_A_SECOND, self.column.unit):
            raise InputError(
                f"'{self.variable.name}' has the units '{self.variable.attrs['units']}', which are no speed"
            )
        return values * factor


def _described(variable: "xarray.DataArray", options: WindOptions) -> WindVariable | None:
    """The standard name counts before the variable's own, unless it is free text."""
    name, units = str(variable.name), str(variable.attrs.get("units", ""))
    standard = str(variable.attrs.get("standard_name", ""))
    by_name = classify(Column.headed(0, name))
    height_m = by_name.height_m if by_name else None
    named = {str(options.speed_column).lower(): "speed", str(options.direction_column).lower(): "direction"}
    if standard in KINDS:
        summary = f"{variable.attrs.get('cell_methods', '')} {name}"
        if re.search(r"time: (max|min|standard_dev|variance)", summary) or words_of(name) & NOT_A_MEAN:
            return None
        quantity = Quantity(KINDS[standard], height_m or height_in(name.lower(), ""))
        return WindVariable(variable, quantity, Column.headed(0, standard, units))
    if name.lower() in named:
        return WindVariable(variable, Quantity(named[name.lower()], height_m), Column.headed(0, name, units))
    if by_name is None or re.search(r"water|wave|gust|ice|upward|cloud|error|flag", standard):
        return None
    if standard in ("x_wind", "y_wind", "grid_eastward_wind", "grid_northward_wind"):
        note(f"'{name}' is along the model's grid, which is taken to point north")
    return WindVariable(variable, by_name, Column.headed(0, name, units))


def _on_pressure_levels(variable: "xarray.DataArray") -> bool:
    units = {str(each.attrs.get("units", "")).lower() for each in variable.coords.values()}
    named = {str(name).lower() for name in variable.coords} & {"pressure_level", "plev", "isobaricinhpa"}
    return bool(named or units & PRESSURE_UNITS or "hpa" in str(variable.attrs.get("long_name", "")).lower())


def wind_variables(dataset: "xarray.Dataset", options: WindOptions) -> list[WindVariable]:
    """Those of the mean wind at heights. A variable that says what else it holds, or has a known name, is harmless."""
    described = {str(name): _described(variable, options) for name, variable in dataset.data_vars.items()}
    others = [name for name, wind in described.items() if not wind]
    explained = {"standard_name", "long_name", "flag_values"}
    note_unused("variables", [name for name in others if not explained & dataset[name].attrs.keys()], SERIES_HARMLESS)
    winds = [wind for wind in described.values() if wind]
    at_heights = [wind for wind in winds if not _on_pressure_levels(wind.variable)]
    if winds and not at_heights:
        raise InputError("its wind is on pressure levels; download a single level at a height, such as u100 and v100")
    return at_heights


def levels_of(wind: WindVariable) -> list[tuple[float | None, dict[Hashable, int]]]:
    """Each height in metres that a variable is at, with its index along the vertical axis."""
    for name, axis in wind.variable.coords.items():
        units = str(axis.attrs.get("units", "")).lower()
        vertical = str(name).lower() in HEIGHT_AXES or axis.attrs.get("standard_name") == "height"
        in_length = units in ("m", "meter", "meters", "metre", "metres", *LENGTHS_M)
        if not vertical or axis.ndim > 1 or not (in_length or (not units and "height" in str(name).lower())):
            continue
        heights_m = np.atleast_1d(axis.values).astype(float) * LENGTHS_M.get(units, 1)
        if len(heights_m) == 1:  # A single height may be that of other variables too, so the name comes first.
            return [(wind.quantity.height_m or float(heights_m[0]) or None, {})]
        limits.require_at_most(len(heights_m), MOST_HEIGHTS, "heights")
        return [(float(height_m), {axis.dims[0]: index}) for index, height_m in enumerate(heights_m) if height_m > 0]
    return [(wind.quantity.height_m, {})]


def flags_of(dataset: "xarray.Dataset", variable: "xarray.DataArray") -> list[tuple["xarray.DataArray", list[float]]]:
    """A variable's quality flags, each with its values for a good sample."""
    names = [
        *str(variable.attrs.get("ancillary_variables", "")).split(),
        f"{variable.name}_qc",
        f"{variable.name}_flag",
    ]
    flags = []
    for flag in (dataset[name] for name in dict.fromkeys(names) if name in dataset.variables):
        meanings = str(flag.attrs.get("flag_meanings", "")).lower().split()
        values = np.atleast_1d(flag.attrs.get("flag_values", []))
        good = [float(value) for value, meaning in zip(values, meanings) if re.search(GOOD_FLAG, meaning)]
        if good:
            flags.append((flag, good))
        elif words_of(str(flag.name)) & FLAG:
            note(f"'{flag.name}' does not say which of its values are good; no sample was dropped for it")
    return flags
