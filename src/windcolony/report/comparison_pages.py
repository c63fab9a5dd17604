"""The tables and pages of `compare` and `screen`."""

from typing import Any

import numpy as np

from windcolony.errors import counted
from windcolony.geometry.alignment import Screening
from windcolony.report import plots
from windcolony.report.page import Listing, Section, picture, render
from windcolony.report.result_page import figure, inputs
from windcolony.runs.compare import Trial, WakeTrial
from windcolony.study.resolved import ResolvedStudy


def drivers_table(study: ResolvedStudy, trials: list[Trial]) -> Listing:
    """The best median first."""
    rows = []
    for driver in dict.fromkeys(trial.driver for trial in trials):
        own = [trial for trial in trials if trial.driver == driver]
        costs = np.array([study.goal.sign * trial.objective if trial.feasible else np.inf for trial in own])
        values = [
            figure(study.goal.sign * c) if np.isfinite(c) else "none"
            for c in (np.median(costs), costs.min(), costs.max())
        ]
        spent = f"{np.median([t.evaluations for t in own]):,.0f}", f"{np.median([t.seconds for t in own]):,.1f}"
        rows.append((np.median(costs), (driver, *values, *spent, f"{np.isfinite(costs).sum()} of {len(own)}")))
    header = ("Driver", f"Median ({study.goal.unit})", "Best", "Worst", "Evaluations", "Seconds", "Feasible")
    return Listing(header, [row for _, row in sorted(rows)])


def drivers_page(study: ResolvedStudy, trials: list[Trial]) -> bytes:
    drivers = list(dict.fromkeys(trial.driver for trial in trials))

    def curves(canvas: Any, column: int, label: str) -> None:
        ax, lines = canvas.add_subplot(), []
        for trial in trials:
            style = {"color": plots.PALETTE[drivers.index(trial.driver)], "linewidth": 1, "alpha": 0.8}
            named = {"label": trial.driver} if trial.seed == trials[0].seed else {}
            lines.append((trial.history[:, column], trial.history[:, 2], style | named))
        plots.draw_curves(ax, lines, label, plots.objective_label(study))
        ax.legend(frameon=False, fontsize=9)

    by_count = picture(
        lambda canvas: curves(canvas, 0, "Evaluations"), "The best feasible value of each run, by evaluations."
    )
    by_time = picture(lambda canvas: curves(canvas, 1, "Seconds"), "The same, by time.")
    text = (
        "All start from the same feasible layout, with the same seeds and budget. An evaluation is one layout scored, "
        "or one gradient. ga, slsqp and random-search are TOPFARM's own; slsqp starts again whenever it ends."
    )
    sections = [
        Section("Results", [drivers_table(study, trials)], text),
        Section("Progress", [by_count, by_time]),
        inputs(study),
    ]
    return render(study.name, "Drivers compared.", sections)


def wakes_table(trials: list[WakeTrial]) -> Listing:
    rows = [
        (
            t.wake,
            figure(t.aep_gwh),
            f"{t.wake_loss_pct:.2f}",
            figure(t.start_aep_gwh),
            f"{t.gain_pct:+.2f}",
            "yes" if t.gain_survives else "no",
        )
        for t in trials
    ]
    return Listing(("Wake model", "AEP (GWh)", "Wake loss (%)", "Start (GWh)", "Gain (%)", "Gain survives"), rows)


def wakes_page(study: ResolvedStudy, trials: list[WakeTrial]) -> bytes:
    def bars(canvas: Any, values: list[float], label: str) -> None:
        ax = canvas.add_subplot()
        colors = [plots.BLUE if value > 0 else plots.RED for value in values]
        ax.bar_label(
            ax.barh([plots.plain(trial.wake) for trial in trials], values, color=colors), fmt="%.2f", padding=3
        )
        ax.set(xlabel=label, xmargin=0.15)
        ax.invert_yaxis()
        ax.spines[["top", "right"]].set_visible(False)

    gains = picture(
        lambda c: bars(c, [t.gain_pct for t in trials], "Gain in AEP (%)"), "Gain over the starting layout."
    )
    losses = picture(lambda c: bars(c, [t.wake_loss_pct for t in trials], "Wake loss (%)"), "Wake loss of the layout.")
    survivors = sum(trial.gain_survives for trial in trials)
    text = f"The gain in AEP over the starting layout survives {survivors} of {counted(len(trials), 'wake model')}."
    sections = [Section("Results", [wakes_table(trials)], text), Section("By model", [gains, losses]), inputs(study)]
    return render(study.name, "One layout under several wake models, with the same turbine and wind.", sections)


def screening_table(screening: Screening) -> Listing:
    best, worst, turn = screening.best_directions_deg, screening.worst_directions_deg, screening.turn_deg
    return Listing((), [
        ("Rule", screening.rule),
        ("Best directions", f"{best[0]:g}/{best[1]:g} degrees, score {screening.scores[int(best[0])]:.3f}"),
        ("Worst directions", f"{worst[0]:g}/{worst[1]:g} degrees, score {screening.scores[int(worst[0])]:.3f}"),
        ("Prevailing wind", f"{screening.prevailing_deg:g} degrees"),
        ("Turn", f"{abs(turn):g} degrees {'clockwise' if turn >= 0 else 'anticlockwise'}"),
    ])  # fmt: skip


def screening_page(study: ResolvedStudy, screening: Screening) -> bytes:
    plot = picture(lambda canvas: plots.draw_screening(canvas.add_subplot(), screening), "Lower is better.")
    return render(
        study.name,
        "Alignment score by orientation.",
        [Section("Screening", [screening_table(screening), plot]), inputs(study)],
    )
