"""The wind between several masts."""

from dataclasses import replace

import numpy as np

from windcolony.errors import InputError
from windcolony.files.wind.reading import read_wind
from windcolony.files.wind.rows import common_heights, field_of_places
from windcolony.geometry.projection import DEGREES
from windcolony.schema import SettingError
from windcolony.study.resolving.draft import Draft
from windcolony.study.wind_spec import MastSpec, WindReading
from windcolony.wind.record import WindOptions, WindRecord

LEAST_OVERLAP = 0.8  # Of the time that the masts cover together.


def _read(draft: Draft, mast: MastSpec, options: WindOptions) -> WindRecord:
    own = {key: value for key in WindReading.model_fields if (value := getattr(mast, key)) is not None}
    with draft.reading("wind", mast.file, wildcards=True) as paths:
        record = read_wind(paths, replace(options, interpolate=False, **own))
    if record.field:
        raise InputError("a mast has the wind of one place; give a grid as wind.file")
    for warning in record.warnings:
        draft.note(f"{', '.join(mast.file)}: {warning}")
    return record


def _note_other_periods(draft: Draft, records: list[WindRecord]) -> None:
    periods = [(record.period.start, record.period.end) for record in records if record.period]
    if len(periods) > 1:
        starts, ends = np.array(periods, "datetime64[s]").astype(float).T
        if ends.min() - starts.max() < LEAST_OVERLAP * (ends.max() - starts.min()):
            draft.note("the masts cover different periods, so a windier year may pass for a windier place")


def record_of_masts(draft: Draft, masts: list[MastSpec], options: WindOptions) -> WindRecord:
    """Each mast is taken to the hub on its own. The field is in the site's metres."""
    records, points, sources = [], [], []
    for index, mast in enumerate(masts):
        try:
            records.append(_read(draft, mast, options))
            if mast.at:
                points.append(draft.frame.to_site(np.array([mast.at[::-1]]), DEGREES))
            else:
                points.append(draft.frame.to_site(np.array([mast.position]), draft.spec.wind.crs))
        except InputError as error:
            raise SettingError(("wind", "masts", index), str(error)) from None
        sources.append(draft.plain["sources"]["wind"])
    draft.plain["sources"]["wind"] = "; ".join(sources)
    _note_other_periods(draft, records)
    field = field_of_places(np.vstack(points), [record.climate for record in records], draft.frame.crs)
    intensities = [record.turbulence_intensity for record in records if record.turbulence_intensity]
    densities = [record.air_density for record in records if record.air_density]
    if len(set(intensities)) > 1 or any(record.turbulence for record in records):
        draft.note("the masts' turbulence is taken as one mean, unless wind.turbulence_intensity is given")
    return replace(
        WindRecord.of_field(field),
        heights=replace(common_heights(records), data_m=None),
        turbulence_intensity=float(np.mean(intensities)) if intensities else None,
        air_density=float(np.mean(densities)) if densities else None,
    )
