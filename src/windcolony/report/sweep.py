"""The table and the page of a sweep."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from windcolony.errors import counted
from windcolony.files.writing import csv_bytes
from windcolony.report.inputs import settings_table
from windcolony.report.page import (
    Choice,
    Listing,
    Mark,
    Panel,
    Picture,
    Section,
    marked_picture,
    page_figure,
    render,
    rounded,
)
from windcolony.report.panels import panel_of, target_of
from windcolony.report.style import PALETTE, escaped, styled_axes
from windcolony.schema import is_number
from windcolony.study.sweep import Sweep, SweepPoint, as_text

MOST_MAPS = 60  # With more points, the page would be too heavy. Each has a report of its own.
LONGEST_LABEL = 24
COLUMNS = (
    "objective", "aep_gwh", "feasible", "folder", "unit", "turbines", "added_gwh_per_turbine", "wake_loss_pct",
    "cable_km", "lcoe", "turbulence", "note",
)  # fmt: skip

Measure = Callable[[SweepPoint], float | None]


def note_of(point: SweepPoint) -> str:
    if not point.result:
        return point.problem or ""
    figures = point.result.figures
    if figures.search and figures.search.interrupted:
        return "stopped early"
    if figures.objective.value is None:
        return "no network was found"
    return "" if figures.feasible else "not feasible"


def sweep_csv(sweep: Sweep) -> bytes:
    rows = []
    for point in sweep.points:
        cells: dict[str, object] = {"feasible": False, "note": note_of(point)}
        if point.result:
            figures = point.result.figures
            cells |= {
                "objective": figures.objective.value,
                "aep_gwh": figures.aep_gwh,
                "feasible": figures.feasible,
                "folder": point.folder,
                "unit": figures.objective.unit,
                "turbines": figures.n_turbines,
                "added_gwh_per_turbine": sweep.added_gwh(point),
                "wake_loss_pct": figures.wake_loss_pct,
                "cable_km": figures.cable_km,
                "lcoe": figures.costs.lcoe if figures.costs else None,
                "turbulence": figures.turbulence,
            }
        values = [value if is_number(value) else as_text(value) for value in point.values.values()]
        rows.append([*values, *(cells.get(column) for column in COLUMNS)])
    # Beside the column of that name, a key `objective` needs another.
    return csv_bytes([*(f"{key}.name" if key in COLUMNS else key for key in sweep.keys), *COLUMNS], rows)


def _objective(point: SweepPoint) -> float | None:
    return point.result.figures.objective.value if point.result else None


def _aep(point: SweepPoint) -> float | None:
    return point.result.figures.aep_gwh if point.result else None


def _lcoe(point: SweepPoint) -> float | None:
    return point.result.figures.costs.lcoe if point.result and point.result.figures.costs else None


def _measures(sweep: Sweep) -> dict[str, Measure]:
    """By label, with the objective first."""
    measures: dict[str, Measure] = {}
    results = [point.result for point in sweep.points if point.result]
    if sweep.has_one_objective:
        measures[f"{results[0].study.goal.label} ({results[0].study.goal.unit})"] = _objective
    measures.setdefault("AEP (GWh)", _aep)
    currencies = {result.figures.costs.currency for result in results if result.figures.costs}
    if len(currencies) == 1:
        measures.setdefault(f"LCOE ({currencies.pop()}/MWh)", _lcoe)
    if any(sweep.added_gwh(point) is not None for point in sweep.points):
        measures["Each last turbine adds (GWh)"] = sweep.added_gwh
    return measures


def sweep_table(sweep: Sweep) -> Listing:
    """For the page and for the console."""
    measures, best, rows = _measures(sweep), sweep.best, []
    for point in sweep.points:
        figures = ("" if (value := measure(point)) is None else rounded(value) for measure in measures.values())
        loss = f"{point.result.figures.wake_loss_pct:.2f}" if point.result else ""
        note = note_of(point) if point.result else "no layout"
        rows.append(
            (*map(as_text, point.values.values()), *figures, loss, note or ("best objective" if point is best else ""))
        )
    targets = [target_of(index) for index in range(len(rows))]
    return Listing((*sweep.keys, *measures, "Wake loss (%)", ""), rows, wide=True, targets=targets)


def title_of(point: SweepPoint) -> str:
    return ", ".join(f"{key} {as_text(value)}" for key, value in point.values.items())


def _short(text: str) -> str:
    return escaped(text if len(text) <= LONGEST_LABEL else f"…{text[1 - LONGEST_LABEL :]}")


def _draw(ax: Axes, sweep: Sweep, label: str, measure: Measure) -> dict[int, tuple[float, float]]:
    """Along the count, or else the first key, with a line for each choice of the others. Returns the points' places."""
    along = next((key for key in sweep.keys if key.endswith("n_turbines")), sweep.keys[0])
    values = [point.values[along] for point in sweep.points]
    texts = list(dict.fromkeys(map(as_text, values)))
    numbers = all(map(is_number, values))
    places, lines = {}, dict[str, list[tuple[float, float]]]()
    for index, (point, value) in enumerate(zip(sweep.points, values)):
        if (height := measure(point)) is not None:
            places[index] = float(value) if is_number(value) and numbers else texts.index(as_text(value)), height
            others = ", ".join(as_text(each) for key, each in point.values.items() if key != along)
            lines.setdefault(others, []).append(places[index])
    for rank, (others, line) in enumerate(lines.items()):
        color, name = PALETTE[rank % len(PALETTE)], f" {_short(others)}" if rank < len(PALETTE) else None
        ax.plot(*np.transpose(sorted(line)), "o-", color=color, markersize=5, linewidth=1, label=name)
    if len(sweep.keys) > 1 and lines:
        ax.legend(title=escaped(", ".join(key for key in sweep.keys if key != along)), frameon=False, fontsize=9)
    styled_axes(ax).set(xlabel=escaped(along), ylabel=escaped(label))
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.grid(alpha=0.25)
    if numbers:
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=all(isinstance(value, int) for value in values)))
    else:
        ax.set_xticks(range(len(texts)), map(_short, texts), rotation=20 if len("".join(texts)) > 40 else 0)
    return places


