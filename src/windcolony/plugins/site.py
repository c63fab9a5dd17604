"""A study's rules as TOPFARM constraints: one lean one for our drivers, and TOPFARM's own for the others."""

from collections.abc import Mapping, MutableMapping

import numpy as np
import shapely
from matplotlib.axes import Axes
from topfarm import TopFarmProblem
from topfarm.constraint_components import Constraint, ConstraintComponent
from topfarm.constraint_components.boundary import CircleBoundaryConstraint, XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint

from windcolony.arrays import Array
from windcolony.geometry.area import rings_of
from windcolony.placement.base import Placement
from windcolony.placement.rules import TOLERANCE_M, Rules
from windcolony.plugins.limits import limit_constraints
from windcolony.plugins.zones import FarmBoundaries, PairSpacing, zones_of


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


def _open_ground(rules: Rules) -> shapely.Geometry:
    """The area of rules without kinds, less the room that the fixed turbines need."""
    asked_m = 0.0 if rules.fixed_spacings_m is None else rules.fixed_spacings_m
    radii_m = np.full(len(rules.fixed), 1.005) * np.maximum(asked_m, rules.spacing_m)
    near = rules.area.outside_m(rules.fixed) < radii_m
    if not near.any():
        return rules.area.shape
    discs = shapely.buffer(shapely.points(rules.fixed[near]), radii_m[near], quad_segs=8)
    return rules.area.shape - shapely.union_all(discs)


def _boundary(rules: Rules) -> Constraint:
    if rules.kinds is not None:
        shapes = [_open_ground(rules.of_kinds([kind])) for kind in range(len(rules.members))]
        return FarmBoundaries(shapes, rules.for_kernels.kind_i)
    area, ground = rules.area, _open_ground(rules)
    if area.circle and ground is area.shape:
        return CircleBoundaryConstraint((area.circle.x, area.circle.y), area.circle.radius_m)
    return XYBoundaryConstraint(zones_of(ground), "multi_polygon")


def spacing_constraint(rules: Rules) -> SpacingConstraint:
    """Between the turbines that move."""
    if rules.kinds is None or not np.ptp(rules.kinds.spacings_kk):
        return SpacingConstraint(rules.spacing_m)
    kind_i = rules.for_kernels.kind_i
    i, j = np.triu_indices(rules.n_turbines, 1)
    return PairSpacing(rules.kinds.spacings_kk[kind_i[i], kind_i[j]])


def topfarm_constraints(rules: Rules) -> list[Constraint]:
    """The boundary, the spacing and any limits, as a TOPFARM user would write them."""
    spacing = [spacing_constraint(rules)] if rules.n_turbines > 1 else []
    return [_boundary(rules), *spacing, *limit_constraints(rules)]
