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


def at(data: Any, path: str) -> Any:
    """The value at a dotted path."""
    for key in path.split("."):
        if not isinstance(data, dict) or data.get(key) is None:
            raise InputError(f"the key '{path}' is missing")
        data = data[key]
    return data


def descend(data: Any, *keys: str) -> Any:
    """Go down through those of the keys that are there, so that a whole file serves as well as its part."""
    for key in keys:
        data = data[key] if isinstance(data, dict) and key in data else data
    return data


def numbers_at(data: Any, path: str, dimensions: int | None = 1, gaps: bool = False) -> Array:
    """The numbers at a dotted path, whether they stand alone or as windIO's `data`."""
    try:
        values = np.asarray(descend(at(data, path), "data"), float)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(f"'{path}' must hold numbers only") from None
    if (
        not values.size
        or (dimensions is not None and values.ndim != dimensions)
        or not (gaps or np.isfinite(values).all())
    ):
        raise InputError(f"'{path}' must be {'a number' if dimensions == 0 else 'a list of numbers'}")
    return values


def number_at(data: Any, path: str) -> float:
    return float(numbers_at(data, path, 0))


def pairs_at(data: Any, first: str, second: str) -> Array:
    """Two equally long lists as columns."""
    left, right = numbers_at(data, first), numbers_at(data, second)
    if len(left) != len(right):
        raise InputError(f"'{first}' has {counted(len(left), 'value')} and '{second}' has {len(right)}")
    return np.column_stack([left, right])
