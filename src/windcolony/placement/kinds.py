"""Turbines that are not all alike: each kind has an area of its own, and each pair of kinds a spacing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import inlined
from windcolony.geometry.area import Area, Outline


class Outlines(NamedTuple):
    """Several outlines for the kernels. Each field is an `Outline`'s, with the kind as a first axis."""

    edges: Array
    along: Array
    triangles: Array
    covered: Array
    circles: Array


def _padded(parts: list[Array]) -> Array:
    """Stacked, with each one's last row repeated up to the length of the longest."""
    longest = max(map(len, parts))
    return np.array([part[np.minimum(np.arange(longest), len(part) - 1)] for part in parts])


def stacked(areas: Sequence[Area]) -> Outlines:
    outlines = [area.outline for area in areas]
    edges = []
    for outline in outlines:  # What is repeated is an edge of no length, which no ray crosses.
        x, y = outline.edges[:2, 0]
        edges.append(np.r_[outline.edges.T, [[x, y, x, y, 0, 0]]] if len(outlines) > 1 else outline.edges.T)
    return Outlines(
        np.ascontiguousarray(_padded(edges).transpose(0, 2, 1)),
        _padded([outline.along for outline in outlines]),
        _padded([outline.triangles for outline in outlines]),
        _padded([outline.covered for outline in outlines]),
        np.array([outline.circle for outline in outlines], float),
    )


@inlined
def outline_of(outlines: Outlines, kind: int) -> Outline:
    circle = outlines.circles[kind, 0], outlines.circles[kind, 1], outlines.circles[kind, 2]
    return Outline(outlines.edges[kind], outlines.along[kind], outlines.triangles[kind], outlines.covered[kind], circle)


@dataclass(frozen=True, eq=False)
class Kinds:
    """A kind is a turbine type in a farm. Kind k is type `k % types` in farm `k // types`."""

    areas: Sequence[Area]
    spacings_kk: Array  # Metres between two turbines, by their kinds.
    types: int = 1
    names: Sequence[str] = ()  # Of the farms, for messages.

    def label(self, kind: int) -> str:
        """What a message calls a kind's farm."""
        farm = kind // self.types
        return f"farm '{self.names[farm]}'" if self.names else f"farm {farm + 1}"

    @cached_property
    def outlines(self) -> Outlines:
        return stacked(self.areas)
