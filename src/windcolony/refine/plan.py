"""Which stages a search has, and how it shares its budget between them."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from windcolony.arrays import Array
from windcolony.energy.hits import NO_TABLE, PairTable, candidate_table
from windcolony.errors import InputError
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective
from windcolony.objectives.network import NetworkObjective
from windcolony.objectives.trade import Trade
from windcolony.placement.aligned import Aligned
from windcolony.placement.array import FilledArray
from windcolony.placement.base import Nodes, Placement
from windcolony.placement.candidates import Candidates
from windcolony.placement.continuous import Continuous
from windcolony.placement.farm_grids import AlignedFarms, FarmGrids
from windcolony.placement.lanes import Lanes, OnGrid
from windcolony.placement.published import PublishedAligned
from windcolony.placement.space import DesignSpace
from windcolony.refine.annealing import Annealing
from windcolony.refine.colony.archive import Archive
from windcolony.refine.colony.front import FrontAnts
from windcolony.refine.colony.seeds import ArraySeeds, FarmGridSeeds, GridSeeds
from windcolony.refine.colony.stage import MEMBERS, RefinedPopulation
from windcolony.refine.gradients.polish import IntegerNeighbours, Polish, Restarts
from windcolony.refine.gradients.supplied import Supplied
from windcolony.refine.grids.filling import GridFiller
from windcolony.refine.grids.in_turn import GridsInTurn, GridTrials
from windcolony.refine.grids.published import PublishedSearch, PublishedTasks
from windcolony.refine.grids.search import ARCHIVE, GRIDS, GridSearch
from windcolony.refine.stepping import Stepping
from windcolony.search.engine import Stage
from windcolony.search.front_rounds import FrontRounds
from windcolony.search.optimizer import Optimizer
from windcolony.search.population import Batch, Population
from windcolony.search.workers import Tasks

POPULATION_SHARE = 0.05  # Of a limit on time or evaluations, when single-turbine moves follow.
GRID_SHARE = 0.93  # For the search over grids. The best grid gets the rest.
LIMITED_GRID_SHARE = 0.7  # For a plain population of grids, as the search over grids knows no ellipse or turbulence.
ARRAY_SEEDS_SHARE, GRID_SEEDS_SHARE = 0.04, 0.08
ARRAY_DRAWS_SHARE = 0.4  # Before a population of arrays, which seldom finds a pattern that it did not begin with.
NETWORK_SEEDS_SHARE = 0.4  # Rows make good networks, and the estimate of a network can't see why.
GENERATIONS_A_SEED = 12  # Of `max_iter`, for each generation of the searches for seeds.
COLONY_SHARE, POLISH_FROM = 0.92, 0.85  # The best layout of the colony then gets only the end of a cooling.
POLISH_ESTIMATE_SHARE = 0.5
ESTIMATE_SHARE = 0.85  # Of the rest, when the moves run on an estimate. The full model gets what is left.
MANY_VARIABLES = 10  # With so many, a population gains nothing until a descent has ended.
MOST_ARCHIVED = 1_500_000  # Numbers. A generation has twice as many, and a checkpoint holds both.


def _is_on_grids(placement: Placement) -> bool:
    return isinstance(placement.plain, OnGrid | FarmGrids)


def usual_sizes(space: DesignSpace) -> tuple[int, int]:
    """Ants and archive: 2n and n as in Park et al., with a floor, as a tiny archive collapses at once."""
    if isinstance(space.placement, Aligned):
        return GRIDS, ARCHIVE
    if space.placement and not _is_on_grids(space.placement):
        size = max(space.placement.rules.n_turbines, 10)
    else:
        size = max(len(space.lower), 25)
    variables = len(space.lower) + (space.placement.size if space.placement else 0)
    size = min(size, max(MOST_ARCHIVED // variables, 10))
    return 2 * size, size


def _quick_score(placement: Placement, objective: Objective) -> Callable[[Batch], Array]:
    @cache
    def prepared() -> tuple[FastObjective, PairTable]:
        fast = objective.fast(placement.first().designs.reshape(-1, 2))
        assert fast is not None
        if isinstance(placement, Candidates):
            return fast, candidate_table(fast.wakes, placement.points)
        return fast, NO_TABLE

    def score(batch: Batch) -> Array:
        fast, table = prepared()
        return fast.score(batch.designs.reshape(len(batch.designs), -1, 2), batch.nodes, table)

    return score


def first_nodes(placement: Placement) -> Nodes | None:
    """Where single turbines of a first layout may move; None if they may not."""
    return placement.nodes(placement.first().vectors[0])


def _probes_a_generation(placement: Placement) -> float:
    """The more places a turbine can go to, the more moves it needs."""
    n, nodes = placement.rules.n_turbines, first_nodes(placement)
    if nodes and len(nodes.points):
        return n * float(np.clip((len(nodes.points) - n) / 6, 5, 100))
    return n * 150


def _add_grid_tasks(tasks: Tasks, filler: GridFiller) -> None:
    tasks.update(sketch=filler.sketch, fill=filler.fill, anneal=filler.anneal)


def _no_seeds(placement: Placement) -> Archive:
    return Archive(MEMBERS, placement.rules.n_turbines, placement.rules.pitch_m)


def _array_seeds(
    share: float, placement: Placement, objective: Objective, lanes: Lanes, seeds: Archive, generations: float
) -> list[Stage]:
    """None in a very short search."""
    if generations < GENERATIONS_A_SEED:
        return []
    array, quick = FilledArray(placement.rules.without_limits(), lanes), _quick_score(placement, objective)
    return [ArraySeeds(share, generations / GENERATIONS_A_SEED, array, quick, placement, seeds)]


def _colony_stages(
    placement: Placement, objective: Objective, optimizer: Optimizer, generations: float, tasks: Tasks, guide: bool
) -> list[Stage]:
    """For free layouts: the searches for seeds, and the refined population."""
    seeds, rules = _no_seeds(placement), placement.rules.without_limits()
    share = NETWORK_SEEDS_SHARE if isinstance(objective, NetworkObjective) else GRID_SEEDS_SHARE
    steps = generations / GENERATIONS_A_SEED
    stages: list[Stage] = []
    if rules.interchangeable and steps >= 1:
        aligned = Aligned(rules, Lanes())
        _add_grid_tasks(tasks, GridFiller(aligned, objective, placement))
        stages = _array_seeds(ARRAY_SEEDS_SHARE, placement, objective, Lanes(), seeds, generations)
        stages.append(GridSeeds(share, steps, aligned, placement, seeds))
    elif rules.by_farm and steps >= 1:
        farms = AlignedFarms(rules, Lanes())
        tasks.update(regrid=GridTrials(farms, objective).regrid)
        stages.append(FarmGridSeeds(share, steps * len(farms.groups), farms, placement, seeds))
    probes = COLONY_SHARE * generations * _probes_a_generation(placement)
    return [*stages, RefinedPopulation(COLONY_SHARE, probes, optimizer, placement, objective, seeds, guide)]


def fast_stages(
    space: DesignSpace,
    objective: Objective,
    optimizer: Optimizer,
    generations: float,
    refine: bool,
    tasks: Tasks,
    guide: bool = False,
) -> list[Stage]:
    """For an objective that has kernels. Adds the tasks that the stages need.

    The search on a `guide` is short of model runs, and leaves the careful steps to the search that it is part of.
    """
    placement = space.placement
    assert placement is not None
    if isinstance(placement, PublishedAligned):
        published = PublishedTasks(placement, objective)
        tasks.update(shortlist=published.shortlist, place=published.place)
        return [PublishedSearch(published)]

    def population(share: float) -> Stage:
        quick, endless = _quick_score(placement, objective), math.isinf(generations)
        if guide:
            count = generations if share == 1 or endless else math.ceil(generations / 10)
            return Population(share, count, optimizer, space, quick, exact=False, restarts=endless, finalists=1)
        return Population(share, generations, optimizer, space, quick, objective.exact, restarts=endless)

    if refine and isinstance(placement, FilledArray):
        draws = _array_seeds(
            ARRAY_DRAWS_SHARE, placement, objective, placement.lanes, _no_seeds(placement), generations
        )
        return [*draws, population(1.0)]
    if not refine or first_nodes(placement) is None:
        return [population(1.0)]
    stages: list[Stage] = []
    probes, skipped = generations * _probes_a_generation(placement), 0.0
    if isinstance(placement, Aligned):
        _add_grid_tasks(tasks, GridFiller(placement, objective))
        stages += _array_seeds(
            ARRAY_SEEDS_SHARE, placement, objective, placement.lanes, _no_seeds(placement), generations
        )
        stages.append(GridSearch(GRID_SHARE, generations / 4, optimizer, placement))
    elif isinstance(placement, AlignedFarms):
        tasks.update(regrid=GridTrials(placement, objective).regrid)
        stages.append(GridsInTurn(GRID_SHARE, generations * len(placement.groups) / 2, placement))
    elif isinstance(placement.plain, Continuous) and not objective.learns:
        stages += _colony_stages(placement, objective, optimizer, generations, tasks, guide)
        if stages:
            probes, skipped = (1 - COLONY_SHARE) * probes, POLISH_FROM
    else:
        stages.append(population(LIMITED_GRID_SHARE if _is_on_grids(placement) else POPULATION_SHARE))
    if objective.exact or guide:
        return [*stages, Annealing(1.0, probes, placement, objective, skipped)]
    share = POLISH_ESTIMATE_SHARE if skipped else ESTIMATE_SHARE
    return [
        *stages,
        Annealing(share, probes, placement, objective, skipped),
        Stepping(1.0, generations / 4, space, heat=0.0),
    ]


def front_stages(space: DesignSpace, optimizer: Optimizer, generations: float, trade: Trade | None) -> list[Stage]:
    """For two objectives. With a `trade`, they are on the kernels, and layouts are refined."""
    placement = space.placement
    if isinstance(placement, PublishedAligned):
        raise InputError("placement: method published has one objective; set method to colony")
    if trade and placement and not _is_on_grids(placement):
        return [FrontAnts(1.0, generations * _probes_a_generation(placement), placement, trade)]
    if trade and not (trade.energy.exact and trade.outlay.exact):  # Each grid then takes a hundred times as long.
        generations /= 10
    return [FrontRounds(1.0, generations, optimizer, space)]


def general_stages(
    space: DesignSpace, optimizer: Optimizer, generations: float, refine: bool, supplied: Supplied
) -> list[Stage]:
    """For a model that must be run for each design."""
    placement = space.placement
    if isinstance(placement, PublishedAligned):
        raise InputError("placement: method published needs the fast path, as it prices millions of moves")

    def population(share: float) -> Stage:
        return Population(share, generations, optimizer, space, restarts=math.isinf(generations))

    turbines_move = placement is not None and first_nodes(placement) is not None
    if not refine or not (turbines_move or len(space.lower)):
        return [population(1.0)]
    if turbines_move and placement and not _is_on_grids(placement):
        first = population(POPULATION_SHARE)
    else:
        first = population(0.6 if placement or len(space.smooth) else 0.2)
    steps = generations * optimizer.size * (1 if turbines_move else 0.1)
    if not len(space.smooth):
        return [first, Stepping(1.0, steps, space)]
    iterations = int(min(generations, 100))
    stages = [first, Stepping(0.9 if turbines_move else 0.3, steps, space)]
    if not space.placement:  # One descent from the user's own start is often all that a smooth problem needs.
        share = 1.0 if len(space.smooth) >= MANY_VARIABLES else 0.5
        stages.insert(0, Polish(share, iterations, space, supplied, space.smooth))
    if space.integer.any():
        stages.append(IntegerNeighbours(0.8, min(generations, 1000), space, supplied))
    return [*stages, Restarts(1.0, iterations, space, supplied, space.smooth)]
