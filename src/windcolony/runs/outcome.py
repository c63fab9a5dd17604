"""From the state of a study's runs to its result."""

import contextlib
from dataclasses import dataclass, replace

from windcolony.arrays import Array, Layout
from windcolony.errors import InputError, RunError
from windcolony.runs.schedule import Runs
from windcolony.search.state import Improvement
from windcolony.study.assessment import assess
from windcolony.study.baseline import OWN_LAYOUT, SPREAD_START, scored, with_baseline
from windcolony.study.cross_check import gain_pct
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Gain, Result
from windcolony.study.summary import RunFigures, SearchFigures


@dataclass(frozen=True, eq=False)
class _Best:
    """A layout, the placement's vector for it, and its cost if a search has scored it."""

    layout: Layout
    vector: Array
    cost: float | None


def require_connectable(study: ResolvedStudy) -> None:
    """Find what would be wrong with any layout, such as a walled-off substation, before the search."""
    first = study.placement.first().designs.reshape(-1, 2)
    if study.lifetime:
        study.lifetime.networks(first)


def _start_objective(study: ResolvedStudy) -> float | None:
    with contextlib.suppress(InputError, RunError, ValueError):  # The user's own layout may be unusable.
        return study.final.goal.value(study.start)
    return None


def _best(runs: Runs) -> _Best:
    """The best of all runs, or the first layout if they were stopped before they had any."""
    if best := runs.best():
        return _Best(best.design.reshape(-1, 2), best.vector, float(best.score.cost))
    first = runs.study.placement.first()
    return _Best(first.designs.reshape(-1, 2), first.vectors[0], cost=None)


def _gains(runs: Runs, index: int) -> list[Gain]:
    """Each gain of one run, and then where it stands now. Empty if it has no layout yet."""
    last = runs.states[index]
    if not last or not last.search.history:
        return []
    state = last.search
    rows = [*state.history, Improvement(state.evaluations, state.seconds, state.best.score.cost)]
    sign = runs.study.goal.sign
    return [Gain(index + 1, int(evaluations), seconds, float(sign * cost)) for evaluations, seconds, cost in rows]


def _gain_on_start_pct(study: ResolvedStudy, start_value: float | None, best: _Best) -> float | None:
    """Both ends are scored alike: with any blockage, and with the heuristic's network."""
    if not start_value or best.cost is None:
        return None
    if not study.spec.has_blockage:
        return gain_pct(study.goal, study.goal.sign * best.cost, start_value)
    end = scored(study, best.layout)
    return gain_pct(study.goal, end.objective, start_value) if end else None


def result_of_runs(runs: Runs) -> Result:
    """The best layout so far with all its figures."""
    study = runs.study
    start_value, best = _start_objective(study), _best(runs)
    result = assess(study, best.layout, effort=float(runs.done), keep_going=True)
    if not runs.done:
        result.figures.warnings.insert(0, "the search was stopped early; this is its best layout so far")

    history = []
    run_results = []
    for index, seed in enumerate(runs.seeds):
        if gains := _gains(runs, index):
            history += gains
            end = gains[-1]
            run_results.append(RunFigures(seed, end.run, end.evaluations, end.seconds, end.objective))
    search = SearchFigures(
        seed=study.spec.search.seed,
        seconds=runs.seconds,
        runs=len(runs.seeds),
        driver=study.spec.search.driver,
        interrupted=not runs.done,
        start=OWN_LAYOUT if study.has_own_start else SPREAD_START,
        start_objective=start_value,
        gain_pct=_gain_on_start_pct(study, start_value, best),
        run_results=run_results,
        grid=study.placement.grid(best.vector),
    )
    grids = dict(zip((farm.name for farm in study.moving), study.placement.grids(best.vector)))
    farms = [replace(farm, grid=grids.get(farm.name)) for farm in result.figures.farms]
    result = replace(result, figures=replace(result.figures, search=search, farms=farms), history=history)
    return with_baseline(result, checked=runs.done)  # One who stops a search doesn't want to wait.
