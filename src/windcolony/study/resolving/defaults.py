"""Defaults that depend on the rest of a study, and the notes that tell the user what is assumed."""

import math
from typing import NamedTuple

import numpy as np

from windcolony.geometry.depth import USUAL_DEPTH_M
from windcolony.geometry.projection import distortion
from windcolony.schema import SettingError
from windcolony.study.resolving.draft import Draft
from windcolony.turbine import Turbine


class ArrayCable(NamedTuple):
    name: str
    rating_a: float
    eur_per_m: float
    resistance_ohm_per_km: float


ARRAY_CABLES = (ArrayCable("185 mm2", 445, 217.0, 0.128), ArrayCable("630 mm2", 775, 585.0, 0.04))  # ORBIT's XLPE.
ARRAY_VOLTAGE_V = 66e3


def _usual_cables(turbine: Turbine, per_eur: float) -> list[dict[str, object]]:
    per_turbine_a = turbine.rated_power_w / (math.sqrt(3) * ARRAY_VOLTAGE_V)
    return [
        {
            "name": cable.name,
            "turbines": int(np.clip(cable.rating_a / per_turbine_a, 1, 20)),
            "resistance_ohm_per_km": cable.resistance_ohm_per_km,
            "cost_per_m": cable.eur_per_m * per_eur,
        }
        for cable in ARRAY_CABLES
    ]


def fill_defaults(draft: Draft, turbine: Turbine) -> None:
    plain, spec = draft.plain, draft.spec
    plain["n_turbines"] = spec.n_turbines or len(plain.get("layout", {}).get("points", ()))
    if not plain["n_turbines"]:
        raise SettingError(("n_turbines",), "this key is required, unless a layout is given")
    if spec.placement.method == "published" and "runs" not in spec.search.model_fields_set:
        plain["search"]["runs"] = 1  # Every run would try the same grids. One run shares them between the cores.
    if spec.objective.name == "lcoe" and not spec.electrical:
        plain["electrical"] = {"cables": _usual_cables(turbine, spec.costs.per_eur or 1)}
        draft.note("no electrical section: one substation and two 66 kV cable types are assumed")
    if "electrical" in plain and not spec.site.depth:
        draft.note(f"no site.depth: the costs assume {USUAL_DEPTH_M:g} m of water")


def note_grid_north(draft: Draft) -> None:
    """Say so if the site's y axis is noticeably off true north."""
    if draft.frame.crs and (extent := draft.extent()):
        north_deg = distortion(np.array(extent.centroid.coords[0]), draft.frame.crs).north_deg
        if abs(north_deg) > 0.5:
            draft.note(f"wind directions are taken from the grid's north, {north_deg:+.1f} degrees off true north")
