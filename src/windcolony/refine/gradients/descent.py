"""One run of SLSQP on a user's model.

Each variable is measured from the start, in its span. The model only ever sees repaired layouts: where SLSQP asks for
one that breaks a rule, the answer is that of the repaired one, carried back along the last gradient.
"""

import contextlib
import math
import warnings

import numpy as np
from scipy.optimize import minimize

from windcolony.arrays import Array
from windcolony.placement.space import DesignSpace
from windcolony.refine.gradients.geometry import NearbyRules
from windcolony.refine.gradients.supplied import Supplied, spans
from windcolony.search.engine import Search
from windcolony.search.scores import FAILED, Responses

STEP = 1e-6  # Of a variable's span, for differences.
REACH = 2.0  # How far a turbine may go in one descent, in its span.


class OutOfBudget(Exception):
    """The stage has no evaluations or no time left."""


class _Failed(Exception):
    """The model failed."""


class Descent:
    """Varies the entries `columns` of the design `start`. SLSQP asks twice for a point, so answers are kept."""

    def __init__(self, search: Search, space: DesignSpace, supplied: Supplied, start: Array, columns: Array) -> None:
        self.search, self.space, self.supplied, self.start, self.columns = search, space, supplied, start, columns
        self.spans = spans(space)[columns]
        self.moves_turbines = bool(columns[0] < space.layout_size)
        self.cost_scale = 1.0
        self.least = FAILED  # The best score that it met, and that design.
        self.best = start
        self._values: dict[bytes, Responses] = {}
        self._slopes: dict[bytes, Responses] = {}
        self._last_slopes: Responses | None = None

    def _asked(self, steps: Array) -> Array:
        design = self.start.copy()
        design[self.columns] += steps * self.spans
        return design

    def _design(self, steps: Array) -> Array:
        design = self.space.repaired(self._asked(steps))
        if design is None:
            raise _Failed
        return design

    def _require_room(self, evaluations: int) -> None:
        search = self.search
        if search.room() < evaluations or search.now() - search.stage_start.seconds >= search.allowance().seconds:
            raise OutOfBudget

    def _respond(self, designs: Array) -> list[Responses]:
        answers: list[Responses] = []
        for part in np.array_split(designs, math.ceil(len(designs) / (8 * self.search.workers.count))):
            self._require_room(len(designs) - len(answers))
            for design, answer in zip(part, self.search.respond(part)):
                if answer is None:
                    raise _Failed
                if answer.score().beats(self.least):
                    self.least, self.best = answer.score(), design
                answers.append(answer)
        self.search.on_progress()
        return answers

    def values(self, steps: Array) -> Responses:
        key = steps.tobytes()
        if key in self._values:
            return self._values[key]
        try:
            design = self._design(steps)
            (answer,) = self._respond(design[None])
            if self.moves_turbines and self._last_slopes:
                back = (self._asked(steps) - design)[self.columns] / self.spans
                answer = Responses(*(value + slope @ back for value, slope in zip(answer, self._last_slopes)))
        except _Failed:
            if not self._slopes:
                raise
            first = self.values(np.zeros(len(steps)))  # Far worse than the start, so the line search backs off.
            answer = first._replace(cost=first.cost + 10 * self.cost_scale)
        self._values[key] = answer
        return answer

    def slopes(self, steps: Array) -> Responses:
        """Each response's change for a span of each variable: the model's own where it has them, else differences."""
        key = steps.tobytes()
        if key in self._slopes:
            return self._slopes[key]
        here, design, given = self.values(steps), self._design(steps), self.supplied.entries[self.columns]
        parts = [np.zeros((*np.shape(value), len(steps))) for value in here]
        if given.any():
            self._require_room(self.supplied.calls)
            if (own := self.search.slopes(design)) is None:
                raise _Failed
            for part, slope in zip(parts, own):
                part[:] = np.asarray(slope)[..., self.columns] * self.spans
        if not given.all():
            lacking = self.columns[~given]
            near_top = design[lacking] > (self.space.upper + self.space.lower)[lacking - self.space.layout_size] / 2
            nudges = np.where(near_top, -STEP, STEP)
            moved = np.tile(design, (len(lacking), 1))
            moved[np.arange(len(lacking)), lacking] += nudges * self.spans[~given]
            if self.moves_turbines:  # Differences need the model's own value, and not one that was carried back.
                (here,) = self._respond(design[None])
            for part, after, before in zip(parts, zip(*self._respond(moved)), here):
                part[..., ~given] = (np.array(after) - before).T / nudges
        self._slopes[key] = self._last_slopes = Responses(*parts)  # type: ignore[arg-type]
        return self._last_slopes

    def _bounds(self) -> Array:
        space, reach = self.space, np.full(self.space.layout_size, REACH) * spans(self.space)[: self.space.layout_size]
        low, high = self.start[: len(reach)] - reach, self.start[: len(reach)] + reach
        if space.placement and space.placement.rules.boxes is not None:
            lower, upper = np.hsplit(space.placement.rules.boxes, 2)
            low, high = np.maximum(low, lower.ravel()), np.minimum(high, upper.ravel())
        limits = np.c_[np.r_[low, space.least], np.r_[high, space.most]] - self.start[:, None]
        limits = limits[self.columns] / self.spans[:, None]
        return np.c_[np.minimum(limits[:, 0], 0), np.maximum(limits[:, 1], 0)]

    def _geometry(self) -> dict[str, object]:
        span_m, others = self.spans[0], len(self.columns) - self.space.layout_size
        rules = NearbyRules(self.space.placement_at(self.start).rules, self.space.layout_of(self.start), REACH * span_m)

        def margins(steps: Array) -> Array:
            metres, _ = rules.margins(self.space.layout_of(self._asked(steps)))
            return metres / span_m

        def slopes(steps: Array) -> Array:
            _, by_metre = rules.margins(self.space.layout_of(self._asked(steps)))
            return np.pad(by_metre, ((0, 0), (0, others)))

        return {"type": "ineq", "fun": margins, "jac": slopes}

    def _constraints(self, first: Responses) -> list[dict[str, object]]:
        constraints = [self._geometry()] if self.moves_turbines else []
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
        return constraints

    def run(self, iterations: int) -> None:
        """Raises `OutOfBudget`. A failure of the model only ends this descent."""
        zero = np.zeros(len(self.columns))
        with contextlib.suppress(_Failed), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            self.cost_scale = float(np.linalg.norm(self.slopes(zero).cost)) or 1.0
            minimize(
                lambda x: self.values(x).cost / self.cost_scale,
                zero,
                jac=lambda x: self.slopes(x).cost / self.cost_scale,
                method="SLSQP",
                bounds=self._bounds(),
                constraints=self._constraints(self.values(zero)),
                options={"maxiter": iterations, "ftol": 1e-6 if self.moves_turbines else 1e-10},
            )
