import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from windcolony.search.front import MOST_POINTS, NO_FRONT, Front, hypervolume, unbeaten

PAIRS = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=20).map(np.array)


@given(PAIRS)
def test_the_unbeaten_are_those_of_brute_force(costs):
    expected = {tuple(a) for a in costs if not any((b <= a).all() and (b < a).any() for b in costs)}
    assert list(map(tuple, costs[unbeaten(costs)])) == sorted(expected)


@given(PAIRS)
def test_the_hypervolume_counts_the_cells_that_are_beaten(costs):
    cells = np.mgrid[:5, :6].reshape(2, -1).T
    assert hypervolume(costs, np.array([5, 6])) == sum((costs <= cell).all(axis=1).any() for cell in cells)


def test_a_crowded_front_is_thinned_evenly_and_keeps_its_ends():
    first = np.r_[0, np.random.default_rng(0).random(500) ** 2, 1]
    front = NO_FRONT.joined(Front(np.c_[first, 1 - first], first[:, None], first[:, None]))
    assert len(front.costs) == MOST_POINTS and front.costs[[0, -1], 0] == pytest.approx([0, 1])
    assert front.gaps().max() < 3 * front.gaps().mean()
    np.testing.assert_array_equal(front.designs[:, 0], front.costs[:, 0])
