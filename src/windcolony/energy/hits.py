"""Find the pairs of turbines and wind directions in which one wakes the other: the hits.

Directions are evenly spaced and even in number. A pair is then hit only in a few directions around its bearing,
and the other way round in the opposite ones. Each pair is looked at once.

Where a search follows several wake models, each has its own copy of the compass, and these follow each other.
"Direction" then means a point of any of them, so that all that sums or looks up hits need not know of the models.
"""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.compiled import FAR, inlined, kernel
from windcolony.energy.deficits import Shape, Shapes, shape_of, squared_deficit_between, squared_deficits
from windcolony.energy.response import Response
from windcolony.energy.wind_map import WindMap

LANES = 16  # Loops are padded to whole vectors, as their remainders would run one item at a time.
BATCH = 1024  # Hits that are worth one pass of the deficit kernel.
MAX_TABLE_HITS = 4_000_000
ONE = np.uint64(1)  # Unsigned indices spare the check for negative ones.


class Wakes(NamedTuple):
    """Compiled wake models, turbines and wind."""

    shapes: Shapes
    response: Response
    first_direction_rad: float
    sines: Array  # Of the directions, four times round, so that a window never wraps.
    cosines: Array
    wrapped: Array  # By wake model: position in those to direction.
    opposite: Array  # Direction to the opposite one.
    fixed: Points  # Turbines (f, 2) that cast wakes, but whose energy is not the farm's.
    own_types: Array  # Of the farm's own turbines; empty if all are of the first.
    fixed_types: Array
    wind_map: WindMap
    chains: Array  # An estimate's two factors for each direction, as `energy/sums` says; or none.

    @property
    def points(self) -> int:
        """Of the compass."""
        return len(self.sines) // 4

    def beside(self, fixed: Points) -> "Wakes":
        """The same with other fixed turbines, of the first type."""
        return self._replace(fixed=np.array(fixed, float, order="C"), fixed_types=np.zeros(len(fixed), np.int64))


class Hits(NamedTuple):
    """Room for hits. In each, `other` wakes `subject` in wind from `direction`, and is waked from the opposite."""

    subject: Array
    other: Array
    direction: Array
    downwind: Array
    crosswind: Array
    square: Array  # Of the deficit on the subject.
    back: Array  # Of that on the other. Between turbines of one type, it is the same array.
    types: Array  # By turbine.
    first: Array  # By turbine: the window of directions, and the turbines whose window is not empty.
    last: Array
    near: Array


class PairTable(NamedTuple):
    """Precomputed hits between nodes. Those of node b on node a are in row `row_of[a] + column_of[b]`."""

    row_of: Array
    column_of: Array
    starts: Array
    direction: Array
    square: Array


NO_TABLE = PairTable(*(np.zeros(0, kind) for kind in (np.int64, np.int64, np.uint32, np.uint32, float)))


def padded(count: int) -> int:
    """The length to allocate for an array that kernels read in whole vectors."""
    return count + LANES


def _most_hits_a_pair(wakes: Wakes) -> int:
    return len(wakes.opposite) // 2 + 3 * len(wakes.shapes.numbers)


def room_for_hits(wakes: Wakes, n_turbines: int) -> Hits:
    """Enough for one turbine against all others, on top of a full batch."""
    turbines = n_turbines + len(wakes.fixed)
    size = padded(BATCH + turbines * _most_hits_a_pair(wakes))
    indices = [np.zeros(size, np.uint32) for _ in range(3)]
    first, last = np.zeros((2, padded(turbines)), np.int32)
    square = np.zeros(size)
    back = np.zeros(size) if len(wakes.own_types) else square
    types = np.zeros(turbines, np.int64)
    types[: len(wakes.own_types)], types[n_turbines:] = wakes.own_types[:n_turbines], wakes.fixed_types
    return Hits(
        indices[0], indices[1], indices[2], np.zeros(size), np.zeros(size), square, back, types,
        first, last, np.zeros(padded(turbines), np.uint32),
    )  # fmt: skip


