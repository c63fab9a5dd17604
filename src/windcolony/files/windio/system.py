"""A whole windIO wind energy system as a value, read and written."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from windcolony.errors import InputError
from windcolony.files.documents import at, laid_out_as
from windcolony.files.maps.shapes import Shapes
from windcolony.files.text import about
from windcolony.files.turbines.curves import check_turbine
from windcolony.files.windio.analysis import (
    WindioWake,
    spacing_from_windio,
    spacing_to_windio,
    wake_from_windio,
    wake_to_windio,
)
from windcolony.files.windio.coordinates import in_system
from windcolony.files.windio.farms import WindioFarm, farm_to_windio, in_their_zones
from windcolony.files.windio.layout import Listed, listed_farms
from windcolony.files.windio.resource import record_of_windio
from windcolony.files.windio.resource_writing import record_to_windio
from windcolony.files.windio.site import depth_from_windio, shapes_from_windio, shapes_in_system, shapes_to_windio
from windcolony.files.windio.turbine import turbine_of_farm
from windcolony.files.yaml_io import Unread
from windcolony.geometry.depth import Depth
from windcolony.geometry.projection import is_metres, local_system, transform
from windcolony.turbine import Turbine
from windcolony.wind.climate import USUAL_TURBULENCE
from windcolony.wind.record import WindOptions, WindRecord

MODELLED_IN_SYSTEM = {"name", "site", "wind_farm", "attributes", "optimisation"}
MODELLED_IN_SITE = {"name", "boundaries", "exclusions", "energy_resource", "bathymetry", "Bathymetry"}
MODELLED_IN_FARM = {"name", "layouts", "turbines", "turbine", "turbine_types"}
NO_DEPTH = "not modelled: site.bathymetry"
NO_NETWORK = "the file's cables are not read; to have a network designed and costed, set electrical"


@dataclass(frozen=True, eq=False)
class WindioSystem:
    """The parts of a wind energy system that are modelled. All coordinates are in the boundary's system."""

    name: str
    farms: list[WindioFarm]
    wind: WindRecord
    boundary: Shapes
    exclusions: Shapes | None
    wake: WindioWake
    min_spacing: float | str  # Metres; or, if a file gave none, rotor diameters such as "5D".
    depth: Depth | None = None  # Read, and not written.
    notes: tuple[str, ...] = ()  # What a file holds that is not modelled, and what was assumed in reading it.
    zone_notes: tuple[str, ...] = ()  # What was assumed in matching farms to polygons.


def is_windio(data: dict[str, object]) -> bool:
    return "wind_farm" in data


def _notes_on_unused(system: dict[str, object], site: dict[str, object], farms: list[dict[str, Any]]) -> list[str]:
    keys = [str(key).lstrip(".") for key in system if key not in MODELLED_IN_SYSTEM]
    keys += [f"site.{key}" for key in site if key not in MODELLED_IN_SITE]
    keys += [f"wind_farm.{key}" for farm in farms for key in farm if key not in MODELLED_IN_FARM]
    notes = [f"not modelled: {key}" for key in dict.fromkeys(keys)]
    if any(key.startswith("wind_farm.electrical") for key in keys):
        notes.append(NO_NETWORK)
    for farm in farms:
        layouts = farm.get("layouts") or ()
        if len(layouts) > 1 and "coordinates" not in layouts:  # A single layout may stand without a list around it.
            notes.append("only the first of the layouts is used; score another with evaluate --layout")
    return notes


def _turbine(farm: Listed, among_several: bool) -> Turbine:
    with about(farm.name if among_several else ""):
        return check_turbine(turbine_of_farm(farm.farm, farm.type_key))


def _exclusions(site: dict[str, object]) -> Shapes | None:
    if not site.get("exclusions"):
        return None
    with about("site.exclusions"):
        return shapes_from_windio(site["exclusions"])


