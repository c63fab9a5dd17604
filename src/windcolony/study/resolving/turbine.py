"""A study's turbine: built in, from a file, or written in place."""

from dataclasses import replace
from pathlib import Path

from windcolony.errors import InputError, unknown
from windcolony.files.turbines.formats import read_turbine
from windcolony.files.turbines.library import library_turbine, library_turbines
from windcolony.study import inline
from windcolony.study.resolving.draft import Draft
from windcolony.turbine import Turbine, iea_15mw

TURBINES = {"iea-15mw": iea_15mw}


def resolve_turbine(draft: Draft) -> Turbine:
    spec = draft.spec.turbine
    if spec.file is None:
        return inline.turbine_of(spec)
    if spec.file in TURBINES:
        turbine = TURBINES[spec.file]()
        if spec.rotor_diameter not in (None, turbine.rotor_diameter_m):
            raise InputError(f"{spec.file} has a rotor of {turbine.rotor_diameter_m:g} m")
        turbine = replace(turbine, hub_height_m=spec.hub_height or turbine.hub_height_m)
    elif spec.file in library_turbines():
        with draft.reading("turbine", [spec.file]):
            turbine = library_turbine(spec.file, spec.rotor_diameter, spec.hub_height)
    elif not Path(spec.file).suffix:
        known = [*TURBINES, *(name for name, path in library_turbines().items() if path.parent.name == "Offshore")]
        raise InputError(f"{unknown('built-in turbine', spec.file, known)}, or name a file")
    else:
        with draft.reading("turbine", [spec.file]) as (path,):
            turbine = read_turbine(path, spec.rotor_diameter, spec.hub_height)
    draft.plain["turbine"] = inline.turbine_in_place(turbine)
    return turbine
