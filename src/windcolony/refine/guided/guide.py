"""A stand-in on the kernels for a user's own cost.

If the cost is known to be a wake model's AEP, the stand-in is that model's compiled estimate. Otherwise it is a
weighted sum of features, fitted to the values and the gradients that the user's model has given so far. What breaks
the model's other constraints is fitted in the same way, and is charged at a price that rises while they are broken.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.energy.on_kernels import KernelModel
from windcolony.objectives.base import Objective, no_wind
from windcolony.objectives.kernels import ENERGY, OUTLAY, FastObjective, Terms
from windcolony.placement.rules import Rules
from windcolony.refine.guided.features import Energy, Features, Pairs, SiteMap, SpanningTree, bumps
from windcolony.refine.guided.regression import Data, Regression
from windcolony.search.scores import COST, VIOLATION, Score

GOOD_FIT = 0.25  # The share of the cost's variance that a guide may miss and still be trusted.
MINOR = 0.01  # The share of the cost that a feature is first taken to explain, beside a wake model.


class WakeEstimate(NamedTuple):
    """What a wake model that was found in a user's cost has to offer."""

    compiled: KernelModel
    whole_cost: bool = False  # Whether the cost is this model's AEP and nothing else.


class Guide(Objective):
    name, unit, exact = "guide", "", False

    def __init__(self, rules: Rules, wake: WakeEstimate | None, has_gradients: bool) -> None:
        compiled = wake.compiled if wake else no_wind().kernels
        wakes = compiled.wakes if wake else compiled.wakes.beside(rules.for_kernels.fixed)
        self._energy = FastObjective(Terms(ENERGY), wakes, compiled.rough_shapes, compiled.stride)
        self.learns = not (wake and wake.whole_cost)
        self.has_wakes = wake is not None
        self.groups: list[Features] = []
        self.price = 0.0  # Of a unit of violation.
        self._rows: list[Array] = []
        self._scores: list[Score] = []
        self._fast: FastObjective | None = None
        if not self.learns:
            return
        site = SiteMap(rules)
        if wake:
            self.groups.append(Energy(self._energy, compiled.plant.turbine.rotor_diameter_m))
        shares = [1.0] * len(self.groups)
        self.groups += [SpanningTree(), bumps(site, 3), bumps(site, 8), Pairs(rules, site, 6, 4)]
        if has_gradients and not wake:
            self.groups.append(Pairs(rules, site, 90, 6))
        shares += [MINOR if wake else 0.3] * (len(self.groups) - len(shares))
        group_f = np.repeat(np.arange(len(self.groups)), [group.size for group in self.groups])
        self._cost = Regression(group_f, np.array(shares))
        self._violation = Regression(group_f, np.full(len(shares), 0.3))
        self._gradients = Data.empty(len(group_f))

    def learn(self, layout: Layout, score: Score | None, gradient: Array | None) -> None:
        """Take what the user's model said of a layout: its score, or the cost's gradient (n, 2), or both."""
        if not self.learns:
            return
        self._fast = None
        if score and math.isfinite(score.cost):
            self._rows.append(np.concatenate([group.values(layout) for group in self.groups]))
            self._scores.append(score)
        if gradient is not None:
            rows = np.concatenate([group.slopes(layout) for group in self.groups], axis=2)
            self._gradients.add(rows.reshape(layout.size, -1), gradient.ravel())

    def reprice(self, score: Score) -> None:
        """After a layout that the guide itself proposed."""
        self.price *= 1.3 if score.violation else 0.9

    def forget_violations(self) -> None:
        """From now on, estimate the cost alone."""
        self._scores = [score._replace(violation=0.0) for score in self._scores]
        self.price, self._fast = 0.0, None

    def _values(self, column: int) -> Data:
        data = Data.empty(len(self._cost.weights))
        if len(self._rows) > 1:
            rows, targets = np.array(self._rows), np.array(self._scores)[:, column]
            if np.ptp(targets) > 0:
                data.add(rows - rows.mean(axis=0), targets - targets.mean())
        return data

    def _fitted(self) -> FastObjective:
        costs, violations = self._values(COST), self._values(VIOLATION)
        self._cost.fit([costs, self._gradients])
        self._violation.fit([violations])
        if violations.squares and not self.price:
            self.price = math.sqrt((costs.squares or 1.0) / violations.squares)
        weights = self._cost.weights + self.price * self._violation.weights
        spreads = np.std(self._rows, axis=0) if len(self._rows) > 1 else np.sqrt(self._gradients.gram.diagonal())
        effects = np.sqrt(np.bincount(self._cost.group_f, (weights * spreads) ** 2))
        terms = Terms(OUTLAY)
        for index, group in enumerate(self.groups):
            if effects[index] > 0.01 * effects.max():  # Each term takes the kernels time.
                terms = group.added(terms, weights[self._cost.group_f == index])
        return replace(self._energy, terms=terms)

    def fast(self, anchor: Layout) -> FastObjective:
        if self._fast is None:
            self._fast = self._fitted() if self.learns else self._energy
        return self._fast

    @property
    def noise_share(self) -> float:
        """The share of the variance of the cost, or of its gradient, that the guide misses."""
        return self._cost.noise_share if self.learns else 0.0

    @property
    def follows_energy(self) -> bool:
        """Whether the cost falls with the wake model's AEP beyond doubt, however noisy it is."""
        return not self.learns or (self.has_wakes and self._cost.weights[0] < -4 * self._cost.errors[0])

    def value(self, layout: Layout) -> float:
        return float(self.fast(layout).score(layout[None])[0])

    def gradient(self, layout: Layout) -> Array:
        raise NotImplementedError("a guide is only searched on the kernels")
