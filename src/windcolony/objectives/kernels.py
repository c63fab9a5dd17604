"""An objective as the kernels take it: score a whole population, or the move of one turbine.

Every such cost is made of three parts: the AEP, the length of the spanning tree, and a charge for each turbine's
place and for each pair. `RunningCost` keeps all three up to date as one turbine is lifted, priced at other places, and
dropped, so that a move takes time in proportion to the number of turbines and not to its square.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Layouts, Points
from windcolony.cables.tree import Tree, build_tree, drop_into_tree, empty_tree, hang, lift_from_tree, probe_tree
from windcolony.compiled import bilinear, in_threads, inlined, kernel
from windcolony.energy.coarse import on_fewer_directions
from windcolony.energy.deficits import Shapes
from windcolony.energy.hits import NO_TABLE, PairTable, Wakes
from windcolony.energy.sums import Sums, drop, empty_sums, lift, probe, rebuild

ENERGY, RATIO, OUTLAY, NET = range(4)


class Terms(NamedTuple):
    """The cost to minimize: minus the energy, the outlay over the energy, the outlay alone, or the one less the other.

    Energy is `per_gwh` x AEP. Outlay is `constant` + `per_metre` x spanning tree + each turbine's place on a map
    + each pair's part, by its offset.
    """

    form: int
    per_gwh: float = 1.0
    constant: float = 0.0
    per_metre: float = 0.0
    map_frame: tuple[float, float, float] = (0.0, 0.0, 1.0)  # The corner and the cell size, in metres.
    map: Array = np.zeros((0, 0))
    nearest_m: float = 1.0
    pairs: Array = np.zeros((0, 0))  # At the offsets of `pair_offsets`.


class RunningCost(NamedTuple):
    """An objective together with one layout's running sums."""

    terms: Terms
    wakes: Wakes
    table: PairTable
    sums: Sums
    tree: Tree
    placed: Array  # One number: the standing turbines' part of the outlay from the map and from their pairs.


@inlined
def _on_map(terms: Terms, x: float, y: float) -> float:
    values = terms.map
    if values.shape[0] == 0:
        return 0.0
    east, north, cell = terms.map_frame
    u = min(max((x - east) / cell, 0.0), values.shape[0] - 1.000001)
    v = min(max((y - north) / cell, 0.0), values.shape[1] - 1.000001)
    return bilinear(values, u, v)


def pair_offsets(nearest_m: float, rings: int, spokes: int) -> Array:
    """The offsets (rings, spokes, 2) of a table of pair costs. Its first ring is far beyond any farm.

    Rings are diamonds, |east| + |north| = constant, so that the table is read without trigonometry.
    """
    east = np.linspace(-1, 1, spokes)
    sizes_m = nearest_m / np.maximum(np.linspace(0, 1, rings), 1e-3) ** 2
    return sizes_m[:, None, None] * np.c_[east, 1 - abs(east)]


@inlined
def _of_place(running: RunningCost, x: float, y: float, others: int) -> float:
    """The outlay for a turbine at a point: from the map, and from its pairs with so many of the first turbines."""
    terms, xs, ys = running.terms, running.sums.xs, running.sums.ys
    outlay, (rings, spokes) = _on_map(terms, x, y), terms.pairs.shape
    for j in range(others if rings else 0):
        east, north = xs[j] - x, ys[j] - y
        per_m = 1 / (abs(east) + abs(north) + 1e-9)
        ring = min(math.sqrt(terms.nearest_m * per_m), 0.999999) * (rings - 1)
        spoke = min(0.5 + 0.5 * (east if north > 0 else -east) * per_m, 0.999999) * (spokes - 1)
        outlay += bilinear(terms.pairs, ring, spoke)
    return outlay


@inlined
def _cost(terms: Terms, aep_gwh: float, tree_m: float, placed: float) -> float:
    if terms.form == ENERGY:
        return -terms.per_gwh * aep_gwh
    outlay = terms.constant + terms.per_metre * tree_m + placed
    if terms.form == NET:
        return outlay - terms.per_gwh * aep_gwh
    return outlay / max(terms.per_gwh * aep_gwh, 1e-30) if terms.form == RATIO else outlay


@kernel
def _stand(running: RunningCost, layout: Layout, nodes: Array) -> float:
    """Put all turbines in their places, and return the spanning tree's length if it counts."""
    terms, sums, n = running.terms, running.sums, len(layout)
    running.placed[0] = 0.0
    for i in range(n):
        sums.xs[i], sums.ys[i], sums.nodes[i] = layout[i, 0], layout[i, 1], nodes[i]
        running.placed[0] += _of_place(running, layout[i, 0], layout[i, 1], i)
    return build_tree(running.tree, sums.xs, sums.ys, n) if terms.per_metre else 0.0


