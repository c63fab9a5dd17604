"""An account of the files that are read: what each was taken to be, and what in it was not used or had to be assumed.

Readers write into the account that is open, so that none of them has to hand its notes up through the others.
"""

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field

MOST_NAMED = 8


@dataclass
class Account:
    kinds: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return ", ".join(dict.fromkeys(self.kinds))


_open: ContextVar[Account | None] = ContextVar("account", default=None)


@contextlib.contextmanager
def keeping_account() -> Iterator[Account]:
    token = _open.set(account := Account())
    try:
        yield account
    finally:
        _open.reset(token)


def taken_as(kind: str) -> None:
    if account := _open.get():
        account.kinds.append(kind)


def note(text: str) -> None:
    """Warn the user of an assumption or a doubt."""
    account = _open.get()
    if account and text not in account.warnings:
        account.warnings.append(text)


def listed(names: Sequence[str]) -> str:
    shown = ", ".join(repr(name[:40]) for name in names[:MOST_NAMED])
    return f"{shown} and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else shown


def words_of(name: str) -> set[str]:
    """The words of a heading in lower case, both as written and with those that were run together set apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return set(re.findall(r"[^\W\d_]+", f"{name} {spaced}".lower()))


def note_unused(what: str, names: Iterable[str], harmless: set[str]) -> None:
    """Name the columns or variables that were not used, but for those with a word that is known not to matter."""
    if doubtful := [name for name in dict.fromkeys(names) if not words_of(name) & harmless]:
        note(f"{what} not used: {listed(doubtful)}")
