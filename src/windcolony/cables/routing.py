"""Choosing which turbines to link, with OptiWindNet."""

import contextlib
import logging
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import networkx as nx
import numpy as np
import shapely

from windcolony.arrays import Array, Layout, Points
from windcolony.cables.design import route_length
from windcolony.cables.priced import cheaper_parents
from windcolony.cables.substations import assign
from windcolony.compiled import thread_count
from windcolony.errors import RunError
from windcolony.geometry.area import polygons_of

if TYPE_CHECKING:
    from optiwindnet.api import WindFarmNetwork

Found = TypeVar("Found")

MESH_SLACK_M = 3.0  # The router's mesh is simpler and a little wider than the seabed; final routes are checked after.
MIP_GAP = 0.002
GENETIC_S_A_TURBINE = 0.02  # It gains little after that.


class Links(NamedTuple):
    """Each turbine's parent among the turbines and then the roots, and the route there."""

    parents: Array
    routes: list[Points]
    bound: float | None  # The MILP's proof: no choice of links costs less, at the prices that it was given.


class Group(NamedTuple):
    """Some of a farm's turbines and roots, by their indices, and the links among them."""

    turbines: Array
    roots: Array
    links: Links


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    logger = logging.getLogger("optiwindnet")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logger.setLevel(level)


def _links(graph: nx.Graph, points: Points, nodes: Points) -> Links:
    """Read OptiWindNet's graph, in which roots count back from -1 and bends are copies of other vertices."""
    n = graph.graph["T"]
    n_roots = graph.graph["R"]
    originals = graph.graph.get("fnT")
    towards: dict[int, int] = {}
    for root in range(-n_roots, 0):
        towards |= dict(nx.bfs_predecessors(graph, root))
    parents = np.zeros(n, int)
    routes = []
    for turbine in range(n):
        bends = []
        node = towards[turbine]
        while node >= n:
            bends.append(points[originals[node]])
            node = towards[node]
        parents[turbine] = node if node >= 0 else n + n_roots + node
        routes.append(np.array([nodes[turbine], *bends, nodes[parents[turbine]]]))
    return Links(parents, routes, None)


class _Farm(NamedTuple):
    """OptiWindNet's farm, whose coordinates are shaken and start from `origin`."""

    network: "WindFarmNetwork"
    origin: Array
    nodes: Points

    @staticmethod
    def of(turbines: Layout, roots: Points, mesh: shapely.Polygon, capacity: int, shake_m: float) -> "_Farm":
        from optiwindnet.api import WindFarmNetwork

        origin, nodes, n = turbines.mean(axis=0), np.r_[turbines, roots], len(turbines)
        shaken = nodes - origin + shake_m * np.random.default_rng(0).uniform(-1, 1, nodes.shape)
        border, *obstacles = [
            np.array(ring.coords)[:-1] - origin for ring in shapely.get_rings(shapely.orient_polygons(mesh))
        ]
        return _Farm(WindFarmNetwork(capacity, shaken[:n], shaken[n:], border, obstacles), origin, nodes)

    def links(self) -> Links:
        return _links(self.network.G, self.network.G.graph["VertexC"] + self.origin, self.nodes)


def _by_heuristic(farm: _Farm) -> Links:
    from optiwindnet.api import EWRouter

    farm.network.optimize(router=EWRouter())
    return farm.links()


def _by_best_routers(farm: _Farm, prices_by_load: Array, limit: int | None, seconds: float) -> dict[str, Links]:
    """Each router starts from the links of the one before. Only the MILP for length must succeed."""
    from optiwindnet.api import HGSRouter, MILPRouter, NetworkConstraints

    network, found = farm.network, {}
    network.constraints = NetworkConstraints(max_substation_loads=limit)
    genetic_s = min(GENETIC_S_A_TURBINE * len(farm.nodes), seconds / 3)
    with contextlib.suppress(Exception):  # OptiWindNet fails with many kinds of error.
        network.optimize(router=HGSRouter(genetic_s, max_retries=2, seed=0))
        found["genetic"] = farm.links()

    priced = bool(np.ptp(prices_by_load))
    milp_s = (seconds - genetic_s) / (2 if priced else 1)
    threads = max(thread_count(), 8)  # CP-SAT's portfolio needs that many, also on fewer cores.
    network.optimize(router=MILPRouter("ortools.cp_sat", milp_s, MIP_GAP, {"num_workers": threads}))
    found["shortest"], bound = farm.links(), float(network.solution_info()["bound"] * prices_by_load.min())
    with contextlib.suppress(Exception):
        if priced and (cheaper := cheaper_parents(network, prices_by_load, milp_s, MIP_GAP, threads)):
            parents, cost_bound = cheaper
            network.update_from_terse_links(parents)
            found["cheapest"], bound = farm.links(), max(bound, cost_bound)
    return {name: links._replace(bound=bound) for name, links in found.items()}


