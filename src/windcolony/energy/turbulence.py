"""Effective turbulence after IEC 61400-1 (Frandsen 2007), to screen layouts. It is no certification.

At each speed v, the characteristic sigma is the ambient one plus 1.28 times its spread. In the wake of a neighbour s
rotor diameters away, v / (1.5 + 0.8 s / sqrt(Ct)) is added to it in squares. The effective sigma is the mean over the
directions in the power of the Wohler exponent. The normal turbulence model allows I_ref (0.75 v + 5.6 m/s).
"""

import math
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.plant import Plant
from windcolony.errors import InputError
from windcolony.placement.limits import WOHLER, Shares, TurbulenceLimit
from windcolony.schema import is_number
from windcolony.turbine import Turbine

CLASSES = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
SPREAD = 0.2  # The standard deviation of the ambient sigma over its mean: an assumption, as few files give it.
CHARACTERISTIC = 1 + 1.28 * SPREAD
REACH_D = 10.0  # Neighbours further away don't count.
FROM_RATED = 0.6  # The speeds from this share of the rated one to the cut-out are checked.
DEGREES = np.arange(360.0)
RINGS, SPOKES = 200, 180  # Of the kernels' table.
MARGIN = 1.01  # On its shares, for what lies between its samples. That is a thousandth of the turbulence.
NUDGE_M = 1e-3


def reference_intensity(limit: object) -> float:
    """Of a class, or as it is given."""
    if isinstance(limit, str) and limit.strip().upper() in CLASSES:
        return CLASSES[limit.strip().upper()]
    if is_number(limit) and 0.01 <= limit <= 1:
        return float(limit)
    raise InputError(f"expected a class ({', '.join(CLASSES)}) or a reference intensity such as 0.13, not {limit!r}")


def class_for(intensity: float) -> str | None:
    """The mildest class that covers a reference intensity, if any does."""
    return next((name for name, covered in reversed(CLASSES.items()) if intensity <= covered * (1 + 1e-9)), None)


def half_wake_deg(distances_d: Array) -> Array:
    """How far off its bearing the wind may blow for a neighbour's wake to count (Frandsen 2007)."""
    return (np.degrees(np.arctan2(1, distances_d)) + 10) / 2


def added_intensity(distances_d: Array, ct: Array) -> Array:
    root = np.sqrt(ct)
    return root / (1.5 * root + 0.8 * distances_d + 1e-12)


