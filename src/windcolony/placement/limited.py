"""Any placement, with an ellipse or a limit on turbulence on top.

The mode makes a layout as it always does. Single turbines then move, as far as the mode lets them, until no excess is
left. Where that fails, or turbines can't move one by one, the excess tells the search how near the vector came.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.compiled import FAR, kernel, uniform
from windcolony.errors import InputError, counted
from windcolony.geometry.grid import Grid
from windcolony.placement.base import Nodes, Placement
from windcolony.placement.limits import KernelLimits, added_excess, settle_limits
from windcolony.placement.moves import propose
from windcolony.placement.rules import TOLERANCE_M, KernelRules, Rules
from windcolony.search.population import Batch

TRIES_A_LIFT = 6
GRIDS, ROUNDS = 48, 12  # To look through for a first layout, where the first grid won't do.


class Effort(NamedTuple):
    lifts: int  # For each turbine.
    heat: float  # The rise in excess that is readily taken at first. With none, only turbines with excess move.
    jumps: float  # The share of moves that go anywhere.


QUICK, THOROUGH = Effort(8, 0.0, 0.3), Effort(300, 0.01, 0.2)
RISING = (Effort(30, 0.0, 0.0), Effort(100, 0.0, 0.2), THOROUGH, Effort(4000, 0.02, 0.2))


@kernel
def _relieve(
    rules: KernelRules,
    limits: KernelLimits,
    nodes: Nodes,
    layout: Layout,
    on: Array,
    xs: Array,
    ys: Array,
    effort: Effort,
    random: Array,
) -> float:
    """Anneal a layout's excess, stop when there is none, and return what is left."""
    n, excess = len(layout), settle_limits(limits, layout, xs, ys)
    for lift in range(effort.lifts * n):
        if excess < 1e-9:  # The running sum has rounding errors.
            excess = settle_limits(limits, layout, xs, ys)
            if not excess:
                return 0.0
        i, heat = lift % n, effort.heat * 0.003 ** (lift / (effort.lifts * n))
        x, y = layout[i, 0], layout[i, 1]
        xs[i], ys[i] = FAR, FAR
        own = added_excess(limits, xs, ys, i, x, y, -1.0)
        excess -= own
        for _ in range(TRIES_A_LIFT if own or heat else 0):
            step_m = 0.0 if uniform(random) < effort.jumps else rules.spacing_m * 0.01 ** uniform(random)
            found, new_x, new_y, node = propose(rules, nodes, xs, ys, i, x, y, on[i], step_m, random)
            new = added_excess(limits, xs, ys, i, new_x, new_y, 0.0) if found else np.float64(1e30)
            if new < own or (heat and new - own <= -heat * math.log(uniform(random))):
                x, y, on[i], own = new_x, new_y, node, new
        excess += added_excess(limits, xs, ys, i, x, y, 1.0)
        layout[i, 0], layout[i, 1], xs[i], ys[i] = x, y, x, y
    return settle_limits(limits, layout, xs, ys)


