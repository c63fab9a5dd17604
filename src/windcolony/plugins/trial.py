"""A few trial runs of a user's model, which show its wake model, its gradients, and whether its cost is noisy."""

import math

import numpy as np

from windcolony.arrays import Array
from windcolony.compiled import clock_s
from windcolony.placement.continuous import Continuous
from windcolony.placement.space import DesignSpace
from windcolony.plugins import topfarm_internals as topfarm
from windcolony.plugins.components import LayoutComponent
from windcolony.plugins.finding import Found, Seen, find_wake_model, of_energy, watching
from windcolony.plugins.openmdao_internals import partials_of, takes_total_differences
from windcolony.plugins.runner import ModelRunner
from windcolony.refine.gradients.supplied import Supplied, none_supplied, spans
from windcolony.refine.guided.guide import WakeEstimate
from windcolony.refine.guided.plan import Findings
from windcolony.search.engine import Search
from windcolony.search.scores import FAILED, Responses
from windcolony.search.state import Effort

LEAST_EVALUATIONS = 20  # A smaller budget is not spent on more than the first run.
NUDGE = 1e-5  # Of each variable's span.
AGREEMENT = 0.3
MOST_CHECKS = 8  # Of variables' gradients, one by one.
MOST_PAIR_CASES = 2e7  # Beyond so many pairs times flow cases, PyWake's automatic gradients take gigabytes.
DEAR = 200  # Runs. A model that the time limit allows fewer of is not differentiated, if its estimate is good.


def _gradient_calls(runner: ModelRunner) -> int | None:
    """The most calls of any component that one gradient takes; None if the model supplies no derivatives."""
    supplies, differences = False, 0
    for component in topfarm.users_components(runner.model):
        if isinstance(component, LayoutComponent) and not component.goal.has_gradient:
            return None
        partials = partials_of(component)
        supplies |= partials.exact
        differences = max(differences, partials.differences)
    if not supplies or takes_total_differences(runner.model):
        return None
    return max(differences, 1)


def _agree(predicted: Array, actual: Array, rounding: float) -> bool:
    size = max(np.abs(predicted).max(initial=0), np.abs(actual).max(initial=0))
    return bool(np.abs(predicted - actual).max(initial=0) <= AGREEMENT * size + rounding)


