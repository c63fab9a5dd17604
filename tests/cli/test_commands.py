import csv
import json
from pathlib import Path

import numpy as np
import pytest
from support import cli, write_study


def table(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_run_writes_a_folder_whose_study_repeats_the_result():
    study = write_study(placement={"grid": {"along": "6D"}})
    assert cli("run", study, "--runs", 3, "--seed", 7, "--workers", 1).status == 0
    summary = json.loads(Path("results/summary.json").read_text())
    assert {
        "format",
        "objective",
        "aep_gwh",
        "aep_fine_gwh",
        "wake_loss_pct",
        "cable_km",
        "min_spacing_m",
        "versions",
    } < summary.keys()
    assert (summary["n_turbines"], summary["feasible"], summary["seed"], summary["runs"]) == (9, True, 7, 3)
    history = table("results/history.csv")
    assert {row["run"] for row in history} == {"1", "2", "3"}
    assert max(float(row["objective"]) for row in history) == pytest.approx(summary["objective"]["value"], rel=1e-12)
    assert list(table("results/layout.csv")[0]) == ["id", "x", "y", "turbulence"]
    Path("study.yaml").unlink()
    assert cli("run", "results/study.yaml", "--out", "again", "--workers", 1).status == 0
    assert Path("again/layout.csv").read_bytes() == Path("results/layout.csv").read_bytes()
    evaluated = json.loads(
        cli("evaluate", "results", "--layout", "results/layout.csv", "--json", "--out", "scored").out
    )
    assert evaluated.items() <= summary.items() and Path("scored/report.html").exists()


def test_a_time_limit_is_used_and_shared_between_the_runs():
    assert cli("run", write_study(search={"runs": 3}), "--time-limit", 1.5, "--workers", 1).status == 0
    summary = json.loads(Path("results/summary.json").read_text())
    assert summary["seconds"] >= 1.4 and len(summary["run_results"]) == 3


def test_evaluate_says_when_a_layout_is_infeasible():
    Path("layout.csv").write_text("x,y\n0,0\n0,900\n")
    outcome = cli("evaluate", write_study(), "--layout", "layout.csv")
    assert outcome.status == 0 and "NOT feasible" in outcome.out and "by up to 300 m" in outcome.err


def test_screen():
    outcome = cli("screen", "southwest-sea-a", "--out", "screened")
    assert "112/292" in outcome.out and "45.5 degrees clockwise" in outcome.out
    assert len(table("screened/screen.csv")) == 180
    assert json.loads(cli("screen", "southwest-sea-a", "--rule", "weighted", "--json").out)["turn_deg"] == -58.5


def test_compare_drivers_on_equal_budgets():
    drivers = "caco,pso,adaptive-ga,ga,slsqp,random-search,smart-start,sgd"
    outcome = cli(
        "compare",
        "iea37-cs1-16",
        "--drivers",
        drivers,
        "--max-evals",
        400,
        "--set",
        "search.fast_path=false",
        "--workers",
        1,
    )
    assert outcome.status == 0, outcome.err
    rows = table("comparison/compare.csv")
    assert list(rows[0]) == ["driver", "seed", "objective", "evaluations", "seconds", "feasible"]
    assert [(row["driver"], row["seed"]) for row in rows] == [
        (driver, seed) for driver in drivers.split(",") for seed in "12"
    ]
    assert all(row["feasible"] == "true" and 0 < int(row["evaluations"]) <= 400 for row in rows)
    median = {
        name: np.median([float(row["objective"]) for row in rows if row["driver"] == name])
        for name in drivers.split(",")
    }
    assert median["caco"] > max(median["ga"], median["random-search"])
    peers = "slsqp", "random-search", "smart-start", "sgd"
    assert min(median[name] for name in peers) > 375  # The peers do work: the start is 366.9.


def test_compare_wakes():
    outcome = cli("compare", write_study(), "--wakes", "all", "--workers", 1)
    rows = table("comparison/compare.csv")
    assert outcome.status == 0 and len({row["aep_gwh"] for row in rows}) == 8
    for row in rows:
        assert (row["gain_survives"] == "true") == (float(row["aep_gwh"]) > float(row["start_aep_gwh"]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "southwest-sea"], "did you mean 'southwest-sea-"),
        (["run", "donghae", "--runs", 0], "--runs"),
        (["run", "donghae", "--time-limit", -1], "--time-limit"),
        (["run", "donghae", "--set", "runs"], "KEY.PATH=VALUE"),
        (["run", "donghae", "--set", "n_turbines=151"], "the most found to fit is 150"),
        (["compare", "donghae"], "either --drivers"),
        (["compare", "donghae", "--drivers", "caco,slsqp"], "places turbines freely"),
        (["compare", "donghae", "--wakes", "larson"], "did you mean 'larsen'"),
        (["evaluate", "donghae", "--layout", "gone.csv"], "gone.csv: no such file"),
        (["screen", "donghae", "--rule", "best"], "unknown rule"),
        (["wind", "."], "folder"),
        (["wind", "a.csv", "--sectors", 0], "--sectors"),
    ],
)
def test_bad_options(arguments, message):
    outcome = cli(*arguments)
    assert outcome.status == 2 and message in outcome.err and not list(Path().iterdir())
