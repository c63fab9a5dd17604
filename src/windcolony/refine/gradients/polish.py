"""The stages that land smooth variables on their optimum and their constraints, with SLSQP."""

import numpy as np

from windcolony.arrays import Array
from windcolony.placement.space import DesignSpace
from windcolony.refine.gradients.descent import Descent, OutOfBudget
from windcolony.refine.gradients.supplied import Supplied
from windcolony.search.engine import Search, Stage

STARTS = 6  # From the best design first and last, and between them from random ones, for other basins.
MOST_DESCENTS = 20
LEAST_GAIN = 1e-6  # Of the cost: a descent that gains less is the last.


class Polish(Stage):
    """Descends from the best design, and again from where that ends, for as long as that pays."""

    def __init__(self, share: float, iterations: int, space: DesignSpace, supplied: Supplied, columns: Array) -> None:
        super().__init__(share, MOST_DESCENTS)
        self.iterations, self.space, self.supplied, self.columns = iterations, space, supplied, columns

    def descend(self, search: Search, start: Array) -> Descent:
        descent = Descent(search, self.space, self.supplied, start, self.columns)
        self.work += 1
        try:
            descent.run(self.iterations)
        finally:
            search.on_generation()
        return descent

    def improve(self, search: Search) -> bool:
        """Make one descent, and return True if there is no more to do."""
        before = search.best.score
        self.descend(search, search.best.design)
        wanted = before._replace(cost=before.cost - LEAST_GAIN * abs(before.cost))
        return not search.best.score.beats(wanted)

    def step(self, search: Search) -> bool:
        try:
            return not search.best.found or self.improve(search)
        except OutOfBudget:
            return True


class Restarts(Polish):
    """Descends from the best design, from other values of the smooth variables, and from the best design again."""

    def __init__(self, share: float, iterations: int, space: DesignSpace, supplied: Supplied, columns: Array) -> None:
        super().__init__(share, iterations, space, supplied, columns)
        self.quota = STARTS

    def improve(self, search: Search) -> bool:
        space, start = self.space, search.best.design.copy()
        if 0 < self.work < self.quota - 1:
            others = space.smooth - space.layout_size
            start[space.smooth] = search.rng.uniform(space.lower[others], space.upper[others])
        self.descend(search, start)
        return False


class IntegerNeighbours(Polish):
    """Changes one or two whole numbers of the best design, and lets the smooth variables adapt before judging that.

    Such a change alone is nearly always a loss, since the other variables were tuned to the old value.
    """

    def __init__(self, share: float, quota: float, space: DesignSpace, supplied: Supplied) -> None:
        super().__init__(share, 30, space, supplied, space.smooth)
        self.quota = quota
        self._tried: set[bytes] = set()

    def improve(self, search: Search) -> bool:
        space, rng = self.space, search.rng
        whole = np.flatnonzero(space.integer)
        for attempt in range(200):
            start = search.best.design.copy()
            picked = rng.choice(whole, size=min(1 + attempt // 50, len(whole)), replace=False)
            values = start[space.layout_size + picked]
            low, high = np.maximum(space.least[picked], values - 3), np.minimum(space.most[picked], values + 3)
            start[space.layout_size + picked] = rng.integers(low, high, endpoint=True)
            key = start[space.layout_size + whole].tobytes()
            if key not in self._tried:
                self._tried.add(key)
                self.descend(search, start)
                return False
        return True
