"""Compiling the large kernels before a search, on two cores and on a toy farm.

In the leading process the progress can be shown, and local workers then find the kernels in the cache.
"""

from concurrent.futures import Future, wait

import numpy as np
import shapely

from windcolony.compiled import on_compiling
from windcolony.energy.downwind.model import DownwindModel
from windcolony.energy.downwind.parts import jensen
from windcolony.energy.hits import candidate_table
from windcolony.geometry.area import Area
from windcolony.objectives.base import no_wind
from windcolony.objectives.cable import CableLength
from windcolony.objectives.kernels import FastObjective
from windcolony.placement.base import ANYWHERE
from windcolony.placement.rules import Rules
from windcolony.refine.annealing import Walk
from windcolony.runs.pool import HERE, Pool

LAYOUT = np.full((1, 2), 0.5)


def _toy_objective() -> FastObjective:
    fast = CableLength().fast(LAYOUT)
    assert fast is not None
    return fast


def _compile_the_rest() -> None:
    """Together, these take about as long as the annealing."""
    wind = no_wind()
    wind.aep(LAYOUT)
    _toy_objective().score(LAYOUT[None])
    candidate_table(wind.kernels.wakes, LAYOUT)
    DownwindModel(wind.plant, jensen(), 0.1).aep(LAYOUT)


def compile_kernels(pool: Pool) -> None:
    """It takes no time if they are in the cache."""
    helping: list[Future[None]] = []

    def ask_a_worker(number: int) -> None:
        if number == 1 and pool is not HERE:
            helping.append(pool.submit(_compile_the_rest))

    walk = Walk(Rules(Area(shapely.box(0, 0, 1, 1)), 1, 0.1), ANYWHERE, LAYOUT)
    running = _toy_objective().running(1)
    with on_compiling(ask_a_worker):
        walk.run(running, 1.0, 1.0, 1, 0.0, np.ones(1, np.uint64))
    wait(helping)
