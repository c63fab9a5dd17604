"""A study's turbine: built in, from a file, or written in place."""

from dataclasses import replace
from pathlib import Path

from windcolony.errors import InputError, unknown
from windcolony.files.turbines.formats import read_turbine
from windcolony.files.turbines.library import library_turbine, library_turbines
from windcolony.schema import SettingError, under, validated
from windcolony.study import inline
from windcolony.study.resolving.draft import Draft
from windcolony.study.spec import TurbineSpec
from windcolony.turbine import Turbine, iea_15mw

TURBINES = {"iea-15mw": iea_15mw}


def _in_place(draft: Draft, key: str, spec: TurbineSpec) -> dict[str, object]:
    if spec.file is None:
        inline.turbine_of(spec)  # Refuses unsound curves.
        return spec.model_dump(mode="json", exclude_none=True)
    if spec.file in TURBINES:
        turbine = TURBINES[spec.file]()
        if spec.rotor_diameter not in (None, turbine.rotor_diameter_m):
            raise InputError(f"{spec.file} has a rotor of {turbine.rotor_diameter_m:g} m")
        turbine = replace(turbine, hub_height_m=spec.hub_height or turbine.hub_height_m)
    elif spec.file in library_turbines():
        with draft.reading(key, [spec.file]):
            turbine = library_turbine(spec.file, spec.rotor_diameter, spec.hub_height)
    elif not Path(spec.file).suffix:
        known = [*TURBINES, *(name for name, path in library_turbines().items() if path.parent.name == "Offshore")]
        raise InputError(f"{unknown('built-in turbine', spec.file, known)}, or name a file")
    else:
        with draft.reading(key, [spec.file]) as (path,):
            turbine = read_turbine(path, spec.rotor_diameter, spec.hub_height)
    return inline.turbine_in_place(turbine)


def resolve_turbines(draft: Draft) -> Turbine:
    """Write in the study's turbine and each farm's. Return the study's own, or else the first moving farm's."""
    spec, plain = draft.spec, draft.plain
    if spec.turbine:
        with under("turbine"):
            plain["turbine"] = _in_place(draft, "turbine", spec.turbine)
    elif not spec.farms:
        raise SettingError(("turbine",), "this key is required")
    for index, farm in enumerate(spec.farms or ()):
        resolved = plain["farms"][index]
        with under("farms", index, "turbine"):
            if farm.turbine:
                resolved["turbine"] = _in_place(draft, f"turbine of {resolved['name']}", farm.turbine)
            elif spec.turbine:
                resolved["turbine"] = plain["turbine"]
            else:
                raise InputError("this key is required, unless the study has a turbine")
    main = plain.get("turbine") or draft.moving_farms()[0]["turbine"]
    if spec.farms and not spec.fixed_turbines and all(farm["turbine"] != main for farm in plain["farms"]):
        draft.note("no farm has the study's turbine, as each has its own; to change one, set farms.NAME.turbine")
    return inline.turbine_of(validated(TurbineSpec, main))
