import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import random_site

from windcolony.geometry.area import Area
from windcolony.geometry.depth import Depth
from windcolony.geometry.grid import Grid, centre_of, shortest_vector

SEEDS = st.integers(0, 2**32)
INDICES = np.mgrid[-60:61, -60:61].reshape(2, -1).T


@given(SEEDS)
def test_the_shortest_vector_equals_brute_force(seed):
    vectors = np.array([[1, 0], [0, 1]]) + np.random.default_rng(seed).uniform(-0.45, 0.45, (2, 2))
    vectors[1] += 5 * vectors[0]
    assert shortest_vector(vectors) == pytest.approx(np.sort(np.linalg.norm(INDICES @ vectors, axis=1))[1])


@given(SEEDS)
def test_the_nodes_inside_equal_shapelys(seed):
    rng = np.random.default_rng(seed)
    area = Area(random_site(rng))
    grid = Grid.shifted(centre_of(area), np.eye(2) * 600 + rng.uniform(-150, 150, (2, 2)), rng.random(2))
    np.testing.assert_array_equal(grid.nodes(area), INDICES[shapely.contains_xy(area.shape, *grid.points(INDICES).T)])


def test_a_setback_is_kept_round_concave_corners():
    shape = random_site(np.random.default_rng(4))
    assert 300 <= Area(shape).inset(300).shape.distance(shape.boundary) < 300.5


def test_a_detailed_outline_is_simplified_inwards_only():
    shape = shapely.Point(0, 0).buffer(5000, quad_segs=5000) - shapely.Point(900, 0).buffer(800, quad_segs=5000)
    edges = Area(shape).outline.edges
    assert edges.shape[1] <= 600
    assert shapely.covers(shape, shapely.linestrings(edges[:4].T.reshape(-1, 2, 2))).all()


def test_depth_limits_give_the_band_between_them():
    depth = Depth(np.array([0.0, 1000]), np.array([0.0, 500]), np.array([[10.0, 10], [50, 50]]))
    np.testing.assert_allclose(depth.between(20, 40, (0, 0, 1000, 500)).bounds, (250, -1, 750, 501), atol=1e-6)
