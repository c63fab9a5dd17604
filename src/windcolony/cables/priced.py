"""The links of least cost, where a cable's price rises with its load.

OptiWindNet's MILP minimizes length. This is its model, with a choice for each link of whether it carries more than
each cheaper type can.
"""

from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from windcolony.arrays import Array

if TYPE_CHECKING:
    from optiwindnet.api import WindFarmNetwork


def cheaper_parents(
    farm: "WindFarmNetwork", prices_by_load: Array, seconds: float, gap: float, threads: int
) -> tuple[Array, float] | None:
    """Each turbine's parent as OptiWindNet numbers them, and a bound on the cost. It starts from the farm's links.

    `prices_by_load` is the price of a metre that carries one turbine, two, and so on. None if no links are found.
    """
    from optiwindnet.MILP import solver_factory
    from ortools.math_opt.python import mathopt

    solver = solver_factory("ortools.cp_sat")
    solver.set_problem(farm.P, farm.A, capacity=len(prices_by_load), constraints=farm.constraints, warmstart=farm.S)
    model, parts = solver.model, solver.metadata
    hint, prices = dict(parts.solution_hint), prices_by_load / prices_by_load.max()
    steps = [(int(load), rise) for load, rise in enumerate(np.diff(prices), 1) if rise > 0]
    terms = []
    for (link, laid), length_m in zip(parts.link_.items(), parts.weight_):
        terms.append(length_m * prices[0] * laid)
        if link not in parts.flow_:
            continue
        flow, thinner = parts.flow_[link], laid
        room = (steps[0][0] if steps else len(prices)) * laid
        for (load, rise), next_load in zip(steps, [*(each for each, _ in steps[1:]), len(prices)]):
            thicker = model.add_binary_variable()
            model.add_linear_constraint(thicker <= thinner)
            hint[thicker] = float(hint[flow] > load)
            terms.append(length_m * rise * thicker)
            room, thinner = room + (next_load - load) * thicker, thicker
        model.add_linear_constraint(flow <= room)
    model.minimize(mathopt.fast_sum(terms))

    settings = mathopt.SolveParameters(time_limit=timedelta(seconds=seconds), relative_gap_tolerance=gap)
    settings.cp_sat.num_workers = threads
    start = mathopt.ModelSolveParameters(solution_hints=[mathopt.SolutionHint(variable_values=hint)])
    result = mathopt.solve(model, mathopt.SolverType.CP_SAT, params=settings, model_params=start)
    if not result.has_primal_feasible_solution():
        return None
    chosen = result.variable_values(list(parts.link_.values()))
    parent_of = dict(link for link, value in zip(parts.link_, chosen) if value > 0.5)
    parents = np.array([parent_of[turbine] for turbine in range(len(parent_of))])
    return parents, float(result.best_objective_bound() * prices_by_load.max())
