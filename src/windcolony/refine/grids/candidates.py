"""Candidates on a rectangular grid in a fixed boundary (layout B of Park et al. 2026), with the grid searched."""

from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout, Points
from windcolony.compiled import in_threads
from windcolony.energy.hits import grid_table
from windcolony.errors import InputError
from windcolony.geometry.grid import Grid, centre_of, offsets_by_room, rectangle
from windcolony.geometry.spacing import spread_order
from windcolony.objectives.base import Objective
from windcolony.objectives.kernels import FastObjective
from windcolony.placement.base import Nodes
from windcolony.placement.candidates import SLACK_M
from windcolony.placement.farm_candidates import FarmCandidates
from windcolony.placement.rules import TOLERANCE_M, Rules
from windcolony.refine.annealing import JUMPS_ON_NODES, Walk

OFFSETS = 2  # For each angle, those that hold most nodes.
GLANCE_PROBES, FINALISTS, FINAL_PROBES = 25, 24, 400  # Probes are for each turbine.


class _Trial(NamedTuple):
    angle_deg: float
    offset: Array
    grid: Grid
    indices: Array  # Of the nodes that turbines may take.


def candidate_grid(rules: Rules, along_m: float, across_m: float, angle_deg: float, offset: Array) -> Grid:
    """`offset` is from the area's centre, in shares of the grid's two vectors."""
    return Grid.shifted(centre_of(rules.area), rectangle(along_m, across_m, angle_deg), offset)


def _start(rules: Rules, points: Points) -> tuple[Nodes, Layout]:
    """A grid's nodes and a first layout on them. Raises `InputError` if one of several farms doesn't fit."""
    if not rules.by_farm:
        return Nodes.at(points), points[spread_order(points, rules.n_turbines)]
    placement = FarmCandidates(rules, points)
    first = placement.first()
    return placement.nodes(first.vectors[0]), first.designs.reshape(-1, 2)


def _holding_each_farm(trials: list[_Trial], rules: Rules) -> list[_Trial]:
    """Raises the first trial's `InputError` if there are none."""
    holding, refusals = [], []
    for trial in trials:
        try:
            _start(rules, trial.grid.points(trial.indices))
            holding.append(trial)
        except InputError as error:
            refusals.append(error)
    if not holding:
        raise refusals[0]
    return holding


def _ranked(trials: list[_Trial], rules: Rules, fast: FastObjective, probes: int) -> list[_Trial]:
    """By the cost that each grid anneals to, with so many probes for each turbine."""
    n, costs = rules.n_turbines, np.zeros(len(trials))

    def anneal(part: slice) -> None:
        for k in range(len(trials))[part]:
            grid, indices = trials[k].grid, trials[k].indices
            points, random = grid.points(indices), np.array([k], np.uint64)
            running = fast.running(n, grid_table(fast.wakes, grid.vectors, indices))
            walk = Walk(rules, *_start(rules, points))
            scale = walk.cost_scale(running, 256, random)
            costs[k] = walk.run(running, 0.2 * scale, 0.005 * scale, probes * n, JUMPS_ON_NODES, random)

    in_threads(anneal, len(trials))
    return [trials[k] for k in np.argsort(costs, kind="stable")]


def search_grid(
    rules: Rules, along_m: float, across_m: float, angle_deg: float | None, objective: Objective
) -> tuple[float, Array]:
    """The bearing, in whole degrees unless it is given, and the offset whose grid anneals to the best layout."""
    n, trials = rules.n_turbines, []
    tolerance_m = SLACK_M if rules.by_farm else TOLERANCE_M
    angles_deg = np.arange(180.0) if angle_deg is None else [angle_deg]
    for angle in angles_deg:
        offsets, _ = offsets_by_room(rules.area, rectangle(along_m, across_m, angle), 10)
        for offset in offsets[:OFFSETS]:
            grid = candidate_grid(rules, along_m, across_m, angle, offset)
            indices = grid.nodes(rules.area)
            trials.append(_Trial(float(angle), offset, grid, indices[rules.admits(grid.points(indices), tolerance_m)]))
    trials.sort(key=lambda trial: -len(trial.indices))
    roomiest = trials[0]
    if len(roomiest.indices) < n:
        raise InputError(
            f"{n} turbines don't fit on a grid of {along_m:g} by {across_m:g} m in the site; "
            f"the most found to fit is {len(roomiest.indices)}"
        )
    trials = [trial for trial in trials if len(trial.indices) >= n]
    first = roomiest.grid.points(roomiest.indices)[:n]
    if rules.by_farm:
        trials = _holding_each_farm(trials, rules)
        _, first = _start(rules, trials[0].grid.points(trials[0].indices))
    if fast := objective.fast(first):
        finalists = _ranked(trials, rules, fast, GLANCE_PROBES)[:FINALISTS]
        trials = _ranked(finalists, rules, fast, FINAL_PROBES)
    return trials[0].angle_deg, trials[0].offset
