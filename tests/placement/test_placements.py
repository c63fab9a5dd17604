import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_feasible, random_site, small_study

from windcolony import InputError
from windcolony.geometry.area import Area
from windcolony.placement.candidates import Candidates
from windcolony.placement.continuous import Continuous
from windcolony.placement.modes import DriverPlacement
from windcolony.placement.rules import Rules

SEEDS = st.integers(0, 2**32)
NO_LEADER = np.zeros(0)
INDICES = np.mgrid[-40:41, -40:41].reshape(2, -1).T


def assert_on_grid(layout, origin, vectors):
    indices = np.linalg.solve(np.transpose(vectors), (layout - origin).T).T
    assert np.linalg.norm(origin + indices.round() @ vectors - layout, axis=1).max() <= 1e-3


@given(SEEDS, st.integers(2, 25), st.sampled_from(["continuous", "candidates", "array", "aligned"]))
def test_whatever_is_decoded_is_feasible(seed, n, mode):
    rng = np.random.default_rng(seed)
    shape = random_site(rng)
    points = rng.uniform(shape.bounds[:2], shape.bounds[2:], (400, 2))
    option = {"mode": mode, "candidates": points if mode == "candidates" else None}
    placement = DriverPlacement(**option).placement(Rules(Area(shape), n, 800, points[:2]), np.zeros((n, 2)))
    batch = placement.decode(np.r_[placement.sample(rng, 8), rng.uniform(-1, 2, (4, placement.size))], NO_LEADER)
    assert not batch.misfit[0]
    for vector, design in zip(batch.vectors[batch.misfit == 0], batch.designs[batch.misfit == 0]):
        layout = design.reshape(n, 2)
        assert_feasible(layout, shape, 800)
        assert shapely.MultiPoint(layout).distance(shapely.MultiPoint(points[:2])) >= 800 - 1e-3
        if grid := placement.grid(vector):
            assert_on_grid(layout, grid.origin, grid.vectors)


@settings(max_examples=12)
@given(
    SEEDS,
    st.sampled_from(["array", "aligned"]),
    st.sampled_from([None, 77.0, [170, 200], [350, 10]]),
    st.sampled_from([0, 1100]),
)
def test_grid_results_keep_every_rule(seed, mode, bearing, width):
    rng = np.random.default_rng(seed)
    shape, objective = random_site(rng), str(rng.choice(["aep", "cable-cost-per-aep"]))
    placement = {"mode": mode, "lane_bearing": bearing, "min_lane_width": width}
    result = small_study(
        site={"boundary": {"wkt": shape.wkt}}, n_turbines=14, min_spacing=800, placement=placement, objective=objective
    ).run(workers=1)
    origin, vectors = (np.array(result.summary["grid"][key]) for key in ("origin", "vectors"))
    assert len(result.layout) == 14
    assert_feasible(result.layout, shape, 800)
    assert_on_grid(result.layout, origin, vectors)
    assert np.sort(np.linalg.norm(INDICES @ vectors, axis=1))[1] >= 800
    assert abs(np.linalg.det(vectors)) / np.linalg.norm(vectors[0]) >= width - 1e-6
    if bearing:
        first, last = np.broadcast_to(bearing, 2)
        assert (np.degrees(np.arctan2(*vectors[0])) - first + 1e-6) % 180 <= (last - first) % 360 + 2e-6
    if mode == "array":
        assert shapely.contains_xy(shape, *(origin + INDICES @ vectors).T).sum() == 14
        assert vectors[0] @ vectors[1] == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("mode", ["array", "aligned"])
@pytest.mark.parametrize("driver", ["caco", "pso", "adaptive-ga"])
def test_every_driver_searches_grids_for_lcoe(mode, driver):
    electrical = {"cables": [{"turbines": 4, "cost_per_m": 400}], "time_limit": 0}
    search = {"driver": driver, "runs": 1, "max_iter": 8, "pop_size": 16}
    summary = small_study(placement=mode, objective="lcoe", electrical=electrical, search=search).run(workers=1).summary
    assert summary["feasible"] and summary["gain_pct"] > 0