class _Wind(NamedTuple):
    """At one turbine, by whole degree l and by the speeds k that are checked."""

    speeds_k: Array
    share_lk: Array  # Of each speed's time.
    ambient_lk: Array  # The characteristic intensity.

    @property
    def ambient_k(self) -> Array:
        """The effective intensity without wakes, in the Wohler exponent's power."""
        return (self.share_lk * self.ambient_lk**WOHLER).sum(axis=0)

    @property
    def to_reference_k(self) -> Array:
        """The reference intensity that each unit of effective intensity needs."""
        return self.speeds_k / (0.75 * self.speeds_k + 5.6)

    def raised(self, added_xk: Array, degrees: Array | slice = slice(None)) -> Array:
        """What wakes add to `ambient_k` in each of some degrees (..., l, k)."""
        ambient_lk = self.ambient_lk[degrees]
        waked = (added_xk[..., None, :] ** 2 + ambient_lk**2) ** (WOHLER // 2)
        return self.share_lk[degrees] * (waked - ambient_lk**WOHLER)

    def at(self, k: int) -> "_Wind":
        return _Wind(self.speeds_k[[k]], self.share_lk[:, [k]], self.ambient_lk[:, [k]])


def _checked_speeds(turbine: Turbine, speeds_k: Array) -> Array:
    """Which of the speeds are checked; all of them, if none is in the standard's range."""
    fine_m_s = np.arange(0, 60, 0.05)
    power_w = turbine.power_w(fine_m_s)
    rated_m_s, cut_out_m_s = fine_m_s[np.argmax(power_w >= 0.99 * power_w.max())], fine_m_s[power_w > 0].max()
    inside_k = (speeds_k >= FROM_RATED * rated_m_s) & (speeds_k <= cut_out_m_s + 0.05)
    return inside_k if inside_k.any() else speeds_k > 0


class EffectiveTurbulence:
    """For a plant's own turbines. The intensity holds if its wind has none of its own."""

    def __init__(self, plant: Plant, turbulence_intensity: float) -> None:
        self.plant, self.turbulence_intensity = plant, turbulence_intensity
        apart_deg = np.abs((DEGREES[:, None] - plant.rose.directions_l + 180) % 360 - 180)
        self._nearest_l = np.argmin(apart_deg, axis=1)
        self._diameters_m = np.array([turbine.rotor_diameter_m for turbine in plant.types])

    @cached_property
    def _checked_k(self) -> dict[int, Array]:
        typical = {t: self.plant.typical_inflow(t).speeds_ilk[0].mean(axis=0) for t in self.plant.own_types}
        return {t: _checked_speeds(self.plant.types[t], speeds_k) for t, speeds_k in typical.items()}

    def _winds(self, points: Points, types_i: Array) -> list[_Wind]:
        """A direction of the rose stands for all degrees that are nearest to it."""
        inflow = self.plant.inflow(points, types_i, self.turbulence_intensity)
        shape = len(points), *self.plant.rose.speeds_lk.shape
        speeds_ilk, probability_ilk, turbulence_ilk = (np.broadcast_to(each, shape) for each in inflow)
        alike, nearest_l = all(len(each) == 1 for each in inflow), self._nearest_l
        winds: list[_Wind] = []
        for i, t in enumerate(types_i):
            if alike and i and t == types_i[i - 1]:
                winds.append(winds[-1])
                continue
            kept = np.ix_(nearest_l, self._checked_k[t])
            share_lk = probability_ilk[i][kept] / np.bincount(nearest_l)[nearest_l, None] + 1e-300
            share_lk /= share_lk.sum(axis=0)
            speeds_k = (speeds_ilk[i][kept] * share_lk).sum(axis=0)
            winds.append(_Wind(speeds_k, share_lk, CHARACTERISTIC * turbulence_ilk[i][kept]))
        return winds

    def _powered(self, wind: _Wind, offsets_j2: Array, types_j: Array) -> Array:
        """The effective intensity by speed, in the Wohler exponent's power. A nearer neighbour hides those behind."""
        distances_j = np.linalg.norm(offsets_j2, axis=1) / self._diameters_m[types_j]
        powered_k, free_l = wind.ambient_k, np.ones(len(DEGREES))
        for j in np.argsort(distances_j, kind="stable")[: np.count_nonzero(distances_j < REACH_D)]:
            off_deg = np.abs((DEGREES - math.degrees(math.atan2(*offsets_j2[j])) + 180) % 360 - 180)
            waked_l = np.minimum(np.clip(half_wake_deg(distances_j[j]) - off_deg + 0.5, 0, 1), free_l)
            free_l -= waked_l
            degrees = np.flatnonzero(waked_l)
            added_k = added_intensity(distances_j[j], self.plant.types[types_j[j]].ct(wind.speeds_k))
            powered_k = powered_k + waked_l[degrees] @ wind.raised(added_k, degrees)
        return powered_k

    def _surroundings(self, layout: Layout) -> list[tuple[_Wind, Array, Array, Array]]:
        """For each turbine: its wind, and its neighbours' indices, offsets and types."""
        everyone, types_j = np.r_[layout, self.plant.fixed], self.plant.types_of(len(layout))
        within = KDTree(everyone).query_ball_point(layout, REACH_D * self._diameters_m.max())
        others = [np.array([j for j in near if j != i], int) for i, near in enumerate(within)]
        winds = self._winds(layout, types_j[: len(layout)])
        return [(wind, js, everyone[js] - place, types_j[js]) for wind, js, place in zip(winds, others, layout)]

    def _needed_k(self, wind: _Wind, offsets_j2: Array, types_j: Array) -> Array:
        return self._powered(wind, offsets_j2, types_j) ** (1 / WOHLER) * wind.to_reference_k

    def by_turbine(self, layout: Layout) -> Array:
        """The least reference intensity whose normal turbulence covers each turbine's, at all speeds."""
        return np.array(
            [self._needed_k(wind, offsets, types).max() for wind, _, offsets, types in self._surroundings(layout)]
        )

    def at_speed(self, layout: Layout, speed_m_s: float) -> Array:
        """Each turbine's effective intensity at a speed among those that are checked."""
        return np.array(
            [
                np.interp(speed_m_s, wind.speeds_k, self._powered(wind, offsets, types) ** (1 / WOHLER))
                for wind, _, offsets, types in self._surroundings(layout)
            ]
        )

    def slopes(self, layout: Layout) -> Array:
        """The change of `by_turbine` for each metre of each turbine (n, n, 2), at the speed that decides it."""
        n, slopes = len(layout), np.zeros((len(layout), len(layout) + len(self.plant.fixed), 2))
        for i, (wind, others, offsets, types) in enumerate(self._surroundings(layout)):
            deciding = wind.at(int(np.argmax(self._needed_k(wind, offsets, types))))
            (needed,) = self._needed_k(deciding, offsets, types)
            for j, axis in product(range(len(others)), range(2)):
                moved = offsets.copy()
                moved[j, axis] += math.copysign(NUDGE_M, moved[j, axis])  # Outwards, so that none comes into reach.
                (after,) = self._needed_k(deciding, moved, types)
                within = np.linalg.norm(moved[j]) < REACH_D * self._diameters_m[types[j]]
                slopes[i, others[j], axis] = within * (after - needed) / (moved[j, axis] - offsets[j, axis])
            slopes[i, i] = -slopes[i].sum(axis=0)
        return slopes[:, :n]

    @cached_property
    def _site_winds(self) -> dict[int, list[_Wind]]:
        """By type: the wind at places all over the site, or at one if it is the same everywhere."""
        places = np.zeros((1, 2))
        if area := self.plant.area:
            outline = area.shape.convex_hull.buffer(-0.01).exterior
            rim = [outline.interpolate(share, normalized=True).coords[0] for share in np.arange(8) / 8]
            places = np.array([*rim, area.shape.representative_point().coords[0]])
        return {t: self._winds(places, np.full(len(places), t)) for t in self.plant.own_types}

    @property
    def ambient(self) -> float:
        """The reference intensity that a turbine needs without any wakes, where that is highest."""
        winds = [wind for each in self._site_winds.values() for wind in each]
        return max(float((wind.ambient_k ** (1 / WOHLER) * wind.to_reference_k).max()) for wind in winds)

    def _shares(self, wind: _Wind, ahead: Turbine, reference: float) -> Array:
        """By ring, spoke and speed: the most that a neighbour anywhere in that cell takes of the allowance."""
        allowance_k = (reference / wind.to_reference_k) ** WOHLER - wind.ambient_k
        shares = np.zeros((RINGS, SPOKES, len(allowance_k)), np.float32)
        bearings_deg = np.arange(2 * SPOKES + 1) * 180 / SPOKES  # The edges and the middles of the spokes.
        for ring, distance_d in enumerate(np.arange(RINGS) * REACH_D / RINGS):
            raised_lk = wind.raised(added_intensity(distance_d, ahead.ct(wind.speeds_k)))
            summed_lk = np.cumsum(np.r_[np.zeros_like(raised_lk[:1]), raised_lk, raised_lk, raised_lk], axis=0)
            ends = bearings_deg + 360.5 + np.array([[-1], [1]]) * half_wake_deg(distance_d)
            below, above = ends.astype(int), (ends % 1)[..., None]
            first, last = summed_lk[below] * (1 - above) + summed_lk[below + 1] * above
            taken = (last - first) / allowance_k * MARGIN
            shares[ring] = np.minimum(np.max([taken[:-1:2], taken[1::2], taken[2::2]], axis=0), 1e6)
        return shares

    def limit(self, reference: float, n_turbines: int | None = None) -> TurbulenceLimit:
        """For the search. The number of turbines is needed only for a plant without a fleet."""
        plant = self.plant
        if self.ambient >= reference * (1 - 1e-6):
            name = class_for(self.ambient)
            milder = f"class {name}" if name else "more"
            raise InputError(
                f"the ambient turbulence alone needs a reference intensity of {self.ambient:.3f}, so no layout keeps "
                f"{reference:g}; allow {milder}, or check the wind's turbulence intensity"
            )
        speeds = max(np.count_nonzero(each) for each in self._checked_k.values())
        table = np.zeros((len(plant.types), len(plant.types), RINGS, SPOKES, speeds), np.float32)
        for (ahead, turbine), (behind, winds) in product(enumerate(plant.types), self._site_winds.items()):
            for wind in winds:
                cells = table[ahead, behind, ..., : len(wind.speeds_k)]
                np.maximum(cells, self._shares(wind, turbine, reference), out=cells)
        types_j = plant.types_of(len(plant.fleet.own_i) if plant.fleet else n_turbines or 1)
        shares = Shares(table, RINGS / REACH_D / self._diameters_m, types_j, np.array(plant.fixed, float, order="C"))
        return TurbulenceLimit(reference, self, shares)
