"""From a layout to its network: substations, links, routes and the way ashore."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.cables.design import Electrical, Network, turbine_id
from windcolony.cables.paths import free_route, kept_apart
from windcolony.cables.routing import choose_links, joined
from windcolony.cables.substations import Platforms, cluster_centres
from windcolony.errors import InputError, RunError, counted
from windcolony.geometry.area import Area, polygons_of
from windcolony.geometry.grid import heading
from windcolony.geometry.spacing import least_spacing

CORRIDOR_M = 60.0  # Cables may run this far outside the boundary, to pass the turbines that stand on it.
SUBSTATION_TRIALS = 60


def supply_cost(network: Network) -> float:
    """What the array cables cost to buy, by their length on the map."""
    return float(network.lengths_m @ network.costs_per_m)


class Designer:
    """Designs networks on a site. Substations stand in `area`; cables stay in `lease` and out of `exclusions`.

    Where the lease is in pieces, or a root lies outside it, cables may use the convex hull of it all.
    """

    def __init__(
        self, electrical: Electrical, area: Area, lease: Any, exclusions: Any, export_pull: float = 0.0
    ) -> None:
        self.electrical, self.lease, self.export_pull = electrical, lease, export_pull
        holes = [shapely.Polygon(hole) for parcel in polygons_of(lease) for hole in parcel.interiors]
        self.obstacles = shapely.union_all([exclusions, shapely.union_all(holes) - lease])
        self.platforms = Platforms(area, electrical.substation_clearance)
        self.landing = None if electrical.landing is None else np.array(electrical.landing)
        self._within = polygons_of(lease.buffer(CORRIDOR_M, join_style="mitre", mitre_limit=2) - self.obstacles)

    def _pieces(self, turbines: Array, roots: Array) -> list[tuple[Any, Array, Array]]:
        """The connected pieces of seabed, each with the indices of its turbines and of its roots."""
        n, nodes = len(turbines), shapely.points(np.r_[turbines, roots])
        for piece in self._within:
            if shapely.dwithin(piece, nodes, 1e-3).all():
                return [(piece, np.arange(n), np.arange(len(roots)))]
        hull = shapely.convex_hull(shapely.GeometryCollection([self.lease, *nodes]))
        pieces = polygons_of(hull.buffer(CORRIDOR_M, join_style="mitre", mitre_limit=2) - self.obstacles)
        home = np.full(len(nodes), -1)
        for index, piece in enumerate(pieces):
            home[shapely.dwithin(piece, nodes, 1e-3)] = index
        for node in np.flatnonzero((home < 0) | ~np.isin(home, home[n:]))[::-1]:
            name = f"turbine {turbine_id(node)}" if node < n else f"substation S{node - n + 1}"
            cause = "stands in an exclusion" if home[node] < 0 else "is walled off from every substation by exclusions"
            raise InputError(f"electrical: {name} at ({nodes[node].x:.0f}, {nodes[node].y:.0f}) {cause}")
        return [(pieces[k], np.flatnonzero(home[:n] == k), np.flatnonzero(home[n:] == k)) for k in np.unique(home[:n])]

    def _exports(self, network: Network, around_cables: bool) -> list[Array]:
        if self.landing is None:
            return []
        everything = shapely.GeometryCollection(
            [self.lease, self.obstacles, shapely.MultiPoint([self.landing, *network.substations])]
        )
        sea = everything.envelope.buffer(2e3, join_style="mitre") - self.obstacles
        cables, structures = (network.routes, network.turbines) if around_cables else ([], np.zeros((0, 2)))
        routes = [free_route(start, self.landing, sea, cables, structures) for start in network.substations]
        if any(route is None for route in routes):
            raise InputError("electrical: no export route reaches the landing; it or a substation is walled off")
        return [route for route in routes if route is not None]

    def _linked(self, turbines: Array, roots: Array, milp_s: float = 0.0) -> Network:
        electrical, parts = self.electrical, []
        pieces = self._pieces(turbines, roots)
        for seabed, members, own in pieces:
            limit = electrical.substation_capacity
            if limit and limit * len(own) < len(members):
                substations = counted(len(own), "substation")
                raise InputError(f"electrical: exclusions leave {len(members)} turbines to {substations} of {limit}")
            links = choose_links(
                turbines[members], roots[own], seabed, electrical.capacity, limit, milp_s / len(pieces)
            )
            parts.append((members, own, links))
        links = joined(parts, len(turbines))
        network = Network(electrical, turbines, roots, links.parents, links.routes, [], links.bound_m)
        return replace(network, exports=self._exports(network, around_cables=False))

    def quick(self, turbines: Array) -> Network:
        """The heuristic's network, as the search uses it. Its cables may still touch where they bend."""
        electrical = self.electrical
        electrical.require_room(len(turbines))
        roots = electrical.given_roots
        if roots is None:
            centres = cluster_centres(
                turbines, electrical.n_roots, electrical.substation_capacity, self.landing, self.export_pull
            )
            roots = self.platforms.nearest(centres, turbines)
        if least_spacing(np.r_[turbines, roots]) < 0.1:
            raise InputError("electrical: two turbines or substations stand in the same place")
        return self._linked(turbines, roots)

    def _ashore(self, network: Network) -> Network:
        return replace(network, exports=self._exports(network, around_cables=True))

    def _moved_substations(self, network: Network, cost: Callable[[Network], float]) -> Network:
        """A compass search on each substation's position, with the whole network designed anew at each trial."""
        turbines, least = network.turbines, np.inf
        with contextlib.suppress(InputError):
            least = cost(self._ashore(network))
        step_m, trials = float(np.linalg.norm(np.ptp(turbines, axis=0))) / 10, 0
        while step_m > 20 and trials < SUBSTATION_TRIALS * min(1, 150 / len(turbines)):
            before = least
            for root, bearing in itertools.product(range(len(network.substations)), range(0, 360, 60)):
                wanted, trials = network.substations.copy(), trials + 1
                wanted[root] += step_m * heading(bearing + trials)
                with contextlib.suppress(InputError, RunError):
                    trial = self._linked(turbines, self.platforms.nearest(wanted, turbines))
                    # Going round the array is slow to find and never shorter, so it waits for a promising trial.
                    if cost(trial) < least and (price := cost(self._ashore(trial))) < least:
                        network, least = trial, price
            step_m /= 1 if least < before else 2
        return network

    def _laid(self, network: Network) -> Network | None:
        """With routes that could be built: no two cables share a point but their ends."""
        routes, nodes = list(network.routes), np.r_[network.turbines, network.substations]
        for seabed, members, _ in self._pieces(network.turbines, network.substations):
            apart = kept_apart([routes[member] for member in members], seabed, nodes)
            if apart is None:
                return None
            for member, route in zip(members, apart):
                routes[member] = route
        return self._ashore(replace(network, routes=routes))

    def final(self, turbines: Array, cost: Callable[[Network], float] = supply_cost, thorough: bool = True) -> Network:
        """The network to report. If `thorough`, substations are moved and the MILP is run.

        The MILP minimizes length, so the heuristic's network stands where it comes cheaper, with the MILP's bound.
        """
        options = [self.quick(turbines)]
        if thorough and self.electrical.given_roots is None:
            options = [self._moved_substations(options[0], cost)]
        if thorough and self.electrical.time_limit:
            with contextlib.suppress(RunError):  # It found nothing in its time.
                solved = self._linked(turbines, options[0].substations, self.electrical.time_limit)
                options = [replace(solved, method="milp"), replace(options[0], bound_m=solved.bound_m)]
        laid = [network for option in options if (network := self._laid(option))]
        if not laid:
            raise RunError("found no way to lay the cables without a crossing; the exclusions may leave no room")
        return min(laid, key=cost)
