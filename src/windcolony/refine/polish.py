"""The stage that lands smooth variables on their optimum and their constraints, with SLSQP."""

import contextlib
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from windcolony.arrays import Array
from windcolony.search.engine import Search, Stage

INEQUALITY_TOLERANCE, EQUALITY_TOLERANCE = 1e-6, 1e-5
STARTS = 6  # From the best design first and last, and between them from random ones, for other basins.
STEP = 1e-6  # Of a variable's range, for differences.


class Responses(NamedTuple):
    """What a model says of one design, in the driver's scaling."""

    cost: float
    margins: Array  # Of inequalities: not negative where they hold.
    residuals: Array  # Of equalities.

    def score(self) -> tuple[float, float]:
        """The cost, and by how much the constraints are broken beyond their tolerance."""
        excess = np.r_[-self.margins - INEQUALITY_TOLERANCE, np.abs(self.residuals) - EQUALITY_TOLERANCE]
        return self.cost, float(np.maximum(excess, 0).sum())


class _Stop(Exception):
    """The budget is spent."""


class _Failed(Exception):
    """The model failed."""


class Polish(Stage):
    """Varies the design's entries at `columns`. Needs the task `respond`: a design to `Responses`, or None."""

    def __init__(self, iterations: int, columns: Array, lower: Array, upper: Array) -> None:
        super().__init__(1.0, STARTS)
        self.iterations, self.columns, self.lower, self.span = iterations, columns, lower, upper - lower

    def _respond(self, search: Search, base: Array, shares: Array) -> Array:
        """Rows of cost, margins and residuals."""
        if search.room() < len(shares) or search.now() >= search.limits.seconds:
            raise _Stop
        designs = np.tile(base, (len(shares), 1))
        designs[:, self.columns] = self.lower + np.clip(shares, 0, 1) * self.span
        answers = search.map("respond", [(design,) for design in designs])
        search.evaluations += len(designs)
        if any(answer is None for answer in answers):
            raise _Failed
        search.offer(designs, np.array([answer.score() for answer in answers]))
        self._margins = len(answers[0].margins)
        return np.array([np.r_[answer.cost, answer.margins, answer.residuals] for answer in answers])

    def _descend(self, search: Search, start: Array) -> None:
        base = search.design
        known: dict[tuple[bytes, bool], Array] = {}

        def at(shares: Array, slopes: bool) -> Array:
            key = shares.tobytes(), slopes
            if key not in known and slopes:
                steps = np.where(shares > 0.5, -STEP, STEP)
                known[key] = (self._respond(search, base, shares + np.diag(steps)) - at(shares, False)).T / steps
            elif key not in known:
                try:
                    known[key] = self._respond(search, base, shares[None])[0]
                except _Failed:
                    if not known:
                        raise
                    known[key] = at(start, False).copy()  # Far worse than the start, so the line search backs off.
                    known[key][0] += 10 * size
            return known[key]

        size = float(np.linalg.norm(at(start, True)[0])) or 1.0
        rows = {"ineq": slice(1, 1 + self._margins), "eq": slice(1 + self._margins, None)}
        constraints = [
            {"type": kind, "fun": lambda x, r=part: at(x, False)[r], "jac": lambda x, r=part: at(x, True)[r].copy()}
            for kind, part in rows.items()
            if len(at(start, False)[part])
        ]
        minimize(
            lambda x: at(x, False)[0] / size, start, jac=lambda x: at(x, True)[0].copy() / size, method="SLSQP",
            bounds=[(0, 1)] * len(start), constraints=constraints, options={"maxiter": self.iterations, "ftol": 1e-10},
        )  # fmt: skip

    def step(self, search: Search) -> bool:
        if not len(search.design):
            return True
        best = (search.design[self.columns] - self.lower) / self.span
        self.work += 1
        try:
            with contextlib.suppress(_Failed):
                self._descend(search, best if self.work in (1, self.quota) else search.rng.random(len(best)))
        except _Stop:
            return True
        finally:
            search.on_generation()
        return False
