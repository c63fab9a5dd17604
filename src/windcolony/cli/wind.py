"""The command `wind`."""

import json
from pathlib import Path
from typing import Any

from windcolony.cli.console import print_table, warn, write_file
from windcolony.errors import InputError, counted
from windcolony.files.wind.reading import read_wind
from windcolony.files.writing import csv_bytes
from windcolony.schema import SettingError, validated
from windcolony.study.resolve import wind_options
from windcolony.study.spec import WindReading
from windcolony.wind.climate import BinnedClimate, WeibullClimate
from windcolony.wind.record import WindRecord


def _reading(given: dict[str, Any]) -> WindReading:
    at, shear = given["at"], given["shear"]
    try:
        given["at"] = at and [float(part) for part in at.split(",")]
    except ValueError:
        raise InputError(f"--at: expected a latitude and a longitude such as 55.5,7.8, not '{at}'") from None
    try:
        pairs = [part.split(":") for part in shear.split(",")] if shear and ":" in shear else None
        given["shear"] = {float(height): float(speed) for height, speed in pairs} if pairs else shear and float(shear)
    except ValueError:
        raise InputError(
            f"--shear: expected an exponent, or heights with speeds such as 50:7.1,100:7.6, not '{shear}'"
        ) from None
    try:
        return validated(WindReading, given)
    except SettingError as error:
        raise InputError(f"--{error}") from None


def _sectors(record: WindRecord) -> list[dict[str, float]]:
    climate = record.climate
    columns = {"direction": climate.directions_s, "frequency": climate.frequency_s, "mean_speed": climate.mean_speeds()}
    if isinstance(climate, WeibullClimate):
        columns |= {"scale": climate.scale_s, "shape": climate.shape_s, "location": climate.location_s}
    columns["mean_speed"] = columns["mean_speed"] * (climate.frequency_s > 0)
    return [dict(zip(columns, map(float, row))) for row in zip(*columns.values())]


def _table_file(record: WindRecord) -> bytes:
    climate, sectors = record.climate, _sectors(record)
    if not isinstance(climate, BinnedClimate):
        return csv_bytes(list(sectors[0]), [list(sector.values()) for sector in sectors])
    rows = [
        (sector["direction"], speed, sector["frequency"] * share)
        for sector, shares in zip(sectors, climate.within_sk.tolist())
        for speed, share in zip(climate.speeds_k.tolist(), shares)
    ]
    return csv_bytes(("direction", "wind_speed", "frequency"), rows)


def _print(facts: dict[str, Any]) -> None:
    at_height = f" at {facts['hub_height']:g} m" if facts["hub_height"] else ""
    rows = [("Mean speed", f"{facts['mean_speed']:.4f} m/s{at_height}")]
    if "samples" in facts:
        causes = "{missing:,} missing, {marked:,} marked or impossible, {repeats:,} repeated".format(**facts)
        rows.append(("Samples", f"{facts['samples']:,} used, {facts['dropped']:,} dropped ({causes})"))
    if "start" in facts:
        gaps = f"{counted(facts['gaps'], 'gap')} of {counted(facts['samples_in_gaps'], 'sample')} in all"
        rows.append(("Period", f"{facts['start']} to {facts['end']}, {gaps}"))
    if "shear" in facts:
        fitted = facts["shear_r_squared"]
        rows.append(
            ("Shear", f"{facts['shear']:.4f}" + ("" if fitted is None else f", fitted with R squared {fitted:.4f}"))
        )
    print_table((), rows)
    print()
    header = [name.replace("frequency", "frequency %") for name in facts["sectors"][0]]
    print_table(
        header,
        [[f"{v * 100 if k == 'frequency' else v:.2f}" for k, v in sector.items()] for sector in facts["sectors"]],
    )


def show_wind(
    files: list[Path],
    reading: dict[str, Any],
    hub_height: float | None,
    as_json: bool,
    out: Path | None,
    overwrite: bool,
) -> None:
    record = read_wind(files, wind_options(_reading(reading), hub_height, "--{}"))
    mean = float(record.climate.mean_speeds() @ record.climate.frequency_s)
    facts = {"mean_speed": mean, **record.facts, "sectors": _sectors(record), "warnings": record.warnings}
    if out:
        write_file(out, _table_file(record), overwrite)
    if as_json:
        print(json.dumps(facts, indent=2))
    else:
        _print(facts)
    warn(record.warnings)
