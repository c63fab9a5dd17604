"""The ways in which a file could be split into rows of cells: an xlsx workbook's sheets, or a text's delimiters."""

import csv
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.tables.table import Rows
from windcolony.files.text import lines_of, open_zip, read_bytes

DELIMITERS = ("\t", ";", ",", "|", " ")
ZIP_START, OLD_EXCEL_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
QUOTED_LINE = re.compile(r'"(?:[^"]|"")*"')
NO_BREAK_SPACES = "\u00a0\u202f\u2009"
NOT_GROUPING = re.compile(rf"(?<!\d)[{NO_BREAK_SPACES}]|[{NO_BREAK_SPACES}](?!\d{{3}}(?!\d))")

Lines = Callable[[], Iterator[str]]


@dataclass(frozen=True)
class Dialect:
    """All of a file's rows, split in one way. A sheet's delimiter is empty."""

    rows: Rows
    delimiter: str


def _plainly_spaced(line: str) -> str:
    """Text from a web page may have no-break spaces. Beside ordinary spaces, they may also group thousands."""
    line = line.strip().replace("\t", " ")
    if line.isascii():
        return line
    return NOT_GROUPING.sub(" ", line) if " " in line else " ".join(line.split())


def _unquoted(lines: Lines) -> Lines:
    """A spreadsheet that took each line for one cell saves it in quotes."""
    if all(QUOTED_LINE.fullmatch(line) for line in islice(filter(None, lines()), 50)):
        return lambda: (line.removeprefix('"').removesuffix('"').replace('""', '"') for line in lines())
    return lines


def _text_rows(lines: Lines, delimiter: str) -> Rows:
    def rows() -> Iterator[tuple[int, list[str]]]:
        source = map(_plainly_spaced, lines()) if delimiter == " " else lines()
        reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield reader.line_num, [cell.strip() for cell in cells]
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None

    return rows


def _sheet_rows(cells: list[list[str]]) -> Rows:
    return lambda: enumerate(cells, 1)


def _sheets(path: Path) -> list[Rows]:
    import openpyxl

    sheets, count = [], 0
    with open_zip(path, limits.TEXT_BYTES), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                cells = []
                for row in sheet.iter_rows(values_only=True):
                    count += len(row) + 1
                    limits.require_at_most(count, limits.WORKBOOK_CELLS, "cells")
                    cells.append(["" if value is None else str(value).strip() for value in row])
                sheets.append(_sheet_rows(cells))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # A damaged workbook fails in many ways.
            raise InputError(f"not a readable xlsx workbook ({error})") from None
    return sheets


def dialects_of(path: Path) -> list[Dialect]:
    """One for each sheet of a workbook, or for each delimiter that a text could have."""
    start = read_bytes(path, limits.TEXT_BYTES, 4)
    if start == ZIP_START:
        return [Dialect(rows, "") for rows in _sheets(path)]
    if start == OLD_EXCEL_START:
        raise InputError("old Excel workbooks are not read; save it as xlsx or CSV")
    lines = _unquoted(lines_of(read_bytes(path, limits.TEXT_BYTES)))
    return [Dialect(_text_rows(lines, delimiter), delimiter) for delimiter in DELIMITERS]
