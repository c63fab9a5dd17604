"""Telling that a checkpoint's study is today's, with its wind as the first release read it."""

import copy
from typing import Any

Plain = dict[str, Any]
TURBULENCE_AVERAGED = "wind_resource.turbulence_intensity varies; its mean is used"
DENSITY_LEFT_OUT = "not modelled: wind_resource.density"
TABLES = ("weibull", "binned")


def with_earlier_wind(new: Plain, old: Plain) -> Plain:
    """The new study, with the old one's wind wherever the old one says that it simplified the same files.

    The first release averaged turbulence and reanalysis points, and left out the air's density and a file's speeds.
    """
    study = copy.deepcopy(new)
    wind, old_wind, notes = study["wind"], old["wind"], old.get("notes", ())
    if TURBULENCE_AVERAGED in notes and isinstance(wind.get("turbulence_intensity"), dict):
        wind["turbulence_intensity"] = old_wind.get("turbulence_intensity")
        if any(text.startswith("the wake expansion is taken as") and "TI" in text for text in study.get("notes", ())):
            study["wake"]["options"]["k"] = old["wake"]["options"].get("k")  # It follows from the turbulence.
    if "speed_step" not in old_wind:
        wind.pop("speed_step", None)
    if DENSITY_LEFT_OUT in notes:
        wind.pop("air_density", None)
    old_source, source = (each.get("sources", {}).get("wind", "") for each in (old, new))
    same_files = old_source and source.split("; ")[0] == old_source.split("; ")[0]
    if same_files and "NetCDF time series" in source and "field" in wind and "grid point" not in old_source:
        del wind["field"]
        wind |= {key: old_wind[key] for key in TABLES if key in old_wind}
    return study
