"""The table of turbine formats, and the reading of any turbine file by it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files.account import taken_as
from windcolony.files.source import is_anything, is_yaml
from windcolony.files.text import about
from windcolony.files.turbines import curve_table, floris, wasp_wtg
from windcolony.files.turbines.curves import TurbineFile, check_turbine
from windcolony.files.windio import turbine as windio_turbine
from windcolony.turbine import Turbine


@dataclass(frozen=True)
class TurbineFormat:
    """How to tell a format, and how to read it. The turbine is checked afterwards."""

    name: str
    recognises: Callable[[TurbineFile], bool]
    read: Callable[[TurbineFile], Turbine]


# The first that recognises a file reads it.
TURBINE_FORMATS = (
    TurbineFormat("WAsP turbine", wasp_wtg.recognises, wasp_wtg.read),
    TurbineFormat("FLORIS turbine", floris.recognises, floris.read),
    TurbineFormat("windIO turbine", is_yaml, windio_turbine.read),
    TurbineFormat("table of curves", is_anything, curve_table.read),
)


def read_turbine(path: Path, rotor_diameter_m: float | None = None, hub_height_m: float | None = None) -> Turbine:
    """A given rotor diameter or hub height replaces the file's."""
    file = TurbineFile(path, rotor_diameter_m, hub_height_m)
    with about(path):
        form = next(form for form in TURBINE_FORMATS if form.recognises(file))
        taken_as(form.name)
        turbine = form.read(file)
        if rotor_diameter_m:
            turbine = replace(turbine, rotor_diameter_m=rotor_diameter_m)
        if hub_height_m:
            turbine = replace(turbine, hub_height_m=hub_height_m)
        if not turbine.hub_height_m:
            raise InputError("the file suggests no height; give hub_height beside its name")
        return check_turbine(turbine)
