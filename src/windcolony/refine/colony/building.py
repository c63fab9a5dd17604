"""Ways to build an ant from layouts of the archive. Each makes a change that single moves can't.

The results may break the rules, and are repaired afterwards.
"""

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from windcolony.arrays import Array, Layout, Points
from windcolony.geometry.area import rings_of
from windcolony.geometry.grid import heading, rotate
from windcolony.placement.rules import Rules

SHIFT, STRAIN = 0.27, 0.15  # In pitches: how far a pattern moves, and how far its rim moves as it is stretched.
ON_OUTLINE_M, NEAR_EDGE = 1.0, 0.05  # The second is in pitches.


def _groups(rules: Rules) -> list[Array]:
    """The turbines that may take each other's places."""
    return rules.members if rules.interchangeable or rules.by_farm else list(np.arange(rules.n_turbines)[:, None])


def matched(rules: Rules, layout: Layout, guide: Layout) -> Layout:
    """The layout with its turbines renumbered, so that each is as near as can be to the guide's of that number."""
    renumbered = layout.copy()
    for group in _groups(rules):
        _, order = linear_sum_assignment(cdist(guide[group], layout[group], "sqeuclidean"))
        renumbered[group] = layout[group][order]
    return renumbered


def spliced(rules: Rules, guide: Layout, mate: Layout, rng: np.random.Generator) -> Layout:
    """The guide on one side of a random line, and its mate on the other."""
    across = heading(rng.uniform(0, 360))
    line_m, layout = np.quantile(guide @ across, rng.uniform(0.4, 0.85)), guide.copy()
    for group in _groups(rules):
        beyond = group[guide[group] @ across > line_m]
        layout[beyond] = mate[group][np.argsort(-mate[group] @ across, kind="stable")[: len(beyond)]]
    return layout


def shifted(rules: Rules, guide: Layout, rng: np.random.Generator) -> Layout:
    """The whole pattern moved, and perhaps sheared and stretched. Half the time, those on the outline stay."""
    offsets = guide - guide.mean(axis=0)
    moves = rng.normal(0, SHIFT, (1, 2))
    if rng.random() < 0.5:
        moves = moves + offsets @ rng.normal(0, STRAIN, (2, 2)) / max(np.abs(offsets).max(), rules.pitch_m)
    layout = guide + rules.pitch_m * moves
    if rng.random() < 0.5:
        staying = shapely.dwithin(rules.area.shape.boundary, shapely.points(guide), ON_OUTLINE_M)
        layout[staying] = guide[staying]
    return layout


def rows_on_edges(rules: Rules, layout: Layout) -> list[Array]:
    """The turbines along each straight edge of the site that has three or more of one kind, in their order."""
    near_m, rows = NEAR_EDGE * rules.pitch_m, []
    for ring in rings_of(rules.area.shape.simplify(near_m)):
        edges = shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))
        long_enough = edges[shapely.length(edges) > 2 * rules.spacing_m]
        for edge, on_it in zip(long_enough, shapely.dwithin(long_enough[:, None], shapely.points(layout), near_m)):
            for group in _groups(rules) if on_it.sum() >= 3 else ():
                row = group[on_it[group]]
                if len(row) >= 3:
                    rows.append(row[np.argsort(shapely.line_locate_point(edge, shapely.points(layout[row])))])
    return rows


def _spread(points: Points, count: int) -> Points:
    """So many points from the first of a row to its last, with gaps in the same proportions."""
    places = np.linspace(0, len(points) - 1, count)
    return np.column_stack([np.interp(places, np.arange(len(points)), values) for values in points.T])


def recounted(rules: Rules, guide: Layout, rng: np.random.Generator) -> Layout:
    """With one turbine more or less in a row on an edge. The whole row must move to make a gap, or to close one."""
    layout, rows = guide.copy(), rows_on_edges(rules, guide)
    if not rows:
        return layout
    row = rows[rng.integers(len(rows))]
    (group,) = (each for each in _groups(rules) if row[0] in each)
    free = np.setdiff1d(group, np.concatenate(rows))
    others = [each for each in rows if each[0] in group and not np.isin(each[1:-1], row).any() and each is not row]
    if others and rng.random() < 0.3:  # It comes from another row.
        other = others[rng.integers(len(others))]
        moved, staying = other[1], np.delete(other, 1)
        layout[staying] = _spread(guide[other], len(staying))
    elif len(free) and rng.random() < 0.5:
        moved = rng.choice(free)
    else:  # It leaves the row, and its refinement will find it a place.
        layout[np.delete(row, 1)] = _spread(guide[row], len(row) - 1)
        layout[row[1]] = guide[rng.choice(group, 3)].mean(axis=0)
        return layout
    layout[np.insert(row, 1, moved)] = _spread(guide[row], len(row) + 1)
    return layout


def turned(guide: Layout, first_deg: float, directions: int, rng: np.random.Generator) -> Layout:
    """Turned by some of the rose's steps, and perhaps mirrored. Rows that lay between its directions still do."""
    centre = guide.mean(axis=0)
    upright = rotate(guide - centre, -first_deg, np.zeros(2)) * [rng.choice([-1, 1]), 1]
    return centre + rotate(upright, first_deg + rng.integers(directions) * 360 / directions, np.zeros(2))
