"""The eight cost centres of Pillai et al. (2018, Section 2.1.3), discounted over a farm's life."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.cables.design import Network
from windcolony.costs.rates import Costs
from windcolony.costs.vessels import campaign_cost, cost_per_port_metre, hourly_cost, port_distances_m
from windcolony.geometry.depth import Depth
from windcolony.turbine import Turbine

FOUNDATION_VESSELS = ("seabed_preparation", "foundation_install", "scour_protection")
REMOVAL_VESSELS = ("turbine_removal", "foundation_removal")


class DiscountFactors(NamedTuple):
    """The present value of one unit of money in each phase of a farm's life."""

    building: float  # Spread over the building years.
    operating: float  # Paid in every operating year.
    removal: float  # Spread over the removal years.


def discount_factors(costs: Costs) -> DiscountFactors:
    """Payments fall at each year's end (Pillai et al. 2018, Eq. 1)."""
    built, stopped, removed = np.cumsum([costs.building_years, costs.operating_years, costs.removal_years])
    by_year = (1 + costs.discount_rate) ** -np.arange(1.0, removed + 1)
    return DiscountFactors(by_year[:built].mean(), by_year[built:stopped].sum(), by_year[stopped:].mean())


def _spending(building: float = 0.0, yearly: float = 0.0, removal: float = 0.0) -> Array:
    """A cost centre's amounts, in the order of the `DiscountFactors` that they are multiplied by."""
    return np.array([building, yearly, removal], float)


def levelized_cost(present_cost: float, net_aep_gwh: float, costs: Costs) -> float:
    """Discounted cost over discounted energy, for each MWh."""
    return float(present_cost / max(net_aep_gwh * 1e3 * discount_factors(costs).operating, 1e-30))


def net_present_value(present_cost: float, net_aep_gwh: float, price: float, costs: Costs) -> float:
    """Discounted income, at a price for each MWh, less discounted cost."""
    return float(price * net_aep_gwh * 1e3 * discount_factors(costs).operating - present_cost)


@dataclass(frozen=True, eq=False)
class CostModel:
    """What the turbines on one network cost on a site, in the currency of `costs`.

    Where they differ, `types_i` has the type of each, and `turbine` is the one with the highest rated power.
    """

    costs: Costs
    turbine: Turbine
    depth: Depth
    types_i: Sequence[Turbine] | None = None

    @property
    def rated_mw(self) -> float:
        return self.turbine.rated_power_w / 1e6

    @cached_property
    def shares(self) -> Array | None:
        """Each turbine's rated power over the highest."""
        if self.types_i is None:
            return None
        return np.array([each.rated_power_w for each in self.types_i]) / self.turbine.rated_power_w

    @property
    def _rated_mw_i(self) -> Array | float:
        return self.rated_mw if self.shares is None else self.rated_mw * self.shares

    @property
    def mean_rated_mw(self) -> float:
        return float(np.mean(self._rated_mw_i))

    @property
    def laying_per_m(self) -> float:
        """The cable vessel's cost for each metre that it lays."""
        return hourly_cost("cable_vessel", self.costs) / self.costs.rate("cable_laying_speed") / 1e3

    @property
    def export_per_m(self) -> float:
        """For one circuit, bought and laid."""
        return self.costs.rate("export_cable") + self.laying_per_m

    def _foundations(self, xy: Points, rated_mw: Array | float) -> Array:
        """The cost of supplying a foundation for each point."""
        rate = self.costs.rate
        kind = self.costs.foundation
        return rated_mw * (rate(f"{kind}_supply") + rate(f"{kind}_by_depth") * np.maximum(self.depth.at(xy), 0))

    def _maintenance(self, xy: Points, rated_mw: Array | float) -> Array:
        """The cost a year of a turbine at each point."""
        costs = self.costs
        kilometres = port_distances_m(xy, costs.service_port or costs.port, costs) / 1e3
        return rated_mw * (costs.rate("maintenance") + costs.rate("maintenance_by_distance") * kilometres)

    def _array_cables(self, network: Network) -> float:
        """Each end of a cable rises from the seabed: to the hub at a turbine, to the surface at a substation."""
        rate = self.costs.rate
        n = len(network.parents)
        rises_m = np.maximum(self.depth.at(np.r_[network.turbines, network.substations]), 0)
        rises_m[:n] += [each.hub_height_m for each in self.types_i or [self.turbine]]
        if network.electrical.connection:  # It is ashore.
            rises_m[n:] = 0
        bought_m = (network.lengths_m + rises_m[:n] + rises_m[network.parents]) * (1 + rate("cable_spare"))
        ends = 2 * n * rate("cable_end_hours") * hourly_cost("cable_vessel", self.costs)
        return float(bought_m @ network.costs_per_m + network.lengths_m.sum() * self.laying_per_m + ends)

    def _transmission(self, network: Network) -> float:
        """The cost of building the offshore substations and the export cables."""
        if network.electrical.connection:
            return 0.0
        rate = self.costs.rate
        rated_mw = network.rated_loads[len(network.parents) :] * self.rated_mw
        circuits = np.array([network.electrical.circuits(each) for each in rated_mw])
        platforms = len(rated_mw) * rate("substation") + rated_mw.sum() * rate("substation_by_power")
        return float(platforms + circuits @ network.export_lengths_m * self.export_per_m)

    def centres(self, network: Network) -> dict[str, Array]:
        """For each centre: its cost to build, its cost a year, and its cost to remove."""
        costs = self.costs
        xy = network.turbines
        total_mw = len(xy) * self.mean_rated_mw
        transmission = self._transmission(network)
        foundation_work = sum(campaign_cost(vessel, xy, costs) for vessel in FOUNDATION_VESSELS)
        removal_work = sum(campaign_cost(vessel, xy, costs) for vessel in REMOVAL_VESSELS)
        upkeep = transmission * costs.rate("transmission_upkeep")
        return {
            "turbine_supply": _spending(building=total_mw * costs.rate("turbine_supply")),
            "turbine_installation": _spending(building=campaign_cost("turbine_install", xy, costs)),
            "foundation_supply": _spending(building=self._foundations(xy, self._rated_mw_i).sum()),
            "foundation_installation": _spending(building=foundation_work + total_mw * costs.scour_material),
            "array_cables": _spending(building=self._array_cables(network)),
            "transmission_assets": _spending(building=transmission, yearly=upkeep),
            "operations_and_maintenance": _spending(yearly=self._maintenance(xy, self._rated_mw_i).sum()),
            "decommissioning": _spending(removal=removal_work),
        }

    def present_cost(self, network: Network) -> float:
        """All centres over the farm's life, discounted to its start."""
        return float(np.sum(list(self.centres(network).values()), axis=0) @ discount_factors(self.costs))

    def by_place(self, xy: Points, cable_per_m: float) -> Array:
        """The present cost of a mean turbine at each point, as far as depth and ports set it; up to a constant."""
        costs = self.costs
        discount = discount_factors(costs)
        installing = sum(cost_per_port_metre(vessel, costs) for vessel in ("turbine_install", *FOUNDATION_VESSELS))
        removing = sum(cost_per_port_metre(vessel, costs) for vessel in REMOVAL_VESSELS)
        sailing_per_m = discount.building * installing + discount.removal * removing
        built = self._foundations(xy, self.mean_rated_mw) + 2 * np.maximum(self.depth.at(xy), 0) * cable_per_m
        return (
            discount.building * built
            + discount.operating * self._maintenance(xy, self.mean_rated_mw)
            + sailing_per_m * port_distances_m(xy, costs.port, costs)
        )
