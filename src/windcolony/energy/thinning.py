"""Running a wake model on few of a rose's speeds.

The share of the free speed that a turbine loses changes slowly with that speed, so it can be interpolated. Its power
does not, and is taken at all speeds.
"""

from dataclasses import replace

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.energy.plant import Plant
from windcolony.wind.inflow import Inflow

DEEP_DEFICIT = 0.25
FIRST_SHARE, LAST_SHARE = 0.03, 0.99  # Of the energy at stake: beyond these speeds, the lost share is held.


def telling_speeds(plant: Plant, count: int) -> Array:
    """The indices of at most so many speeds. They lie closest where a slower wind costs most energy."""
    rose = plant.rose
    if count >= rose.speeds_lk.shape[1]:
        return np.arange(rose.speeds_lk.shape[1])
    at_stake_lk = sum(
        np.abs(turbine.power_w(rose.speeds_lk) - turbine.power_w((1 - DEEP_DEFICIT) * rose.speeds_lk))
        for turbine in plant.types
    )
    running_total = np.cumsum((at_stake_lk * rose.probability_lk).sum(axis=0))
    return np.unique(np.searchsorted(running_total, np.linspace(FIRST_SHARE, LAST_SHARE, count) * running_total[-1]))


def with_speeds(plant: Plant, speeds: Array) -> Plant:
    """The plant in only the speeds of these indices."""
    inflow_at = plant.inflow_at
    if inflow_at is None:
        return replace(plant, rose=plant.rose.only_speeds(speeds))

    def thinned(points: Points, heights_m: Array) -> Inflow:
        return inflow_at(points, heights_m).only_speeds(speeds)

    return replace(plant, rose=plant.rose.only_speeds(speeds), inflow_at=thinned)


def between_speeds(values_ilk: Array, speeds: Array, count: int) -> Array:
    """From the speeds of these indices to all `count` of them."""
    weights = np.array([np.interp(np.arange(count), speeds, one) for one in np.eye(len(speeds))])
    return values_ilk @ weights
