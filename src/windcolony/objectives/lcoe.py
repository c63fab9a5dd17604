"""The levelized cost of energy."""

from collections.abc import Sequence

import numpy as np

from windcolony.arrays import Array, LastLayout, Layout, Points
from windcolony.cables.design import Network
from windcolony.cables.losses import Losses, yearly_losses
from windcolony.costs.export import Connection
from windcolony.costs.lifetime import discount_factors, levelized_cost
from windcolony.energy.model import EnergyModel
from windcolony.objectives.base import Objective, on_kernels
from windcolony.objectives.kernels import RATIO, FastObjective
from windcolony.objectives.network import NetworkObjective
from windcolony.objectives.settings import StudyParts


def _layout_of(networks: Sequence[Network]) -> Layout:
    """The turbines of all networks, in the layout's order."""
    turbines = np.concatenate([network.turbines for network in networks])
    members = [network.members for network in networks if network.members is not None]
    return turbines[np.argsort(np.concatenate(members))] if members else turbines


def _by_place(points: Points, network: Network, connection: Connection) -> Array:
    """The present cost of one of a network's turbines at each point, with its pull on the export cables."""
    model, landing, electrical = connection.model, connection.designer.landing, network.electrical
    cost = model.by_place(points, float(network.costs_per_m.mean()))
    if landing is None or electrical.given_roots is not None:
        return cost
    n = len(network.turbines)
    circuits = sum(electrical.circuits(load * model.rated_mw) for load in network.rated_loads[n:])
    per_m = discount_factors(model.costs).building * circuits * model.export_per_m / n
    return cost + per_m * np.linalg.norm(points - landing, axis=1)


class LevelizedCost(NetworkObjective):
    """Discounted lifetime cost over discounted net energy."""

    name = "lcoe"
    output, output_units = "LCOE", "1/(MW*h)"
    label = "LCOE"
    energy: EnergyModel

    def __init__(self, energy: EnergyModel, connections: Sequence[Connection]) -> None:
        super().__init__(*(connection.designer for connection in connections))
        self.energy, self.connections, self.costs = energy, connections, connections[0].model.costs
        self.unit = f"{self.costs.currency}/MWh"
        self._flows: LastLayout[tuple[Array, Array]] = LastLayout()

    @classmethod
    def for_study(cls, parts: StudyParts) -> Objective:
        return cls(parts.energy, parts.connections)  # Such a study is given an electrical section if it has none.

    def losses(self, networks: Sequence[Network]) -> Losses:
        power_ic, hours_c = self._flows.of(_layout_of(networks), self.energy.flow_cases)
        return Losses.total(
            yearly_losses(network, designer.own(power_ic), hours_c, model.rated_mw)
            for network, (designer, model) in zip(networks, self.connections)
        )

    def centres(self, networks: Sequence[Network]) -> dict[str, Array]:
        """The cost centres of all networks and their turbines together."""
        parts = [model.centres(network) for network, (_, model) in zip(networks, self.connections)]
        return {name: np.sum([part[name] for part in parts], axis=0) for name in parts[0]}

    def present_cost(self, networks: Sequence[Network]) -> float:
        return sum(model.present_cost(network) for network, (_, model) in zip(networks, self.connections))

    def of_networks(self, networks: Sequence[Network]) -> float:
        return levelized_cost(self.present_cost(networks), self.losses(networks).net, self.costs)

    def fast(self, anchor: Layout) -> FastObjective | None:
        if self.energy.compiled() is None:
            return None
        networks = self.networks(anchor)
        losses, total = self.losses(networks), self.present_cost(networks)
        building, operating, _ = discount_factors(self.costs)
        prices_per_m = np.concatenate([network.costs_per_m for network in networks])
        lengths_m = np.concatenate([network.lengths_m for network in networks])
        per_m = building * (
            prices_per_m * (1 + self.costs.rate("cable_spare")) + self.connections[0].model.laying_per_m
        )
        # Heat lost in the cables grows with their length too, and is worth its share of the whole cost.
        cables = per_m @ lengths_m + total * losses.array / max(losses.produced, 1e-30)

        def place(points: Points) -> Array:
            """All turbines share one map, which is the mean of their networks'."""
            costs = [_by_place(points, network, each) for network, each in zip(networks, self.connections)]
            return np.array([len(network.turbines) / len(anchor) for network in networks]) @ np.array(costs)

        terms = self._terms(RATIO, anchor, total, cables, per_m.min(), place)
        per_gwh = 1e3 * operating * losses.net / max(losses.produced, 1e-30)
        return on_kernels(self.energy, terms._replace(per_gwh=float(per_gwh)), anchor)
