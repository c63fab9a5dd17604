"""The layout of a windIO `wind_farm`."""

import contextlib
from collections.abc import Iterator

import shapely

from windcolony.arrays import Layout
from windcolony.cables.design import turbine_id
from windcolony.files.documents import at, descend, laid_out_as, pairs_at
from windcolony.files.maps.shapes import Shapes
from windcolony.files.source import Source, is_yaml
from windcolony.files.windio.coordinates import coordinates_to_windio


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


def points_from_windio(farm: object) -> Shapes:
    """The first layout of a windIO wind farm, in the 2.x or the 1.x form."""
    layouts = at(farm, "layouts")
    first = layouts[0] if isinstance(layouts, list) and layouts else layouts
    layout = descend(first, "initial_layout")
    xy = pairs_at(layout, "coordinates.x", "coordinates.y")
    return Shapes([shapely.MultiPoint(xy)], layout["coordinates"].get("crs"))


def read(source: Source) -> Shapes:
    """The layout in a file of a wind farm or of a whole system."""
    with farm_in(source) as farm:
        return points_from_windio(farm)


def layout_to_windio(layout: Layout, crs: str | None) -> dict[str, object]:
    identifiers = [turbine_id(index) for index in range(len(layout))]
    return {"coordinates": coordinates_to_windio(layout, crs), "turbine_identifiers": identifiers}
