"""The turbines of NREL's package `turbine-models`, by name."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files.text import read_text
from windcolony.files.turbines.formats import read_turbine
from windcolony.files.yaml_io import read_yaml
from windcolony.turbine import Turbine, package_folder


@cache
def library_turbines() -> dict[str, Path]:
    """Each turbine's file of specifications."""
    return {path.stem: path for path in sorted((package_folder("turbine_models") / "specs").glob("*/*.yaml"))}


def _size(specs: Mapping[str, object], key: str, given: float | None) -> float:
    value = given or specs.get(key)
    if not isinstance(value, int | float):
        offered = f"as {value}" if value else "not at all"
        raise InputError(f"turbine-models gives the {key} {offered}; give {key} beside the name")
    return float(value)


def library_turbine(name: str, rotor_diameter_m: float | None, hub_height_m: float | None) -> Turbine:
    """A given rotor diameter or hub height replaces the library's."""
    specs = read_yaml(library_turbines()[name])
    rotor_diameter_m, hub_height_m = (
        _size(specs, "rotor_diameter", rotor_diameter_m),
        _size(specs, "hub_height", hub_height_m),
    )
    path = package_folder("turbine_models") / "data" / specs["power_curve_file"]
    if "Power [-]" in read_text(path):
        raise InputError(f"{name} is a power curve for a class of turbines, with no power and no size of its own")
    return read_turbine(path, rotor_diameter_m, hub_height_m)
