"""The whole search space of a problem: a placement, other variables, or both."""

from dataclasses import dataclass

import numpy as np

from windcolony.arrays import Array
from windcolony.placement.base import Placement
from windcolony.search.population import Batch


@dataclass(frozen=True, eq=False)
class DesignSpace:
    """In vectors and in designs, the placement's part comes first and the other variables follow."""

    placement: Placement | None
    lower: Array  # This and the rest have an entry for each of the other variables.
    upper: Array
    integer: Array
    start: Array

    @property
    def layout_size(self) -> int:
        """The entries of a design that are coordinates."""
        return 2 * self.placement.rules.n_turbines if self.placement else 0

    def _values(self, shares: Array) -> Array:
        """Shares of the variables' ranges as values. An integer's range reaches half a step beyond each bound."""
        values = self.lower - self.integer / 2 + shares * (self.upper - self.lower + self.integer)
        return np.clip(np.where(self.integer, np.round(values), values), self.lower, self.upper)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        shares = rng.random((count, len(self.lower)))
        ranges = np.maximum(self.upper - self.lower + self.integer, 1e-300)
        shares[0] = (self.start - self.lower + self.integer / 2) / ranges
        return np.c_[self.placement.sample(rng, count), shares] if self.placement else shares

    def decode(self, vectors: Array, leader: Array) -> Batch:
        size = self.placement.size if self.placement else 0
        shares = np.clip(vectors[:, size:], 0, 1)
        if not self.placement:
            return Batch(shares, self._values(shares), np.zeros(len(vectors)))
        batch = self.placement.decode(np.ascontiguousarray(vectors[:, :size]), leader[:size])
        if not len(self.lower):
            return batch
        return batch._replace(vectors=np.c_[batch.vectors, shares], designs=np.c_[batch.designs, self._values(shares)])
