"""The whole search space of a problem: a placement, other variables, or both."""

from dataclasses import dataclass

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.placement.base import Placement
from windcolony.placement.continuous import Continuous
from windcolony.search.population import Batch


@dataclass(frozen=True, eq=False)
class DesignSpace:
    """In vectors and in designs, the placement's part comes first and the other variables follow."""

    placement: Placement | None
    lower: Array  # This and the rest have an entry for each of the other variables.
    upper: Array
    integer: Array
    start: Array
    least: Array  # The variables' own bounds. Where one is infinite, `lower` or `upper` only gives a scale.
    most: Array
    types: slice | None = None  # The entries of a design that are turbine types, if the rules depend on them.

    @property
    def layout_size(self) -> int:
        """The entries of a design that are coordinates."""
        return 2 * self.placement.rules.n_turbines if self.placement else 0

    @property
    def smooth(self) -> Array:
        """The entries of a design that are neither coordinates, nor whole numbers, nor fixed."""
        return self.layout_size + np.flatnonzero(~self.integer & (self.upper > self.lower))

    def layout_of(self, design: Array) -> Layout:
        return design[: self.layout_size].reshape(-1, 2)

    def placement_at(self, design: Array) -> Placement:
        """The placement for the turbine types that a design has."""
        assert self.placement is not None
        if self.types is None:
            return self.placement
        return Continuous(self.placement.rules.with_types(design[self.types]), self.layout_of(design))

    def repaired(self, design: Array) -> Array | None:
        """The design with its variables within their bounds and its turbines within the rules, if that can be."""
        others = np.clip(design[self.layout_size :], self.least, self.most)
        if not self.placement or self.placement_at(design).rules.violation_m(self.layout_of(design)) < 1e-9:
            return np.r_[design[: self.layout_size], others]
        layout = self.placement_at(design).adopt(self.layout_of(design))
        return None if layout is None else np.r_[layout.ravel(), others]

    def _values(self, shares: Array) -> Array:
        """Shares of the variables' ranges as values. An integer's range reaches half a step beyond each bound."""
        values = self.lower - self.integer / 2 + shares * (self.upper - self.lower + self.integer)
        return np.clip(np.where(self.integer, np.round(values), values), self.lower, self.upper)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        shares = rng.random((count, len(self.lower)))
        ranges = np.maximum(self.upper - self.lower + self.integer, 1e-300)
        shares[0] = (self.start - self.lower + self.integer / 2) / ranges
        return np.c_[self.placement.sample(rng, count), shares] if self.placement else shares

    def _decode_by_type(self, vectors: Array, others: Array) -> Batch:
        batches = []
        for vector, values in zip(vectors, others):
            placement = self.placement_at(np.r_[np.zeros(self.layout_size), values])
            batches.append(placement.decode(vector[None].copy(), np.zeros(0)))
        return Batch(
            np.concatenate([batch.vectors for batch in batches]),
            np.concatenate([batch.designs for batch in batches]),
            np.concatenate([batch.misfit for batch in batches]),
        )

    def decode(self, vectors: Array, leader: Array) -> Batch:
        size = self.placement.size if self.placement else 0
        shares = np.clip(vectors[:, size:], 0, 1)
        if not self.placement:
            return Batch(shares, self._values(shares), np.zeros(len(vectors)))
        if self.types is None:
            batch = self.placement.decode(np.ascontiguousarray(vectors[:, :size]), leader[:size])
        else:
            batch = self._decode_by_type(vectors[:, :size], self._values(shares))
        if not len(self.lower):
            return batch
        return batch._replace(vectors=np.c_[batch.vectors, shares], designs=np.c_[batch.designs, self._values(shares)])


def layouts_alone(placement: Placement) -> DesignSpace:
    """The space of a placement with no other variables."""
    none = np.zeros(0)
    return DesignSpace(placement, none, none, none.astype(bool), none, none, none)
