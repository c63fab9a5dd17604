"""The best layouts so far, of which no two are alike."""

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array, Layout
from windcolony.search.state import Resumable

ALIKE = 0.12  # In pitches: the mean distance from one layout's turbines to the nearest of another's.
TRUSTED = 4


class Archive(Resumable):
    """Ranked by cost. Of two layouts that are alike only the better stays, or one pattern would soon fill it."""

    saved = ("layouts", "costs")
    first_format = 2

    def __init__(self, size: int, n_turbines: int, pitch_m: float) -> None:
        self.size, self.pitch_m = size, pitch_m
        self.layouts, self.costs = np.zeros((0, n_turbines, 2)), np.zeros(0)

    def __len__(self) -> int:
        return len(self.costs)

    def _distances(self, layout: Layout) -> Array:
        """Of each member, in pitches."""
        nearest_m, _ = KDTree(layout).query(self.layouts)
        return nearest_m.mean(axis=1) / self.pitch_m

    def add(self, layout: Layout, cost: float) -> bool:
        """Return whether the layout has entered."""
        alike = self._distances(layout) < ALIKE
        if not np.isfinite(cost) or (self.costs[alike] <= cost + 1e-6 * abs(cost)).any():
            return False
        layouts, costs = self.layouts[~alike], self.costs[~alike]
        rank = int(np.searchsorted(costs, cost))
        self.layouts = np.insert(layouts, rank, layout, axis=0)[: self.size]
        self.costs = np.insert(costs, rank, cost)[: self.size]
        return rank < self.size

    def take_best(self) -> Layout:
        """Remove the best member, and return it."""
        best, self.layouts, self.costs = self.layouts[0], self.layouts[1:], self.costs[1:]
        return best

    def doubt(self, layout: Layout) -> Array:
        """For each turbine, in pitches: how far it is on average from the nearest of each of the best members."""
        nearest_m = [KDTree(member).query(layout)[0] for member in self.layouts[:TRUSTED]]
        return np.mean(nearest_m, axis=0) / self.pitch_m

    def kin(self, rank: int, count: int) -> Array:
        """The ranks of the other members that are most like one. Unlike patterns have nothing to give each other."""
        order = np.argsort(self._distances(self.layouts[rank]), kind="stable")
        return order[order != rank][:count]
