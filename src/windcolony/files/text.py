"""Opening users' files, whatever their encoding, and naming them in errors."""

import codecs
import contextlib
import io
import re
import stat
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.etree import ElementTree

from windcolony.errors import InputError
from windcolony.files import limits

PIECE_BYTES = 1 << 20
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
    except MemoryError:
        raise InputError(f"{place}: there is not enough memory to read it; cut it down to what is needed") from None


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


def _is_in(encoding: str, data: bytes) -> bool:
    """In pieces, as the whole text may take four times the memory of its bytes."""
    pieces = (data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES))
    try:
        for _ in codecs.iterdecode(pieces, encoding):
            pass
    except UnicodeDecodeError:
        return False
    return True


def _encoding(data: bytes) -> str:
    for mark, name in BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return name
    start = data[:400]
    if start.count(0) > len(start) / 4:  # UTF-16 without a mark: every other byte of Latin text is zero.
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if _is_in("utf-8", data):
        return "utf-8"
    # Korean text takes two high bytes for every letter. Western text has its high bytes mostly one at a time.
    if _is_in("cp949", data):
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


def lines_of(data: bytes) -> Callable[[], Iterator[str]]:
    """A way to go through a large text's lines, as `decode` would give them, that holds only its bytes."""
    encoding = _encoding(data)
    if "\x00" in data[:2000].decode(encoding, errors="ignore").rstrip("\x00\x1a"):
        raise InputError("this is not a text file")

    def opened() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace")

    def lines() -> Iterator[str]:
        return (line.strip("\n\ufeff\x00\x1a") for line in opened())

    text, count = opened(), 0
    while piece := text.read(limits.LINE_LETTERS):
        if len(piece) == limits.LINE_LETTERS and "\n" not in piece and piece.strip("\x00"):
            raise InputError(f"line {count + 1} is longer than the limit of {limits.LINE_LETTERS:,} letters")
        count += piece.count("\n")
    limits.require_at_most(count, limits.ROWS, "rows")
    return lines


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
    limits.require_at_most(text.count("<") - text.count("</"), limits.ELEMENTS, "XML elements")
    try:
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*\?>", "", text.strip()))
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    return root
