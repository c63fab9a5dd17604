"""Candidate positions from the pattern of a built farm."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from windcolony.arrays import Layout, Points
from windcolony.geometry.spacing import distance_to_nearest


def vacant_slots(pattern: Layout, count: int, spacing_m: float) -> Points:
    """Up to `count` more points that continue the pattern's rows into its gaps.

    A slot is one more step along a row: the mirror image of a point's neighbour. It must lie inside the pattern's
    convex hull and keep the spacing. Slots nearest to two of the pattern's own points come first, and those that
    are added may be continued in turn.
    """
    hull = shapely.MultiPoint(pattern).convex_hull
    points = pattern
    while len(points) < len(pattern) + count and len(points) > 2:
        _, nearest = KDTree(points).query(points, k=3)
        neighbours = nearest[:, 1:]  # The nearest to each point is itself.
        slots = (2 * points[:, None] - points[neighbours]).reshape(-1, 2)
        slots = slots[shapely.intersects_xy(hull, *slots.T) & (distance_to_nearest(slots, points) >= spacing_m)]
        if not len(slots):
            break
        to_pattern_m, _ = KDTree(pattern).query(slots, k=2)
        points = np.vstack([points, slots[np.argmin(to_pattern_m.sum(axis=1))]])
    return points[len(pattern) :]
