"""The tables and pages of `compare` and `screen`."""

import numpy as np
from matplotlib.figure import Figure

from windcolony.arrays import Array
from windcolony.errors import counted
from windcolony.geometry.alignment import Screening
from windcolony.objectives.base import Objective
from windcolony.report.gain import measure_label
from windcolony.report.inputs import inputs_section
from windcolony.report.page import Listing, Picture, Section, page_figure, picture, render, rounded
from windcolony.report.search_curves import Curve, draw_by_evaluations, draw_by_seconds
from windcolony.report.style import BLUE, PALETTE, RED, escaped, hide_top_and_right
from windcolony.report.wind_plots import draw_screening
from windcolony.runs.compare import Trial, WakeTrial
from windcolony.study.cross_check import measure_of
from windcolony.study.resolved import ResolvedStudy


def _drivers_of(trials: list[Trial]) -> list[str]:
    """Each once, in the order in which they were asked for."""
    return list(dict.fromkeys(trial.driver for trial in trials))


def _costs(goal: Objective, trials: list[Trial]) -> Array:
    """Lower is better. A trial without a feasible layout costs infinity."""
    return np.array([goal.sign * trial.objective if trial.feasible else np.inf for trial in trials])


def _objective_cell(goal: Objective, cost: float) -> str:
    return rounded(goal.sign * cost) if np.isfinite(cost) else "none"


def drivers_table(study: ResolvedStudy, trials: list[Trial]) -> Listing:
    """The best median first."""
    goal = study.goal
    ranked = []
    for driver in _drivers_of(trials):
        own = [trial for trial in trials if trial.driver == driver]
        costs = _costs(goal, own)
        median_cost = float(np.median(costs))
        row = (
            driver,
            _objective_cell(goal, median_cost),
            _objective_cell(goal, costs.min()),
            _objective_cell(goal, costs.max()),
            f"{np.median([trial.evaluations for trial in own]):,.0f}",
            f"{np.median([trial.seconds for trial in own]):,.1f}",
            f"{np.isfinite(costs).sum()} of {len(own)}",
        )
        ranked.append((median_cost, row))
    header = ("Driver", f"Median ({goal.unit})", "Best", "Worst", "Evaluations", "Seconds", "Feasible")
    return Listing(header, [row for _, row in sorted(ranked)])


def _trial_curves(trials: list[Trial]) -> list[Curve]:
    """A colour for each driver, which the legend names once."""
    drivers = _drivers_of(trials)
    curves = []
    for trial in trials:
        evaluations, seconds, objective = trial.history.T
        color = PALETTE[drivers.index(trial.driver) % len(PALETTE)]
        label = trial.driver if trial.seed == trials[0].seed else None
        curves.append(Curve(evaluations, seconds, objective, color, linewidth=1, label=label, alpha=0.8))
    return curves


def _progress_pictures(goal: Objective, trials: list[Trial]) -> list[Picture]:
    curves = _trial_curves(trials)
    pictures = []
    for draw, caption in (
        (draw_by_evaluations, "The best feasible value of each run, by evaluations."),
        (draw_by_seconds, "The same, by time."),
    ):
        figure = page_figure()
        ax = figure.add_subplot()
        draw(ax, curves, goal)
        ax.legend(frameon=False, fontsize=9, ncols=1 if len(_drivers_of(trials)) <= 4 else 2)
        pictures.append(picture(figure, caption))
    return pictures


def drivers_page(study: ResolvedStudy, trials: list[Trial]) -> bytes:
    text = (
        "All start from the same feasible layout, with the same seeds and budget. An evaluation is one layout scored, "
        "or one gradient; a gradient by differences counts all its runs of the wake model. ga, slsqp, random-search, "
        "smart-start and sgd are TOPFARM's own, and start again whenever they end. smart-start places the turbines "
        "anew before each run of slsqp, for up to one evaluation for each point of its grid. sgd is scored only where "
        "a run ends, after a repair."
    )
    sections = [
        Section("Results", [drivers_table(study, trials)], text),
        Section("Progress", _progress_pictures(study.goal, trials)),
        inputs_section(study),
    ]
    return render(study.name, "Drivers compared.", sections)


