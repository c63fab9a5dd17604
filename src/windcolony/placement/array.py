"""A rectangular grid with a turbine on every node in the site (the array mode of Pillai et al.)."""

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.geometry.grid import rectangle
from windcolony.placement.lanes import OnGrid

HALVINGS = 24
BEARING = 0  # Where a vector holds the lanes' bearing.
SPACINGS = slice(1, 3)  # And where the spacings along the lanes and across them.


class FilledArray(OnGrid):
    """The shape is the spacing along the lanes and across them.

    A grid with too many nodes or too few is stretched or shrunk. Nodes leave and enter the site one at a time as
    that happens, so bisection finds a grid with exactly the turbines asked for.
    """

    size = 5

    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        return np.array([bearing_share, 0, 0, 0, 0], float)

    def _grid_vectors(self, vector: Array) -> Array:
        least_m = np.array([self.shortest_m, max(self.shortest_m, self.lanes.min_width_m)])
        along_m, across_m = least_m * (3 * self.longest_m / least_m) ** vector[SPACINGS]
        return rectangle(along_m, across_m, self.lanes.bearing(vector[BEARING]))

    def _turbines(self, vector: Array) -> tuple[Array, Points]:
        n = self.rules.n_turbines
        vector = vector.copy()
        spacings = np.clip(vector[SPACINGS], 0, 1)
        tightest = -spacings.max()  # A stretch is added to both spacings. This one takes both to their least.
        tighter, wider = tightest, 1 - spacings.min()
        stretch = 0.0
        for halving in range(HALVINGS):
            vector[SPACINGS] = np.clip(spacings + stretch, 0, 1)
            grid = self.grid(vector)
            indices = self.usable(grid)
            surplus = len(indices) - n
            if surplus == 0 or (surplus < 0 and stretch == tighter):
                break
            if surplus > 0:
                tighter = stretch
            else:
                wider = stretch
            # A near miss is mended nearby, so that a good grid's neighbours stay like it.
            near = np.clip(stretch + np.sign(surplus) * 0.002 * 3**halving, tighter, wider)
            stretch = near if near == tightest or tighter < near < wider else (tighter + wider) / 2
        return vector, grid.points(indices)

    def nodes(self, vector: Array) -> None:
        return None
