"""Particle swarm optimization with a global neighbourhood (Pillai et al. 2018, Section 2.2)."""

import numpy as np

from windcolony.arrays import Array
from windcolony.search.optimizer import Optimizer
from windcolony.search.scores import merit

# The papers' tuned weights are not published. These are the constriction values of Clerc and Kennedy (2002).
INERTIA, ATTRACTION = 0.7298, 1.49618


def flip_chance(velocity: Array) -> Array:
    """The arctangent transfer from a velocity to the chance that a bit flips."""
    return np.abs(2 / np.pi * np.arctan(velocity * np.pi / 2))


class Swarm(Optimizer):
    """`vectors` are the particles' own best places.

    The first `keys` variables may be a choice of `chosen` items. They are bits then: 0 is taken and 1 is left.
    """

    saved = (*Optimizer.saved, "positions", "velocities")

    def __init__(self, size: int, keys: int = 0, chosen: int = 0) -> None:
        super().__init__(size)
        self.keys, self.chosen = keys, chosen
        self.positions = self.velocities = np.zeros((0, 0))

    def ask(self, rng: np.random.Generator) -> Array:
        here, keys = self.positions, self.keys
        leader = self.vectors[np.argmin(merit(self.scores, self.slack))]
        own, social = ATTRACTION * rng.random((2, *here.shape))
        self.velocities = INERTIA * self.velocities + own * (self.vectors - here) + social * (leader - here)
        # Dynamic clamping: no particle may move further than its own distance to the bounds.
        self.velocities[:, keys:] = np.clip(self.velocities[:, keys:], -here[:, keys:], 1 - here[:, keys:])
        moved = here + self.velocities
        bits = here[:, :keys]
        flipped = np.where(rng.random(bits.shape) < flip_chance(self.velocities[:, :keys]), 1 - bits, bits)
        moved[:, :keys] = 0.5 * flipped + 0.4 * rng.random(bits.shape)  # Chance settles a surplus or a shortfall.
        return moved

    def offspring(self, parent: Array, kin: Array, rng: np.random.Generator) -> Array:
        """A step from rest, drawn to one of the kin and to the best of them."""
        own, social = ATTRACTION * rng.random((2, len(parent), 1))
        return parent + INERTIA * (own * (kin[rng.integers(len(kin))] - parent) + social * (kin[0] - parent))

    def take(self, vectors: Array, scores: Array) -> None:
        self.positions = vectors.copy()
        self.positions[:, : self.keys] = vectors[:, : self.keys].argsort(axis=1).argsort(axis=1) >= self.chosen
        if not len(self.scores):
            self.vectors, self.scores, self.velocities = self.positions.copy(), scores, np.zeros_like(vectors)
            return
        old, new = merit(np.r_[self.scores, scores], self.slack).reshape(2, -1, 1)
        self.vectors = np.where(new < old, self.positions, self.vectors)
        self.scores = np.where(new < old, scores, self.scores)

    def converged(self) -> bool:
        return self.stagnant(self.positions)
