"""The pair deficit of each compiled wake model.

A compiled model has the form  speed = v (1 - strength(v) sqrt(sum of squared pair deficits)),  in which a pair
deficit depends on the two turbines' offset alone. To add one, write its kernel and a `Deficit` subclass, and give
the kernel a branch in `squared_deficits`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import bilinear, inlined, kernel
from windcolony.energy.series import angle_of, decay

PARK, GAUSSIAN, TABULATED = range(3)
SEA_ROUGHNESS_M = 0.0002
IEA37_EXPANSION, IEA37_CT = 0.0324555, 8 / 9
ABREAST_M = 1e-10  # PyWake's threshold for being downwind.
NO_VALUES = np.zeros((1, 1, 2, 2))


class Shape(NamedTuple):
    """A pair deficit as the kernels take it. It is zero beyond `reach_m + reach_slope * downwind` crosswind."""

    model: int
    size_m: float
    expansion: float
    reach_m: float
    reach_slope: float
    table: Array = NO_VALUES  # By the type of the turbine ahead, that of the one behind, and then by their offset.


class Shapes(NamedTuple):
    """The pair deficits of one or more wake models m. Each field is a `Shape`'s, with the model as a first axis."""

    numbers: Array
    tables: Array


def stacked_shapes(shapes: Sequence[Shape]) -> Shapes:
    tables = np.zeros((len(shapes), *np.max([shape.table.shape for shape in shapes], axis=0)))
    for table, shape in zip(tables, shapes):
        if shape.model == TABULATED:
            table[:] = shape.table
    return Shapes(np.array([shape[:-1] for shape in shapes], float), tables)


@inlined
def shape_of(shapes: Shapes, m: int) -> Shape:
    numbers = shapes.numbers
    return Shape(int(numbers[m, 0]), numbers[m, 1], numbers[m, 2], numbers[m, 3], numbers[m, 4], shapes.tables[m])


@inlined
def _park(downwind: float, crosswind: float, rotor: float, expansion: float) -> float:
    """The rotor's share inside the top-hat wake, times (rotor radius / wake radius)^2."""
    wake = rotor + expansion * downwind
    outer, inner = wake + rotor, wake - rotor
    # Four times the triangle between the two centres and a crossing of the circles; zero where they don't cross.
    heron = math.sqrt(max((outer - crosswind) * (outer + crosswind) * (crosswind - inner) * (crosswind + inner), 0.0))
    at_rotor = angle_of(heron, crosswind * crosswind - outer * inner)
    at_wake = angle_of(heron, crosswind * crosswind + outer * inner)
    return (rotor * rotor * at_rotor + wake * wake * at_wake - heron / 2) / (math.pi * wake * wake)


@inlined
def _gaussian(downwind: float, crosswind: float, first_width: float, expansion: float) -> float:
    per_width = 1 / (first_width + expansion * downwind)
    centre = 1 - math.sqrt(1 - 8 / 9 * (first_width * per_width) ** 2)
    return centre * decay(min(0.5 * (crosswind * per_width) ** 2, 30.0))


@inlined
def _tabulated(downwind: float, share_of_reach: float, size: float, table: Array) -> float:
    """Bilinear in downwind / (downwind + size) and in the share of the reach."""
    row = downwind / (downwind + size) * (table.shape[0] - 1)
    column = min(share_of_reach, 0.999999) * (table.shape[1] - 1)
    return bilinear(table, row, column)


@kernel
def squared_deficits(shape: Shape, downwind: Array, crosswind: Array, squares: Array) -> None:
    """Fill `squares` for offsets in metres. Crosswind offsets are not negative, and all turbines of the first type."""
    size, expansion, reach, slope = shape.size_m, shape.expansion, shape.reach_m, shape.reach_slope
    if shape.model == PARK:
        for h in range(len(squares)):
            squares[h] = _park(max(downwind[h], 0.0), crosswind[h], size, expansion)
    elif shape.model == GAUSSIAN:
        for h in range(len(squares)):
            squares[h] = _gaussian(max(downwind[h], 0.0), crosswind[h], size, expansion)
    else:
        for h in range(len(squares)):
            along = max(downwind[h], 0.0)
            squares[h] = _tabulated(along, crosswind[h] / (reach + slope * along), size, shape.table[0, 0])
    for h in range(len(squares)):
        inside = (downwind[h] > ABREAST_M) & (crosswind[h] < reach + slope * downwind[h])
        squares[h] = squares[h] * squares[h] if inside else 0.0


