"""What all placements offer."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array, Layout, Points
from windcolony.geometry.grid import Grid
from windcolony.placement.rules import Rules
from windcolony.search.population import Batch

NEIGHBOURS = 10


class Nodes(NamedTuple):
    """The places that turbines may take, each with its nearest others. With none, they may stand anywhere."""

    points: Points
    neighbours: Array
    allowed_kp: Array = np.zeros((0, 0), bool)  # Whether kind k may take point p. With no rows, all may take any.
    pools_k: Array = np.zeros((0, 0), np.int64)  # For each kind, the points that it may take come first,
    counts_k: Array = np.zeros(0, np.int64)  # and are so many.

    @staticmethod
    def by_kind(points_k: list[Points]) -> "Nodes":
        """Each kind on points of its own, which others may have too."""
        points, merged = np.unique(np.concatenate(points_k), axis=0, return_inverse=True)
        allowed_kp = np.zeros((len(points_k), len(points)), bool)
        allowed_kp[np.repeat(np.arange(len(points_k)), [len(own) for own in points_k]), merged.ravel()] = True
        return Nodes.at(points).only(allowed_kp)

    def only(self, allowed_kp: Array) -> "Nodes":
        """These nodes, with each kind kept to some."""
        allowed_kp = np.ascontiguousarray(allowed_kp)
        pools_k = np.argsort(~allowed_kp, axis=1, kind="stable").astype(np.int64)
        return self._replace(allowed_kp=allowed_kp, pools_k=pools_k, counts_k=allowed_kp.sum(axis=1, dtype=np.int64))

    @staticmethod
    def at(points: Points) -> "Nodes":
        first = 2 if len(points) > 1 else 1  # The nearest to each point is itself, which only a lone one keeps.
        last = min(NEIGHBOURS + 1, len(points))
        _, neighbours = KDTree(points).query(points, k=list(range(first, last + 1)))
        return Nodes(np.array(points, float, order="C"), neighbours.astype(np.int64))

    def under(self, layout: Layout) -> Array:
        """The node of each turbine."""
        if not len(self.points):
            return np.zeros(len(layout), np.int64)
        _, nearest = KDTree(self.points).query(layout)
        return nearest


ANYWHERE = Nodes(np.zeros((0, 2)), np.zeros((0, 0), np.int64))


class Placement(ABC):
    """Turns vectors of the unit cube into feasible layouts. A design is a layout (n, 2) laid flat."""

    size: int
    """How many variables a vector has."""
    keys = 0
    """How many of the variables are keys, of which the lowest n choose an item each."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """A first population."""
        return rng.random((count, self.size))

    @abstractmethod
    def decode(self, vectors: Array, leader: Array) -> Batch:
        """Repair vectors into layouts. `leader` is the best vector so far, or empty."""

    @abstractmethod
    def first(self) -> Batch:
        """One plain feasible layout. Raises `InputError`, with the most that fit, if none is found."""

    def adopt(self, layout: Layout) -> Layout | None:
        """A user's own layout, repaired if need be; None if this placement can't hold it."""
        return None

    @property
    def plain(self) -> "Placement":
        """The placement of the same mode, without an ellipse or a limit on turbulence."""
        return self

    def vector_of(self, layout: Layout, vector: Array) -> Array:
        """The vector that stands for a layout which single moves have made of another vector's."""
        return vector

    def nodes(self, vector: Array) -> Nodes | None:
        """Where single turbines of the layout from this vector may move; None if they may not."""
        return ANYWHERE

    def grid(self, vector: Array) -> Grid | None:
        """The grid that the layout from this vector stands on, if it is one for all turbines."""
        return None

    def grids(self, vector: Array) -> list[Grid | None]:
        """The grid of each kind."""
        return [self.grid(vector)] * len(self.rules.members)
