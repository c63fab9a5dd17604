"""One turbine's wake in one direction, at all speeds k at once. Each loop over the speeds vectorizes."""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import inlined
from windcolony.energy.downwind.overlap import gaussian_overlap, top_hat_overlap
from windcolony.energy.downwind.parts import GAUSSIAN, MIRROR_SQUARED, TOP_HAT, TURBO, Parts
from windcolony.energy.series import decay, logarithm, quick_decay

TANGENT_D = 40.0  # Where the straight bound on a turbo wake's width touches it.


class Wake(NamedTuple):
    """Room for a wake. Those up to `added_k` are set for each turbine, and the rest for each rotor that it meets."""

    ct_k: Array
    speed_k: Array  # Of which the deficit is a share.
    turbulence_k: Array  # That the wake grows by.
    first_sigma_k: Array  # In metres. A top hat has its deficit at the rotor here.
    growth_k: Array  # For each metre: of sigma, or in a turbo wake of the term that its own turbulence fades by.
    scale_k: Array  # Of a turbo wake: metres of sigma for each unit of its integral.
    added_k: Array  # The turbulence that it adds one diameter downwind.
    sigma_k: Array
    per_sigma_k: Array
    deficit_k: Array
    share_k: Array
    mirrored_k: Array


def room_for_wake(speeds: int) -> Wake:
    return Wake(*np.zeros((len(Wake._fields), speeds)))


@inlined
def _induction(parts: Parts, ct: float) -> float:
    if parts.madsen:
        return ct * (0.2460 + ct * (0.0586 + ct * 0.0883))
    return 0.5 * (1 - math.sqrt(max(1 - ct, 0.0)))


@inlined
def _turbo_integral(fading: float) -> float:
    """Nygaard et al. (2022), Eq. 4, at one of its two limits."""
    root = math.sqrt(fading * fading + 1)
    return root - logarithm((root + 1) / fading)


@inlined
def top_hat_growth(parts: Parts, height_m: float) -> float:
    return 0.5 / math.log(height_m / parts.roughness_m) if parts.roughness_m else parts.growth


@inlined
def begin_wake(parts: Parts, wake: Wake, diameter_m: float, height_m: float) -> tuple[float, float]:
    """From `ct_k` and `turbulence_k`. Returns a line that the wake stays inside: metres at the rotor, and its slope."""
    speeds = len(wake.ct_k)
    if parts.deficit == TOP_HAT:
        for k in range(speeds):
            wake.first_sigma_k[k] = 2 * _induction(parts, wake.ct_k[k])
        return diameter_m / 2, top_hat_growth(parts, height_m)

    most_sigma = most_turbulence = most_ct = 0.0
    for k in range(speeds):
        root = math.sqrt(1 - min(wake.ct_k[k], parts.most_ct))
        wake.first_sigma_k[k] = parts.first_width * diameter_m * math.sqrt((1 + root) / (2 * root))
        most_sigma, most_ct = max(most_sigma, wake.first_sigma_k[k]), max(most_ct, wake.ct_k[k])
        most_turbulence = max(most_turbulence, wake.turbulence_k[k])
    if parts.deficit == GAUSSIAN:
        for k in range(speeds):
            wake.growth_k[k] = parts.growth + parts.growth_by_turbulence * wake.turbulence_k[k]
        return parts.tail_sigmas * most_sigma, parts.tail_sigmas * (
            parts.growth + parts.growth_by_turbulence * most_turbulence
        )

    near, fading = parts.own_turbulence
    for k in range(speeds):
        wake.growth_k[k] = fading * wake.turbulence_k[k] / (diameter_m * math.sqrt(max(wake.ct_k[k], 1e-20)))
        wake.scale_k[k] = parts.growth * wake.turbulence_k[k] / wake.growth_k[k]
        wake.first_sigma_k[k] -= wake.scale_k[k] * _turbo_integral(near * wake.turbulence_k[k])
    # The wake's own turbulence adds a logarithm to its width, and that lies below each of its tangents.
    length_m = diameter_m * math.sqrt(max(most_ct, 1e-20)) / fading
    touch_m = TANGENT_D * diameter_m
    slope = length_m / (near * length_m + touch_m)
    at_rotor_m = length_m * math.log(1 + touch_m / (near * length_m)) - slope * touch_m
    return parts.tail_sigmas * (most_sigma + parts.growth * at_rotor_m), parts.tail_sigmas * parts.growth * (
        most_turbulence + slope
    )


@inlined
def begin_added_turbulence(parts: Parts, wake: Wake, ambient_k: Array) -> None:
    """Crespo and Hernandez (1996), but for the fall with distance."""
    factor, by_induction, by_ambient, _ = parts.added_turbulence
    for k in range(len(ambient_k)):
        induction = max(_induction(parts, wake.ct_k[k]), 1e-10)
        exponent = by_induction * logarithm(induction) + by_ambient * logarithm(max(ambient_k[k], 1e-10))
        wake.added_k[k] = factor * decay(min(-exponent, 30.0))


