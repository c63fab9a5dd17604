"""An objective as the kernels take it: score a whole population, or the move of one turbine.

Every such cost is made of three parts: the AEP, the length of the spanning tree, and what a map charges for each
turbine's place. `RunningCost` keeps all three up to date as one turbine is lifted, priced at other places, and
dropped, so that a move takes time in proportion to the number of turbines and not to its square.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Layouts
from windcolony.cables.tree import Tree, build_tree, drop_into_tree, empty_tree, hang, lift_from_tree, probe_tree
from windcolony.compiled import bilinear, in_threads, inlined, kernel
from windcolony.energy.deficits import Shape
from windcolony.energy.hits import NO_TABLE, PairTable, Wakes
from windcolony.energy.sums import Sums, drop, empty_sums, lift, probe, rebuild

ENERGY, RATIO, OUTLAY = range(3)


class Terms(NamedTuple):
    """The cost to minimize: minus the energy, the outlay over the energy, or the outlay alone.

    Energy is `per_gwh` x AEP. Outlay is `constant` + `per_metre` x spanning tree + each turbine's place on a map.
    """

    form: int
    per_gwh: float = 1.0
    constant: float = 0.0
    per_metre: float = 0.0
    map_frame: tuple[float, float, float] = (0.0, 0.0, 1.0)  # The corner and the cell size, in metres.
    map: Array = np.zeros((0, 0))


class RunningCost(NamedTuple):
    """An objective together with one layout's running sums."""

    terms: Terms
    wakes: Wakes
    table: PairTable
    sums: Sums
    tree: Tree
    placed: Array  # One number: the standing turbines' part of the outlay from the map.


@inlined
def _on_map(terms: Terms, x: float, y: float) -> float:
    values = terms.map
    if values.shape[0] == 0:
        return 0.0
    east, north, cell = terms.map_frame
    u = min(max((x - east) / cell, 0.0), values.shape[0] - 1.000001)
    v = min(max((y - north) / cell, 0.0), values.shape[1] - 1.000001)
    return bilinear(values, u, v)


@inlined
def _cost(terms: Terms, aep_gwh: float, tree_m: float, placed: float) -> float:
    if terms.form == ENERGY:
        return -terms.per_gwh * aep_gwh
    outlay = terms.constant + terms.per_metre * tree_m + placed
    return outlay / max(terms.per_gwh * aep_gwh, 1e-30) if terms.form == RATIO else outlay


@kernel
def _stand(running: RunningCost, layout: Layout, nodes: Array) -> float:
    """Put all turbines in their places, and return the spanning tree's length if it counts."""
    terms, sums, n = running.terms, running.sums, len(layout)
    running.placed[0] = 0.0
    for i in range(n):
        sums.xs[i], sums.ys[i], sums.nodes[i] = layout[i, 0], layout[i, 1], nodes[i]
        running.placed[0] += _on_map(terms, layout[i, 0], layout[i, 1])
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
    running.placed[0] -= _on_map(running.terms, sums.xs[i], sums.ys[i])
    lift(running.wakes, running.table, sums, i)
    if running.terms.per_metre:
        lift_from_tree(running.tree, sums.xs, sums.ys, len(sums.nodes), i)


@inlined
def cost_with(running: RunningCost, x: float, y: float, node: int) -> float:
    """The cost with one more turbine at a place. A turbine must have been lifted, or `prepare_to_add` called."""
    terms = running.terms
    aep_gwh = probe(running.wakes, running.table, running.sums, x, y, node) if terms.form != OUTLAY else 0.0
    tree_m = probe_tree(running.tree, x, y) if terms.per_metre else 0.0
    return _cost(terms, aep_gwh, tree_m, running.placed[0] + _on_map(terms, x, y))


@kernel
def drop_turbine(running: RunningCost, i: int, x: float, y: float, node: int) -> None:
    """Put the lifted turbine i down."""
    running.placed[0] += _on_map(running.terms, x, y)
    drop(running.wakes, running.table, running.sums, i, x, y, node)
    if running.terms.per_metre:
        drop_into_tree(running.tree, running.sums.xs, running.sums.ys, i)


@kernel
def prepare_to_add(running: RunningCost) -> None:
    """Make `cost_with` ready after a drop, in a farm that is being filled one turbine at a time."""
    if running.terms.per_metre:
        hang(running.tree, running.sums.xs, running.sums.ys, len(running.sums.nodes))


@kernel
def _score(running: RunningCost, layouts: Layouts, nodes: Array, costs: Array) -> None:
    for member in range(len(layouts)):
        costs[member] = settle(running, layouts[member], nodes[member])


@dataclass(frozen=True, eq=False)
class FastObjective:
    """The two abilities of the fast path: `score` for populations and `running` for single moves."""

    terms: Terms
    wakes: Wakes
    rough_shape: Shape

    def rough(self) -> "FastObjective":
        """The same without the wakes' faint tails: good enough to search on, and never reported."""
        return FastObjective(self.terms, self.wakes._replace(shape=self.rough_shape), self.rough_shape)

    def free_gwh(self) -> float:
        """The AEP of a turbine far from all others."""
        alone = self.wakes._replace(fixed=np.zeros((0, 2)))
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
