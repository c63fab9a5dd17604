"""Plots of a search's best value. Their logarithmic axis shows both its first moments and its last."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter
from numpy.typing import ArrayLike

from windcolony.objectives.base import Objective
from windcolony.report.style import BLUE, GREY, hide_top_and_right, objective_label, styled_axes
from windcolony.study.result import Gain, Result


@dataclass(frozen=True, eq=False)
class Curve:
    """One run's best objective after so many evaluations and seconds, and the look of its line."""

    evaluations: ArrayLike
    seconds: ArrayLike
    objective: ArrayLike
    color: str
    linewidth: float
    label: str | None
    alpha: float | None = None


def _draw_steps(ax: Axes, spent: ArrayLike, curve: Curve) -> None:
    ax.step(
        spent,
        curve.objective,
        where="post",
        color=curve.color,
        linewidth=curve.linewidth,
        label=curve.label,
        alpha=curve.alpha,
    )


def _label_axes(ax: Axes, xlabel: str, goal: Objective) -> None:
    ax.set(xscale="log", xlabel=xlabel, ylabel=objective_label(goal))
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")
    hide_top_and_right(ax)
    ax.grid(alpha=0.25)


def draw_by_evaluations(ax: Axes, curves: list[Curve], goal: Objective) -> None:
    for curve in curves:
        _draw_steps(ax, np.maximum(curve.evaluations, 1), curve)
    _label_axes(ax, "Evaluations", goal)
    ax.xaxis.set_major_formatter(EngFormatter(sep=""))


def draw_by_seconds(ax: Axes, curves: list[Curve], goal: Objective) -> None:
    for curve in curves:
        _draw_steps(ax, np.maximum(curve.seconds, 0.01), curve)
    _label_axes(ax, "Seconds", goal)
    ax.xaxis.set_major_formatter("{x:g}")


def _run_curve(gains: list[Gain], color: str, linewidth: float, label: str | None) -> Curve:
    evaluations = [float(gain.evaluations) for gain in gains]
    seconds = [gain.seconds for gain in gains]
    objective = [gain.objective for gain in gains]
    return Curve(evaluations, seconds, objective, color, linewidth, label)


def plot_convergence(result: Result, ax: Axes | None = None) -> Axes:
    """The best objective of each run against its evaluations, with the winning run in colour."""
    ax = styled_axes(ax)
    goal = result.study.goal
    gains_by_run: dict[int, list[Gain]] = {}
    for gain in result.history:
        gains_by_run.setdefault(gain.run, []).append(gain)
    worst_first = sorted(gains_by_run.values(), key=lambda gains: -goal.sign * gains[-1].objective)
    curves = []
    for rank, gains in enumerate(worst_first):
        if gains is worst_first[-1]:
            curves.append(_run_curve(gains, BLUE, 1.8, "Best run"))
        else:
            curves.append(_run_curve(gains, GREY, 0.8, "Other runs" if rank == 0 else None))
    draw_by_evaluations(ax, curves, goal)
    if curves:
        ax.legend(frameon=False)
    return ax
