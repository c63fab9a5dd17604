"""Which stages the search of a user's own model has, when a wake model or gradients can guide it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from windcolony.placement.space import DesignSpace
from windcolony.refine.gradients.polish import Polish
from windcolony.refine.gradients.steps import GradientSteps
from windcolony.refine.gradients.supplied import Supplied
from windcolony.refine.guided.guide import Guide, WakeEstimate
from windcolony.refine.guided.stage import Guided
from windcolony.refine.guided.stepping import GuidedStepping
from windcolony.refine.plan import fast_stages
from windcolony.refine.stepping import Stepping
from windcolony.search.engine import Search, Stage
from windcolony.search.optimizer import Optimizer
from windcolony.search.state import Effort
from windcolony.search.workers import Tasks

PROBES_AN_EVALUATION = 5000  # Under `max_evals`: about what the kernels price in the time of a small PyWake run.
PLENTY = 30  # Runs of the user's model for each turbine. With fewer, careful steps can't gain much.
MOST_FOR_SLSQP = 400  # Variables.
TRUSTED_STEP, FIRST_STEP = 0.03, 1.0  # For gradient steps, in spans.


class Findings(NamedTuple):
    """What a few trial runs have shown of a user's model."""

    supplied: Supplied
    seconds: float = 0.0  # For one run.
    noisy: bool = False
    flat: bool = False  # The cost stays the same, though its gradient says otherwise.
    wake: WakeEstimate | None = None

    @property
    def blind(self) -> bool:
        """Whether the gradient must lead, since the cost's values can't rank designs."""
        return (self.noisy or self.flat) and bool(self.supplied.entries.any())


class Budget(NamedTuple):
    limits: Effort
    generations: float  # Infinite if the limits alone end the search.
    usual_generations: int


def can_be_guided(space: DesignSpace, findings: Findings) -> bool:
    if space.placement is None:
        return findings.blind
    return findings.blind or findings.wake is not None or findings.supplied.for_turbines(space)


def _guided(
    space: DesignSpace,
    optimizer: Optimizer,
    budget: Budget,
    findings: Findings,
    wake_at: Callable[[Search], WakeEstimate | None],
) -> Guided:
    assert space.placement is not None
    limits, n, wake = budget.limits, space.placement.rules.n_turbines, findings.wake
    learns = not (wake and wake.whole_cost)
    # Beside a wake model, values teach the few weights that are left at less cost.
    by_gradient = findings.supplied.for_turbines(space) and (wake is None or findings.blind)
    generations = budget.generations
    if math.isinf(generations) and math.isfinite(limits.evaluations):
        generations = math.ceil(min(budget.usual_generations, limits.evaluations * PROBES_AN_EVALUATION / (150 * n)))
    if findings.blind or wake is None:
        share = 0.5
    elif limits.seconds < PLENTY * n * findings.seconds:
        share = 0.85 if learns else 0.97
    else:
        share = 0.4 if learns else 0.7

    def make_guide(search: Search) -> Guide | None:
        # The turbines' types and heights may have changed since the trial.
        now = wake_at(search) if wake and len(space.lower) else wake
        return Guide(space.placement_at(search.best.design).rules, now or wake, by_gradient)

    def plan(layouts: DesignSpace, guide: Guide, tasks: Tasks) -> list[Stage]:
        return fast_stages(layouts, guide, optimizer, generations, True, tasks, guide=True)

    calls = findings.supplied.calls if by_gradient else 0
    return Guided(share, math.isinf(generations), space, make_guide, plan, findings.seconds, calls, findings.blind)


def guided_stages(
    space: DesignSpace,
    optimizer: Optimizer,
    budget: Budget,
    findings: Findings,
    wake_at: Callable[[Search], WakeEstimate | None],
) -> list[Stage]:
    """The other variables first, then the layout on the guide, and then all together on the user's model.

    `wake_at` finds the wake model again, at a search's best design.
    """
    generations, supplied = budget.generations, findings.supplied
    if findings.blind and not (space.placement and findings.wake):
        return [
            GradientSteps(1.0, 2 * generations, space, supplied, True, lambda: FIRST_STEP if space.placement else 0.1)
        ]
    guided = _guided(space, optimizer, budget, findings, wake_at)
    if findings.blind:
        steps = GradientSteps(
            1.0, generations, space, supplied, True, lambda: TRUSTED_STEP if guided.trusted else FIRST_STEP
        )
        return [guided, steps]

    n, iterations, columns = space.layout_size // 2, int(min(generations, 100)), supplied.columns(space)

    def polish(share: float) -> Stage:
        if len(columns) > MOST_FOR_SLSQP and supplied.for_turbines(space):
            return GradientSteps(share, generations / 4, space, supplied, False, lambda: TRUSTED_STEP)
        return Polish(share, iterations, space, supplied, columns)

    stages: list[Stage] = []
    if space.integer.any():
        stages.append(Stepping(0.15, min(generations, 20) * len(space.lower), space, 0.0, turbines=False))
    if len(space.smooth):
        stages.append(Polish(0.15, min(iterations, 10), space, supplied, space.smooth))
    stages.append(guided)
    if len(columns):
        stages.append(polish(0.7))
    only_aep = findings.wake is not None and findings.wake.whole_cost
    short = generations / 4 if only_aep else generations * (n + len(space.lower)) / 8
    stages.append(GuidedStepping(0.7 if len(columns) else 1.0, generations * optimizer.size, short, space, guided))
    if len(columns):
        stages.append(polish(1.0))
    return stages
