"""The figures of a layout from which a user's cost is estimated. Each can be priced on the kernels."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from windcolony.arrays import Array, Layout, Points
from windcolony.cables.tree import tree_gradient
from windcolony.objectives.cable import tree_length_m
from windcolony.objectives.kernels import NET, FastObjective, Terms, pair_offsets, price_places, settle
from windcolony.placement.rules import Rules

MAP_NODES = 65  # Along each side of the kernels' map.
RINGS, SPOKES = 65, 721  # Of the kernels' table of pair costs.
NUDGE_M = 1.0


class Features(ABC):
    """A group of `size` figures."""

    size = 1

    @abstractmethod
    def values(self, layout: Layout) -> Array:
        """The figures."""

    @abstractmethod
    def slopes(self, layout: Layout) -> Array:
        """Their change for each metre (n, 2, size)."""

    @abstractmethod
    def added(self, terms: Terms, weights: Array) -> Terms:
        """The terms, with a cost of so much for each figure."""


class Energy(Features):
    """The AEP in GWh, by a compiled estimate of the wake model."""

    def __init__(self, fast: FastObjective, rotor_diameter_m: float) -> None:
        self.fast = fast
        self._nudge_m = rotor_diameter_m / 20  # Wider than the steps of the estimate's table.

    def values(self, layout: Layout) -> Array:
        return -self.fast.score(layout[None])

    def slopes(self, layout: Layout) -> Array:
        running, costs = self.fast.running(len(layout)), np.zeros((len(layout), 4))
        settle(running, np.ascontiguousarray(layout), np.zeros(len(layout), np.int64))
        nudges = self._nudge_m * np.r_[np.eye(2), -np.eye(2)]
        for i, place in enumerate(layout):
            price_places(running, i, place + nudges, costs[i])
        ahead, behind = np.hsplit(costs, 2)
        return (behind - ahead)[..., None] / (2 * self._nudge_m)

    def added(self, terms: Terms, weights: Array) -> Terms:
        return terms._replace(form=NET, per_gwh=-float(weights[0]))


class SpanningTree(Features):
    """Its length in metres, which stands for cables and roads."""

    def values(self, layout: Layout) -> Array:
        return np.array([tree_length_m(layout)])

    def slopes(self, layout: Layout) -> Array:
        return tree_gradient(layout)[..., None]

    def added(self, terms: Terms, weights: Array) -> Terms:
        return terms._replace(per_metre=float(weights[0]))


class SiteMap:
    """A square of nodes over the site."""

    def __init__(self, rules: Rules) -> None:
        self.corner, far_corner = np.reshape(rules.area.shape.bounds, (2, 2))
        self.side_m = float((far_corner - self.corner).max())

    def axes(self, count: int) -> tuple[Array, Array]:
        x, y = self.corner
        along_m = np.linspace(0, self.side_m, count)
        return x + along_m, y + along_m

    def nodes(self, count: int) -> Points:
        return np.stack(np.meshgrid(*self.axes(count), indexing="ij"), axis=-1).reshape(-1, 2)

    def added(self, terms: Terms, costs: Array) -> Terms:
        """The terms, with a further cost at each of `nodes(MAP_NODES)`."""
        x, y = self.corner.tolist()
        costs = costs.reshape(MAP_NODES, MAP_NODES) + (terms.map if terms.map.size else 0)
        return terms._replace(map_frame=(x, y, self.side_m / (MAP_NODES - 1)), map=costs)


class Places(Features):
    """Sums over the turbines of some functions of the place. `at` takes points (m, 2) to values (m, size)."""

    def __init__(self, site: SiteMap, at: Callable[[Points], Array]) -> None:
        self.site, self.at = site, at
        self._on_map = at(site.nodes(MAP_NODES))
        self.size = self._on_map.shape[1]

    def values(self, layout: Layout) -> Array:
        return self.at(layout).sum(axis=0)

    def slopes(self, layout: Layout) -> Array:
        changes = [self.at(layout + nudge) - self.at(layout - nudge) for nudge in NUDGE_M * np.eye(2)]
        return np.stack(changes, axis=1) / (2 * NUDGE_M)

    def added(self, terms: Terms, weights: Array) -> Terms:
        return self.site.added(terms, self._on_map @ weights)


def bumps(site: SiteMap, count: int) -> Places:
    """So many Gaussian bumps along each side, which together can take the shape of a seabed or a distance to port."""
    centres, width_m = site.nodes(count), site.side_m / (count - 1)
    return Places(site, lambda points: np.exp(-(((points[:, None] - centres) / width_m) ** 2).sum(axis=2)))


def _splines(positions: Array) -> tuple[Array, Array]:
    """The three quadratic B-splines that reach each position: their numbers and their values (m, 3)."""
    nearest = np.round(positions)
    off = positions - nearest
    values = np.c_[(0.5 - off) ** 2 / 2, 0.75 - off**2, (0.5 + off) ** 2 / 2]
    return nearest.astype(int)[:, None] + np.arange(-1, 2), values


class Pairs(Features):
    """Sums over the pairs of splines in their bearing and in the logarithm of their distance: wakes, if any."""

    def __init__(self, rules: Rules, site: SiteMap, bearings: int, rings: int) -> None:
        self.bearings, self.rings, self.size = bearings, rings, bearings * rings
        self.nearest_m = max(rules.spacing_m, rules.pitch_m / 4)
        self._per_log = (rings - 1.5) / math.log(max(1.4 * site.side_m / self.nearest_m, 2))
        self._on_table = self._basis(pair_offsets(self.nearest_m, RINGS, SPOKES).reshape(-1, 2))

    def _basis(self, offsets: Array) -> csr_array:
        east, north = offsets.T
        distances = np.maximum(np.hypot(east, north) / self.nearest_m, 1)
        bearing, by_bearing = _splines(np.arctan2(east, north) / np.pi * self.bearings)
        ring, by_ring = _splines(0.51 + np.log(distances) * self._per_log)
        by_ring *= (ring < self.rings) / np.sqrt(distances)[:, None]  # Far pairs matter less, and the farthest not.
        columns = np.minimum(ring, self.rings - 1)[:, :, None] * self.bearings + bearing[:, None] % self.bearings
        values = by_ring[:, :, None] * by_bearing[:, None]
        starts = 9 * np.arange(len(offsets) + 1)
        return csr_array((values.ravel(), columns.ravel(), starts), shape=(len(offsets), self.size))

    def values(self, layout: Layout) -> Array:
        i, j = np.triu_indices(len(layout), 1)
        return self._basis(layout[i] - layout[j]).sum(axis=0)

    def slopes(self, layout: Layout) -> Array:
        i, j = np.triu_indices(len(layout), 1)
        offsets, pair = layout[i] - layout[j], np.arange(len(i))
        ends = csr_array((np.repeat([1.0, -1.0], len(i)), (np.r_[i, j], np.r_[pair, pair])), (len(layout), len(i)))
        changes = [
            ends @ (self._basis(offsets + nudge) - self._basis(offsets - nudge)) for nudge in NUDGE_M * np.eye(2)
        ]
        return np.stack([change.toarray() for change in changes], axis=1) / (2 * NUDGE_M)

    def added(self, terms: Terms, weights: Array) -> Terms:
        costs = (self._on_table @ weights).reshape(RINGS, SPOKES) + (terms.pairs if terms.pairs.size else 0)
        return terms._replace(nearest_m=float(self.nearest_m), pairs=costs)
