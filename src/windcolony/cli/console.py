"""What the commands show: tables on standard output, and progress and warnings on standard error."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Protocol

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from windcolony.compiled import on_compiling
from windcolony.errors import InputError
from windcolony.files.writing import require_writable, write_atomically

COMPILING = "compiling kernels for this machine, once"


class ShowProgress(Protocol):
    """Takes the share done, from 0 to 1, and perhaps the best value so far."""

    def __call__(self, share: float, best: float | None = None) -> None: ...


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """With a header, all columns but the first are numbers, and stand to the right."""
    lines = [[str(cell) for cell in row] for row in rows]
    if header:
        lines.insert(0, list(header))
    widths = [max(len(cell) for cell in column) for column in zip(*lines)]
    for line in lines:
        cells = []
        for column, (cell, width) in enumerate(zip(line, widths)):
            is_number = bool(header) and column > 0
            cells.append(cell.rjust(width) if is_number else cell.ljust(width))
        print("  ".join(cells).rstrip())


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[ShowProgress]:
    """A bar on a terminal. In a log it writes a line for each tenth."""
    console = Console(stderr=True)
    columns = (
        TextColumn(label),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("starting", total=1)
        tenths_logged = 0

        def show_compiling(number: int) -> None:
            bar.update(task, description=f"{COMPILING}: part {number}")
            if number == 1 and not console.is_terminal:
                print(COMPILING.capitalize(), file=sys.stderr)

        def show(share: float, best: float | None = None) -> None:
            nonlocal tenths_logged
            text = "" if best is None else f"best {best:.6g}"
            bar.update(task, completed=share, description=text if share else "starting")
            if not console.is_terminal and int(10 * share) > tenths_logged:
                tenths_logged = int(10 * share)
                print(f"{label} {share:.0%} {text}".rstrip(), file=sys.stderr)

        with on_compiling(show_compiling):
            yield show


def write_file(path: Path, content: bytes, overwrite: bool) -> None:
    """Write the file that `--out` names."""
    if path.is_dir() or (path.exists() and not overwrite):
        raise InputError(f"{path}: it exists already; choose another name with --out, or use --overwrite")
    require_writable(path.parent)
    write_atomically({path: content})
