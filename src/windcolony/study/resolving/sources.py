"""A key's shapes or points as the user gave them, from files or in place."""

from typing import NamedTuple

import shapely

from windcolony.files.maps.formats import read_points, read_shapes
from windcolony.files.maps.shapes import Shapes
from windcolony.study import inline
from windcolony.study.resolving.draft import Draft
from windcolony.study.spec import PointsSpec, ShapeSpec


class Source(NamedTuple):
    """Shapes in their own coordinates, and their file's name for messages. Those written in place have none."""

    name: str
    shapes: Shapes


def shape_sources(draft: Draft, key: str, spec: ShapeSpec) -> list[Source]:
    if spec.file is None:
        return [Source("", inline.shapes_of(spec))]
    wanted = "boundaries" if key.startswith("boundary") else key
    with draft.reading(key, spec.file) as paths:
        return [Source(str(path), read_shapes(path, wanted, spec.where, spec.layer)) for path in paths]


def point_source(draft: Draft, key: str, spec: PointsSpec) -> Source:
    if spec.file is None:
        return Source("", Shapes([shapely.MultiPoint(inline.points_of(spec))]))
    with draft.reading(key, [spec.file]) as (path,):
        return Source(str(path), read_points(path, spec.where, spec.layer))
