"""A whole windIO wind energy system as a value, read and written."""

from dataclasses import dataclass, replace
from typing import Any

import shapely

from windcolony.arrays import Layout
from windcolony.cables.design import Network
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
from windcolony.files.windio.layout import layout_to_windio, points_from_windio
from windcolony.files.windio.network import network_to_windio
from windcolony.files.windio.resource import record_of_windio, record_to_windio
from windcolony.files.windio.site import depth_from_windio, shapes_from_windio, shapes_in_system, shapes_to_windio
from windcolony.files.windio.turbine import turbine_of_farm, turbine_to_windio
from windcolony.geometry.depth import Depth
from windcolony.geometry.projection import is_metres, local_system, transform
from windcolony.turbine import Turbine
from windcolony.wind.climate import USUAL_TURBULENCE
from windcolony.wind.record import WindOptions, WindRecord

MODELLED_IN_SYSTEM = {"name", "site", "wind_farm", "attributes", "optimisation"}
MODELLED_IN_SITE = {"name", "boundaries", "exclusions", "energy_resource", "bathymetry", "Bathymetry"}
MODELLED_IN_FARM = {"name", "layouts", "turbines", "turbine", "turbine_types"}


@dataclass(frozen=True, eq=False)
class WindioSystem:
    """The parts of a wind energy system that are modelled. All coordinates are in the boundary's system."""

    name: str
    turbine: Turbine
    layout: Layout
    wind: WindRecord
    boundary: Shapes
    exclusions: Shapes | None
    wake: WindioWake
    min_spacing: float | str  # Metres; or, if a file gave none, rotor diameters such as "5D".
    depth: Depth | None = None  # Read, and not written.
    network: Network | None = None  # Written, and not read.
    notes: tuple[str, ...] = ()  # What a file holds that is not modelled, and what was assumed in reading it.


def is_windio(data: dict[str, object]) -> bool:
    return "wind_farm" in data


def _notes_on_unused(system: dict[str, object], site: dict[str, object], farm: dict[str, Any]) -> list[str]:
    keys = [str(key).lstrip(".") for key in system if key not in MODELLED_IN_SYSTEM]
    keys += [f"site.{key}" for key in site if key not in MODELLED_IN_SITE]
    keys += [f"wind_farm.{key}" for key in farm if key not in MODELLED_IN_FARM]
    notes = [f"not modelled: {key}" for key in keys]
    layouts = farm.get("layouts") or ()
    if len(layouts) > 1 and "coordinates" not in layouts:  # A single layout may stand without a list around it.
        notes.append("only the first of the layouts is used")
    return notes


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
        return depth_from_windio(bathymetry, shapely.union_all(boundary.parts), boundary.crs)
    except InputError as error:
        notes.append(f"not modelled: site.bathymetry ({error})")
        return None


def system_from_windio(data: dict[str, object], options: WindOptions) -> WindioSystem:
    """From a parsed file in the 2.x or the 1.x form. `options` say how to read the wind, which is taken to the hub."""
    with laid_out_as("a windIO wind energy system"):
        site, farm = at(data, "site"), at(data, "wind_farm")
        if isinstance(farm, list):
            if len(farm) != 1:
                raise InputError(f"wind_farm lists {len(farm)} farms, and only one is modelled")
            (farm,) = farm
        notes = _notes_on_unused(data, site, farm)
        with about("wind_farm"):
            turbine = check_turbine(turbine_of_farm(farm))
            turbines = points_from_windio(farm)
        with about("site.energy_resource"):
            resource = at(site, "energy_resource.wind_resource")
            wind = record_of_windio(resource, replace(options, hub_height=turbine.hub_height_m))
        with about("site.boundaries"):
            boundary = shapes_from_windio(at(site, "boundaries"))
        exclusions = _exclusions(site)
        crs = boundary.crs or turbines.crs or (exclusions.crs if exclusions else None)
        if crs and not boundary.crs:
            notes.append(f"site.boundaries names no crs, and is taken to be in {crs} like the rest")
        boundary = replace(boundary, crs=crs)
        exclusions = shapes_in_system(exclusions, crs) if exclusions else None
        layout = in_system(turbines.coordinates, turbines.crs, crs)
        in_metres = transform(layout, crs, local_system(layout, crs)) if crs and not is_metres(crs) else layout
        notes += wind.warnings
        min_spacing = spacing_from_windio(data, in_metres, turbine.rotor_diameter_m, notes)
        attributes = at(data, "attributes") if data.get("attributes") else {}
        wake = wake_from_windio(attributes, wind.turbulence_intensity or USUAL_TURBULENCE, notes)
        depth = _depth(site, boundary, notes)
    return WindioSystem(
        name=str(data.get("name", "")),
        turbine=turbine,
        layout=layout,
        wind=wind,
        boundary=boundary,
        exclusions=exclusions,
        wake=wake,
        min_spacing=min_spacing,
        depth=depth,
        notes=tuple(notes),
    )


def system_to_windio(system: WindioSystem) -> dict[str, object]:
    """The document of a windIO 2.x file."""
    site: dict[str, object] = {"name": system.name, "boundaries": shapes_to_windio(system.boundary)}
    if system.exclusions:
        site["exclusions"] = shapes_to_windio(system.exclusions)
    site["energy_resource"] = {"name": system.name, "wind_resource": record_to_windio(system.wind)}
    farm: dict[str, object] = {
        "name": system.name,
        "layouts": [layout_to_windio(system.layout, system.boundary.crs)],
        "turbines": turbine_to_windio(system.turbine),
    }
    if system.network:
        farm |= network_to_windio(system.network)
    document: dict[str, object] = {"name": system.name, "site": site, "wind_farm": farm}
    if attributes := wake_to_windio(system.wake):
        document["attributes"] = attributes
    document["optimisation"] = spacing_to_windio(system.min_spacing)
    return document
