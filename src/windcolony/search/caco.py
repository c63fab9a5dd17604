"""Continuous ant colony optimization (Socha and Dorigo 2008; Park et al. 2026, Eqs. 13 to 15).

An archive keeps the best vectors by rank. Each ant picks a member as its guide, the better ones more often, and is
drawn from a normal distribution around it, as wide as the guide's mean distance to the other members.
"""

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import kernel
from windcolony.search.optimizer import Optimizer

USUAL_Q, USUAL_XI = 0.1, 0.85
WIDER_WHEN_REFINED = 4  # That archive is small, and each member is a pattern of its own.


def rank_weights(size: int, q: float) -> Array:
    """The chance of each rank to guide an ant (Eq. 13)."""
    weights = np.exp(-(np.arange(size) ** 2) / (2 * (q * size) ** 2))
    return weights / weights.sum()


@kernel
def mean_distances(archive: Array, ranks: Array, distances: Array) -> None:
    """For the members at `ranks`, add each variable's mean distance to the other members (Eq. 14)."""
    share = 1 / max(len(archive) - 1, 1)
    for rank in ranks:
        guide, row = archive[rank], distances[rank]
        for member in archive:
            for j in range(len(row)):
                row[j] += abs(member[j] - guide[j]) * share


class Colony(Optimizer):
    """Ants are drawn around the members of a ranked archive, as widely as the archive is spread."""

    def __init__(self, size: int, archive_size: int, q: float, xi: float, guide: str = "ant") -> None:
        super().__init__(size)
        self.archive_size, self.q, self.xi, self.guide = archive_size, q, xi, guide

    def ask(self, rng: np.random.Generator) -> Array:
        members, variables = self.vectors.shape
        shape = (self.size, variables if self.guide == "variable" else 1)
        guides = np.searchsorted(np.cumsum(rank_weights(members, self.q))[:-1], rng.random(shape))
        distances = np.zeros_like(self.vectors)
        mean_distances(self.vectors, np.flatnonzero(np.bincount(guides.ravel())), distances)
        picks = (guides, np.arange(variables)) if self.guide == "variable" else guides[:, 0]
        return self.vectors[picks] + self.xi * distances[picks] * rng.standard_normal((self.size, variables))

    def pick(self, members: int, rng: np.random.Generator) -> int:
        return int(rng.choice(members, p=rank_weights(members, WIDER_WHEN_REFINED * self.q)))

    def offspring(self, parent: Array, kin: Array, rng: np.random.Generator) -> Array:
        """Turbines on which the kin agree stay, and the others scatter."""
        return rng.normal(parent, self.xi * np.abs(kin - parent).mean(axis=0))

    def take(self, vectors: Array, scores: Array) -> None:
        self.keep_best(vectors, scores, self.archive_size)
