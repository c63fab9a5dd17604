"""A windIO wind energy system as a study. What is not modelled is named in its notes."""

from windcolony.files.windio.system import system_from_windio
from windcolony.study import inline
from windcolony.wind.record import WindOptions


def study_of_windio(data: dict[str, object], options: WindOptions) -> dict[str, object]:
    """The plain form of a study. `options` say how to read the wind."""
    system = system_from_windio(data, options)
    site = {"crs": system.boundary.crs, "boundary": inline.shapes_in_place(system.boundary)}
    if system.exclusions:
        site["exclusions"] = inline.shapes_in_place(system.exclusions)
    if system.depth:
        site["depth"] = inline.depth_in_place(system.depth)
    return {
        "name": system.name[:300] or None,
        "turbine": inline.turbine_in_place(system.turbine),
        "layout": system.layout.tolist(),
        "min_spacing": system.min_spacing,
        "wake": {"model": system.wake.model, "options": system.wake.options},
        "wind": inline.wind_in_place(system.wind) | {"turbulence_intensity": system.wind.turbulence_intensity},
        "site": site,
        "notes": list(system.notes),
    }
