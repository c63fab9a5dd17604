"""Numbers, directions and times as people and spreadsheets spell them."""

import contextlib
import re
import warnings
from collections.abc import Iterable, Sequence

import numpy as np

from windcolony.arrays import Array

BLANKS = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "---", "\u2013", "\u2014", "?", "missing", "\\n"}
BLANKS |= {"inf", "-inf", "+inf", "#div/0!", "#value!", "#num!", "#ref!"}  # What loggers and spreadsheets leave.
COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
WORDS = {"NORTH": "N", "EAST": "E", "SOUTH": "S", "WEST": "W", "북": "N", "동": "E", "남": "S", "서": "W"}
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-", **dict.fromkeys(" '\u2019\u00a0\u202f\u2009%°º")})
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ".,"}


_PLAIN |= {0xFF00 + code - 0x20: chr(code) for code in b"0123456789.,+-"}  # Full-width forms.


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell shows to be decimal ones. Cells such as 1,234 and 1.234 show nothing."""
    marks = set()
    for cell in cells:
        cell = cell.translate(_PLAIN)
        if match := re.fullmatch(r"[-+]?([\d.,]*)([.,])\d+([eE][-+]?\d+)?", cell):
            mark = match[2]
            other = ",.".replace(mark, "")
            if mark in match[1]:
                marks.add(other)
            elif other in match[1] or not _GROUPED[mark].fullmatch(cell):
                marks.add(mark)
    return marks


def to_number(cell: str, decimal: str = ".") -> float:
    """NaN for a blank. Raises ValueError for anything else that is no finite number."""
    if cell.lower() in BLANKS:
        return np.nan
    plain, grouping = cell.translate(_PLAIN), ",.".replace(decimal, "")
    if grouping in plain:
        if not _GROUPED[grouping].fullmatch(plain):
            raise ValueError(cell)
        plain = plain.replace(grouping, "")
    value = float(plain.replace(",", "."))
    if "_" in plain or np.isinf(value):
        raise ValueError(cell)
    return value


def is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]*\d[.,]?([eE][-+]?\d+)?", cell.translate(_PLAIN)))


def compass_degrees(cell: str) -> float | None:
    """The bearing of a name such as NNE or north-east."""
    name = re.sub(r"[\s_-]", "", cell.upper())
    for word, letter in WORDS.items():
        name = name.replace(word, letter)
    return COMPASS.index(name) * 22.5 if name in COMPASS else None


def _numeric_times(cells: Sequence[str]) -> Array | None:
    """Spreadsheet day numbers, or seconds or milliseconds since 1970."""
    try:
        values = np.array([cell.replace(",", ".") or "nan" for cell in cells], float)
    except ValueError:
        return None
    middle = np.nanmedian(values)
    if 1e4 < middle < 1e5:
        return (np.round((values - 25569) * 86400)).astype("datetime64[s]")
    compact = len(cells[0]) in (8, 10, 12, 14) and cells[0][:2] in ("19", "20")
    return (values / (1e3 if middle > 1e11 else 1)).astype("datetime64[s]") if middle > 1e8 and not compact else None


def to_times(cells: Sequence[str]) -> Array:
    """Times in UTC or with no zone; NaT where a cell can't be read.

    Where day and month could be swapped, the reading that leaves the fewest cells unread wins, and then the one
    that spans the shorter time, as samples follow each other closely.
    """
    import pandas as pd
    from pandas.tseries.api import guess_datetime_format

    if (numeric := _numeric_times(cells)) is not None:
        return numeric
    texts = pd.Series(cells, dtype=object)
    late = texts.str.contains(r"[ T]24:00", na=False).to_numpy()  # Loggers end a day so.
    texts = texts.where(~late, texts.str.replace(r"([ T])24:00", r"\g<1>00:00", regex=True)) if late.any() else texts
    example = max(texts[:50], key=len)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        spellings = {guess_datetime_format(example, dayfirst=first) for first in (True, False)} - {None}
        spellings |= {"%Y%m%d%H"} if len(example) == 10 and example.isdigit() else set()
        attempts = [{"format": "ISO8601"}], [{"format": spelling} for spelling in sorted(spellings)]
        readings: list[Array] = []
        for options in (*attempts, [{"format": "mixed", "dayfirst": first} for first in (True, False)]):
            for each in options:
                with contextlib.suppress(ValueError):
                    parsed = pd.to_datetime(texts, errors="coerce", utc=True, **each)
                    readings.append(parsed.dt.tz_localize(None).to_numpy().astype("datetime64[s]"))
            if any(not np.isnat(reading).any() for reading in readings):
                break

    def badness(times: Array) -> tuple[int, int]:
        known = times[~np.isnat(times)].astype(np.int64)
        return len(times) - len(known), int(np.ptp(known)) if len(known) else 0

    return min(readings, key=badness) + late * np.timedelta64(1, "D")
