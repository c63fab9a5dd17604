"""The stage that lands smooth variables on their optimum and their constraints, with SLSQP."""

import contextlib
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize

from windcolony.arrays import Array
from windcolony.search.engine import Search, Stage
from windcolony.search.scores import Responses

STARTS = 6  # From the best design first and last, and between them from random ones, for other basins.
STEP = 1e-6  # Of a variable's range, for differences.


class _Stop(Exception):
    """The budget is spent."""


class _Failed(Exception):
    """The model failed."""


class _Descent:
    """One run of SLSQP, on variables scaled from 0 to 1. It asks for each point several times, so answers are kept."""

    def __init__(self, respond: Callable[[Array], list[Responses]], start: Array) -> None:
        self.respond, self.start = respond, start
        self._values: dict[bytes, Responses] = {}
        self._slopes: dict[bytes, Responses] = {}
        self.cost_scale = float(np.linalg.norm(self.slopes(start).cost)) or 1.0

    def values(self, shares: Array) -> Responses:
        key = shares.tobytes()
        if key not in self._values:
            try:
                (self._values[key],) = self.respond(shares[None])
            except _Failed:
                if not self._slopes:
                    raise
                first = self.values(self.start)  # Far worse than the start, so the line search backs off.
                self._values[key] = first._replace(cost=first.cost + 10 * self.cost_scale)
        return self._values[key]

    def slopes(self, shares: Array) -> Responses:
        """Differences of each response, with a last axis for the variables."""
        key = shares.tobytes()
        if key not in self._slopes:
            steps = np.where(shares > 0.5, -STEP, STEP)
            moved, here = self.respond(shares + np.diag(steps)), self.values(shares)
            parts = [(np.array(after) - before).T / steps for after, before in zip(zip(*moved), here)]
            self._slopes[key] = Responses(*parts)
        return self._slopes[key]

    def run(self, iterations: int) -> None:
        first, constraints = self.values(self.start), []
        if len(first.margins):
            constraints.append(
                {
                    "type": "ineq",
                    "fun": lambda x: self.values(x).margins,
                    "jac": lambda x: self.slopes(x).margins.copy(),
                }
            )
        if len(first.residuals):
            constraints.append(
                {
                    "type": "eq",
                    "fun": lambda x: self.values(x).residuals,
                    "jac": lambda x: self.slopes(x).residuals.copy(),
                }
            )
        minimize(
            lambda x: self.values(x).cost / self.cost_scale,
            self.start,
            jac=lambda x: self.slopes(x).cost / self.cost_scale,
            method="SLSQP",
            bounds=[(0, 1)] * len(self.start),
            constraints=constraints,
            options={"maxiter": iterations, "ftol": 1e-10},
        )


class Polish(Stage):
    """Varies the design's entries at `columns`. Needs the task `respond`: a design to `Responses`, or None."""

    def __init__(self, iterations: int, columns: Array, lower: Array, upper: Array) -> None:
        super().__init__(1.0, STARTS)
        self.iterations, self.columns, self.lower, self.span = iterations, columns, lower, upper - lower

    def _respond(self, search: Search, base: Array, shares: Array) -> list[Responses]:
        if search.room() < len(shares) or search.now() >= search.limits.seconds:
            raise _Stop
        designs = np.tile(base, (len(shares), 1))
        designs[:, self.columns] = self.lower + np.clip(shares, 0, 1) * self.span
        answers = search.map("respond", [(design,) for design in designs])
        search.evaluations += len(designs)
        if any(answer is None for answer in answers):
            raise _Failed
        search.offer(designs, np.array([answer.score() for answer in answers]))
        return answers

    def step(self, search: Search) -> bool:
        if not search.best.found:
            return True
        base = search.best.design
        self.work += 1
        if self.work in (1, self.quota):
            start = (base[self.columns] - self.lower) / self.span
        else:
            start = search.rng.random(len(self.columns))
        try:
            with contextlib.suppress(_Failed):
                _Descent(partial(self._respond, search, base), start).run(self.iterations)
        except _Stop:
            return True
        finally:
            search.on_generation()
        return False
