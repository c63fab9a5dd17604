"""Turbines anywhere in the area.

A vector is repaired by standing its turbines one by one, each as near to its place as the rules allow. If some find
no place, all push each other apart and are stood again. The repair's random numbers are seeded by the layout itself,
so threads don't change the result. Last, the turbines are renumbered to match the leader's, so that a variable means
the same turbine in the whole population.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from windcolony.arrays import Array, Layout, Layouts, Points
from windcolony.compiled import FAR, in_threads, kernel, length, uniform
from windcolony.errors import InputError
from windcolony.geometry.area import is_inside, nearest_on_edge, random_inside
from windcolony.geometry.grid import heading, rectangle, roomiest_grid
from windcolony.geometry.spacing import spread_order
from windcolony.placement.base import Placement
from windcolony.placement.farm_candidates import FarmCandidates
from windcolony.placement.kinds import outline_of
from windcolony.placement.placing import anywhere, nearby, place
from windcolony.placement.rules import HEXAGONAL_CELL, TOLERANCE_M, KernelRules, Rules
from windcolony.search.population import Batch

JUMPS = 60
FRUITLESS_TURBINES = 3
LOOSE, SNUG = 1e-4, 1e-6  # The share of a spacing by which crowded turbines push beyond it.
SLIGHT = 0.01  # The share of a spacing up to which a start's breach counts as rounding.


@kernel
def _repair(rules: KernelRules, layout: Array, order: Array, xs: Array, ys: Array, random: Array) -> int:
    """Stand the turbines one by one, each as near to its place as those before allow. Return how many found none."""
    n, missing = len(layout), 0
    xs[:n], ys[:n] = FAR, FAR
    for rank, i in enumerate(order):
        x, y = layout[i, 0], layout[i, 1]
        for attempt in range(JUMPS):
            found, x, y = place(rules, i, x, y, xs, ys, 3)
            if found:
                layout[i, 0], layout[i, 1], xs[i], ys[i] = x, y, x, y
                break
            if attempt < 6:
                x, y = nearby(layout[i, 0], layout[i, 1], rules.spacing_m, random)
            else:
                x, y = anywhere(rules, i, random, 0.3)
        else:
            missing += 1
            if missing == FRUITLESS_TURBINES:
                return missing + n - 1 - rank
    return missing


@kernel
def _relax(rules: KernelRules, layout: Array, rounds: int, beyond: float, random: Array) -> None:
    """Let crowded turbines push each other apart. In a tight site this packs more than standing them in turn."""
    for _ in range(rounds):
        worst = 0.0
        for i in range(len(layout)):
            x, y, outline = layout[i, 0], layout[i, 1], outline_of(rules.outlines, rules.kind_i[i])
            for rank in range(len(layout) + len(rules.near)):
                j = rank if rank < len(layout) else rules.near[rank - len(layout)]
                wanted = rules.spacings_kj[rules.kind_i[i], j] * (1 + beyond)
                other = layout[j] if j < len(layout) else rules.fixed[j - len(layout)]
                dx, dy = x - other[0], y - other[1]
                if j != i and dx * dx + dy * dy < wanted * wanted:
                    dx, dy = dx + 1e-6 * (uniform(random) - 0.5), dy + 1e-6 * (uniform(random) - 0.5)
                    overlap = wanted - length(dx, dy)
                    x, y = x + 0.9 * overlap * dx / length(dx, dy), y + 0.9 * overlap * dy / length(dx, dy)
                    worst = max(worst, overlap)
            if not is_inside(outline, x, y):
                x, y = nearest_on_edge(outline, x, y)
            box = rules.boxes[i]
            layout[i, 0], layout[i, 1] = min(max(x, box[0]), box[2]), min(max(y, box[1]), box[3])
        if worst < beyond / 5 * rules.spacing_m:
            return


@kernel
def _match(layout: Array, leader: Array, kind_i: Array) -> None:
    """Renumber the turbines so that no swap of two of a kind brings the layout closer to the leader's."""
    for _ in range(6):
        swapped = False
        for i in range(len(layout)):
            for j in range(i):
                if kind_i[i] != kind_i[j]:
                    continue
                agreement = (layout[i, 0] - layout[j, 0]) * (leader[i, 0] - leader[j, 0])
                if agreement + (layout[i, 1] - layout[j, 1]) * (leader[i, 1] - leader[j, 1]) < 0:
                    layout[i, 0], layout[j, 0] = layout[j, 0], layout[i, 0]
                    layout[i, 1], layout[j, 1] = layout[j, 1], layout[i, 1]
                    swapped = True
        if not swapped:
            return


