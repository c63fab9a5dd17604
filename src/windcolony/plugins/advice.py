"""What a driver tells its user: the path that it takes, and what is wrong with a cost or a result."""

import math

from windcolony.errors import counted
from windcolony.plugins.finding import NOT_FOUND
from windcolony.plugins.planning import Run
from windcolony.plugins.progress import duration
from windcolony.search.population import Population

NOISY = (
    "the cost is noisy: two runs of the same design gave different values, so the search follows luck, and so does the "
    "cost that it returns. Fix the samples (seed them inside the cost function), or supply a gradient"
)
FLAT = (
    "the cost is flat: {runs} gave {cost:g} every time, so the search has nothing to follow. Return the real cost, or "
    "supply its gradient"
)
LEAST_GAIN = 0.001


def _expected_runs(run: Run) -> float:
    """Of the model, on the general path."""
    runs = 0.0
    for stage in run.search.stages:
        runs += stage.quota * (stage.optimizer.size if isinstance(stage, Population) else 1)
    return min(runs, run.search.limits.evaluations + 1)


def _what_it_takes(run: Run) -> str:
    each_s, runs, limit_s = run.findings.seconds, _expected_runs(run), run.search.limits.seconds
    if not each_s:
        return f"up to {runs:,.0f} runs" if math.isfinite(runs) else duration(limit_s)
    if runs * each_s > limit_s:
        return f"{duration(limit_s)}, for about {limit_s / each_s:,.0f} runs"
    text = f"up to {duration(runs * each_s)}, for {runs:,.0f} runs"
    return f"{text}; max_time or max_evals sets a limit" if runs * each_s > 600 else text


def path_taken(run: Run) -> str:
    findings = run.findings
    if run.goal:
        return "fast path, on compiled kernels"
    if findings.blind:
        path = "fast" if findings.wake else "general"
        return f"{path} path: the cost is {'noisy' if findings.noisy else 'flat'}, so the search follows its gradient"
    if findings.wake:
        return "fast path: compiled kernels propose layouts, and your model judges them"
    gradients = ", with its gradients" if findings.supplied.entries.any() else ""
    text = f"general path, since {run.found.reason}. Your model runs for each design{gradients}."
    text += f" That takes {_what_it_takes(run)}."
    if run.space.placement and run.found.reason == NOT_FOUND:
        text += " If wakes drive the cost, estimate= with a PyWake or FLORIS model makes it fast."
    return text


def flat_cost(run: Run) -> str | None:
    """If the model has given one score for many designs."""
    runner = run.runner
    if run.goal or run.findings.blind or len(runner.scores_seen) != 1 or run.search.evaluations < 10:
        return None
    return FLAT.format(runs=counted(run.search.evaluations, "design"), cost=run.best_cost())


def few_directions(run: Run) -> str | None:
    """If most of the gain in AEP on the model's own directions is gone on 360."""
    energy, best = run.found.energy, run.search.best
    fine = energy.on_all_directions() if energy and best.found else None
    if energy is None or fine is None or run.findings.blind:
        return None
    start, end = run.space.layout_of(run.start), run.space.layout_of(best.design)
    try:
        gain = energy.aep(end) / energy.aep(start) - 1
        if gain < LEAST_GAIN:
            return None
        before_gwh, after_gwh = fine.aep(start), fine.aep(end)
    except (ValueError, KeyError, ZeroDivisionError):  # The model needs more arguments, or knows no other directions.
        return None
    fine_gain = after_gwh / before_gwh - 1
    if fine_gain >= gain / 2:
        return None
    return (
        f"the layout gains {gain:+.2%} of AEP on the model's few wind directions, but {fine_gain:+.2%} on 360 "
        f"({before_gwh:,.2f} to {after_gwh:,.2f} GWh): its turbines hide between them. Optimize on more directions"
    )
