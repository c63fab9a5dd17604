"""The layouts of a windIO `wind_farm`, or of a list of them."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from windcolony.arrays import Layout, Points
from windcolony.cables.design import turbine_id
from windcolony.errors import InputError, counted
from windcolony.files import limits
from windcolony.files.documents import at, descend, laid_out_as, pairs_at
from windcolony.files.maps.shapes import Shapes
from windcolony.files.source import Source, is_yaml
from windcolony.files.text import about
from windcolony.files.windio.coordinates import coordinates_to_windio, in_system


@contextlib.contextmanager
def farm_in(source: Source) -> Iterator[dict[str, object]]:
    """A YAML file's `wind_farm`, or all of the file if it has none. Faults of form inside become input errors."""
    with laid_out_as("a windIO wind farm"):
        yield descend(source.yaml, "wind_farm")


def is_farm_with(source: Source, key: str) -> bool:
    """Other tools' YAML layouts are told from windIO's by a key of their own."""
    if not is_yaml(source):
        return False
    with farm_in(source) as farm:
        return key in farm


@dataclass(frozen=True, eq=False)
class Listed:
    """The turbines of one type in one wind farm. `type_key` is among its `turbine_types`, if the layout names any."""

    name: str
    entry: int  # The wind farm's place in the file's list.
    farm: dict[str, Any]
    type_key: object
    points: Points
    crs: str | None


def _first_layout(farm: object) -> Any:
    """In the 2.x or the 1.x form."""
    layouts = at(farm, "layouts")
    return descend(layouts[0] if isinstance(layouts, list) and layouts else layouts, "initial_layout")


def _by_type(farm: dict[str, Any], entry: int) -> Iterator[Listed]:
    layout = _first_layout(farm)
    points = pairs_at(layout, "coordinates.x", "coordinates.y")
    keys = layout.get("turbine_types") or [None] * len(points)
    if len(keys) != len(points):
        raise InputError(f"the layout has {counted(len(points), 'turbine')} and {len(keys)} turbine_types")
    name = " ".join("".join(filter(str.isprintable, str(farm.get("name") or ""))).split())[:280] or f"farm {entry + 1}"
    for key in dict.fromkeys(keys):
        own = np.array([each == key for each in keys])
        label = name if own.all() else f"{name} type {key}"
        yield Listed(label, entry, farm, key, points[own], layout["coordinates"].get("crs"))


def listed_farms(wind_farm: Any) -> list[Listed]:
    """Of one wind farm or a list of them, in the first layout of each. Names that repeat get a number."""
    farms = wind_farm if isinstance(wind_farm, list) else [wind_farm]
    if not farms:
        raise InputError("the list of farms is empty")
    limits.require_at_most(len(farms), limits.FARMS, "farms")
    listed: dict[str, Listed] = {}
    for entry, farm in enumerate(farms):
        with about(f"farm {entry + 1}" if len(farms) > 1 else ""):
            for each in _by_type(farm, entry):
                names = itertools.chain([each.name], (f"{each.name} {number}" for number in itertools.count(2)))
                name = next(name for name in names if name.lower() not in listed)
                listed[name.lower()] = replace(each, name=name)
    return list(listed.values())


def read(source: Source) -> Shapes:
    """The layouts in a file of a wind farm or of a whole system."""
    with farm_in(source) as wind_farm:
        farms = listed_farms(wind_farm)
    crs = next((farm.crs for farm in farms if farm.crs), None)
    points = np.concatenate([in_system(farm.points, farm.crs, crs) for farm in farms])
    names = [farm.name for farm in farms for _ in farm.points]
    return Shapes([shapely.MultiPoint(points)], crs, farms=names if len(farms) > 1 else None)


def layout_to_windio(layout: Layout, crs: str | None, first_turbine: int = 0) -> dict[str, object]:
    identifiers = [turbine_id(first_turbine + index) for index in range(len(layout))]
    return {"coordinates": coordinates_to_windio(layout, crs), "turbine_identifiers": identifiers}
