"""From a driver's problem and options to the search on it."""

import math
import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from openmdao.core.system import System

from windcolony.arrays import Array
from windcolony.compiled import clock_s
from windcolony.errors import InputError
from windcolony.objectives.base import Objective
from windcolony.objectives.energy import AnnualEnergy
from windcolony.objectives.trade import Trade
from windcolony.placement.base import Placement
from windcolony.placement.modes import DriverPlacement
from windcolony.placement.space import DesignSpace
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.components import LayoutComponent
from windcolony.plugins.finding import Found
from windcolony.plugins.mpi import MPIWorkers
from windcolony.plugins.openmdao_internals import DriverBase
from windcolony.plugins.reading import Turbines, read_turbines
from windcolony.plugins.runner import ModelRunner
from windcolony.plugins.trial import Trial
from windcolony.plugins.two_objectives import trade_in
from windcolony.plugins.variables import design_space, read_variables
from windcolony.refine.gradients.supplied import none_supplied
from windcolony.refine.guided.plan import Budget, Findings, can_be_guided, guided_stages
from windcolony.refine.plan import fast_stages, front_stages, general_stages, usual_sizes
from windcolony.schema import validated
from windcolony.search.engine import Search, Stage
from windcolony.search.optimizer import Optimizer
from windcolony.search.population import Start
from windcolony.search.state import Effort
from windcolony.search.workers import Tasks, Workers

Value = TypeVar("Value")
TWO_OBJECTIVES = "its two objectives are not just our components for AEP and for cable"


@dataclass(frozen=True, eq=False)
class Run:
    """A search on a driver's problem. `search.advance(seconds)` works on it for a while, and can be called again."""

    search: Search
    space: DesignSpace
    runner: ModelRunner
    start: Array  # The user's design, repaired.
    goal: Objective | None  # If the kernels stand in for the model altogether.
    found: Found
    findings: Findings

    @property
    def on_kernels(self) -> bool:
        return self.goal is not None or self.findings.wake is not None

    def best_cost(self) -> float:
        """As `optimize()` would return it."""
        cost = self.search.best.score.cost
        return cost if self.goal else self.runner.in_users_terms(cost)


def _budget(driver: DriverBase, usual_generations: int) -> Budget:
    options = driver.options
    evaluations = min(options["max_evals"] or math.inf, topfarm.evaluations_left(driver.problem.model))
    seconds = math.inf if options["max_time"] is None else options["max_time"]
    limits = Effort(evaluations - 1, seconds)  # One is kept for the final design.
    unlimited = options["max_evals"] is None and options["max_time"] is None
    return Budget(limits, options["max_iter"] or (usual_generations if unlimited else math.inf), usual_generations)


def _whole_cost(driver: DriverBase, turbines: Turbines | None) -> System | None:
    """The component that gives the objective, if x and y are all that is varied and every constraint was read."""
    (objective,) = driver.objectives()
    if turbines is None or objective.source != topfarm.FINAL_COST or (objective.scaler < 0).any():
        return None
    if len(driver.design_variables()) > 2 or any(each.name not in turbines.covered for each in driver.constraints()):
        return None
    component = topfarm.cost_component(driver.problem)
    return component if getattr(component, "objective", False) else None


def _placement(driver: DriverBase, turbines: Turbines | None, settings: DriverPlacement) -> Placement | None:
    if turbines is None:
        if driver.options["placement"]:
            raise InputError("placement: needs TOPFARM's design variables x and y, whole and in metres")
        return None
    if turbines.placement and not driver.options["placement"]:
        return turbines.placement
    rules = turbines.rules
    for component in topfarm.users_components(driver.problem.model):
        if isinstance(component, LayoutComponent) and component.goal.energy and len(component.goal.energy.fixed):
            rules = replace(rules, fixed=component.goal.energy.fixed)
    return settings.placement(rules, turbines.start)


def _first_stage(space: DesignSpace, turbines: Turbines | None) -> Start:
    """The user's own design, repaired. A plain layout stands in where the placement can't hold theirs."""
    if not turbines or not space.placement:
        return Start(space.start, np.zeros(0))
    plain = space.placement.first()
    own = space.placement.adopt(turbines.start)
    layout = plain.designs[0] if own is None else own.ravel()
    return Start(np.r_[layout, space.start], plain.vectors[0])


def _kernel_goal(driver: DriverBase, component: System | None, space: DesignSpace, design: Array) -> Objective | None:
    """The objective of one of our components, if the kernels can stand in for the whole model."""
    if not isinstance(component, LayoutComponent) or not component.is_plain or driver.options["estimate"] is not None:
        return None
    if math.isfinite(topfarm.evaluations_left(driver.problem.model)):  # That limit is on runs, and not on moves.
        return None
    layout = space.layout_of(design)
    if component.goal.energy and space.placement:
        component.goal.energy.confine(space.placement.rules.area)
        component.goal.energy.check(layout)
    return component.goal if component.goal.fast(layout) else None


