"""TOPFARM's own drivers, unmodified, on a study's problem and under a budget."""

import contextlib
import io
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from openmdao.core.driver import Driver
from topfarm import TopFarmProblem
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.drivers.random_search_driver import RandomizeTurbinePosition_Circle
from topfarm.easy_drivers import EasyRandomSearchDriver, EasyScipyOptimizeDriver, EasySimpleGADriver

from windcolony.arrays import Array, Layout
from windcolony.errors import InputError, RunError
from windcolony.objectives.network import NetworkObjective
from windcolony.placement.rules import TOLERANCE_M
from windcolony.search.state import Effort, Improvement
from windcolony.study.problem import build_problem
from windcolony.study.resolved import ResolvedStudy

GA_POPULATION, GA_BITS = 50, 12
IDLE_CALLS = 5  # For each evaluation of the budget: designs that a driver may try and TOPFARM refuse for free.


class Spent(BaseException):
    """The budget is used up. Not an `Exception`, which drivers would catch."""


class Meter:
    """Counts the wake model's calls, and keeps the best feasible layout that it was shown.

    A gradient counts as one call, unless it takes central differences of the wake model: then as all their calls.
    """

    def __init__(self, study: ResolvedStudy, limits: Effort) -> None:
        self.goal, self.rules, self.limits = study.goal, study.rules, limits
        self.evaluations, self.calls, self.began = 0, 0, time.perf_counter()
        self.least = np.inf
        self.history: list[Improvement] = []
        by_differences = not (self.goal.has_gradient or isinstance(self.goal, NetworkObjective))
        self.gradient_evaluations = 4 * self.rules.n_turbines if by_differences else 1

    def start_clock(self) -> None:
        self.began = time.perf_counter()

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

    def charge(self, evaluations: int) -> None:
        """For work that is about to be done, if the budget holds all of it."""
        self.check()
        if self.evaluations + evaluations > self.limits.evaluations:
            raise Spent
        self.evaluations += evaluations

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
        self.charge(self.gradient_evaluations)
        try:
            return self.goal.sign * self.goal.gradient(np.column_stack([x, y])).T
        except (InputError, RunError, ValueError):  # As for the cost. The constraints lead the driver back.
            return np.zeros((2, len(x)))


class _Metered(CostModelComponent):
    def __init__(self, meter: Meter, n: int) -> None:
        super().__init__(["x", "y"], n, meter.cost, meter.gradient)
        self.meter = meter

    def compute(self, inputs: Mapping[str, Array], outputs: Mapping[str, Array]) -> None:
        self.meter.check()
        super().compute(inputs, outputs)


def random_layout(study: ResolvedStudy, rng: np.random.Generator) -> Layout:
    batch = study.placement.decode(study.placement.sample(rng, 2)[1:], np.zeros(0))
    return batch.designs.reshape(-1, 2)


@dataclass(frozen=True)
class Recipe:
    """A driver for a study, and the size that the cost is divided by for it."""

    study: ResolvedStudy
    driver: Driver
    expected_cost: float = 1.0

    def problem(self, meter: Meter) -> TopFarmProblem:
        return build_problem(self.study, self.driver, _Metered(meter, self.study.rules.n_turbines), self.expected_cost)

    def run(self, meter: Meter, rng: np.random.Generator) -> None:
        """Until the meter raises `Spent`. A driver that ends sooner starts again from a random feasible layout."""
        problem = self.problem(meter)
        meter.start_clock()
        problem.run_model()
        while True:
            problem.run_driver()
            problem["x"], problem["y"] = random_layout(self.study, rng).T


def genetic_algorithm(study: ResolvedStudy, seed: int) -> Recipe:
    bits = {"x": GA_BITS, "y": GA_BITS}
    return Recipe(study, EasySimpleGADriver(10**9, GA_POPULATION, bits=bits, random_state=seed))


def slsqp(study: ResolvedStudy, seed: int) -> Recipe:
    """Its first step is as long as the gradient, which unscaled would be millimetres."""
    slope = np.abs(study.goal.gradient(study.placement.first().designs.reshape(-1, 2))).max()
    first_step_m = study.rules.pitch_m / 10
    driver = EasyScipyOptimizeDriver(maxiter=300, tol=1e-8, disp=False)
    return Recipe(study, driver, max(slope, 1e-12) / first_step_m)


def random_search(study: ResolvedStudy, seed: int) -> Recipe:
    moves = RandomizeTurbinePosition_Circle(max_step=2 * study.rules.pitch_m)
    return Recipe(study, EasyRandomSearchDriver(moves, 10**12, 1e12))


def run_peer(recipe: Recipe, seed: int, limits: Effort) -> Meter:
    meter = Meter(recipe.study, limits)
    saved = np.random.get_state()  # These drivers draw from NumPy's global generator.
    np.random.seed(seed)
    with contextlib.suppress(Spent), contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        recipe.run(meter, np.random.default_rng(seed))
    np.random.set_state(saved)
    return meter
