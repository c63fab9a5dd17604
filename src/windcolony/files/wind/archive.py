"""Wind files that come in a zip archive."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.source import Source
from windcolony.files.text import open_zip, read_bytes


def is_archive(source: Source) -> bool:
    """By the content, as the Climate Data Store sometimes sends a zip under the name of a NetCDF file."""
    return source.suffix != ".xlsx" and read_bytes(source.path, limits.GRID_BYTES, 2) == b"PK"


@contextlib.contextmanager
def unpacked(path: Path) -> Iterator[list[Path]]:
    """An archive's NetCDF and CSV files, in a temporary folder."""
    with open_zip(path, limits.GRID_BYTES) as archive, tempfile.TemporaryDirectory() as folder:
        wanted = [name for name in sorted(archive.namelist()) if name.lower().endswith((".nc", ".nc4", ".csv"))]
        members = [Path(archive.extract(name, folder)) for name in wanted if not name.startswith("__MACOSX")]
        if not members:
            raise InputError("the archive holds no NetCDF or CSV file")
        yield members
