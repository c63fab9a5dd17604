"""Plots of the wind: the rose, the speeds by sector, and how a layout lines up with each direction."""

import math
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from windcolony.arrays import Array
from windcolony.geometry.alignment import Screening
from windcolony.report.style import BLUE, GREEN, ORANGE, hide_top_and_right, new_figure, styled_axes
from windcolony.study.result import Result
from windcolony.wind.climate import WeibullClimate

SPEED_CLASSES_M_S = (0, 4, 8, 12, 16, np.inf)
MOST_SECTORS_SHOWN = 16
SECTORS_IN_A_ROW = 4


def polar_axes(figure: Figure) -> PolarAxes:
    ax = figure.add_subplot(projection="polar")
    assert isinstance(ax, PolarAxes)
    return ax


def plot_wind_rose(result: Result, ax: PolarAxes | None = None) -> PolarAxes:
    """How often the wind at hub height comes from each sector, by speed. `ax` must be polar."""
    if ax is None:
        ax = polar_axes(new_figure())
    climate = result.study.climate
    speeds_k, within_sk = climate.speed_bins()
    n_sectors = len(climate.directions_s)
    width_rad = 2 * np.pi / n_sectors * (0.92 if n_sectors < 60 else 1.05)  # Narrow bars overlap, to hide the seams.
    slower_pct_s = np.zeros(n_sectors)
    for index, (low, high) in enumerate(pairwise(SPEED_CLASSES_M_S)):
        in_class_k = (speeds_k >= low) & (speeds_k < high)
        share_pct_s = 100 * climate.frequency_s * within_sk[:, in_class_k].sum(axis=1)
        label = f"{low} to {high}" if np.isfinite(high) else f"over {low} m/s"
        color = colormaps["YlGnBu"](0.2 + 0.19 * index)
        ax.bar(np.radians(climate.directions_s), share_pct_s, width_rad, slower_pct_s, color=color, label=label)
        slower_pct_s = slower_pct_s + share_pct_s
    ax.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    ax.set_xticks(np.radians(range(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    ax.set_rlabel_position(climate.directions_s[np.argmin(climate.frequency_s)])
    ax.yaxis.set(major_locator=MaxNLocator(4), major_formatter="{x:g} %")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=3, frameon=False, fontsize=9)
    return ax


def draw_weibull_fits(figure: Figure, climate: WeibullClimate, observed_sk: Array | None) -> None:
    """The speed distribution of the most frequent sectors, over the samples in bins of 1 m/s if there are any."""
    sectors = np.sort(np.argsort(-climate.frequency_s, kind="stable")[:MOST_SECTORS_SHOWN])
    edges_m_s = np.linspace(0, 30, 121)
    centres_m_s = (edges_m_s[:-1] + edges_m_s[1:]) / 2
    density_sk = climate.between(edges_m_s[:-1], edges_m_s[1:]) / np.diff(edges_m_s)
    n_rows = math.ceil(len(sectors) / SECTORS_IN_A_ROW)
    n_columns = min(SECTORS_IN_A_ROW, len(sectors))
    axes = figure.subplots(n_rows, n_columns, sharex=True, sharey=True, squeeze=False).ravel()
    for ax, sector in zip(axes, sectors):
        if observed_sk is not None:
            ax.stairs(observed_sk[sector] / max(observed_sk[sector].sum(), 1), fill=True, color="#c9d3db")
        ax.plot(centres_m_s, density_sk[sector], color=BLUE, linewidth=1.2)
        direction = f"{climate.directions_s[sector]:.4g}°"
        ax.text(0.97, 0.95, direction, transform=ax.transAxes, ha="right", va="top", fontsize=9)
        hide_top_and_right(ax)
    axes[0].set(xlim=(0, 29), xticks=(0, 10, 20), yticks=(), ylim=(0, min(1.25 * density_sk[sectors].max(), 0.35)))
    for ax in axes[len(sectors) :]:
        ax.set_visible(False)
    figure.supxlabel("Wind speed at hub height (m/s)", fontsize=10)


def draw_screening(ax: Axes, screening: Screening) -> None:
    """The alignment score by direction, alone and over the whole rose, with the direction that the rule chose."""
    directions_deg = screening.directions_deg
    ax.plot(directions_deg, screening.scores, color=BLUE, linewidth=1.2, label="Wind from this direction alone")
    ax.plot(
        directions_deg, screening.weighted_scores, color=ORANGE, linewidth=1.2, label="Whole rose, with it prevailing"
    )
    best_deg = screening.best_directions_deg[0]
    ax.axvline(best_deg, color=GREEN, linestyle="--", linewidth=1, label=f"Rule '{screening.rule}': {best_deg:g}°")
    ax.set(xlabel="Direction across the layout (°, or that plus 180)", ylabel="Alignment score", xlim=(0, 180))
    ax.set(xticks=range(0, 181, 30), ylim=(0, 1.35 * max(screening.scores.max(), 1e-3)))
    hide_top_and_right(ax)
    ax.legend(frameon=False, fontsize=9, loc="upper left")


def plot_screening(result: Result, ax: Axes | None = None) -> Axes:
    """The alignment score by orientation: of the study's template if it has one, else of the layout."""
    ax = styled_axes(ax)
    draw_screening(ax, result.study.screening(layout=result.layout))
    return ax
