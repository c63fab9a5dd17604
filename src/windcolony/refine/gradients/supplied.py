"""What is known of the gradients that a user's model supplies."""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.placement.continuous import Continuous
from windcolony.placement.space import DesignSpace


class Supplied(NamedTuple):
    entries: Array  # Of a design: True where the model's gradient agreed with its values.
    calls: int  # The most evaluations that one gradient counts for.

    def for_turbines(self, space: DesignSpace) -> bool:
        """Whether the turbines stand freely, and have gradients."""
        return isinstance(space.placement, Continuous) and bool(self.entries[0])

    def columns(self, space: DesignSpace) -> Array:
        """The entries of a design that can be varied smoothly: all other variables, and turbines with gradients."""
        return np.r_[np.arange(space.layout_size if self.for_turbines(space) else 0), space.smooth]


def none_supplied(space: DesignSpace) -> Supplied:
    return Supplied(np.zeros(space.layout_size + len(space.lower), bool), 0)


def spans(space: DesignSpace) -> Array:
    """For each entry of a design, the size of a large change."""
    quarter_pitch_m = space.placement.rules.pitch_m / 4 if space.placement else 0.0
    return np.r_[np.full(space.layout_size, quarter_pitch_m), space.upper - space.lower]
