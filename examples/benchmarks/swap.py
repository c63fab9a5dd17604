"""What a TOPFARM user gains by changing only the driver."""

import contextlib
import io
import time
import warnings
from typing import NamedTuple

import numpy as np
from common import header, row, spread
from kinds import KINDS
from kinds.base import Verdict
from kinds.farms import FARMS
from threadpoolctl import threadpool_limits
from topfarm.easy_drivers import EasySGDDriver
from topfarm.recorders import TopFarmListRecorder

from windcolony import CACODriver, compiled
from windcolony.runs.recipes import RESTART_RANDOM_PCT, frozen_heap

KIND_SECONDS = 10
RECIPE_SECONDS = 60
OUR_SHARE = 0.1  # Of the time that the recipes get.
WARM_UP_SECONDS = 1
SEED = 1
NAMES = (*KINDS, *FARMS)


class Outcome(NamedTuple):
    verdict: Verdict
    seconds: float
    path: str | None = None


class TimeUp(BaseException):
    """Not an `Exception`, which drivers would catch."""


class Watch(TopFarmListRecorder):
    """Keeps the cost and state of each design that a driver records, and stops the driver at a deadline."""

    def __init__(self, problem, seconds):
        super().__init__()
        self.problem, self.deadline, self.designs = problem, time.perf_counter() + seconds, []

    def record_iteration_driver(self, *arguments):
        if time.perf_counter() > self.deadline:
            raise TimeUp
        super().record_iteration_driver(*arguments)
        self.designs.append((self.problem.cost, self.problem.state))


@contextlib.contextmanager
def one_core():
    before = compiled.thread_count()
    compiled.limit_threads(1)
    try:
        with threadpool_limits(1):
            yield
    finally:
        compiled.limit_threads(before)


@contextlib.contextmanager
def quietly():
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _to_the_end(case, driver):
    problem = case.problem(driver)
    began = time.perf_counter()
    _, state, _ = problem.optimize()
    seconds = time.perf_counter() - began
    return Outcome(case.judge(state), seconds)


def _descend(problem, start, seconds):
    """The designs of one run that is cut off after so many seconds."""
    problem.main_recorder = watch = Watch(problem, seconds)
    try:
        problem.optimize(start)
    except TimeUp:
        pass
    except ValueError as error:  # SLSQP can step two turbines into one corner. That ends only this run.
        if "same position" not in str(error):
            raise
    return watch.designs


def _best_of_restarts(case, seed, seconds, next_start):
    """`next_start` takes a problem and how many runs went before. Building a problem is not on the clock."""
    designs, spent, runs = [], 0.0, 0
    while spent < seconds:
        problem = case.problem(case.usual(seed + runs, seconds - spent))
        began = time.perf_counter()
        start = next_start(problem, runs)
        designs += _descend(problem, start, seconds - spent - (time.perf_counter() - began))
        spent += time.perf_counter() - began
        runs += 1
    designs.sort(key=lambda design: design[0])
    best = next((state for _, state in designs if case.feasible(state)), case.start)
    return Outcome(case.judge(best), spent)


def run_usual(case, seed, seconds):
    """The best feasible design within the time. A driver that ends sooner starts again from a random one."""
    rng = np.random.default_rng(seed)
    with quietly():
        driver = case.usual(seed, seconds)
        if isinstance(driver, EasySGDDriver):  # It has no cost to rank by, and its schedule fills the time.
            return _to_the_end(case, driver)
        return _best_of_restarts(case, seed, seconds, lambda _, runs: case.random_start(rng) if runs else {})


def run_smart_start(farm, seed, seconds):
    """SLSQP from a smart start, again and again. Later starts pick among the best points at random."""
    rng = np.random.default_rng(seed)

    def next_start(problem, runs):
        with frozen_heap():
            return farm.smart_start(problem, rng, RESTART_RANDOM_PCT if runs else 0)

    with quietly():
        return _best_of_restarts(farm, seed, seconds, next_start)


def run_ours(case, seed, seconds):
    driver = CACODriver(max_time=seconds, seed=seed, disp=False)
    np.random.seed(seed)  # For problems that sample their wind.
    with quietly():
        outcome = _to_the_end(case, driver)
    return outcome._replace(path=driver.path)


def _chosen(options, names):
    return [name for name in names if not options.only or name in options.only]


def _feasible_cell(usual, ours):
    if usual.verdict.feasible:
        return "both" if ours.verdict.feasible else "**only the usual**"
    return "only ours" if ours.verdict.feasible else "**neither**"


def kinds(options):
    seconds = KIND_SECONDS * options.stretch
    print(f"{seconds:g} s of one core each; lower is better. Feasible is within 1 cm, but for sgd within 1 m.\n")
    header("Kind", "Value", "Usual driver", "Start", "Usual", "Ours", "Our seconds", "Our path", "Feasible")
    with one_core():
        for name in _chosen(options, KINDS):
            case = KINDS[name].case()
            start = case.judge(case.start)
            run_ours(case, SEED, min(WARM_UP_SECONDS, seconds))
            usual, ours = run_usual(case, SEED, seconds), run_ours(case, SEED, seconds)
            values = (f"{verdict.value:.3f}" for verdict in (start, usual.verdict, ours.verdict))
            cells = f"{ours.seconds:.1f}", ours.path, _feasible_cell(usual, ours)
            row(name, case.value_name, case.usual_name, *values, *cells)


def _recipe_row(farm, name, outcomes):
    aeps_gwh = [-outcome.verdict.value for outcome in outcomes]
    feasible = sum(outcome.verdict.feasible for outcome in outcomes)
    seconds = spread([outcome.seconds for outcome in outcomes])
    row(farm.name, name, spread(aeps_gwh, 2), seconds, f"{feasible} of {len(outcomes)}")


def recipes(options):
    seconds, seeds = RECIPE_SECONDS * options.stretch, range(1, options.seeds + 1)
    print("One core each; AEP on 360 directions. Feasible is within 1 cm, but for SGD within 1 m.\n")
    header("Farm", "Recipe", "AEP (GWh)", "Seconds", "Feasible")
    with one_core():
        for farm_class, sampled_class in (FARMS[name] for name in _chosen(options, FARMS)):
            farm, sampled = farm_class(), sampled_class()
            row(farm.name, "Start", f"{-farm.value(farm.start):,.2f}", "", "")
            _recipe_row(farm, "Smart start and SLSQP", [run_smart_start(farm, seed, seconds) for seed in seeds])
            _recipe_row(farm, "SGD", [run_usual(sampled, seed, seconds) for seed in seeds])
            run_ours(farm, SEED, min(WARM_UP_SECONDS, OUR_SHARE * seconds))
            ours = [run_ours(farm, seed, OUR_SHARE * seconds) for seed in seeds]
            _recipe_row(farm, f"CACODriver, {ours[0].path} path", ours)
