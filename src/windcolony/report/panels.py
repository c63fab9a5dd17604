"""What the pages of a front and of a sweep show of each point."""

from windcolony.report.page import KeyFigure, Panel, rounded
from windcolony.report.turbines import turbine_map, turbine_table
from windcolony.study.result import Result


def target_of(index: int) -> str:
    return f"point-{index + 1}"


def _key_figures(result: Result) -> list[KeyFigure]:
    figures = result.figures
    rows = [
        KeyFigure("AEP", rounded(figures.aep_gwh), "GWh"),
        KeyFigure("Wake loss", f"{figures.wake_loss_pct:.2f}", "%"),
        KeyFigure("Array cables" if figures.network else "Spanning tree", f"{figures.cable_km:,.1f}", "km"),
        KeyFigure("Worst turbulence", f"{figures.turbulence:.3f}", ""),
    ]
    if figures.min_spacing_m is not None:
        rows.append(KeyFigure("Closest pair", f"{figures.min_spacing_m:,.0f}", "m"))
    if costs := figures.costs:
        rows.append(KeyFigure("LCOE", rounded(costs.lcoe), f"{costs.currency}/MWh"))
    return rows


def panel_of(index: int, title: str, result: Result, link: str, told: list[str], with_map: bool = True) -> Panel:
    """Warnings that the page has `told` already are left out."""
    warnings = [text for text in result.figures.warnings if text not in told]
    drawing = turbine_map(result, turbine_table(result)) if with_map else None
    return Panel(target_of(index), title, _key_figures(result), warnings, drawing, link)
