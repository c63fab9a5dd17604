"""A table that has been found in a file: its columns as texts, numbers or times."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError
from windcolony.files.account import note
from windcolony.files.tables.cells import compass_degrees, decimal_marks, may_group_thousands, to_number
from windcolony.files.tables.columns import Column
from windcolony.files.tables.times import to_times

Rows = Callable[[], Iterator[tuple[int, list[str]]]]
"""A way to go through rows from the first, each as its line number and its cells."""

SAMPLE_ROWS = 2000  # So many are searched for the decimal mark.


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
        """Like `find`, but the column must be there."""
        if column := self.find(*names):
            return column
        raise InputError(f"no column '{names[0]}' among {', '.join(repr(c.heading) for c in self.columns[:20])}")

    def texts(self, column: Column) -> list[str]:
        return [cells[column.index] if column.index < len(cells) else "" for _, cells in self.rows()]

    def place(self, row: int, column: Column) -> str:
        """Where a cell stands in the file, for messages. `row` counts the rows of data from 0."""
        line, _ = next(islice(self.rows(), row, None))
        return f"line {line}, column '{column.heading}'"

    def _doubt_points(self, column: Column, cells: Sequence[str]) -> None:
        """Where no cell shows the decimal mark, 1.500 may be one and a half thousand. Semicolons make that likely."""
        row = next((row for row, cell in enumerate(cells) if may_group_thousands(cell)), None)
        if row is not None and self.delimiter == ";":
            raise InputError(
                f"{self.place(row, column)}: the point in '{cells[row]}' could mark decimals or thousands; "
                "save the file with no thousands separator, or with another number of decimals than three"
            )
        if row is not None and self.delimiter in ("\t", "|"):
            note(f"{self.place(row, column)}: the point in '{cells[row]}' is taken to mark decimals, not thousands")

    def _decimal(self, column: Column, cells: Sequence[str], large: bool) -> str:
        """The decimal mark that a column's cells show, or else the table's other cells."""
        if not any("," in cell for cell in cells) and self.delimiter == ",":
            return "."
        marks = decimal_marks(cells[:SAMPLE_ROWS])
        if not marks:
            marks = decimal_marks(cell for _, row in islice(self.rows(), SAMPLE_ROWS) for cell in row)
        if len(marks) == 1:
            return marks.pop()
        doubtful = next((row for row, cell in enumerate(cells) if "," in cell), None)
        if doubtful is None:
            if large and not marks:
                self._doubt_points(column, cells)
            return "."
        if self.delimiter == ";" and not marks:  # Spreadsheets part cells so where the comma marks decimals.
            return ","
        raise InputError(
            f"{self.place(doubtful, column)}: the comma in '{cells[doubtful]}' could mark decimals or thousands; "
            "save the file with one decimal mark and no thousands separator"
        )

    def numbers(self, column: Column, gaps: bool = False, compass: bool = False, large: bool = False) -> Array:
        """A column's values. With `gaps`, blank cells are NaN; with `compass`, names such as NNE are degrees.

        `large` says that the values could be in the thousands, as coordinates could and speeds could not.
        """
        cells = self.texts(column)
        decimal, values = self._decimal(column, cells, large), np.empty(len(cells))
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
        cells = [
            " ".join(row[column.index] if column.index < len(row) else "" for column in columns)
            for _, row in self.rows()
        ]
        times = to_times(cells)
        if np.isnat(times).any():
            row = int(np.argmax(np.isnat(times)))
            raise InputError(f"{self.place(row, columns[0])}: '{cells[row][:40]}' is not a date and time")
        return times
