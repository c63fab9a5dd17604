"""Baselines, and whether a gain holds under other wake models."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from support import ROOT, SQUARE, assert_feasible, case, cli, cli_json, shared, small_study, write_study

from windcolony import load_study
from windcolony.energy.catalog import CROSS_CHECK_MODELS
from windcolony.study.baseline import with_baseline
from windcolony.study.published import published_for


def test_the_wall_that_turbopark_builds_on_iea_740_gets_both_warnings():
    settings = ["--set", "min_spacing=2D", "--set", "wake={model: turbopark}", "--set", "wind.interpolation=linear"]
    command = "evaluate", shared("iea-740/ROWP_Irregular_System.yaml"), "--layout", ROOT / "tests/data/iea-740-wall.csv"
    summary = cli_json(*command, *settings)
    sign, turbulence = ([text for text in summary["warnings"] if word in text] for word in ("changes sign", "class A"))
    assert "search with wake: [turbopark, " in sign[0] and "max_turbulence: A" in turbulence[0]
    gains = {name: each["gain_pct"] for name, each in summary["cross_check"]["models"].items()}
    assert gains["turbopark"] > 0 > gains["niayifar"] and summary["turbulence"] > 0.16
    assert "cross_check" not in cli_json(*command, *settings, "--no-cross-check")


def test_a_run_is_set_against_a_good_grid_under_each_model():
    outcome = cli("run", write_study(objective="cable-cost-per-aep"), "--workers", 1)
    summary = json.loads(Path("results/summary.json").read_text())
    baseline, check = summary["baseline"], summary["cross_check"]
    for text in (outcome.out, Path("results/report.html").read_text(encoding="utf-8")):
        assert "Gain over a good regular grid" in text and f"{check['least_gain_pct']:+z.2f} to " in text
    assert baseline["kind"] == "grid" and baseline["objective"] < 0.8 * summary["start_objective"]
    assert baseline["gain_pct"] == pytest.approx(100 * (1 - summary["objective"]["value"] / baseline["objective"]))
    layouts = (
        np.loadtxt("results/layout.csv", delimiter=",", skiprows=1, usecols=(1, 2)),
        load_study("results").regular_grid,
    )
    assert list(check["models"]) == list(CROSS_CHECK_MODELS)
    for name, each in check["models"].items():
        ours, theirs = map(small_study(objective="cable-cost-per-aep", wake=name).goal.value, layouts)
        assert each["gain_pct"] == pytest.approx(100 * (1 - ours / theirs), abs=1e-6)
    assert cli("run", "results", "--workers", 1, "--resume", "--no-cross-check").status == 0
    assert "cross_check" not in json.loads(Path("results/summary.json").read_text())


@pytest.mark.parametrize("limits", [{}, {"min_spacing": {"along": "7D", "across": "3D"}}, {"max_turbulence": 0.135}])
def test_the_grid_is_regular_keeps_the_rules_and_ignores_the_seed(limits):
    study = small_study(**limits)
    grid = study.regular_grid
    assert np.array_equal(grid, study.with_search(seed=9).regular_grid)
    assert_feasible(grid, shapely.Polygon(SQUARE), study.rules.spacing_m)
    assert study.evaluate(*grid.T).summary["feasible"] and study.goal.value(grid) > study.goal.value(study.start)
    steps = grid[1:] - grid[0]
    areas = np.abs(np.outer(steps[:, 0], steps[:, 1]) - np.outer(steps[:, 1], steps[:, 0]))
    cells = areas / areas[areas > 1].min()  # On a grid, all triangles' areas are multiples of one.
    assert any(np.allclose(cells * k, np.round(cells * k), atol=1e-5) for k in range(1, 6))


def test_a_built_in_case_has_its_papers_figure_until_the_problem_changes():
    study = case("donghae")
    baseline = with_baseline(study.evaluate(*study.start.T), checked=False).summary["baseline"]
    assert (baseline["kind"], baseline["objective"], baseline["stand_in"]) == ("published", 23.64, "six blocks")
    assert published_for(load_study("donghae", {"search.runs": 1, "name": "mine"}).spec)
    for change in ({"n_turbines": 60}, {"min_spacing": "4D"}, {"wake.resolution": "fine"}, {"turbine.hub_height": 140}):
        assert not published_for(load_study("donghae", change).spec)
    assert published_for(case("southwest-sea-a-worst").spec).objective == 2.801
    study = case("iea37-cs1-16")
    baseline = with_baseline(study.evaluate(*study.start.T * 0.9), checked=False).summary["baseline"]
    assert baseline["name"] == "the case study's baseline" and baseline["objective"] == pytest.approx(366.942, abs=1e-3)


def test_compare_gives_the_share_of_the_gain_that_survives():
    Path("wide.csv").write_text("x,y\n0,0\n3000,500\n6000,0\n")
    path = write_study(layout=[[0, 0], [0, 1200], [0, 2400]], n_turbines=3)
    outcome = cli("compare", path, "--wakes", "park,noj", "--layout", "wide.csv", "--workers", 1)
    park, noj = csv.DictReader(Path("comparison/compare.csv").read_text().splitlines())
    assert float(park["surviving_share_pct"]) == pytest.approx(100) and noj["baseline"] == "the study's own layout"
    share_pct = 100 * float(noj["gain_pct"]) / float(park["gain_pct"])
    assert float(noj["surviving_share_pct"]) == pytest.approx(share_pct) and 0 < share_pct < 100
    assert "over the study's own layout" in outcome.out and f"{share_pct:.0f} % at worst" in outcome.out
