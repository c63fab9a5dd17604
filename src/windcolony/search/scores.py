"""How designs are ranked: first by how far they break the constraints, and then by their cost."""

import math
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array

COST, VIOLATION, SECOND_COST = 0, 1, 2
"""The columns of an array that holds the scores of many designs. It has the last only if there are two objectives."""

INEQUALITY_TOLERANCE, EQUALITY_TOLERANCE = 1e-6, 1e-5


class Score(NamedTuple):
    """The lower the better. A design is feasible if its violation is zero."""

    cost: float
    violation: float

    def beats(self, other: "Score") -> bool:
        return (self.violation, self.cost) < (other.violation, other.cost)


FAILED = Score(math.inf, math.inf)


class Responses(NamedTuple):
    """What a model says of one design, in the driver's scaling."""

    cost: float
    margins: Array  # Of inequalities: not negative where they hold.
    residuals: Array  # Of equalities.

    def score(self) -> Score:
        """The cost, and by how much the constraints are broken beyond their tolerance."""
        excess = np.r_[-self.margins - INEQUALITY_TOLERANCE, np.abs(self.residuals) - EQUALITY_TOLERANCE]
        return Score(self.cost, float(np.maximum(excess, 0).sum()))


def merit(scores: Array, slack: float = 0.0) -> Array:
    """One number to minimize for each row of scores.

    Feasible rows rank by cost, and ahead of all others, which rank by violation (Deb 2000). A violation within
    `slack` counts as feasible. Failed evaluations are infinite.
    """
    costs, violations = scores.T
    feasible = violations <= slack
    worst = costs[feasible].max() if feasible.any() else 0.0
    return np.where(feasible, costs, worst + (1 + abs(worst)) * (1e-9 + violations))
