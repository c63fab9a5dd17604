"""The parts of the aligned mode's default search."""

import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import small_study

from windcolony.geometry.area import Area
from windcolony.geometry.grid import Grid, heading
from windcolony.placement.aligned import Aligned
from windcolony.placement.lanes import Lanes
from windcolony.placement.rules import Rules
from windcolony.refine.grids.pair_fill import GridPairs, PairLosses


@pytest.mark.parametrize("wake", ["park", "iea37-gaussian"])
def test_pair_losses_are_those_of_two_turbine_farms_and_the_least_are_chosen(wake):
    study, rng = small_study(wake=wake), np.random.default_rng(0)
    wakes, free = study.energy.compiled().wakes, study.energy.plant.free_aep_gwh
    losses = PairLosses(wakes, np.zeros(len(wakes.opposite)), 1200)
    for bearing, angle in rng.uniform([0, 62], [360, 118], (4, 2)):
        grid = Grid(rng.uniform(0, 1000, 2), np.array([1900 * heading(bearing), 1500 * heading(bearing + angle)]))
        indices = grid.nodes(study.site.area)
        pairs, (a, b) = GridPairs(losses, grid.vectors, indices), np.triu_indices(len(indices), 1)
        exact = np.zeros((len(indices), len(indices)))
        exact[a, b] = 2 * free - study.score(grid.points(indices)[np.c_[a, b]])
        assert pairs.loss_gwh(np.arange(len(indices))) == pytest.approx(exact.sum(), rel=0.02)
        least = min(exact[np.ix_(on, on)].sum() for on in itertools.combinations(range(len(indices)), 5))
        chosen = np.sort(pairs.choose(5, 20, np.ones(1, np.uint64)))
        assert exact[np.ix_(chosen, chosen)].sum() <= 1.02 * least


@settings(max_examples=10)
@given(st.floats(0, 360), st.floats(40, 140), st.booleans())
def test_first_populations_have_grids_with_a_row_along_each_of_two_edges(bearing, angle, clockwise):
    sides = np.array([9000 * heading(bearing), 7000 * heading(bearing + angle * (-1) ** clockwise)])
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) @ sides + [5e5, 6e6]
    placement = Aligned(Rules(Area(shapely.Polygon(corners)), 20, 600), Lanes())
    edges = shapely.linestrings(np.stack([corners, np.roll(corners, 1, axis=0)], axis=1))

    def rows_on_edges(vector):
        nodes = shapely.points(placement.nodes(vector).points)
        return sum(shapely.dwithin(edge, nodes, 10).sum() >= 5 for edge in edges)

    assert max(map(rows_on_edges, placement.sample(np.random.default_rng(0), 128))) >= 2


def test_the_published_method_runs_once_unless_told_otherwise():
    placement = {"mode": "aligned", "method": "published"}
    assert small_study(placement=placement, search={}).spec.search.runs == 1
    assert small_study(placement=placement, search={"runs": 2}).spec.search.runs == 2
