"""The report's plots. Each takes a result, draws on `ax` or on a new figure, and returns the axes."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import EngFormatter, MaxNLocator
from shapely.plotting import patch_from_polygon

from windcolony.arrays import Array
from windcolony.cables.tree import spanning_tree
from windcolony.energy.deficits import SEA_ROUGHNESS_M, wake_expansion
from windcolony.errors import counted
from windcolony.geometry.alignment import REACH_D, Screening
from windcolony.geometry.area import polygons_of
from windcolony.geometry.grid import heading
from windcolony.placement.candidates import Candidates
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.wind.climate import WeibullClimate

BLUE, ORANGE, GREEN, RED, GREY, INK = "#0b6ba8", "#e08a00", "#00875f", "#c0452a", "#8a949e", "#1c2530"
PALETTE = (BLUE, ORANGE, GREEN, RED, "#9a5fb4", "#4fb0dd", GREY)
OBJECTIVES = {"aep": "AEP", "cable-cost-per-aep": "Cable cost per AEP", "lcoe": "LCOE"}
SPEED_CLASSES = (0, 4, 8, 12, 16, np.inf)


def plain(text: str) -> str:
    """Users' text, which Matplotlib must not take for mathematics."""
    return text.replace("$", r"\$")


def objective_label(study: ResolvedStudy) -> str:
    return plain(f"{OBJECTIVES[study.goal.name]} ({study.goal.unit})")


def _axes(ax: Any, **options: Any) -> Any:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.figure(layout="constrained").add_subplot(**options)
    if not options:
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def _fill(ax: Any, shape: Any, label: str | None = None, **style: Any) -> None:
    for index, part in enumerate(polygons_of(shapely.transform(shapely.orient_polygons(shape), lambda xy: xy / 1e3))):
        ax.add_artist(patch_from_polygon(part, label=None if index else label, **style))


def _map(ax: Any, result: Result, *more: Array) -> None:
    """The site, in km, framed with a margin."""
    site = result.study.site
    corners = np.concatenate([result.layout, np.reshape(site.lease.bounds, (2, 2)), *more]) / 1e3
    margin = 0.05 * np.ptp(corners, axis=0).max()
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="East (km)", ylabel="North (km)", aspect="equal")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.xaxis.set_major_locator(MaxNLocator(5))
    if site.bounded:
        _fill(ax, site.lease, facecolor="#f3f7fa", edgecolor=INK, linewidth=1, zorder=0)
    closed = site.lease - site.area.shape.buffer(0.01) | site.exclusions
    _fill(ax, closed, "Closed to turbines", facecolor="#e9c9c2", edgecolor=RED, linewidth=0.5, zorder=0.5)


def _wakes(ax: Any, result: Result) -> None:
    study = result.study
    prevailing, radius = study.climate.prevailing_deg, study.turbine.rotor_diameter_m / 2
    down, side, reach = -heading(prevailing), heading(prevailing + 90), 2 * radius * REACH_D
    reach = min(reach, np.linalg.norm(np.ptp(result.layout, axis=0)) / 3 + 8 * radius)
    far = radius + wake_expansion(study.turbine.hub_height_m, SEA_ROUGHNESS_M) * reach
    outline = np.array([radius * side, reach * down + far * side, reach * down - far * side, -radius * side])
    ax.add_collection(
        PolyCollection((result.layout[:, None] + outline) / 1e3, color=BLUE, alpha=0.07, linewidth=0), False
    )
    ax.fill([], [], color=BLUE, alpha=0.2, linewidth=0, label=f"Wakes, wind from {prevailing:g}°")


def _lanes(ax: Any, result: Result) -> None:
    """A dashed line down the middle of each lane, and a faint one along each row the other way."""
    assert result.grid
    grid, lease = result.grid, result.study.site.lease
    corners = grid.coordinates(shapely.get_coordinates(lease))
    low, high = np.floor(corners.min(axis=0)) - 1, np.ceil(corners.max(axis=0)) + 1
    lanes = [[[low[0], row], [high[0], row]] for row in np.arange(low[1], high[1]) + 0.5]
    rows = [[[column, low[1]], [column, high[1]]] for column in np.arange(low[0], high[0])]
    label = f"Lanes: {grid.lane_width_m:,.0f} m wide, bearing {grid.lane_bearing_deg:.1f}°"
    for lines, style in (
        (lanes, {"color": GREEN, "linestyle": (0, (4, 3)), "label": label}),
        (rows, {"color": "#d5dbe0"}),
    ):
        pieces = shapely.get_parts(shapely.intersection(shapely.linestrings(grid.points(np.array(lines))), lease))
        segments = [shapely.get_coordinates(piece) / 1e3 for piece in pieces if piece.length]
        ax.add_collection(LineCollection(segments, linewidth=0.7, zorder=1, **style), False)


