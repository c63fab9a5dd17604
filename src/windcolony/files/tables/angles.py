"""Longitudes and latitudes as charts and consents spell them: degrees, minutes and seconds, with a side or a sign."""

import re
import unicodedata

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.tables.columns import Column
from windcolony.files.tables.table import Table

NUMBER = r"\d+(?:[.,]\d+)?"
SIDES = {"N": 1, "S": -1, "E": 1, "W": -1, "NORTH": 1, "SOUTH": -1, "EAST": 1, "WEST": -1}
UNITS = re.compile(r"(?<=[\d ])(deg(rees?)?|min(utes?)?|sec(onds?)?|d|m(?=.)|m$|(?<=\d)s(?=.*[NSEW]))")


def _parts(digits: str) -> list[float]:
    """Digits that were run together, as in 540030 or 00309.5, from the seconds or the minutes up."""
    whole, _, fraction = digits.replace(",", ".").partition(".")
    if len(whole) < 4:
        return [float(f"{whole}.{fraction}0")]
    pairs = [whole[-4:-2], whole[-2:]] if len(whole) > 5 else [whole[-2:]]
    return [float(whole[: -2 * len(pairs)]), *map(float, pairs[:-1]), float(f"{pairs[-1]}.{fraction}0")]


def angle_deg(cell: str, sides: str) -> float:
    """`sides` is NS or EW. Raises ValueError with the cause."""
    text = unicodedata.normalize("NFKC", cell.replace("º", "°")).replace("\u2212", "-").strip()
    if re.search(r"\dm.*\ds$", text):  # As in 54d30m15s, where the s is no side.
        text = text[:-1]
    text = UNITS.sub(" ", text).upper()
    letters = re.findall(r"[^\W\d_]+", text)
    numbers = re.findall(NUMBER, text)
    if not 1 <= len(numbers) <= 3 or len(letters) > 1 or not set(letters) <= SIDES.keys():
        raise ValueError("is not an angle such as 54°30.5'N")
    if letters and letters[0][0] not in sides:
        raise ValueError(f"has the side {letters[0]} where {' or '.join(sides)} belongs; are the columns swapped?")
    parts = [float(each.replace(",", ".")) for each in numbers]
    if len(numbers) == 1 and letters:
        parts = _parts(numbers[0])
    negative = text.startswith("-")
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]) or (negative and letters):
        raise ValueError("is not an angle: minutes and seconds stay below 60, and a side takes no sign")
    sign = SIDES[letters[0]] if letters else 1 - 2 * negative
    return sign * sum(part / 60**index for index, part in enumerate(parts))


def angles_deg(table: Table, column: Column, sides: str) -> Array:
    cells = table.texts(column)
    if all(re.fullmatch(r"[-+\u2212]?[\d.,]*([eE][-+]?\d+)?\s*[°º]?", cell) for cell in cells):
        return table.numbers(column)
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = angle_deg(cell, sides)
        except ValueError as error:
            raise InputError(f"{table.place(row, column)}: '{cell[:40]}' {error}") from None
    return values
