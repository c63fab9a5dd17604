"""What the export cables' price means for where substations go."""

from typing import NamedTuple

import shapely

from windcolony.cables.design import Electrical
from windcolony.cables.network import Designer
from windcolony.costs.lifetime import CostModel
from windcolony.geometry.area import Area


class Connection(NamedTuple):
    """The designer of one network, and the costs of the turbines on it."""

    designer: Designer
    model: CostModel


def export_pull(electrical: Electrical, model: CostModel, n_turbines: int) -> float:
    """How many turbines' feeders cost as much a metre as one substation's export cables."""
    circuits = electrical.circuits(n_turbines / electrical.n_roots * model.mean_rated_mw)
    feeder_per_m = electrical.cables[electrical.cheapest(electrical.capacity)].cost_per_m + model.laying_per_m
    return circuits * model.export_per_m / max(feeder_per_m, 1e-9) * electrical.capacity


def designer_for(
    electrical: Electrical,
    model: CostModel,
    n_turbines: int,
    area: Area,
    lease: shapely.Geometry,
    exclusions: shapely.Geometry,
) -> Designer:
    """A network designer that weighs the export cables at this cost model's prices."""
    designer = Designer(electrical, area, lease, exclusions, export_pull(electrical, model, n_turbines), model.shares)
    designer.laying_per_m = model.laying_per_m
    return designer
