import csv
import shutil
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import shapely
from network_check import check_network
from support import CABLES, COMMAND, ROOT, SQUARE, assert_feasible, cli, small_study, write_study

from windcolony import load_study, save_result
from windcolony.files.checkpoint import read_checkpoint
from windcolony.files.yaml_io import dump_yaml
from windcolony.runs import front, schedule

SEARCH = {"runs": 2, "max_iter": 20}


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def layout_of(row):
    return np.loadtxt(Path("front", row["layout"]), delimiter=",", skiprows=1, usecols=(1, 2))


def test_without_a_network_each_point_is_what_evaluate_gives_for_its_layout():
    outcome = cli("front", write_study(min_spacing="3D", search=SEARCH), "--workers", 1)
    rows, study = rows_of("front/front.csv"), load_study("front")
    assert outcome.status == 0 and len(rows) >= 6 and "lcoe" not in rows[0], outcome.err
    assert (np.diff(column(rows, "aep_gwh")) > 0).all() and (np.diff(column(rows, "cable_km")) > 0).all()
    assert column(rows, "cable_cost") == pytest.approx(90_000 * column(rows, "cable_km"))
    assert float(rows[0]["cable_km"]) < 1.1 * 8 * 0.72
    assert float(rows[-1]["aep_gwh"]) > 0.998 * study.run(workers=1).summary["aep_gwh"]
    for row in rows:
        summary = study.evaluate(*layout_of(row).T).summary
        assert [summary["aep_gwh"], summary["cable_km"]] == pytest.approx(
            [float(row["aep_gwh"]), float(row["cable_km"])]
        )
        assert_feasible(layout_of(row), shapely.Polygon(SQUARE), 720)

    assert "from the command front" in cli("run", "study.yaml", "--out", "front", "--resume").err
    assert cli("run", "study.yaml", "--out", "front", "--overwrite", "--workers", 1).status == 0
    assert not Path("front/front.csv").exists() and not list(Path("front/points").iterdir())


def test_with_a_network_each_point_is_routed_and_the_least_lcoe_is_marked(monkeypatch):
    monkeypatch.setattr(front, "MOST_POINTS", 4)
    electrical = {"cables": CABLES, "time_limit": 0, "substations": [[3000, 3100]]}
    found = small_study(min_spacing="3D", electrical=electrical, search={"runs": 1, "max_iter": 4}).front()
    save_result(found, "front")
    rows = rows_of("front/front.csv")
    assert [row["least_lcoe"] == "true" for row in rows] == list(column(rows, "lcoe") == column(rows, "lcoe").min())
    laying_per_m = found.study.lifetime.connections[0].model.laying_per_m
    assert len(rows) >= 3 and "least LCOE" in found._repr_html_()
    for row in rows:
        cables = check_network(Path("front", row["cables"]).read_text(), layout_of(row), [3, 6], (), None)
        prices = [CABLES[int(cable["cable"])]["cost_per_m"] + laying_per_m for cable in cables]
        assert column(cables, "length_m") @ prices == pytest.approx(float(row["cable_cost"]))


def test_a_stopped_front_resumes_to_the_same_points(monkeypatch):
    monkeypatch.setattr(schedule, "SLICE_S", 0.0)
    monkeypatch.setattr(schedule, "FIRST_SLICE_S", 0.0)
    study, stop = small_study(search=SEARCH), threading.Event()
    stopped = study.front(
        workers=1, checkpoint="saved", stop=stop, progress=lambda share, _: share > 0.2 and stop.set()
    )
    resumed, unbroken = study.front(workers=1, checkpoint="saved"), study.front(workers=1)
    assert stopped.interrupted and not resumed.interrupted and stopped.evaluations < resumed.evaluations
    assert [point[:3] for point in resumed.points] == [point[:3] for point in unbroken.points]


def test_a_killed_front_resumes_to_the_same_points():
    path = write_study(search={"runs": 1, "max_iter": 400})
    with subprocess.Popen([*COMMAND, "front", path], stderr=subprocess.DEVNULL) as process:
        while not Path("front/checkpoint.npz").exists():
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    ((_, _, done),) = read_checkpoint(Path("front/checkpoint.npz"))["runs"]
    assert not done and cli("front", path, "--resume").status == 0
    unbroken = load_study(path).front()
    assert column(rows_of("front/front.csv"), "aep_gwh").tolist() == [point.aep_gwh for point in unbroken.points]


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/data/format-2-stages/*.npz")), ids=lambda path: path.stem)
def test_a_checkpoint_of_format_2_from_the_middle_of_a_stage_resumes(path):
    stored = read_checkpoint(path)
    ((state, _, done),) = stored["runs"]
    Path("study.yaml").write_text(dump_yaml(stored["study"]), encoding="utf-8")
    study, checkpoint = load_study("study.yaml"), shutil.copy(path, "checkpoint.npz")
    (study.front if stored["front"] else study.run)(checkpoint=checkpoint, workers=1)
    ((ended, _, now_done),) = read_checkpoint(Path(checkpoint))["runs"]
    assert state["stage"]["work"] and not done and now_done and ended["score"][0] <= state["score"][0]
    assert ended["history"][: len(state["history"])] == state["history"]
