"""TOPFARM's own drivers, unmodified, on a study's problem and under a budget."""

import contextlib
import io
import time
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from openmdao.core.driver import Driver
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.drivers.random_search_driver import RandomizeTurbinePosition_Circle
from topfarm.easy_drivers import EasyRandomSearchDriver, EasyScipyOptimizeDriver, EasySimpleGADriver

from windcolony.arrays import Array
from windcolony.errors import InputError, RunError
from windcolony.placement.rules import TOLERANCE_M
from windcolony.search.state import Effort, Improvement
from windcolony.study.problem import build_problem
from windcolony.study.resolved import ResolvedStudy

GA_POPULATION, GA_BITS = 50, 12
IDLE_CALLS = 5  # For each evaluation of the budget: designs that a driver may try and TOPFARM refuse for free.


class Spent(BaseException):
    """The budget is used up. Not an `Exception`, which drivers would catch."""


class Meter:
    """Counts the wake model's calls, a gradient as one, and keeps the best feasible layout that it was shown."""

    def __init__(self, study: ResolvedStudy, limits: Effort) -> None:
        self.goal, self.rules, self.limits = study.goal, study.rules, limits
        self.evaluations, self.calls, self.began = 0, 0, time.perf_counter()
        self.least = np.inf
        self.history: list[Improvement] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def check(self) -> None:
        self.calls += 1
        if (
            self.evaluations >= self.limits.evaluations
            or self.seconds >= self.limits.seconds
            or self.calls > IDLE_CALLS * self.limits.evaluations
        ):
            raise Spent

    def cost(self, x: Array, y: Array) -> float:
        self.evaluations += 1
        layout = np.column_stack([x, y])
        try:
            cost = self.goal.sign * self.goal.value(layout)
        except (InputError, RunError, ValueError):  # Two turbines in one place, or no network.
            return 1e9
        if cost < self.least and self.rules.violation_m(layout) <= TOLERANCE_M:
            self.least = cost
            self.history.append(Improvement(self.evaluations, self.seconds, cost))
        return cost

    def gradient(self, x: Array, y: Array) -> Array:
        self.check()
        self.evaluations += 1
        return self.goal.sign * self.goal.gradient(np.column_stack([x, y])).T


class _Metered(CostModelComponent):
    def __init__(self, meter: Meter, n: int) -> None:
        super().__init__(["x", "y"], n, meter.cost, meter.gradient)
        self.meter = meter

    def compute(self, inputs: Mapping[str, Array], outputs: Mapping[str, Array]) -> None:
        self.meter.check()
        super().compute(inputs, outputs)


class Recipe(NamedTuple):
    """A driver, and the size that the cost is divided by for it."""

    driver: Driver
    expected_cost: float = 1.0


def genetic_algorithm(study: ResolvedStudy, seed: int) -> Recipe:
    return Recipe(EasySimpleGADriver(10**9, GA_POPULATION, bits={"x": GA_BITS, "y": GA_BITS}, random_state=seed))


def slsqp(study: ResolvedStudy, seed: int) -> Recipe:
    """Its first step is as long as the gradient, which unscaled would be millimetres."""
    slope = np.abs(study.goal.gradient(study.placement.first().designs.reshape(-1, 2))).max()
    first_step_m = study.rules.pitch_m / 10
    return Recipe(EasyScipyOptimizeDriver(maxiter=300, tol=1e-8, disp=False), max(slope, 1e-12) / first_step_m)


def random_search(study: ResolvedStudy, seed: int) -> Recipe:
    moves = RandomizeTurbinePosition_Circle(max_step=2 * study.rules.pitch_m)
    return Recipe(EasyRandomSearchDriver(moves, 10**12, 1e12))


def run_peer(study: ResolvedStudy, recipe: Recipe, seed: int, limits: Effort) -> Meter:
    """A driver that ends before its budget starts again from a random feasible layout."""
    meter, rng = Meter(study, limits), np.random.default_rng(seed)
    problem = build_problem(study, recipe.driver, _Metered(meter, study.rules.n_turbines), recipe.expected_cost)
    saved = np.random.get_state()  # These drivers draw from NumPy's global generator.
    np.random.seed(seed)
    meter.began = time.perf_counter()
    with contextlib.suppress(Spent), contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        problem.run_model()
        while True:
            problem.run_driver()
            batch = study.placement.decode(study.placement.sample(rng, 2)[1:], np.zeros(0))
            problem["x"], problem["y"] = batch.designs.reshape(-1, 2).T
    np.random.set_state(saved)
    return meter
