import itertools

import numpy as np
import pytest
import shapely
from support import case, random_layout

from windcolony import alignment_score
from windcolony.geometry.spacing import distance_to_nearest, least_spacing
from windcolony.geometry.template import vacant_slots
from windcolony.study.site import scaled_pattern


@pytest.fixture
def anholt():
    return scaled_pattern(case("southwest-sea-a").spec.placement.template, 240)


def test_reference_scores(anholt):
    np.testing.assert_allclose(anholt[1], [67.4, 1238.5], atol=0.05)
    np.testing.assert_allclose(alignment_score(*anholt.T, 240, [112, 160, 161]), [2.802, 35.36, 37.31], rtol=2e-4)


def test_both_rules():
    prevailing, weighted = (case("southwest-sea-a").screening(rule) for rule in ("prevailing", "weighted"))
    assert (prevailing.best_directions_deg, prevailing.turn_deg) == ((112, 292), 45.5)
    assert prevailing.worst_directions_deg == (161, 341)
    assert weighted.turn_deg == -58.5


def test_the_score_equals_brute_force():
    xy = random_layout(np.random.default_rng(0), 40, 9000)
    for degrees in range(0, 360, 7):
        wind, expected = np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))]), 0
        for a, b in itertools.permutations(xy, 2):
            along = (a - b) @ wind
            if 0 < along < 33 * 200 and np.linalg.norm(a - b - along * wind) <= 100:
                expected += 1 / (1 + along / 1400)
        assert alignment_score(*xy.T, 200, degrees) == pytest.approx(expected)


def test_vacant_slots_lie_inside_the_pattern_and_keep_the_spacing(anholt):
    slots = vacant_slots(anholt, 20, 1176)
    assert len(slots) == 20
    assert shapely.MultiPoint(anholt).convex_hull.covers(shapely.MultiPoint(slots))
    assert min(least_spacing(slots), distance_to_nearest(slots, anholt).min()) >= 1176
    grid = np.mgrid[:4, :4].reshape(2, -1).T * 100.0
    np.testing.assert_array_equal(vacant_slots(np.delete(grid, 5, axis=0), 3, 90), grid[[5]])
