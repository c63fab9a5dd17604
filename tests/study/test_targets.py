"""What the searches reach with a budget of iterations, which does not depend on the machine's speed."""

import pytest
import shapely
from support import assert_feasible, case

from windcolony import load_study


@pytest.mark.parametrize(
    ("name", "most"),
    [("southwest-sea-a", 2.595), ("southwest-sea-a-worst", 2.795), ("southwest-sea-b", 2.55), ("donghae", 22.7)],
)
def test_park_cases(name, most):
    result = case(name).run(runs=2, workers=1)
    assert result.summary["objective"]["value"] <= most
    assert_feasible(result.layout, result.study.site.lease, result.study.rules.spacing_m)


def test_the_published_colony_alone_reaches_the_papers_result():
    summary = load_study("southwest-sea-a", {"search.refine": False}).run(runs=2, workers=1).summary
    assert summary["objective"]["value"] <= 2.660
    assert summary["evaluations"] == 2 * (1 + 501 * 160)


@pytest.mark.parametrize(("n", "published"), [(81, 2865), (250, 5261)])
def test_aligned_layouts_beat_the_published_methods(n, published):
    result = load_study("iea37-cs4-aligned", {"n_turbines": n, "search.max_iter": 40}).run(runs=1, workers=1)
    assert result.summary["aep_gwh"] > published
    assert_feasible(result.layout, result.study.site.lease, 396)


def test_iea37_beats_the_best_published():
    result = case("iea37-cs1-16").run(workers=1)
    assert result.summary["aep_gwh"] > 418.925
    assert_feasible(result.layout, shapely.Point(0, 0).buffer(1300, quad_segs=5000), 260)
