"""Writing files so that a failure leaves the earlier ones whole."""

import contextlib
import csv
import io
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from windcolony.errors import InputError, RunError

FORMULA_STARTS = tuple("=+-@\t\r\n")


def require_writable(folder: Path) -> None:
    """Make a folder, and find out now whether it takes files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(b"windcolony")
            file.flush()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"{folder}: can't write to this folder: {cause}") from None


def write_atomically(files: Mapping[Path, bytes]) -> None:
    """Write all files under other names first. None takes its own name until every one is safely on disk."""
    drafts = {path: path.with_name(f".{path.name}.part") for path in files}
    try:
        for path, content in files.items():
            with drafts[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise RunError(f"{path}: can't be written: {error.strerror}. Earlier files are unchanged") from None
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Numbers at full precision. Text that a spreadsheet would run as a formula gets an apostrophe ahead of it."""

    def cell(value: object) -> object:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS):
            return f"'{value}"
        return value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow([cell(value) for value in row])
    return text.getvalue().encode()
