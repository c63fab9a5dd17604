"""What Windows does differently, mocked."""

import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
import xarray as xr
from support import small_study

from windcolony.errors import RunError
from windcolony.files import netcdf, writing
from windcolony.runs import processes, schedule

NAMES = ["layout.csv", "summary.json", "result.nc", "report.html"]


def lock(monkeypatch, name, times=10**6):
    """A file that another program has open can be neither replaced nor removed."""
    refusals, replace, unlink = [], Path.replace, Path.unlink

    def require_free(path):
        if Path(path).name == name and len(refusals) < times:
            refusals.append(path)
            raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(writing, "PAUSES_S", (0, 0))
    monkeypatch.setattr(Path, "replace", lambda path, target: require_free(target) or replace(path, target))
    monkeypatch.setattr(Path, "unlink", lambda path, **how: require_free(path) or unlink(path, **how))
    return refusals


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("locked", [*NAMES, "cables.csv"])
def test_a_locked_file_leaves_all_the_old_results(monkeypatch, locked):
    writing.write_atomically({Path(name): b"old" for name in (*NAMES, "cables.csv")})
    before = contents()
    lock(monkeypatch, locked)
    with pytest.raises(RunError, match=rf"{locked}.*open in another program\? Earlier files are unchanged"):
        writing.write_atomically({Path(name): b"new" for name in ("new.kml", *NAMES)}, remove=[Path("cables.csv")])
    assert contents() == before


def test_a_short_lock_is_waited_for(monkeypatch):
    lock(monkeypatch, "result.nc", times=2)
    writing.write_atomically({Path(name): b"new" for name in NAMES})
    assert contents() == dict.fromkeys(NAMES, b"new")


def test_a_locked_checkpoint_is_tried_again(monkeypatch):
    refusals = lock(monkeypatch, "checkpoint.npz", times=3)
    result = small_study(search={"runs": 2, "max_iter": 3}).run(checkpoint="checkpoint.npz", workers=1)
    assert result.summary["feasible"] and len(refusals) == 3 and Path("checkpoint.npz").exists()


def test_a_checkpoint_that_stays_locked_is_warned_of_during_the_search_and_at_its_end(monkeypatch):
    lock(monkeypatch, "checkpoint.npz")
    monkeypatch.setattr(schedule, "PATIENT_SAVES", 1)
    with pytest.warns(UserWarning, match="checkpoint.npz: can't be written") as caught:
        result = small_study(search={"runs": 1, "max_iter": 1}).run(checkpoint="checkpoint.npz", workers=1)
    during, at_end = (str(each.message) for each in caught if "checkpoint.npz" in str(each.message))
    assert result.summary["feasible"] and "is not being saved" in during and "not saved at its end" in at_end


@pytest.mark.parametrize("ended", [False, True])
def test_a_worker_waits_on_its_parents_handle(monkeypatch, ended):
    api = Mock(spec=["OpenProcess", "WaitForSingleObject", "SYNCHRONIZE", "INFINITE"])
    api.OpenProcess.side_effect = [OSError(87, "The parameter is incorrect") if ended else "handle"]
    monkeypatch.setitem(sys.modules, "_winapi", api)
    monkeypatch.setattr(processes, "sys", Mock(platform="win32"))
    processes.wait_for_exit(4242)
    api.OpenProcess.assert_called_once_with(api.SYNCHRONIZE, False, 4242)
    assert [call.args for call in api.WaitForSingleObject.mock_calls] == ([] if ended else [("handle", api.INFINITE)])


def test_a_netcdf_path_outside_ascii_is_not_given_to_the_library(monkeypatch):
    xr.Dataset({"depth": ("x", [30.0, 31.0])}).to_netcdf("depth.nc")
    path = Path("depth.nc").rename("수심.nc")
    monkeypatch.setattr(netcdf, "ON_WINDOWS", True)
    with netcdf.open_netcdf(path) as dataset:
        assert dataset["depth"].values.tolist() == [30, 31] and "수심" not in dataset.encoding.get("source", "")
