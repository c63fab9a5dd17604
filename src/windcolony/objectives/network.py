"""The objectives that need a network: its cost, and the levelized cost of energy.

Routing one layout takes tens of milliseconds, so both offer the search an estimate. In it the network's cost is
shared between the spanning tree, for the branches, and each turbine's distance to a substation, for the feeders.
"""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from windcolony.arrays import Array
from windcolony.cables.design import Network
from windcolony.cables.network import Designer, supply_cost
from windcolony.cables.tree import spanning_tree
from windcolony.errors import InputError, RunError
from windcolony.geometry.spacing import distance_to_nearest
from windcolony.objectives.base import Objective, calm, on_kernels
from windcolony.objectives.kernels import OUTLAY, FastObjective, Terms

MAP_CELLS = 160
BRANCH_SHARE = 0.85  # Of the spanning tree's length, which branches need where feeders don't run anyway.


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