class Limited(Placement):
    """`mode` is a placement for the same rules without their limits."""

    def __init__(self, rules: Rules, mode: Placement) -> None:
        super().__init__(rules)
        self._mode, self.size, self.keys = mode, mode.size, mode.keys

    @property
    def plain(self) -> Placement:
        return self._mode

    def _relieved(self, layout: Layout, vector: Array, effort: Effort) -> float:
        """Move a layout's turbines in place, and return the excess that is left. The layout itself is the seed."""
        limits, (xs, ys) = self.rules.new_limits(), self.rules.coordinates(layout)
        excess = settle_limits(limits, layout, xs, ys)
        nodes = self._mode.nodes(vector) if excess else None
        if nodes is None:
            return excess
        random = np.array([layout[0, 0] + math.pi * layout[-1, 1] + effort.lifts]).view(np.uint64)
        return _relieve(self.rules.for_kernels, limits, nodes, layout, nodes.under(layout), xs, ys, effort, random)

    def _within_limits(self, batch: Batch, effort: Effort) -> Batch:
        vectors, designs, misfit = batch.vectors.copy(), np.array(batch.designs, float, order="C"), batch.misfit.copy()
        for member in np.flatnonzero(batch.misfit == 0):
            layout = designs[member].reshape(-1, 2)
            excess = self._relieved(layout, vectors[member], effort)
            vectors[member] = self._mode.vector_of(layout, vectors[member])
            misfit[member] = excess and 1e-3 + excess / (2 + excess)  # Ahead of a layout that lacks a turbine.
        return Batch(vectors, designs, misfit)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return np.r_[self.first().vectors, self._mode.sample(rng, count)[1:]]

    def decode(self, vectors: Array, leader: Array) -> Batch:
        return self._within_limits(self._mode.decode(vectors, leader), QUICK)

    def _on_another_grid(self, best: Batch) -> Batch:
        """Half of each round's grids lie around the best so far."""
        rng = np.random.default_rng(0)
        for _ in range(ROUNDS):
            vectors = self._mode.sample(rng, GRIDS)
            scales = 10 ** rng.uniform(-2.5, -0.5, (GRIDS // 2, 1))
            vectors[: GRIDS // 2] = best.vectors + scales * rng.standard_normal((GRIDS // 2, self.size))
            batch = self.decode(vectors, np.zeros(0))
            nearest = self._within_limits(
                self._mode.decode(batch.vectors[[batch.misfit.argmin()]], np.zeros(0)), THOROUGH
            )
            best = min(best, nearest, batch.only(np.array([batch.misfit.argmin()])), key=lambda each: each.misfit[0])
            if not best.misfit[0]:
                break
        return best

    def _keeps_limits(self, layout: Layout) -> bool:
        return self.rules.violation_m(layout) <= TOLERANCE_M / 10

    @cached_property
    def _first(self) -> Batch:
        batch = self._mode.first()
        if self._keeps_limits(batch.designs.reshape(-1, 2)):
            return Batch(batch.vectors, batch.designs, batch.misfit)
        on_grids = any(self._mode.grids(batch.vectors[0]))
        for effort in RISING[:-1] if on_grids else RISING:
            batch = self._within_limits(batch._replace(misfit=np.zeros(1)), effort)
            if not batch.misfit[0]:
                return batch
        if on_grids and not (batch := self._on_another_grid(batch)).misfit[0]:
            return batch
        raise InputError(self._refusal(batch.designs.reshape(-1, 2)))

    def _refusal(self, nearest: Layout) -> str:
        turbines, limit = counted(self.rules.n_turbines, "turbine"), self.rules.turbulence
        needed = float(limit.model.by_turbine(nearest).max()) if limit else 0.0
        if limit and (needed > limit.reference_intensity or not self.rules.ellipse):
            return (
                f"found no layout of {turbines} within a reference turbulence intensity of "
                f"{limit.reference_intensity:g}; the nearest needs {math.ceil(needed * 1002) / 1000:g}. "
                "Allow more, or place fewer turbines"
            )
        return f"found no layout of {turbines} that keeps the elliptical spacing; shorten it, or place fewer turbines"

    def first(self) -> Batch:
        return self._first

    def adopt(self, layout: Layout) -> Layout | None:
        own = self._mode.adopt(layout)
        if own is None or self._keeps_limits(own):
            return own
        own, vector = np.array(own, float, order="C"), self._mode.first().vectors[0]
        return own if any(not self._relieved(own, vector, effort) for effort in RISING[:-1]) else None

    def nodes(self, vector: Array) -> Nodes | None:
        return self._mode.nodes(vector)

    def grid(self, vector: Array) -> Grid | None:
        return self._mode.grid(vector)

    def grids(self, vector: Array) -> list[Grid | None]:
        return self._mode.grids(vector)
