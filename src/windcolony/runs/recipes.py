"""TOPFARM's strongest recipes, which are more than a driver: a smart start before SLSQP, and SGD on a schedule."""

import contextlib
import gc
import itertools
import math
from collections.abc import Iterator

import numpy as np
from topfarm import TopFarmProblem
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.easy_drivers import EasySGDDriver
from topfarm.utils import smart_start as place_one_by_one

from windcolony.arrays import Array, Layout, Points
from windcolony.energy.on_kernels import KernelModel
from windcolony.objectives.kernels import ENERGY, FastObjective, Terms
from windcolony.plugins.site import spacing_constraint, topfarm_constraints
from windcolony.runs.peers import Meter, Recipe, Spent, random_layout, slsqp
from windcolony.study.problem import build_problem
from windcolony.study.resolved import ResolvedStudy

FEWEST_POINTS, MOST_POINTS = 3, 40  # Of the smart start's grid, for each turbine.
GRID_SHARE = 1 / 3  # Grid points for each evaluation of the budget. A smart start costs up to one for each point.
RESTART_RANDOM_PCT = 1

FIRST_STEP_PITCHES = 0.1
LAST_STEP_M = 0.1
STEADY_SHARE = 0.5  # Of SGD's iterations, which keep the first step's length.
PILOT_ITERATIONS, FEWEST_ITERATIONS = 3, 10
MOST_ITERATIONS = 2000  # The time that SGD takes to set its schedule grows as the square of its length.
TIME_SHARE = 0.95  # Of the time left, so that a run that slows a little still reaches its small steps.


@contextlib.contextmanager
def frozen_heap() -> Iterator[None]:
    """The smart start collects garbage after each turbine. It should not pay for all that we have imported."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def _grid(study: ResolvedStudy, evaluations: float, rng: np.random.Generator) -> Points:
    """A square grid on the site, shifted at random, and as fine as the budget allows."""
    shape, n = study.rules.area.shape, study.rules.n_turbines
    count = np.clip(GRID_SHARE * evaluations, FEWEST_POINTS * n, MOST_POINTS * n)
    cell_m = math.sqrt(shape.area / count)
    west, south, east, north = shape.bounds
    shift_x, shift_y = rng.uniform(0, cell_m, 2)
    points = np.mgrid[west + shift_x : east : cell_m, south + shift_y : north : cell_m].reshape(2, -1).T
    return points[study.rules.admits(points, 0.0)]


class EnergyMap:
    """What one more turbine would yield at each point, as TOPFARM's `get_aep4smart_start` has PyWake compute it.

    It is charged by its work: the pairs of a point and a standing turbine, over the pairs of a whole layout.
    """

    def __init__(self, model: KernelModel, meter: Meter, other_farms: Points | None = None) -> None:
        self.model, self.meter = model, meter
        self.other_farms = np.zeros((0, 2)) if other_farms is None else other_farms

    def __call__(self, x: Array, y: Array, placed_x: list[float], placed_y: list[float]) -> Array:
        n, fixed = self.meter.rules.n_turbines, self.model.plant.fixed
        standing = np.ascontiguousarray(np.r_[np.column_stack([placed_x, placed_y]), self.other_farms, fixed])
        layout_pairs = max(n * (n - 1) / 2 + n * len(fixed), 1)
        self.meter.charge(max(1, math.ceil(len(x) * len(standing) / layout_pairs)))
        newcomer = FastObjective(Terms(ENERGY), self.model.wakes.beside(standing), self.model.rough_shapes)
        return -newcomer.score(np.column_stack([x, y]).reshape(-1, 1, 2))


class SmartStart(Recipe):
    """Each descent starts from a smart start of its own. All but the first pick among the best points at random."""

    def _by_farm(self, points: Points, meter: Meter, random_pct: float, seed: int) -> Layout:
        """TOPFARM's smart start knows no zones, so it places one farm after the other."""
        rules, model = self.study.rules, self.study.energy.compiled()
        placed = np.zeros((0, 2))
        for kind in range(len(rules.members)):
            own = rules.of_kinds([kind]).beside(placed, rules.spacings_to([kind], np.arange(len(placed))))
            x, y = points[own.admits(points, 0.0)].T
            energy = EnergyMap(model, meter, placed) if model else np.zeros(len(x))
            spacing_m = max(own.spacing_m, 1.0)
            xs, ys = place_one_by_one(
                x, y, energy, own.n_turbines, spacing_m, None, random_pct, seed=seed, show_progress=False
            )
            placed = np.r_[placed, np.c_[xs, ys]]
        return placed

    def _place(self, problem: TopFarmProblem, meter: Meter, rng: np.random.Generator, random_pct: float) -> None:
        study = self.study
        x, y = _grid(study, meter.limits.evaluations, rng).T
        if len(x) >= study.rules.n_turbines:
            model = study.energy.compiled()
            energy_map = EnergyMap(model, meter) if model else None
            spacing_m = max(study.rules.spacing_m, 1.0)  # With none, a point could be taken twice.
            seed = int(rng.integers(2**31))
            try:
                with frozen_heap():
                    if study.rules.kinds is None:
                        problem.smart_start(
                            x, y, energy_map, spacing_m, None, random_pct, seed=seed, show_progress=False
                        )
                    else:
                        problem["x"], problem["y"] = self._by_farm(np.c_[x, y], meter, random_pct, seed).T
                return
            except Exception as error:  # TOPFARM raises nothing narrower.
                if "No feasible positions" not in str(error):
                    raise
        problem["x"], problem["y"] = random_layout(study, rng).T  # The site is too crowded for this grid.

    def run(self, meter: Meter, rng: np.random.Generator) -> None:
        problem = self.problem(meter)
        meter.start_clock()
        problem.run_model()
        for random_pct in itertools.chain([0], itertools.repeat(RESTART_RANDOM_PCT)):
            self._place(problem, meter, rng, random_pct)
            problem.run_driver()


