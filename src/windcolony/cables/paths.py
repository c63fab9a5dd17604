"""Shortest routes that keep off exclusions and touch no other cable."""

import heapq

import numpy as np
import shapely
import shapely.ops

from windcolony.arrays import Array, Points
from windcolony.cables.design import route_length

WANTED_CLEARANCE_M = 10.0  # From other cables and exclusions, at a bend.
LEAST_CLEARANCE_M = 1.0
SHORT_DETOUR_M = 10 * WANTED_CLEARANCE_M  # No other order of laying is tried to save less.
TURBINE_CLEARANCE_M = 5.0
END_M = 0.01  # Cables may meet this close to the turbine or substation at which they end.
ATTEMPTS = 12


def _hazards(start: Array, end: Array, cables: list[Points], structures: Points) -> shapely.STRtree:
    """What a cable between two points must not touch."""
    ends = shapely.MultiPoint([start, end])
    others = structures[shapely.distance(ends, shapely.points(structures)) > 2 * TURBINE_CLEARANCE_M]
    lines = shapely.MultiLineString(cables) - ends.buffer(END_M)
    discs = shapely.buffer(shapely.points(others), TURBINE_CLEARANCE_M, quad_segs=2)
    return shapely.STRtree([*shapely.get_parts(lines), *discs])


def _search(points: Points, seabed: shapely.Geometry, hazards: shapely.STRtree) -> Points | None:
    """A* from the first point to the second, over the straight lines that are free."""
    start, goal = 0, 1
    to_goal_m = np.linalg.norm(points - points[goal], axis=1)
    reached_m = np.full(len(points), np.inf)
    reached_m[start] = 0.0
    before = np.zeros(len(points), int)
    done = np.zeros(len(points), bool)
    queue = [(0.0, start)]
    while queue and not done[goal]:
        _, here = heapq.heappop(queue)
        if done[here]:
            continue
        done[here] = True
        through_m = reached_m[here] + np.linalg.norm(points - points[here], axis=1)
        targets = np.flatnonzero(~done & (through_m < reached_m) & (through_m + to_goal_m <= reached_m[goal] + 1e-6))
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(points[here], points[targets]), axis=1))
        free = shapely.covers(seabed, lines)
        blocked, _ = hazards.query(lines, "intersects")
        free[blocked] = False
        for target in targets[free]:
            reached_m[target] = through_m[target]
            before[target] = here
            heapq.heappush(queue, (through_m[target] + to_goal_m[target], int(target)))
    if not done[goal]:
        return None
    path = [goal]
    while path[-1] != start:
        path.append(before[path[-1]])
    return points[path[::-1]]


def free_route(
    start: Array, end: Array, seabed: shapely.Geometry, cables: list[Points], structures: Points
) -> Points | None:
    """The shortest route on the seabed that touches no cable or structure but at its own ends; None if walled off."""
    hazards = _hazards(start, end, cables, structures)
    reachable = seabed | shapely.MultiPoint([start, end]).buffer(2e-3)  # An end may be on an exclusion's edge.
    shapely.prepare(reachable)
    if (route := _search(np.array([start, end]), reachable, hazards)) is not None:
        return route
    laid = shapely.GeometryCollection([shapely.MultiLineString(cables), shapely.MultiPoint(structures)])
    for clearance_m in (WANTED_CLEARANCE_M, LEAST_CLEARANCE_M):
        inner = seabed.buffer(-clearance_m, join_style="mitre", mitre_limit=2).simplify(clearance_m / 2)
        walls = laid.buffer(
            max(clearance_m, 1.5 * TURBINE_CLEARANCE_M), cap_style="square", join_style="mitre", mitre_limit=2
        )
        corners = np.unique(shapely.get_coordinates(inner - walls), axis=0)
        if (route := _search(np.r_[[start, end], corners], reachable, hazards)) is not None:
            return route
    return None


def _unclean(routes: list[Points], seabed: shapely.Geometry, structures: Points) -> list[int]:
    """The cables that bend, leave the seabed, pass over a structure or touch another; the shortest first."""
    lines = np.array([shapely.LineString(route) for route in routes])
    inner = np.array([shapely.ops.substring(line, END_M, line.length - END_M) for line in lines])
    bad = np.array([len(route) > 2 for route in routes]) | ~shapely.covers(seabed.buffer(1e-3), lines)
    passing, _ = shapely.STRtree(shapely.points(structures)).query(lines, "dwithin", TURBINE_CLEARANCE_M)
    bad |= np.bincount(passing, minlength=len(routes)) > 2  # More structures than its own two ends.
    for a, b in shapely.STRtree(inner).query(inner, "intersects").T:
        if a < b and not (bad[a] or bad[b]):
            bad[a if lines[a].length > lines[b].length else b] = True
    return sorted(np.flatnonzero(bad).tolist(), key=lambda index: lines[index].length)


def kept_apart(routes: list[Points], seabed: shapely.Geometry, structures: Points) -> list[Points] | None:
    """Lay again the cables that a router bent right at a turbine or a corner, so that no two share a point.

    The order matters where several round one corner: a cable that finds its way barred goes first next time.
    """
    order = _unclean(routes, seabed, structures)
    best = None
    least_detour_m = np.inf
    tried: set[tuple[int, ...]] = set()
    while tuple(order) not in tried and len(tried) < ATTEMPTS:
        tried.add(tuple(order))
        laid = {index: route for index, route in enumerate(routes) if index not in order}
        detours_m = {}
        for index in order:
            route = free_route(routes[index][0], routes[index][-1], seabed, list(laid.values()), structures)
            if route is None:
                detours_m[index] = np.inf
                break
            detours_m[index] = route_length(route) - route_length(routes[index])
            laid[index] = route
        if sum(detours_m.values()) < least_detour_m:
            least_detour_m = sum(detours_m.values())
            best = [laid[index] for index in range(len(routes))]
        worst = max(detours_m, key=lambda index: detours_m[index], default=None)
        if worst is None or detours_m[worst] < SHORT_DETOUR_M:
            break
        order = [worst, *(index for index in order if index != worst)]
    return best
