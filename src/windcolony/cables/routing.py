"""Choosing which turbines to link, with OptiWindNet."""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import shapely

from windcolony.arrays import Array
from windcolony.cables.substations import assign
from windcolony.compiled import thread_count
from windcolony.errors import RunError
from windcolony.geometry.area import polygons_of

MESH_SLACK_M = 3.0  # The router's mesh is simpler and a little wider than the seabed; final routes are checked after.
MIP_GAP = 0.002


class Links(NamedTuple):
    """Each turbine's parent among the turbines and then the roots, and the route there."""

    parents: Array
    routes: list[Array]
    bound_m: float | None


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


def _links(graph: Any, points: Array, nodes: Array) -> Links:
    """Read OptiWindNet's graph, in which roots count back from -1 and bends are copies of other vertices."""
    n, roots = graph.graph["T"], graph.graph["R"]
    originals = graph.graph.get("fnT")
    towards: dict[int, int] = {}
    for root in range(-roots, 0):
        towards |= dict(nx.bfs_predecessors(graph, root))
    parents, routes = np.zeros(n, int), []
    for turbine in range(n):
        bends: list[Array] = []
        node = towards[turbine]
        while node >= n:
            bends, node = [*bends, points[originals[node]]], towards[node]
        parents[turbine] = node if node >= 0 else n + roots + node
        routes.append(np.array([nodes[turbine], *bends, nodes[parents[turbine]]]))
    return Links(parents, routes, None)


def _solve(
    turbines: Array, roots: Array, mesh: Any, capacity: int, limit: int | None, milp_s: float, shake_m: float
) -> Links:
    from optiwindnet.api import EWRouter, MILPRouter, NetworkConstraints, WindFarmNetwork

    origin = turbines.mean(axis=0)
    nodes = np.r_[turbines, roots]
    shaken = nodes - origin + shake_m * np.random.default_rng(0).uniform(-1, 1, nodes.shape)
    rings = [np.array(ring.coords)[:-1] - origin for ring in shapely.get_rings(shapely.orient_polygons(mesh))]
    farm = WindFarmNetwork(capacity, shaken[: len(turbines)], shaken[len(turbines) :], rings[0], rings[1:])
    if milp_s:
        farm.constraints = NetworkConstraints(max_substation_loads=limit)
        options = {"num_workers": max(thread_count(), 8)}  # CP-SAT's portfolio needs that many, also on fewer cores.
        farm.optimize(router=MILPRouter("ortools.cp_sat", milp_s, MIP_GAP, options))
    else:
        farm.optimize(router=EWRouter())
    links = _links(farm.G, farm.G.graph["VertexC"] + origin, nodes)
    return links._replace(bound_m=float(farm.solution_info()["bound"])) if milp_s else links


def joined(parts: list[tuple[Array, Array, Links]], n: int) -> Links:
    """Put together the links of groups, each given with the indices of its turbines and of its roots."""
    parents, routes = np.zeros(n, int), [np.zeros(0)] * n
    for members, roots, links in parts:
        parents[members] = np.r_[members, n + roots][links.parents]
        for member, route in zip(members, links.routes):
            routes[member] = route
    bounds = [links.bound_m for _, _, links in parts]
    return Links(parents, routes, None if None in bounds else sum(filter(None, bounds)))


def _loads(links: Links) -> Array:
    ends = links.parents.copy()
    while (inner := ends < len(ends)).any():
        ends[inner] = links.parents[ends[inner]]
    return np.bincount(ends - len(ends))


def _meshes(seabed: Any, length_m: float) -> Iterator[tuple[Any, float]]:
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


def choose_links(
    turbines: Array, roots: Array, seabed: Any, capacity: int, limit: int | None, milp_s: float = 0
) -> Links:
    """Links on one connected piece of seabed, with at most `capacity` turbines a cable and `limit` a root.

    By the Esau-Williams heuristic, or with `milp_s` seconds by a MILP on OR-Tools, which minimizes length.
    """
    if len(turbines) == 1:
        root = int(np.argmin(np.linalg.norm(roots - turbines, axis=1)))
        return Links(np.array([1 + root]), [np.r_[turbines, roots[[root]]]], None)
    for mesh, shake_m in _meshes(seabed, float(np.linalg.norm(np.ptp(turbines, axis=0)))):
        try:
            with _quietly():
                links = _solve(turbines, roots, mesh, capacity, limit, milp_s, shake_m)
            break
        except Exception as error:  # OptiWindNet fails with many kinds of error.
            failure = error
            if type(error).__name__ == "OWNSolutionNotFound":
                raise RunError("the MILP found no network in its time") from None
    else:
        raise RunError(f"the cable router failed: {type(failure).__name__}: {failure}")
    if not limit or _loads(links).max() <= limit:
        return links
    owners = assign(turbines, roots, limit)  # The heuristic knows no limit, so each root gets its own turbines.
    groups = [(np.flatnonzero(owners == root), np.array([root])) for root in np.unique(owners)]
    parts = [
        (members, root, choose_links(turbines[members], roots[root], seabed, capacity, None))
        for members, root in groups
    ]
    return joined(parts, len(turbines))