@kernel
def _repair_all(
    rules: KernelRules, layouts: Array, leader: Array, order: Array, xs: Array, ys: Array, random: Array, missing: Array
) -> None:
    for member, layout in enumerate(layouts):
        random[0] = np.float64(layout[0, 0] + math.pi * layout[-1, 1]).view(np.uint64)
        missing[member] = _repair(rules, layout, order, xs, ys, random)
        if missing[member]:
            _relax(rules, layout, 100, LOOSE, random)
            missing[member] = _repair(rules, layout, order, xs, ys, random)
        if len(leader):
            _match(layout, leader, rules.kind_i)


@kernel
def _scatter(rules: KernelRules, points: Array, random: Array) -> None:
    for k, point in enumerate(points):
        point[0], point[1] = random_inside(outline_of(rules.outlines, rules.kind_i[k % len(rules.kind_i)]), random)


class Continuous(Placement):
    """A vector holds each turbine's x and y as shares of the area's bounding box."""

    def __init__(self, rules: Rules, start: Layout | None = None) -> None:
        super().__init__(rules)
        self.size = 2 * rules.n_turbines
        self._start = start
        self._matched = rules.interchangeable or rules.by_farm
        south_west, north_east = np.reshape(rules.area.shape.bounds, (2, 2))
        self._corner = south_west
        self._extent = north_east - south_west
        lower, upper = np.hsplit(rules.for_kernels.boxes, 2)
        room = (upper / 4 - lower / 4).sum(axis=1)  # In quarters, so that the widest boxes don't overflow.
        self._order = np.argsort(room, kind="stable")  # The turbine with least room stands first.

    def _encode(self, layouts: Layouts) -> Array:
        return ((layouts - self._corner) / self._extent).reshape(len(layouts), -1)

    def _layouts(self, vectors: Array) -> Layouts:
        return vectors.reshape(len(vectors), -1, 2) * self._extent + self._corner

    def _repaired(self, layouts: Layouts, leader: Layout | None = None) -> Array:
        """Repair layouts in place, and return how many turbines of each found no place."""
        rules = self.rules.for_kernels
        missing = np.zeros(len(layouts))
        guide = np.zeros((0, 2)) if leader is None or not self._matched else leader

        def work(part: slice) -> None:
            xs, ys = np.r_[np.zeros((self.rules.n_turbines, 2)), rules.fixed].T.copy()
            _repair_all(rules, layouts[part], guide, self._order, xs, ys, np.zeros(1, np.uint64), missing[part])

        in_threads(work, len(layouts), 1 + 200_000 // self.size**2)
        return missing

    def _scattered(self, count: int, seed: int) -> Points:
        """Uniform points of the area of each turbine in turn, with no regard to the spacing."""
        points = np.zeros((count, 2))
        _scatter(self.rules.for_kernels, points, np.array([seed], np.uint64))
        return points

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        layouts = self._scattered(count * self.rules.n_turbines, int(rng.integers(2**63))).reshape(count, -1, 2)
        layouts[0] = self.first().designs.reshape(-1, 2)
        if self._matched:
            for layout in layouts[1:]:
                _match(layout, layouts[0], self.rules.for_kernels.kind_i)
        return self._encode(layouts)

    def decode(self, vectors: Array, leader: Array) -> Batch:
        layouts = self._layouts(vectors)
        missing = self._repaired(layouts, self._layouts(leader[None])[0] if len(leader) else None)
        return Batch(self._encode(layouts), layouts.reshape(len(layouts), -1), missing)

    def vector_of(self, layout: Layout, vector: Array) -> Array:
        return self._encode(layout[None])[0]

    def adopt(self, layout: Layout) -> Layout | None:
        stood = self._stood(layout)
        if self._start is None or not np.array_equal(layout, self._start) or not np.isfinite(layout).all():
            return stood
        # In a tight start, a turbine that is wedged in finds no place nearby unless its neighbours give way.
        breach_m = self.rules.violation_m(layout)
        moved_m = np.inf if stood is None else np.abs(stood - layout).max()
        if breach_m > SLIGHT * self.rules.spacing_m or moved_m <= 10 * (breach_m + TOLERANCE_M):
            return stood
        eased = np.array(layout, float, order="C")
        _relax(self.rules.for_kernels, eased, 2000, SNUG, np.zeros(1, np.uint64))
        nudged = self._stood(eased)
        return nudged if nudged is not None and np.abs(nudged - layout).max() < moved_m else stood

    def _stood(self, layout: Layout) -> Layout | None:
        layouts = np.array([np.nan_to_num(layout)], float, order="C")
        missing = self._repaired(layouts)
        if not missing.any():
            return layouts[0]
        return layout if self.rules.violation_m(layout) <= TOLERANCE_M / 10 else None

    def _grid_points(self, vectors: Array) -> Points:
        """The nodes that turbines may take of the roomiest grid with these vectors."""
        grid = roomiest_grid(self.rules.area, vectors, 4)
        points = grid.points(grid.nodes(self.rules.area))
        return points[self.rules.clearance_m(points) >= 0]

    def regular(self) -> Points:
        """The widest square grid that holds the turbines; else the hexagonal one that holds most."""
        n = self.rules.n_turbines
        spacing_m = self.rules.for_kernels.spacing_m * (1 + 1e-9)
        widest_m = 2 * self.rules.pitch_m
        tightest_m = max(spacing_m, widest_m / 8)
        for pitch_m in np.geomspace(widest_m, tightest_m, 80):
            points = self._grid_points(rectangle(pitch_m, pitch_m, 0))
            if len(points) >= n:
                return points[spread_order(points, n)]

        # They may fit only at exactly the spacing, and right on the boundary.
        columns, rows = np.minimum(self._extent / spacing_m + 1.001, min(n, 500)).astype(int)
        exact = self._corner + self.rules.spacing_m * np.mgrid[:columns, :rows].reshape(2, -1).T
        points = exact[self.rules.admits(exact, TOLERANCE_M / 100)]
        if len(points) >= n and self.rules.spacing_m:
            return points[spread_order(points, n)]

        hexagonal = (tightest_m * np.array([heading(bearing), heading(bearing + 60)]) for bearing in range(0, 60, 2))
        points = max(map(self._grid_points, hexagonal), key=len)
        return points[spread_order(points, min(n, len(points)))] if len(points) else points

    def packed(self, seeds: Points) -> Layout | None:
        """Try to pack all turbines by relaxing crowded layouts. Every other attempt starts from the seeds."""
        n = self.rules.n_turbines
        attempts = int(np.clip(1e5 // n**2, 2, 40))
        rounds = int(np.clip(2e8 // n**2, 50, 1500))
        for attempt in range(attempts):
            layout = self._scattered(n, attempt)
            if attempt % 2 == 0:
                layout[: len(seeds)] = seeds[:n]
            _relax(self.rules.for_kernels, layout, rounds, LOOSE, np.array([attempt], np.uint64))
            if (repaired := self.adopt(layout)) is not None:
                return repaired
        return None

    def _most_that_fit(self, regular: Points) -> int:
        """By bisection, to about one in a hundred."""
        rules = self.rules
        low = len(regular)
        high = min(rules.n_turbines, 2 * len(regular) + 12)
        while high - low > 1 + low // 100:
            middle = (low + high) // 2
            fewer = Continuous(replace(rules, n_turbines=middle))
            if fewer.packed(regular) is None:
                high = middle
            else:
                low = middle
        return low

    def _farms_on_one_grid(self) -> Layout | None:
        """On a hexagonal grid through all farms, which wastes no room where they meet."""
        rules = self.rules
        pitch_m = max(rules.for_kernels.spacings_kj[:, : rules.n_turbines].max() * (1 + 1e-9), rules.pitch_m / 4)
        for bearing in range(0, 60, 2):
            points = self._grid_points(pitch_m * np.array([heading(bearing), heading(bearing + 60)]))
            if len(points) >= rules.n_turbines:
                with suppress(InputError):
                    return self.adopt(FarmCandidates(rules, points).first().designs.reshape(-1, 2))
        return None

    def _farms_in_turn(self, kinds: list[int]) -> Layout:
        """Each farm beside those before it. Raises `InputError` for the first that doesn't fit."""
        rules = self.rules
        assert rules.kinds is not None
        layout, before = np.zeros((rules.n_turbines, 2)), np.zeros(0, np.int64)
        for kind in kinds:
            own = rules.of_kinds([kind]).beside(layout[before], rules.spacings_to([kind], before))
            try:
                layout[rules.members[kind]] = Continuous(own).first().designs.reshape(-1, 2)
            except InputError as error:
                beside = (
                    ", beside the other farms"
                    if (own.for_kernels.near >= own.n_turbines + len(rules.fixed)).any()
                    else ""
                )
                raise InputError(f"{rules.kinds.label(kind)}{beside}: {error}") from None
            before = np.r_[before, rules.members[kind]]
        return layout

    def _first_of_farms(self) -> Layout:
        """Each farm's own regular layout, mended where the farms meet; else packed more tightly."""
        rules = self.rules
        kinds = [kind for kind, own in enumerate(rules.members) if len(own)]
        seeds = self._scattered(rules.n_turbines, 0)
        for kind in kinds:
            regular = Continuous(rules.of_kinds([kind])).regular()
            seeds[rules.members[kind][: len(regular)]] = regular
        for attempt in (lambda: self.adopt(seeds), lambda: self.packed(seeds), self._farms_on_one_grid):
            if (layout := attempt()) is not None:
                return layout
        # The most crowded farm comes last, so that a refusal names it.
        alone = {kind: rules.of_kinds([kind]) for kind in kinds}
        kinds.sort(key=lambda k: alone[k].n_turbines * alone[k].spacing_m ** 2 / alone[k].area.shape.area)
        return self._farms_in_turn(kinds)

    @cached_property
    def _first(self) -> Layout:
        if self._start is not None and (own := self.adopt(self._start)) is not None:
            return own
        rules = self.rules
        if rules.by_farm:
            return self._first_of_farms()
        regular = self.regular()
        if len(regular) == rules.n_turbines and (layout := self.adopt(regular)) is not None:
            return layout
        # No packing of discs is denser than the hexagonal one.
        most = rules.area.shape.buffer(rules.spacing_m / 2).area / (HEXAGONAL_CELL * rules.for_kernels.spacing_m**2)
        if rules.n_turbines <= most + 1 and (layout := self.packed(regular)) is not None:
            return layout
        if not rules.interchangeable:
            raise InputError("no layout keeps the spacing with each turbine inside its boundary and its own bounds")
        raise InputError(
            f"{rules.n_turbines} turbines don't fit in {rules.area.shape.area / 1e6:.4g} km2 at a spacing of "
            f"{rules.spacing_m:g} m; the most found to fit is {self._most_that_fit(regular)}"
        )

    def first(self) -> Batch:
        return Batch(self._encode(self._first[None]), self._first.reshape(1, -1), np.zeros(1))
