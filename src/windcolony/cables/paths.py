"""Shortest routes that keep off exclusions and touch no other cable."""

import heapq
from typing import Any

import numpy as np
import shapely
import shapely.ops

from windcolony.arrays import Array
from windcolony.cables.design import route_length

CLEARANCES_M = (10.0, 1.0)  # From other cables and exclusions at a bend: the wanted one, and the least.
TURBINE_CLEARANCE_M = 5.0
END_M = 0.01  # Cables may meet this close to the turbine or substation at which they end.
ATTEMPTS = 12


def _hazards(start: Array, end: Array, cables: list[Array], structures: Array) -> Any:
    """What a cable between two points must not touch."""
    ends = shapely.MultiPoint([start, end])
    others = structures[shapely.distance(ends, shapely.points(structures)) > 2 * TURBINE_CLEARANCE_M]
    lines = shapely.MultiLineString(cables) - ends.buffer(END_M)
    discs = shapely.buffer(shapely.points(others), TURBINE_CLEARANCE_M, quad_segs=2)
    return shapely.STRtree([*shapely.get_parts(lines), *discs])


def _search(points: Array, seabed: Any, hazards: Any) -> Array | None:
    """A* from the first point to the second, over the straight lines that are free."""
    to_goal = np.linalg.norm(points - points[1], axis=1)
    reached, before, done = np.full(len(points), np.inf), np.zeros(len(points), int), np.zeros(len(points), bool)
    reached[0], queue = 0.0, [(0.0, 0)]
    while queue and not done[1]:
        here = heapq.heappop(queue)[1]
        if done[here]:
            continue
        done[here] = True
        through = reached[here] + np.linalg.norm(points - points[here], axis=1)
        targets = np.flatnonzero(~done & (through < reached) & (through + to_goal <= reached[1] + 1e-6))
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(points[here], points[targets]), axis=1))
        free = shapely.covers(seabed, lines)
        free[hazards.query(lines, "intersects")[0]] = False
        for target in targets[free]:
            reached[target], before[target] = through[target], here
            heapq.heappush(queue, (through[target] + to_goal[target], int(target)))
    path = [1]
    while done[1] and path[-1]:
        path.append(before[path[-1]])
    return points[path[::-1]] if done[1] else None


def free_route(start: Array, end: Array, seabed: Any, cables: list[Array], structures: Array) -> Array | None:
    """The shortest route on the seabed that touches no cable or structure but at its own ends; None if walled off."""
    hazards = _hazards(start, end, cables, structures)
    reachable = seabed | shapely.MultiPoint([start, end]).buffer(2e-3)  # An end may be on an exclusion's edge.
    shapely.prepare(reachable)
    if (route := _search(np.array([start, end]), reachable, hazards)) is not None:
        return route
    laid = shapely.GeometryCollection([shapely.MultiLineString(cables), shapely.MultiPoint(structures)])
    for clearance in CLEARANCES_M:
        inner = seabed.buffer(-clearance, join_style="mitre", mitre_limit=2).simplify(clearance / 2)
        walls = laid.buffer(
            max(clearance, 1.5 * TURBINE_CLEARANCE_M), cap_style="square", join_style="mitre", mitre_limit=2
        )
        corners = np.unique(shapely.get_coordinates(inner - walls), axis=0)
        if (route := _search(np.r_[[start, end], corners], reachable, hazards)) is not None:
            return route
    return None


def _unclean(routes: list[Array], seabed: Any, structures: Array) -> list[int]:
    """The cables that bend, leave the seabed, pass over a structure or touch another; the shortest first."""
    lines = np.array([shapely.LineString(route) for route in routes])
    inner = np.array([shapely.ops.substring(line, END_M, line.length - END_M) for line in lines])
    bad = np.array([len(route) > 2 for route in routes]) | ~shapely.covers(seabed.buffer(1e-3), lines)
    passing, _ = shapely.STRtree(shapely.points(structures)).query(lines, "dwithin", TURBINE_CLEARANCE_M)
    bad |= np.bincount(passing, minlength=len(routes)) > 2
    for a, b in shapely.STRtree(inner).query(inner, "intersects").T:
        if a < b and not (bad[a] or bad[b]):
            bad[a if lines[a].length > lines[b].length else b] = True
    return sorted(np.flatnonzero(bad).tolist(), key=lambda index: lines[index].length)


def kept_apart(routes: list[Array], seabed: Any, structures: Array) -> list[Array] | None:
    """Lay again the cables that a router bent right at a turbine or a corner, so that no two share a point.

    The order matters where several round one corner: a cable that finds its way barred goes first next time.
    """
    order = _unclean(routes, seabed, structures)
    best: tuple[float, list[Array]] | None = None
    tried: set[tuple[int, ...]] = set()
    while tuple(order) not in tried and len(tried) < ATTEMPTS:
        tried.add(tuple(order))
        laid = {index: route for index, route in enumerate(routes) if index not in order}
        extra = {}
        for index in order:
            route = free_route(routes[index][0], routes[index][-1], seabed, list(laid.values()), structures)
            extra[index] = np.inf if route is None else route_length(route) - route_length(routes[index])
            if route is None:
                break
            laid[index] = route
        if sum(extra.values()) < (best[0] if best else np.inf):
            best = sum(extra.values()), [laid[index] for index in range(len(routes))]
        worst = max(extra, key=lambda index: extra[index], default=None)
        if worst is None or extra[worst] < 10 * CLEARANCES_M[0]:
            break
        order = [worst, *(index for index in order if index != worst)]
    return best[1] if best else None