def _cables(ax: Any, result: Result) -> None:
    network = result.network
    if network is None:
        segments = result.layout[spanning_tree(result.layout)[0]] / 1e3
        ax.add_collection(LineCollection(list(segments), color=ORANGE, linewidth=1.1, label="Spanning tree"), False)
        return
    kinds, types = network.kinds, network.electrical.cables
    for rank, kind in enumerate(sorted(set(kinds), key=lambda kind: types[kind].turbines)):
        routes = [route / 1e3 for route, own in zip(network.routes, kinds) if own == kind]
        label = plain(f"{types[kind].name or 'Cable'}, up to {counted(types[kind].turbines, 'turbine')}")
        color = (ORANGE, RED, "#7a3b8f", INK)[rank % 4]
        ax.add_collection(LineCollection(routes, color=color, linewidth=1 + 0.6 * min(rank, 3), label=label), False)
    if network.exports:
        routes = [route / 1e3 for route in network.exports]
        ax.add_collection(LineCollection(routes, color=INK, linestyle="--", linewidth=1.3, label="Export route"), False)
    label = "Onshore connection" if network.electrical.connection else "Substation"
    ax.plot(*network.substations.T / 1e3, "s", color=GREEN, markeredgecolor=INK, markersize=7, zorder=6, label=label)


def plot_layout(result: Result, ax: Any = None) -> Any:
    """The map: site, depth, candidates or lanes, cables, turbines, and a sketch of the prevailing wind's wakes."""
    ax, study = _axes(ax), result.study
    fixed, depth = study.rules.fixed, study.site.depth
    _map(ax, result, fixed, *([result.network.substations] if result.network else []))
    if np.ptp(depth.metres_xy) > 0.1:
        contours = ax.contour(
            depth.xs / 1e3, depth.ys / 1e3, depth.metres_xy.T, 5, colors=GREY, linewidths=0.5, zorder=0.7
        )
        ax.clabel(contours, fmt="%g m", fontsize=7)
    (_lanes if result.grid else _wakes)(ax, result)
    if result.history and isinstance(study.placement, Candidates):
        ax.plot(*study.placement.points.T / 1e3, ".", color=GREY, markersize=3, label="Candidates")
    _cables(ax, result)
    size = 5 if len(result.layout) <= 150 else 2.5
    if len(fixed):
        ax.plot(*fixed.T / 1e3, "o", color="white", markeredgecolor=INK, markersize=size, label="Fixed turbines")
    ax.plot(*result.layout.T / 1e3, "o", color=BLUE, markeredgewidth=0, markersize=size, zorder=5, label="Turbines")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2, frameon=False, fontsize=9)
    return ax


def plot_aep_by_turbine(result: Result, ax: Any = None) -> Any:
    """Each turbine on the map, coloured by its AEP."""
    ax = _axes(ax)
    _map(ax, result)
    size = 45 if len(result.layout) <= 150 else 12
    dots = ax.scatter(*result.layout.T / 1e3, c=result.aep_by_turbine, s=size, edgecolors=INK, linewidths=0.3, zorder=5)
    ax.figure.colorbar(dots, ax=ax, label="AEP (GWh)", shrink=0.7).formatter.set_useOffset(False)
    return ax


def draw_curves(ax: Any, curves: list[tuple[Array, Array, dict[str, Any]]], xlabel: str, ylabel: str) -> None:
    """Best values over a logarithmic axis, which shows a search's first moments and its last."""
    for spent, values, style in curves:
        ax.step(np.maximum(spent, 1 if xlabel == "Evaluations" else 1e-2), values, where="post", **style)
    ax.set(xscale="log", xlabel=xlabel, ylabel=ylabel)
    ax.xaxis.set_major_formatter(EngFormatter(sep="") if xlabel == "Evaluations" else "{x:g}")
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)


