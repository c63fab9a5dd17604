"""Layouts in the YAML of IEA Wind Task 37's case studies."""

import shapely

from windcolony.files.documents import at, pairs_at
from windcolony.files.maps.shapes import Shapes
from windcolony.files.source import Source
from windcolony.files.windio.layout import farm_in, is_farm_with


def recognises(source: Source) -> bool:
    return is_farm_with(source, "definitions")


def points(source: Source) -> Shapes:
    with farm_in(source) as farm:
        positions = at(farm, "definitions.position.items")
        return Shapes([shapely.MultiPoint(pairs_at(positions, "xc", "yc"))])
