"""The one table reader: CSV in any dialect, and xlsx."""

import csv
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.cells import compass_degrees, decimal_marks, is_number, to_number, to_times
from windcolony.files.text import decode, open_zip, read_bytes

Rows = Callable[[], Iterator[tuple[int, list[str]]]]
PREAMBLE_ROWS = 400
DELIMITERS = ("\t", ";", ",", "|", " ")
TOTALS = {"total", "totals", "sum", "all", "all sectors", "overall", "mean", "average", "합계", "전체", "평균"}
UNIT_SUFFIX = re.compile(
    r"(.+?)_(m_s|ms|mps|m_s_1|km_h|kmh|knots|kn|kt|mph|deg|degrees|rad|pct|percent|kw|mw|w|km|ft|m)"
)


@dataclass(frozen=True)
class Column:
    """A heading as it was written, and as a name in lower case with its unit apart."""

    index: int
    heading: str
    name: str
    unit: str

    @staticmethod
    def headed(index: int, heading: str, unit: str = "") -> "Column":
        text = unicodedata.normalize("NFKC", heading).lower().lstrip("# ")
        # A bracket holds the unit, unless it holds a height.
        bracketed = re.findall(r"[(\[]([^)\]]*)[)\]]", text)
        units = [part for part in bracketed if not re.fullmatch(r"\s*\d[\d.]*\s*m?\s*", part)]
        for part in units:
            text = re.sub(rf"[(\[]{re.escape(part)}[)\]]", " ", text)
        name = _words(text)
        if (match := UNIT_SUFFIX.fullmatch(name)) and not (match[2] == "m" and match[1][-1].isdigit()):
            name, units = match[1], [*units, match[2]]
        return Column(index, heading, name, _words(units[-1] if units else unit.lower()))

    @property
    def spaced(self) -> "Column":
        """The column with words that were run together, as in WindSpeedMPH, set apart."""
        return Column.headed(self.index, re.sub(r"(?<=[a-z])(?=[A-Z])", "_", self.heading))


def _words(text: str) -> str:
    text = text.replace("%", " pct ").replace("°", " deg ")
    return re.sub(r"(?:[\W_](?<!\d\.)|\.(?!\d))+", "_", text).strip("_")


@dataclass(frozen=True)
class Table:
    """Columns, and a way to go through the rows below them. Cells are split anew for each column, to save memory."""

    columns: list[Column]
    rows: Rows
    delimiter: str

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that there is."""
        for name in names:
            found = [column for column in self.columns if column.name == name]
            if len(found) > 1:
                raise InputError(f"the columns {' and '.join(repr(c.heading) for c in found)} mean the same; keep one")
            if found:
                return found[0]
        return None

    def optional(self, *names: str) -> Column | None:
        """Like `find`, but a column with nothing in it counts as absent."""
        column = self.find(*names)
        return column if column and any(self.texts(column)) else None

    def require(self, *names: str) -> Column:
        if column := self.find(*names):
            return column
        raise InputError(f"no column '{names[0]}' among {', '.join(repr(c.heading) for c in self.columns[:20])}")

    def texts(self, column: Column) -> list[str]:
        return [cells[column.index] if column.index < len(cells) else "" for _, cells in self.rows()]

    def place(self, row: int, column: Column) -> str:
        line, _ = next(islice(self.rows(), row, None))
        return f"line {line}, column '{column.heading}'"

    def _decimal(self, column: Column, cells: Sequence[str]) -> str:
        if not any("," in cell for cell in cells) and self.delimiter == ",":
            return "."
        marks = decimal_marks(cells[:2000]) or decimal_marks(c for _, row in islice(self.rows(), 2000) for c in row)
        if len(marks) == 1:
            return marks.pop()
        doubtful = next((row for row, cell in enumerate(cells) if "," in cell), None)
        if doubtful is None or (self.delimiter == ";" and not marks):
            return "." if doubtful is None else ","
        raise InputError(
            f"{self.place(doubtful, column)}: the comma in '{cells[doubtful]}' could mark decimals or thousands; "
            "save the file with one decimal mark and no thousands separator"
        )

    def numbers(self, column: Column, gaps: bool = False, compass: bool = False) -> Array:
        """A column's values. With `gaps`, blank cells are NaN; with `compass`, names such as NNE are degrees."""
        cells = self.texts(column)
        decimal, values = self._decimal(column, cells), np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = to_number(cell, decimal)
            except ValueError:
                degrees = compass_degrees(cell) if compass else None
                if degrees is None:
                    raise InputError(f"{self.place(row, column)}: '{cell[:40]}' is not a number") from None
                values[row] = degrees
        if not gaps and np.isnan(values).any():
            raise InputError(f"{self.place(int(np.argmax(np.isnan(values))), column)}: the value is missing")
        return values

    def times(self, *columns: Column) -> Array:
        """The times in one column, or in a date and a clock column."""
        cells = [" ".join(parts) for parts in zip(*map(self.texts, columns))]
        times = to_times(cells)
        if np.isnat(times).any():
            row = int(np.argmax(np.isnat(times)))
            raise InputError(f"{self.place(row, columns[0])}: '{cells[row][:40]}' is not a date and time")
        return times


