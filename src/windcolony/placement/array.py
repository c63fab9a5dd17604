"""A rectangular grid with a turbine on every node in the site (the array mode of Pillai et al.)."""

import numpy as np

from windcolony.arrays import Array
from windcolony.geometry.grid import rectangle
from windcolony.placement.lanes import OnGrid

HALVINGS = 24


class FilledArray(OnGrid):
    """The shape is the spacing along the lanes and across them.

    A grid with too many nodes or too few is stretched or shrunk. Nodes leave and enter the site one at a time as
    that happens, so bisection finds a grid with exactly the turbines asked for.
    """

    size = 5

    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        return np.array([bearing_share, 0, 0, 0, 0], float)

    def _vectors(self, vector: Array) -> Array:
        least = np.array([self.shortest_m, max(self.shortest_m, self.lanes.min_width_m)])
        along, across = least * (3 * self.longest_m / least) ** vector[1:3]
        return rectangle(along, across, self.lanes.bearing(vector[0]))

    def _turbines(self, vector: Array) -> tuple[Array, Array]:
        n, base = self.rules.n_turbines, vector.copy()
        base[1:3] = np.clip(base[1:3], 0, 1)
        tighter, wider, stretch = -base[1:3].max(), 1 - base[1:3].min(), 0.0
        for halving in range(HALVINGS):
            vector = base.copy()
            vector[1:3] = np.clip(base[1:3] + stretch, 0, 1)
            grid = self.grid(vector)
            indices = self.usable(grid)
            if len(indices) == n or (len(indices) < n and stretch == tighter):
                break
            tighter, wider = (stretch, wider) if len(indices) > n else (tighter, stretch)
            # A near miss is mended nearby, so that a good grid's neighbours stay like it.
            near = np.clip(stretch + np.sign(len(indices) - n) * 0.002 * 3**halving, tighter, wider)
            stretch = near if near == -base[1:3].max() or tighter < near < wider else (tighter + wider) / 2
        return vector, grid.points(indices)

    def nodes(self, vector: Array) -> None:
        return None
