"""Values from a separate NumPy implementation of Park et al., and the IEA Wind Task 37 case studies."""

import numpy as np
import pytest
from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from support import case, random_layout, shared

from windcolony.cables.tree import spanning_tree
from windcolony.geometry.grid import rotate
from windcolony.objectives.settings import CABLE_COST_PER_KM
from windcolony.study.site import scaled_pattern


def anholt():
    return rotate(scaled_pattern(case("southwest-sea-a").spec.placement.template, 240), 45.5, np.zeros(2))


@pytest.mark.parametrize(
    ("layout", "southwest", "fine", "donghae", "tree_km"),
    [
        ([(0, 0)], 54.0353, 53.16, 71.5395, 0),
        ([(0, 0), (0, -1200)], 99.5238, 103.07, 139.6706, 1.2),
        ([(0, 0), (150, -1200)], 103.1636, 103.08, 141.1272, 1.209),
        ([(1200 * i, 2400 * j) for i in range(10) for j in range(8)], 3081.775, 3761.7, 4501.690, 103.2),
        (anholt, 5140.48, 5409.7, 6814.14, 168.448),
    ],
)
def test_park_layouts(layout, southwest, fine, donghae, tree_km):
    xy = layout() if callable(layout) else np.array(layout, float)
    summary = case("southwest-sea-a").evaluate(*xy.T).summary
    assert summary["aep_gwh"] == pytest.approx(southwest, rel=1e-5)
    assert summary["aep_fine_gwh"] == pytest.approx(fine, rel=5e-3)
    assert summary["cable_km"] == pytest.approx(tree_km, abs=5e-4)
    assert summary["objective"]["value"] == pytest.approx(90 * tree_km / southwest, rel=5e-4)
    assert case("donghae").energy.aep(xy) == pytest.approx(donghae, rel=1e-5)


def test_both_papers_objectives():
    assert pytest.approx(2.660, abs=5e-4) == 114.51 * CABLE_COST_PER_KM / 3874.93e3
    study, xy = case("donghae"), case("donghae").start
    mean_mw = study.energy.aep(xy) * 1e3 / 8760
    assert study.score([xy])[0] == pytest.approx(135 * spanning_tree(xy)[1] / 1e3 / mean_mw)
    assert case("southwest-sea-a").energy.deficit.expansion == pytest.approx(0.036961, abs=1e-6)


IEA37 = {
    "iea37-cs1-16": (366.942, 418.924),
    "iea37-cs1-36": (737.883, 882.383),
    "iea37-cs1-64": (1294.974, 1526.475),
    "iea37-cs4": (2851.096, 2913.221),
}


@pytest.mark.parametrize("name", IEA37)
def test_iea37_baselines(name):
    assert case(name).score([case(name).start])[0] == pytest.approx(IEA37[name][0], rel=1e-6, abs=5e-4)


@pytest.mark.parametrize("name", IEA37)
def test_iea37_best_published(name):
    xy = np.loadtxt(shared(f"{name}-best-published.csv"), delimiter=",", skiprows=1)
    assert case(name).score([xy])[0] == pytest.approx(IEA37[name][1], rel=1e-6, abs=5e-4)


def test_the_gaussian_kernel_equals_pywake():
    for seed in range(5):
        xy = random_layout(np.random.default_rng(seed), 16, 2600, 260)
        assert case("iea37-cs1-16").score([xy])[0] == pytest.approx(IEA37CaseStudy1(16).aep(*xy.T), rel=1e-9)