def _text_rows(lines: list[str], delimiter: str) -> Rows:
    def rows() -> Iterator[tuple[int, list[str]]]:
        source = (line.strip().replace("\t", " ") for line in lines) if delimiter == " " else lines
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield reader.line_num, [cell.strip() for cell in cells]
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None

    return rows


def _sheets(path: Path) -> list[Rows]:
    import openpyxl

    with open_zip(path, limits.TEXT_BYTES), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            sheets = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                cells = [
                    ["" if v is None else str(v).strip() for v in row] for row in sheet.iter_rows(values_only=True)
                ]
                sheets.append(lambda cells=cells: enumerate(cells, 1))
        except Exception as error:  # A damaged workbook fails in many ways.
            raise InputError(f"not a readable xlsx workbook ({error})") from None
    return list(sheets)


def _readings(path: Path) -> list[tuple[Rows, str]]:
    """The ways in which a file could be a table: its sheets, or its possible delimiters."""
    start = read_bytes(path, limits.TEXT_BYTES, 4)
    if start == b"PK\x03\x04":
        return [(rows, "") for rows in _sheets(path)]
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError("old Excel workbooks are not read; save it as xlsx or CSV")
    text = decode(read_bytes(path, limits.TEXT_BYTES))
    limits.require_at_most(text.count("\n"), limits.ROWS, "rows")
    lines = text.split("\n")
    return [(_text_rows(lines, delimiter), delimiter) for delimiter in DELIMITERS]


def _is_data(cells: list[str]) -> bool:
    return any(is_number(cell) or re.match(r"\d+[-/.]\w+[-/.]\d", cell) for cell in cells)


def _body(rows: Rows, first_line: int, headings: list[str]) -> Rows:
    """The rows of data: without empty rows, comments, totals, or the header where files were joined."""

    def body() -> Iterator[tuple[int, list[str]]]:
        for line, cells in rows():
            comment = cells and cells[0].startswith("#") and not _is_data(cells[1:])
            totals = next(filter(None, cells), "").lower().rstrip(":") in TOTALS
            if line >= first_line and any(cells) and not (comment or totals) and cells != headings:
                if any(cells[len(headings) :]):
                    raise InputError(
                        f"line {line}: {len(cells)} cells under {len(headings)} headings; "
                        "are commas used both in numbers and between them?"
                    )
                yield line, cells

    return body


def _table(rows: Rows, delimiter: str, top: list[tuple[int, list[str]]], at: int) -> Table:
    headings, below = top[at][1], top[at + 1 :]
    limits.require_at_most(len(headings), limits.COLUMNS, "columns")
    units: list[str] = []
    skipped = 0  # Rows of units and of logger codes, between the headings and the data.
    while skipped < min(3, len(below) - 1) and not _is_data([cell for cell in below[skipped][1] if cell != "1"]):
        units, skipped = units or below[skipped][1], skipped + 1
    if not below:
        raise InputError("there are no rows under the headings")
    columns = [Column.headed(i, heading, units[i] if i < len(units) else "") for i, heading in enumerate(headings)]
    return Table([column for column in columns if column.heading], _body(rows, below[skipped][0], headings), delimiter)


def _fitness(cells: list[str], below: list[list[str]], known: Callable[[Column], bool]) -> int:
    """How much a row looks like the header; zero if it can't be. Numbers are headings only after a named column."""
    words = [cell for cell in cells[: limits.COLUMNS] if cell and len(cell) < 120]
    data = [row for row in below if len(row) > 1 and _is_data(row)]
    if len(words) < 2 or _is_data(words[:1]) or (below and not data):
        return 0
    found = [cell for cell in words if known(Column.headed(0, cell))]
    if len(found) < 2 or all(map(is_number, found)) or (_is_data(found) and words[0] not in found):
        return 0
    return 2 * len(found) + any(len(row) == len(cells) for row in data)


def read_table(path: Path, known: Callable[[Column], bool], expected: str, unheaded: Sequence[str] = ()) -> Table:
    """Find the table in a file. Its header is the row with most `known` headings, under any title or preamble.

    A file of numbers alone gets the headings `unheaded`, if it has as many columns.
    """
    best: tuple[int, Callable[[], Table]] | None = None
    for rows, delimiter in _readings(path):
        try:
            top = [(line, cells) for line, cells in islice(rows(), PREAMBLE_ROWS) if any(cells)]
        except InputError:
            continue
        for at in range(len(top)):
            fitness = _fitness(top[at][1], [cells for _, cells in top[at + 1 : at + 6]], known)
            fitness += 1000 * (fitness > 0 and delimiter != " ")  # The words of a title are no headings.
            if fitness > (best[0] if best else 0):
                best = fitness, partial(_table, rows, delimiter, top, at)
        plain = top and all(len(row) == len(unheaded) and all(map(is_number, row)) for _, row in top)
        if plain and not best:
            columns = [Column.headed(index, name) for index, name in enumerate(unheaded)]
            return Table(columns, _body(rows, 0, list(unheaded)), delimiter)
    if not best:
        raise InputError(f"found no header row with {expected}")
    return best[1]()
