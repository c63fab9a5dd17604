"""Maps of a result, in km. Each `plot_` function draws on `ax` or on a new figure, and returns the axes."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from matplotlib.transforms import ScaledTranslation
from shapely.plotting import patch_from_polygon

from windcolony.arrays import Array, Layout, Points
from windcolony.cables.design import Network
from windcolony.cables.tree import spanning_tree
from windcolony.energy.deficits import SEA_ROUGHNESS_M, wake_expansion
from windcolony.energy.plant import Fleet
from windcolony.energy.turbulence import CLASSES
from windcolony.errors import counted
from windcolony.geometry.alignment import REACH_D
from windcolony.geometry.area import polygons_of
from windcolony.geometry.depth import Depth
from windcolony.geometry.grid import Grid, heading
from windcolony.placement.candidates import Candidates
from windcolony.report.page import page_figure
from windcolony.report.style import BLUE, GREEN, GREY, INK, ORANGE, RED, escaped, styled_axes
from windcolony.study.farm_energy import placed_farms
from windcolony.study.farms import Farm
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result

CABLE_COLORS = (ORANGE, RED, "#7a3b8f", INK)  # From the thinnest type to the thickest.
FARM_COLORS = (BLUE, "#7a3b8f", "#0f8b8d", INK, "#a6761d", "#d0458f")
TYPE_MARKERS = "o^Dvp*"
LONGEST_LABEL, MOST_LABELS = 20, 12  # For farms in the legend.
LARGE_FARM = 150  # More turbines than this get smaller markers.


def turbine_extent(result: Result) -> Points:
    """The turbines and the corners of the lease, which every map shows."""
    return np.concatenate([result.layout, np.reshape(result.study.site.lease.bounds, (2, 2))])


def layout_extent(result: Result) -> Points:
    """All that the map of the layout must show: the fixed turbines and the substations too."""
    points = [turbine_extent(result), result.study.rules.fixed]
    return np.concatenate(points + [network.substations for network in result.networks])


def map_figure(result: Result, width_in: float, below_in: float) -> Figure:
    """A figure in about the site's proportions, with room below the map for its labels or legend."""
    east_m, north_m = np.ptp(layout_extent(result), axis=0) + 1
    map_height_in = (width_in - 0.9) * float(np.clip(north_m / east_m, 0.35, 1.0))
    return page_figure(width_in, map_height_in + below_in)


def _fill(ax: Axes, shape: shapely.Geometry, label: str | None = None, **style: object) -> None:
    shape_km = shapely.transform(shapely.orient_polygons(shape), lambda xy: xy / 1e3)
    for index, polygon in enumerate(polygons_of(shape_km)):
        ax.add_artist(patch_from_polygon(polygon, label=label if index == 0 else None, **style))


def _draw_site(ax: Axes, study: ResolvedStudy, extent: Points) -> None:
    """The lease and its closed parts, in a frame that holds `extent` with a margin."""
    extent_km = extent / 1e3
    margin_km = 0.05 * np.ptp(extent_km, axis=0).max()
    west, south = extent_km.min(axis=0) - margin_km
    east, north = extent_km.max(axis=0) + margin_km
    ax.set(xlim=(west, east), ylim=(south, north), xlabel="East (km)", ylabel="North (km)", aspect="equal")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.xaxis.set_major_locator(MaxNLocator(5))
    site = study.site
    for each in study.sites:
        if each.bounded:
            _fill(ax, each.lease, facecolor="#f3f7fa", edgecolor=INK, linewidth=1, zorder=0)
    closed = (site.lease - site.area.shape.buffer(0.01)) | site.exclusions
    _fill(ax, closed, "Closed to turbines", facecolor="#e9c9c2", edgecolor=RED, linewidth=0.5, zorder=0.5)


def _draw_depth(ax: Axes, depth: Depth) -> None:
    """Contours, unless the seabed is flat."""
    if np.ptp(depth.metres_xy) > 0.1:
        contours = ax.contour(
            depth.xs / 1e3, depth.ys / 1e3, depth.metres_xy.T, 5, colors=GREY, linewidths=0.5, zorder=0.7
        )
        ax.clabel(contours, fmt="%g m", fontsize=7)


