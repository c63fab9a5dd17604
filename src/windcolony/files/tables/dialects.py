"""The ways in which a file could be split into rows of cells: an xlsx workbook's sheets, or a text's delimiters."""

import csv
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.tables.table import Rows
from windcolony.files.text import decode, open_zip, read_bytes

DELIMITERS = ("\t", ";", ",", "|", " ")
ZIP_START, OLD_EXCEL_START = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Dialect:
    """All of a file's rows, split in one way. A sheet's delimiter is empty."""

    rows: Rows
    delimiter: str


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


def _sheet_rows(values: Iterable[Sequence[object]]) -> Rows:
    cells = [["" if value is None else str(value).strip() for value in row] for row in values]
    return lambda: enumerate(cells, 1)


def _sheets(path: Path) -> list[Rows]:
    import openpyxl

    sheets = []
    with open_zip(path, limits.TEXT_BYTES), path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                sheets.append(_sheet_rows(sheet.iter_rows(values_only=True)))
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
    text = decode(read_bytes(path, limits.TEXT_BYTES))
    limits.require_at_most(text.count("\n"), limits.ROWS, "rows")
    lines = text.split("\n")
    return [Dialect(_text_rows(lines, delimiter), delimiter) for delimiter in DELIMITERS]
