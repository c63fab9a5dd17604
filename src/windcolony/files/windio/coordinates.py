"""Coordinates as windIO writes them, for sites, layouts and substations alike."""

from windcolony.arrays import Points


def with_crs(coordinates: dict[str, object], crs: str | None) -> dict[str, object]:
    return {**coordinates, "crs": crs} if crs else coordinates


def coordinates_to_windio(points: Points, crs: str | None = None) -> dict[str, object]:
    xs, ys = points.T
    return with_crs({"x": xs.tolist(), "y": ys.tolist()}, crs)
