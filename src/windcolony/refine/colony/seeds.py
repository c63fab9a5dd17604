"""The stages that search regular layouts on behalf of a looser placement, which should never end below them."""

from collections.abc import Callable

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.errors import InputError
from windcolony.placement.aligned import Aligned
from windcolony.placement.array import FilledArray
from windcolony.placement.base import Placement
from windcolony.placement.farm_grids import AlignedFarms
from windcolony.refine.colony.archive import Archive
from windcolony.refine.grids.in_turn import GridsInTurn
from windcolony.refine.grids.search import ARCHIVE, GRIDS, GridSearch
from windcolony.search.caco import USUAL_Q, USUAL_XI, Colony
from windcolony.search.engine import Search, Stage
from windcolony.search.population import Batch

ARRAYS = 12  # In one step.
FRUITLESS_STEPS = 8
MOVES_A_STEP = 2000  # What a step counts for against a limit on evaluations, most of which are quick single moves.


def _hand_in(search: Search, placement: Placement, layout: Layout) -> None:
    """Have the exact model score a layout, after any repair into an ellipse or a limit on turbulence."""
    adopted = placement.adopt(layout)
    if adopted is not None and search.evaluations < search.limits.evaluations:
        search.evaluate(adopted.reshape(1, -1))


def _fits(placement: Placement) -> bool:
    try:
        placement.first()
    except InputError:
        return False
    return True


class ArraySeeds(Stage):
    """Draws arrays, a third of them around the best so far. `quick` scores them on the kernels.

    The search gets the best of all: for an aligned `placement`, as a grid that has no node to spare.
    """

    saved = (*Stage.saved, "seeds", "vector", "layout", "least")
    first_format = 2

    def __init__(
        self,
        share: float,
        steps: float,
        array: FilledArray,
        quick: Callable[[Batch], Array],
        placement: Placement,
        seeds: Archive,
    ) -> None:
        super().__init__(share, steps)
        self.array, self.quick, self.placement, self.seeds = array, quick, placement, seeds
        self.vector, self.layout, self.least = np.zeros(0), np.zeros((0, 2)), np.inf

    def step(self, search: Search) -> bool:
        if search.room() <= ARRAYS or self.work * MOVES_A_STEP > search.allowance().evaluations:
            return True
        if self.work >= FRUITLESS_STEPS and not len(self.vector):
            return True
        self.work += 1
        rng, around = search.rng, ARRAYS // 3 if len(self.vector) else 0
        vectors = self.array.draw(rng, ARRAYS)
        if around:
            sizes = 10 ** rng.uniform(-3.5, -1, (around, 1)) * (rng.random((around, self.array.size)) < 0.6)
            vectors[:around] = self.vector + sizes * rng.standard_normal(sizes.shape)
        batch = self.array.decode(vectors, np.zeros(0))
        batch = batch.only(batch.misfit == 0)
        if not len(batch.designs):
            return False
        costs = self.quick(batch)
        search.evaluations += len(costs)
        best = int(np.argmin(costs))
        if costs[best] < self.least:
            self.vector, self.layout = batch.vectors[best], batch.designs[best].reshape(-1, 2)
            self.least = float(costs[best])
            self.seeds.add(self.layout, self.least)
        return False

    def finish(self, search: Search) -> None:
        if not len(self.vector):
            return
        if isinstance(self.placement, FilledArray):
            if search.evaluations < search.limits.evaluations:
                search.evaluate(self.layout.reshape(1, -1), self.vector[None])
        elif not isinstance(self.placement, Aligned):
            _hand_in(search, self.placement, self.layout)
        elif (vector := self.placement.holding(self.array.grid(self.vector))) is not None:
            batch = self.placement.decode(vector[None], np.zeros(0))
            if not batch.misfit[0]:
                search.evaluate(batch.designs, batch.vectors)


class GridSeeds(GridSearch):
    """The aligned search, with the best layout of each generation as a seed. It needs the tasks of a `GridFiller`."""

    saved = (*GridSearch.saved, "seeds")
    first_format = 2

    def __init__(self, share: float, generations: float, aligned: Aligned, free: Placement, seeds: Archive) -> None:
        super().__init__(share, generations, Colony(GRIDS, ARCHIVE, USUAL_Q, USUAL_XI), aligned)
        self.free, self.seeds = free, seeds

    def _keep(self, search: Search, vector: Array, layout: Layout, cost: float) -> None:
        self.seeds.add(layout, cost)
        if cost < self.least:
            self.least = cost
            _hand_in(search, self.free, layout)

    def step(self, search: Search) -> bool:
        return not self._has_room(search) or not _fits(self.placement) or super().step(search)


class FarmGridSeeds(GridsInTurn):
    """The aligned search of several farms, with each gain as a seed. It needs the task of `GridTrials`."""

    saved = (*GridsInTurn.saved, "seeds")
    first_format = 2

    def __init__(self, share: float, turns: float, aligned: AlignedFarms, free: Placement, seeds: Archive) -> None:
        super().__init__(share, turns, aligned)
        self.free, self.seeds = free, seeds

    def _keep(self, search: Search) -> None:
        self.seeds.add(self.layout, self.least)

    def step(self, search: Search) -> bool:
        return not _fits(self.placement) or super().step(search)

    def finish(self, search: Search) -> None:
        if len(self.layout):
            _hand_in(search, self.free, self.layout)
