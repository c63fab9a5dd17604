"""The errors that users are meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, option or request that can't be used. The message names the place and the cause."""


class RunError(RuntimeError):
    """Valid input, but the work could not be finished."""


def counted(count: int, noun: str) -> str:
    """A number with its noun, in the singular or the plural."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is not known, and suggest the nearest one or list them all."""
    names = list(known)
    nearest = get_close_matches(str(name), names, n=1) or get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"
    return f"unknown {what} '{name}'; {hint}"
