"""Water depth over a site."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.interpolate import RegularGridInterpolator

from windcolony.arrays import Array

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

    def at(self, xy: Array) -> Array:
        inside = np.clip(xy, [self.xs[0], self.ys[0]], [self.xs[-1], self.ys[-1]])
        return RegularGridInterpolator((self.xs, self.ys), self.metres_xy)(inside)

    def between(self, least_m: float, most_m: float, bounds: tuple[float, ...]) -> Any:
        """The part of a box whose depth is within limits."""
        import contourpy

        xs, ys = (np.linspace(bounds[k] - 1, bounds[k + 2] + 1, CONTOUR_POINTS) for k in range(2))
        metres = self.at(np.stack(np.meshgrid(xs, ys), axis=-1))
        # Contours are straight within a cell and the depth is not, so the limits are drawn in a little.
        margin = np.abs(np.diff(np.diff(metres, axis=0), axis=1)).max() / 4 - 1e-9
        bands: Any = contourpy.contour_generator(xs, ys, metres, fill_type="OuterOffset")
        outlines, offsets = bands.filled(least_m + margin, max(most_m - margin, least_m + margin + 1e-9))
        rings = [np.split(points, cuts[1:-1]) for points, cuts in zip(outlines, offsets)]
        return shapely.union_all([shapely.make_valid(shapely.Polygon(each[0], each[1:])) for each in rings])
