"""A windIO system's `wind_farm`, or its list of them, as farms of one turbine type each, in their zones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from windcolony.arrays import Layout
from windcolony.cables.design import Network
from windcolony.files.maps.shapes import Shapes
from windcolony.files.windio.layout import layout_to_windio
from windcolony.files.windio.network import network_to_windio
from windcolony.files.windio.turbine import turbine_to_windio
from windcolony.geometry.projection import is_degrees
from windcolony.turbine import Turbine

ON_THE_EDGE_M = 10.0  # Published layouts and boundaries are rounded, so a turbine this near may be in a polygon.
METRES_PER_DEGREE = 111e3


@dataclass(frozen=True, eq=False)
class WindioFarm:
    """Turbines of one type. Without a `zone`, they may stand anywhere on the site."""

    name: str
    turbine: Turbine
    layout: Layout
    entry: int = 0  # Its place in the file's list. The types of one wind farm share it.
    zone: Shapes | None = None
    fixed: bool = False
    network: Network | None = None  # Written, and not read.
    first_turbine: int = 0  # Written: identifiers count on from here.


def _polygons_under(layout: Layout, polygons: Sequence[shapely.Geometry], margin: float) -> list[int]:
    """The polygons that a layout stands in. A turbine in two of them counts only if it is in none of the others'."""
    near_ik = shapely.dwithin(shapely.points(layout)[:, None], polygons, margin)
    taken_k = near_ik[near_ik.sum(axis=1) == 1].any(axis=0)
    while (homeless_i := near_ik.any(axis=1) & ~near_ik[:, taken_k].any(axis=1)).any():
        votes_k = near_ik[homeless_i].sum(axis=0)
        taken_k[np.lexsort((shapely.area(polygons), -votes_k))[0]] = True
    return [int(index) for index in np.flatnonzero(taken_k)]


def in_their_zones(farms: list[WindioFarm], boundary: Shapes, notes: list[str]) -> list[WindioFarm]:
    """windIO ties no polygon to a farm, so the layouts tell. A farm outside them all is a neighbour."""
    entries = sorted({farm.entry for farm in farms})
    if len(entries) == 1:
        return farms
    margin = ON_THE_EDGE_M / (METRES_PER_DEGREE if boundary.crs and is_degrees(boundary.crs) else 1)
    polygons_of_entry = {}
    for entry in entries:
        layout = np.concatenate([farm.layout for farm in farms if farm.entry == entry])
        polygons_of_entry[entry] = _polygons_under(layout, boundary.parts, margin)
    used = set().union(*polygons_of_entry.values())
    if not used:
        return farms
    for index in sorted(set(range(len(boundary.parts))) - used):
        notes.append(f"no farm stands in polygon {index + 1} of site.boundaries, so none may move there")
    zoned = []
    for index, farm in enumerate(farms):
        polygons = [boundary.parts[each] for each in polygons_of_entry[farm.entry]]
        if not polygons:
            notes.append(
                f"{farm.name} lies outside site.boundaries and is taken as a fixed neighbour; "
                f"to move it, set farms.{index}.fixed=false and farms.{index}.boundary"
            )
            farm = replace(farm, fixed=True)
        elif len(polygons) < len(boundary.parts):
            farm = replace(farm, zone=Shapes(polygons, boundary.crs))
        zoned.append(farm)
    return zoned


def farm_to_windio(farm: WindioFarm, crs: str | None) -> dict[str, object]:
    document: dict[str, object] = {
        "name": farm.name,
        "layouts": [layout_to_windio(farm.layout, crs, farm.first_turbine)],
        "turbines": turbine_to_windio(farm.turbine),
    }
    return document | network_to_windio(farm.network) if farm.network else document
