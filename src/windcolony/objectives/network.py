"""What the objectives that need a cable network share, and the network's own cost.

Routing one layout takes tens of milliseconds, so they offer the search an estimate. In it the network's cost is
shared between the spanning tree, for the branches, and each turbine's distance to a substation, for the feeders.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from windcolony.arrays import Array, LastLayout, Layout
from windcolony.cables.design import Network
from windcolony.cables.network import Designer, supply_cost
from windcolony.errors import InputError, RunError
from windcolony.geometry.spacing import distance_to_nearest
from windcolony.objectives.base import Objective, no_wind, on_kernels
from windcolony.objectives.cable import tree_length_m
from windcolony.objectives.kernels import OUTLAY, FastObjective, Terms
from windcolony.search.scores import FAILED, Score

MAP_CELLS = 160
BRANCH_SHARE = 0.85  # Of the spanning tree's length, which branches need where feeders don't run anyway.


class NetworkObjective(Objective):
    """Its value is that of the heuristic's network. Its gradient is the estimate's, as routes change in steps."""

    exact = has_gradient = False

    def __init__(self, *designers: Designer) -> None:
        self.designers = designers
        self._networks: LastLayout[list[Network]] = LastLayout()

    @abstractmethod
    def of_networks(self, networks: Sequence[Network]) -> float:
        """The figure with a given network of each designer."""

    def _quick(self, layout: Layout) -> list[Network]:
        return [designer.quick(designer.own(layout)) for designer in self.designers]

    def networks(self, layout: Layout) -> list[Network]:
        """The heuristic's networks."""
        return self._networks.of(layout.copy(), self._quick)

    def network(self, layout: Layout) -> Network:
        """The heuristic's network, where there is just one."""
        (network,) = self.networks(layout)
        return network

    def final_networks(self, layout: Layout, effort: float = 1.0) -> list[Network]:
        """The networks to report. Each is chosen by this objective, with the others as they then stand."""
        networks = list(self.networks(layout))

        def with_one(index: int, network: Network) -> float:
            return self.of_networks([*networks[:index], network, *networks[index + 1 :]])

        for index, designer in enumerate(self.designers):
            networks[index] = designer.final(designer.own(layout), partial(with_one, index), effort)
        return networks

    def value(self, layout: Layout) -> float:
        return self.of_networks(self.networks(layout))

    def scores(self, designs: Array) -> Array:
        def score(layout: Layout) -> Score:
            try:
                return Score(self.value(layout), 0.0)
            except (InputError, RunError):  # A layout that can't be connected is a bad one.
                return FAILED

        return np.array([score(design.reshape(-1, 2)) for design in designs])

    def gradient(self, layout: Layout) -> Array:
        fast, steps = self.fast(layout), np.eye(layout.size).reshape(-1, *layout.shape) * 0.5
        values = fast.score if fast else self.values
        return (values(layout + steps) - values(layout - steps)).reshape(layout.shape)

    def _terms(
        self, form: int, layout: Layout, total: float, cables: float, per_m: float, place: Callable[[Array], Array]
    ) -> Terms:
        """Terms whose outlay is `total` at this layout, of which `cables` grows with the farm's size.

        `per_m` is the least cost of a metre of cable, and `place` gives what else a turbine costs at some points.
        """
        networks = self.networks(layout)
        substations = np.concatenate([network.substations for network in networks])
        has_branches = any(network.electrical.capacity > 1 for network in networks)
        tree_m, feeders_m = tree_length_m(layout), distance_to_nearest(layout, substations)
        per_m = min(BRANCH_SHARE * per_m * has_branches, cables / max(tree_m, 1.0))
        per_feeder_m = (cables - per_m * tree_m) / max(feeders_m.sum(), 1.0)

        def mapped(points: Array) -> Array:
            return place(points) + per_feeder_m * distance_to_nearest(points, substations)

        corners = np.r_[np.reshape([designer.lease.bounds for designer in self.designers], (-1, 2)), layout]
        low, cell = corners.min(axis=0) - 1, (np.ptp(corners, axis=0).max() + 2) / MAP_CELLS
        nodes = low + cell * np.mgrid[: MAP_CELLS + 1, : MAP_CELLS + 1].reshape(2, -1).T
        constant = total - per_m * tree_m - mapped(layout).sum()
        frame = float(low[0]), float(low[1]), float(cell)
        return Terms(form, 1.0, float(constant), float(per_m), frame, mapped(nodes).reshape(MAP_CELLS + 1, -1))


class NetworkCost(NetworkObjective):
    """What the array cables cost to buy."""

    name, unit = "network-cost", "EUR"
    output = "network_cost"

    def _extra_per_m(self, designer: Designer) -> float:
        return 0.0

    def of_networks(self, networks: Sequence[Network]) -> float:
        return sum(
            supply_cost(network) + self._extra_per_m(designer) * float(network.lengths_m.sum())
            for network, designer in zip(networks, self.designers)
        )

    def fast(self, anchor: Layout) -> FastObjective | None:
        networks = self.networks(anchor)
        cost = self.of_networks(networks)
        per_m = min(each.costs_per_m.min() + self._extra_per_m(by) for each, by in zip(networks, self.designers))
        terms = self._terms(OUTLAY, anchor, cost, cost, per_m, lambda layout: np.zeros(len(layout)))
        return on_kernels(no_wind(), terms, anchor)


class LaidNetworkCost(NetworkCost):
    """What the array cables cost to buy and to lay."""

    def _extra_per_m(self, designer: Designer) -> float:
        return designer.laying_per_m
