"""TOPFARM components for the cable network and the levelized cost of energy."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import ArrayLike

from windcolony.cables.design import Electrical, Network
from windcolony.cables.network import Designer
from windcolony.costs.export import Connection, designer_for
from windcolony.costs.lifetime import CostModel
from windcolony.costs.rates import Costs
from windcolony.energy.model import EnergyModel
from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.geometry.depth import USUAL_DEPTH_M, Depth
from windcolony.objectives.lcoe import LevelizedCost
from windcolony.objectives.network import NetworkCost, NetworkObjective
from windcolony.plugins.components import LayoutComponent, as_energy_model, models_in
from windcolony.plugins.finding import made_by
from windcolony.schema import validated
from windcolony.turbine import Turbine

if TYPE_CHECKING:
    from windcolony.plugins.components import WakeModels


def _turbine(given: "WakeModels", energy: EnergyModel) -> Turbine:
    """The type whose costs count: the first PyWake model's, or else FLORIS's."""
    from windcolony.plugins.pywake_plant import turbine_of
    from windcolony.plugins.recognize import require_usual_aep

    turbines = []
    for model in models_in(given):
        if made_by(model, "py_wake", "WindFarmModel"):
            require_usual_aep(model)
            turbines.append(turbine_of(model.windTurbines))
    if energy.plant:
        turbines.append(energy.plant.turbine)
    if not turbines or (energy.plant and len(energy.plant.own_types) > 1):
        raise InputError("LCOEComponent needs turbines of one type, with plain curves of power and thrust")
    return turbines[0]


def _shape(outline: ArrayLike | shapely.Geometry) -> shapely.Geometry:
    return outline if isinstance(outline, shapely.Geometry) else shapely.Polygon(outline)


def _seabed(depth: float | Sequence[ArrayLike]) -> Depth:
    if isinstance(depth, int | float | np.number):
        return Depth.level(float(depth))
    return Depth(*(np.asarray(part, float) for part in depth))


def _site(
    boundary: ArrayLike | shapely.Geometry, exclusions: Iterable[ArrayLike | shapely.Geometry]
) -> tuple[Area, shapely.Geometry, shapely.Geometry]:
    """The area, the lease and the exclusions, from lists of corners or from shapely geometries."""
    try:
        lease = _shape(boundary)
        excluded = shapely.union_all([shapely.Polygon(), *map(_shape, exclusions)])
        return Area(lease).without(excluded), lease, excluded
    except (TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(f"the boundary and each exclusion must be a simple polygon of [x, y] ({error})") from None


class _RoutedComponent(LayoutComponent):
    goal: NetworkObjective

    def network(self, x: ArrayLike, y: ArrayLike) -> Network:
        """The final network of a layout, with moved substations and the MILP. `.graph()` gives a networkx graph."""
        (network,) = self.goal.final_networks(np.column_stack([x, y]).astype(float))
        return network


class NetworkComponent(_RoutedComponent):
    """Output `network_cost`: what the array cables of the heuristic's network cost to buy; minimized.

    `electrical` is a mapping like a study file's. `boundary` and each of `exclusions` are lists of [x, y] or
    shapely polygons. Partials are those of a smooth estimate.
    """

    def __init__(
        self,
        n_wt: int,
        electrical: dict[str, object],
        boundary: ArrayLike | shapely.Geometry,
        exclusions: Iterable[ArrayLike | shapely.Geometry] = (),
        *,
        objective: bool = True,
    ) -> None:
        settings = validated(Electrical, electrical, "electrical")
        super().__init__(NetworkCost(Designer(settings, *_site(boundary, exclusions))), n_wt, objective)
        settings.require_room(n_wt)


class LCOEComponent(_RoutedComponent):
    """Output `LCOE` for each MWh, in the currency of `costs`, with network, losses and lifetime costs; minimized.

    `costs` is a mapping like a study file's. `depth` is in metres: a number, or `(x, y, depth[x, y])` on a grid.
    The rest is as in `AEPComponent` and `NetworkComponent`.
    """

    def __init__(
        self,
        windFarmModel: "WakeModels",
        n_wt: int,
        electrical: dict[str, object],
        boundary: ArrayLike | shapely.Geometry,
        exclusions: Iterable[ArrayLike | shapely.Geometry] = (),
        *,
        costs: dict[str, object] | None = None,
        depth: float | Sequence[ArrayLike] = USUAL_DEPTH_M,
        wd: ArrayLike | None = None,
        ws: ArrayLike | None = None,
        fixed: ArrayLike | None = None,
        objective: bool = True,
    ) -> None:
        settings = validated(Electrical, electrical, "electrical")
        energy = as_energy_model(windFarmModel, n_wt, wd, ws, fixed)
        model = CostModel(validated(Costs, costs or {}, "costs"), _turbine(windFarmModel, energy), _seabed(depth))
        designer = designer_for(settings, model, n_wt, *_site(boundary, exclusions))
        super().__init__(LevelizedCost(energy, [Connection(designer, model)]), n_wt, objective)
        settings.require_room(n_wt)
