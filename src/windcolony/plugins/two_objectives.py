"""A problem with two objectives: whether the kernels can stand in for it, and its front in the user's terms."""

import numpy as np

from windcolony.arrays import Array
from windcolony.objectives.base import Objective
from windcolony.objectives.trade import Trade
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.components import LayoutComponent
from windcolony.plugins.openmdao_internals import DriverBase, Response
from windcolony.plugins.reading import Turbines, takes
from windcolony.plugins.runner import ModelRunner
from windcolony.search.front import Front

FrontPoint = dict[str, Array | float]


def _goal_of(driver: DriverBase, objective: Response, turbines: Turbines) -> Objective | None:
    """If this is the output of one of our components, unchanged, and is driven the way that it should go."""
    path, _, output = objective.source.rpartition(".")
    if objective.source == topfarm.FINAL_COST:
        component, output = topfarm.cost_component(driver.problem), "cost"
    else:
        component = next((each for each in driver.problem.model.system_iter() if each.pathname == path), None)
    if not isinstance(component, LayoutComponent) or not component.is_plain:
        return None
    sign = np.sign(objective.scaler[0]) * (1 if output == "cost" else component.goal.sign)
    return component.goal if sign > 0 and takes(driver, component, turbines.x, turbines.y) else None


def trade_in(driver: DriverBase, turbines: Turbines | None) -> Trade | None:
    """AEP against cable, if x and y are all that is varied and every constraint was read."""
    if turbines is None or len(driver.design_variables()) > 2 or len(driver.objectives()) != 2:
        return None
    if any(each.name not in turbines.covered for each in driver.constraints()):
        return None
    first, second = (_goal_of(driver, each, turbines) for each in driver.objectives())
    return Trade.of(first, second) if first and second else None


def front_points(runner: ModelRunner, front: Front, from_kernels: bool) -> list[FrontPoint]:
    """Each point's design variables and objectives by name. What the kernels found, the model is run on."""
    names = [(each.name, each.lower.size) for each in runner.driver.objectives()]
    points = []
    for design, costs in zip(front.designs, front.costs):
        values = runner.values_at(design) if from_kernels else runner.both_in_users_terms(costs)
        point: FrontPoint = {name: design[columns].copy() for name, columns in runner.columns.items()}
        for index, (name, size) in enumerate(names):
            point[name] = values if size == 2 else float(values[index])
        points.append(point)
    return points
