"""The result folder."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from windcolony.cables.design import route_length, turbine_id
from windcolony.errors import InputError
from windcolony.files.writing import csv_bytes, require_writable, write_atomically
from windcolony.files.yaml_io import dump_yaml
from windcolony.report import exchange
from windcolony.report.windio import windio
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Gain, Result

CHECKPOINT = "checkpoint.npz"
FILES = (
    "layout.csv", "summary.json", "study.yaml", "history.csv", "cables.csv", "export.csv", "layout.geojson",
    "windio.yaml", "result.nc", "report.html", "compare.csv", "screen.csv",
)  # fmt: skip


def claim_folder(folder: Path, overwrite: bool, hint: str = "--overwrite") -> None:
    """Make sure, before any work, that results may go into a folder and can."""
    try:
        held = [name for name in (*FILES, CHECKPOINT) if (folder / name).exists()]
    except OSError:
        held = []  # The next check says why.
    if held and not overwrite:
        raise InputError(f"{folder}: it already holds results ({held[0]}); choose another folder, or use {hint}")
    require_writable(folder)


def json_bytes(data: Any) -> bytes:
    return (json.dumps(data, indent=2, allow_nan=False, default=lambda value: value.item()) + "\n").encode()


def study_bytes(study: ResolvedStudy) -> bytes:
    return ("# A resolved study: it needs no other file.\n" + dump_yaml(study.spec.plain())).encode()


def replace_results(folder: Path, files: dict[str, bytes]) -> None:
    """Write a whole set of results, and then remove what is left of an earlier one."""
    write_atomically({folder / name: content for name, content in files.items()})
    for name in set(FILES) - set(files):
        (folder / name).unlink(missing_ok=True)


def _wkt(route: np.ndarray) -> str:
    return str(shapely.to_wkt(shapely.LineString(route), rounding_precision=-1))


def result_files(result: Result) -> dict[str, bytes]:
    from windcolony.report.result_page import result_page

    placed = result.study.frame.crs is not None
    columns = np.c_[result.layout, exchange.lon_lat(result, result.layout)] if placed else result.layout
    rows = [(turbine_id(index), *row) for index, row in enumerate(columns.tolist())]
    files = {
        "layout.csv": csv_bytes(("id", "x", "y", "lon", "lat")[: len(rows[0])], rows),
        "summary.json": json_bytes(result.summary),
        "study.yaml": study_bytes(result.study),
        "windio.yaml": windio(result),
        "result.nc": exchange.netcdf(result),
        "report.html": result_page(result),
    }
    if "runs" in result.summary:
        files["history.csv"] = csv_bytes(Gain._fields, result.history)
    if placed:
        files["layout.geojson"] = exchange.geojson(result)
    if network := result.network:
        cables = [
            (a, b, c["cable"], c["turbines"], c["length_m"], _wkt(c["route"]))
            for a, b, c in network.graph().edges(data=True)
        ]
        files["cables.csv"] = csv_bytes(("from", "to", "cable", "turbines", "length_m", "route"), cables)
        if network.exports:
            exports = [
                (f"S{k + 1}", "landing", route_length(route), _wkt(route)) for k, route in enumerate(network.exports)
            ]
            files["export.csv"] = csv_bytes(("from", "to", "length_m", "route"), exports)
    return files


def save_result(result: Result, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Write a result folder with its report. One that holds results is refused, unless `overwrite` is set."""
    claim_folder(Path(folder), overwrite, "overwrite=True")
    replace_results(Path(folder), result_files(result))
