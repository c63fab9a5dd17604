"""The mean of a wake over a rotor, as a share of its value on the wake's axis."""

import math
from functools import cache

import numpy as np
from scipy.special import i0e

from windcolony.arrays import Array
from windcolony.compiled import inlined
from windcolony.energy.series import angle_of

STEPS_A_SIGMA = 100  # As in PyWake's table, whose errors of interpolation this one thus shares.
WIDEST_SIGMAS, FARTHEST_SIGMAS = 20, 10  # Of a rotor's radius and of its offset. PyWake holds its values beyond.
NO_OVERLAP = np.zeros((2, 2))


@inlined
def top_hat_overlap(wake_m: float, rotor_m: float, offset_m: float) -> float:
    """The share of a rotor that lies inside a wake, from their radii and the distance of their centres.

    It is PyWake's, which counts a wake that is narrower than the rotor as wider than it is.
    """
    large, small = max(wake_m, rotor_m), min(wake_m, rotor_m)
    outer, inner = large + small, large - small
    # Four times the triangle between the two centres and a crossing of the circles; zero where they don't cross.
    heron = math.sqrt(max((outer - offset_m) * (outer + offset_m) * (offset_m - inner) * (offset_m + inner), 0.0))
    at_large = angle_of(heron, offset_m * offset_m + outer * inner)
    at_small = angle_of(heron, offset_m * offset_m - outer * inner)
    area = large * large * at_large + small * small * at_small - heron / 2 * wake_m / large
    return 1.0 if offset_m <= inner else max(area, 0.0) / (math.pi * rotor_m * rotor_m)


@cache
def gaussian_overlap_table(widest_sigmas: int) -> Array:
    """The mean of exp(-r^2 / 2) over a disc, by the disc's radius and its offset. It is summed ring by ring."""
    edges = np.arange(widest_sigmas * STEPS_A_SIGMA + 1)[:, None] / STEPS_A_SIGMA
    offsets = np.arange(FARTHEST_SIGMAS * STEPS_A_SIGMA + 1) / STEPS_A_SIGMA
    rings = np.zeros((len(edges) - 1, len(offsets)))
    for point in (0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12)):  # Gauss's rule of two points.
        radii = edges[:-1] + point / STEPS_A_SIGMA
        rings += radii * np.exp(-((radii - offsets) ** 2) / 2) * i0e(radii * offsets) / STEPS_A_SIGMA
    return np.r_[[np.exp(-(offsets**2) / 2)], np.cumsum(rings, axis=0) / edges[1:] ** 2]


@inlined
def gaussian_overlap(table: Array, radius_sigmas: float, offset_sigmas: float) -> float:
    """Bilinear, with unsigned indices, which spare the checks for negative ones."""
    row = min(radius_sigmas * STEPS_A_SIGMA, table.shape[0] - 1.000001)
    column = min(offset_sigmas * STEPS_A_SIGMA, table.shape[1] - 1.000001)
    i, j, one = np.uint32(np.int32(row)), np.uint32(np.int32(column)), np.uint32(1)
    near = table[i, j] + (column - j) * (table[i, j + one] - table[i, j])
    far = table[i + one, j] + (column - j) * (table[i + one, j + one] - table[i + one, j])
    return near + (row - i) * (far - near)
