"""A map of wind that varies over the site."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from windcolony.report.maps import layout_extent
from windcolony.report.style import INK
from windcolony.study.result import Result
from windcolony.wind.field import WindField
from windcolony.wind.places import GridPlaces, ScatteredPlaces

MAP_NODES = 70  # Along each axis.
MOST_PLACES_MARKED = 100


def draw_wind_map(ax: Axes, result: Result, field: WindField) -> None:
    """The mean free speed at hub height, under the site's outline and the turbines."""
    extent_km = layout_extent(result) / 1e3
    margin_km = 0.05 * np.ptp(extent_km, axis=0).max()
    x_km, y_km = np.linspace(extent_km.min(axis=0) - margin_km, extent_km.max(axis=0) + margin_km, MAP_NODES).T
    speeds_m_s = field.mean_speeds_at(GridPlaces(x_km * 1e3, y_km * 1e3).points).reshape(MAP_NODES, -1).T
    bands = ax.contourf(x_km, y_km, speeds_m_s.round(6), levels=10, cmap="YlGnBu", alpha=0.6, zorder=0)
    scale = ax.figure.colorbar(bands, ax=ax, label=f"Mean speed at {result.study.wind.height_m:g} m (m/s)", shrink=0.8)
    scale.formatter = ScalarFormatter(useOffset=False)
    for ring in shapely.get_rings(shapely.get_parts(result.study.site.lease)):
        ax.plot(*shapely.get_coordinates(ring).T / 1e3, color=INK, linewidth=1)
    ax.plot(*result.study.rules.fixed.T / 1e3, "o", color="white", markeredgecolor=INK, markersize=3)
    ax.plot(*result.layout.T / 1e3, "o", color=INK, markersize=3)
    if isinstance(field.places, ScatteredPlaces) and len(field.places.points) <= MOST_PLACES_MARKED:
        ax.scatter(*field.places.points.T / 1e3, marker="x", color=INK, zorder=6)
    ax.set(xlim=x_km[[0, -1]], ylim=y_km[[0, -1]], xlabel="East (km)", ylabel="North (km)", aspect="equal")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.xaxis.set_major_locator(MaxNLocator(5))


def wind_map_caption(result: Result, field: WindField) -> str:
    speeds_m_s = field.mean_speeds_at(result.layout)
    marks = " Crosses mark where the wind is known." if isinstance(field.places, ScatteredPlaces) else ""
    return f"The mean free speed: {speeds_m_s.min():.2f} to {speeds_m_s.max():.2f} m/s at the turbines.{marks}"