@inlined
def _windows(wakes: Wakes, shape: Shape, x: float, y: float, xs: Array, ys: Array, first: Array, last: Array) -> None:
    """Bound the directions in which each turbine wakes a point. Single precision, with a margin, is enough."""
    single = np.float32
    count = len(wakes.sines) // 4
    per_rad = single(count / (2 * math.pi))
    shift = single(2 * count - wakes.first_direction_rad * count / (2 * math.pi))
    reach, flare = single(shape.reach_m), single(math.atan(shape.reach_slope) + 2e-3)
    for j in range(len(first)):
        east, north = single(xs[j] - x), single(ys[j] - y)
        large = max(abs(east), abs(north), single(1e-6))
        ratio = min(abs(east), abs(north)) / large
        bearing = ratio * (single(math.pi / 4) + (single(1) - ratio) * (single(0.2447) + single(0.0663) * ratio))
        bearing = single(math.pi / 2) - bearing if abs(east) > abs(north) else bearing
        bearing = single(math.pi) - bearing if north < 0 else bearing
        bearing = -bearing if east < 0 else bearing
        sine = min(reach / np.sqrt(east * east + north * north + single(1e-6)), single(1))
        half = min(flare + sine + single(0.571) * sine * sine * sine, single(math.pi / 2 + 2e-3))  # Above the arcsine.
        half = half if large < single(FAR / 2) else single(-1)
        first[j] = np.int32(np.ceil((bearing - half) * per_rad + shift))
        last[j] = np.int32(np.floor((bearing + half) * per_rad + shift))


@inlined
def _note_hit(
    wakes: Wakes,
    wrapped: Array,
    hits: Hits,
    h: np.uint64,
    subject: int,
    other: int,
    east: float,
    north: float,
    position: np.uint64 | int,
) -> None:
    sine, cosine = wakes.sines[position], wakes.cosines[position]
    hits.downwind[h], hits.crosswind[h] = east * sine + north * cosine, abs(east * cosine - north * sine)
    hits.subject[h], hits.other[h], hits.direction[h] = subject, other, wrapped[position]


@inlined
def find_hits(
    wakes: Wakes,
    m: int,
    hits: Hits,
    found: int,
    subject: int,
    x: float,
    y: float,
    xs: Array,
    ys: Array,
    begin: int,
    end: int,
) -> int:
    """Append model m's hits between a point and turbines `begin` to `end`, without squares. Return the new count."""
    count, whole = end - begin, (end - begin + LANES - 1) // LANES * LANES
    xs, ys = xs[begin:], ys[begin:]
    wrapped = wakes.wrapped[m]
    _windows(wakes, shape_of(wakes.shapes, m), x, y, xs, ys, hits.first[:whole], hits.last)
    near = np.uint64(0)
    for j in range(count):
        hits.near[near] = j
        near += np.uint64(hits.last[j] >= hits.first[j])
    # Most windows of a coarse rose hold one direction. A loop over each would be mispredicted all the time.
    h, wide = np.uint64(found), np.uint64(0)
    for k in range(near):
        j = hits.near[k]
        _note_hit(wakes, wrapped, hits, h, subject, begin + j, xs[j] - x, ys[j] - y, np.uint64(hits.first[j]))
        hits.near[wide] = j
        h, wide = h + ONE, wide + np.uint64(hits.last[j] > hits.first[j])
    for k in range(wide):
        j = hits.near[k]
        east, north = xs[j] - x, ys[j] - y
        for position in range(np.uint64(hits.first[j] + 1), np.uint64(hits.last[j] + 1)):
            _note_hit(wakes, wrapped, hits, h, subject, begin + j, east, north, position)
            h += ONE
    return int(np.int64(h))


@kernel
def _squares_by_type(shape: Shape, hits: Hits, begin: int, end: int, both_ways: bool) -> None:
    for h in range(begin, end):
        subject, other = hits.types[hits.subject[h]], hits.types[hits.other[h]]
        hits.square[h] = squared_deficit_between(shape, other, subject, hits.downwind[h], hits.crosswind[h])
        if both_ways:
            hits.back[h] = squared_deficit_between(shape, subject, other, hits.downwind[h], hits.crosswind[h])


@inlined
def fill_squares(wakes: Wakes, m: int, hits: Hits, begin: int, end: int, by_type: bool) -> None:
    """Compute the squared deficits of the hits just found."""
    shape = shape_of(wakes.shapes, m)
    if by_type:
        _squares_by_type(shape, hits, begin, end, len(wakes.own_types) > 0)
    else:
        stop = begin + (end - begin + LANES - 1) // LANES * LANES
        squared_deficits(shape, hits.downwind[begin:stop], hits.crosswind[begin:stop], hits.square[begin:stop])


