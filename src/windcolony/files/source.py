"""A user's file while its format is being told."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.text import decode, read_bytes, read_text
from windcolony.files.yaml_io import read_yaml

HEAD_BYTES = 200_000


@dataclass(frozen=True)
class Source:
    """Several formats may look into a file before one reads it, so its content is loaded once, when first asked for."""

    path: Path

    @property
    def suffix(self) -> str:
        """In lower case, with its dot."""
        return self.path.suffix.lower()

    @cached_property
    def text(self) -> str:
        return read_text(self.path)

    @cached_property
    def head(self) -> str:
        """The first lines of a text of any size, or nothing for a binary file."""
        data = read_bytes(self.path, limits.GRID_BYTES, HEAD_BYTES)
        if len(data) == HEAD_BYTES:  # A letter that is cut in two would pass for another encoding.
            data = data[: data.rfind(b"\n") + 1] or data
        try:
            return decode(data)
        except InputError:
            return ""

    def starts_with(self, *marks: bytes) -> bool:
        return read_bytes(self.path, limits.GRID_BYTES, 16).startswith(marks)

    @cached_property
    def yaml(self) -> dict[str, Any]:
        return read_yaml(self.path)


def is_yaml(source: Source) -> bool:
    return source.suffix in (".yaml", ".yml")


def is_anything(source: Source) -> bool:
    """For the last line of a table of formats, which takes the files that no other line does."""
    return True