def sweep_chart(sweep: Sweep, which: int) -> Picture | None:
    """Of one of the table's figures, by its position."""
    label, measure = list(_measures(sweep).items())[which]
    figure = page_figure(height_in=3.4)
    ax = figure.add_subplot()
    if not (places := _draw(ax, sweep, label, measure)):
        return None
    marks = [Mark(title_of(sweep.points[index]), rounded(y), target_of(index)) for index, (_, y) in places.items()]
    return marked_picture(figure, ax, "Choose a point to see its layout.", np.array(list(places.values())), marks)


def sweep_page(sweep: Sweep) -> bytes:
    told, panels = list(sweep.study.spec.notes), []
    for index, point in enumerate(sweep.points):
        if point.result:
            link, with_map = f"{point.folder}/report.html", len(sweep.points) <= MOST_MAPS or point is sweep.best
            panels.append(panel_of(index, title_of(point), point.result, link, told, with_map))
        else:
            panels.append(Panel(target_of(index), title_of(point), [], [note_of(point)], None, None))
    has_counts = any(sweep.added_gwh(point) is not None for point in sweep.points)
    charts = [chart for which in ((0, -1) if has_counts else (0,)) if (chart := sweep_chart(sweep, which))]
    first = sweep.points.index(sweep.best) if sweep.best else 0
    warnings = ["the sweep was stopped early", *told] if sweep.interrupted else told
    choice = Choice(charts, sweep_table(sweep), panels, target_of(first), warnings)
    inputs = Section(
        "Inputs", [settings_table(sweep.study)], "Before the changes. Each point's folder has its own study."
    )
    subtitle = f"{counted(len(panels), 'point')}, varying {' and '.join(sweep.keys)}."
    return render(sweep.study.name, subtitle, [inputs], choice=choice)
