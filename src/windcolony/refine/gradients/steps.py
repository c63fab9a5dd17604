"""The stage that takes plain gradient steps with repair: for a sampled or flat cost, and for very large farms.

As in stochastic gradient descent for layouts (Quick et al. 2023), each variable's step is its averaged gradient over
that gradient's usual size, times a length that shrinks from the first step to the last.
"""

from collections.abc import Callable

import numpy as np

from windcolony.arrays import Array
from windcolony.placement.space import DesignSpace
from windcolony.refine.gradients.supplied import Supplied, spans
from windcolony.search.engine import Search, Stage
from windcolony.search.scores import Responses
from windcolony.search.state import Best

MOMENTUM, MEMORY = 0.5, 0.9
LAST_STEP = 0.002  # Of each variable's span.


class GradientSteps(Stage):
    """If the cost's values are `blind`, that is noisy or flat, they can't rank designs: the last feasible one stands.

    `first_step` gives the length of the first step, in spans, when the stage begins.
    """

    def __init__(
        self,
        share: float,
        quota: float,
        space: DesignSpace,
        supplied: Supplied,
        blind: bool,
        first_step: Callable[[], float],
    ) -> None:
        super().__init__(share, quota)
        self.space, self.supplied, self.blind, self.first_step = space, supplied, blind, first_step
        self.columns = np.array([column for column in supplied.columns(space) if supplied.entries[column]])
        self.design = np.zeros(0)
        self.mean, self.square = np.zeros((2, len(self.columns)))

    def _downhill(self, values: Responses, slopes: Responses) -> Array:
        """In spans. Broken constraints pull twice as hard as the cost."""
        broken = np.minimum(values.margins, 0) @ slopes.margins + values.residuals @ slopes.residuals
        cost, broken = (
            np.asarray(each)[self.columns] * spans(self.space)[self.columns] for each in (slopes.cost, broken)
        )
        if broken.any():
            return -cost - broken * 2 * max(np.abs(cost).max(), 1e-100) / np.abs(broken).max()
        return -cost

    def step(self, search: Search) -> bool:
        if not search.best.found or search.room() < 1 + self.supplied.calls:
            return True
        if not len(self.design):
            self.design = search.best.design
        before = search.best
        (values,) = search.respond(self.design[None])
        slopes = search.slopes(self.design) if values else None
        if values is None or slopes is None:
            return True
        if self.blind and values.score().violation <= before.score.violation:
            search.best = Best(self.design, before.vector, values.score())
        if search.best is not before:
            search.on_generation()
        self.work += 1
        downhill = self._downhill(values, slopes)
        self.mean += (downhill - self.mean) * max(1 - MOMENTUM, 1 / self.work)
        self.square += (downhill**2 - self.square) * max(1 - MEMORY, 1 / self.work)
        first = self.first_step()
        length = first * (LAST_STEP / first) ** search.progress() ** 2
        moved = self.design.copy()
        moved[self.columns] += length * spans(self.space)[self.columns] * self.mean / np.sqrt(self.square + 1e-300)
        if (repaired := self.space.repaired(moved)) is not None:
            self.design = repaired
        return False