class Trial:
    """`evaluations` counts what it has used. `estimate` is the drivers' option, and `whole_cost` says whether the
    objective is known to be a wake model's AEP and nothing else."""

    def __init__(
        self, runner: ModelRunner, space: DesignSpace, limits: Effort, estimate: object, whole_cost: bool
    ) -> None:
        self.runner, self.space, self.limits, self.estimate = runner, space, limits, estimate
        self.whole_cost = whole_cost
        self.evaluations = 0
        self.score = FAILED
        self.found = Found()

    def _respond(self, design: Array) -> Responses | None:
        self.evaluations += 1
        return self.runner.respond(design, candidate=self.evaluations == 1)

    def _find(self, seen: Seen, design: Array) -> Found:
        if self.space.placement is None:
            return Found(reason="the design variables are not TOPFARM's x and y")
        layout, rules = self.space.layout_of(design), self.space.placement_at(design).rules
        ours = [each for each in topfarm.users_components(self.runner.model) if isinstance(each, LayoutComponent)]
        energy = next((each.goal.energy for each in ours if each.goal.energy), None)
        found = Found()
        by_turbine = any(run.types.any() or run.heights_m is not None for run in seen.pywake)
        if energy and self.estimate is None and not by_turbine:
            found = of_energy(energy, layout, rules, whole_cost=True)
        if found.estimate is None:
            found = find_wake_model(seen, self.estimate, layout, rules)
        if found.estimate and not (self.whole_cost and self.estimate is None):
            return found._replace(estimate=found.estimate._replace(whole_cost=False))
        return found

    def wake_at(self, search: Search) -> WakeEstimate | None:
        """The wake model as the cost runs it at a search's best design."""
        with watching() as seen:
            self.runner.respond(search.best.design)
        search.evaluations += 1
        return self._find(seen, search.best.design).estimate

    def _wants_gradient(self, calls: int, seconds: float, blind: bool) -> bool:
        if calls > self.limits.evaluations / 10 or calls * seconds > self.limits.seconds / 5:
            return False
        if blind:
            return True
        if math.isfinite(topfarm.evaluations_left(self.runner.model)):  # TOPFARM counts a gradient by its time.
            return False
        wake = self.found.estimate
        if wake is None:
            return True
        pair_cases = (self.space.layout_size / 2) ** 2 * wake.compiled.plant.rose.speeds_lk.size
        return pair_cases <= MOST_PAIR_CASES and self.limits.seconds > DEAR * seconds

    def _groups(self) -> list[Array]:
        """The entries of a design whose gradients stand or fall together: the layout, and each smooth variable."""
        everything, smooth = np.arange(self.runner.size), self.space.smooth
        others = [np.intersect1d(everything[columns], smooth) for columns in self.runner.columns.values()]
        others = [group for group in others if len(group)]
        if len(others) > MOST_CHECKS:
            others = [smooth]
        return (
            [everything[: self.space.layout_size], *others] if isinstance(self.space.placement, Continuous) else others
        )

    def _checked(self, design: Array, first: Responses, slopes: Responses) -> tuple[Array, bool]:
        """The entries whose gradient agrees with a small step, and whether the cost is flat in spite of it."""
        entries, changed, sloped = np.zeros(len(design), bool), False, np.asarray(slopes.cost) != 0
        for group in self._groups():
            nudged = design.copy()
            downhill = np.where(sloped[group], -np.sign(np.asarray(slopes.cost)[group]), 1)
            nudged[group] += NUDGE * spans(self.space)[group] * downhill
            repaired = self.space.repaired(nudged)
            if repaired is None or np.array_equal(repaired, design):  # At its bounds, it can only go uphill.
                repaired = self.space.repaired(2 * design - nudged)
            after = None if repaired is None else self._respond(repaired)
            if repaired is None or after is None:
                continue
            changed |= after.cost != first.cost
            entries[group] = all(
                _agree(slope @ (repaired - design), np.subtract(new, old), 1e-12 * np.abs(old).max(initial=0))
                for slope, new, old in zip(*(map(np.asarray, each) for each in (slopes, after, first)))
            )
        return entries, not changed and bool(sloped.any()) and not entries.any()

    def findings(self, design: Array) -> Findings:
        began_s = clock_s()
        with watching() as seen:
            first = self._respond(design)
        findings = Findings(none_supplied(self.space), clock_s() - began_s)
        if first is None:
            return findings
        self.score, self.found = first.score(), self._find(seen, design)
        findings = findings._replace(wake=self.found.estimate)
        if self.limits.evaluations < LEAST_EVALUATIONS or topfarm.is_nested(self.runner.driver.problem):
            return findings
        if not self.whole_cost:
            began_s, again = clock_s(), self._respond(design)
            noisy = again is not None and not math.isclose(again.cost, first.cost, rel_tol=1e-7)
            findings = findings._replace(noisy=noisy, seconds=clock_s() - began_s)
        calls = _gradient_calls(self.runner)
        if (
            not calls
            or not self._groups()
            or not self._wants_gradient(calls, findings.seconds, findings.noisy or not first.cost)
        ):
            return findings
        return self._with_gradients(findings, design, first, calls)

    def _with_gradients(self, findings: Findings, design: Array, first: Responses, calls: int) -> Findings:
        self.runner.gradient_calls = calls
        with watching() as seen:
            try:
                slopes, used = self.runner.slopes(design)
            except Exception:  # A script that never needed its gradients may have ones that don't run.
                slopes, used = None, calls
        self.evaluations += used
        if slopes is None:
            return findings
        entries, flat = (np.zeros(len(design), bool), False) if findings.noisy else self._checked(design, first, slopes)
        if findings.noisy or flat:  # Nothing can check such a gradient, and nothing else can lead.
            for group in self._groups():
                entries[group] = np.asarray(slopes.cost)[group].any()
        if self.found.estimate is None and (seen.pywake or seen.floris):
            self.found = self._find(seen, design)
        return findings._replace(supplied=Supplied(entries, calls + 1), flat=flat, wake=self.found.estimate)
