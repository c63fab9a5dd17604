"""Every mode keeps several farms' zones, counts and pair spacings."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

from windcolony.errors import InputError
from windcolony.geometry.area import Area
from windcolony.placement.continuous import Continuous
from windcolony.placement.kinds import Kinds
from windcolony.placement.modes import ModeSettings
from windcolony.placement.moves import draw_moves
from windcolony.placement.rules import Rules

MODES = ["continuous", "candidates", "array", "aligned"]
WEST = shapely.box(0, 0, 3000, 3000)
EAST = {"apart": 5000, "touching": 3000, "overlapping": 2200, "same": 0}
FIXED, ASKED_M = np.array([[9e4, 0], [-200, 1500], [3100, 3100]]), np.array([500.0, 900, 100])
POINTS = 250.0 * np.mgrid[:33, :13].reshape(2, -1).T


def farms(shapes, counts, spacings_m):
    kinds = Kinds([Area(each) for each in shapes], np.maximum.outer(spacings_m, spacings_m), names="ABC")
    kind_i = np.repeat(np.arange(len(counts)), counts)
    whole = Area(shapely.union_all(shapes))
    return Rules(whole, sum(counts), min(spacings_m), FIXED, kinds=kinds, kind_i=kind_i, fixed_spacings_m=ASKED_M)


def build(mode, rules, **keys):
    settings = ModeSettings.model_construct(mode=mode, **keys)
    return settings.build(rules, None, POINTS if mode == "candidates" else None, 100.0)


def assert_kept(layout, shapes, counts, spacings_m):
    assert shapely.distance(np.repeat(shapes, counts), shapely.points(layout)).max() < 1e-3
    own_m = np.repeat(spacings_m, counts)
    gaps_m = cdist(layout, np.r_[layout, FIXED]) - np.maximum.outer(own_m, np.r_[own_m, ASKED_M])
    np.fill_diagonal(gaps_m, 0)
    assert gaps_m.min() > -1e-3


@pytest.mark.parametrize("east", [*EAST, None])
@pytest.mark.parametrize("mode", MODES)
def test_layouts_and_moves_keep_the_rules(mode, east):
    if east:
        case = [WEST, shapely.box(EAST[east], 0, EAST[east] + 3000, 3000)], [6, 5], [400.0, 600.0]
        rules = farms(*case)
    else:
        case, rules = ([WEST], [9], [400.0]), Rules(Area(WEST), 9, 400.0, FIXED, fixed_spacings_m=ASKED_M)
    placement, rng = build(mode, rules), np.random.default_rng(1)
    first = placement.first()
    batch = placement.decode(placement.sample(rng, 12), first.vectors[0])
    assert (batch.misfit == 0).sum() > 1
    for vector, design in zip(
        np.r_[first.vectors, batch.vectors[batch.misfit == 0]], np.r_[first.designs, batch.designs[batch.misfit == 0]]
    ):
        layout = design.reshape(-1, 2)
        assert_kept(layout, *case)
        assert rules.violation_m(layout) < 1e-3
        if nodes := placement.nodes(vector):
            for i in rng.integers(len(layout), size=12):
                places, (xs, ys) = np.zeros((1, 2)), np.r_[layout, FIXED].T.copy()
                steps_m, random = rng.choice([0.0, 300.0], 1), rng.integers(2**63, size=1, dtype=np.uint64)
                node = nodes.under(layout)[i]
                draw_moves(rules.for_kernels, rules.new_limits(), nodes, xs, ys, i, node, steps_m, random, places)
                layout[i] = places[0]
                assert_kept(layout, *case)
        for grid, own in zip(placement.grids(vector), rules.members):
            assert (grid is not None) == (mode in ("array", "aligned"))
            if grid:
                indices = grid.coordinates(layout[own])
                np.testing.assert_allclose(indices, indices.round(), atol=1e-6)


@pytest.mark.parametrize("mode", ["continuous", "candidates"])
def test_a_farm_that_does_not_fit_is_named(mode):
    rules = farms([WEST, shapely.box(5000, 0, 5500, 500)], [3, 6], [400.0, 600.0])
    with pytest.raises(InputError, match=r"farm 'B'.*most found to fit.* is \d"):
        build(mode, rules).first()


def test_the_published_method_is_for_one_farm():
    with pytest.raises(InputError, match="set method to colony"):
        build("aligned", farms([WEST, WEST], [3, 3], [400.0, 600.0]), method="published")


def test_a_tight_start_is_repaired_by_centimetres():
    rows, columns = np.mgrid[:6, :6].reshape(2, -1)
    start = 100 + 500 * np.c_[columns + rows % 2 / 2, rows * np.sqrt(0.75)]
    start += np.random.default_rng(0).uniform(-0.02, 0.02, start.shape)
    rules = Rules(Area(WEST), 36, 500.0)
    layout = Continuous(rules, start).first().designs.reshape(-1, 2)
    assert rules.violation_m(layout) < 1e-6
    assert np.abs(layout - start).max() < 0.2
