"""The result folder."""

import json
import os
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files.checkpoint import CHECKPOINT
from windcolony.files.writing import require_writable, write_atomically
from windcolony.files.yaml_io import dump_yaml
from windcolony.report import exchange, gis, tables
from windcolony.report.windio import windio
from windcolony.study.front import StudyFront
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.study.sweep import Sweep

FILES = (
    "layout.csv", "summary.json", "study.yaml", "history.csv", "cables.csv", "export.csv", "layout.geojson",
    "windio.yaml", "result.nc", "report.html", "compare.csv", "screen.csv", "layout.gpkg", "layout.kml",
    "front.csv", "sweep.csv",
)  # fmt: skip
FRONT_FILES = ("points/layout-[0-9][0-9].csv", "points/cables-[0-9][0-9].csv")


def claim_folder(folder: Path, overwrite: bool, hint: str = "--overwrite") -> None:
    """Make sure, before any work, that results may go into a folder and can."""
    try:
        held = [name for name in (*FILES, CHECKPOINT) if (folder / name).exists()]
    except OSError:
        held = []  # The next check says why.
    if held and not overwrite:
        raise InputError(f"{folder}: it already holds results ({held[0]}); choose another folder, or use {hint}")
    require_writable(folder)


def json_bytes(data: object) -> bytes:
    """NumPy's scalars are written as plain numbers."""
    return (json.dumps(data, indent=2, allow_nan=False, default=lambda value: value.item()) + "\n").encode()


def study_bytes(study: ResolvedStudy) -> bytes:
    return ("# A resolved study: it needs no other file.\n" + dump_yaml(study.spec.plain())).encode()


def replace_results(folder: Path, files: dict[str, bytes]) -> None:
    """Write a whole set of results, and remove what is left of an earlier one."""
    paths = {folder / name: content for name, content in files.items()}
    earlier = [folder / name for name in FILES]
    if (folder / "front.csv").exists():
        earlier += [path for pattern in FRONT_FILES for path in folder.glob(pattern)]
    for parent in {path.parent for path in paths} - {folder}:
        require_writable(parent)
    write_atomically(paths, remove=[path for path in earlier if path not in paths])


def result_files(result: Result) -> dict[str, bytes]:
    """The content of each file of a result's folder, by name."""
    from windcolony.report.result_page import result_page  # Matplotlib is slow to import.

    has_crs = result.study.frame.crs is not None
    lon_lat = exchange.lon_lat(result, result.layout) if has_crs else None
    files = {
        "layout.csv": tables.layout_csv(result.layout, result.turbulence_by_turbine, lon_lat, result.farm_names),
        "summary.json": json_bytes(result.summary),
        "study.yaml": study_bytes(result.study),
        "windio.yaml": windio(result),
        "result.nc": exchange.netcdf(result),
        "report.html": result_page(result),
    }
    if result.figures.search:
        files["history.csv"] = tables.history_csv(result.history)
    if has_crs:
        files |= {
            "layout.geojson": gis.geojson(result),
            "layout.gpkg": gis.geopackage(result),
            "layout.kml": gis.kml(result),
        }
    if networks := result.networks:
        files["cables.csv"] = tables.cables_csv(networks)
        if any(network.exports for network in networks):
            files["export.csv"] = tables.export_csv(networks)
    return files


def write_results(found: Result | StudyFront | Sweep, folder: Path) -> None:
    """Into a folder that has been claimed. Each point of a sweep gets a whole result folder of its own."""
    if isinstance(found, Result):
        replace_results(folder, result_files(found))
        return
    from windcolony.report.front import front_files  # Matplotlib is slow to import.
    from windcolony.report.sweep import sweep_csv, sweep_page

    if isinstance(found, StudyFront):
        files = front_files(found)
    else:
        for point in found.points:
            if point.result:
                require_writable(folder / point.folder)
                replace_results(folder / point.folder, result_files(point.result))
        files = {"sweep.csv": sweep_csv(found), "report.html": sweep_page(found)}
    replace_results(folder, files | {"study.yaml": study_bytes(found.study)})


def save_result(result: Result | StudyFront | Sweep, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write a result folder with its report. One that holds results is refused, unless `overwrite` is set."""
    claim_folder(Path(folder), overwrite, "overwrite=True")
    write_results(result, Path(folder))
