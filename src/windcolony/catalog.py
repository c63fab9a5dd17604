"""Tables of named extensions: wake models, objectives and drivers."""

from importlib import import_module
from typing import Generic, TypeVar, cast

from windcolony.errors import InputError, unknown

Entry = TypeVar("Entry")


class Catalog(dict[str, str], Generic[Entry]):
    """Maps a name to "module:attribute". The module is imported on first use, since some take seconds."""

    def check(self, name: str, what: str = "value") -> str:
        """The name itself if it is in the table. Else an `InputError` suggests the nearest."""
        if name not in self:
            raise InputError(unknown(what, name, self))
        return name

    def load(self, name: str) -> Entry:
        module, _, attribute = self[name].partition(":")
        return cast(Entry, getattr(import_module(module), attribute))
