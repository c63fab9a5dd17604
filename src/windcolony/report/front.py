"""The files of a front: its table, each point's layout and cables, and its page."""

import numpy as np
from matplotlib.axes import Axes

from windcolony.arrays import Points
from windcolony.errors import counted
from windcolony.files.writing import csv_bytes
from windcolony.report import exchange, tables
from windcolony.report.inputs import inputs_section
from windcolony.report.page import Choice, Listing, Mark, marked_picture, page_figure, render, rounded
from windcolony.report.panels import panel_of, target_of
from windcolony.report.style import BLUE, RED, escaped, styled_axes
from windcolony.study.front import StudyFront


def _layout_file(index: int) -> str:
    return f"points/layout-{index + 1:02}.csv"


def front_table(front: StudyFront) -> Listing:
    """For the page and for the console."""
    header = ["Point", "AEP (GWh)", "Cable (km)", f"Cable cost (million {front.currency})", "Worst turbulence"]
    rows = []
    for index, point in enumerate(front.points):
        row = [f"{index + 1}", rounded(point.aep_gwh), f"{point.cable_km:,.1f}", rounded(point.cable_cost / 1e6)]
        row.append(f"{point.result.figures.turbulence:.3f}")
        if point.lcoe is not None:
            row += [rounded(point.lcoe), "least LCOE" if point is front.least_lcoe else ""]
        rows.append(row)
    if front.least_lcoe:
        header += [f"LCOE ({front.currency}/MWh)", ""]
    return Listing(header, rows, wide=True, targets=[target_of(index) for index in range(len(rows))])


def _places(front: StudyFront) -> Points:
    return np.array([(point.cable_cost / 1e6, point.aep_gwh) for point in front.points])


def draw_front(ax: Axes, front: StudyFront) -> None:
    styled_axes(ax).plot(*_places(front).T, "o-", color=BLUE, markersize=5, linewidth=1)
    if best := front.least_lcoe:
        label = escaped(f"Least LCOE: {rounded(best.lcoe or 0.0)} {front.currency}/MWh")
        ax.plot(best.cable_cost / 1e6, best.aep_gwh, "*", color=RED, markersize=12, label=label)
        ax.legend(frameon=False, loc="lower right")
    cables = "Array cables" if front.least_lcoe else "Spanning tree"
    ax.set(xlabel=escaped(f"{cables} (million {front.currency})"), ylabel="AEP (GWh)")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.grid(alpha=0.25)


def _page(front: StudyFront) -> bytes:
    marks, panels = [], []
    for index, point in enumerate(front.points):
        name = f"Point {index + 1}"
        marks.append(Mark(name, f"{rounded(point.aep_gwh)} GWh with {point.cable_km:,.1f} km", target_of(index)))
        title = f"{name}, with the least LCOE" if point is front.least_lcoe else name
        panels.append(panel_of(index, title, point.result, _layout_file(index), front.warnings))
    figure = page_figure(height_in=4.6)
    ax = figure.add_subplot()
    draw_front(ax, front)
    chart = marked_picture(figure, ax, "Choose a point to see its layout.", _places(front), marks)
    first = next((index for index, point in enumerate(front.points) if point is front.least_lcoe), len(panels) - 1)
    subtitle = f"{counted(len(panels), 'layout')} that no other beats in both AEP and cable cost."
    choice = Choice([chart], front_table(front), panels, target_of(first), front.warnings)
    return render(front.study.name, subtitle, [inputs_section(front.study)], choice=choice)


def front_files(front: StudyFront) -> dict[str, bytes]:
    """The content of each file, by its path in the folder."""
    files, rows = {"report.html": _page(front)}, []
    header = ["aep_gwh", "cable_km", "cable_cost", "layout", "wake_loss_pct", "turbulence", "feasible"]
    for index, point in enumerate(front.points):
        result, figures = point.result, point.result.figures
        lon_lat = exchange.lon_lat(result, result.layout) if front.study.frame.crs else None
        layout_file = _layout_file(index)
        files[layout_file] = tables.layout_csv(result.layout, result.turbulence_by_turbine, lon_lat, result.farm_names)
        row: list[object] = [point.aep_gwh, point.cable_km, point.cable_cost, layout_file]
        row += [figures.wake_loss_pct, figures.turbulence, figures.feasible]
        if result.networks:
            cables_file = layout_file.replace("layout", "cables")
            files[cables_file] = tables.cables_csv(result.networks)
            row += [point.lcoe, point is front.least_lcoe, cables_file]
        rows.append(row)
    if front.least_lcoe:
        header += ["lcoe", "least_lcoe", "cables"]
    return files | {"front.csv": csv_bytes(header, rows)}
