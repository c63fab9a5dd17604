"""An objective as the kernels take it: score a whole population, or the move of one turbine."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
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


class Farm(NamedTuple):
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
def _stand(farm: Farm, layout: Array, nodes: Array) -> float:
    """Put all turbines in their places, and return the spanning tree's length if it counts."""
    terms, sums, n = farm.terms, farm.sums, len(layout)
    farm.placed[0] = 0.0
    for i in range(n):
        sums.xs[i], sums.ys[i], sums.nodes[i] = layout[i, 0], layout[i, 1], nodes[i]
        farm.placed[0] += _on_map(terms, layout[i, 0], layout[i, 1])
    return build_tree(farm.tree, sums.xs, sums.ys, n) if terms.per_metre else 0.0


@kernel
def settle(farm: Farm, layout: Array, nodes: Array) -> float:
    """Stand the turbines at `layout` (n, 2), which with a pair table is on `nodes`, and return the cost."""
    tree_m = _stand(farm, layout, nodes)
    aep_gwh = rebuild(farm.wakes, farm.table, farm.sums) if farm.terms.form != OUTLAY else 0.0
    return _cost(farm.terms, aep_gwh, tree_m, farm.placed[0])


@kernel
def cost_given_energy(farm: Farm, layout: Array, nodes: Array, aep_gwh: float) -> float:
    """A layout's cost if it had this AEP. The farm must be settled again before any move."""
    tree_m = _stand(farm, layout, nodes)
    return _cost(farm.terms, aep_gwh, tree_m, farm.placed[0])


@kernel
def lift_turbine(farm: Farm, i: int) -> None:
    """Take turbine i out of the farm."""
    sums = farm.sums
    farm.placed[0] -= _on_map(farm.terms, sums.xs[i], sums.ys[i])
    lift(farm.wakes, farm.table, sums, i)
    if farm.terms.per_metre:
        lift_from_tree(farm.tree, sums.xs, sums.ys, len(sums.nodes), i)


@inlined
def cost_with(farm: Farm, x: float, y: float, node: int) -> float:
    """The cost with one more turbine at a place. A turbine must have been lifted, or `prepare_to_add` called."""
    terms = farm.terms
    aep_gwh = probe(farm.wakes, farm.table, farm.sums, x, y, node) if terms.form != OUTLAY else 0.0
    tree_m = probe_tree(farm.tree, x, y) if terms.per_metre else 0.0
    return _cost(terms, aep_gwh, tree_m, farm.placed[0] + _on_map(terms, x, y))


@kernel
def drop_turbine(farm: Farm, i: int, x: float, y: float, node: int) -> None:
    """Put the lifted turbine i down."""
    farm.placed[0] += _on_map(farm.terms, x, y)
    drop(farm.wakes, farm.table, farm.sums, i, x, y, node)
    if farm.terms.per_metre:
        drop_into_tree(farm.tree, farm.sums.xs, farm.sums.ys, i)


@kernel
def prepare_to_add(farm: Farm) -> None:
    """Make `cost_with` ready after a drop, in a farm that is being filled one turbine at a time."""
    if farm.terms.per_metre:
        hang(farm.tree, farm.sums.xs, farm.sums.ys, len(farm.sums.nodes))


@kernel
def _score(farm: Farm, layouts: Array, nodes: Array, costs: Array) -> None:
    for member in range(len(layouts)):
        costs[member] = settle(farm, layouts[member], nodes[member])


@dataclass(frozen=True, eq=False)
class FastObjective:
    """The two abilities of the fast path: `score` for populations and `farm` for single moves."""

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

    def farm(self, n_turbines: int, table: PairTable = NO_TABLE) -> Farm:
        """Running sums for a farm whose turbines are all lifted."""
        sums = empty_sums(self.wakes, n_turbines)
        return Farm(self.terms, self.wakes, table, sums, empty_tree(n_turbines), np.zeros(1))

    def score(self, layouts: Array, nodes: Array | None = None, table: PairTable = NO_TABLE) -> Array:
        """The cost of each layout (m, n, 2), on all cores. A pair table needs the layouts' nodes (m, n)."""
        layouts = np.require(layouts, float, ["C", "W"])
        count, n = layouts.shape[:2]
        indices = np.zeros((count, n), np.int64) if nodes is None else np.ascontiguousarray(nodes)
        costs = np.empty(count)
        least = 1 + 3_000_000 // (n * n * max(len(self.wakes.opposite), 16))  # Worth waking a thread for.
        in_threads(lambda part: _score(self.farm(n, table), layouts[part], indices[part], costs[part]), count, least)
        return costs
