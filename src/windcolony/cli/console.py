"""What the commands show: tables on standard output, and progress and warnings on standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from windcolony.errors import InputError
from windcolony.files.writing import require_writable, write_atomically


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """With a header, all columns but the first are numbers, and stand to the right."""
    lines = [[str(cell) for cell in row] for row in ([header] if header else []) + list(rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        cells = (
            cell.rjust(width) if header and k else cell.ljust(width)
            for k, (cell, width) in enumerate(zip(line, widths))
        )
        print("  ".join(cells).rstrip())


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[..., None]]:
    """A function that takes the share done and perhaps the best value. In a log it writes a line for each tenth."""
    console = Console(stderr=True)
    columns = (
        TextColumn(label),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task, logged = bar.add_task("starting (the first run compiles for about a minute)", total=1), [0]

        def show(share: float, best: float | None = None) -> None:
            text = "" if best is None else f"best {best:.6g}"
            bar.update(task, completed=share, description=text if share else None)
            if not console.is_terminal and int(10 * share) > logged[0]:
                logged[0] = int(10 * share)
                print(f"{label} {share:.0%} {text}".rstrip(), file=sys.stderr)

        yield show


def write_file(path: Path, content: bytes, overwrite: bool) -> None:
    if path.is_dir() or (path.exists() and not overwrite):
        raise InputError(f"{path}: it exists already; choose another name with --out, or use --overwrite")
    require_writable(path.parent)
    write_atomically({path: content})
