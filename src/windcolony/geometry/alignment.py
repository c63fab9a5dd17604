"""The alignment score, and the screening of a layout's orientation by it (Park et al. 2026, Section 4.1.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from windcolony.arrays import Array, Layout
from windcolony.errors import InputError, unknown

# In rotor diameters.
TOLERANCE_D = 0.5  # Across the wind: a pair farther apart is not in line.
REACH_D = 33.0  # Along the wind: a pair this far apart no longer counts.
DECAY_D = 7.0  # Along the wind: a pair this far apart counts half.
RULES = ("prevailing", "weighted")


def _pair_offsets_d(xy: Layout, rotor_diameter_m: float) -> Array:
    """East and north (pairs, 2), in rotor diameters, between the turbines that are close enough to count."""
    first, second = KDTree(xy).query_pairs((REACH_D + TOLERANCE_D) * rotor_diameter_m, output_type="ndarray").T
    return (xy[second] - xy[first]) / rotor_diameter_m


def alignment_score(x: ArrayLike, y: ArrayLike, rotor_diameter: float, directions: ArrayLike) -> Array:
    """How much a layout's turbines line up with each wind direction; lower is better.

    Sums 1 / (1 + gap / 7D) over the pairs that are at most 0.5D apart across the wind and less than 33D along it.
    Lengths are in metres and directions in degrees. The result has the shape of `directions`.
    """
    if np.shape(x) != np.shape(y) or not np.isfinite(np.array([x, y], float)).all():
        raise InputError("x and y must be equally long lists of finite numbers")
    if not rotor_diameter > 0:
        raise InputError(f"rotor_diameter must be above zero, not {rotor_diameter}")
    east, north = _pair_offsets_d(np.column_stack([x, y]).astype(float), rotor_diameter).T
    radians = np.radians(np.asarray(directions, float))
    scores = np.zeros(radians.size)
    for index, (sine, cosine) in enumerate(zip(np.sin(radians.ravel()), np.cos(radians.ravel()))):
        along = np.abs(east * sine + north * cosine)
        across = np.abs(east * cosine - north * sine)
        lined_up = (across <= TOLERANCE_D) & (along > 0) & (along < REACH_D)
        scores[index] = (1 / (1 + along[lined_up] / DECAY_D)).sum()
    return scores.reshape(radians.shape)[()]


@dataclass(frozen=True, eq=False)
class Screening:
    """The alignment score by direction, and the clockwise turn that a rule draws from it."""

    rule: str
    turn_deg: float
    best_directions_deg: tuple[float, float]
    worst_directions_deg: tuple[float, float]
    prevailing_deg: float
    directions_deg: Array
    scores: Array
    turns_deg: Array  # The turn that brings each direction onto the prevailing wind, from -90 to 90.
    weighted_scores: Array  # Eq. 16 after that turn.


def screen_orientations(
    x: ArrayLike,
    y: ArrayLike,
    rotor_diameter: float,
    directions: ArrayLike,
    frequencies: ArrayLike,
    rule: str = "prevailing",
) -> Screening:
    """Choose how to turn a layout under a wind rose, over whole degrees.

    `prevailing` turns the direction with the lowest score onto the most frequent wind, as the paper does.
    `weighted` takes the turn with the lowest frequency-weighted score. A turn and its opposite score the same.
    """
    if rule not in RULES:
        raise InputError(unknown("rule", rule, RULES))
    sectors, shares = np.asarray(directions, float), np.asarray(frequencies, float)
    if sectors.shape != shares.shape or (shares < 0).any() or not shares.sum() > 0:
        raise InputError("frequencies must be one number for each direction, none negative and not all zero")
    prevailing = float(sectors[np.argmax(shares)])
    degrees = np.arange(180.0)
    scores = alignment_score(x, y, rotor_diameter, degrees)
    turns = (prevailing - degrees + 90) % 180 - 90
    # Many pairs of a turn and a sector meet the layout from the same direction, which is scored once.
    met, where = np.unique(((sectors - turns[:, None]) % 180).round(9), return_inverse=True)
    weighted = alignment_score(x, y, rotor_diameter, met)[where].reshape(180, -1) @ shares / shares.sum()
    best = int(np.argmin(scores if rule == "prevailing" else weighted))
    worst = int(np.argmax(scores))
    return Screening(
        rule=rule,
        turn_deg=float(turns[best]),
        best_directions_deg=(float(best), best + 180.0),
        worst_directions_deg=(float(worst), worst + 180.0),
        prevailing_deg=prevailing,
        directions_deg=degrees,
        scores=scores,
        turns_deg=turns,
        weighted_scores=weighted,
    )