def _kernel_trade(driver: DriverBase, turbines: Turbines | None, space: DesignSpace, design: Array) -> Trade | None:
    trade, layout = trade_in(driver, turbines), space.layout_of(design)
    if trade is None or space.placement is None or math.isfinite(topfarm.evaluations_left(driver.problem.model)):
        return None
    trade.energy.energy.confine(space.placement.rules.area)
    trade.energy.energy.check(layout)
    return trade if trade.energy.fast(layout) else None


def _first_ranks(driver: DriverBase, value: Value) -> Value:
    """Times, and the values of a noisy cost, differ between MPI ranks, which must all make the same search."""
    return driver.ranks.bcast(value, root=0) if driver.ranks.size > 1 else value


def _search(driver: DriverBase, stages: list[Stage], tasks: Tasks, limits: Effort, workers: Workers | None) -> Search:
    seed = driver.options["seed"]
    if driver.ranks.size > 1:
        seed = _first_ranks(driver, secrets.randbits(63) if seed is None else seed)
        workers = MPIWorkers(driver.ranks, driver.options["run_parallel"])
    return Search(stages, tasks, limits, seed, workers or Workers())


def plan_run(
    driver: DriverBase,
    make_optimizer: Callable[[DesignSpace, int, int], Optimizer],
    usual_generations: int,
    workers: Workers | None,
) -> Run:
    """Read the problem, try the model if it is not one of ours, and choose the stages."""
    options, began_s = driver.options, clock_s()
    settings = validated(DriverPlacement, options["placement"] or {}, "placement")
    variables = read_variables(driver, options["integers"])
    turbines = read_turbines(driver, variables, alike=settings.mode != "continuous")
    others = [each for each in variables if not turbines or each not in (turbines.x, turbines.y)]
    types = turbines.types if turbines else None
    space = design_space(
        _placement(driver, turbines, settings), others, types, topfarm.is_topfarm(driver.problem.model)
    )
    runner, first = ModelRunner(driver, turbines, others), _first_stage(space, turbines)
    budget, optimizer = _budget(driver, usual_generations), make_optimizer(space, *usual_sizes(space))
    tasks: Tasks = {"score": runner.score, "respond": runner.respond, "slopes": runner.slopes}
    findings = Findings(none_supplied(space))
    if runner.has_two_objectives:
        trade = _kernel_trade(driver, turbines, space, first.design) if options["fast_path"] else None
        if trade:
            tasks["score"] = trade.scores
        first.vector = space.sample(np.random.default_rng(0), 2)[0]
        stages = front_stages(space, optimizer, budget.generations, trade if options["refine"] else None)
        search = _search(driver, [first, *stages], tasks, budget.limits, workers)
        leading = trade.first if trade else None
        found = Found(trade.energy.energy if trade else None, reason=TWO_OBJECTIVES)
        return Run(search, space, runner, first.design, leading, found, findings)

    component = _whole_cost(driver, turbines)
    if options["fast_path"] and (goal := _kernel_goal(driver, component, space, first.design)):
        tasks["score"] = goal.scores
        stages = fast_stages(space, goal, optimizer, budget.generations, options["refine"], tasks)
        search = _search(driver, [first, *stages], tasks, budget.limits, workers)
        return Run(search, space, runner, first.design, goal, Found(goal.energy), findings)

    if not options["fast_path"] or not options["refine"]:
        stages = general_stages(space, optimizer, budget.generations, options["refine"], findings.supplied)
        search = _search(driver, [first, *stages], tasks, budget.limits, workers)
        reason = f"{'refine' if options['fast_path'] else 'fast_path'} is False"
        energy = component.goal.energy if isinstance(component, LayoutComponent) else None
        return Run(search, space, runner, first.design, None, Found(energy, reason=reason), findings)

    if isinstance(component, LayoutComponent):
        only_aep = component.is_plain and isinstance(component.goal, AnnualEnergy)
    else:
        only_aep = topfarm.is_plain_aep(component)
    trial = Trial(runner, space, budget.limits, options["estimate"], only_aep)
    findings = _first_ranks(driver, trial.findings(first.design)._replace(wake=None))._replace(
        wake=trial.found.estimate
    )
    first.known = _first_ranks(driver, trial.score)
    if can_be_guided(space, findings):
        stages = guided_stages(space, optimizer, budget, findings, trial.wake_at)
    else:
        stages = general_stages(space, optimizer, budget.generations, True, findings.supplied)
    search = _search(driver, [first, *stages], tasks, budget.limits, workers)
    search.evaluations = trial.evaluations
    search.seconds = _first_ranks(driver, clock_s() - began_s)
    return Run(search, space, runner, first.design, None, trial.found, findings)
