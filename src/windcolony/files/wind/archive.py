"""Wind files that come in a zip archive, or gzipped."""

import contextlib
import gzip
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.account import note_unused
from windcolony.files.source import Source
from windcolony.files.text import open_zip

CHUNK_BYTES = 1 << 20
# The first group that an archive has any of is read. DWD's archives hold their notes as text files too.
MEMBERS = (
    lambda name: name.endswith((".nc", ".nc4", ".csv")),
    lambda name: name.startswith("produkt"),
    lambda name: name.endswith((".txt", ".dat", ".tab", ".srw", ".lib", ".gwc", ".wrg", ".rsf")),
)


def is_archive(source: Source) -> bool:
    """By the content, as the Climate Data Store sometimes sends a zip under the name of a NetCDF file."""
    return source.starts_with(b"\x1f\x8b") or (source.suffix != ".xlsx" and source.starts_with(b"PK"))


def _copy(stream: Callable[[int], bytes], target: Path) -> Path:
    """Unpack a file, up to the limit of its kind. What a header says of the size counts for nothing."""
    chunk, size = stream(CHUNK_BYTES), 0
    most_bytes = limits.GRID_BYTES if chunk.startswith((b"CDF", b"\x89HDF")) else limits.TEXT_BYTES
    try:
        with target.open("wb") as file:
            while chunk:
                size += file.write(chunk)
                limits.require_at_most(size, most_bytes, "unpacked bytes")
                chunk = stream(CHUNK_BYTES)
    except gzip.BadGzipFile:
        raise
    except OSError as error:
        raise InputError(f"can't be unpacked into {target.parent.parent}: {error.strerror}") from None
    return target


def _gunzipped(path: Path, folder: Path) -> Path:
    try:
        with gzip.open(path) as file:
            return _copy(file.read, folder / (path.stem if path.suffix.lower() == ".gz" else path.name))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged or incomplete ({error})") from None


def _unzipped(path: Path, folder: Path) -> list[Path]:
    with open_zip(path, limits.GRID_BYTES) as archive:
        names = [name for name in sorted(archive.namelist()) if not name.startswith("__MACOSX") and name[-1:] != "/"]
        groups = ([name for name in names if wanted(Path(name).name.lower())] for wanted in MEMBERS)
        chosen = next(filter(None, groups), None)
        if not chosen:
            raise InputError("the archive holds no NetCDF or CSV file, nor any other wind file")
        note_unused("files of the archive", sorted(set(names) - set(chosen)), {"metadaten", "readme", "license"})
        members = []
        for index, name in enumerate(chosen):
            with archive.open(name) as file:
                members.append(_copy(file.read, folder / f"{index + 1}-{Path(name).name}"))
        return members


@contextlib.contextmanager
def unpacked(source: Source) -> Iterator[list[Path]]:
    """An archive's wind files, in a temporary folder."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        if source.starts_with(b"PK"):
            yield _unzipped(source.path, Path(folder))
        else:
            yield [_gunzipped(source.path, Path(folder))]
