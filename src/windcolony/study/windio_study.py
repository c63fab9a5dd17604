"""A windIO wind energy system as a study. What is not modelled is named in its notes."""

from pathlib import Path

from windcolony.files.account import keeping_account
from windcolony.files.text import read_text
from windcolony.files.windio.remainder import remainder_in
from windcolony.files.windio.system import system_from_windio
from windcolony.study import inline
from windcolony.study.inline_wind import wind_in_place
from windcolony.wind.record import WindOptions


def study_of_windio(path: Path, data: dict[str, object], options: WindOptions) -> dict[str, object]:
    """The plain form of a study. `options` say how to read the wind."""
    with keeping_account() as account:
        remainder = remainder_in(read_text(path), data) if options == WindOptions() else {}
        # With a remainder, the wake model is known exactly, and nothing about it needs to be assumed.
        system = system_from_windio({**data, "attributes": None} if remainder else data, options)
    notes = [text for text in system.notes if not (remainder and "wake model" in text)]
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
        "wind": wind_in_place(system.wind),
        "site": site,
        "notes": [*notes, *account.warnings],
        "sources": {"study": f"{path.name}: windIO wind energy system"},
    } | remainder
