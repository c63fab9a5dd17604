"""Writing files so that a failure leaves the earlier ones whole."""

import contextlib
import csv
import io
import os
import shutil
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from windcolony.errors import InputError, RunError

PAUSES_S = (0.05, 0.2, 0.5)
FORMULA_STARTS = tuple("=+-@\t\r\n")


def require_writable(folder: Path) -> None:
    """Make a folder, and find out now whether it takes files."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not tempfile: on Windows it takes a refusal for a clash of names, and tries again without end.
        probe = folder / f".windcolony-{os.getpid()}"
        try:
            probe.write_bytes(b"windcolony")
        finally:
            probe.unlink(missing_ok=True)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"{folder}: can't write to this folder: {cause}") from None


class LockedError(RunError):
    """On Windows, a file that another program has open can be neither replaced nor removed."""


def _patiently(change: Callable[[], object]) -> None:
    """Virus scanners and search indexers hold a new file for a moment."""
    for pause_s in PAUSES_S:
        with contextlib.suppress(PermissionError):
            change()
            return
        time.sleep(pause_s)
    change()


def _keep_as(path: Path, spare: Path) -> None:
    """A copy and not a link, which on Windows would share the file's lock."""
    spare.unlink(missing_ok=True)
    if path.is_file():
        shutil.copyfile(path, spare)


def _undo(changed: list[Path], spares: Mapping[Path, Path]) -> str:
    """Put the earlier files back, and say how that went."""
    lost = []
    for path in changed:
        try:
            _patiently(partial(spares[path].replace, path) if spares[path].exists() else path.unlink)
        except OSError:
            lost.append(path.name)
    return f"{', '.join(lost)} could not be put back, and are new" if lost else "Earlier files are unchanged"


def write_atomically(files: Mapping[Path, bytes], remove: Iterable[Path] = ()) -> None:
    """Write some files and remove others: all of that, or none.

    They are written under other names first, and none takes its own name until every one is safely on disk.
    """
    drafts = {path: path.with_name(f".{path.name}.part") for path in files}
    paths = [*files, *filter(Path.exists, remove)]
    spares = {path: path.with_name(f".{path.name}.old") for path in paths[:-1]}  # The last change needs no undoing.
    changed: list[Path] = []
    try:
        for path, content in files.items():
            with drafts[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, spare in spares.items():
            _keep_as(path, spare)
        for path in paths:
            _patiently(partial(drafts[path].replace, path) if path in drafts else path.unlink)
            changed.append(path)
    except PermissionError as error:
        outcome = _undo(changed, spares)
        raise LockedError(
            f"{path}: can't be written: {error.strerror}; is it open in another program? {outcome}"
        ) from None
    except OSError as error:
        raise RunError(f"{path}: can't be written: {error.strerror}. {_undo(changed, spares)}") from None
    finally:
        for leftover in (*drafts.values(), *spares.values()):
            with contextlib.suppress(OSError):
                leftover.unlink()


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
