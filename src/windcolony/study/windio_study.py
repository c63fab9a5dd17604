"""A windIO wind energy system, in the 2.x or the 1.x form, as a study. What is not modelled is named in its notes."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.errors import InputError, unknown
from windcolony.files.documents import at, descend, laid_out_as, number_at, numbers_at, pairs_at
from windcolony.files.maps.depth import as_depth, between_points, on_grid, site_nodes
from windcolony.files.maps.shapes import Shapes
from windcolony.files.text import about
from windcolony.files.turbines.curves import check_turbine
from windcolony.files.windio.layout import points_from_windio
from windcolony.files.windio.resource import record_of_windio
from windcolony.files.windio.site import shapes_from_windio
from windcolony.files.windio.turbine import turbine_from_windio
from windcolony.geometry.spacing import least_spacing
from windcolony.study import inline
from windcolony.wind.climate import USUAL_TURBULENCE
from windcolony.wind.record import WindOptions

WAKES = {
    "Jensen": "noj", "Bastankhah2014": "gaussian", "Bastankhah2016": "floris-gauss", "TurbOPark": "turbopark",
    "SuperGaussian": "pywake:Blondel_Cathelain_2020",
}  # fmt: skip
READ = {
    "": {"name", "site", "wind_farm", "attributes", "optimisation"},
    "site": {"name", "boundaries", "exclusions", "energy_resource", "bathymetry", "Bathymetry"},
    "wind_farm": {"name", "layouts", "turbines", "turbine_types"},
}


def is_windio(data: dict[str, Any]) -> bool:
    return "wind_farm" in data


def _leaves(data: Any, path: str, depth: int) -> list[str]:
    if not isinstance(data, dict) or not depth:
        return [path]
    return [leaf for key, value in data.items() for leaf in _leaves(value, f"{path}.{key}", depth - 1)]


def _turbine(farm: dict[str, Any]) -> Any:
    if "turbine_types" not in farm:
        return at(farm, "turbines")
    layouts, kinds = at(farm, "layouts"), farm["turbine_types"]
    used = set((layouts[0] if isinstance(layouts, list) else layouts).get("turbine_types") or kinds)
    if len(used) > 1:
        raise InputError(f"the layout mixes {len(used)} turbine types, and only one type is modelled")
    return kinds[used.pop()]


def _wake(attributes: dict[str, Any], turbulence: float, notes: list[str]) -> dict[str, Any]:
    analysis = dict(attributes.get("analysis") or attributes.get("analyses") or {})
    deficit = dict(analysis.pop("wind_deficit_model", None) or analysis.pop("wake_model", None) or {})
    name = deficit.pop("name", None)
    wake: dict[str, Any] = {"model": WAKES.get(name, "park"), "options": {}}
    if name not in WAKES:
        notes.append(f"{unknown('wake model', name, WAKES) if name else 'the file names no wake model'}; park is used")
    if wake["model"] in ("noj", "gaussian") and (growth := deficit.pop("wake_expansion_coefficient", None)):
        wake["options"]["k"] = float(growth.get("k_a", 0.04)) + float(growth.get("k_b", 0)) * turbulence
        notes += ["the wake expansion is k_a + k_b x the mean ambient turbulence"] if growth.get("k_b") else []
    if wake["model"] == "gaussian":
        wake["options"] |= {key: deficit.pop(key) for key in ("ceps", "use_effective_ws") if key in deficit}
    left = [*_leaves(deficit, "analysis.wind_deficit_model", 1), *_leaves(analysis, "analysis", 1)]
    left += [key for key in attributes if key not in ("analysis", "analyses")]
    notes += [f"not modelled: attributes.{key}" for key in left]
    return wake


def _depth(bathymetry: Any, lease: Any) -> dict[str, Any]:
    xs, ys, nodes = site_nodes(lease.bounds)
    places, depths = descend(bathymetry, "coordinates"), numbers_at(bathymetry, "depth", None, gaps=True)
    if depths.ndim == 1:
        values = between_points(pairs_at(places, "x", "y"), depths, nodes)
    else:
        by_x = depths if list(bathymetry["depth"].get("dims", "xy")) == ["x", "y"] else depths.T
        values = on_grid(numbers_at(places, "x"), numbers_at(places, "y"), by_x, nodes)
    return inline.depth_in_place(as_depth(xs, ys, nodes, values, shapely.contains_xy(lease, *nodes.T)))


def _spacing(data: dict[str, Any], layout: Array, diameter_m: float, notes: list[str]) -> float | str:
    optimisation = data.get("optimisation") or {}
    used = "optimisation.constraints.minimum_spacing.radius"
    leaves = _leaves(optimisation, "optimisation", 3) if optimisation else []
    notes += [f"not modelled: {leaf}" for leaf in leaves if leaf != used]
    if used in leaves:
        return number_at(data, used)
    diameters = min(5.0, math.floor(min(least_spacing(layout) / diameter_m, 5) * 10) / 10)
    notes.append(
        f"the file gives no spacing: {diameters:g}D is used, which its layout keeps; change it with min_spacing"
    )
    return f"{diameters:g}D"


def _site(site: dict[str, Any], boundary: Shapes, notes: list[str]) -> dict[str, Any]:
    plain = {"crs": boundary.crs, "boundary": inline.shapes_in_place(boundary)}
    if site.get("exclusions"):
        with about("site.exclusions"):
            plain["exclusions"] = inline.shapes_in_place(shapes_from_windio(site["exclusions"]))
    if bathymetry := site.get("bathymetry") or site.get("Bathymetry"):
        try:
            plain["depth"] = _depth(bathymetry, shapely.union_all(boundary.parts))
        except InputError as error:
            notes.append(f"not modelled: site.bathymetry ({error})")
    return plain


def study_of_windio(data: dict[str, Any], options: WindOptions) -> dict[str, Any]:
    """The plain form of a study. `options` say how to read the wind."""
    with laid_out_as("a windIO wind energy system"):
        site, farm = at(data, "site"), at(data, "wind_farm")
        parts = {"": data, "site": site, "wind_farm": farm}
        notes = [
            f"not modelled: {f'{name}.{key}'.lstrip('.')}"
            for name, part in parts.items()
            for key in part
            if key not in READ[name]
        ]
        notes += (
            ["only the first of the layouts is used"]
            if len(farm.get("layouts") or ()) > 1 and "coordinates" not in farm["layouts"]
            else []
        )
        with about("wind_farm"):
            turbine, layout = check_turbine(turbine_from_windio(_turbine(farm))), points_from_windio(farm).coordinates
        with about("site.energy_resource"):
            record = record_of_windio(
                at(site, "energy_resource.wind_resource"), replace(options, hub_height=turbine.hub_height_m)
            )
        with about("site.boundaries"):
            boundary = shapes_from_windio(at(site, "boundaries"))
        notes += record.warnings
        return {
            "name": str(data.get("name", ""))[:300] or None,
            "turbine": inline.turbine_in_place(turbine),
            "layout": layout.tolist(),
            "min_spacing": _spacing(data, np.array(layout), turbine.rotor_diameter_m, notes),
            "wake": _wake(data.get("attributes") or {}, record.turbulence_intensity or USUAL_TURBULENCE, notes),
            "wind": inline.wind_in_place(record) | {"turbulence_intensity": record.turbulence_intensity or None},
            "site": _site(site, boundary, notes),
            "notes": notes,
        }
