"""From a layout to its network: substations, links, routes and the way ashore."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from windcolony.arrays import Array, Layout, Points
from windcolony.cables.design import Electrical, Network, turbine_id
from windcolony.cables.paths import free_route, kept_apart
from windcolony.cables.routing import Group, Links, best_links, choose_links, joined
from windcolony.cables.substations import Platforms, cluster_centres
from windcolony.errors import InputError, RunError, counted
from windcolony.geometry.area import Area, polygons_of
from windcolony.geometry.grid import heading
from windcolony.geometry.spacing import least_spacing

CORRIDOR_M = 60.0  # Cables may run this far outside the boundary, to pass the turbines that stand on it.
SUBSTATION_TRIALS = 60


class _Piece(NamedTuple):
    """A connected piece of seabed, with the indices of the turbines and of the roots that stand on it."""

    seabed: shapely.Polygon
    turbines: Array
    roots: Array


def supply_cost(network: Network) -> float:
    """What the array cables cost to buy, by their length on the map."""
    return float(network.lengths_m @ network.costs_per_m)


class Designer:
    """Designs networks on a site. Substations stand in `area`; cables stay in `lease` and out of `exclusions`.

    A root is where feeders end: a substation, or the onshore connection. The landing draws a substation towards it
    as `export_pull` turbines would.
    Where the lease is in pieces, or a root lies outside it, cables may use the convex hull of it all.
    """

    def __init__(
        self,
        electrical: Electrical,
        area: Area,
        lease: shapely.Geometry,
        exclusions: shapely.Geometry,
        export_pull: float = 0.0,
        shares: Array | None = None,
    ) -> None:
        self.shares = shares  # These three are as in a `Network`.
        self.members: Array | None = None
        self.first_substation = 0
        self.laying_per_m = 0.0  # What a metre of any type costs besides its price.
        self.electrical = electrical
        self.lease = lease
        self.export_pull = export_pull
        holes = [shapely.Polygon(hole) for parcel in polygons_of(lease) for hole in parcel.interiors]
        self.obstacles = shapely.union_all([exclusions, shapely.union_all(holes) - lease])
        self.platforms = Platforms(area, electrical.substation_clearance)
        self.landing = None if electrical.landing is None else np.array(electrical.landing)
        self._lease_seabeds = self._seabeds(lease)

    def own(self, by_turbine: Array) -> Array:
        """Of the rows for all farms' turbines, those that are on this network."""
        return by_turbine if self.members is None else by_turbine[self.members]

    def _seabeds(self, ground: shapely.Geometry) -> list[shapely.Polygon]:
        """The connected parts of some ground and its corridor that are free of obstacles."""
        return polygons_of(ground.buffer(CORRIDOR_M, join_style="mitre", mitre_limit=2) - self.obstacles)

    def _pieces(self, turbines: Layout, roots: Points) -> list[_Piece]:
        """The pieces of seabed that have turbines. Raises `InputError` if one of them has no root."""
        n = len(turbines)
        nodes = shapely.points(np.r_[turbines, roots])
        for seabed in self._lease_seabeds:
            if shapely.dwithin(seabed, nodes, 1e-3).all():
                return [_Piece(seabed, np.arange(n), np.arange(len(roots)))]
        seabeds = self._seabeds(shapely.convex_hull(shapely.GeometryCollection([self.lease, *nodes])))
        home = np.full(len(nodes), -1)  # The seabed that each node stands on.
        for index, seabed in enumerate(seabeds):
            home[shapely.dwithin(seabed, nodes, 1e-3)] = index
        stranded = np.flatnonzero((home < 0) | ~np.isin(home, home[n:]))
        if len(stranded):
            node = stranded[-1]  # A substation, if any is among them: it may be why the turbines are.
            if node < n:
                name = f"turbine {turbine_id(node if self.members is None else self.members[node])}"
            else:
                name = f"substation S{self.first_substation + node - n + 1}"
            cause = "stands in an exclusion" if home[node] < 0 else "is walled off from every substation by exclusions"
            raise InputError(f"electrical: {name} at ({nodes[node].x:.0f}, {nodes[node].y:.0f}) {cause}")
        return [
            _Piece(seabeds[index], np.flatnonzero(home[:n] == index), np.flatnonzero(home[n:] == index))
            for index in np.unique(home[:n])
        ]

    def _exports(self, network: Network, around_cables: bool) -> list[Points]:
        """The route from each substation to the landing: round the obstacles, and round the array if so asked."""
        if self.landing is None:
            return []
        everything = shapely.GeometryCollection(
            [self.lease, self.obstacles, shapely.MultiPoint([self.landing, *network.substations])]
        )
        sea = everything.envelope.buffer(2e3, join_style="mitre") - self.obstacles
        cables = network.routes if around_cables else []
        structures = network.turbines if around_cables else np.zeros((0, 2))
        routes = []
        for substation in network.substations:
            route = free_route(substation, self.landing, sea, cables, structures)
            if route is None:
                raise InputError("electrical: no export route reaches the landing; it or a substation is walled off")
            routes.append(route)
        return routes

    def _network(self, turbines: Layout, roots: Points, pieces: list[_Piece], links: list[Links]) -> Network:
        whole = joined([Group(piece.turbines, piece.roots, own) for piece, own in zip(pieces, links)], len(turbines))
        network = Network(self.electrical, turbines, roots, whole.parents, whole.routes, [])
        network = replace(network, shares=self.shares, members=self.members, first_substation=self.first_substation)
        return replace(network, exports=self._exports(network, around_cables=False))

    def _linked(self, turbines: Layout, roots: Points) -> Network:
        """The heuristic's network to these roots."""
        capacity, limit = self.electrical.capacity, self.electrical.substation_capacity
        pieces = self._pieces(turbines, roots)
        for piece in pieces:
            if limit and limit * len(piece.roots) < len(piece.turbines):
                raise InputError(
                    f"electrical: exclusions leave {len(piece.turbines)} turbines to "
                    f"{counted(len(piece.roots), 'substation')} of {limit}"
                )
        links = [
            choose_links(turbines[each.turbines], roots[each.roots], each.seabed, capacity, limit) for each in pieces
        ]
        return self._network(turbines, roots, pieces, links)

    def _best_routed(self, heuristic: Network, seconds: float) -> list[Network]:
        """A network from each of the slower routers, and the heuristic's, each with its gap.

        On a piece of seabed where one router failed, another stands in.
        """
        turbines, roots = heuristic.turbines, heuristic.substations
        electrical, pieces = self.electrical, self._pieces(turbines, roots)
        cables = [electrical.cables[electrical.cheapest(load)] for load in range(1, electrical.capacity + 1)]
        prices_by_load = np.array([max(cable.cost_per_m + self.laying_per_m, 1e-9) for cable in cables])
        limit, piece_s = electrical.substation_capacity, seconds / len(pieces)
        found = [
            best_links(turbines[each.turbines], roots[each.roots], each.seabed, prices_by_load, limit, piece_s)
            for each in pieces
        ]
        networks = []
        for name in sorted({name for each in found for name in each}, reverse=True):
            network = self._network(turbines, roots, pieces, [each.get(name) or [*each.values()][-1] for each in found])
            networks.append(replace(network, method="heuristic" if name == "genetic" else "milp"))
        bound = sum([*each.values()][-1].bound or 0.0 for each in found)
        networks.append(heuristic)
        costs = [network.lengths_m @ prices_by_load[network.loads[: len(turbines)] - 1] for network in networks]
        return [replace(network, gap=max(1 - bound / float(cost), 0.0)) for network, cost in zip(networks, costs)]

    def quick(self, turbines: Layout) -> Network:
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
        """With export routes that go round the array."""
        return replace(network, exports=self._exports(network, around_cables=True))

    def _moved_substations(self, network: Network, cost: Callable[[Network], float], effort: float) -> Network:
        """A compass search on each substation's position, with the whole network designed anew at each trial."""
        turbines = network.turbines
        least = np.inf
        with contextlib.suppress(InputError):
            least = cost(self._ashore(network))
        step_m = float(np.linalg.norm(np.ptp(turbines, axis=0))) / 10
        trials = 0
        while step_m > 20 and trials < effort * SUBSTATION_TRIALS * min(1, 150 / len(turbines)):
            before = least
            for root, bearing in itertools.product(range(len(network.substations)), range(0, 360, 60)):
                trials += 1
                wanted = network.substations.copy()
                wanted[root] += step_m * heading(bearing + trials)
                with contextlib.suppress(InputError, RunError):
                    trial = self._linked(turbines, self.platforms.nearest(wanted, turbines))
                    # Going round the array is slow to find and never shorter, so it waits for a promising trial.
                    if cost(trial) < least and (price := cost(self._ashore(trial))) < least:
                        network, least = trial, price
            improved = least < before
            if not improved:
                step_m /= 2
        return network

    def _laid(self, network: Network) -> Network | None:
        """With routes that could be built: no two cables share a point but their ends."""
        routes = list(network.routes)
        nodes = np.r_[network.turbines, network.substations]
        for piece in self._pieces(network.turbines, network.substations):
            apart = kept_apart([routes[turbine] for turbine in piece.turbines], piece.seabed, nodes)
            if apart is None:
                return None
            for turbine, route in zip(piece.turbines, apart):
                routes[turbine] = route
        return self._ashore(replace(network, routes=routes))

    def final(self, turbines: Layout, cost: Callable[[Network], float] = supply_cost, effort: float = 1.0) -> Network:
        """The network to report: the one of least `cost` among those of all routers, after moving the substations.

        `effort` is the share of the usual time for that. With none, it is the heuristic's.
        """
        heuristic = self.quick(turbines)
        if effort and self.electrical.given_roots is None:
            heuristic = self._moved_substations(heuristic, cost, effort)
        options = [heuristic]
        if seconds := effort * self.electrical.time_limit:
            try:
                options = self._best_routed(heuristic, seconds)
            except RunError as error:
                options = [replace(heuristic, milp_failure=str(error))]
        best = None
        for option in sorted(options, key=cost):  # Laying cables apart is slow, and never makes them cheaper.
            if (best is None or cost(option) < cost(best)) and (laid := self._laid(option)):
                best = laid if best is None else min(best, laid, key=cost)
        if best is None:
            raise RunError("found no way to lay the cables without a crossing; the exclusions may leave no room")
        return best
