"""WAsP's observed wind climates (.tab).

Below a title stand the position and the height; the number of sectors, a speed factor and a direction offset; the
sectors' frequencies; and then a line for each bin, with its upper speed and its share of each sector.
"""

import contextlib
from dataclasses import dataclass

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import note
from windcolony.files.source import Source
from windcolony.files.tables.cells import is_number, to_number
from windcolony.files.wind.climates import as_shares, binned_climate
from windcolony.wind.record import WindOptions, WindRecord, record_of_table


@dataclass(frozen=True)
class _Line:
    number: int
    values: list[float]


def recognises(source: Source) -> bool:
    return source.suffix == ".tab"


def _number(word: str, line: int) -> float:
    if is_number(word):
        with contextlib.suppress(ValueError):
            return to_number(word)
    raise InputError(f"line {line}: expected numbers only, not '{word[:40]}'")


def _lines_below_title(text: str) -> list[_Line]:
    lines: list[_Line] = []
    for number, line in enumerate(text.split("\n")[1:], 2):
        words = line.replace(",", ".").replace('"', " ").split()
        limits.require_at_most(len(words) - 1, limits.SECTORS, "sectors")
        limits.require_at_most(len(lines) - 3, limits.SPEED_BINS, "or more speed bins")
        if words:
            lines.append(_Line(number, [_number(word, number) for word in words]))
    return lines


def _sector_frequencies(line: _Line, sectors: float) -> Array:
    if len(line.values) != sectors:
        raise InputError(f"line {line.number}: expected {sectors:g} sector frequencies, found {len(line.values)}")
    return as_shares(np.array(line.values))


def _frequencies(lines: list[_Line], sectors: float) -> tuple[Array, Array]:
    """Each bin's upper speed, and the joint frequency of each sector and bin, from the lines below the heading."""
    holds_counts = len(lines[0].values) == sectors + 1  # That form has no line of sector frequencies.
    bin_lines = lines if holds_counts else lines[1:]
    for line in bin_lines:
        if len(line.values) != sectors + 1:
            raise InputError(
                f"line {line.number}: expected a speed and {sectors:g} frequencies, found {len(line.values)} numbers"
            )
    bins = np.array([line.values for line in bin_lines])
    upper_k, within_sk = bins[:, 0], bins[:, 1:].T
    frequency_s = within_sk.sum(axis=1) if holds_counts else _sector_frequencies(lines[0], sectors)
    joint_sk = frequency_s[:, None] * within_sk / np.maximum(within_sk.sum(axis=1, keepdims=True), 1e-300)
    return upper_k, joint_sk / max(joint_sk.sum(), 1e-300)


def read(source: Source, options: WindOptions) -> WindRecord:
    lines = _lines_below_title(source.text)
    if len(lines) < 4 or any(len(line.values) < 3 for line in lines[:2]):
        raise InputError(
            "a .tab file has a title, a position with a height, the sectors, their frequencies and the bins"
        )
    position, scaling, *table = lines
    _latitude, _longitude, height_m = position.values[:3]
    if height_m == 0 and options.height is None:
        note(f"its height is 0, so its wind is taken to be at the hub; if it is not, give {options.named('height')}")
    sectors, speed_scale, offset_deg = scaling.values[:3]
    upper_k, joint_sk = _frequencies(table, sectors)
    upper_m_s = upper_k * speed_scale
    centres_m_s = (upper_m_s + np.r_[0, upper_m_s[:-1]]) / 2
    directions_deg = (offset_deg + np.arange(sectors) * 360 / sectors) % 360
    return record_of_table(binned_climate(directions_deg, centres_m_s, joint_sk), height_m, options)
