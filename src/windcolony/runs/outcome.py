"""From the state of a study's runs to its result."""

import contextlib
from dataclasses import replace

from windcolony.errors import InputError, RunError
from windcolony.runs.schedule import Runs
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Gain, Result, assess


def start_objective(study: ResolvedStudy) -> float | None:
    """Finds what would be wrong with any layout, such as a walled-off substation, before the search."""
    first = study.placement.first().designs.reshape(-1, 2)
    if study.lifetime:
        study.lifetime.network(first)
    with contextlib.suppress(InputError, RunError, ValueError):  # The user's own layout may be unusable.
        return study.goal.value(study.start)
    return None


def result_of_runs(runs: Runs, start_value: float | None) -> Result:
    study, best = runs.study, runs.best()
    placement, goal = study.placement, study.goal
    layout = (best.design if best else placement.first().designs).reshape(-1, 2)
    grid = placement.grid(best.vector if best else placement.first().vectors[0])
    result = assess(study, layout, thorough=runs.done, keep_going=True)
    history, outcomes = [], []
    for number, (seed, last) in enumerate(zip(runs.seeds, runs.states), 1):
        if last and last.search.history:
            state = last.search
            rows = [*state.history, (state.evaluations, state.seconds, state.best.score.cost)]
            history += [Gain(number, int(count), seconds, float(goal.sign * cost)) for count, seconds, cost in rows]
            outcomes.append({"seed": seed, **history[-1]._asdict()})
    cost = float(best.score.cost) if best else None
    gain_pct = 100 * (goal.sign * start_value - cost) / abs(start_value) if start_value and cost is not None else None
    search = {
        "seed": study.spec.search.seed,
        "evaluations": sum(outcome["evaluations"] for outcome in outcomes),
        "seconds": runs.seconds,
        "runs": len(runs.seeds),
        "driver": study.spec.search.driver,
        "interrupted": not runs.done,
        "start_objective": start_value,
        "gain_pct": gain_pct,
        "run_results": outcomes,
    }
    if grid:
        search["grid"] = {"origin": grid.origin.tolist(), "vectors": grid.vectors.tolist()}
        search["grid"] |= {"lane_width_m": grid.lane_width_m, "lane_bearing_deg": grid.lane_bearing_deg}  # type: ignore[operator]
    if not runs.done:
        result.summary["warnings"].insert(0, "the search was stopped early; this is its best layout so far")
    return replace(result, summary=result.summary | search, grid=grid, history=history)
