"""The command `wind`."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from windcolony.cli.console import print_table, warn, write_file
from windcolony.errors import InputError, counted
from windcolony.files.account import keeping_account
from windcolony.files.wind.reading import read_wind
from windcolony.files.writing import csv_bytes
from windcolony.geometry.projection import DEGREES, coordinate_system, is_degrees, transform
from windcolony.schema import SettingError, validated
from windcolony.study.resolving.wind import wind_options
from windcolony.study.wind_spec import WindReading
from windcolony.wind.climate import BinnedClimate, WeibullClimate
from windcolony.wind.field import WindField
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
    if record.samples and not record.field:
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


def _at_place(record: WindRecord, at: tuple[float, float] | None) -> WindRecord:
    """Of a field, the wind at a latitude and longitude. Without them it is that of the middle."""
    field = record.field
    if not field or not at:
        return record
    if not field.crs:
        raise InputError("--at: the file names no coordinate system, so a latitude and longitude can't be found in it")
    x, y = transform(np.array([at[::-1]]), DEGREES, field.crs)[0].tolist()
    least, most = field.places.points.min(axis=0), field.places.points.max(axis=0)
    if is_degrees(field.crs) and x < least[0]:
        x += 360
    if not (least[0] <= x <= most[0] and least[1] <= y <= most[1]):
        raise InputError(f"--at: {at[0]:g},{at[1]:g} is outside the file's places; the latitude comes first")
    return record.with_field(replace(field, centre=(x, y)))


def _field_facts(field: WindField) -> dict[str, object]:
    points, means_m_s = field.places.points, field.climates.mean_speed()
    return {
        "places": len(points),
        "crs": field.crs,
        "bounds": [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()],
        "shown_at": field.middle.tolist(),
        "least_mean_speed": float(means_m_s.min()),
        "greatest_mean_speed": float(means_m_s.max()),
    }


def _field_rows(field: WindField) -> list[tuple[str, str]]:
    points, means_m_s = field.places.points, field.climates.mean_speed()
    (west, south), (east, north), (x, y) = points.min(axis=0), points.max(axis=0), field.middle
    system = coordinate_system(field.crs).name if field.crs else "no stated system"
    return [
        ("Shown at", f"{x:.8g}, {y:.8g}"),
        ("Places", f"{len(points):,}, at x {west:.8g} to {east:.8g} and y {south:.8g} to {north:.8g} ({system})"),
        ("Their means", f"{means_m_s.min():.4f} to {means_m_s.max():.4f} m/s"),
    ]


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
    if record.turbulence_intensity:
        document["turbulence_intensity"] = record.turbulence_intensity
    if record.air_density:
        document["air_density"] = record.air_density
    if record.field:
        document["field"] = _field_facts(record.field)
    return document | {"sectors": _sectors(record), "warnings": record.warnings}


def _print_overview(record: WindRecord) -> None:
    at_height = f" at {record.heights.hub_m:g} m" if record.heights.hub_m else ""
    rows = [("Mean speed", f"{_mean_speed_m_s(record):.4f} m/s{at_height}")]
    if record.field:
        rows += _field_rows(record.field)
    if samples := record.samples:
        causes = f"{samples.missing:,} missing, {samples.marked:,} marked or impossible, {samples.repeats:,} repeated"
        rows.append(("Samples", f"{samples.used:,} used, {samples.dropped:,} dropped ({causes})"))
    if period := record.period:
        gaps = f"{counted(period.gaps, 'gap')} of {counted(period.samples_in_gaps, 'sample')} in all"
        rows.append(("Period", f"{period.start} to {period.end}, {gaps}"))
    if shear := record.heights.shear:
        fitted = "" if shear.r_squared is None else f", fitted with R squared {shear.r_squared:.4f}"
        rows.append(("Shear", f"{shear.exponent:.4f}{fitted}"))
    if record.turbulence_intensity:
        weighted = ", weighted by energy" if record.turbulence else ""
        rows.append(("Turbulence", f"{record.turbulence_intensity:.1%}{weighted}"))
    if record.air_density:
        rows.append(("Air density", f"{record.air_density:.4g} kg/m3"))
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
    options = wind_options(_reading(reading), hub_height, "--{}")
    with keeping_account() as account:
        record = _at_place(read_wind(files, options), options.at)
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