def _depth(site: dict[str, object], boundary: Shapes, notes: list[str]) -> Depth | None:
    """Bathymetry that can't be used is left out, with a note."""
    bathymetry = site.get("bathymetry") or site.get("Bathymetry")
    if not bathymetry:
        return None
    try:
        if isinstance(bathymetry, Unread):
            raise InputError(bathymetry.cause)
        return depth_from_windio(bathymetry, shapely.union_all(boundary.parts), boundary.crs)
    except InputError as error:
        notes.append(f"{NO_DEPTH} ({error}); for costs and depth limits, set site.depth to metres or a file")
        return None


def _kept_diameters(farms: list[WindioFarm], crs: str | None) -> float:
    """The least spacing in the layouts, in diameters of a pair's larger rotor."""
    layout = np.concatenate([farm.layout for farm in farms])
    if crs and not is_metres(crs):
        layout = transform(layout, crs, local_system(layout, crs))
    diameters_m = np.concatenate([np.full(len(farm.layout), farm.turbine.rotor_diameter_m) for farm in farms])
    distances_m, _ = KDTree(layout).query(layout, k=[2])  # The nearest to each turbine is itself.
    return float((distances_m[:, 0] / diameters_m).min())


def system_from_windio(data: dict[str, object], options: WindOptions) -> WindioSystem:
    """From a parsed file in the 2.x or the 1.x form. `options` say how to read the wind, which is taken to the hub."""
    with laid_out_as("a windIO wind energy system"):
        site, wind_farm = at(data, "site"), at(data, "wind_farm")
        with about("wind_farm"):
            listed = listed_farms(wind_farm)
            turbines = [_turbine(farm, len(listed) > 1) for farm in listed]
        notes = _notes_on_unused(data, site, [farm.farm for farm in listed])
        with about("site.boundaries"):
            boundary = shapes_from_windio(at(site, "boundaries"))
        exclusions = _exclusions(site)
        named = [boundary.crs, *(farm.crs for farm in listed), exclusions.crs if exclusions else None]
        crs = next(filter(None, named), None)
        if crs and not boundary.crs:
            notes.append(f"site.boundaries names no crs, and is taken to be in {crs} like the rest")
        boundary = replace(boundary, crs=crs)
        exclusions = shapes_in_system(exclusions, crs) if exclusions else None
        farms = [
            WindioFarm(farm.name, turbine, in_system(farm.points, farm.crs, crs), farm.entry)
            for farm, turbine in zip(listed, turbines)
        ]
        zone_notes: list[str] = []
        farms = in_their_zones(farms, boundary, zone_notes)
        moving = [farm for farm in farms if not farm.fixed]
        with about("site.energy_resource"):
            resource = at(site, "energy_resource.wind_resource")
            wind = record_of_windio(resource, replace(options, hub_height=moving[0].turbine.hub_height_m))
        notes += wind.warnings
        min_spacing = spacing_from_windio(data, _kept_diameters(moving, crs), notes)
        attributes = at(data, "attributes") if data.get("attributes") else {}
        wake = wake_from_windio(attributes, wind.turbulence_intensity or USUAL_TURBULENCE, notes)
        depth = _depth(site, boundary, notes)
    return WindioSystem(
        name=str(data.get("name", "")),
        farms=farms,
        wind=wind,
        boundary=boundary,
        exclusions=exclusions,
        wake=wake,
        min_spacing=min_spacing,
        depth=depth,
        notes=tuple(notes),
        zone_notes=tuple(zone_notes),
    )


def system_to_windio(system: WindioSystem) -> dict[str, object]:
    """The document of a windIO 2.x file."""
    site: dict[str, object] = {"name": system.name, "boundaries": shapes_to_windio(system.boundary)}
    if system.exclusions:
        site["exclusions"] = shapes_to_windio(system.exclusions)
    site["energy_resource"] = {"name": system.name, "wind_resource": record_to_windio(system.wind)}
    farms = [farm_to_windio(farm, system.boundary.crs) for farm in system.farms]
    document: dict[str, object] = {"name": system.name, "site": site, "wind_farm": farms if farms[1:] else farms[0]}
    if attributes := wake_to_windio(system.wake):
        document["attributes"] = attributes
    document["optimisation"] = spacing_to_windio(system.min_spacing)
    return document
