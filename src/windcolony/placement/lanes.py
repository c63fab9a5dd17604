"""What the placements on regular grids share: the rules for lanes, and the search for a first grid."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from windcolony.arrays import Array, Points
from windcolony.errors import InputError, counted
from windcolony.geometry.area import rings_of
from windcolony.geometry.grid import Grid, centre_of, offsets_by_room
from windcolony.placement.base import Placement
from windcolony.placement.rules import HEXAGONAL_CELL, Rules
from windcolony.search.population import Batch

ALONG_EDGES = 0.75  # The share of a first population whose rows follow the site's edges.
MOST_NODES = 1000  # Or three for each turbine. A denser grid has no lanes to speak of, and only slows the search.


@dataclass(frozen=True)
class Lanes:
    """Lanes run along a grid's first vector. Their width is measured between the rows' centre lines."""

    min_width_m: float = 0.0
    bearings_deg: tuple[float, float] | None = None  # Clockwise from the first to the second.

    def bearing(self, share: float) -> float:
        """The bearing in degrees that lies at a share of the allowed range."""
        if self.bearings_deg is None:
            return 180 * share
        first, last = self.bearings_deg
        return first + min(max(share, 0), 1) * min((last - first) % 360, 180)

    def share(self, bearing_deg: float, otherwise: float) -> float:
        """The inverse of `bearing`, if lanes may run that way."""
        first = self.bearing(0)
        range_deg = self.bearing(1) - first
        turn_deg = (bearing_deg - first) % 180
        return turn_deg / range_deg if turn_deg < range_deg else otherwise

    def __str__(self) -> str:
        """The rules as the end of a sentence."""
        text = ""
        if self.min_width_m:
            text += f", with lanes {self.min_width_m:g} m wide"
        if self.bearings_deg:
            first, last = self.bearings_deg
            text += f", at a bearing of {first:g}"
            if last != first:
                text += f" to {last:g}"
        return text


class OnGrid(Placement):
    """A vector is a lane bearing, the grid's shape, and then its offset in shares of its two vectors."""

    def __init__(self, rules: Rules, lanes: Lanes) -> None:
        super().__init__(rules)
        self.lanes = lanes
        self.pivot = centre_of(rules.area)
        self._offset = slice(self.size - 2, self.size)  # Where a vector holds its offset.
        densest_m = np.sqrt(rules.area.shape.area / max(MOST_NODES, 3 * rules.n_turbines) / HEXAGONAL_CELL)
        self.shortest_m = max(rules.spacing_m * (1 + 1e-9), float(densest_m))
        self.longest_m = 3 * max(rules.pitch_m, lanes.min_width_m)

    def usable(self, grid: Grid) -> Array:
        """The indices of the nodes that turbines may take."""
        indices = grid.nodes(self.rules.area)
        if len(self.rules.fixed):
            indices = indices[self.rules.clearance_m(grid.points(indices)) >= 0]
        return indices

    @abstractmethod
    def _densest(self, bearing_share: float, shape_share: float) -> Array:
        """The vector of one of the densest grids that the rules allow."""

    @abstractmethod
    def _along_edges(self, rng: np.random.Generator, vector: Array) -> Array:
        """A grid with rows just inside the site's edges, where wakes cost least; `vector` if none is found."""

    @abstractmethod
    def _grid_vectors(self, vector: Array) -> Array:
        """The grid's two vectors."""

    @abstractmethod
    def _turbines(self, vector: Array) -> tuple[Array, Points]:
        """The vector as repaired, and its turbines; not as many as asked for if it failed."""

    def grid(self, vector: Array) -> Grid:
        return Grid.shifted(self.pivot, self._grid_vectors(vector), vector[self._offset])

    @cached_property
    def edges(self) -> tuple[Points, Array]:
        """The middle of each straight stretch of the outline, and the vector along it. The site is to its left."""
        rings = rings_of(shapely.orient_polygons(self.rules.area.shape.simplify(self.shortest_m / 10)))
        spans = np.concatenate([np.diff(ring, axis=0) for ring in rings])
        return np.concatenate([ring[:-1] for ring in rings]) + spans / 2, spans

    def draw(self, rng: np.random.Generator, count: int, first: int = 0) -> Array:
        """Random grids, most of which follow the site's edges. They complete a population that has its `first`."""
        vectors = rng.random((count - first, self.size))
        for member in range(len(vectors) - int(ALONG_EDGES * count), len(vectors)):
            vectors[member] = self._along_edges(rng, vectors[member])
        return vectors

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return np.r_[self.first().vectors, self.draw(rng, count, first=1)]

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
        """The densest grids are tried at three plain bearings and shapes, and then at random ones."""
        rng = np.random.default_rng(0)
        most = 0
        shares = np.r_[[[0, 0], [0.5, 0], [0, 1]], np.c_[rng.permutation(720) / 720, rng.random(720) ** 0.3]]
        for bearing_share, shape_share in shares:
            vector = self._densest(bearing_share, shape_share)
            offsets, _ = offsets_by_room(self.rules.area, self._grid_vectors(vector), 12)
            for offset in offsets[:2]:
                nudge = 1e-3 * rng.random(2)
                vector[self._offset] = offset
                if most >= self.rules.n_turbines:  # There is room, so nodes may be leaving in symmetric pairs.
                    vector[self._offset] += nudge
                most = max(most, len(self.usable(self.grid(vector))))
                batch = self.decode(vector[None], np.zeros(0))
                if not batch.misfit[0]:
                    return batch
        raise InputError(
            f"no grid holds {counted(self.rules.n_turbines, 'turbine')} at a spacing of {self.rules.spacing_m:g} m"
            f"{self.lanes}; the most found to fit is {most}"
        )

    def first(self) -> Batch:
        return self._first
