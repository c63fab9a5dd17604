"""What the placements on regular grids share: the rules for lanes, and the search for a first grid."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError, counted
from windcolony.geometry.grid import Grid, centre_of, offsets_by_room
from windcolony.geometry.spacing import distance_to_nearest
from windcolony.placement.base import Placement
from windcolony.placement.rules import Rules
from windcolony.search.population import Batch

MOST_NODES = 1000  # Or three for each turbine. A denser grid has no lanes to speak of, and only slows the search.


@dataclass(frozen=True)
class Lanes:
    """Lanes run along a grid's first vector. Their width is measured between the rows' centre lines."""

    min_width_m: float = 0.0
    bearings_deg: tuple[float, float] | None = None  # Clockwise from the first to the second.

    def bearing(self, share: float) -> float:
        if self.bearings_deg is None:
            return 180 * share
        first, last = self.bearings_deg
        return first + min(max(share, 0), 1) * min((last - first) % 360, 180)

    def share(self, bearing_deg: float, otherwise: float) -> float:
        """The inverse of `bearing`, if lanes may run that way."""
        first, range_deg = self.bearing(0), self.bearing(1) - self.bearing(0)
        turn_deg = (bearing_deg - first) % 180
        return turn_deg / range_deg if turn_deg < range_deg else otherwise

    def __str__(self) -> str:
        first, last = self.bearings_deg or (0, 0)
        width = f", with lanes {self.min_width_m:g} m wide" if self.min_width_m else ""
        return width + (f", at a bearing of {first:g}" + f" to {last:g}" * (first != last) if self.bearings_deg else "")


class OnGrid(Placement):
    """A vector is a lane bearing, the grid's shape, and then its offset in shares of its two vectors."""

    def __init__(self, rules: Rules, lanes: Lanes) -> None:
        super().__init__(rules)
        self.lanes, self.pivot = lanes, centre_of(rules.area)
        densest = np.sqrt(rules.area.shape.area / max(MOST_NODES, 3 * rules.n_turbines) / 0.866)
        self.shortest_m = max(rules.spacing_m * (1 + 1e-9), float(densest))
        self.longest_m = 3 * max(rules.pitch_m, lanes.min_width_m)

    def usable(self, grid: Grid) -> Array:
        """The indices of the nodes that turbines may take."""
        indices = grid.nodes(self.rules.area)
        if len(self.rules.fixed):
            indices = indices[distance_to_nearest(grid.points(indices), self.rules.fixed) >= self.rules.spacing_m]
        return indices

    @abstractmethod
    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        """The vector of one of the densest grids that the rules allow."""

    @abstractmethod
    def _vectors(self, vector: Array) -> Array:
        """The grid's two vectors."""

    @abstractmethod
    def _turbines(self, vector: Array) -> tuple[Array, Array]:
        """The vector as repaired, and its turbines; not as many as asked for if it failed."""

    def grid(self, vector: Array) -> Grid:
        return Grid.shifted(self.pivot, self._vectors(vector), vector[self.size - 2 : self.size])

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return np.r_[self.first().vectors, super().sample(rng, count - 1)]

    def decode(self, vectors: Array, leader: Array) -> Batch:
        n = self.rules.n_turbines
        batch = Batch(vectors.copy(), np.zeros((len(vectors), 2 * n)), np.zeros(len(vectors)))
        for member, vector in enumerate(vectors):
            batch.vectors[member], points = self._turbines(vector)
            batch.misfit[member] = abs(n - len(points))
            if len(points) == n:
                batch.designs[member] = points.ravel()
        return batch

    @cached_property
    def _first(self) -> Batch:
        most, rng = 0, np.random.default_rng(0)
        shares = np.r_[[[0, 0], [0.5, 0], [0, 1]], np.c_[rng.permutation(720) / 720, rng.random(720) ** 0.3]]
        for bearing, shape in shares:
            vector = self._densest(bearing, shape)
            for offset in offsets_by_room(self.rules.area, self._vectors(vector), 12)[0][:2]:
                vector[-2:] = offset + 1e-3 * rng.random(2) * (most >= self.rules.n_turbines)  # Breaks symmetric ties.
                most = max(most, len(self.usable(Grid.shifted(self.pivot, self._vectors(vector), vector[-2:]))))
                if not (batch := self.decode(vector[None], np.zeros(0))).misfit[0]:
                    return batch
        raise InputError(
            f"no grid holds {counted(self.rules.n_turbines, 'turbine')} at a spacing of {self.rules.spacing_m:g} m"
            f"{self.lanes}; the most found to fit is {most}"
        )

    def first(self) -> Batch:
        return self._first
