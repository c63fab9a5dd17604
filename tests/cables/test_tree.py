import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from windcolony.cables.tree import spanning_tree


@given(st.integers(0, 2**32), st.integers(1, 70), st.booleans())
def test_the_tree_equals_networkx(seed, n, on_grid):
    rng = np.random.default_rng(seed)
    xy = np.unique(rng.integers(9, size=(n, 2)) * 500.0 if on_grid else rng.uniform(0, 1e4, (n, 2)), axis=0) + 6e6
    edges, metres = spanning_tree(xy)
    expected = nx.minimum_spanning_tree(nx.from_numpy_array(cdist(xy, xy))).size("weight")
    assert metres == pytest.approx(expected, rel=1e-12)
    assert np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1).sum() == pytest.approx(expected)
    assert len(xy) == 1 or nx.is_tree(nx.Graph(edges.tolist()))
