"""What Windows does differently, mocked."""

from pathlib import Path

import pytest
import xarray as xr
from support import small_study

from windcolony.errors import RunError
from windcolony.files import netcdf, writing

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


def test_a_netcdf_path_outside_ascii_is_not_given_to_the_library(monkeypatch):
    xr.Dataset({"depth": ("x", [30.0, 31.0])}).to_netcdf("depth.nc")
    path = Path("depth.nc").rename("수심.nc")
    monkeypatch.setattr(netcdf, "ON_WINDOWS", True)
    with netcdf.open_netcdf(path) as dataset:
        assert dataset["depth"].values.tolist() == [30, 31] and "수심" not in dataset.encoding.get("source", "")
