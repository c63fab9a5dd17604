"""Candidates on a rectangular grid in a fixed boundary (layout B of Park et al. 2026), with the grid searched."""

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import in_threads
from windcolony.energy.hits import grid_table
from windcolony.errors import InputError
from windcolony.geometry.grid import Grid, centre_of, offsets_by_room, rectangle
from windcolony.geometry.spacing import spread_order
from windcolony.objectives.base import Objective
from windcolony.placement.base import Nodes
from windcolony.placement.rules import Rules
from windcolony.refine.annealing import JUMPS_ON_NODES, Walk

OFFSETS = 2  # For each angle, those that hold most nodes.
ROUNDS = ((25, 24), (400, 1))  # Probes for each turbine, and the grids that go on.


def candidate_grid(rules: Rules, along_m: float, across_m: float, angle_deg: float, offset: Array) -> Grid:
    return Grid.shifted(centre_of(rules.area), rectangle(along_m, across_m, angle_deg), offset)


def search_grid(
    rules: Rules, along_m: float, across_m: float, angle_deg: float | None, objective: Objective
) -> tuple[float, Array]:
    """The bearing, in whole degrees unless it is given, and the offset whose grid anneals to the best layout."""
    n, trials = rules.n_turbines, []
    for angle in np.arange(180.0) if angle_deg is None else [angle_deg]:
        for offset in offsets_by_room(rules.area, rectangle(along_m, across_m, angle), 10)[0][:OFFSETS]:
            grid = candidate_grid(rules, along_m, across_m, angle, offset)
            indices = grid.nodes(rules.area)
            trials.append((float(angle), offset, grid, indices[rules.admits(grid.points(indices))]))
    trials.sort(key=lambda trial: -len(trial[3]))
    if len(trials[0][3]) < n:
        raise InputError(
            f"{n} turbines don't fit on a grid of {along_m:g} by {across_m:g} m in the site; "
            f"the most found to fit is {len(trials[0][3])}"
        )
    trials = [trial for trial in trials if len(trial[3]) >= n]
    fast = objective.fast(trials[0][2].points(trials[0][3])[:n])
    for probes, survivors in ROUNDS if fast else ():
        costs = np.zeros(len(trials))

        def anneal(part: slice, trials: list = trials, costs: Array = costs, probes: int = probes) -> None:
            for k, (_, _, grid, indices) in list(enumerate(trials))[part]:
                assert fast is not None
                points, random = grid.points(indices), np.array([k], np.uint64)
                farm = fast.farm(n, grid_table(fast.wakes, grid.vectors, indices))
                walk = Walk(rules, Nodes.at(points), points[spread_order(points, n)])
                scale = walk.cost_scale(farm, 256, random)
                costs[k] = walk.run(farm, 0.2 * scale, 0.005 * scale, probes * n, JUMPS_ON_NODES, random)

        in_threads(anneal, len(trials))
        trials = [trials[k] for k in np.argsort(costs, kind="stable")[:survivors]]
    return trials[0][0], trials[0][1]