@inlined
def squared_deficit_between(shape: Shape, ahead: int, behind: int, downwind: float, crosswind: float) -> float:
    """For two turbines of these types. Only a tabulated deficit knows several."""
    reach_m = shape.reach_m + shape.reach_slope * downwind
    if downwind <= ABREAST_M or crosswind >= reach_m:
        return 0.0
    return _tabulated(downwind, crosswind / reach_m, shape.size_m, shape.table[ahead, behind]) ** 2


def twice_induction(ct: Array) -> Array:
    """The share of its speed that the wind loses far behind a rotor, by momentum theory."""
    return 1 - np.sqrt(1 - np.minimum(ct, 1))


class Deficit(ABC):
    """A compiled wake model."""

    superposition_power = 2.0
    """Wakes add up in this power. A table of another than 2 holds its deficits to the half of that power."""

    @abstractmethod
    def shape(self, rough: bool = False) -> Shape:
        """The pair deficit. A rough one may leave out faint tails, to search faster."""

    def strength(self, ct: Array) -> Array:
        """The factor on the summed pair deficits: by default that of momentum theory."""
        return twice_induction(ct)

    def slopes(self, downwind: Array, crosswind: Array) -> tuple[Array, Array]:
        """Derivatives of the pair deficit along and across the wind, inside its reach."""
        raise NotImplementedError


def wake_expansion(hub_height_m: Array | float, roughness_m: float) -> Array:
    """Growth of the wake's radius per metre (Park et al. 2026, Eq. 6)."""
    return 0.5 / np.log(np.divide(hub_height_m, roughness_m))


@dataclass(frozen=True)
class ParkDeficit(Deficit):
    """Jensen's top-hat wake with area overlap (Katic et al. 1987; Park et al. 2026, Eqs. 6 and 7)."""

    rotor_radius_m: float
    expansion: float

    def shape(self, rough: bool = False) -> Shape:
        radius, expansion = float(self.rotor_radius_m), float(self.expansion)
        return Shape(PARK, radius, expansion, 2 * radius, expansion)

    def slopes(self, downwind: Array, crosswind: Array) -> tuple[Array, Array]:
        rotor = self.rotor_radius_m
        wake = rotor + self.expansion * downwind
        heron = np.sqrt(np.maximum(((wake + rotor) ** 2 - crosswind**2) * (crosswind**2 - (wake - rotor) ** 2), 0))
        at_rotor = np.arctan2(heron, crosswind**2 + rotor**2 - wake**2)
        along = -2 * self.expansion * (rotor**2 * at_rotor - heron / 2) / (np.pi * wake**3)
        return along, -heron / np.maximum(crosswind, 1e-12) / (np.pi * wake**2)


@dataclass(frozen=True)
class GaussianDeficit(Deficit):
    """The Gaussian wake of IEA Wind Task 37, with its constant thrust coefficient of 8/9."""

    rotor_diameter_m: float
    expansion: float = IEA37_EXPANSION

    def shape(self, rough: bool = False) -> Shape:
        first_width = self.rotor_diameter_m / math.sqrt(8)
        widths = 4.0 if rough else 7.0  # The tail is then 3e-4 or 2e-11 of the centre.
        return Shape(GAUSSIAN, first_width, self.expansion, widths * first_width, widths * self.expansion)

    def strength(self, ct: Array) -> Array:
        return np.ones_like(ct)

    def slopes(self, downwind: Array, crosswind: Array) -> tuple[Array, Array]:
        width = self.rotor_diameter_m / math.sqrt(8) + self.expansion * downwind
        loading = (self.rotor_diameter_m / width) ** 2 / 9
        root, bell = np.sqrt(1 - loading), np.exp(-0.5 * (crosswind / width) ** 2)
        by_width = bell * ((1 - root) * crosswind**2 / width**3 - loading / (root * width))
        return self.expansion * by_width, -(1 - root) * bell * crosswind / width**2
