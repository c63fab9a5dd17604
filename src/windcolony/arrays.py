"""Names for arrays. Lengths in them are metres, with x east and y north."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

Array = np.ndarray

Layout = np.ndarray
"""A farm's turbines (n, 2): a row of x and y for each."""

Layouts = np.ndarray
"""Several layouts (m, n, 2)."""

Points = np.ndarray
"""Places (m, 2) that need not be one farm's turbines: candidates, corners, neighbours."""

Answer = TypeVar("Answer")


class LastLayout(Generic[Answer]):
    """Keeps a costly answer for the layout last asked about, since several figures are asked of one in a row."""

    def __init__(self) -> None:
        self._kept: dict[bytes, Answer] = {}

    def of(self, layout: Layout, compute: Callable[[Layout], Answer]) -> Answer:
        key, kept = layout.tobytes(), self._kept
        if key not in kept:
            self._kept = kept = {key: compute(layout)}
        return kept[key]
