"""WAsP's resource files: a line of Weibull sectors for each point and height.

A .wrg starts with a line that describes its grid. An .rsf has none, and its points may be scattered.
"""

import contextlib
from itertools import pairwise

import numpy as np

from windcolony.arrays import Array, Points
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import note
from windcolony.files.source import Source
from windcolony.files.text import read_text
from windcolony.files.wind.field_values import weibull_climates
from windcolony.files.wind.rows import WindRows
from windcolony.wind.climate import weibull_mean
from windcolony.wind.places import GridPlaces
from windcolony.wind.record import WindOptions

# After a name of 10 characters: x, y, ground level, height, A, k, power, and the number of sectors.
HEAD_EDGES = (10, 20, 30, 38, 43, 48, 54, 69, 72)
X, Y, GROUND, HEIGHT, SCALE, SHAPE, POWER, SECTORS = range(8)
N_HEAD = 8
SECTOR_WIDTHS = (4, 4, 5)  # Frequency in 0.1 %, A in 0.1 m/s, and k in hundredths.
MOST_DISAGREEMENT = 0.25  # Between a point's mean speed over all directions and that of its sectors.


def recognises(source: Source) -> bool:
    return source.suffix in (".wrg", ".rsf")


def _edges(line: str) -> list[int]:
    """Where the columns of a line start and end. Raises `ValueError` if it is not laid out in columns."""
    sectors = int(line[HEAD_EDGES[-2] : HEAD_EDGES[-1]])
    edges = [*HEAD_EDGES, *(HEAD_EDGES[-1] + np.cumsum(SECTOR_WIDTHS * sectors)).tolist()]
    if sectors < 1 or len(line) != edges[-1]:
        raise ValueError
    return edges


def _in_columns(lines: list[str]) -> Array:
    """Lines of fixed widths, whose numbers may run together. Raises `ValueError` for any others."""
    edges = _edges(lines[0])
    if any(len(line) != edges[-1] for line in lines):
        raise ValueError
    letters = np.frombuffer("".join(lines).encode("ascii", "replace"), "S1").reshape(len(lines), -1)
    columns = [letters[:, start:end].copy().view(f"S{end - start}").astype(float) for start, end in pairwise(edges)]
    return np.hstack(columns)


def _numbers(line: str, number: int) -> Array:
    """One line: in columns, or else with blanks between its numbers and any name ahead of them."""
    line = line.replace(",", ".")
    with contextlib.suppress(ValueError):
        return _in_columns([line])[0]
    words = line.split()
    for sectors in range((len(words) - N_HEAD) // 3, 0, -1):
        values = words[-(N_HEAD + 3 * sectors) :]
        if values[SECTORS] == str(sectors) and len(words) - len(values) <= 5:
            with contextlib.suppress(ValueError):
                return np.array(values, float)
    raise InputError(
        f"line {number}: expected a name, x, y, ground level, height, A, k, power and the number of sectors, "
        "and then frequency, A and k for each sector; is the line cut off?"
    )


def _table(lines: dict[int, str]) -> Array:
    with contextlib.suppress(ValueError):
        return _in_columns(list(lines.values()))
    rows = [_numbers(line, number) for number, line in lines.items()]
    for number, row in zip(lines, rows):
        if len(row) != len(rows[0]):
            raise InputError(f"line {number}: it has {row[SECTORS]:g} sectors, and the first has {rows[0][SECTORS]:g}")
    return np.array(rows)


def _announced_nodes(line: str) -> int | None:
    """From a line of columns, rows, least x, least y and cell size. None for any other line."""
    with contextlib.suppress(ValueError):
        columns, rows, _, _, _ = (float(word) for word in line.replace(",", ".").split())
        return int(columns * rows) if np.isfinite(columns * rows) else None
    return None


def _is_grid(points: Points, least_share: float) -> bool:
    """Whether the points are at least a share of the nodes of an evenly spaced grid."""
    axes = [np.unique(values) for values in points.T]
    if min(map(len, axes)) < 2:
        return False
    steps = np.concatenate([np.diff(axis) / np.diff(axis).min() for axis in axes])
    even = np.abs(steps - steps.round()).max() < 0.05
    return bool(even and len(np.unique(points, axis=0)) >= least_share * len(axes[0]) * len(axes[1]))


def _note_disagreement(table: Array, sector_means_m_s: Array, line_numbers: Array) -> None:
    """Sectors in other units would give a wrong wind without any other sign."""
    stated = (table[:, SCALE] > 0) & (table[:, SHAPE] > 0.3)
    overall_m_s = weibull_mean(table[stated, SCALE], table[stated, SHAPE], np.zeros(1))
    wrong = np.abs(sector_means_m_s[stated] / overall_m_s - 1) > MOST_DISAGREEMENT
    if wrong.any():
        first = np.argmax(wrong)
        note(
            f"line {line_numbers[stated][first]}: its sectors, which are used, have a mean speed of "
            f"{sector_means_m_s[stated][first]:.1f} m/s, but its overall A and k give {overall_m_s[first]:.1f}"
        )


def read(source: Source, options: WindOptions) -> WindRows:
    text = read_text(source.path, limits.TEXT_BYTES)
    lines = {number: line.rstrip() for number, line in enumerate(text.split("\n"), 1) if line.strip()}
    announced = _announced_nodes(lines[min(lines)]) if lines else None
    if announced is not None:
        del lines[min(lines)]
    if not lines:
        raise InputError("it has no points")
    limits.require_at_most(len(lines), limits.WIND_NODES, "points")
    table, line_numbers = _table(lines), np.array(list(lines))
    if (broken := ~np.isfinite(table).all(axis=1)).any():
        raise InputError(f"line {line_numbers[np.argmax(broken)]}: a value is not a number")
    if announced and len(table) < announced:
        note(f"its first line announces {announced:,} points, but it has {len(table):,}")
    has_wind = (table[:, N_HEAD + 1 :: 3] > 0).any(axis=1)  # Points that were not computed have zeros.
    if not has_wind.any():
        raise InputError("none of its points has any wind")
    all_points, table = table[:, [X, Y]], table[has_wind]
    frequency, scale, shape = table[:, N_HEAD:].reshape(len(table), -1, 3).transpose(2, 0, 1)
    directions = np.arange(frequency.shape[1]) * 360 / frequency.shape[1]
    points = table[:, [X, Y]]
    climates = weibull_climates(points, directions, np.array([frequency, scale / 10, shape / 100, 0 * scale]))
    _note_disagreement(table, climates.mean_speed(), line_numbers[has_wind])
    least_share = 0.05 if announced else 0.5 if len(all_points) >= 100 else 1.0
    grid = GridPlaces.through(all_points) if _is_grid(all_points, least_share) else None
    return WindRows(points, table[:, HEIGHT], climates, grid)
