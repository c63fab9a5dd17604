"""A check of cables.csv that shares no code with the router: plain arithmetic on the file's own text."""

import csv
import io
import itertools
import math
import re


def read_routes(text):
    rows = list(csv.DictReader(io.StringIO(text)))
    for row in rows:
        row["points"] = [tuple(map(float, pair.split())) for pair in re.search(r"\((.*)\)", row["route"])[1].split(",")]
    return rows


def _side(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _along(a, b, share):
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


def _distance(point, a, b):
    share = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / math.dist(a, b) ** 2
    return math.dist(point, _along(a, b, min(max(share, 0), 1)))


def _cross(a, b, c, d):
    return _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0


def _segments(points):
    """Without the last 10 cm at either end, where cables meet."""
    points = list(points)
    for end, inner in ((0, 1), (-1, -2)):
        points[end] = _along(points[end], points[inner], 0.1 / math.dist(points[end], points[inner]))
    return list(itertools.pairwise(points))


def meet(first, second):
    return any(
        _cross(a, b, c, d) or min(_distance(a, c, d), _distance(b, c, d), _distance(c, a, b), _distance(d, a, b)) < 1e-7
        for (a, b), (c, d) in itertools.product(_segments(first), _segments(second))
    )


def enters(points, ring):
    edges = list(zip(ring, [*ring[1:], ring[0]]))
    for a, b in itertools.pairwise(points):
        for x, y in (_along(a, b, k / 300) for k in range(301)):
            crossings = sum((p[1] > y) != (q[1] > y) and (_side(p, q, (x, y)) > 0) == (q[1] > p[1]) for p, q in edges)
            if crossings % 2 and min(_distance((x, y), p, q) for p, q in edges) > 0.01:
                return True
    return False


def check_network(cables_csv, layout, capacities, exclusions=(), export_csv=None):
    rows = read_routes(cables_csv)
    places = {f"T{index + 1}": tuple(xy) for index, xy in enumerate(layout)}
    parent = {row["from"]: row["to"] for row in rows}
    assert len(rows) == len(places) and parent.keys() == places.keys()
    loads = dict.fromkeys(places, 0)
    for node in places:
        for _ in range(len(places) + 1):
            if node in places:
                loads[node] += 1
                node = parent[node]
        assert node.startswith("S"), "a turbine is not connected"
    for row in rows:
        assert int(row["turbines"]) == loads[row["from"]] <= capacities[int(row["cable"])]
        assert math.dist(row["points"][0], places[row["from"]]) < 1e-6
        assert row["to"] not in places or math.dist(row["points"][-1], places[row["to"]]) < 1e-6
        assert math.isclose(
            sum(itertools.starmap(math.dist, itertools.pairwise(row["points"]))), float(row["length_m"])
        )
    exports = read_routes(export_csv) if export_csv else []
    for one, other in [*itertools.combinations(rows, 2), *itertools.product(rows, exports)]:
        assert not meet(one["points"], other["points"]), f"{one['from']} meets {other['from']}"
    for row, ring in itertools.product([*rows, *exports], exclusions):
        assert not enters(row["points"], ring), f"{row['from']} enters an exclusion"
    return rows