@pytest.mark.parametrize("objective", ["aep", "cable-cost-per-aep"])
def test_the_published_method_ends_where_no_single_move_gains(objective):
    placement = {"mode": "aligned", "method": "published", "angles": 1, "max_length": 1800}
    study = small_study(placement=placement, objective=objective)
    result = study.run(workers=1)
    grid, layout = result.grid, result.layout
    assert_feasible(layout, study.site.lease, 1200)
    assert_on_grid(layout, grid.origin, grid.vectors)
    free = [p for p in grid.points(grid.nodes(study.site.area)) if np.linalg.norm(layout - p, axis=1).min() > 1]
    moved = [np.r_[np.delete(layout, i, axis=0), [point]] for i in range(9) for point in free]
    assert (study.goal.sign * (study.score(moved) - result.summary["objective"]["value"])).min() > -1e-9


@pytest.mark.parametrize(
    ("mode", "most"), [("continuous", "3[3-9]"), ("array", "2[5-9]|3[0-6]"), ("aligned", "3[0-6]")]
)
def test_too_many_turbines_are_refused_with_the_most_that_fit(mode, most):
    with pytest.raises(InputError, match=f"the most found to fit is ({most})$"):
        small_study(n_turbines=60, placement=mode).run(workers=1)


def test_too_few_candidates():
    rules = Rules(Area(shapely.box(0, 0, 1000, 1000)), 3, 500)
    with pytest.raises(InputError, match=r"on 3 candidates \(and 1 outside the site\).* is 2"):
        Candidates(rules, np.array([[0.0, 0], [100, 0], [900, 0], [5000, 0]])).first()


def test_a_tight_site_is_packed_from_a_heap():
    disc = Area.disc(0, 0, 1000)
    layout = Continuous(Rules(disc, 19, 500), np.zeros((19, 2))).first().designs.reshape(-1, 2)
    assert_feasible(layout, disc.shape.buffer(0.1), 500)


def test_turbines_are_matched_to_the_leader():
    rng = np.random.default_rng(0)
    placement = Continuous(Rules(Area(shapely.box(0, 0, 9000, 9000)), 12, 500))
    leader = placement.decode(placement.sample(rng, 2), NO_LEADER).vectors[1]
    shuffled = rng.permutation(leader.reshape(-1, 2)).reshape(1, -1)
    np.testing.assert_allclose(placement.decode(shuffled, leader).vectors[0], leader)


@pytest.mark.parametrize("objective", ["aep", "cable-cost-per-aep"])
def test_the_search_finds_the_brute_force_optimum(objective):
    points = np.random.default_rng(5).uniform(0, 200, (16, 2)) + np.mgrid[:4, :4].reshape(2, -1).T * 1500
    study = small_study(
        n_turbines=6,
        placement={"candidates": points.tolist()},
        objective=objective,
        search={"runs": 1, "max_iter": 100},
    )
    every = study.score(points[list(itertools.combinations(range(16), 6))])
    assert study.run().summary["objective"]["value"] == pytest.approx(
        every.max() if objective == "aep" else every.min()
    )


def test_an_exact_fit_is_found():
    result = small_study(site={"boundary": [[0, 0], [2400, 0], [2400, 2400], [0, 2400]]}).run()
    assert_feasible(result.layout, result.study.site.lease, 1200)


def test_turbines_keep_clear_of_a_given_substation():
    electrical = {
        "cables": [{"turbines": 4, "cost_per_m": 400}],
        "substations": [[0, 0], [3000, 3000]],
        "time_limit": 0,
    }
    result = small_study(electrical=electrical).run()
    assert result.summary["feasible"]
    assert shapely.MultiPoint(result.layout).distance(shapely.MultiPoint(electrical["substations"])) >= 150
