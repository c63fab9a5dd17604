"""Blockage in a study's figures, against PyWake on its own."""

import json
from pathlib import Path

import numpy as np
import pytest
from py_wake.deficit_models import Rathmann, SelfSimilarityDeficit2020
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014
from py_wake.literature.noj import Jensen_1983
from py_wake.superposition_models import LinearSum
from py_wake.wind_farm_models import All2AllIterative
from support import CABLES, cli, paper_site, random_layout, refusal, small_study, write_study

from windcolony import IEA15MW, load_study
from windcolony.energy import blockage

LAYOUT = random_layout(np.random.default_rng(3), 9, size=3500, spacing=700)
BINS = {"resolution": "sector-bins"}


def pywakes(plain, blockage_model):
    """Each turbine's AEP without blockage and with it."""
    without = plain(*LAYOUT.T).aep().sum(["wd", "ws"]).values
    parts = plain.wake_deficitModel, plain.superpositionModel, blockage_model(superpositionModel=LinearSum())
    blocked = All2AllIterative(plain.site, plain.windTurbines, *parts)
    return without, blocked(*LAYOUT.T).aep().sum(["wd", "ws"]).values


@pytest.mark.parametrize(
    ("model", "given", "theirs", "blockage_model"),
    [
        ("noj", True, Jensen_1983, SelfSimilarityDeficit2020),
        ("gaussian", "Rathmann", Bastankhah_PorteAgel_2014, Rathmann),
    ],
)
def test_the_figures_are_pywakes(model, given, theirs, blockage_model):
    without, blocked = pywakes(theirs(paper_site("sector-bins"), IEA15MW(), k=0.05), blockage_model)
    study = small_study(wake={"model": model, "options": {"k": 0.05}, "blockage": given} | BINS)
    assert study.final.energy.aep_by_turbine(LAYOUT) == pytest.approx(blocked, rel=2e-5)
    loss_gwh = study.energy.aep(LAYOUT) - study.score([LAYOUT])[0]
    assert loss_gwh == pytest.approx(without.sum() - blocked.sum(), rel=0.01) and loss_gwh > 0.1


def test_fewer_flow_cases_give_about_the_same_loss_and_say_so(monkeypatch):
    monkeypatch.setattr(blockage, "MOST_PAIR_CASES", 81 * 360 * 12)
    near = small_study(wake={"blockage": True}).final.energy.lost_shares(LAYOUT).mean()
    monkeypatch.setattr(blockage, "MOST_PAIR_CASES", 81 * 60 * 6)
    summary = small_study(wake={"blockage": True}).evaluate(*LAYOUT.T).summary
    assert summary["blockage_loss_gwh"] / summary["aep_gwh"] == pytest.approx(near, rel=0.15)
    assert any("of 360 directions and 6 of" in warning for warning in summary["warnings"])


def test_a_run_takes_the_loss_off_all_its_figures(monkeypatch):
    monkeypatch.setattr(blockage, "MOST_PAIR_CASES", 81 * 100)
    wake = {"resolution": "sector-mean"}
    settings = {
        "objective": "lcoe",
        "electrical": {"cables": CABLES, "time_limit": 0},
        "search": {"runs": 1, "max_evals": 200},
    }
    outcome = cli("run", write_study(wake=wake | {"blockage": True}, **settings), "--workers", 1, "--no-cross-check")
    assert outcome.status == 0 and "Blockage loss" in outcome.out, outcome.err
    assert "<td>Blockage loss</td>" in Path("results/report.html").read_text(encoding="utf-8")
    summary = json.loads(Path("results/summary.json").read_text())
    layout = np.loadtxt("results/layout.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    plain = small_study(wake=wake, **settings).evaluate(*layout.T).summary
    loss_gwh = summary["blockage_loss_gwh"]
    assert summary["aep_gwh"] + loss_gwh == pytest.approx(plain["aep_gwh"]) and loss_gwh > 0
    assert summary["wake_loss_pct"] == pytest.approx(plain["wake_loss_pct"])
    assert summary["aep_gwh"] - sum(summary["losses_gwh"].values()) == pytest.approx(summary["net_aep_gwh"])
    assert summary["lcoe"] / plain["lcoe"] - 1 == pytest.approx(loss_gwh / summary["aep_gwh"], rel=0.05)
    (end,) = load_study("results").score([layout])  # With blockage, and like the start with the heuristic's network.
    assert end > small_study(wake=wake, **settings).score([layout])[0]
    assert summary["gain_pct"] == pytest.approx(100 * (1 - end / summary["start_objective"]))


def test_each_farms_losses_add_up(monkeypatch):
    monkeypatch.setattr(blockage, "MOST_PAIR_CASES", 81 * 100)
    farms = [{"name": "new", "n_turbines": 5}, {"name": "old", "layout": LAYOUT[5:].tolist(), "fixed": True}]
    wake = {"model": ["park", "noj"], "blockage": True, "resolution": "sector-mean"}
    summary = small_study(farms=farms, wake=wake).evaluate(*LAYOUT[:5].T).summary
    whole = small_study(wake=wake).evaluate(*LAYOUT.T).summary
    for key in ("aep_gwh", "blockage_loss_gwh"):
        assert sum(farm[key] for farm in summary["farms"].values()) == pytest.approx(whole[key], rel=1e-4)
    for farm in summary["farms"].values():
        lost_pct = farm["own_wake_loss_pct"] + farm["external_wake_loss_pct"] + farm["blockage_loss_pct"]
        assert farm["aep_gwh"] == pytest.approx(farm["aep_without_wakes_gwh"] * (1 - lost_pct / 100))


def test_an_unknown_model_is_refused_and_false_changes_nothing():
    assert "did you mean 'Rathmann'" in refusal("run", write_study(), "--set", "wake.blockage=Rathman")
    assert small_study(wake={"blockage": False}).spec.plain() == small_study(wake="park").spec.plain()
