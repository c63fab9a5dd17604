"""The evenly spaced directions on which the search's kernels work."""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array


class Compass(NamedTuple):
    """An even number of evenly spaced directions, and which of them each direction of a rose is."""

    points: int
    slots_l: Array

    def spread(self, values_lk: Array) -> Array:
        """A rose's values on all points, with zero where it has no direction."""
        spread = np.zeros((self.points, values_lk.shape[1]))
        spread[self.slots_l] = values_lk
        return spread


def direction_slots(directions_l: Array) -> Compass | None:
    """The smallest even compass that has all directions among its points; None if there is none."""
    turns = (directions_l - directions_l[0]) % 360 / 360
    for count in range(2, 1441, 2):
        slots = np.round(turns * count)
        if np.abs(slots - turns * count).max() < 1e-8:
            slots = slots.astype(int) % count
            return Compass(count, slots) if len(set(slots)) == len(slots) else None
    return None
