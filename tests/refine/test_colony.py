"""The population of refined layouts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_feasible, case, random_layout, small_study

from windcolony.geometry.grid import heading
from windcolony.placement.aligned import Aligned
from windcolony.placement.array import FilledArray
from windcolony.placement.lanes import Lanes
from windcolony.refine import plan
from windcolony.refine.colony.archive import Archive
from windcolony.refine.colony.building import matched, recounted, spliced, turned
from windcolony.refine.colony.seeds import ArraySeeds, FarmGridSeeds
from windcolony.runs import worker

SEEDS = st.integers(0, 999)


def as_set(layout):
    return set(map(tuple, layout.round(3)))


def test_the_archive_is_ranked_and_keeps_only_the_better_of_two_like_layouts():
    rng, archive = np.random.default_rng(0), Archive(2, 9, 2000.0)
    first, second, third = (random_layout(rng, 9) for _ in range(3))
    assert archive.add(first, 5.0) and not archive.add(first[::-1] + 10, 6.0)
    assert archive.add(second, 4.0) and archive.add(first[::-1] + 10, 3.0) and not archive.add(third, 4.5)
    assert archive.costs.tolist() == [3.0, 4.0] and not archive.add(third, np.inf)


@given(SEEDS)
def test_matching_undoes_a_renumbering_and_a_splice_takes_its_turbines_from_both(seed):
    rng, rules = np.random.default_rng(seed), case("iea37-cs1-16").rules
    guide, mate = random_layout(rng, 16), random_layout(rng, 16)
    np.testing.assert_array_equal(matched(rules, rng.permutation(guide) + 1, guide), guide + 1)
    child = as_set(spliced(rules, guide, mate, rng))
    assert len(child) == 16 and child <= as_set(guide) | as_set(mate) and child & as_set(guide) and child & as_set(mate)


@given(SEEDS)
def test_a_turned_row_stays_as_far_from_the_directions_of_the_rose(seed):
    row = np.arange(4)[:, None] * 500 * heading(7 + 11)
    east, north = np.diff(turned(row, 7.0, 12, np.random.default_rng(seed)), axis=0)[0]
    assert abs((np.degrees(np.arctan2(east, north)) - 7 + 15) % 30 - 15) == pytest.approx(11)


def test_a_row_on_an_edge_gains_or_loses_a_turbine_and_stays_even():
    rules, rng, counts = small_study(min_spacing=300).rules, np.random.default_rng(0), set()
    guide = np.r_[np.c_[np.linspace(0, 6000, 5), np.zeros(5)], [[1000, 3000], [3000, 3000], [5000, 3000], [3000, 5000]]]
    for _ in range(20):
        layout = recounted(rules, guide, rng)
        xs = np.sort(layout[layout[:, 1] == 0, 0])
        if len(xs) != 5:  # One that leaves may land on the edge again.
            counts.add(len(xs))
            assert xs == pytest.approx(np.linspace(0, 6000, len(xs)))
    assert counts == {4, 6}


@given(SEEDS)
def test_an_array_is_an_aligned_grid_too(seed):
    rules = case("iea37-cs4").rules
    array, aligned = FilledArray(rules, Lanes()), Aligned(rules, Lanes())
    batch = array.decode(array.draw(np.random.default_rng(seed), 4), np.zeros(0))
    for vector, design in zip(*batch.only(batch.misfit == 0)[:2]):
        held = aligned.decode(aligned.holding(array.grid(vector))[None], np.zeros(0))
        assert as_set(held.designs.reshape(-1, 2)) == as_set(design.reshape(-1, 2))


def test_many_arrays_have_rows_on_two_opposite_edges():
    array = FilledArray(small_study(n_turbines=20, min_spacing=500).rules, Lanes())
    batch = array.decode(array.draw(np.random.default_rng(0), 40), np.zeros(0))
    spans_m = np.ptp(batch.only(batch.misfit == 0).designs.reshape(-1, 20, 2), axis=1).max(axis=1)
    assert (spans_m > 5900).sum() >= 15


def test_some_arrays_reach_from_corner_to_corner():
    array = FilledArray(small_study(n_turbines=20, min_spacing=500).rules, Lanes())
    batch = array.decode(array.draw(np.random.default_rng(0), 200), np.zeros(0))
    spans_m = np.ptp(batch.only(batch.misfit == 0).designs.reshape(-1, 20, 2), axis=1).min(axis=1)
    assert (spans_m > 5980).sum() >= 6


def best_aep(study):
    best = worker.advance(worker.PackedStudy.of(study), 1, None, np.inf, np.inf).search.best
    assert_feasible(best.design.reshape(-1, 2), study.site.area.shape, study.rules.spacing_m)
    return -best.score.cost


@pytest.mark.parametrize("mode", ["aligned", "continuous"])
def test_a_looser_placement_ends_no_lower_than_the_arrays_that_it_drew(mode, monkeypatch):
    drawn, finish = [], ArraySeeds.finish
    monkeypatch.setattr(ArraySeeds, "finish", lambda stage, search: (finish(stage, search), drawn.append(search.best)))
    study = small_study(n_turbines=12, placement=mode, search={"runs": 1, "max_iter": 24})
    aep_gwh = best_aep(study)
    (array,) = drawn
    distances_m = np.linalg.norm(array.design.reshape(-1, 2)[:, None] - array.design.reshape(-1, 2), axis=2)
    assert aep_gwh >= -array.score.cost > study.goal.value(study.start)
    assert len(np.unique(distances_m.round(3))) < 30  # Of 66 pairs: it is regular.


@pytest.mark.parametrize("driver", ["caco", "pso", "adaptive-ga"])
def test_the_population_beats_annealing_alone_with_as_many_evaluations(driver, monkeypatch):
    study = small_study(n_turbines=16, search={"driver": driver, "runs": 1, "max_evals": 240_000})
    together = best_aep(study)
    monkeypatch.setattr(plan, "_colony_stages", lambda *_: [])
    assert together > best_aep(study)


def test_several_free_farms_end_no_lower_than_the_grids_that_they_drew(monkeypatch):
    drawn, finish = [], FarmGridSeeds.finish
    monkeypatch.setattr(
        FarmGridSeeds, "finish", lambda stage, search: (finish(stage, search), drawn.append(search.best))
    )
    farms = [{"n_turbines": 6, "boundary": [[x, 0], [x + 5000, 0], [x + 5000, 5000], [x, 5000]]} for x in (0, 6000)]
    study = small_study(farms=farms, site=None, n_turbines=None, search={"runs": 1, "max_iter": 24})
    aep_gwh = best_aep(study)
    (grids,) = drawn
    assert aep_gwh >= -grids.score.cost > study.goal.value(study.start)