def plot_convergence(result: Result, ax: Any = None) -> Any:
    """The best objective of each run against its evaluations, with the winning run in colour."""
    ax, history = _axes(ax), np.array(result.history).reshape(-1, 4)
    runs = sorted(
        (history[history[:, 0] == run] for run in np.unique(history[:, 0])),
        key=lambda rows: -result.study.goal.sign * rows[-1, 3],
    )
    styles: list[dict[str, Any]] = [
        {"color": GREY, "linewidth": 0.8, "label": None if k else "Other runs"} for k in range(len(runs))
    ]
    styles[-1:] = [{"color": BLUE, "linewidth": 1.8, "label": "Best run"}]
    draw_curves(
        ax,
        [(rows[:, 1], rows[:, 3], style) for rows, style in zip(runs, styles)],
        "Evaluations",
        objective_label(result.study),
    )
    if runs:
        ax.legend(frameon=False)
    return ax


def draw_screening(ax: Any, screening: Screening) -> None:
    ax.plot(
        screening.directions_deg, screening.scores, color=BLUE, linewidth=1.2, label="Wind from this direction alone"
    )
    ax.plot(
        screening.directions_deg,
        screening.weighted_scores,
        color=ORANGE,
        linewidth=1.2,
        label="Whole rose, with it prevailing",
    )
    best = screening.best_directions_deg[0]
    ax.axvline(best, color=GREEN, linestyle="--", linewidth=1, label=f"Rule '{screening.rule}': {best:g}°")
    ax.set(xlabel="Direction across the layout (°, or that plus 180)", ylabel="Alignment score", xlim=(0, 180))
    ax.set(xticks=range(0, 181, 30), ylim=(0, 1.35 * max(screening.scores.max(), 1e-3)))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False, fontsize=9, loc="upper left")


def plot_screening(result: Result, ax: Any = None) -> Any:
    """The alignment score by orientation: of the study's template if it has one, else of the layout."""
    ax = _axes(ax)
    draw_screening(ax, result.study.screening(layout=result.layout))
    return ax


def plot_wind_rose(result: Result, ax: Any = None) -> Any:
    """How often the wind at hub height comes from each sector, by speed. `ax` must be polar."""
    from matplotlib import colormaps

    ax, climate = _axes(ax, projection="polar"), result.study.climate
    speeds, within = climate.speed_bins()
    count, base = len(climate.directions_s), np.zeros(len(climate.directions_s))
    for index, (low, high) in enumerate(pairwise(SPEED_CLASSES)):
        share = 100 * climate.frequency_s * within[:, (speeds >= low) & (speeds < high)].sum(axis=1)
        label = f"{low} to {high}" if np.isfinite(high) else f"over {low} m/s"
        width = 2 * np.pi / count * (0.92 if count < 60 else 1.05)
        ax.bar(
            np.radians(climate.directions_s),
            share,
            width,
            base,
            color=colormaps["YlGnBu"](0.2 + 0.19 * index),
            label=label,
        )
        base = base + share
    ax.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
    ax.set_xticks(np.radians(range(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    ax.set_rlabel_position(climate.directions_s[np.argmin(climate.frequency_s)])
    ax.yaxis.set(major_locator=MaxNLocator(4), major_formatter="{x:g} %")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.07), ncols=3, frameon=False, fontsize=9)
    return ax


def draw_fits(figure: Any, climate: WeibullClimate, observed: Array | None) -> None:
    """The speed distribution of the (at most 16) most frequent sectors, over the samples if there are any."""
    shown = np.sort(np.argsort(-climate.frequency_s, kind="stable")[:16])
    edges = np.linspace(0, 30, 121)
    density = climate.between(edges[:-1], edges[1:]) / np.diff(edges)
    axes = figure.subplots(-(-len(shown) // 4), min(4, len(shown)), sharex=True, sharey=True, squeeze=False).ravel()
    for ax, sector in zip(axes, shown):
        if observed is not None:
            ax.stairs(observed[sector] / max(observed[sector].sum(), 1), fill=True, color="#c9d3db")
        ax.plot(edges[1:] - 0.125, density[sector], color=BLUE, linewidth=1.2)
        ax.text(
            0.97, 0.95, f"{climate.directions_s[sector]:.4g}°", transform=ax.transAxes, ha="right", va="top", fontsize=9
        )
        ax.spines[["top", "right"]].set_visible(False)
    axes[0].set(xlim=(0, 29), xticks=(0, 10, 20), yticks=(), ylim=(0, min(1.25 * density[shown].max(), 0.35)))
    for ax in axes[len(shown) :]:
        ax.set_visible(False)
    figure.supxlabel("Wind speed at hub height (m/s)", fontsize=10)
