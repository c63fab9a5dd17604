"""The designs that no other beats in both of two costs."""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array

MOST_POINTS = 60


def unbeaten(costs: Array) -> Array:
    """The indices of such rows of costs (m, 2), by rising first cost. Of equal rows, the first is kept."""
    order = np.lexsort(costs.T[::-1])
    second = costs[order, 1]
    return order[second < np.minimum.accumulate(np.r_[np.inf, second[:-1]])]


def hypervolume(costs: Array, reference: Array) -> float:
    """The area between some pairs of costs and a reference that is worse in both."""
    within = costs[(costs < reference).all(axis=1)]
    first, second = within[unbeaten(within)].T
    return float(np.diff(np.r_[first, reference[0]]) @ (reference[1] - second))


class Front(NamedTuple):
    """Along it the first cost rises, and the second falls."""

    costs: Array
    designs: Array
    vectors: Array

    def only(self, kept: Array) -> "Front":
        return Front(self.costs[kept], self.designs[kept], self.vectors[kept])

    def gaps(self) -> Array:
        """From each point to the next, with each cost as a share of its range."""
        return np.linalg.norm(np.diff(self.costs, axis=0) / np.ptp(self.costs, axis=0), axis=1)

    def draw_gap(self, rng: np.random.Generator) -> int:
        """The point before a gap, most likely a wide one."""
        squares = self.gaps() ** 2
        return int(rng.choice(len(squares), p=squares / squares.sum()))

    def thinned(self, most: int) -> "Front":
        """Evenly, and with both ends."""
        front = self
        while len(front.costs) > max(most, 2):
            gaps = front.gaps()
            crowded = 1 + int(np.argmin(gaps[:-1] + gaps[1:]))
            front = front.only(np.arange(len(front.costs)) != crowded)
        return front

    def joined(self, other: "Front") -> "Front":
        """The other's rows may be in any order, and beat each other."""
        parts = [part for part in (self, other) if len(part.costs)]
        if not parts:
            return self
        both = Front(*(np.concatenate(arrays) for arrays in zip(*parts)))
        return both.only(unbeaten(both.costs)).thinned(MOST_POINTS)


NO_FRONT = Front(np.zeros((0, 2)), np.zeros((0, 0)), np.zeros((0, 0)))
