"""Dates and times as people, loggers and spreadsheets spell them."""

import contextlib
import warnings
from collections.abc import Sequence

import numpy as np

from windcolony.arrays import Array

SPREADSHEET_DAY_OF_1970 = 25569


def _numeric_times(cells: Sequence[str]) -> Array | None:
    """Spreadsheet day numbers, or seconds or milliseconds since 1970. None for anything else."""
    try:
        values = np.array([cell.replace(",", ".") or "nan" for cell in cells], float)
    except ValueError:
        return None
    middle = np.nanmedian(values)
    if 1e4 < middle < 1e5:
        return np.round((values - SPREADSHEET_DAY_OF_1970) * 86400).astype("datetime64[s]")
    if len(cells[0]) in (8, 10, 12, 14) and cells[0][:2] in ("19", "20"):  # A date run together, as in 2021013118.
        return None
    if middle > 1e11:
        return (values / 1e3).astype("datetime64[s]")
    if middle > 1e8:
        return values.astype("datetime64[s]")
    return None


def _attempts(example: str) -> list[list[dict[str, str | bool]]]:
    """Options for pandas, in rounds from the strictest to the loosest."""
    from pandas.tseries.api import guess_datetime_format

    spellings = {guess_datetime_format(example, dayfirst=first) for first in (True, False)} - {None}
    if len(example) == 10 and example.isdigit():
        spellings.add("%Y%m%d%H")
    return [
        [{"format": "ISO8601"}],
        [{"format": spelling} for spelling in sorted(spellings)],
        [{"format": "mixed", "dayfirst": first} for first in (True, False)],
    ]


def _unread_and_span(times: Array) -> tuple[int, int]:
    """How many cells a reading leaves unread, and the seconds that the others span."""
    known = times[~np.isnat(times)].astype(np.int64)
    span_s = int(np.ptp(known)) if len(known) else 0
    return len(times) - len(known), span_s


def to_times(cells: Sequence[str]) -> Array:
    """Times in UTC or with no zone; NaT where a cell can't be read.

    Where day and month could be swapped, the reading that leaves the fewest cells unread wins, and then the one
    that spans the shorter time, as samples follow each other closely.
    """
    import pandas as pd

    if (numeric := _numeric_times(cells)) is not None:
        return numeric
    texts = pd.Series(cells, dtype=object)
    at_24 = texts.str.contains(r"[ T]24:00", na=False).to_numpy()  # Loggers end a day so.
    if at_24.any():
        texts = texts.where(~at_24, texts.str.replace(r"([ T])24:00", r"\g<1>00:00", regex=True))
    readings: list[Array] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for attempts in _attempts(max(texts[:50], key=len)):
            for options in attempts:
                with contextlib.suppress(ValueError):
                    parsed = pd.to_datetime(texts, errors="coerce", utc=True, cache=False, **options)
                    readings.append(parsed.dt.tz_localize(None).to_numpy().astype("datetime64[s]"))
            if any(not np.isnat(reading).any() for reading in readings):
                break
    return min(readings, key=_unread_and_span) + at_24 * np.timedelta64(1, "D")