def _draw_wakes(ax: Axes, result: Result) -> None:
    """A sketch of the prevailing wind's wakes: Park cones, cut short in a small farm."""
    turbine = result.study.moving[0].turbine
    prevailing_deg = result.study.climate.prevailing_deg
    downwind = -heading(prevailing_deg)
    across = heading(prevailing_deg + 90)
    radius_m = turbine.rotor_diameter_m / 2
    diagonal_m = np.linalg.norm(np.ptp(result.layout, axis=0))
    length_m = min(2 * radius_m * REACH_D, diagonal_m / 3 + 8 * radius_m)
    end_radius_m = radius_m + wake_expansion(turbine.hub_height_m, SEA_ROUGHNESS_M) * length_m
    end = length_m * downwind
    cone = np.array([radius_m * across, end + end_radius_m * across, end - end_radius_m * across, -radius_m * across])
    cones_km = (result.layout[:, None] + cone) / 1e3
    ax.add_collection(PolyCollection(cones_km, color=BLUE, alpha=0.07, linewidth=0), autolim=False)
    # An empty patch stands for them in the legend, where their own colour would be too faint.
    ax.fill([], [], color=BLUE, alpha=0.2, linewidth=0, label=f"Wakes, wind from {prevailing_deg:g}°")


def _clipped_km(grid: Grid, lines: Array, lease: shapely.Geometry) -> list[Points]:
    """The pieces inside the lease of lines (m, 2, 2) whose ends are in the grid's coordinates."""
    pieces = shapely.get_parts(shapely.intersection(shapely.linestrings(grid.points(lines)), lease))
    return [shapely.get_coordinates(piece) / 1e3 for piece in pieces if piece.length]


def _draw_lanes(ax: Axes, grid: Grid, lease: shapely.Geometry) -> None:
    """A dashed line down the middle of each lane, and a faint one along each row the other way."""
    corners = grid.coordinates(shapely.get_coordinates(lease))
    first_i, first_j = np.floor(corners.min(axis=0)) - 1
    last_i, last_j = np.ceil(corners.max(axis=0)) + 1
    lanes = np.array([[[first_i, j], [last_i, j]] for j in np.arange(first_j, last_j) + 0.5])
    rows = np.array([[[i, first_j], [i, last_j]] for i in np.arange(first_i, last_i)])
    label = f"Lanes: {grid.lane_width_m:,.0f} m wide, bearing {grid.lane_bearing_deg:.1f}°"
    dashed = LineCollection(
        _clipped_km(grid, lanes, lease), linewidth=0.7, zorder=1, color=GREEN, linestyle=(0, (4, 3)), label=label
    )
    faint = LineCollection(_clipped_km(grid, rows, lease), linewidth=0.7, zorder=1, color="#d5dbe0")
    ax.add_collection(dashed, autolim=False)
    ax.add_collection(faint, autolim=False)


def _draw_spanning_tree(ax: Axes, layout: Layout) -> None:
    links, _ = spanning_tree(layout)
    lines = LineCollection(list(layout[links] / 1e3), color=ORANGE, linewidth=1.1, label="Spanning tree")
    ax.add_collection(lines, autolim=False)


def _draw_network(ax: Axes, network: Network) -> None:
    """The array cables by type, the export routes and the substations."""
    kinds = network.kinds
    cables = network.electrical.cables
    for rank, kind in enumerate(sorted(set(kinds), key=lambda kind: cables[kind].turbines)):
        routes_km = [route / 1e3 for route, its_kind in zip(network.routes, kinds) if its_kind == kind]
        label = escaped(f"{cables[kind].name or 'Cable'}, up to {counted(cables[kind].turbines, 'turbine')}")
        color = CABLE_COLORS[rank % len(CABLE_COLORS)]
        lines = LineCollection(routes_km, color=color, linewidth=1 + 0.6 * min(rank, 3), label=label)
        ax.add_collection(lines, autolim=False)
    if network.exports:
        routes_km = [route / 1e3 for route in network.exports]
        lines = LineCollection(routes_km, color=INK, linestyle="--", linewidth=1.3, label="Export route")
        ax.add_collection(lines, autolim=False)
    label = "Onshore connection" if network.electrical.connection else "Substation"
    ax.plot(*network.substations.T / 1e3, "s", color=GREEN, markeredgecolor=INK, markersize=7, zorder=6, label=label)


def _draw_turbines(ax: Axes, layout: Layout, fixed: Points) -> None:
    size = 5 if len(layout) <= LARGE_FARM else 2.5
    if len(fixed):
        ax.plot(*fixed.T / 1e3, "o", color="white", markeredgecolor=INK, markersize=size, label="Fixed turbines")
    ax.plot(*layout.T / 1e3, "o", color=BLUE, markeredgewidth=0, markersize=size, zorder=5, label="Turbines")