def joined(groups: list[Group], n: int) -> Links:
    """The links of a whole farm of n turbines. It has a bound if all its groups have one."""
    parents = np.zeros(n, int)
    routes = [np.zeros(0)] * n
    for group in groups:
        nodes = np.r_[group.turbines, n + group.roots]
        parents[group.turbines] = nodes[group.links.parents]
        for turbine, route in zip(group.turbines, group.links.routes):
            routes[turbine] = route
    bounds = [group.links.bound for group in groups]
    return Links(parents, routes, None if None in bounds else sum(filter(None, bounds)))


def _root_loads(links: Links) -> Array:
    """The turbines on each root."""
    ends = links.parents.copy()
    while (inner := ends < len(ends)).any():
        ends[inner] = links.parents[ends[inner]]
    return np.bincount(ends - len(ends))


def _meshes(seabed: shapely.Polygon, length_m: float) -> Iterator[tuple[shapely.Polygon, float]]:
    """The seabed for the router and how far to shake the turbines, and then what to try if it fails on that.

    It can fail on a concave border together with obstacles, and on points in line. A farm that is a single row
    needs shaking by a share of its length.
    """
    mesh = polygons_of(seabed.buffer(2 * MESH_SLACK_M, join_style="mitre", mitre_limit=2).simplify(MESH_SLACK_M))[0]
    yield mesh, 0.0
    hull = mesh.convex_hull
    bays = (hull - mesh).buffer(-1, join_style="mitre")  # Obstacles too, inside a convex border.
    yield hull.buffer(2 * MESH_SLACK_M, join_style="mitre") - bays, 0.5
    for shake_m in (0.5, 5.0, *(share * length_m for share in (0.005, 0.015, 0.05))):
        yield seabed.envelope.buffer(1e3 + 2 * shake_m, join_style="mitre"), shake_m


def _on_any_mesh(
    turbines: Layout, roots: Points, seabed: shapely.Polygon, capacity: int, route: Callable[[_Farm], Found]
) -> Found:
    for mesh, shake_m in _meshes(seabed, float(np.linalg.norm(np.ptp(turbines, axis=0)))):
        try:
            with _quietly():
                return route(_Farm.of(turbines, roots, mesh, capacity, shake_m))
        except Exception as error:  # OptiWindNet fails with many kinds of error.
            if type(error).__name__ == "OWNSolutionNotFound":
                raise RunError("the MILP found no network in its time") from None
            failure = error
    raise RunError(f"the cable router failed: {type(failure).__name__}: {failure}")


def best_links(
    turbines: Layout, roots: Points, seabed: shapely.Polygon, prices_by_load: Array, limit: int | None, seconds: float
) -> dict[str, Links]:
    """As `choose_links`, by routers that take so many seconds together. `prices_by_load` is as in `cables/priced`.

    The `genetic` links are from hybrid genetic search, and the `shortest` and the `cheapest` from MILPs on OR-Tools.
    """
    if len(turbines) == 1:
        links = choose_links(turbines, roots, seabed, 1, limit)
        return {"shortest": links._replace(bound=route_length(links.routes[0]) * prices_by_load[0])}
    found = _on_any_mesh(
        turbines,
        roots,
        seabed,
        len(prices_by_load),
        lambda farm: _by_best_routers(farm, prices_by_load, limit, seconds),
    )
    if not (within := {name: links for name, links in found.items() if not limit or _root_loads(links).max() <= limit}):
        raise RunError("the MILP's network overloads a substation")
    return within


def choose_links(turbines: Layout, roots: Points, seabed: shapely.Polygon, capacity: int, limit: int | None) -> Links:
    """Links on one connected piece of seabed, with at most `capacity` turbines a cable and `limit` a root.

    They are from the Esau-Williams heuristic, which takes some hundredths of a second.
    """
    if len(turbines) == 1:
        root = int(np.argmin(np.linalg.norm(roots - turbines, axis=1)))
        return Links(np.array([1 + root]), [np.r_[turbines, roots[[root]]]], None)
    links = _on_any_mesh(turbines, roots, seabed, capacity, _by_heuristic)
    if not limit or _root_loads(links).max() <= limit:
        return links
    owners = assign(turbines, roots, limit)  # The heuristic knows no limit, so each root gets its own turbines.
    groups = []
    for owner in np.unique(owners):
        members = np.flatnonzero(owners == owner)
        links = choose_links(turbines[members], roots[[owner]], seabed, capacity, None)
        groups.append(Group(members, np.array([owner]), links))
    return joined(groups, len(turbines))
