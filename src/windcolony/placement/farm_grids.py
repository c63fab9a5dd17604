"""Several farms, each on a grid of its own. Farms with the same area share one, at the largest of their spacings."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.errors import InputError
from windcolony.geometry.grid import Grid
from windcolony.placement.aligned import Aligned
from windcolony.placement.base import Nodes, Placement
from windcolony.placement.lanes import Lanes, OnGrid
from windcolony.placement.rules import Rules
from windcolony.search.population import Batch

NO_LEADER = np.zeros(0)
NO_TURBINES = np.zeros(0, np.int64)


class Group(NamedTuple):
    """The farms on one grid."""

    kinds: list[int]
    turbines: Array
    entries: slice  # Of a vector.
    alone: OnGrid  # Their placement if no other farm moved.

    def points(self, vector: Array) -> Points:
        """The nodes that the fixed turbines leave free."""
        grid = self.alone.grid(vector[self.entries])
        return grid.points(self.alone.usable(grid))


class FarmGrids(Placement):
    """A vector joins those of the grids. Each grid leaves out the nodes too near to the turbines of those before."""

    def __init__(self, rules: Rules, lanes: Lanes, mode: type[OnGrid]) -> None:
        super().__init__(rules)
        assert rules.kinds is not None
        self._kinds, self._lanes, self._mode = rules.kinds, lanes, mode
        sharing: dict[int, list[int]] = {}
        for kind, area in enumerate(rules.kinds.areas):
            if len(rules.members[kind]):
                first = next((k for k in sharing if rules.kinds.areas[k].shape.equals(area.shape)), kind)
                sharing.setdefault(first, []).append(kind)
        self.groups = [
            Group(
                kinds,
                np.concatenate([rules.members[kind] for kind in kinds]),
                slice(g * mode.size, (g + 1) * mode.size),
                mode(rules.of_kinds(kinds), lanes),
            )
            for g, kinds in enumerate(sharing.values())
        ]
        self.size = mode.size * len(self.groups)

    def beside(self, group: Group, layout: Layout, others: Array) -> OnGrid:
        """A group's placement while some other turbines stay where they are."""
        rules = group.alone.rules.beside(layout[others], self.rules.spacings_to(group.kinds, others))
        return self._mode(rules, self._lanes)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        first = self.first().vectors
        return np.r_[first, np.hstack([group.alone.sample(rng, count)[1:] for group in self.groups])]

    def decode(self, vectors: Array, leader: Array) -> Batch:
        vectors, misfit = vectors.copy(), np.zeros(len(vectors))
        layouts = np.zeros((len(vectors), self.rules.n_turbines, 2))
        for member, (vector, layout) in enumerate(zip(vectors, layouts)):
            before = NO_TURBINES
            for group in self.groups:
                own = self.beside(group, layout, before).decode(vector[None, group.entries], NO_LEADER)
                vector[group.entries] = own.vectors[0]
                misfit[member] += own.misfit[0]
                if not own.misfit[0]:
                    layout[group.turbines] = own.designs.reshape(-1, 2)
                    before = np.r_[before, group.turbines]
        return Batch(vectors, layouts.reshape(len(vectors), -1), misfit)

    def _first_of(self, group: Group, placement: OnGrid, remark: str = "") -> Batch:
        try:
            return placement.first()
        except InputError as error:
            raise InputError(f"{' and '.join(map(self._kinds.label, group.kinds))}{remark}: {error}") from None

    def _giving_way(self, placement: OnGrid, first: Batch, later: list[Group]) -> Layout:
        """A group's first layout, which leaves room for later groups if it can."""
        return first.designs.reshape(-1, 2)

    def _in_turn(self, order: Iterable[Group]) -> Batch:
        vector, layout, before = np.zeros(self.size), np.zeros((self.rules.n_turbines, 2)), NO_TURBINES
        waiting = list(order)
        while waiting:
            group = waiting.pop(0)
            placement = self.beside(group, layout, before)
            first = self._first_of(group, placement, ", beside the other farms")
            vector[group.entries] = first.vectors[0]
            layout[group.turbines] = self._giving_way(placement, first, waiting)
            before = np.r_[before, group.turbines]
        return Batch(vector[None], layout.reshape(1, -1), np.zeros(1))

    @cached_property
    def _first(self) -> Batch:
        """Each grid as if it were alone; else one after another, beginning with each in turn."""
        alone = np.hstack([self._first_of(group, group.alone).vectors for group in self.groups])
        batch = self.decode(alone, NO_LEADER)
        if not batch.misfit[0]:
            return batch
        refusals = []
        for g in range(len(self.groups)):
            try:
                return self._in_turn(self.groups[g:] + self.groups[:g])
            except InputError as error:
                refusals.append(error)
        raise refusals[0]

    def first(self) -> Batch:
        return self._first

    def nodes(self, vector: Array) -> Nodes | None:
        return None

    def grid(self, vector: Array) -> Grid | None:
        return self.groups[0].alone.grid(vector[: self.size]) if len(self.groups) == 1 else None

    def grids(self, vector: Array) -> list[Grid | None]:
        by_kind = {kind: group.alone.grid(vector[group.entries]) for group in self.groups for kind in group.kinds}
        return [by_kind.get(kind) for kind in range(len(self.rules.members))]


class AlignedFarms(FarmGrids):
    """Each farm on some of its grid's nodes."""

    def __init__(self, rules: Rules, lanes: Lanes) -> None:
        super().__init__(rules, lanes, Aligned)

    def _giving_way(self, placement: OnGrid, first: Batch, later: list[Group]) -> Layout:
        if not later:
            return first.designs.reshape(-1, 2)
        grid = placement.grid(first.vectors[0])
        points = grid.points(placement.usable(grid))
        away_m = np.min([group.alone.rules.area.outside_m(points) for group in later], axis=0)
        return points[np.argsort(-away_m, kind="stable")[: placement.rules.n_turbines]]

    def nodes_at(self, points_g: list[Points]) -> Nodes:
        """With these points for each group."""
        by_kind = {kind: points for group, points in zip(self.groups, points_g) for kind in group.kinds}
        return Nodes.by_kind([by_kind.get(kind, np.zeros((0, 2))) for kind in range(len(self.rules.members))])

    def nodes(self, vector: Array) -> Nodes:
        return self.nodes_at([group.points(vector) for group in self.groups])