def wakes_table(study: ResolvedStudy, trials: list[WakeTrial]) -> Listing:
    header = ["Wake model", "AEP (GWh)", "Wake loss (%)", "Baseline (GWh)", "Gain in AEP (%)"]
    other_measure = measure_of(study.goal) != "aep"
    if other_measure:
        header.append(f"In {measure_label(study.goal)} (%)")
    rows = []
    for trial in trials:
        row = [trial.wake, rounded(trial.aep_gwh), f"{trial.wake_loss_pct:.2f}", rounded(trial.start_aep_gwh)]
        row.append(f"{trial.gain_pct:+z.2f}")
        if other_measure:
            row.append(f"{trial.objective_gain_pct:+z.2f}")
        share_pct = trial.surviving_share_pct
        row.append("no" if not trial.gain_survives else "yes" if share_pct is None else f"{share_pct:.0f} % of it")
        rows.append(row)
    return Listing((*header, "Gain survives"), rows)


def wakes_verdict(study: ResolvedStudy, trials: list[WakeTrial]) -> str:
    """The size of the gain, its range, and how much of it survives."""
    ranked = sorted(trials, key=lambda trial: trial.objective_gain_pct)
    worst, best = ranked[0], ranked[-1]
    mean_pct = np.mean([trial.objective_gain_pct for trial in trials])
    text = f"The gain in {measure_label(study.goal)} over {worst.baseline} is "
    text += f"{worst.objective_gain_pct:+z.2f} % under {worst.wake}"
    if len(trials) > 1:
        text += f" to {best.objective_gain_pct:+z.2f} % under {best.wake}, and {mean_pct:+z.2f} % on average"
    survivors = sum(trial.gain_survives for trial in trials)
    text += f". It is above zero under {survivors} of {counted(len(trials), 'wake model')}."
    shares_pct = [trial.surviving_share_pct for trial in ranked if trial.surviving_share_pct is not None]
    if not shares_pct:
        return f"{text} Under the study's own wake settings there is no gain."
    mean, least = (f"{share:.0f} %" if share > 0 else "none" for share in (np.mean(shares_pct), shares_pct[0]))
    return f"{text} Of the gain under the study's own wake settings, {mean} survives on average, and {least} at worst."


def _bar_chart(names: list[str], values: list[float], xlabel: str) -> Figure:
    figure = page_figure()
    ax = figure.add_subplot()
    colors = [BLUE if value > 0 else RED for value in values]
    bars = ax.barh([escaped(name) for name in names], values, color=colors)
    ax.bar_label(bars, fmt="%.2f", padding=3)
    ax.set(xlabel=xlabel, xmargin=0.15)
    ax.invert_yaxis()
    hide_top_and_right(ax)
    return figure


def wakes_page(study: ResolvedStudy, trials: list[WakeTrial]) -> bytes:
    models = [trial.wake for trial in trials]
    gains = _bar_chart(
        models, [trial.objective_gain_pct for trial in trials], f"Gain in {measure_label(study.goal)} (%)"
    )
    losses = _bar_chart(models, [trial.wake_loss_pct for trial in trials], "Wake loss (%)")
    pictures = [picture(gains, f"Gain over {trials[0].baseline}."), picture(losses, "Wake loss of the layout.")]
    text = wakes_verdict(study, trials) + (" Blockage is left out." if study.spec.has_blockage else "")
    sections = [
        Section("Results", [wakes_table(study, trials)], text),
        Section("By model", pictures),
        inputs_section(study),
    ]
    return render(study.name, "One layout under several wake models, with the same turbine and wind.", sections)


def _directions_cell(screening: Screening, directions_deg: tuple[float, float]) -> str:
    direction_deg, opposite_deg = directions_deg
    return f"{direction_deg:g}/{opposite_deg:g} degrees, score {screening.scores[int(direction_deg)]:.3f}"


def screening_table(screening: Screening) -> Listing:
    sense = "clockwise" if screening.turn_deg >= 0 else "anticlockwise"
    rows = [
        ("Rule", screening.rule),
        ("Best directions", _directions_cell(screening, screening.best_directions_deg)),
        ("Worst directions", _directions_cell(screening, screening.worst_directions_deg)),
        ("Prevailing wind", f"{screening.prevailing_deg:g} degrees"),
        ("Turn", f"{abs(screening.turn_deg):g} degrees {sense}"),
    ]
    return Listing((), rows)


def screening_page(study: ResolvedStudy, screening: Screening) -> bytes:
    figure = page_figure()
    draw_screening(figure.add_subplot(), screening)
    results = Section("Screening", [screening_table(screening), picture(figure, "Lower is better.")])
    return render(study.name, "Alignment score by orientation.", [results, inputs_section(study)])
