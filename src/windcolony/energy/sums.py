"""Each turbine's sum of squared deficits by direction: built for a whole layout, or kept up as one turbine moves.

A move has three parts: `lift` takes the turbine out, `probe` prices any number of places without changing
anything, and `drop` puts it down. Each takes time in proportion to the number of turbines.
"""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import FAR, inlined, kernel
from windcolony.energy.hits import (
    BATCH,
    Hits,
    PairTable,
    Wakes,
    fill_squares,
    find_hits,
    look_up_hits,
    padded,
    room_for_hits,
)
from windcolony.energy.response import energy_at

ROUNDING = 2e-15  # What adding and subtracting can leave of an empty sum. Its square root would show.


class Sums(NamedTuple):
    """A layout and its wakes. The fixed turbines follow the farm's own in `xs` and `ys`."""

    xs: Array
    ys: Array
    nodes: Array
    squares_il: Array
    energy_il: Array
    total: Array  # One number: the AEP in GWh.
    own_l: Array
    hits: Hits


def empty_sums(wakes: Wakes, n_turbines: int) -> Sums:
    """Sums for a farm whose turbines are all lifted."""
    directions, fixed = len(wakes.opposite), len(wakes.fixed)
    xs, ys = np.full((2, padded(n_turbines + fixed)), FAR)
    xs[n_turbines : n_turbines + fixed], ys[n_turbines : n_turbines + fixed] = wakes.fixed.T
    squares_il, energy_il = np.zeros((2, n_turbines, directions))
    nodes, hits = np.full(n_turbines, -1), room_for_hits(wakes, n_turbines)
    return Sums(xs, ys, nodes, squares_il, energy_il, np.zeros(1), np.zeros(directions), hits)


@kernel
def _fixed_wakes(wakes: Wakes, sums: Sums, found: int, x: float, y: float, squares_l: Array) -> None:
    """Add the wakes of the fixed turbines on a point, leaving the first `found` hits as they are."""
    n, hits = len(sums.nodes), sums.hits
    end = find_hits(wakes, hits, found, 0, x, y, sums.xs, sums.ys, n, n + len(wakes.fixed))
    fill_squares(wakes, hits, found, end)
    for h in range(found, end):
        squares_l[hits.direction[h]] += hits.square[h]


@inlined
def _own_energy(wakes: Wakes, squares_l: Array, energy_l: Array) -> float:
    for direction in range(len(squares_l)):
        energy_l[direction] = math.sqrt(squares_l[direction])
    total = 0.0
    for direction in range(len(squares_l)):
        energy_l[direction] = energy_at(wakes.response, direction, energy_l[direction])
        total += energy_l[direction]
    return total


@kernel
def rebuild(wakes: Wakes, table: PairTable, sums: Sums) -> float:
    """Sum all wakes of the layout in `xs`, `ys` and, with a table, `nodes`. Return its AEP in GWh."""
    n, hits, squares_il = len(sums.nodes), sums.hits, sums.squares_il
    tabled = len(table.starts) > 0
    squares_il[:] = 0
    found = 0
    for i in range(1, n):
        if tabled:
            found = look_up_hits(table, hits, found, i, sums.nodes[i], sums.nodes[:i])
        else:
            found = find_hits(wakes, hits, found, i, sums.xs[i], sums.ys[i], sums.xs, sums.ys, 0, i)
        if found >= BATCH or i == n - 1:
            if not tabled:
                fill_squares(wakes, hits, 0, found)
            for h in range(found):
                direction = hits.direction[h]
                squares_il[hits.subject[h], direction] += hits.square[h]
                squares_il[hits.other[h], wakes.opposite[direction]] += hits.square[h]
            found = 0
    total = 0.0
    for i in range(n):
        if len(wakes.fixed):
            _fixed_wakes(wakes, sums, 0, sums.xs[i], sums.ys[i], squares_il[i])
        total += _own_energy(wakes, squares_il[i], sums.energy_il[i])
    sums.total[0] = total
    return total


@inlined
def _hits_at(wakes: Wakes, table: PairTable, sums: Sums, x: float, y: float, node: int) -> int:
    """The hits between one place and the standing turbines. The place's own sums go to `own_l`."""
    hits, own_l = sums.hits, sums.own_l
    if len(table.starts):
        found = look_up_hits(table, hits, 0, 0, node, sums.nodes)
    else:
        found = find_hits(wakes, hits, 0, 0, x, y, sums.xs, sums.ys, 0, len(sums.nodes))
        fill_squares(wakes, hits, 0, found)
    own_l[:] = 0
    for h in range(found):
        own_l[hits.direction[h]] += hits.square[h]
    if len(wakes.fixed):
        _fixed_wakes(wakes, sums, found, x, y, own_l)
    return found


@inlined
def _others_gain(wakes: Wakes, sums: Sums, found: int, sign: float, keep: bool) -> float:
    """What the standing turbines gain when the hits are added (sign 1) or taken away (sign -1)."""
    hits, deficits = sums.hits, sums.hits.downwind
    gain = 0.0
    for h in range(found):
        j, direction = hits.other[h], wakes.opposite[hits.direction[h]]
        square = sums.squares_il[j, direction] + sign * hits.square[h]
        deficits[h] = square if square > ROUNDING else 0.0
        gain -= sums.energy_il[j, direction]
        if keep:
            sums.squares_il[j, direction] = deficits[h]
    for h in range((found + 7) // 8 * 8):
        deficits[h] = math.sqrt(abs(deficits[h]))
    for h in range(found):
        direction = wakes.opposite[hits.direction[h]]
        energy = energy_at(wakes.response, direction, deficits[h])
        gain += energy
        if keep:
            sums.energy_il[hits.other[h], direction] = energy
    return gain


@kernel
def lift(wakes: Wakes, table: PairTable, sums: Sums, i: int) -> None:
    """Take turbine i out of the farm."""
    x, y, node = sums.xs[i], sums.ys[i], sums.nodes[i]
    sums.xs[i], sums.ys[i], sums.nodes[i] = FAR, FAR, -1
    found = _hits_at(wakes, table, sums, x, y, node)
    change = _others_gain(wakes, sums, found, -1.0, True)
    for energy in sums.energy_il[i]:
        change -= energy
    sums.total[0] += change


@inlined
def probe(wakes: Wakes, table: PairTable, sums: Sums, x: float, y: float, node: int) -> float:
    """The AEP with one more turbine at a place."""
    found = _hits_at(wakes, table, sums, x, y, node)
    gain = _others_gain(wakes, sums, found, 1.0, False)
    return sums.total[0] + gain + _own_energy(wakes, sums.own_l, sums.own_l)


@kernel
def drop(wakes: Wakes, table: PairTable, sums: Sums, i: int, x: float, y: float, node: int) -> None:
    """Put the lifted turbine i down."""
    found = _hits_at(wakes, table, sums, x, y, node)
    for direction in range(len(sums.own_l)):
        sums.squares_il[i, direction] = sums.own_l[direction]
    gain = _others_gain(wakes, sums, found, 1.0, True)
    sums.total[0] += gain + _own_energy(wakes, sums.own_l, sums.energy_il[i])
    sums.xs[i], sums.ys[i], sums.nodes[i] = x, y, node
