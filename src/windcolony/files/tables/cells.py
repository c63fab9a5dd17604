"""Numbers and directions as people and spreadsheets spell them."""

import re
from collections.abc import Iterable

import numpy as np

BLANKS = {
    "",
    "nan",
    "na",
    "n/a",
    "#n/a",
    "null",
    "none",
    "-",
    "--",
    "---",
    "\u2013",
    "\u2014",
    "?",
    "missing",
    "mm",
    "\\n",
}
BLANKS |= {"inf", "-inf", "+inf", "#div/0!", "#value!", "#num!", "#ref!"}  # What loggers and spreadsheets leave.
COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
WORDS = {"NORTH": "N", "EAST": "E", "SOUTH": "S", "WEST": "W", "북": "N", "동": "E", "남": "S", "서": "W"}
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-", **dict.fromkeys(" '\u2019\u00a0\u202f\u2009%°º")})
_PLAIN |= {0xFF00 + code - 0x20: chr(code) for code in b"0123456789.,+-"}  # Full-width forms.
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([.,]\d*)?") for mark in ".,"}


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell shows to be decimal ones. Cells such as 1,234 and 1.234 show nothing."""
    marks = set()
    for cell in cells:
        plain = cell.translate(_PLAIN)
        match = re.fullmatch(r"[-+]?(?P<ahead>[\d.,]*)(?P<last_mark>[.,])\d+([eE][-+]?\d+)?", plain)
        if not match:
            continue
        mark = match["last_mark"]
        other = ",.".replace(mark, "")
        if mark in match["ahead"]:  # A mark that stands twice groups the thousands.
            marks.add(other)
        elif other in match["ahead"] or not _GROUPED[mark].fullmatch(plain):
            marks.add(mark)
    return marks


def may_group_thousands(cell: str) -> bool:
    """Whether a cell such as 1.500 would be a whole number where the comma marks decimals."""
    return bool(_GROUPED["."].fullmatch(cell.translate(_PLAIN)))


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
