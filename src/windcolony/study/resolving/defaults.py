"""Defaults that depend on the rest of a study, and the notes that tell the user what is assumed."""

import math
from typing import NamedTuple

import numpy as np

from windcolony.geometry.depth import USUAL_DEPTH_M
from windcolony.geometry.projection import distortion
from windcolony.schema import SettingError, validated
from windcolony.study import inline
from windcolony.study.resolving.draft import Draft
from windcolony.study.spec import TurbineSpec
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


def _fill_electrical(draft: Draft, turbine: Turbine) -> None:
    """The LCOE covers all moving farms, so each needs a network if it is the objective or if any has one."""
    plain, spec, farms = draft.plain, draft.spec, draft.moving_farms()
    sharing = [farm for farm in farms if "electrical" not in farm]
    some_have_one = len(sharing) < len(farms)
    if farms and not sharing:
        if spec.electrical:
            draft.note("the study's electrical section is not used, as every farm has its own")
    elif not spec.electrical and (spec.objective.name == "lcoe" or some_have_one):
        types = [inline.turbine_of(validated(TurbineSpec, farm["turbine"])) for farm in sharing]
        largest = max(types, key=lambda each: each.rated_power_w, default=turbine)
        plain["electrical"] = {"cables": _usual_cables(largest, spec.costs.per_eur or 1)}
        whose = f" for {', '.join(farm['name'] for farm in sharing)}" if some_have_one else ""
        draft.note(f"no electrical section{whose}: one substation and two 66 kV cable types are assumed")
    if ("electrical" in plain or some_have_one) and not spec.site.depth:
        draft.note(f"no site.depth: the costs assume {USUAL_DEPTH_M:g} m of water")
    for farm in plain.get("farms", ()):
        if farm["fixed"] and "electrical" in farm:
            draft.note(f"{farm['name']} is fixed, so its electrical section is not used")


def fill_defaults(draft: Draft, turbine: Turbine) -> None:
    plain, spec = draft.plain, draft.spec
    if not spec.farms:
        plain["n_turbines"] = spec.n_turbines or len(plain.get("layout", {}).get("points", ()))
        if not plain["n_turbines"]:
            raise SettingError(("n_turbines",), "this key is required, unless a layout is given")
    if spec.placement.method == "published" and "runs" not in spec.search.model_fields_set:
        plain["search"]["runs"] = 1  # Every run would try the same grids. One run shares them between the cores.
    _fill_electrical(draft, turbine)


def note_grid_north(draft: Draft) -> None:
    """Say so if the site's y axis is noticeably off true north."""
    if draft.frame.crs and (extent := draft.extent()):
        north_deg = distortion(np.array(extent.centroid.coords[0]), draft.frame.crs).north_deg
        if abs(north_deg) > 0.5:
            draft.note(f"wind directions are taken from the grid's north, {north_deg:+.1f} degrees off true north")