@inlined
def look_up_hits(table: PairTable, hits: Hits, found: int, subject: int, node: int, nodes: Array) -> int:
    """Append the hits between a node and the turbines on `nodes`, where -1 is a lifted turbine."""
    near, row = np.uint64(0), table.row_of[node]
    for j in range(len(nodes)):
        pair = np.uint64(row + table.column_of[np.uint64(max(nodes[j], 0))])
        hits.near[near], hits.first[j], hits.last[j] = j, table.starts[pair], table.starts[pair + ONE]
        near += np.uint64((hits.last[j] > hits.first[j]) & (nodes[j] >= 0))
    h, wide = np.uint64(found), np.uint64(0)
    for k in range(near):
        j = hits.near[k]
        entry = np.uint64(hits.first[j])
        hits.subject[h], hits.other[h], hits.near[wide] = subject, j, j
        hits.direction[h], hits.square[h] = table.direction[entry], table.square[entry]
        h, wide = h + ONE, wide + np.uint64(hits.last[j] > hits.first[j] + 1)
    for k in range(wide):
        j = hits.near[k]
        for later in range(np.uint64(hits.first[j] + 1), np.uint64(hits.last[j])):
            hits.subject[h], hits.other[h] = subject, j
            hits.direction[h], hits.square[h] = table.direction[later], table.square[later]
            h += ONE
    return int(np.int64(h))


@kernel
def _tabulate(wakes: Wakes, hits: Hits, east: Array, north: Array, table: PairTable) -> bool:
    """Fill one row for each offset. Return False if they don't fit."""
    entries = 0
    for row in range(len(table.starts) - 1):
        found = 0
        for m in range(len(wakes.shapes.numbers)):
            before, found = found, find_hits(wakes, m, hits, found, 0, 0.0, 0.0, east, north, row, row + 1)
            fill_squares(wakes, m, hits, before, found, False)
        if entries + found > len(table.square):
            return False
        for h in range(found):
            table.direction[entries], table.square[entries] = hits.direction[h], hits.square[h]
            entries += hits.square[h] > 0
        table.starts[row + 1] = entries
    return True


def offset_table(
    wakes: Wakes, offsets: Array, row_of: Array = NO_TABLE.row_of, column_of: Array = NO_TABLE.column_of
) -> PairTable:
    """A row for each offset (m, 2) between two turbines of the first type, or no table if it would be too large."""
    size = min(MAX_TABLE_HITS, len(offsets) * _most_hits_a_pair(wakes))
    table = PairTable(
        row_of, column_of, np.zeros(len(offsets) + 1, np.uint32), np.empty(size, np.uint32), np.empty(size)
    )
    east, north = np.zeros((2, padded(len(offsets))))
    east[: len(offsets)], north[: len(offsets)] = offsets.T
    return table if _tabulate(wakes, room_for_hits(wakes, 1), east, north, table) else NO_TABLE


def candidate_table(wakes: Wakes, points: Array) -> PairTable:
    """All pairs of a set of points. Where the table would outgrow the caches, hits are computed as needed."""
    count = len(points)
    if len(wakes.own_types) or count**2 * max(1, len(wakes.opposite) // 40) > 400_000:
        return NO_TABLE
    offsets = (points[None] - points[:, None]).reshape(-1, 2)
    return offset_table(wakes, offsets, np.arange(count) * count, np.arange(count))


def grid_table(wakes: Wakes, vectors: Array, indices: Array) -> PairTable:
    """All pairs of a grid's nodes, whose wakes depend only on the difference of their indices (m, 2)."""
    spans = np.ptp(indices, axis=0)
    if len(wakes.own_types) or np.prod(2 * spans + 1) > 400_000:
        return NO_TABLE
    steps = np.mgrid[-spans[0] : spans[0] + 1, -spans[1] : spans[1] + 1].reshape(2, -1).T
    keys = indices @ np.array([2 * spans[1] + 1, 1])
    return offset_table(wakes, steps @ vectors, len(steps) // 2 - keys, keys)