@kernel
def settle(running: RunningCost, layout: Layout, nodes: Array) -> float:
    """Stand the turbines at `layout` (n, 2), which with a pair table is on `nodes`, and return the cost."""
    tree_m = _stand(running, layout, nodes)
    aep_gwh = rebuild(running.wakes, running.table, running.sums) if running.terms.form != OUTLAY else 0.0
    return _cost(running.terms, aep_gwh, tree_m, running.placed[0])


@kernel
def cost_given_energy(running: RunningCost, layout: Layout, nodes: Array, aep_gwh: float) -> float:
    """A layout's cost if it had this AEP. The running sums must be settled again before any move."""
    tree_m = _stand(running, layout, nodes)
    return _cost(running.terms, aep_gwh, tree_m, running.placed[0])


@kernel
def lift_turbine(running: RunningCost, i: int) -> None:
    """Take turbine i out of the farm."""
    sums = running.sums
    x, y = sums.xs[i], sums.ys[i]
    lift(running.wakes, running.table, sums, i)
    running.placed[0] -= _of_place(running, x, y, len(sums.nodes))
    if running.terms.per_metre:
        lift_from_tree(running.tree, sums.xs, sums.ys, len(sums.nodes), i)


@inlined
def cost_with(running: RunningCost, x: float, y: float, node: int) -> float:
    """The cost with one more turbine at a place. A turbine must have been lifted, or `prepare_to_add` called."""
    terms = running.terms
    aep_gwh = probe(running.wakes, running.table, running.sums, x, y, node) if terms.form != OUTLAY else 0.0
    tree_m = probe_tree(running.tree, x, y) if terms.per_metre else 0.0
    return _cost(terms, aep_gwh, tree_m, running.placed[0] + _of_place(running, x, y, len(running.sums.nodes)))


@kernel
def drop_turbine(running: RunningCost, i: int, x: float, y: float, node: int) -> None:
    """Put the lifted turbine i down."""
    running.placed[0] += _of_place(running, x, y, len(running.sums.nodes))
    drop(running.wakes, running.table, running.sums, i, x, y, node)
    if running.terms.per_metre:
        drop_into_tree(running.tree, running.sums.xs, running.sums.ys, i)


@kernel
def prepare_to_add(running: RunningCost) -> None:
    """Make `cost_with` ready after a drop, in a farm that is being filled one turbine at a time."""
    if running.terms.per_metre:
        hang(running.tree, running.sums.xs, running.sums.ys, len(running.sums.nodes))


@kernel
def price_places(running: RunningCost, i: int, places: Points, costs: Array) -> None:
    """The cost with turbine i of a settled layout at each of some places. The turbine stays where it is."""
    x, y = running.sums.xs[i], running.sums.ys[i]
    lift_turbine(running, i)
    for k in range(len(places)):
        costs[k] = cost_with(running, places[k, 0], places[k, 1], 0)
    drop_turbine(running, i, x, y, 0)


@kernel
def _score(running: RunningCost, layouts: Layouts, nodes: Array, costs: Array) -> None:
    for member in range(len(layouts)):
        costs[member] = settle(running, layouts[member], nodes[member])


@dataclass(frozen=True, eq=False)
class FastObjective:
    """The two abilities of the fast path: `score` for populations and `running` for single moves."""

    terms: Terms
    wakes: Wakes
    rough_shapes: Shapes
    stride: int = 1

    def rough(self) -> "FastObjective":
        """The same without the wakes' faint tails: good enough to search on, and never reported."""
        return FastObjective(self.terms, self.wakes._replace(shapes=self.rough_shapes), self.rough_shapes)

    def coarse(self) -> "FastObjective":
        """The rough one on fewer directions, if its wakes are smooth enough. It is for moves that a polish follows."""
        return FastObjective(self.terms, on_fewer_directions(self.rough().wakes, self.stride), self.rough_shapes)

    def free_gwh(self) -> float:
        """The AEP of a turbine far from all others."""
        alone = self.wakes.beside(np.zeros((0, 2)))
        return rebuild(alone, NO_TABLE, empty_sums(alone, 1))

    def running(self, n_turbines: int, table: PairTable = NO_TABLE) -> RunningCost:
        """Running sums for a farm whose turbines are all lifted."""
        sums = empty_sums(self.wakes, n_turbines)
        return RunningCost(self.terms, self.wakes, table, sums, empty_tree(n_turbines), np.zeros(1))

    def score(self, layouts: Layouts, nodes: Array | None = None, table: PairTable = NO_TABLE) -> Array:
        """The cost of each layout (m, n, 2), on all cores. A pair table needs the layouts' nodes (m, n)."""
        layouts = np.require(layouts, float, ["C", "W"])
        count, n = layouts.shape[:2]
        indices = np.zeros((count, n), np.int64) if nodes is None else np.ascontiguousarray(nodes)
        costs = np.empty(count)
        least = 1 + 3_000_000 // (n * n * max(len(self.wakes.opposite), 16))  # Worth waking a thread for.
        in_threads(lambda part: _score(self.running(n, table), layouts[part], indices[part], costs[part]), count, least)
        return costs
