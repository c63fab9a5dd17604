"""Searches of several farms keep each in its zone, gain, and resume bit for bit."""

import copy
import math

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist
from support import small_study

from windcolony.geometry.area import Area
from windcolony.placement.kinds import Kinds
from windcolony.placement.modes import ModeSettings
from windcolony.placement.rules import Rules
from windcolony.placement.space import layouts_alone
from windcolony.refine.grids.candidates import candidate_grid, search_grid
from windcolony.refine.plan import fast_stages
from windcolony.search.caco import Colony
from windcolony.search.engine import Search
from windcolony.search.population import Start
from windcolony.search.state import Effort
from windcolony.search.workers import Workers

ZONES = [shapely.box(0, 0, 3000, 6000), shapely.box(3000, 0, 6000, 6000)]
KIND_I = np.repeat([0, 1], [6, 3])
KINDS = Kinds([Area(zone) for zone in ZONES], np.full((2, 2), 900.0))
RULES = Rules(Area(shapely.union_all(ZONES)), 9, 900.0, kinds=KINDS, kind_i=KIND_I)


def new_search(placement, goal):
    first, tasks = placement.first(), {"score": goal.scores}
    stages = fast_stages(layouts_alone(placement), goal, Colony(12, 6, 0.1, 0.85), 4, True, tasks)
    return Search([Start(first.designs[0], first.vectors[0]), *stages], tasks, Effort(math.inf, math.inf), 1, Workers())


@pytest.mark.parametrize("mode", ["continuous", "candidates", "array", "aligned"])
def test_a_search_keeps_the_zones_and_resumes(mode):
    goal, points = small_study().goal, None
    if mode == "candidates":
        grid = candidate_grid(RULES, 900, 900, *search_grid(RULES, 900, 900, 20.0, goal))
        points = grid.points(grid.nodes(RULES.area))
    placement = ModeSettings.model_construct(mode=mode).build(RULES, None, points, None)
    whole, states = new_search(placement, goal), []
    whole.on_progress = lambda: states.append(copy.deepcopy(whole.state()))
    whole.advance()
    layout = whole.best.design.reshape(-1, 2)
    assert shapely.distance(np.array(ZONES)[KIND_I], shapely.points(layout)).max() < 1e-3
    assert pdist(layout).min() > 900 - 1e-3
    assert whole.history[-1].cost < whole.history[0].cost
    for grid, own in zip(placement.grids(whole.best.vector), RULES.members):
        if grid:
            indices = grid.coordinates(layout[own])
            np.testing.assert_allclose(indices, indices.round(), atol=1e-6)
    resumed = new_search(placement, goal)
    resumed.restore(states[2])
    resumed.advance()
    np.testing.assert_array_equal(resumed.best.design, whole.best.design)
