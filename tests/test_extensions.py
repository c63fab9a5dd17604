"""A wake model, an objective and a driver are each one module, in tests/toys, and one line in one table."""

import json
from pathlib import Path

import pytest
from support import ROOT, cli, small_study, write_study

from windcolony.energy.catalog import WAKE_MODELS
from windcolony.objectives.catalog import OBJECTIVES
from windcolony.plugins.catalog import DRIVERS


@pytest.fixture(autouse=True)
def toys(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tests/toys")
    monkeypatch.setitem(WAKE_MODELS, "strip", "toy_wake:Strip")
    monkeypatch.setitem(OBJECTIVES, "offshore", "toy_objective:Offshore")
    monkeypatch.setitem(DRIVERS, "scatter", "toy_driver:ScatterDriver")


def run(**changes):
    outcome = cli("run", write_study(**changes), "--workers", 1)
    assert outcome.status == 0, outcome.err
    return json.loads(Path("results/summary.json").read_text())


def test_a_wake_model_is_searched_on_the_kernels_and_compared():
    assert run(wake={"model": "strip", "resolution": "sector-mean"})["gain_pct"] > 1
    problem = small_study(wake={"model": "strip", "resolution": "sector-mean", "options": {"loss": 0.1}}).problem()
    problem.optimize()
    assert problem.driver.path == "fast"
    compared = cli("compare", "study.yaml", "--wakes", "park,strip", "--layout", "results/layout.csv", "--workers", 1)
    assert compared.status == 0 and "strip" in compared.out


def test_an_objective_is_optimized_and_reported():
    objective = run(objective="offshore", n_turbines=4, search={"runs": 1, "max_iter": 30})["objective"]
    assert objective == {"name": "offshore", "value": pytest.approx(6, abs=0.01), "unit": "km"}
    assert "Distance from the coast" in Path("results/report.html").read_text()


def test_a_driver_runs_and_is_compared():
    summary = run(search={"runs": 1, "driver": "scatter", "refine": False, "q": 0.2})
    assert summary["driver"] == "scatter" and summary["gain_pct"] > 0
    compared = cli("compare", "study.yaml", "--drivers", "scatter,caco", "--max-evals", 200, "--workers", 1)
    assert compared.status == 0 and "scatter" in compared.out
