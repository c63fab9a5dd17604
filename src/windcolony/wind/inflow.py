"""The free wind at each turbine, where it is not the same for all."""

from collections.abc import Callable
from typing import NamedTuple

from windcolony.arrays import Array, Points


class Inflow(NamedTuple):
    """By point i, and by a rose's direction l and speed k. An axis along which nothing changes may have length 1."""

    speeds_ilk: Array
    probability_ilk: Array
    turbulence_ilk: Array

    def only_speeds(self, kept_k: Array) -> "Inflow":
        return Inflow(*(values if values.shape[2] == 1 else values[..., kept_k] for values in self))


InflowAt = Callable[[Points, Array], Inflow]
"""From points and their heights in metres to the wind there."""
