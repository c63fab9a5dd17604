"""Searching on every second or third direction, where wakes are so wide and smooth that it makes no difference.

A pair's loss is a sum over the directions. The sum of a bell hardly depends on where its samples fall, even if they are
few; that of a top hat does, and a search would hide turbines between the directions. So the wake itself is asked.
"""

import numpy as np

from windcolony.arrays import Array
from windcolony.energy.deficits import Shape, squared_deficits
from windcolony.energy.hits import Wakes

WIDEST_STEP_DEG = 3
MOST_RIPPLE = 0.015
GAPS_D = (10, 15, 20, 30, 45)  # Further off, wakes are too weak for their ripple to matter.
ANGLES_RAD = np.radians(np.arange(0.025, 30, 0.05))


def ripple(shape: Shape, superposition_power: float, diameter_m: float, step_deg: float) -> float:
    """By what share a pair's summed deficit rises and falls at most, as the pair turns between two directions."""
    gaps_m = diameter_m * np.array(GAPS_D, float)[:, None]
    squares = np.zeros(len(GAPS_D) * len(ANGLES_RAD))
    squared_deficits(shape, (gaps_m * np.cos(ANGLES_RAD)).ravel(), (gaps_m * np.sin(ANGLES_RAD)).ravel(), squares)
    deficits = squares.reshape(len(GAPS_D), -1) ** (1 / superposition_power)
    if not deficits.any(axis=1).all():
        return np.inf
    # The first term of Poisson's summation formula.
    wave = np.cos(2 * np.pi * ANGLES_RAD / np.radians(step_deg))
    return float(np.max(2 * np.abs(deficits @ wave) / deficits.sum(axis=1)))


def strides(points: int) -> list[int]:
    """The ways to thin a compass that leave it even, from the coarsest."""
    return [stride for stride in range(WIDEST_STEP_DEG * points // 360, 1, -1) if points % (2 * stride) == 0]


def _gathered(values: Array, stride: int) -> Array:
    """Share out the values on the last axis between the two nearest of the directions that are kept."""
    shared = [
        (1 - abs(shift) / stride) * np.roll(values, shift, -1)[..., ::stride] for shift in range(1 - stride, stride)
    ]
    return np.sum(shared, axis=0)


def on_fewer_directions(wakes: Wakes, stride: int) -> Wakes:
    """Each direction that is kept takes over the free energy of those beside it. A rose with gaps stays as it is."""
    response, points = wakes.response, wakes.points
    free_gwh = (response.weight_l * response.pieces[response.buckets[response.first_bucket_l], 1]).reshape(-1, points)
    blows = free_gwh.any(axis=1)  # Types that only fixed turbines have yield nothing.
    if stride == 1 or (free_gwh[blows] <= 0).any():
        return wakes
    free_gwh[~blows] = 1.0
    gathered_gwh = _gathered(free_gwh, stride)
    response = response._replace(
        weight_l=response.weight_l[::stride] * (gathered_gwh / free_gwh[:, ::stride]).ravel(),
        first_bucket_l=response.first_bucket_l[::stride].copy(),
    )

    models, wind_map = len(wakes.wrapped), wakes.wind_map
    if wind_map.weights.size:
        by_node = wind_map.weights.shape[:3]
        free_gwh, gathered_gwh = (each.reshape(by_node[0], 1, 1, models, -1) for each in (free_gwh, gathered_gwh))
        weights = _gathered(wind_map.weights.reshape(*by_node, models, points) * free_gwh, stride) / gathered_gwh
        wind_map = wind_map._replace(weights=np.ascontiguousarray(weights.reshape(*by_node, -1), np.float32))
    chains = _gathered(wakes.chains.T.reshape(2, -1, points), stride).reshape(2, -1).T
    directions_ml = np.arange(models * points // stride, dtype=np.uint32).reshape(models, -1)
    return wakes._replace(
        response=response,
        sines=wakes.sines[::stride].copy(),
        cosines=wakes.cosines[::stride].copy(),
        wrapped=np.tile(directions_ml, 4),
        opposite=np.roll(directions_ml, points // stride // 2, axis=1).ravel(),
        wind_map=wind_map,
        chains=np.ascontiguousarray(chains),
    )