@inlined
def _widths(parts: Parts, wake: Wake, downwind_m: float) -> None:
    if parts.deficit == TURBO:
        for k in range(len(wake.ct_k)):
            fading = parts.own_turbulence[0] * wake.turbulence_k[k] + wake.growth_k[k] * downwind_m
            wake.sigma_k[k] = wake.first_sigma_k[k] + wake.scale_k[k] * _turbo_integral(fading)
    else:
        for k in range(len(wake.ct_k)):
            wake.sigma_k[k] = wake.first_sigma_k[k] + wake.growth_k[k] * downwind_m
    for k in range(len(wake.ct_k)):
        wake.per_sigma_k[k] = 1 / wake.sigma_k[k]


@inlined
def _bell(parts: Parts, table: Array, per_sigma_k: Array, rotor_m: float, offset_m: float, shares_k: Array) -> None:
    """The share of the deficit on the axis that a rotor of this radius meets."""
    if parts.over_rotor:
        for k in range(len(shares_k)):
            shares_k[k] = gaussian_overlap(table, rotor_m * per_sigma_k[k], offset_m * per_sigma_k[k])
    else:
        for k in range(len(shares_k)):
            shares_k[k] = quick_decay(min(0.5 * (offset_m * per_sigma_k[k]) ** 2, 30.0))


@inlined
def gaussian_deficits(
    parts: Parts,
    table: Array,
    wake: Wake,
    diameter_m: float,
    downwind_m: float,
    rotor_m: float,
    offset_m: float,
    mirror_offset_m: float,
) -> None:
    """Fill `sigma_k` and `deficit_k` for a rotor that is so far off the wake's axis, and off that of its mirror."""
    _widths(parts, wake, downwind_m)
    _bell(parts, table, wake.per_sigma_k, rotor_m, offset_m, wake.share_k)
    if parts.mirror:
        _bell(parts, table, wake.per_sigma_k, rotor_m, mirror_offset_m, wake.mirrored_k)
        for k in range(len(wake.ct_k)):
            share, mirrored = wake.share_k[k], wake.mirrored_k[k]
            squared = math.sqrt(share * share + mirrored * mirrored)
            wake.share_k[k] = squared if parts.mirror == MIRROR_SQUARED else share + mirrored
    for k in range(len(wake.ct_k)):
        loading = wake.ct_k[k] * (diameter_m * wake.per_sigma_k[k]) ** 2 / 8
        wake.deficit_k[k] = min(2 * _induction(parts, loading), 1.0) * wake.share_k[k] * wake.speed_k[k]


@inlined
def add_hub_gaussian(wake: Wake, diameter_m: float, downwind_m: float, offset_m: float, summed_k: Array) -> None:
    """The commonest case in one loop: a straight Gaussian at the hub, with no mirror, added linearly."""
    for k in range(len(summed_k)):
        per_sigma = 1 / (wake.first_sigma_k[k] + wake.growth_k[k] * downwind_m)
        share = quick_decay(min(0.5 * (offset_m * per_sigma) ** 2, 30.0))
        loading = wake.ct_k[k] * (diameter_m * per_sigma) ** 2 / 8
        summed_k[k] += (1 - math.sqrt(max(1 - loading, 0.0))) * share * wake.speed_k[k]


@inlined
def is_hub_gaussian(parts: Parts) -> bool:
    extras = parts.over_rotor or parts.mirror != 0 or parts.squared or parts.madsen or parts.added_turbulence[0] != 0
    return parts.deficit == GAUSSIAN and not extras


@inlined
def top_hat_deficits(
    parts: Parts, wake: Wake, diameter_m: float, radius_m: float, rotor_m: float, offset_m: float
) -> None:
    """Fill `deficit_k` for a rotor, where the wake has grown to `radius_m`."""
    inside = 1.0 * (offset_m < radius_m)
    if parts.over_rotor and offset_m + rotor_m > radius_m:
        inside = top_hat_overlap(radius_m, rotor_m, offset_m)
    share = inside * (diameter_m / 2 / radius_m) ** 2
    for k in range(len(wake.ct_k)):
        wake.deficit_k[k] = wake.first_sigma_k[k] * share * wake.speed_k[k]


@inlined
def raise_turbulence(
    parts: Parts, wake: Wake, downwind_d: float, rotor_m: float, offset_m: float, added_k: Array
) -> None:
    """Keep the most that any wake adds. Added turbulence is a top hat two sigmas wide."""
    narrowest_m, widest_m = 1e30, 0.0
    for k in range(len(added_k)):
        narrowest_m, widest_m = min(narrowest_m, wake.sigma_k[k]), max(widest_m, wake.sigma_k[k])
    if offset_m >= 2 * widest_m + rotor_m or downwind_d <= 0:
        return
    fall = downwind_d ** parts.added_turbulence[3]
    if offset_m <= 2 * narrowest_m - rotor_m:
        for k in range(len(added_k)):
            added_k[k] = max(added_k[k], wake.added_k[k] * fall)
        return
    above = 0.0  # Often a nearer wake has already added more than this one could.
    for k in range(len(added_k)):
        above = max(above, wake.added_k[k] * fall - added_k[k])
    for k in range(len(added_k) if above else 0):
        added_k[k] = max(added_k[k], wake.added_k[k] * fall * top_hat_overlap(2 * wake.sigma_k[k], rotor_m, offset_m))
