"""A quick choice of a grid's nodes, as if wake losses added up pair by pair.

Pricing a move then takes a few operations, whatever the wind rose. The choice and its loss are only a start: the
promising ones are scored, and refined, on the real model.
"""

import math

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import bilinear, kernel, uniform
from windcolony.energy.hits import PairTable, Wakes, offset_table
from windcolony.energy.response import energy_at

HOT, COLD = 0.04, 0.004  # In units of a turbine's mean loss.
RINGS, SPOKES = 32, 720


@kernel
def _row_losses(wakes: Wakes, table: PairTable, usual_l: Array, energy_l: Array, losses: Array) -> None:
    """What each row's wakes cost two turbines that are already waked as much as is usual."""
    for direction in range(len(usual_l)):
        energy_l[direction] = energy_at(wakes.response, direction, math.sqrt(usual_l[direction]))
    for row in range(len(losses)):
        for entry in range(table.starts[row], table.starts[row + 1]):
            for direction in (table.direction[entry], wakes.opposite[table.direction[entry]]):
                deficit = math.sqrt(usual_l[direction] + table.square[entry])
                losses[row] += energy_l[direction] - energy_at(wakes.response, direction, deficit)


@kernel
def _losses_by_step(web: Array, nearest_m: float, vectors: Array, width: int, losses: Array) -> None:
    """The loss of each difference of two nodes' keys, with no difference in the middle."""
    middle, i, j = len(losses) // 2, 0, 0
    for step in range(1, middle + 1):
        i, j = (i, j + 1) if j < width // 2 else (i + 1, -j)
        east, north = i * vectors[0, 0] + j * vectors[1, 0], i * vectors[0, 1] + j * vectors[1, 1]
        per_m = 1 / (abs(east) + abs(north))
        ring = min(nearest_m * per_m, 0.999999) * RINGS
        spoke = min(0.5 + 0.5 * (east if north > 0 else -east) * per_m, 0.999999) * SPOKES
        losses[middle + step] = losses[middle - step] = bilinear(web, ring, spoke)


@kernel
def _sum_field(losses: Array, taken: Array, field: Array) -> float:
    """Fill in each key's loss to the taken ones, and return the loss among those."""
    field[:] = 0
    for key in taken:
        seen = losses[len(field) - 1 - key :]
        for other in range(len(field)):
            field[other] += seen[other]
    total = 0.0
    for key in taken:
        total += field[key] / 2
    return total


@kernel
def _anneal_pairs(losses: Array, keys: Array, n: int, field: Array, probes: int, random: Array) -> None:
    """Swap the first n keys with the others."""
    middle, mean_loss = len(field) - 1, 2 * _sum_field(losses, keys[:n], field) / n
    for probe in range(probes):
        if not probe % 256:
            temperature = mean_loss * HOT * (COLD / HOT) ** (probe / probes) if probe < 0.95 * probes else 0.0
        i, j = int(uniform(random) * n), n + int(uniform(random) * (len(keys) - n))
        old, new = keys[i], keys[j]
        rise = field[new] - losses[middle + new - old] - field[old]
        if rise < 0 or (rise < 8 * temperature and rise < -temperature * math.log(uniform(random))):
            keys[i], keys[j] = new, old
            gained, lost = losses[middle - new :], losses[middle - old :]
            for other in range(len(field)):
                field[other] += gained[other] - lost[other]


class PairLosses:
    """The GWh that two turbines cost each other, for any offset of `nearest_m` or more.

    They are tabulated on a web of diamonds, |east| + |north| = constant, which is read without trigonometry.
    `usual_l` is a typical turbine's sum of squared deficits by direction.
    """

    def __init__(self, wakes: Wakes, usual_l: Array, nearest_m: float) -> None:
        self.nearest_m, self.web = nearest_m, np.zeros((RINGS + 1, SPOKES + 1))
        east = np.linspace(-1, 1, SPOKES + 1)
        for ring in range(1, RINGS + 1):
            table = offset_table(wakes, np.c_[east, 1 - abs(east)] * nearest_m * RINGS / ring)
            _row_losses(wakes, table, usual_l, np.zeros_like(usual_l), self.web[ring])


class GridPairs:
    """The pair losses among some nodes of a grid. They depend only on the difference of the nodes' keys."""

    def __init__(self, pairs: PairLosses, vectors: Array, indices: Array) -> None:
        indices = indices - indices.min(axis=0)
        width = 2 * int(indices[:, 1].max()) + 1
        self._keys = indices[:, 0] * width + indices[:, 1]  # Rising, as a grid lists its nodes.
        self._field = np.empty(self._keys[-1] + 1, np.float32)
        self._losses = np.zeros(2 * len(self._field) - 1, np.float32)
        _losses_by_step(pairs.web, pairs.nearest_m, vectors, width, self._losses)

    def loss_gwh(self, on: Array) -> float:
        """With turbines on the nodes `on`."""
        return _sum_field(self._losses, self._keys[on], self._field)

    def choose(self, n: int, effort: float, random: Array) -> Array:
        """The n nodes with the least loss found. An effort of 1 is about as much as pays."""
        _sum_field(self._losses, self._keys, self._field)
        keys = self._keys[np.argsort(self._field[self._keys], kind="stable")]
        probes = int(effort * n * min(3 * (len(keys) - n), 600))
        _anneal_pairs(self._losses, keys, n, self._field, probes, random)
        return np.searchsorted(self._keys, keys[:n])
