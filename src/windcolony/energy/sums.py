"""Each turbine's sum of squared deficits by direction: built for a whole layout, or kept up as one turbine moves.

A move has three parts: `lift` takes the turbine out, `probe` prices any number of places without changing
anything, and `drop` puts it down. Each takes time in proportion to the number of turbines.

An estimate also charges for chains. A waked turbine has another thrust than a free one, which matters as far as it
wakes others in turn; and it wakes them as much as they would wake it in the opposite wind. So each turbine's deficits
from two opposite directions are multiplied, and that product and its square have a price.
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
from windcolony.energy.wind_map import read_wind_map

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
    weight_il: Array  # From the wind's map. It is empty for turbines of one type in even wind, without chains.
    extra_i: Array  # From the same, and for the turbine's chains.
    deficits_il: Array  # The roots of the squares, if there are weights.
    lifted: Array  # One number: the turbine that `probe` prices.


def empty_sums(wakes: Wakes, n_turbines: int) -> Sums:
    """Sums for a farm whose turbines are all lifted."""
    directions, fixed = len(wakes.opposite), len(wakes.fixed)
    xs, ys = np.full((2, padded(n_turbines + fixed)), FAR)
    xs[n_turbines : n_turbines + fixed], ys[n_turbines : n_turbines + fixed] = wakes.fixed.T
    squares_il, energy_il = np.zeros((2, n_turbines, directions))
    nodes, hits = np.full(n_turbines, -1), room_for_hits(wakes, n_turbines)
    differ = len(wakes.own_types) or len(wakes.wind_map.weights) or len(wakes.chains)
    weight_il = np.ones((n_turbines if differ else 0, directions))
    return Sums(
        xs, ys, nodes, squares_il, energy_il, np.zeros(1), np.zeros(directions), hits,
        weight_il, np.zeros(n_turbines), np.zeros_like(weight_il), np.zeros(1, np.int64),
    )  # fmt: skip


@kernel
def _fixed_wakes(wakes: Wakes, sums: Sums, found: int, i: int, x: float, y: float, squares_l: Array) -> None:
    """Add the wakes of the fixed turbines on turbine i at a point, leaving the first `found` hits as they are."""
    n, hits = len(sums.nodes), sums.hits
    for m in range(len(wakes.shapes.numbers)):
        end = find_hits(wakes, m, hits, found, i, x, y, sums.xs, sums.ys, n, n + len(wakes.fixed))
        fill_squares(wakes, m, hits, found, end, wakes.shapes.tables.shape[1] > 1)
        for h in range(found, end):
            squares_l[hits.direction[h]] += hits.square[h]


@inlined
def _chain_gwh(wakes: Wakes, direction: int, product: float) -> float:
    return product * (wakes.chains[direction, 0] + product * wakes.chains[direction, 1])


@kernel
def _local_energy(wakes: Wakes, sums: Sums, i: int, x: float, y: float, deficits_l: Array) -> float:
    """Turn the deficits of turbine i at a point into its energies, by its type and the wind there; return their sum."""
    t, weight_l = sums.hits.types[i], sums.weight_il[i]
    extra = read_wind_map(wakes.wind_map, t, x, y, weight_l) if len(wakes.wind_map.weights) else 0.0
    for direction in range(len(wakes.chains)):  # Each two opposite directions come round twice.
        sums.deficits_il[i, direction] = deficits_l[direction]
        extra += _chain_gwh(wakes, direction, deficits_l[direction] * deficits_l[wakes.opposite[direction]]) / 2
    sums.extra_i[i] = extra
    total, first_row = extra, t * len(deficits_l)
    for direction in range(len(deficits_l)):
        energy = energy_at(wakes.response, first_row + direction, deficits_l[direction])
        deficits_l[direction] = weight_l[direction] * energy
        total += deficits_l[direction]
    return total


@inlined
def _own_energy(wakes: Wakes, sums: Sums, i: int, x: float, y: float, squares_l: Array, energy_l: Array) -> float:
    for direction in range(len(squares_l)):
        energy_l[direction] = math.sqrt(squares_l[direction])
    if len(sums.weight_il):
        return _local_energy(wakes, sums, i, x, y, energy_l)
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
    for m in range(1 if tabled else len(wakes.shapes.numbers)):  # A table has the hits of all models.
        found = 0
        for i in range(1, n):
            if tabled:
                found = look_up_hits(table, hits, found, i, sums.nodes[i], sums.nodes[:i])
            else:
                found = find_hits(wakes, m, hits, found, i, sums.xs[i], sums.ys[i], sums.xs, sums.ys, 0, i)
            if found >= BATCH or i == n - 1:
                if not tabled:
                    fill_squares(wakes, m, hits, 0, found, len(wakes.own_types) > 0)
                for h in range(found):
                    direction = hits.direction[h]
                    squares_il[hits.subject[h], direction] += hits.square[h]
                    squares_il[hits.other[h], wakes.opposite[direction]] += hits.back[h]
                found = 0
    total = 0.0
    for i in range(n):
        if len(wakes.fixed):
            _fixed_wakes(wakes, sums, 0, i, sums.xs[i], sums.ys[i], squares_il[i])
        total += _own_energy(wakes, sums, i, sums.xs[i], sums.ys[i], squares_il[i], sums.energy_il[i])
    sums.total[0] = total
    return total


@inlined
def _hits_at(wakes: Wakes, table: PairTable, sums: Sums, i: int, x: float, y: float, node: int) -> int:
    """The hits between the lifted turbine i at a place and the standing ones. Its own sums go to `own_l`."""
    hits, own_l = sums.hits, sums.own_l
    found = 0
    if len(table.starts):
        found = look_up_hits(table, hits, 0, i, node, sums.nodes)
    else:
        for m in range(len(wakes.shapes.numbers)):
            before, found = found, find_hits(wakes, m, hits, found, i, x, y, sums.xs, sums.ys, 0, len(sums.nodes))
            fill_squares(wakes, m, hits, before, found, len(wakes.own_types) > 0)
    own_l[:] = 0
    for h in range(found):
        own_l[hits.direction[h]] += hits.square[h]
    if len(wakes.fixed):
        _fixed_wakes(wakes, sums, found, i, x, y, own_l)
    return found


@kernel
def _others_local_energy(wakes: Wakes, sums: Sums, found: int, deficits: Array, keep: bool) -> float:
    """The energy at these deficits of each hit's other turbine, by its type and place, and its chains' change."""
    hits, directions = sums.hits, len(wakes.opposite)
    total = 0.0
    for h in range(found):
        j, direction = hits.other[h], wakes.opposite[hits.direction[h]]
        row = hits.types[j] * directions + direction
        energy = sums.weight_il[j, direction] * energy_at(wakes.response, row, deficits[h])
        total += energy
        if keep:
            sums.energy_il[j, direction] = energy
        if len(wakes.chains):
            opposite = sums.deficits_il[j, hits.direction[h]]
            before = _chain_gwh(wakes, direction, sums.deficits_il[j, direction] * opposite)
            change = _chain_gwh(wakes, direction, deficits[h] * opposite) - before
            total += change
            if keep:
                sums.extra_i[j] += change
                sums.deficits_il[j, direction] = deficits[h]
    return total


@inlined
def _others_gain(wakes: Wakes, sums: Sums, found: int, sign: float, keep: bool) -> float:
    """What the standing turbines gain when the hits are added (sign 1) or taken away (sign -1)."""
    hits, deficits = sums.hits, sums.hits.downwind
    gain = 0.0
    for h in range(found):
        j, direction = hits.other[h], wakes.opposite[hits.direction[h]]
        square = sums.squares_il[j, direction] + sign * hits.back[h]
        deficits[h] = square if square > ROUNDING else 0.0
        gain -= sums.energy_il[j, direction]
        if keep:
            sums.squares_il[j, direction] = deficits[h]
    for h in range((found + 7) // 8 * 8):
        deficits[h] = math.sqrt(abs(deficits[h]))
    if len(sums.weight_il):
        return gain + _others_local_energy(wakes, sums, found, deficits, keep)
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
    sums.xs[i], sums.ys[i], sums.nodes[i], sums.lifted[0] = FAR, FAR, -1, i
    found = _hits_at(wakes, table, sums, i, x, y, node)
    change = _others_gain(wakes, sums, found, -1.0, True)
    for energy in sums.energy_il[i]:
        change -= energy
    sums.total[0] += change - sums.extra_i[i]


@inlined
def probe(wakes: Wakes, table: PairTable, sums: Sums, x: float, y: float, node: int) -> float:
    """The AEP with the turbine `lifted` at a place."""
    i = sums.lifted[0]
    found = _hits_at(wakes, table, sums, i, x, y, node)
    gain = _others_gain(wakes, sums, found, 1.0, False)
    return sums.total[0] + gain + _own_energy(wakes, sums, i, x, y, sums.own_l, sums.own_l)


@kernel
def drop(wakes: Wakes, table: PairTable, sums: Sums, i: int, x: float, y: float, node: int) -> None:
    """Put the lifted turbine i down."""
    found = _hits_at(wakes, table, sums, i, x, y, node)
    for direction in range(len(sums.own_l)):
        sums.squares_il[i, direction] = sums.own_l[direction]
    gain = _others_gain(wakes, sums, found, 1.0, True)
    sums.total[0] += gain + _own_energy(wakes, sums, i, x, y, sums.own_l, sums.energy_il[i])
    sums.xs[i], sums.ys[i], sums.nodes[i] = x, y, node
    sums.lifted[0] = min(i + 1, len(sums.nodes) - 1)  # A farm that is being filled is filled in order.
