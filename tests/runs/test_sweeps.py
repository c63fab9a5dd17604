import csv
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, cli, refusal, small_study, write_study

from windcolony import load_study


def rows_of(folder="sweep"):
    return list(csv.DictReader(Path(folder, "sweep.csv").read_text(encoding="utf-8").splitlines()))


def test_each_point_is_the_run_of_its_study_and_one_that_does_not_fit_says_so():
    path = write_study(cross_check=False)
    outcome = cli("sweep", path, "--vary", "n_turbines=6,4,60", "--vary", "min_spacing=5D", "--workers", 1)
    six, four, sixty = rows_of()
    assert outcome.status == 0 and "n_turbines 60, min_spacing 5D: 60 turbines don't fit" in outcome.err
    assert (sixty["feasible"], sixty["objective"], sixty["folder"]) == ("false", "", "") and "don't fit" in sixty[
        "note"
    ]
    assert float(six["objective"]) == load_study(path, {"n_turbines": 6}).run().summary["aep_gwh"]
    assert float(six["added_gwh_per_turbine"]) == pytest.approx((float(six["aep_gwh"]) - float(four["aep_gwh"])) / 2)
    summary = json.loads(Path("sweep", four["folder"], "summary.json").read_text())
    assert (summary["n_turbines"], four["added_gwh_per_turbine"], four["min_spacing"]) == (4, "", "5D")
    assert "already holds results" in refusal("sweep", path, "--vary", "n_turbines=6")


def test_another_turbine_gets_the_wind_at_its_own_hub():
    wind = {"file": "package:windcolony/cases/data/southwest-sea-wind.csv", "height": 100, "shear": 0.2}
    study = small_study(n_turbines=1, wind=wind, cross_check=False)
    sweep = study.sweep({"turbine.hub_height": [130, 180]}, workers=1)
    for point, height in zip(sweep.points, (130, 180)):
        alone = load_study("study.yaml", {"turbine.hub_height": height}).evaluate([0], [0])
        assert point.result.summary["aep_gwh"] == pytest.approx(alone.summary["aep_gwh"])
    assert sweep.best is sweep.points[1] and "turbine.hub_height" in sweep._repr_html_()


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ("n_turbine=4,5", "study.yaml, with --vary n_turbine: unknown key"),
        ("n_turbines", "expected KEY=A,B,C"),
        ("n_turbines=", "expected a list of values"),
        ("n_turbines=4,4", "the value 4 comes twice"),
        ("n_turbines=[4", "--vary n_turbines"),
    ],
)
def test_bad_values_are_refused_before_any_work(vary, cause):
    assert cause in refusal("sweep", write_study(), "--vary", vary)
    assert not Path("sweep").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_killed_sweep_resumes_to_the_same_figures():
    path = write_study(cross_check=False, search={"runs": 1, "max_iter": 40})
    arguments = ["sweep", path, "--vary", "n_turbines=7,8,9", "--resume"]
    with subprocess.Popen([*COMMAND, *arguments, "--workers", "2"], stderr=subprocess.DEVNULL) as process:
        while len(list(Path().glob("sweep/points/*/checkpoint.npz"))) < 2:  # Two points are under way at once.
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(signal.SIGKILL)
    assert not Path("sweep/sweep.csv").exists() and cli(*arguments, "--workers", 1).status == 0
    unbroken = load_study(path).sweep({"n_turbines": [7, 8, 9]}, workers=1)
    assert [float(row["aep_gwh"]) for row in rows_of()] == [each.result.summary["aep_gwh"] for each in unbroken.points]
