"""The stage that searches aligned layouts: a population of grids, with more effort for the promising ones."""

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.placement.aligned import Aligned
from windcolony.refine.grids.filling import NO_LAYOUT, Filled
from windcolony.search.engine import Search, Stage
from windcolony.search.optimizer import Optimizer
from windcolony.search.population import MISFIT
from windcolony.search.scores import COST, Score

GRIDS, ARCHIVE = 128, 12  # The defaults for a generation and for the colony's archive.
FILLED = 6  # The grids of a generation that go on to the real model.
PROBES = 20  # To anneal the best of those: for each turbine, or for each free node if they are fewer.
# After so many generations without a clear gain, a third of each looks around the best grid; then all start afresh.
STALLED, PATIENCE = 2, 6


def _best(grids: list[Filled], count: int) -> list[int]:
    """The indices of the cheapest grids that hold all turbines."""
    order = np.argsort([each.cost for each in grids], kind="stable")[:count]
    return [int(k) for k in order if not grids[k].shortfall]


def _behind(sketch: Filled) -> Score:
    """The score of a grid that was not filled: behind all that were, by a violation that rises with its cost."""
    if sketch.shortfall:
        return Score(np.inf, MISFIT * sketch.shortfall)
    return Score(np.inf, float(np.exp(np.arcsinh(sketch.cost) / 10)))


class GridSearch(Stage):
    """Each generation sketches all its grids, fills the best few, and anneals the best of those.

    Needs the tasks of a `GridFiller`.
    """

    saved = (*Stage.saved, "optimizer", "leader", "leading_cost", "idle", "least")

    def __init__(self, share: float, generations: float, optimizer: Optimizer, placement: Aligned) -> None:
        super().__init__(share, generations)
        self.optimizer, self.placement = optimizer, placement
        self.leader, self.leading_cost, self.idle = NO_LAYOUT, np.inf, 0  # Of the current population.
        self.least = np.inf  # The least cost on the search's own model, which may be an estimate.

    def _run(self, search: Search, task: str, jobs: list[tuple[object, ...]]) -> list[Filled]:
        seeds = search.rng.integers(2**63, size=len(jobs))
        grids = search.map(task, [(*job, int(seed)) for job, seed in zip(jobs, seeds)])
        search.evaluations += sum(each.priced for each in grids)
        return grids

    def _ask(self, rng: np.random.Generator) -> tuple[Array, int]:
        """A generation, and how many of its first vectors lie around the best one."""
        optimizer = self.optimizer
        if not len(optimizer.scores):
            return self.placement.sample(rng, optimizer.size), 0
        vectors = optimizer.ask(rng)
        around = optimizer.size // 3 if self.idle >= STALLED else 0
        vectors[:around] = self.placement.around(rng, optimizer.leader(), around)
        return vectors, around

    def _refine(self, search: Search, vector: Array, layout: Layout) -> float:
        """Anneal a generation's best layout, hand it in if it is the best so far, and return its cost."""
        free = len(self.placement.usable(self.placement.grid(vector))) - len(layout)
        probes = min(PROBES * min(len(layout), free) + 200, search.room() - 1)
        (annealed,) = self._run(search, "anneal", [(vector, layout, probes)])
        cost, layout = annealed.cost, annealed.layout
        if cost + 1e-4 * abs(cost) < self.leading_cost:
            self.idle = 0
        if cost < self.leading_cost:
            self.leader, self.leading_cost = layout, cost
        self._keep(search, vector, layout, cost)
        return cost

    def _keep(self, search: Search, vector: Array, layout: Layout, cost: float) -> None:
        if cost < self.least:
            self.least = cost
            search.evaluate(layout.reshape(1, -1), vector[None])

    def _has_room(self, search: Search) -> bool:
        return search.room() > 2 * self.optimizer.size + 3 * FILLED  # A sketch prices up to two layouts, a fill three.

    def step(self, search: Search) -> bool:
        if not self._has_room(search):
            return True
        vectors, around = self._ask(search.rng)
        sketches = self._run(search, "sketch", [(vector,) for vector in vectors])
        chosen = _best(sketches[:around], FILLED // 3)  # They would else crowd out all others.
        chosen += [around + k for k in _best(sketches[around:], FILLED - len(chosen))]
        filled = self._run(search, "fill", [(vectors[k], self.leader) for k in chosen])
        scores = np.array([_behind(sketch) for sketch in sketches])
        for k, each in zip(chosen, filled):
            scores[k] = Score(each.cost, 0)
        self.idle += 1
        for best in _best(filled, 1):
            scores[chosen[best], COST] = self._refine(search, vectors[chosen[best]], filled[best].layout)
        self.optimizer.tell(vectors, scores)
        if self.idle >= PATIENCE:
            self.optimizer.forget()
            self.leader, self.leading_cost, self.idle = NO_LAYOUT, np.inf, 0
        self.work += 1
        search.on_generation()
        return False
