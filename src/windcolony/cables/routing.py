"""Choosing which turbines to link, with OptiWindNet."""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely

from windcolony.arrays import Array, Layout, Points
from windcolony.cables.substations import assign
from windcolony.compiled import thread_count
from windcolony.errors import RunError
from windcolony.geometry.area import polygons_of

MESH_SLACK_M = 3.0  # The router's mesh is simpler and a little wider than the seabed; final routes are checked after.
MIP_GAP = 0.002


class Links(NamedTuple):
    """Each turbine's parent among the turbines and then the roots, and the route there."""

    parents: Array
    routes: list[Points]
    bound_m: float | None  # The MILP's proof: no choice of links is shorter.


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


def _solve(
    turbines: Layout,
    roots: Points,
    mesh: shapely.Polygon,
    capacity: int,
    limit: int | None,
    milp_s: float,
    shake_m: float,
) -> Links:
    from optiwindnet.api import EWRouter, MILPRouter, NetworkConstraints, WindFarmNetwork

    origin = turbines.mean(axis=0)
    nodes = np.r_[turbines, roots]
    shaken = nodes - origin + shake_m * np.random.default_rng(0).uniform(-1, 1, nodes.shape)
    border, *obstacles = [
        np.array(ring.coords)[:-1] - origin for ring in shapely.get_rings(shapely.orient_polygons(mesh))
    ]
    farm = WindFarmNetwork(capacity, shaken[: len(turbines)], shaken[len(turbines) :], border, obstacles)
    if milp_s:
        farm.constraints = NetworkConstraints(max_substation_loads=limit)
        options = {"num_workers": max(thread_count(), 8)}  # CP-SAT's portfolio needs that many, also on fewer cores.
        farm.optimize(router=MILPRouter("ortools.cp_sat", milp_s, MIP_GAP, options))
    else:
        farm.optimize(router=EWRouter())
    links = _links(farm.G, farm.G.graph["VertexC"] + origin, nodes)
    return links._replace(bound_m=float(farm.solution_info()["bound"])) if milp_s else links


def joined(groups: list[Group], n: int) -> Links:
    """The links of a whole farm of n turbines. It has a bound if all its groups have one."""
    parents = np.zeros(n, int)
    routes = [np.zeros(0)] * n
    for group in groups:
        nodes = np.r_[group.turbines, n + group.roots]
        parents[group.turbines] = nodes[group.links.parents]
        for turbine, route in zip(group.turbines, group.links.routes):
            routes[turbine] = route
    bounds_m = [group.links.bound_m for group in groups]
    return Links(parents, routes, None if None in bounds_m else sum(filter(None, bounds_m)))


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


def _solve_on_any_mesh(
    turbines: Layout, roots: Points, seabed: shapely.Polygon, capacity: int, limit: int | None, milp_s: float
) -> Links:
    for mesh, shake_m in _meshes(seabed, float(np.linalg.norm(np.ptp(turbines, axis=0)))):
        try:
            with _quietly():
                return _solve(turbines, roots, mesh, capacity, limit, milp_s, shake_m)
        except Exception as error:  # OptiWindNet fails with many kinds of error.
            if type(error).__name__ == "OWNSolutionNotFound":
                raise RunError("the MILP found no network in its time") from None
            failure = error
    raise RunError(f"the cable router failed: {type(failure).__name__}: {failure}")


def choose_links(
    turbines: Layout, roots: Points, seabed: shapely.Polygon, capacity: int, limit: int | None, milp_s: float = 0
) -> Links:
    """Links on one connected piece of seabed, with at most `capacity` turbines a cable and `limit` a root.

    By the Esau-Williams heuristic, or with `milp_s` seconds by a MILP on OR-Tools, which minimizes length.
    """
    if len(turbines) == 1:
        root = int(np.argmin(np.linalg.norm(roots - turbines, axis=1)))
        return Links(np.array([1 + root]), [np.r_[turbines, roots[[root]]]], None)
    links = _solve_on_any_mesh(turbines, roots, seabed, capacity, limit, milp_s)
    if not limit or _root_loads(links).max() <= limit:
        return links
    owners = assign(turbines, roots, limit)  # The heuristic knows no limit, so each root gets its own turbines.
    groups = []
    for owner in np.unique(owners):
        members = np.flatnonzero(owners == owner)
        links = choose_links(turbines[members], roots[[owner]], seabed, capacity, None)
        groups.append(Group(members, np.array([owner]), links))
    return joined(groups, len(turbines))
