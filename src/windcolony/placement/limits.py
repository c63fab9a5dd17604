"""Two limits on a turbine's neighbours beyond the plain spacing: an ellipse, and the turbulence that they cause.

Neither tells where a turbine could go instead, so places are not repaired into them but priced by their *excess*, which
is zero where both hold. For turbulence, each neighbour uses up a share of a turbine's allowance at each speed. That
counts the wakes which a nearer turbine hides too, so a layout without excess keeps the limit with a little to spare.
"""

import math
from typing import NamedTuple, Protocol

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import FAR, inlined, kernel

SLACK_M = 1e-4  # Nodes are often exactly on the ellipse.
FULL = 1 + 1e-9  # An allowance, with room for the rounding of running sums.
WOHLER = 10  # The exponent that weights turbulence by the fatigue it causes in blades.


class Ellipse(NamedTuple):
    """Its long axis has this bearing. Its short one is `short_m`, or else each pair's own spacing."""

    bearing_deg: float
    elongation: float
    short_m: float = 0.0

    @property
    def to_circle(self) -> Array:
        """Offsets (m, 2) times this matrix are squeezed so that the ellipse is a circle of its short axis."""
        sine, cosine = math.sin(math.radians(self.bearing_deg)), math.cos(math.radians(self.bearing_deg))
        return np.array([[sine / self.elongation, cosine], [cosine / self.elongation, -sine]])


class TurbulenceModel(Protocol):
    def by_turbine(self, layout: Layout) -> Array:
        """The reference intensity that each turbine needs."""

    def slopes(self, layout: Layout) -> Array:
        """Its change for each metre of each turbine (n, n, 2)."""


class Shares(NamedTuple):
    """The share of its allowance that a neighbour takes from a turbine, as the kernels have it."""

    table: Array  # By the neighbour's type, the turbine's, their distance, the neighbour's bearing, and the speed.
    rings_a_metre: Array  # By the neighbour's type.
    types: Array  # Of the farm's own turbines, and then of the fixed ones.
    fixed: Points


NO_SHARES = Shares(np.zeros((0, 0, 0, 0, 0), np.float32), np.zeros(0), np.zeros(0, np.int64), np.zeros((0, 2)))


class TurbulenceLimit(NamedTuple):
    reference_intensity: float
    model: TurbulenceModel
    shares: Shares


class KernelLimits(NamedTuple):
    """`used_ik` holds the shares of one layout, so each search needs limits of its own. Its last row is for sums."""

    active: bool
    to_circle: Array  # Empty without an ellipse.
    short_kj: Array  # The ellipse's short axis between a turbine of kind k and turbine j.
    kind_i: Array
    near: Array  # The j of the fixed turbines that the ellipse can reach.
    shares: Shares
    used_ik: Array


@inlined
def _intrusion(limits: KernelLimits, i: int, j: int, east: float, north: float) -> float:
    """How far turbine j is inside the ellipse of turbine i, as a share of the way to its centre."""
    matrix, short_m = limits.to_circle, limits.short_kj[limits.kind_i[i], j] - SLACK_M
    along, across = east * matrix[0, 0] + north * matrix[1, 0], east * matrix[0, 1] + north * matrix[1, 1]
    square = along * along + across * across
    return 1 - math.sqrt(square) / short_m if square < short_m * short_m else 0.0


@inlined
def _over(used: float) -> float:
    """About the share by which the turbulence is too high."""
    return math.log(used) / WOHLER if used > FULL else 0.0


@inlined
def _spoke(shares: Shares, east: float, north: float) -> int:
    spokes = shares.table.shape[3]
    return int((math.atan2(east, north) / (2 * math.pi) + 1) * spokes) % spokes


@inlined
def _take(shares: Shares, ahead: int, behind: int, distance_m: float, spoke: int, sign: float, used_k: Array) -> None:
    """Add the share that a neighbour of one type takes from a turbine of another."""
    ring = int(distance_m * shares.rings_a_metre[ahead])
    if ring < shares.table.shape[2]:
        row = shares.table[ahead, behind, ring, spoke]
        for k in range(len(used_k)):
            used_k[k] += sign * row[k]


@inlined
def _most(used_k: Array) -> float:
    most = 0.0
    for used in used_k:
        most = max(most, used)
    return most


@kernel
def _turbulence_excess(limits: KernelLimits, xs: Array, ys: Array, i: int, x: float, y: float, keep: float) -> float:
    """What turbine i adds at a place. With `keep` 1 its shares are added to the others', and with -1 taken off."""
    shares, n, half_turn = limits.shares, len(limits.kind_i), limits.shares.table.shape[3] // 2
    reach_m, own, own_k, trial_k = 0.0, shares.types[i], limits.used_ik[i], limits.used_ik[n]
    for rings_a_metre in shares.rings_a_metre:
        reach_m = max(reach_m, shares.table.shape[2] / rings_a_metre)
    own_k[:] = 0
    excess = 0.0
    for j in range(n + len(shares.fixed)):
        east, north = (xs[j] - x, ys[j] - y) if j < n else (shares.fixed[j - n, 0] - x, shares.fixed[j - n, 1] - y)
        if east * east + north * north >= reach_m * reach_m:
            continue
        distance_m, spoke, other = math.sqrt(east * east + north * north), _spoke(shares, east, north), shares.types[j]
        _take(shares, other, own, distance_m, spoke, 1.0, own_k)
        if j >= n:
            continue
        opposite, used_k = (spoke + half_turn) % (2 * half_turn), limits.used_ik[j]
        for k in range(len(trial_k)):
            trial_k[k] = used_k[k]
        _take(shares, own, other, distance_m, opposite, -1.0 if keep < 0 else 1.0, trial_k)
        excess += abs(_over(_most(trial_k)) - _over(_most(used_k)))
        for k in range(len(trial_k) if keep else 0):
            used_k[k] = trial_k[k]
    return excess + _over(_most(own_k))


@kernel
def added_excess(limits: KernelLimits, xs: Array, ys: Array, i: int, x: float, y: float, keep: float) -> float:
    """The excess that turbine i adds at a place, while it is lifted out of `xs` and `ys`.

    `keep` is 0 to try the place, 1 to put the turbine down there, and -1 when it has just been lifted from there.
    """
    excess = 0.0
    if len(limits.to_circle):
        for j in range(len(limits.kind_i)):
            excess += _intrusion(limits, i, j, xs[j] - x, ys[j] - y)
        for j in limits.near:
            excess += _intrusion(limits, i, j, xs[j] - x, ys[j] - y)
    if len(limits.shares.types):
        excess += _turbulence_excess(limits, xs, ys, i, x, y, keep)
    return excess


@kernel
def settle_limits(limits: KernelLimits, layout: Layout, xs: Array, ys: Array) -> float:
    """Stand a layout in `xs` and `ys`, which end with the fixed turbines, and return its excess."""
    xs[: len(layout)], ys[: len(layout)] = FAR, FAR
    excess = 0.0
    for i in range(len(layout)):
        excess += added_excess(limits, xs, ys, i, layout[i, 0], layout[i, 1], 1.0)
        xs[i], ys[i] = layout[i, 0], layout[i, 1]
    return excess
