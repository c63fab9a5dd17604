"""Taking values out of parsed YAML and JSON, with errors that name the key."""

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from windcolony.arrays import Array
from windcolony.errors import InputError, counted


@contextlib.contextmanager
def laid_out_as(what: str) -> Iterator[None]:
    """Report a document that has a list where a mapping belongs, or the like."""
    try:
        yield
    except InputError:
        raise
    except (TypeError, ValueError, LookupError, AttributeError, RecursionError) as error:
        raise InputError(f"not laid out as {what} ({error})") from None


def at(data: object, path: str) -> Any:
    """The value at a dotted path."""
    for key in path.split("."):
        if not isinstance(data, dict) or data.get(key) is None:
            raise InputError(f"the key '{path}' is missing")
        data = data[key]
    return data


def descend(data: object, *keys: str) -> Any:
    """Go down through those of the keys that are there, so that a whole file serves as well as its part."""
    for key in keys:
        if isinstance(data, dict) and key in data:
            data = data[key]
    return data


def numbers_at(data: object, path: str, dimensions: int | None = 1, gaps: bool = False) -> Array:
    """The numbers at a dotted path, whether they stand alone or as windIO's `data`.

    With `dimensions=None` they may have any shape. With `gaps` some may be NaN.
    """
    try:
        values = np.asarray(descend(at(data, path), "data"), float)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"'{path}' must hold numbers only") from None
    right_shape = values.size > 0 and dimensions in (None, values.ndim)
    complete = gaps or np.isfinite(values).all()
    if not (right_shape and complete):
        raise InputError(f"'{path}' must be {'a number' if dimensions == 0 else 'a list of numbers'}")
    return values


def number_at(data: object, path: str) -> float:
    return float(numbers_at(data, path, 0))


def pairs_at(data: object, first: str, second: str) -> Array:
    """Two equally long lists as columns."""
    left, right = numbers_at(data, first), numbers_at(data, second)
    if len(left) != len(right):
        raise InputError(f"'{first}' has {counted(len(left), 'value')} and '{second}' has {len(right)}")
    return np.column_stack([left, right])
