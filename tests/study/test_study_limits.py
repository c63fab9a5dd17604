"""The keys `max_turbulence` and `min_spacing` as an ellipse."""

import csv
import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from support import SMALL_TURBINE, WIND, cli, cli_json, refusal, small_study, write_study

from windcolony import load_study

ELLIPSE = {"along": "7D", "across": "3D"}


def test_a_run_keeps_both_limits_and_writes_them_down():
    outcome = cli("run", write_study(min_spacing=ELLIPSE, max_turbulence="b"), "--workers", 1, "--no-cross-check")
    assert outcome.status == 0 and "(class B)" in outcome.out, outcome.err
    rows = list(csv.DictReader(Path("results/layout.csv").read_text().splitlines()))
    summary = json.loads(Path("results/summary.json").read_text())
    assert summary["turbulence"] == max(float(row["turbulence"]) for row in rows) <= 0.14 + 1e-6
    assert "no certification" in Path("results/report.html").read_text(encoding="utf-8")
    for written in ("results/study.yaml", "results/windio.yaml"):
        plain = load_study(written).spec.plain()
        assert (plain["min_spacing"], plain["max_turbulence"]) == (ELLIPSE | {"bearing": 337.5}, "B")
    for a, b in combinations([complex(float(row["y"]), float(row["x"])) for row in rows], 2):
        turned = (a - b) * np.exp(-1j * np.radians(337.5))
        assert np.hypot(turned.real / (7 * 240), turned.imag / (3 * 240)) > 1 - 1e-5


@pytest.mark.parametrize(
    ("spacing", "north", "east"),
    [
        (ELLIPSE | {"bearing": 0}, False, True),
        (ELLIPSE | {"bearing": 90}, True, False),
        ({"along": 720, "across": "7D", "bearing": 0}, True, False),
        ({"along": "5D", "across": 1200}, True, True),
    ],
)
def test_which_pairs_an_ellipse_allows(spacing, north, east):
    study = small_study(min_spacing=spacing)
    assert study.evaluate([0, 0], [0, 1200]).summary["feasible"] == north
    assert study.evaluate([0, 1200], [0, 0]).summary["feasible"] == east


def test_an_ellipse_follows_the_larger_rotor():
    farms = [{"n_turbines": 1, "turbine": SMALL_TURBINE}, {"layout": [[0, 0]], "fixed": True}]
    study = small_study(farms=farms, min_spacing=ELLIPSE | {"bearing": 0})
    assert [study.evaluate([0], [y]).summary["feasible"] for y in (1670, 1690)] == [False, True]
    assert "both in D" in refusal("run", "study.yaml", "--set", "min_spacing.across=500")


def test_too_much_turbulence_is_infeasible_with_its_own_message():
    summary = small_study(min_spacing="2D", max_turbulence="B").evaluate([0, 0], [0, 500]).summary
    assert not summary["feasible"] and summary["turbulence"] > 0.14
    assert any("breaks max_turbulence, class B" in text for text in summary["warnings"])
    assert not any("spacing" in text for text in summary["warnings"])


def test_ambient_turbulence_above_the_limit_stops_a_run_but_not_a_score():
    wind = {"file": WIND, "turbulence_intensity": 0.12}
    path = write_study(wind=wind, max_turbulence="C", layout=[[0, 0], [5000, 0]], n_turbines=2)
    assert "max_turbulence: the ambient turbulence alone" in refusal("run", path) and not Path("results").exists()
    summary = cli_json("evaluate", path)
    assert not summary["feasible"] and any("ambient turbulence alone" in text for text in summary["warnings"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("max_turbulence=D", "max_turbulence: expected a class"),
        ("max_turbulence=14", "max_turbulence: expected a class"),
        ("min_spacing={along: 7D}", "min_spacing.across: this key is required"),
        ("min_spacing={along: 7D, across: 0}", "above zero"),
        ("min_spacing={along: 7D, across: 4}", "a plain number is metres"),
        ("min_spacing.acros=4D", "did you mean 'across'"),
        ("min_spacing=wide", "min_spacing: expected metres"),
    ],
)
def test_faulty_limits_are_refused(change, message):
    assert message in refusal("run", write_study(), "--set", change)
