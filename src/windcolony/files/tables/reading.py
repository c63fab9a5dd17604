"""The one table reader: it finds the header and the rows of data in a CSV file of any dialect, or in xlsx."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.tables.cells import is_number
from windcolony.files.tables.columns import Column
from windcolony.files.tables.dialects import Dialect, dialects_of
from windcolony.files.tables.table import Rows, Table

PREAMBLE_ROWS = 1000
DATE = re.compile(r"\d+[-/.]\w+[-/.]\d")
ANGLE = re.compile(r"[-+NSEW ]*\d+\s*[°ºd]\s*\d.*|[NSEW] ?\d[\d .,:°º'-]{3,}|\d[\d .,:°º'\"-]{3,}[NSEW]")
TOTALS = {"total", "totals", "sum", "all", "all sectors", "overall", "mean", "average", "합계", "전체", "평균"}


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class _Header:
    """A row that could be the header, with the first rows below it."""

    dialect: Dialect
    headings: list[str]
    below: list[_Row]


def _is_data(cells: list[str]) -> bool:
    return any(is_number(cell) or DATE.match(cell) or ANGLE.fullmatch(cell) for cell in cells)


def _is_comment_or_total(cells: list[str]) -> bool:
    if cells[0].startswith("#") and not _is_data(cells[1:]):
        return True
    first_filled = next(cell for cell in cells if cell)
    return first_filled.lower().rstrip(":") in TOTALS


def _body(rows: Rows, first_line: int, headings: list[str]) -> Rows:
    """The rows of data: without empty rows, comments, totals, or the header where files were joined."""

    def body() -> Iterator[tuple[int, list[str]]]:
        for line, cells in rows():
            if line < first_line or not any(cells) or _is_comment_or_total(cells) or cells == headings:
                continue
            if any(cells[len(headings) :]):
                raise InputError(
                    f"line {line}: {len(cells)} cells under {len(headings)} headings; "
                    "are commas used both in numbers and between them?"
                )
            yield line, cells

    return body


def _rows_ahead_of_data(below: list[_Row]) -> int:
    """How many rows of units and of logger codes stand under the headings. A 1 there is the unit of a ratio."""
    most = min(3, len(below) - 1)
    for index in range(most):
        if _is_data([cell for cell in below[index].cells if cell != "1"]):
            return index
    return most


def _table_under(header: _Header) -> Table:
    limits.require_at_most(len(header.headings), limits.COLUMNS, "columns")
    if not header.below:
        raise InputError("there are no rows under the headings")
    skipped = _rows_ahead_of_data(header.below)
    units = header.below[0].cells if skipped else []
    columns = [
        Column.headed(index, heading, units[index] if index < len(units) else "")
        for index, heading in enumerate(header.headings)
        if heading
    ]
    body = _body(header.dialect.rows, header.below[skipped].line, header.headings)
    return Table(columns, body, header.dialect.delimiter)


def _fitness(header: _Header, known: Callable[[Column], bool]) -> int:
    """How much a row looks like the header; zero if it can't be."""
    words = [cell for cell in header.headings[: limits.COLUMNS] if cell and len(cell) < 120]
    if len(words) < 2 or _is_data(words[:1]):
        return 0
    data = [row.cells for row in header.below[:5] if len(row.cells) > 1 and _is_data(row.cells)]
    if header.below and not data:
        return 0
    found = [word for word in words if known(Column.headed(0, word))]
    if len(found) < 2 or all(map(is_number, found)):
        return 0
    if _is_data(found) and words[0] not in found:  # Numbers are headings only after a named column.
        return 0
    fitness = 2 * len(found)
    if any(len(cells) == len(header.headings) for cells in data):
        fitness += 1
    if header.dialect.delimiter != " ":  # The words of a title are no headings.
        fitness += 1000
    return fitness


def _are_numbers_alone(rows: list[_Row], width: int) -> bool:
    return bool(rows) and all(len(row.cells) == width and all(map(is_number, row.cells)) for row in rows)


def _top_rows(dialect: Dialect) -> list[_Row]:
    """Those that the header may be among. A row is cut off where it is known to have too many columns."""
    rows = islice(dialect.rows(), PREAMBLE_ROWS)
    return [_Row(line, cells[: 2 * limits.COLUMNS]) for line, cells in rows if any(cells)]


def read_table(path: Path, known: Callable[[Column], bool], expected: str, unheaded: Sequence[str] = ()) -> Table:
    """Find the table in a file. Its header is the row with most `known` headings, under any title or preamble.

    A file of numbers alone gets the headings `unheaded`, if it has as many columns. `expected` tells the user what
    was looked for if there is no header.
    """
    best, best_fitness = None, 0
    for dialect in dialects_of(path):
        try:
            top = _top_rows(dialect)
        except InputError:  # The file can't be split in this way.
            continue
        for index, row in enumerate(top):
            header = _Header(dialect, row.cells, top[index + 1 :])
            fitness = _fitness(header, known)
            if fitness > best_fitness:
                best, best_fitness = header, fitness
        if best is None and _are_numbers_alone(top, len(unheaded)):
            columns = [Column.headed(index, name) for index, name in enumerate(unheaded)]
            return Table(columns, _body(dialect.rows, 0, list(unheaded)), dialect.delimiter)
    if best is None:
        raise InputError(f"found no header row with {expected}")
    return _table_under(best)
