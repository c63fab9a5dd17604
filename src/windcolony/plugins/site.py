"""A study's rules as TOPFARM constraints: one lean one for our drivers, and TOPFARM's own for the others."""

from collections.abc import Mapping, MutableMapping

import numpy as np
import shapely
from matplotlib.axes import Axes
from topfarm import TopFarmProblem
from topfarm.constraint_components import Constraint, ConstraintComponent
from topfarm.constraint_components.boundary import (
    CircleBoundaryConstraint,
    ExclusionZone,
    InclusionZone,
    XYBoundaryConstraint,
)
from topfarm.constraint_components.spacing import SpacingConstraint

from windcolony.arrays import Array
from windcolony.geometry.area import polygons_of, rings_of
from windcolony.placement.base import Placement
from windcolony.placement.rules import TOLERANCE_M, Rules


class PlacementComp(ConstraintComponent):
    """One number for all rules, in place of a distance for every pair, which the drivers would never read."""

    def __init__(self, placement: Placement) -> None:
        super().__init__()
        self.placement = placement

    def setup(self) -> None:
        for name in "xy":
            self.add_input(name, np.zeros(self.placement.rules.n_turbines))
        self.add_output("site_violation", 0.0)
        self.declare_partials("site_violation", ["x", "y"], method="fd")

    def compute(self, inputs: Mapping[str, Array], outputs: MutableMapping[str, float]) -> None:
        outputs["site_violation"] = self.placement.rules.violation_m(np.column_stack([inputs["x"], inputs["y"]]))

    def satisfy(self, state: dict[str, Array]) -> dict[str, Array]:
        layout = self.placement.adopt(np.column_stack([state["x"], state["y"]]))
        x, y = (self.placement.first().designs.reshape(-1, 2) if layout is None else layout).T
        return {**state, "x": x, "y": y}

    def plot(self, ax: Axes) -> None:
        for ring in rings_of(self.placement.rules.area.shape):
            ax.plot(*ring.T, "k", linewidth=1)


class PlacementConstraint(Constraint):
    """Hands a ready placement to the driver."""

    def __init__(self, placement: Placement) -> None:
        self.comp = PlacementComp(placement)

    def setup_as_penalty(self, problem: TopFarmProblem) -> None:
        problem.model.constraint_group.add_subsystem("placement", self.comp, promotes=["*"])

    def setup_as_constraint(self, problem: TopFarmProblem) -> None:
        self.setup_as_penalty(problem)
        problem.model.add_constraint("site_violation", upper=TOLERANCE_M)


def topfarm_constraints(rules: Rules) -> list[Constraint]:
    """The boundary and the spacing, as a TOPFARM user would write them."""
    area = rules.area
    if area.circle:
        boundary = CircleBoundaryConstraint((area.circle.x, area.circle.y), area.circle.radius_m)
    else:
        shape = area.shape
        if len(rules.fixed) and rules.spacing_m:
            shape = shape - shapely.MultiPoint(rules.fixed).buffer(1.005 * rules.spacing_m, quad_segs=8)
        parcels = polygons_of(shape)
        zones = [InclusionZone(np.array(parcel.exterior.coords)[:-1]) for parcel in parcels]
        zones += [ExclusionZone(np.array(hole.coords)[:-1]) for parcel in parcels for hole in parcel.interiors]
        boundary = XYBoundaryConstraint(zones, "multi_polygon")
    if rules.n_turbines == 1:
        return [boundary]
    return [boundary, SpacingConstraint(rules.spacing_m)]
