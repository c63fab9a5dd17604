"""Water depth over a site."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import RegularGridInterpolator

from windcolony.arrays import Array, Points

USUAL_DEPTH_M = 30.0  # An assumption, for sites that give none.
CONTOUR_POINTS = 600


@dataclass(frozen=True, eq=False)
class Depth:
    """Metres of water on a grid, bilinear between its nodes and level beyond its edges."""

    xs: Array
    ys: Array
    metres_xy: Array

    @staticmethod
    def level(metres: float) -> "Depth":
        return Depth(np.arange(2.0), np.arange(2.0), np.full((2, 2), float(metres)))

    def at(self, xy: Points) -> Array:
        """The depth in metres at each point."""
        inside = np.clip(xy, [self.xs[0], self.ys[0]], [self.xs[-1], self.ys[-1]])
        return RegularGridInterpolator((self.xs, self.ys), self.metres_xy)(inside)

    def between(self, least_m: float, most_m: float, bounds: tuple[float, float, float, float]) -> shapely.Geometry:
        """The part of a box whose depth is within limits. `bounds` are in shapely's order."""
        import contourpy

        west, south, east, north = bounds
        xs = np.linspace(west - 1, east + 1, CONTOUR_POINTS)
        ys = np.linspace(south - 1, north + 1, CONTOUR_POINTS)
        metres = self.at(np.stack(np.meshgrid(xs, ys), axis=-1))
        # Contours are straight within a cell and the depth is not, so the limits are drawn in a little.
        margin = np.abs(np.diff(np.diff(metres, axis=0), axis=1)).max() / 4 - 1e-9
        contours = contourpy.contour_generator(xs, ys, metres, fill_type="OuterOffset")
        band = contours.filled(least_m + margin, max(most_m - margin, least_m + margin + 1e-9))
        polygons = []
        for points, ring_starts in zip(*band):
            shell, *holes = np.split(points, ring_starts[1:-1])
            polygons.append(shapely.make_valid(shapely.Polygon(shell, holes)))
        return shapely.union_all(polygons)
