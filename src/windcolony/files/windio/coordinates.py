"""Coordinates as windIO writes them, for sites, layouts and substations alike."""

from windcolony.arrays import Points
from windcolony.geometry.projection import transform


def with_crs(coordinates: dict[str, object], crs: str | None) -> dict[str, object]:
    return {**coordinates, "crs": crs} if crs else coordinates


def coordinates_to_windio(points: Points, crs: str | None = None) -> dict[str, object]:
    xs, ys = points.T
    return with_crs({"x": xs.tolist(), "y": ys.tolist()}, crs)


def in_system(points: Points, own: str | None, crs: str | None) -> Points:
    """Points in another part's system. A part that names none is taken to share it."""
    return transform(points, own, crs) if own and crs else points
