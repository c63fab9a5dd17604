"""The command `wind`."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

from windcolony.cli.console import print_table, warn, write_file
from windcolony.errors import InputError, counted
from windcolony.files.account import keeping_account
from windcolony.files.wind.reading import read_wind
from windcolony.files.writing import csv_bytes
from windcolony.schema import SettingError, validated
from windcolony.study.resolving.wind import wind_options
from windcolony.study.wind_spec import WindReading
from windcolony.wind.climate import BinnedClimate, WeibullClimate
from windcolony.wind.record import WindRecord


def _place(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--at: expected a latitude and a longitude such as 55.5,7.8, not '{text}'") from None


def _shear(text: str) -> float | dict[float, float]:
    try:
        if ":" not in text:
            return float(text)
        pairs = [part.split(":") for part in text.split(",")]
        return {float(height): float(speed) for height, speed in pairs}
    except ValueError:
        raise InputError(
            f"--shear: expected an exponent, or heights with speeds such as 50:7.1,100:7.6, not '{text}'"
        ) from None


def _reading(options: Mapping[str, object]) -> WindReading:
    """The command's options, checked as the same keys of a study are."""
    given = dict(options)
    if given["at"]:
        given["at"] = _place(str(given["at"]))
    if given["shear"]:
        given["shear"] = _shear(str(given["shear"]))
    try:
        return validated(WindReading, given)
    except SettingError as error:
        raise InputError(f"--{error}") from None


def _mean_speed_m_s(record: WindRecord) -> float:
    """Of the samples, or for a table of its sectors."""
    if record.samples:
        return record.samples.mean_speed_m_s
    return float(record.climate.mean_speeds() @ record.climate.frequency_s)


def _sectors(record: WindRecord) -> list[dict[str, float]]:
    climate = record.climate
    columns = {"direction": climate.directions_s, "frequency": climate.frequency_s, "mean_speed": climate.mean_speeds()}
    if isinstance(climate, WeibullClimate):
        columns |= {"scale": climate.scale_s, "shape": climate.shape_s, "location": climate.location_s}
    columns["mean_speed"] = columns["mean_speed"] * (climate.frequency_s > 0)
    return [dict(zip(columns, map(float, row))) for row in zip(*columns.values())]


def _table_file(record: WindRecord) -> bytes:
    climate = record.climate
    sectors = _sectors(record)
    if not isinstance(climate, BinnedClimate):
        return csv_bytes(list(sectors[0]), [list(sector.values()) for sector in sectors])
    rows = [
        (sector["direction"], speed, sector["frequency"] * share)
        for sector, shares in zip(sectors, climate.within_sk.tolist())
        for speed, share in zip(climate.speeds_k.tolist(), shares)
    ]
    return csv_bytes(("direction", "wind_speed", "frequency"), rows)


def _json_document(record: WindRecord) -> dict[str, object]:
    document: dict[str, object] = {"mean_speed": _mean_speed_m_s(record)}
    if samples := record.samples:
        document |= {
            "samples": samples.used,
            "dropped": samples.dropped,
            "missing": samples.missing,
            "marked": samples.marked,
            "repeats": samples.repeats,
        }
    document |= {"height": record.heights.data_m, "hub_height": record.heights.hub_m}
    if shear := record.heights.shear:
        document |= {"shear": shear.exponent, "shear_r_squared": shear.r_squared}
    if record.period:
        document |= asdict(record.period)
    return document | {"sectors": _sectors(record), "warnings": record.warnings}


def _print_overview(record: WindRecord) -> None:
    at_height = f" at {record.heights.hub_m:g} m" if record.heights.hub_m else ""
    rows = [("Mean speed", f"{_mean_speed_m_s(record):.4f} m/s{at_height}")]
    if samples := record.samples:
        causes = f"{samples.missing:,} missing, {samples.marked:,} marked or impossible, {samples.repeats:,} repeated"
        rows.append(("Samples", f"{samples.used:,} used, {samples.dropped:,} dropped ({causes})"))
    if period := record.period:
        gaps = f"{counted(period.gaps, 'gap')} of {counted(period.samples_in_gaps, 'sample')} in all"
        rows.append(("Period", f"{period.start} to {period.end}, {gaps}"))
    if shear := record.heights.shear:
        fitted = "" if shear.r_squared is None else f", fitted with R squared {shear.r_squared:.4f}"
        rows.append(("Shear", f"{shear.exponent:.4f}{fitted}"))
    print_table((), rows)


def _print_sectors(record: WindRecord) -> None:
    sectors = [sector | {"frequency": sector["frequency"] * 100} for sector in _sectors(record)]
    header = [name.replace("frequency", "frequency %") for name in sectors[0]]
    print_table(header, [[f"{value:.2f}" for value in sector.values()] for sector in sectors])


def show_wind(
    files: list[Path],
    reading: Mapping[str, object],
    hub_height: float | None,
    as_json: bool,
    out: Path | None,
    overwrite: bool,
) -> None:
    """Read wind files and print their climate. `reading` holds the options that say how, as they were typed."""
    with keeping_account() as account:
        record = read_wind(files, wind_options(_reading(reading), hub_height, "--{}"))
    record = replace(record, warnings=[*account.warnings, *record.warnings])
    if out:
        write_file(out, _table_file(record), overwrite)
    if as_json:
        print(json.dumps(_json_document(record) | {"read_as": account.kind}, indent=2))
    else:
        print(f"Read as: {account.kind}")
        _print_overview(record)
        print()
        _print_sectors(record)
    warn(record.warnings)
