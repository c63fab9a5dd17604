"""The levelized cost of energy."""

import numpy as np

from windcolony.arrays import Array, LastLayout, Layout, Points
from windcolony.cables.design import Network
from windcolony.cables.losses import Losses, yearly_losses
from windcolony.cables.network import Designer
from windcolony.costs.lifetime import CostModel, discount_factors, levelized_cost
from windcolony.energy.model import EnergyModel
from windcolony.objectives.base import Objective, on_kernels
from windcolony.objectives.kernels import RATIO, FastObjective
from windcolony.objectives.network import NetworkObjective
from windcolony.objectives.settings import StudyParts


class LevelizedCost(NetworkObjective):
    """Discounted lifetime cost over discounted net energy."""

    name = "lcoe"
    output, output_units = "LCOE", "1/(MW*h)"
    label = "LCOE"
    energy: EnergyModel

    def __init__(self, energy: EnergyModel, designer: Designer, model: CostModel) -> None:
        super().__init__(designer)
        self.energy, self.model, self.unit = energy, model, f"{model.costs.currency}/MWh"
        self._flows: LastLayout[tuple[Array, Array]] = LastLayout()

    @classmethod
    def for_study(cls, parts: StudyParts) -> Objective:
        assert parts.designer and parts.cost_model  # Such a study is given an electrical section if it has none.
        return cls(parts.energy, parts.designer, parts.cost_model)

    def losses(self, network: Network) -> Losses:
        power_ic, hours_c = self._flows.of(network.turbines, self.energy.flow_cases)
        return yearly_losses(network, power_ic, hours_c, self.model.rated_mw)

    def of_network(self, network: Network) -> float:
        return levelized_cost(self.model.present_cost(network), self.losses(network).net, self.model.costs)

    def fast(self, anchor: Layout) -> FastObjective | None:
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

        def place(points: Points) -> Array:
            cost = model.by_place(points, float(network.costs_per_m.mean()))
            if landing is None or electrical.given_roots is not None:
                return cost
            return cost + building * circuits * model.export_per_m / len(anchor) * np.linalg.norm(
                points - landing, axis=1
            )

        terms = self._terms(RATIO, network, total, cables, per_m.min(), place)
        per_gwh = 1e3 * operating * losses.net / max(losses.produced, 1e-30)
        return on_kernels(self.energy, terms._replace(per_gwh=float(per_gwh)), anchor)
