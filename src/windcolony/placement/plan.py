"""Which stages a search has, and how it shares its budget between them."""

import math
from collections.abc import Callable

import numpy as np

from windcolony.compiled import Array
from windcolony.costs.objectives import Objective
from windcolony.energy.hits import NO_TABLE, candidate_table
from windcolony.placement.annealing import Annealing
from windcolony.placement.base import Placement
from windcolony.placement.candidates import Candidates
from windcolony.placement.space import DesignSpace
from windcolony.placement.stepping import Stepping
from windcolony.search.engine import Stage, Task
from windcolony.search.optimizer import Optimizer
from windcolony.search.polish import Polish
from windcolony.search.population import Batch, Population

POPULATION_SHARE = 0.05  # Of a limit on time or evaluations, when single-turbine moves follow.
ESTIMATE_SHARE = 0.85  # Of the rest, when the moves run on an estimate. The full model gets what is left.


def _quick_score(placement: Placement, objective: Objective) -> Callable[[Batch], Array]:
    fast = objective.fast(placement.first().designs.reshape(-1, 2))
    assert fast is not None
    table = candidate_table(fast.wakes, placement.points) if isinstance(placement, Candidates) else NO_TABLE
    return lambda batch: fast.score(batch.designs.reshape(len(batch.designs), -1, 2), batch.nodes, table)


def _probes_a_generation(placement: Placement) -> float:
    """The more places a turbine can go to, the more moves it needs."""
    n, nodes = placement.rules.n_turbines, placement.nodes(placement.first().vectors[0])
    return n * (float(np.clip((len(nodes.points) - n) / 6, 5, 100)) if nodes and len(nodes.points) else 150)


def fast_stages(
    space: DesignSpace, objective: Objective, optimizer: Optimizer, generations: float, refine: bool, tasks: dict[str, Task]
) -> list[Stage]:
    """For an objective that has kernels."""
    placement = space.placement
    assert placement is not None
    refine = refine and placement.nodes(placement.first().vectors[0]) is not None
    quick, endless = _quick_score(placement, objective), math.isinf(generations)
    share = POPULATION_SHARE if refine else 1.0
    stages: list[Stage] = [Population(share, generations, optimizer, space, quick, objective.exact, endless)]
    if refine:
        probes = generations * _probes_a_generation(placement)
        stages.append(Annealing(1.0 if objective.exact else ESTIMATE_SHARE, probes, placement, objective))
    if refine and not objective.exact:
        stages.append(Stepping(1.0, generations, space, heat=0.0))
    return stages


def general_stages(space: DesignSpace, optimizer: Optimizer, generations: float, refine: bool) -> list[Stage]:
    """For a model that must be run for each design."""
    placement = space.placement
    movable = placement is not None and placement.nodes(placement.first().vectors[0]) is not None
    refine = refine and (movable or len(space.lower) > 0)
    share = 1.0 if not refine else POPULATION_SHARE if movable else 0.6
    stages: list[Stage] = [Population(share, generations, optimizer, space, restarts=math.isinf(generations))]
    if not refine:
        return stages
    smooth = np.flatnonzero(~space.integer & (space.upper > space.lower))
    steps = generations * optimizer.size * (1 if movable else 0.1)
    stages.append(Stepping(1.0 if not len(smooth) else 0.9 if movable else 0.3, steps, space))
    if len(smooth):
        stages.append(Polish(int(min(generations, 100)), space.layout_size + smooth, space.lower[smooth], space.upper[smooth]))
    return stages
