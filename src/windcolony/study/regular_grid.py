"""A good regular layout, from a short search that always ends the same. Gains are measured from it.

It tries arrays that fill the site, and aligned grids with the turbines spread over their nodes. Where cables count,
it also tries the compact patch of an aligned grid. Each kind is sampled at random, and then around its best.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Layouts
from windcolony.objectives.base import Objective
from windcolony.placement.base import Placement
from windcolony.placement.lanes import OnGrid
from windcolony.placement.modes import DriverPlacement, ModeSettings
from windcolony.placement.rules import TOLERANCE_M, Rules

STEPS = (0.1, 0.04, 0.015)  # Of the rounds around the best grid, as shares of each variable's range.
MOST_PAIRS = 1e7  # Pairs of turbines in all the grids of one kind. They take a few seconds on the kernels.
FEWEST_TRIES, MOST_TRIES, TRIES_ON_THE_FULL_MODEL = 24, 480, 6

Decoder = Callable[[Array], tuple[Array, Layouts]]
"""From vectors to those that hold all turbines, as repaired, and their layouts."""


class _Found(NamedTuple):
    cost: float
    vector: Array
    layout: Layout


def _decoded(placement: Placement, vectors: Array) -> tuple[Array, Layouts]:
    batch = placement.decode(vectors, np.zeros(0))
    batch = batch.only(batch.misfit == 0)
    return batch.vectors, batch.designs.reshape(-1, placement.rules.n_turbines, 2)


def _compact(placement: OnGrid, vectors: Array) -> tuple[Array, Layouts]:
    """The nodes of each grid that are nearest to the middle of the site."""
    n, kept, layouts = placement.rules.n_turbines, [], []
    for index, grid in enumerate(map(placement.grid, vectors)):
        points = grid.points(placement.usable(grid))
        if len(points) >= n:
            kept.append(index)
            layouts.append(points[np.argsort(np.linalg.norm(points - placement.pivot, axis=1), kind="stable")[:n]])
    return vectors[kept], np.reshape(layouts, (-1, n, 2))


class _GridSearch:
    def __init__(self, rules: Rules, goal: Objective) -> None:
        self.rules, self.goal = rules, goal
        self.rng = np.random.default_rng(0)
        self._on_kernels: Callable[[Layouts], Array] | None = None
        self._anchored = False

    def _costs(self, layouts: Layouts) -> Array:
        """On the kernels, which are anchored at the first layout. Without them, only a few layouts are scored."""
        if not self._anchored:
            self._anchored = True
            if np.isfinite(self.exact_cost(layouts[0])) and (fast := self.goal.fast(layouts[0])):
                self._on_kernels = fast.score
        if self._on_kernels:
            return self._on_kernels(np.ascontiguousarray(layouts))
        return np.array([self.exact_cost(layout) for layout in layouts[:TRIES_ON_THE_FULL_MODEL]])

    def exact_cost(self, layout: Layout) -> float:
        """Infinite if no network can be laid."""
        cost, violation = self.goal.scores(layout.reshape(1, -1))[0]
        return np.inf if violation else float(cost)

    def _improved(self, best: _Found | None, vectors: Array, layouts: Layouts) -> _Found | None:
        costs = self._costs(layouts) if len(layouts) else np.zeros(0)
        for k in np.argsort(costs, kind="stable"):
            if not costs[k] < (best.cost if best else np.inf):
                break
            if self.rules.violation_m(layouts[k]) <= TOLERANCE_M:
                return _Found(float(costs[k]), vectors[k], layouts[k])
        return best

    def best(self, decode: Decoder, size: int, effort: float) -> Layout | None:
        n = self.rules.n_turbines
        tries = int(max(effort * min(12 * n, MOST_TRIES, MOST_PAIRS / (n * (n + len(self.rules.fixed)))), FEWEST_TRIES))
        best = self._improved(None, *decode(self.rng.random((tries // 2, size))))
        for step in STEPS:
            shape = tries // 2 // len(STEPS), size
            vectors = best.vector + step * self.rng.standard_normal(shape) if best else self.rng.random(shape)
            best = self._improved(best, *decode(np.clip(vectors, 0, 1)))
        return best.layout if best else None


def best_regular_grid(rules: Rules, goal: Objective, settings: ModeSettings, diameter_m: float) -> Layout | None:
    """It keeps the rules, and any lanes that the settings ask for. None if no such grid is found."""
    lanes = {"min_lane_width": settings.min_lane_width, "lane_bearing": settings.lane_bearing}
    array, aligned = (
        DriverPlacement.model_validate({"mode": mode} | lanes).build(rules, None, None, diameter_m)
        for mode in ("array", "aligned")
    )
    search = _GridSearch(rules, goal)
    found = [
        search.best(partial(_decoded, array), array.size, effort=1.0),
        search.best(partial(_decoded, aligned), aligned.size, effort=0.25),
    ]
    if goal.name != "aep" and isinstance(aligned, OnGrid):
        found.append(search.best(partial(_compact, aligned), aligned.size, effort=1.0))
    costs = [np.inf if layout is None else search.exact_cost(layout) for layout in found]
    return found[int(np.argmin(costs))] if np.isfinite(min(costs)) else None
