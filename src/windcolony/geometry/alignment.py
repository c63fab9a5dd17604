"""The alignment score, and the screening of a layout's orientation by it (Park et al. 2026, Section 4.1.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from windcolony.arrays import Array
from windcolony.errors import InputError, unknown

TOLERANCE_D, REACH_D, DECAY_D = 0.5, 33.0, 7.0
RULES = ("prevailing", "weighted")


def _pairs(xy: Array, rotor_diameter_m: float) -> tuple[Array, Array]:
    """The pairs that are close enough to count, and their offsets in rotor diameters."""
    pairs = KDTree(xy).query_pairs((REACH_D + TOLERANCE_D) * rotor_diameter_m, output_type="ndarray")
    return pairs, (xy[pairs[:, 1]] - xy[pairs[:, 0]]) / rotor_diameter_m


def alignment_score(x: ArrayLike, y: ArrayLike, rotor_diameter: float, directions: ArrayLike) -> Array:
    """How much a layout's turbines line up with each wind direction; lower is better.

    Sums 1 / (1 + gap / 7D) over the pairs that are at most 0.5D apart across the wind and less than 33D along it.
    Lengths are in metres and directions in degrees. The result has the shape of `directions`.
    """
    if np.shape(x) != np.shape(y) or not np.isfinite(np.array([x, y], float)).all():
        raise InputError("x and y must be equally long lists of finite numbers")
    if not rotor_diameter > 0:
        raise InputError(f"rotor_diameter must be above zero, not {rotor_diameter}")
    east, north = _pairs(np.column_stack([x, y]).astype(float), rotor_diameter)[1].T
    radians = np.radians(np.asarray(directions, float))
    scores = np.zeros(radians.size)
    for index, (sine, cosine) in enumerate(zip(np.sin(radians.ravel()), np.cos(radians.ravel()))):
        along = np.abs(east * sine + north * cosine)
        lined_up = (np.abs(east * cosine - north * sine) <= TOLERANCE_D) & (along > 0) & (along < REACH_D)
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
    prevailing, degrees = float(sectors[np.argmax(shares)]), np.arange(180.0)
    scores = alignment_score(x, y, rotor_diameter, degrees)
    turns = (prevailing - degrees + 90) % 180 - 90
    met, where = np.unique(((sectors - turns[:, None]) % 180).round(9), return_inverse=True)
    weighted = alignment_score(x, y, rotor_diameter, met)[where].reshape(180, -1) @ shares / shares.sum()
    best, worst = int(np.argmin(scores if rule == "prevailing" else weighted)), int(np.argmax(scores))
    return Screening(
        rule, float(turns[best]), (float(best), best + 180.0), (float(worst), worst + 180.0), prevailing,
        degrees, scores, turns, weighted,
    )  # fmt: skip
