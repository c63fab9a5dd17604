"""Turbines on some of a given set of points.

Each candidate has a key. Where no two candidates are closer than the spacing, the lowest keys get the turbines.
Otherwise a kernel takes the candidates from the lowest key up, and passes over those too near to one that it has taken.
"""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import kernel
from windcolony.errors import InputError, counted
from windcolony.geometry.spacing import spread_order
from windcolony.placement.base import Nodes, Placement
from windcolony.placement.rules import TOLERANCE_M, Rules
from windcolony.search.population import Batch

SLACK_M = TOLERANCE_M / 10  # Candidates are often exactly a spacing apart, or exactly on the boundary.


@kernel
def _choose(points: Array, spacing_m: float, rankings: Array, chosen: Array, missing: Array) -> None:
    """Take points in the order of each ranking, passing over those too near to one taken."""
    for member, ranking in enumerate(rankings):
        count, taken = 0, chosen[member]
        for point in ranking:
            for other in taken[:count]:
                dx, dy = points[point, 0] - points[other, 0], points[point, 1] - points[other, 1]
                if dx * dx + dy * dy < spacing_m**2:
                    break
            else:
                taken[count] = point
                count += 1
                if count == len(taken):
                    break
        missing[member] = len(taken) - count


class Candidates(Placement):
    """A vector holds a key for each candidate, and the lowest n keys get the turbines."""

    def __init__(self, rules: Rules, points: Points) -> None:
        super().__init__(rules)
        usable = points[rules.admits(points, SLACK_M)]
        if not len(usable):
            raise InputError(f"none of the {len(points)} candidates lies inside the site")
        self._nodes = Nodes.at(usable)
        self._dropped = len(points) - len(usable)
        self.points = self._nodes.points
        self.size = self.keys = len(usable)
        self._apart_m = max(rules.spacing_m - SLACK_M, SLACK_M)
        # For each candidate, how many others a turbine on it would rule out.
        self._rivals = KDTree(usable).query_ball_point(usable, self._apart_m, return_length=True) - 1

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        vectors = super().sample(rng, count)
        if self._rivals.any():  # A random order may fit too few.
            vectors[0] = self.first().vectors[0]
        return vectors

    def decode(self, vectors: Array, leader: Array) -> Batch:
        n = self.rules.n_turbines
        missing = np.zeros(len(vectors))
        if self._rivals.any() or n > self.size:
            chosen = np.zeros((len(vectors), n), np.int64)
            _choose(self.points, self._apart_m, np.argsort(vectors, axis=1), chosen, missing)
        else:
            chosen = np.argpartition(vectors, n - 1, axis=1)[:, :n]
        chosen = np.sort(chosen, axis=1)
        return Batch(vectors, self.points.take(chosen, axis=0).reshape(len(vectors), -1), missing, chosen)

    @cached_property
    def _first(self) -> Batch:
        """Evenly spread if that fits; else swept from one side, or the least contested first."""
        n = self.rules.n_turbines
        n_spread = min(n, self.size)
        spread = np.ones(self.size)
        spread[spread_order(self.points, n_spread)] = np.arange(n_spread) / n
        angles = np.linspace(0.001, 2 * np.pi, 24, endpoint=False)
        swept = np.c_[np.cos(angles), np.sin(angles)] @ self.points.T
        least_contested = self._rivals + np.random.default_rng(0).random((40, self.size))
        keys = np.r_[spread[None], swept, least_contested]
        batch = self.decode(keys.argsort(axis=1).argsort(axis=1) / self.size, np.zeros(0))
        best = int(np.argmin(batch.misfit))
        if batch.misfit[best]:
            outside = f" (and {self._dropped} outside the site)" if self._dropped else ""
            raise InputError(
                f"{n} turbines don't fit on {counted(self.size, 'candidate')}{outside} at a spacing of "
                f"{self.rules.spacing_m:g} m; the most found to fit is {n - int(batch.misfit[best])}"
            )
        return Batch(batch.vectors[[best]], batch.designs[[best]], np.zeros(1))

    def first(self) -> Batch:
        return self._first

    def adopt(self, layout: Layout) -> Layout | None:
        snapped = self.points[self._nodes.under(layout)]
        on_candidates = np.abs(snapped - layout).max() <= TOLERANCE_M
        return snapped if on_candidates and self.rules.violation_m(snapped) <= SLACK_M else None

    def nodes(self, vector: Array) -> Nodes:
        return self._nodes
