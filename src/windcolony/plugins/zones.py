"""TOPFARM's boundary and spacing constraints, for farms that differ in their zones and their rotors."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import (
    ExclusionZone,
    InclusionZone,
    MultiPolygonBoundaryComp,
    XYBoundaryConstraint,
    Zone,
)
from topfarm.constraint_components.spacing import SpacingComp, SpacingConstraint

from windcolony.arrays import Array
from windcolony.geometry.area import polygons_of


def zones_of(shape: shapely.Geometry) -> list[Zone]:
    """Larger rings come first, as TOPFARM adds and takes away in this order, and a parcel may lie in a hole."""
    parcels = polygons_of(shape)
    rings = [(parcel.exterior, InclusionZone) for parcel in parcels]
    rings += [(hole, ExclusionZone) for parcel in parcels for hole in parcel.interiors]
    if any(kind is ExclusionZone for _, kind in rings):
        rings.sort(key=lambda each: -shapely.Polygon(each[0]).area)
    return [kind(np.array(ring.coords)[:-1]) for ring, kind in rings]


class FarmBoundariesComp(MultiPolygonBoundaryComp):
    """Each turbine's distance to the edge of its own farm's shape."""

    def __init__(self, shapes: list[shapely.Geometry], farm_i: Array, const_id: str) -> None:
        super().__init__(len(farm_i), zones_of(shapely.union_all(shapes)), const_id)
        self.members = [np.flatnonzero(farm_i == farm) for farm in range(len(shapes))]
        self.farms = [MultiPolygonBoundaryComp(len(own), zones_of(shape)) for own, shape in zip(self.members, shapes)]

    def distances(self, x: Array, y: Array) -> Array:
        distances_m = np.zeros(len(x))
        for own, farm in zip(self.members, self.farms):
            distances_m[own] = farm.distances(x[own], y[own])
        return distances_m

    def gradients(self, x: Array, y: Array) -> tuple[Array, Array]:
        by_x, by_y = np.zeros((2, len(x)))
        for own, farm in zip(self.members, self.farms):
            by_x[own], by_y[own] = map(np.diag, farm.gradients(x[own], y[own]))
        return np.diag(by_x), np.diag(by_y)

    def plot(self, ax: Axes) -> None:
        for farm in self.farms:
            farm.plot(ax)


class FarmBoundaries(XYBoundaryConstraint):
    """Turbine i stays in `shapes[farm_i[i]]`."""

    def __init__(self, shapes: list[shapely.Geometry], farm_i: Array) -> None:
        super().__init__(zones_of(shapely.union_all(shapes)), "multi_polygon")
        self.boundary_comp = FarmBoundariesComp(shapes, farm_i, self.const_id)


class PairSpacingComp(SpacingComp):
    """Its `min_spacing` has a value for each pair, which TOPFARM's own repair and plot can't take."""

    def _least(self) -> SpacingComp:
        return SpacingComp(self.n_wt, float(self.min_spacing.min()))

    def satisfy(self, state: dict[str, Array]) -> dict[str, Array]:
        repaired: dict[str, Array] = self._least().satisfy(state)
        return repaired

    def plot(self, ax: Axes) -> None:
        """One circle round a turbine can't show it."""


class PairSpacing(SpacingConstraint):
    """`min_spacing` lists the pairs (0, 1), (0, 2), ... (1, 2), ..., as TOPFARM does."""

    def _setup(self, problem: TopFarmProblem) -> None:
        self.spacing_comp = PairSpacingComp(problem.n_wt, self.min_spacing, self.const_id)
        problem.model.constraint_group.add_subsystem(self.const_id, self.spacing_comp, promotes=["*"])
