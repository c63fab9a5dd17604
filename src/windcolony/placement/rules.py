"""What makes a layout feasible."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from windcolony.arrays import Array, Layout, Points
from windcolony.geometry.area import Area
from windcolony.geometry.spacing import least_spacing
from windcolony.placement.kinds import Kinds, Outlines
from windcolony.placement.limits import NO_SHARES, Ellipse, KernelLimits, TurbulenceLimit, settle_limits

TOLERANCE_M = 1e-3
NEAR = 3  # In spacings. The kernels pass over fixed turbines that are further from the area.
TURBULENCE_M = 1000.0  # What twice the allowed turbulence counts as, among violations in metres.
HEXAGONAL_CELL = 0.866  # The area that each turbine takes in the densest packing, in spacings squared.


class KernelRules(NamedTuple):
    """The rules as the kernels take them."""

    outlines: Outlines  # By kind.
    kind_i: Array
    spacing_m: float  # The least of any pair.
    spacings_kj: Array  # Between a turbine of kind k and turbine j. The fixed turbines follow the farm's own.
    closeness_kj: Array  # (spacing_m / spacings_kj) squared, which makes squared distances comparable.
    boxes: Array  # (n, 4): each turbine's own least x and y, and greatest x and y.
    fixed: Points
    near: Array  # The j of the fixed turbines that can be in the way.


@dataclass(frozen=True, eq=False)
class Rules:
    """So many turbines in an area, apart from each other and from fixed ones, and each within its box if any.

    With `kinds`, turbine i keeps the rules of kind `kind_i[i]`. Then `area` holds all kinds' areas, and `spacing_m` is
    the least of their spacings.
    """

    area: Area
    n_turbines: int
    spacing_m: float
    fixed: Points = field(default_factory=lambda: np.zeros((0, 2)))
    boxes: Array | None = None  # As in `KernelRules`.
    kinds: Kinds | None = None
    kind_i: Array | None = None
    fixed_spacings_m: Array | None = None  # What each fixed turbine asks for. The larger of a pair's two holds.
    ellipse: Ellipse | None = None
    turbulence: TurbulenceLimit | None = None

    @property
    def interchangeable(self) -> bool:
        """Whether any turbine may stand wherever another does."""
        return self.boxes is None and self.kinds is None

    @property
    def by_farm(self) -> bool:
        """Whether there are several farms, and nothing but its farm sets a turbine apart."""
        return self.boxes is None and self.kinds is not None and self.kinds.types == 1

    @cached_property
    def members(self) -> list[Array]:
        """The turbines of each kind."""
        return [np.flatnonzero(self.for_kernels.kind_i == kind) for kind in range(len(self._kinds.areas))]

    @cached_property
    def _asked_m(self) -> Array:
        return np.zeros(len(self.fixed)) if self.fixed_spacings_m is None else np.asarray(self.fixed_spacings_m, float)

    def of_kinds(self, kinds: list[int]) -> "Rules":
        """Plain rules for the turbines of some kinds that have one area, at the largest of their spacings."""
        count = sum(len(self.members[kind]) for kind in kinds)
        spacing_m = float(self._kinds.spacings_kk[kinds][:, kinds].max())
        return Rules(self._kinds.areas[kinds[0]], count, spacing_m, self.fixed, fixed_spacings_m=self.fixed_spacings_m)

    def beside(self, points: Points, spacings_m: Array) -> "Rules":
        """These rules with more fixed turbines."""
        return replace(self, fixed=np.r_[self.fixed, points], fixed_spacings_m=np.r_[self._asked_m, spacings_m])

    def spacings_to(self, kinds: list[int], turbines: Array) -> Array:
        """How far each of these turbines must be from a turbine that may be of any of these kinds."""
        return self.for_kernels.spacings_kj[kinds][:, turbines].max(axis=0)

    @cached_property
    def _kinds(self) -> Kinds:
        return self.kinds or Kinds([self.area], np.full((1, 1), float(self.spacing_m)))

    @cached_property
    def for_kernels(self) -> KernelRules:
        unbounded = np.tile([-1e300, -1e300, 1e300, 1e300], (self.n_turbines, 1))
        boxes = unbounded if self.boxes is None else np.array(self.boxes, float, order="C")
        kind_i = np.zeros(self.n_turbines, np.int64) if self.kind_i is None else self.kind_i.astype(np.int64)
        # Two turbines in one place break most wake models, even where no spacing is asked for.
        spacings_kk = np.maximum(self._kinds.spacings_kk, TOLERANCE_M)
        to_fixed_kj = np.maximum(spacings_kk.diagonal()[:, None], self._asked_m)
        spacings_kj = np.ascontiguousarray(np.c_[spacings_kk[:, kind_i], to_fixed_kj])
        least_m = float(spacings_kk.min())
        closeness_kj = (least_m / spacings_kj) ** 2
        fixed = np.array(self.fixed, order="C")
        near = self.n_turbines + np.flatnonzero(self.area.outside_m(fixed) < NEAR * to_fixed_kj.max(axis=0))
        return KernelRules(self._kinds.outlines, kind_i, least_m, spacings_kj, closeness_kj, boxes, fixed, near)

    @property
    def has_limits(self) -> bool:
        return self.ellipse is not None or self.turbulence is not None

    def without_limits(self) -> "Rules":
        return replace(self, ellipse=None, turbulence=None) if self.has_limits else self

    @cached_property
    def _limits(self) -> KernelLimits:
        rules, ellipse, n = self.for_kernels, self.ellipse, self.n_turbines
        shares = self.turbulence.shares if self.turbulence else NO_SHARES
        if len(shares.fixed):
            reach_m = shares.table.shape[2] / shares.rings_a_metre.min()
            within = self.area.outside_m(shares.fixed) < reach_m + 1
            shares = shares._replace(types=shares.types[np.r_[np.ones(n, bool), within]], fixed=shares.fixed[within])
        to_circle, short_kj, near = np.zeros((0, 2)), rules.spacings_kj, rules.near
        if ellipse:
            to_circle, short_kj = (
                ellipse.to_circle,
                np.full_like(short_kj, ellipse.short_m) if ellipse.short_m else short_kj,
            )
            reach_m = ellipse.elongation * short_kj[:, n:].max(axis=0) + 1
            near = n + np.flatnonzero(self.area.outside_m(self.fixed) < reach_m)
        return KernelLimits(self.has_limits, to_circle, short_kj, rules.kind_i, near, shares, np.zeros((0, 0)))

    def new_limits(self) -> KernelLimits:
        """With room for the shares of one layout."""
        return self._limits._replace(used_ik=np.zeros((self.n_turbines + 1, self._limits.shares.table.shape[4])))

    def coordinates(self, layout: Layout) -> tuple[Array, Array]:
        """The xs and ys that kernels take: a layout's, and then the fixed turbines'."""
        xs, ys = np.array(np.r_[layout, self.fixed].T, float, order="C")
        return xs, ys

    def _inside_ellipse_m(self, xy: Layout, ellipse: Ellipse) -> float:
        squeezed, short_kj = np.r_[xy, self.fixed] @ ellipse.to_circle, self._limits.short_kj
        pairs = KDTree(squeezed).query_pairs(short_kj.max(), output_type="ndarray")
        i, j = pairs[pairs[:, 0] < len(xy)].T
        counted = len(xy) == self.n_turbines  # A lone farm may be judged with any number of turbines.
        columns = j if counted else np.where(j < len(xy), 0, j - len(xy) + self.n_turbines)
        short_m = short_kj[self._limits.kind_i[i] if counted else 0, columns]
        return float((short_m - np.linalg.norm(squeezed[i] - squeezed[j], axis=1)).max(initial=0.0))

    def _too_turbulent_m(self, xy: Layout, limit: TurbulenceLimit) -> float:
        """The kernels' quick bound settles most layouts."""
        if len(xy) == self.n_turbines:
            layout = np.array(xy, float, order="C")
            if not settle_limits(self.new_limits(), layout, *self.coordinates(layout)):
                return 0.0
        too_high = float(limit.model.by_turbine(xy).max()) / limit.reference_intensity - 1
        return max(too_high * TURBULENCE_M, 0.0)

    def with_types(self, types_i: Array) -> "Rules":
        """The rules for the same turbines, each in its farm, if they were of these types."""
        assert self.kinds is not None and self.kind_i is not None
        count = self.kinds.types
        return replace(self, kind_i=self.kind_i // count * count + np.clip(types_i, 0, count - 1).astype(np.int64))

    def close_pairs(self, layout: Layout, margin_m: float) -> tuple[Array, Array, Array]:
        """The pairs i and j that are within a margin of their spacing, and that spacing. j may be a fixed turbine."""
        rules = self.for_kernels
        tree = KDTree(np.r_[layout, self.fixed])
        pairs = tree.query_pairs(rules.spacings_kj.max() + margin_m, output_type="ndarray")
        i, j = pairs[pairs[:, 0] < len(layout)].T
        return i, j, rules.spacings_kj[rules.kind_i[i], j]

    @property
    def pitch_m(self) -> float:
        """The distance between turbines that are spread evenly."""
        return max(math.sqrt(self.area.shape.area / self.n_turbines), self.spacing_m)

    @cached_property
    def _fixed_by_spacing(self) -> dict[float, KDTree]:
        spacings_m = np.maximum(self._asked_m, self.spacing_m)
        return {float(each_m): KDTree(self.fixed[spacings_m == each_m]) for each_m in np.unique(spacings_m)}

    def clearance_m(self, points: Points) -> Array:
        """How much further each point is from the fixed turbines than it must be; negative if it is too near."""
        clearance_m = np.full(len(points), np.inf)
        for spacing_m, tree in self._fixed_by_spacing.items():
            clearance_m = np.minimum(clearance_m, tree.query(points)[0] - spacing_m)
        return clearance_m

    def admits_by_kind(self, points: Points, tolerance_m: float = TOLERANCE_M) -> Array:
        """Which points (columns) a lone turbine of each kind (rows) could take."""
        return np.array([self.of_kinds([kind]).admits(points, tolerance_m) for kind in range(len(self.members))])

    def admits(self, points: Points, tolerance_m: float = TOLERANCE_M) -> Array:
        """Which points a turbine could take if it were alone."""
        if self.kinds is not None:
            return self.admits_by_kind(points, tolerance_m).sum(axis=0) > 0
        return (self.clearance_m(points) >= -tolerance_m) & (self.area.outside_m(points) <= tolerance_m)

    def violation_m(self, xy: Layout) -> float:
        """The largest distance by which a layout breaks a rule."""
        breaches_m = [0.0]
        if self.kinds is None:
            breaches_m += [
                self.spacing_m - least_spacing(xy),
                -self.clearance_m(xy).min(),
                self.area.outside_m(xy).max(),
            ]
        else:
            i, j, spacings_m = self.close_pairs(xy, 0.0)
            breaches_m += list(spacings_m - np.linalg.norm(xy[i] - np.r_[xy, self.fixed][j], axis=1))
            for kind, area in enumerate(self.kinds.areas):
                breaches_m += list(area.outside_m(xy[self.kind_i == kind]))
        if self.boxes is not None:
            lower, upper = np.hsplit(self.boxes, 2)
            breaches_m.append(np.r_[lower - xy, xy - upper].max())
        if self.ellipse:
            breaches_m.append(self._inside_ellipse_m(xy, self.ellipse))
        if self.turbulence:
            breaches_m.append(self._too_turbulent_m(xy, self.turbulence))
        return float(max(breaches_m))
