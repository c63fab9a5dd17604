"""The objectives that need a network: its cost, and the levelized cost of energy.

Routing one layout takes tens of milliseconds, so both offer the search an estimate. In it the network's cost is
shared between the spanning tree, for the branches, and each turbine's distance to a substation, for the feeders.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from windcolony.cables.design import Electrical, Network
from windcolony.cables.losses import Losses, yearly_losses
from windcolony.cables.network import Designer, supply_cost
from windcolony.cables.tree import spanning_tree
from windcolony.compiled import Array
from windcolony.costs.fast import OUTLAY, RATIO, FastObjective, Terms
from windcolony.costs.lifetime import CostModel, discount_factors, levelized_cost
from windcolony.costs.objectives import Objective, calm, on_kernels
from windcolony.energy.model import EnergyModel
from windcolony.errors import InputError, RunError
from windcolony.geometry.area import Area
from windcolony.geometry.spacing import distance_to_nearest

MAP_CELLS = 160
BRANCH_SHARE = 0.85  # Of the spanning tree's length, which branches need where feeders don't run anyway.


def export_pull(electrical: Electrical, model: CostModel, n_turbines: int) -> float:
    """How many turbines' feeders cost as much a metre as one substation's export cables."""
    circuits = electrical.circuits(n_turbines / electrical.n_roots * model.rated_mw)
    feeder_per_m = electrical.cables[electrical.cheapest(electrical.capacity)].cost_per_m + model.laying_per_m
    return circuits * model.export_per_m / max(feeder_per_m, 1e-9) * electrical.capacity


def designer_for(
    electrical: Electrical, model: CostModel, n_turbines: int, area: Area, lease: Any, exclusions: Any
) -> Designer:
    return Designer(electrical, area, lease, exclusions, export_pull(electrical, model, n_turbines))


class NetworkObjective(Objective):
    """Its value is that of the heuristic's network. Its gradient is the estimate's, as routes change in steps."""

    exact = False

    def __init__(self, designer: Designer) -> None:
        self.designer = designer
        self._last: tuple[bytes, Network] | None = None

    @abstractmethod
    def of_network(self, network: Network) -> float:
        """The figure with a given network."""

    def network(self, xy: Array) -> Network:
        if self._last is None or self._last[0] != xy.tobytes():
            self._last = xy.tobytes(), self.designer.quick(xy.copy())
        return self._last[1]

    def value(self, xy: Array) -> float:
        return self.of_network(self.network(xy))

    def scores(self, designs: Array) -> Array:
        def score(xy: Array) -> tuple[float, float]:
            try:
                return self.value(xy), 0.0
            except (InputError, RunError):  # A layout that can't be connected is a bad one.
                return np.inf, np.inf

        return np.array([score(design.reshape(-1, 2)) for design in designs])

    def gradient(self, xy: Array) -> Array:
        fast, steps = self.fast(xy), np.eye(xy.size).reshape(-1, *xy.shape) * 0.5
        values = fast.score if fast else self.values
        return (values(xy + steps) - values(xy - steps)).reshape(xy.shape)

    def _terms(
        self, form: int, network: Network, total: float, cables: float, per_m: float, place: Callable[[Array], Array]
    ) -> Terms:
        """Terms whose outlay is `total` for this network, of which `cables` grows with the farm's size."""
        xy = network.turbines
        tree_m, feeders_m = spanning_tree(xy)[1], distance_to_nearest(xy, network.substations)
        per_m = min(BRANCH_SHARE * per_m * (network.electrical.capacity > 1), cables / max(tree_m, 1.0))
        per_feeder_m = (cables - per_m * tree_m) / max(feeders_m.sum(), 1.0)

        def mapped(points: Array) -> Array:
            return place(points) + per_feeder_m * distance_to_nearest(points, network.substations)

        corners = np.r_[np.reshape(self.designer.lease.bounds, (2, 2)), xy]
        low, cell = corners.min(axis=0) - 1, (np.ptp(corners, axis=0).max() + 2) / MAP_CELLS
        nodes = low + cell * np.mgrid[: MAP_CELLS + 1, : MAP_CELLS + 1].reshape(2, -1).T
        constant = total - per_m * tree_m - mapped(xy).sum()
        frame = float(low[0]), float(low[1]), float(cell)
        return Terms(form, 1.0, float(constant), float(per_m), frame, mapped(nodes).reshape(MAP_CELLS + 1, -1))


class NetworkCost(NetworkObjective):
    """What the array cables cost to buy."""

    name, unit = "network-cost", "EUR"

    def of_network(self, network: Network) -> float:
        return supply_cost(network)

    def fast(self, anchor: Array) -> FastObjective | None:
        network = self.network(anchor)
        cost = supply_cost(network)
        terms = self._terms(OUTLAY, network, cost, cost, network.costs_per_m.min(), lambda xy: np.zeros(len(xy)))
        return on_kernels(calm(), terms, anchor)


class LevelizedCost(NetworkObjective):
    """Discounted lifetime cost over discounted net energy."""

    name = "lcoe"

    def __init__(self, energy: EnergyModel, designer: Designer, model: CostModel) -> None:
        super().__init__(designer)
        self.energy, self.model, self.unit = energy, model, f"{model.costs.currency}/MWh"
        self._flows: tuple[bytes, tuple[Array, Array]] | None = None

    def losses(self, network: Network) -> Losses:
        if self._flows is None or self._flows[0] != network.turbines.tobytes():
            self._flows = network.turbines.tobytes(), self.energy.flow_cases(network.turbines)
        return yearly_losses(network, *self._flows[1], self.model.rated_mw)

    def of_network(self, network: Network) -> float:
        return levelized_cost(self.model.present_cost(network), self.losses(network).net, self.model.costs)

    def fast(self, anchor: Array) -> FastObjective | None:
        if self.energy.compiled() is None:
            return None
        network, model = self.network(anchor), self.model
        losses, total = self.losses(network), model.present_cost(network)
        building, operating, _ = discount_factors(model.costs)
        per_m = building * (network.costs_per_m * (1 + model.costs.rate("cable_spare")) + model.laying_per_m)
        # Heat lost in the cables grows with their length too, and is worth its share of the whole cost.
        cables = per_m @ network.lengths_m + total * losses.array / max(losses.produced, 1e-30)
        landing, electrical = self.designer.landing, network.electrical
        circuits = sum(electrical.circuits(load * model.rated_mw) for load in network.loads[len(anchor) :])

        def place(xy: Array) -> Array:
            cost = model.by_place(xy, float(network.costs_per_m.mean()))
            if landing is None or electrical.given_roots is not None:
                return cost
            return cost + building * circuits * model.export_per_m / len(anchor) * np.linalg.norm(xy - landing, axis=1)

        terms = self._terms(RATIO, network, total, cables, per_m.min(), place)
        per_gwh = 1e3 * operating * losses.net / max(losses.produced, 1e-30)
        return on_kernels(self.energy, terms._replace(per_gwh=float(per_gwh)), anchor)
