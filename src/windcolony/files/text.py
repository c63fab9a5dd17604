"""Opening users' files, whatever their encoding, and naming them in errors."""

import codecs
import contextlib
import re
import stat
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from windcolony.errors import InputError
from windcolony.files import limits

BYTE_ORDER_MARKS = {  # UTF-32 is first, as one of its marks starts with one of UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextlib.contextmanager
def about(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, ahead of the input errors raised inside."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if not message.startswith(f"{place}"):
            message = f"{place}: {message}"
        raise InputError(message) from None


def require_file(path: Path, most_bytes: int) -> None:
    try:
        status = path.stat()
    except FileNotFoundError:
        raise InputError("no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"can't be read: {error}") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError("is a folder, not a file" if path.is_dir() else "is not an ordinary file")
    if not status.st_size:
        raise InputError("the file is empty")
    limits.require_at_most(status.st_size, most_bytes, "bytes")


def read_bytes(path: Path, most_bytes: int, count: int = -1) -> bytes:
    """The first `count` bytes, or all, of a file that is no larger than `most_bytes`."""
    require_file(path, most_bytes)
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f"can't be read: {error.strerror}") from None


def _encoding(data: bytes) -> str:
    for mark, name in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    start = data[:400]
    if start.count(0) > len(start) / 4:  # UTF-16 without a mark: every other byte of Latin text is zero.
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    with contextlib.suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    # Korean text takes two high bytes for every letter. Western text has its high bytes mostly one at a time.
    with contextlib.suppress(UnicodeDecodeError):
        data.decode("cp949")
        runs = re.findall(rb"[\x80-\xff]+", data[:1_000_000])
        if sum(len(run) % 2 == 0 for run in runs) > 0.8 * len(runs):
            return "cp949"
    return "cp1252"


def decode(data: bytes) -> str:
    """Text with plain line ends."""
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text[:2000]:
        raise InputError("this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_text(path: Path, most_bytes: int = limits.DOCUMENT_BYTES) -> str:
    return decode(read_bytes(path, most_bytes))


@contextlib.contextmanager
def open_zip(path: Path, most_bytes: int) -> Iterator[zipfile.ZipFile]:
    """An archive that is known not to unpack to more than so much."""
    require_file(path, most_bytes)
    try:
        with zipfile.ZipFile(path) as archive:
            limits.require_at_most(sum(member.file_size for member in archive.infolist()), most_bytes, "unpacked bytes")
            yield archive
    except (zipfile.BadZipFile, NotImplementedError, EOFError, RuntimeError) as error:
        raise InputError(f"the archive is damaged, locked or incomplete ({error})") from None


def parse_xml(text: str) -> ElementTree.Element:
    """The root element, with tags in lower case and without namespaces."""
    if "<!ENTITY" in text:
        raise InputError("XML with entity definitions is not read")
    try:
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*\?>", "", text.strip()))
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root
