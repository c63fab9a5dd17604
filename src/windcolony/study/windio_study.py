"""A windIO wind energy system as a study. What is not modelled is named in its notes."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from windcolony.files.account import keeping_account
from windcolony.files.text import read_text
from windcolony.files.windio.analysis import NO_EXPANSION
from windcolony.files.windio.farms import WindioFarm
from windcolony.files.windio.remainder import remainder_in
from windcolony.files.windio.system import NO_DEPTH, NO_NETWORK, system_from_windio
from windcolony.study import inline
from windcolony.study.inline_wind import wind_in_place
from windcolony.wind.record import WindOptions


def _farms_in_place(farms: list[WindioFarm]) -> dict[str, object]:
    """The study's turbine is the first moving farm's. A lone farm needs no list."""
    turbine = next(farm.turbine for farm in farms if not farm.fixed)
    if len(farms) == 1:
        return {"turbine": inline.turbine_in_place(turbine), "layout": farms[0].layout.tolist()}
    entries = [
        {
            "name": farm.name,
            "fixed": farm.fixed,
            "turbine": None if farm.turbine.equals(turbine) else inline.turbine_in_place(farm.turbine),
            "boundary": inline.shapes_in_place(farm.zone) if farm.zone else None,
            "layout": farm.layout.tolist(),
        }
        for farm in farms
    ]
    return {"turbine": inline.turbine_in_place(turbine), "farms": entries}


def without_answered_notes(study: dict[str, Any], changed_keys: Collection[str]) -> dict[str, Any]:
    """Less the notes that ask for a key which has since been set."""
    notes, site = study.get("notes"), study.get("site")
    if not isinstance(notes, list) or not isinstance(site, dict):
        return study
    answers = {NO_DEPTH: site.get("depth"), NO_NETWORK: study.get("electrical")}
    if {"wake", "wake.model", "wake.options", "wake.options.k"} & set(changed_keys):
        answers[NO_EXPANSION] = True
    answered = tuple(text for text, answer in answers.items() if answer is not None)
    return study | {"notes": [text for text in notes if not str(text).startswith(answered)]}


def study_of_windio(path: Path, data: dict[str, object], options: WindOptions) -> dict[str, object]:
    """The plain form of a study. `options` say how to read the wind."""
    with keeping_account() as account:
        remainder = remainder_in(read_text(path), data) if options == WindOptions() else {}
        # With a remainder, the wake model is known exactly, and nothing about it needs to be assumed.
        system = system_from_windio({**data, "attributes": None} if remainder else data, options)
    notes = [text for text in system.notes if not (remainder and "wake model" in text)]
    if "farms" not in remainder:
        notes += system.zone_notes
    site = {"crs": system.boundary.crs, "boundary": inline.shapes_in_place(system.boundary)}
    if system.exclusions:
        site["exclusions"] = inline.shapes_in_place(system.exclusions)
    if system.depth:
        site["depth"] = inline.depth_in_place(system.depth)
    return {
        "name": system.name[:300] or None,
        **({} if "farms" in remainder else _farms_in_place(system.farms)),
        "min_spacing": system.min_spacing,
        "wake": {"model": system.wake.model, "options": system.wake.options},
        "wind": wind_in_place(system.wind),
        "site": site,
        "notes": [*notes, *account.warnings],
        "sources": {"study": f"{path.name}: windIO wind energy system"},
    } | remainder