def smart_start(study: ResolvedStudy, seed: int) -> Recipe:
    if model := study.energy.compiled():  # Compiles before the clock starts.
        FastObjective(Terms(ENERGY), model.wakes, model.rough_shapes).score(study.start[:1].reshape(1, 1, 2))
    descent = slsqp(study, seed)
    return SmartStart(study, descent.driver, descent.expected_cost)


def _sgd_driver(study: ResolvedStudy, iterations: int) -> EasySGDDriver:
    steady = int(STEADY_SHARE * iterations)
    return EasySGDDriver(
        maxiter=iterations - steady,
        additional_constant_lr_iterations=steady,
        learning_rate=FIRST_STEP_PITCHES * study.rules.pitch_m,
        gamma_min_factor=LAST_STEP_M,
        upper=1.0,  # Of the search for the rate of decay. The default is too low for a short run.
    )


class ScheduledDescent(Recipe):
    """SGD must know its iterations beforehand, and reads no cost. It gets the study's gradient, and not a sample."""

    def _descend(self, meter: Meter, start: Layout, iterations: int) -> float:
        """Score where one run ends, or is cut off, after repairing what its penalty left. Return its seconds."""
        study, n = self.study, self.study.rules.n_turbines
        boundary, spacing = topfarm_constraints(study.rules)[0], spacing_constraint(study.rules)
        penalty = DistanceConstraintAggregation(boundary, n, spacing.min_spacing, windTurbines=None)
        penalty.constraints[0] = spacing  # In place of its own, which takes one spacing for all pairs.
        component = CostModelComponent(["x", "y"], n, lambda x, y: 0.0, meter.gradient)
        problem = build_problem(study, _sgd_driver(study, iterations), component, self.expected_cost, [penalty])
        problem["x"], problem["y"] = start.T
        began = meter.seconds
        with contextlib.suppress(Spent):
            problem.run_driver()
        seconds = meter.seconds - began
        repaired = study.placement.adopt(problem.turbine_positions)
        if repaired is not None:
            meter.cost(*repaired.T)
        return seconds

    def run(self, meter: Meter, rng: np.random.Generator) -> None:
        start = self.problem(meter).turbine_positions
        meter.start_clock()
        meter.cost(*start.T)

        def affordable() -> float:
            """Iterations, besides the gradient that sets the penalty's weight and the evaluation at the end."""
            return (meter.limits.evaluations - meter.evaluations - 1) / meter.gradient_evaluations - 1

        seconds_each = 1e-9
        if math.isfinite(meter.limits.seconds) and affordable() >= PILOT_ITERATIONS:
            seconds_each = self._descend(meter, start, PILOT_ITERATIONS) / (PILOT_ITERATIONS + 1)
        fewest = 1
        while True:
            in_time = TIME_SHARE * (meter.limits.seconds - meter.seconds) / seconds_each - 1
            iterations = int(min(affordable(), in_time, MOST_ITERATIONS))
            if iterations < fewest:
                return
            seconds_each = self._descend(meter, start, iterations) / (iterations + 1)
            start, fewest = random_layout(self.study, rng), FEWEST_ITERATIONS


def sgd(study: ResolvedStudy, seed: int) -> Recipe:
    """Scaled as for SLSQP, which lifts the gradient well clear of the driver's fixed floor."""
    return ScheduledDescent(study, _sgd_driver(study, FEWEST_ITERATIONS), slsqp(study, seed).expected_cost)
