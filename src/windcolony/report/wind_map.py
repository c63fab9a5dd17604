"""A map of wind that varies over the site."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter

from windcolony.report.maps import _draw_site, _draw_turbines, layout_extent
from windcolony.report.style import INK
from windcolony.study.result import Result
from windcolony.wind.field import WindField
from windcolony.wind.places import GridPlaces, ScatteredPlaces

MAP_NODES = 70  # Along each axis.
MOST_PLACES_MARKED = 100


def draw_wind_map(ax: Axes, result: Result, field: WindField) -> None:
    """The mean free speed at hub height, under the site's outline and the turbines."""
    _draw_site(ax, result, layout_extent(result))
    for patch in ax.patches:
        patch.set_fill(False)
    view = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    x_km, y_km = (np.linspace(*ends, MAP_NODES) for ends in view.values())
    speeds_m_s = field.mean_speeds_at(GridPlaces(x_km * 1e3, y_km * 1e3).points).reshape(MAP_NODES, -1).T
    bands = ax.contourf(x_km, y_km, speeds_m_s.round(6), levels=10, cmap="YlGnBu", alpha=0.6, zorder=0)
    scale = ax.figure.colorbar(bands, ax=ax, label=f"Mean speed at {result.study.wind.height_m:g} m (m/s)", shrink=0.8)
    scale.formatter = ScalarFormatter(useOffset=False)
    _draw_turbines(ax, result.layout, result.study.rules.fixed)
    if isinstance(field.places, ScatteredPlaces) and len(field.places.points) <= MOST_PLACES_MARKED:
        ax.scatter(*field.places.points.T / 1e3, marker="x", color=INK, zorder=6)
    ax.set(**view)


def wind_map_caption(result: Result, field: WindField) -> str:
    speeds_m_s = field.mean_speeds_at(result.layout)
    marks = " Crosses mark where the wind is known." if isinstance(field.places, ScatteredPlaces) else ""
    return f"The mean free speed: {speeds_m_s.min():.2f} to {speeds_m_s.max():.2f} m/s at the turbines.{marks}"