def _draw_farms(ax: Axes, farms: list[Farm]) -> None:
    """A colour for each farm and a marker for each type. Fixed farms are hollow."""
    size = 5 if sum(farm.n_turbines for farm in farms) <= LARGE_FARM else 2.5
    types_k = Fleet.of([farm.turbine for farm in farms], []).own_i
    for index, farm in enumerate(farms):
        color = FARM_COLORS[index % len(FARM_COLORS)]
        name = farm.name
        if len(name) > LONGEST_LABEL:  # Long names tend to differ in their last words.
            name = f"… {name[-LONGEST_LABEL:].split(maxsplit=1)[-1]}"
        kind = f"{farm.n_turbines} of {farm.turbine.rated_power_w / 1e6:.3g} MW" + (", fixed" if farm.fixed else "")
        ax.plot(
            *farm.layout.T / 1e3,
            TYPE_MARKERS[types_k[index] % len(TYPE_MARKERS)],
            color=color,
            markerfacecolor="white" if farm.fixed else color,
            markeredgewidth=0.8,
            markersize=size,
            zorder=5,
            label=escaped(f"{name}: {kind}") if index < MOST_LABELS else None,
        )


def plot_layout(result: Result, ax: Axes | None = None) -> Axes:
    """The map: site, depth, candidates or lanes, cables, turbines, and a sketch of the prevailing wind's wakes."""
    ax = styled_axes(ax)
    study = result.study
    _draw_site(ax, result.study, layout_extent(result))
    _draw_depth(ax, study.site.depth)
    if result.grid:
        _draw_lanes(ax, result.grid, study.site.lease)
    elif grids := [farm.grid for farm in result.figures.farms if farm.grid]:
        for grid, site in zip(grids, study.sites):
            _draw_lanes(ax, grid, site.lease)
    else:
        _draw_wakes(ax, result)
    if result.history and isinstance(mode := study.placement.plain, Candidates):
        ax.plot(*mode.points.T / 1e3, ".", color=GREY, markersize=3, label="Candidates")
    for network in result.networks:
        _draw_network(ax, network)
    if not result.networks:
        _draw_spanning_tree(ax, result.layout)
    if study.spec.farms:
        _draw_farms(ax, placed_farms(study, result.layout))
    else:
        _draw_turbines(ax, result.layout, study.rules.fixed)
    handles, labels = ax.get_legend_handles_labels()
    entries = dict(zip(labels, handles))  # Networks repeat their labels.
    below_label = ax.transAxes + ScaledTranslation(0, -0.42, ax.figure.dpi_scale_trans)  # In inches.
    ax.legend(
        entries.values(), entries, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below_label,
        ncols=2, frameon=False, fontsize=9,
    )  # fmt: skip
    return ax


def draw_study(ax: Axes, study: ResolvedStudy) -> None:
    """The site, with the layouts that the study itself gives."""
    given = [farm for farm in study.farms if len(farm.layout)]
    corners = np.reshape(study.site.lease.bounds, (2, 2))
    _draw_site(styled_axes(ax), study, np.concatenate([corners, *(farm.layout for farm in given)]))
    _draw_depth(ax, study.site.depth)
    if given:
        _draw_farms(ax, given)


def _plot_by_turbine(result: Result, ax: Axes | None, values: Array, label: str, colors: str | None = None) -> Axes:
    ax = styled_axes(ax)
    _draw_site(ax, result.study, turbine_extent(result))
    size = 45 if len(result.layout) <= LARGE_FARM else 12
    x_km, y_km = result.layout.T / 1e3
    dots = ax.scatter(x_km, y_km, c=values, cmap=colors, s=size, edgecolors=INK, linewidths=0.3, zorder=5)
    scale = ax.figure.colorbar(dots, ax=ax, label=label, shrink=0.7)
    assert isinstance(scale.formatter, ScalarFormatter)
    scale.formatter.set_useOffset(False)
    return ax


def plot_aep_by_turbine(result: Result, ax: Axes | None = None) -> Axes:
    """Each turbine on the map, coloured by its AEP."""
    return _plot_by_turbine(result, ax, result.aep_by_turbine, "AEP (GWh)")


def plot_turbulence(result: Result, ax: Axes | None = None) -> Axes:
    """Each turbine on the map, coloured by the reference intensity that it needs. The scale spans all classes."""
    needed_i = result.turbulence_by_turbine
    ax = _plot_by_turbine(result, ax, needed_i, "Reference intensity", "YlOrRd")
    ax.collections[-1].set_clim(min(needed_i.min(), *CLASSES.values()), max(needed_i.max(), *CLASSES.values()))
    return ax
