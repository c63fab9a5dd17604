"""A quick choice of a grid's nodes, as if wake losses added up pair by pair.

Pricing a move then takes a few operations, whatever the wind rose. The choice is only a start: it is scored, and
refined, on the real model.
"""

import math

import numpy as np

from windcolony.compiled import Array, kernel, uniform
from windcolony.energy.hits import PairTable, Wakes
from windcolony.energy.response import energy_at

HOT, COLD = 0.04, 0.004  # In units of a turbine's mean loss.


@kernel
def _pair_losses(wakes: Wakes, table: PairTable, usual_l: Array, energy_l: Array, losses: Array) -> None:
    """What each row's wakes cost two turbines that are already waked as much as is usual."""
    for direction in range(len(usual_l)):
        energy_l[direction] = energy_at(wakes.response, direction, math.sqrt(usual_l[direction]))
    for row in range(len(losses)):
        for entry in range(table.starts[row], table.starts[row + 1]):
            for direction in (table.direction[entry], wakes.opposite[table.direction[entry]]):
                deficit = math.sqrt(usual_l[direction] + table.square[entry])
                losses[row] += energy_l[direction] - energy_at(wakes.response, direction, deficit)


@kernel
def _anneal_pairs(pairs: Array, order: Array, n: int, field: Array, probes: int, random: Array) -> None:
    """Swap the first n nodes of `order` with the others. `field` is each node's loss to those taken."""
    loss = 0.0
    for node in order[:n]:
        loss += field[node] / n
    for probe in range(probes):
        if not probe % 256:
            temperature = loss * HOT * (COLD / HOT) ** (probe / probes) if probe < 0.95 * probes else 0.0
        i, j = int(uniform(random) * n), n + int(uniform(random) * (len(order) - n))
        old, new = order[i], order[j]
        rise = field[new] - pairs[old, new] - field[old]
        if rise < 0 or (rise < 8 * temperature and rise < -temperature * math.log(uniform(random))):
            order[i], order[j] = new, old
            gained, lost = pairs[new], pairs[old]
            for node in range(len(field)):
                field[node] += gained[node] - lost[node]


def fill_by_pairs(wakes: Wakes, table: PairTable, usual_l: Array, n: int, random: Array) -> Array:
    """Choose n of a table's nodes. `usual_l` is a typical turbine's sum of squared deficits by direction."""
    losses, count = np.zeros(len(table.starts) - 1), len(table.row_of)
    _pair_losses(wakes, table, usual_l, np.zeros_like(usual_l), losses)
    pairs = losses[table.row_of[:, None] + table.column_of]
    np.fill_diagonal(pairs, 0)
    order = np.argsort(pairs.sum(axis=1), kind="stable")
    if count > n:
        _anneal_pairs(pairs, order, n, pairs[order[:n]].sum(axis=0), min(3 * n * (count - n), 600 * n), random)
    return order[:n].copy()
