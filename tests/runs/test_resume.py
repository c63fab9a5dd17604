"""Nothing is lost: to a stop, a kill, a lost worker or a full disk."""

import contextlib
import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from support import CABLES, COMMAND, ROOT, cli, small_study, write_study

from windcolony import load_study
from windcolony.files.checkpoint import read_checkpoint, write_checkpoint
from windcolony.files.yaml_io import dump_yaml
from windcolony.runs import schedule, worker

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
LONG = {"n_turbines": 16, "wake": "park", "search": {"runs": 3, "max_iter": 120}}
SLICE_S = 0.1  # So that a search of a few seconds has many moments to be stopped at.
IN_SHORT_SLICES = f"""
from windcolony.cli.main import main
from windcolony.runs import schedule
schedule.SLICE_S = schedule.FIRST_SLICE_S = {SLICE_S}
main()
"""
KINDS = {
    "caco": {},
    "caco with seeds": {"search": {"max_iter": 24}},
    "front": {"search": {"max_iter": 20}},
    "front of arrays": {"placement": "array", "search": {"max_iter": 20, "pop_size": 6}},
    "pso on candidates": {
        "placement": {"grid": {"along": "5D", "angle": 10}},
        "search": {"driver": "pso", "max_iter": 6},
    },
    "ga on the general path": {"search": {"driver": "adaptive-ga", "max_iter": 3, "pop_size": 12, "fast_path": False}},
    "evaluations": {"search": {"max_evals": 3000}},
    "aligned": {"placement": "aligned"},
    "published": {"placement": {"mode": "aligned", "method": "published", "angles": 1, "max_length": 1800}},
    "lcoe": {"objective": "lcoe", "electrical": {"cables": CABLES}, "search": {"max_iter": 2}},
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_rebuilt_from_its_checkpoint_at_every_step_ends_the_same(kind):
    packed = worker.PackedStudy.of(small_study(**KINDS[kind]), front=kind.startswith("front"))
    unbroken, last, steps = worker.advance(packed, 5, None, np.inf, np.inf), None, 0
    while not (last and last.done):
        write_checkpoint(
            Path("state"), {"run": worker.advance(packed, 5, last, np.inf, 0 if steps < 40 else 0.1).saved()}
        )
        last, steps = worker.RunState.from_saved(*read_checkpoint(Path("state"))["run"]), steps + 1
    assert steps > 4
    np.testing.assert_array_equal(last.search.best.design, unbroken.search.best.design)
    np.testing.assert_array_equal(last.search.front.designs, unbroken.search.front.designs)
    assert last.search.evaluations == unbroken.search.evaluations


def wait_for(condition, process=None):
    deadline = time.time() + 300
    while not condition():
        assert time.time() < deadline and not (process and process.poll() is not None)
        time.sleep(0.05)


def progress():
    path = Path("results/checkpoint.npz")
    return np.mean([run[1] if run else 0 for run in read_checkpoint(path)["runs"]]) if path.exists() else 0


@contextlib.contextmanager
def started(*command):
    with subprocess.Popen(
        command, start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def layout_in(folder="results"):
    return np.loadtxt(f"{folder}/layout.csv", delimiter=",", skiprows=1, usecols=(1, 2))


@posix_only
def test_killed_and_stopped_at_several_moments_a_run_resumes_to_the_identical_layout():
    path = write_study(**LONG)
    expected = load_study(path).run(workers=1).layout
    for number, workers in ((signal.SIGKILL, "2"), (signal.SIGTERM, "2"), (signal.SIGINT, "1")):
        before = progress()
        with started(sys.executable, "-c", IN_SHORT_SLICES, "run", path, "--resume", "--workers", workers) as process:
            wait_for(lambda before=before: progress() > before, process)
            # A kill of the parent alone must take its workers along, or they would hold the pipe open.
            (os.kill if number == signal.SIGKILL else os.killpg)(process.pid, number)
            errors = process.communicate(timeout=120)[1]
        assert progress() < 1
        if number != signal.SIGKILL:
            summary = json.loads(Path("results/summary.json").read_text())
            assert (process.returncode, summary["interrupted"], summary["feasible"]) == (1, True, True)
            assert "--resume" in errors and "Traceback" not in errors and summary["gain_pct"] >= 0
    changed = cli("run", path, "--resume", "--set", "min_spacing=4D")
    assert changed.status == 2 and "min_spacing was 5D and is 4D" in changed.err
    assert cli("run", path, "--resume").status == 0
    np.testing.assert_array_equal(layout_in(), expected)


def test_workers_that_ran_pywake_end_without_a_warning():
    path = write_study(wake={"model": "larsen", "resolution": "sector-mean"}, search={"runs": 2, "max_evals": 20})
    process = subprocess.run([*COMMAND, "run", path, "--workers", "2"], capture_output=True, text=True, check=True)
    assert "leaked" not in process.stderr


def test_a_stop_before_the_search_gives_the_starting_layout():
    stop, study = threading.Event(), small_study()
    stop.set()
    result = study.run(stop=stop)
    assert result.summary["interrupted"] and result.summary["feasible"]
    np.testing.assert_array_equal(result.layout, study.start)


@posix_only
def test_on_dask_the_result_is_the_same_even_when_a_worker_is_killed(monkeypatch):
    path, dask = write_study(**LONG), [sys.executable, "-m", "dask"]
    expected = load_study(path).run(workers=1).layout
    Path("elsewhere").mkdir()
    with contextlib.ExitStack() as stack:
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        stack.enter_context(started(*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", "dask.json"))
        wait_for(lambda: Path("dask.json").exists() and Path("dask.json").read_text().endswith("}"))
        address = json.loads(Path("dask.json").read_text())["address"]
        with contextlib.chdir("elsewhere"):
            command = [*dask, "worker", address, *loopback, "--nthreads", "1", "--no-nanny"]
            workers = [stack.enter_context(started(*command)) for _ in range(2)]
        for changes in ({"placement": "aligned"}, {"search": {"runs": 1, "max_iter": 2, "fast_path": False}}):
            study = load_study(write_study("other.yaml", **changes))
            np.testing.assert_array_equal(study.run(scheduler=address).layout, study.run(workers=1).layout)
        compared = cli("compare", "other.yaml", "--drivers", "caco,slsqp", "--max-evals", 30, "--scheduler", address)
        assert compared.status == 0, compared.err
        saved_at, save = [], schedule.Runs.save

        def save_and_kill(runs, **how):
            save(runs, **how)
            saved_at.append(progress())
            workers[0].kill()

        monkeypatch.setattr(schedule, "SLICE_S", SLICE_S)
        monkeypatch.setattr(schedule, "FIRST_SLICE_S", SLICE_S)
        monkeypatch.setattr(schedule.Runs, "save", save_and_kill)
        outcome = cli("run", path, "--scheduler", address)
        assert outcome.status == 0 and saved_at[0] < 1, outcome.err
    np.testing.assert_array_equal(layout_in(), expected)


def test_local_workers_share_one_runs_grids_without_changing_the_result():
    study = small_study(placement="aligned")
    np.testing.assert_array_equal(study.run(workers=2).layout, study.run(workers=1).layout)


@pytest.fixture(scope="module")
def earlier_results(tmp_path_factory):
    """A folder with a study and its results."""
    folder = tmp_path_factory.mktemp("earlier")
    with contextlib.chdir(folder):
        assert cli("run", write_study()).status == 0
    return folder


def contents():
    return {path.name: path.read_bytes() for path in Path("results").iterdir() if path.name != "checkpoint.npz"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("victim", ["report.html", "layout.csv", "checkpoint.npz"])
def test_a_disk_that_fills_during_a_write_leaves_the_earlier_results_whole(victim, earlier_results):
    shutil.copytree(earlier_results, ".", dirs_exist_ok=True)
    before = contents()
    Path(f"results/.{victim}.part").symlink_to("/dev/full")
    outcome = cli("run", "study.yaml", "--overwrite", "--seed", 2)
    assert outcome.status == 1 and f"{victim}: can't be written: {os.strerror(errno.ENOSPC)}" in outcome.err
    assert contents() == before


def test_folders_are_checked_before_the_search(monkeypatch, earlier_results):
    shutil.copytree(earlier_results, ".", dirs_exist_ok=True)
    before = contents()
    monkeypatch.setattr("windcolony.api.run_study", lambda *_: pytest.fail("the search began"))
    for folder, cause in (
        ("results", "already holds results"),
        ("study.yaml", "it is a file"),
        ("study.yaml/a", "can't write"),
    ):
        outcome = cli("run", "study.yaml", "--out", folder)
        assert outcome.status == 2 and cause in outcome.err
    assert contents() == before


def test_a_damaged_checkpoint_is_refused():
    Path("results").mkdir()
    np.savez("results/checkpoint.npz", header=np.array([{"pickled": True}]))
    outcome = cli("run", write_study(), "--resume")
    assert outcome.status == 2 and "not a readable checkpoint" in outcome.err


def test_a_stored_folder_of_format_1_opens_and_resumes():
    shutil.copytree(ROOT / "tests/data/format-1", "results")
    stored = json.loads(Path("results/summary.json").read_text())
    again = json.loads(cli("evaluate", "results/study.yaml", "--layout", "results/layout.csv", "--json").out)
    assert again["aep_gwh"] == pytest.approx(stored["aep_gwh"], rel=1e-9)
    assert cli("run", "results/study.yaml", "--resume").status == 0
    finished = json.loads(Path("results/summary.json").read_text())
    assert stored["interrupted"] and not finished["interrupted"] and finished["aep_gwh"] >= stored["aep_gwh"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/data/format-1-stages/*.npz")), ids=lambda path: path.stem)
def test_a_checkpoint_that_the_first_release_wrote_in_the_middle_of_a_stage_resumes(path):
    stored = read_checkpoint(path)
    ((state, _, done),) = stored["runs"]
    assert state["stage"]["work"] and not done
    Path("study.yaml").write_text(dump_yaml(stored["study"]), encoding="utf-8")
    result = load_study("study.yaml").run(checkpoint=shutil.copy(path, "checkpoint.npz"), workers=1)
    assert result.summary["feasible"] and not result.summary["interrupted"]
    assert result.summary["evaluations"] > state["evaluations"]
    assert read_checkpoint(Path("checkpoint.npz"))["format"] == 2
    sign = -1 if result.summary["objective"]["name"] == "aep" else 1
    history = [[gain.evaluations, gain.seconds, sign * gain.objective] for gain in result.history]
    assert history[: len(state["history"])] == state["history"]
    if "lcoe" in path.stem:  # Its scores are of the default rates of its time.
        assert history[-1][2] > state["score"][0] and len(history) > len(state["history"])
    else:
        assert history[-1][2] <= state["score"][0]


def test_a_checkpoint_of_the_first_release_on_a_lease_in_degrees_resumes():
    """That release joined the corners by lines that are straight in metres."""
    shutil.copytree(ROOT / "tests/data/format-1-degrees", ".", dirs_exist_ok=True)
    (state, _, _), _ = read_checkpoint(Path("checkpoint.npz"))["runs"]
    result = load_study("study.yaml").run(checkpoint="checkpoint.npz", workers=1)
    assert result.summary["feasible"] and result.summary["aep_gwh"] >= -state["score"][0]
    assert [gain.evaluations for gain in result.history][: len(state["history"])] == [
        row[0] for row in state["history"]
    ]
