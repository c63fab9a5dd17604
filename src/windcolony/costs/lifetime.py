"""The eight cost centres of Pillai et al. (2018, Section 2.1.3), discounted over a farm's life."""

from dataclasses import dataclass

import numpy as np

from windcolony.arrays import Array
from windcolony.cables.design import Network
from windcolony.costs.rates import Costs
from windcolony.costs.vessels import campaign_cost, cost_per_port_metre, hourly_cost, port_distances_m
from windcolony.geometry.depth import Depth
from windcolony.turbine import Turbine

FOUNDATION_VESSELS = ("seabed_preparation", "foundation_install", "scour_protection")
REMOVAL_VESSELS = ("turbine_removal", "foundation_removal")


def discount_factors(costs: Costs) -> Array:
    """The present value of one unit spread over the building years, paid in every operating year, and spread over
    the removal years. Payments fall at each year's end (Pillai et al. 2018, Eq. 1)."""
    ends = np.cumsum([costs.building_years, costs.operating_years, costs.removal_years])
    building, operating, removal = np.split((1 + costs.discount_rate) ** -np.arange(1.0, ends[-1] + 1), ends[:2])
    return np.array([building.mean(), operating.sum(), removal.mean()])


def levelized_cost(present_cost: float, net_aep_gwh: float, costs: Costs) -> float:
    """Discounted cost over discounted energy, for each MWh."""
    return float(present_cost / max(net_aep_gwh * 1e3 * discount_factors(costs)[1], 1e-30))


def net_present_value(present_cost: float, net_aep_gwh: float, price: float, costs: Costs) -> float:
    return float(price * net_aep_gwh * 1e3 * discount_factors(costs)[1] - present_cost)


@dataclass(frozen=True, eq=False)
class CostModel:
    costs: Costs
    turbine: Turbine
    depth: Depth

    @property
    def rated_mw(self) -> float:
        return self.turbine.rated_power_w / 1e6

    @property
    def laying_per_m(self) -> float:
        return hourly_cost("cable_vessel", self.costs) / self.costs.rate("cable_laying_speed") / 1e3

    @property
    def export_per_m(self) -> float:
        """For one circuit, bought and laid."""
        return self.costs.rate("export_cable") + self.laying_per_m

    def _foundations(self, xy: Array) -> Array:
        rate, kind = self.costs.rate, self.costs.foundation
        return self.rated_mw * (rate(f"{kind}_supply") + rate(f"{kind}_by_depth") * np.maximum(self.depth.at(xy), 0))

    def _maintenance(self, xy: Array) -> Array:
        costs = self.costs
        kilometres = port_distances_m(xy, costs.service_port or costs.port, costs) / 1e3
        return self.rated_mw * (costs.rate("maintenance") + costs.rate("maintenance_by_distance") * kilometres)

    def _array_cables(self, network: Network) -> float:
        """Each end of a cable rises from the seabed: to the hub at a turbine, to the surface at a substation."""
        n, rate = len(network.parents), self.costs.rate
        rises_m = np.maximum(self.depth.at(np.r_[network.turbines, network.substations]), 0)
        rises_m[:n] += self.turbine.hub_height_m
        rises_m[n:] *= network.electrical.connection is None
        bought_m = (network.lengths_m + rises_m[:n] + rises_m[network.parents]) * (1 + rate("cable_spare"))
        ends = 2 * n * rate("cable_end_hours") * hourly_cost("cable_vessel", self.costs)
        return float(bought_m @ network.costs_per_m + network.lengths_m.sum() * self.laying_per_m + ends)

    def _transmission(self, network: Network) -> float:
        if network.electrical.connection:
            return 0.0
        rate, rated_mw = self.costs.rate, network.loads[len(network.parents) :] * self.rated_mw
        circuits = np.array([network.electrical.circuits(each) for each in rated_mw])
        platforms = len(rated_mw) * rate("substation") + rated_mw.sum() * rate("substation_by_power")
        return float(platforms + circuits @ network.export_lengths_m * self.export_per_m)

    def centres(self, network: Network) -> dict[str, Array]:
        """For each centre: its cost to build, its cost a year, and its cost to remove."""
        xy, costs = network.turbines, self.costs
        total_mw, transmission = len(xy) * self.rated_mw, self._transmission(network)
        foundations = sum(campaign_cost(vessel, xy, costs) for vessel in FOUNDATION_VESSELS)
        rows = {
            "turbine_supply": (total_mw * costs.rate("turbine_supply"), 0, 0),
            "turbine_installation": (campaign_cost("turbine_install", xy, costs), 0, 0),
            "foundation_supply": (self._foundations(xy).sum(), 0, 0),
            "foundation_installation": (foundations + total_mw * costs.rate("scour_material"), 0, 0),
            "array_cables": (self._array_cables(network), 0, 0),
            "transmission_assets": (transmission, transmission * costs.rate("transmission_upkeep"), 0),
            "operations_and_maintenance": (0, self._maintenance(xy).sum(), 0),
            "decommissioning": (0, 0, sum(campaign_cost(vessel, xy, costs) for vessel in REMOVAL_VESSELS)),
        }
        return {name: np.array(row, float) for name, row in rows.items()}

    def present_cost(self, network: Network) -> float:
        return float(np.sum(list(self.centres(network).values()), axis=0) @ discount_factors(self.costs))

    def by_place(self, xy: Array, cable_per_m: float) -> Array:
        """The present cost of a turbine at each point, as far as it depends on depth and ports; up to a constant."""
        costs, (building, operating, removal) = self.costs, discount_factors(self.costs)
        sailing = building * sum(
            cost_per_port_metre(vessel, costs) for vessel in ("turbine_install", *FOUNDATION_VESSELS)
        )
        sailing += removal * sum(cost_per_port_metre(vessel, costs) for vessel in REMOVAL_VESSELS)
        built = self._foundations(xy) + 2 * self.depth.at(xy) * cable_per_m
        return building * built + operating * self._maintenance(xy) + sailing * port_distances_m(xy, costs.port, costs)
