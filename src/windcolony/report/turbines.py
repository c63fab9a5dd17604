"""Each turbine's own figures: as a table, and as a map to explore."""

import numpy as np

from windcolony.cables.design import turbine_id
from windcolony.errors import counted
from windcolony.report.maps import map_figure, plot_layout
from windcolony.report.page import Listing, Mark, Picture, marked_picture, rounded
from windcolony.study.result import Result


def _cables(result: Result) -> list[str]:
    """The cable that leaves each turbine."""
    texts = {}
    for network in result.networks:
        for source, target, link in network.graph().edges(data=True):
            kind = link["cable"] if isinstance(link["cable"], str) else f"type {link['cable']}"
            texts[source] = (
                f"{link['length_m']:,.0f} m of {kind} to {target}, for {counted(link['turbines'], 'turbine')}"
            )
    return [texts[turbine_id(index)] for index in range(len(result.layout))]


def turbine_table(result: Result) -> Listing:
    study, layout = result.study, result.layout
    waked_i = study.energy.aep_by_turbine(layout) if study.spec.has_blockage else result.aep_by_turbine
    loss_i = 1 - waked_i / np.maximum(study.plant.free_aep_by_turbine(layout), 1e-30)
    columns = {"Turbine": [turbine_id(index) for index in range(len(layout))]}
    if farms := result.farm_names:
        columns["Farm"] = farms
    columns["AEP (GWh)"] = [rounded(gwh) for gwh in result.aep_by_turbine]
    columns["Wake loss (%)"] = [f"{100 * loss:z.2f}" for loss in loss_i]
    if study.spec.site.depth is not None:
        columns["Depth (m)"] = [f"{metres:.1f}" for metres in study.site.depth.at(layout)]
    columns["Turbulence"] = [f"{needed:.3f}" for needed in result.turbulence_by_turbine]
    if result.networks:
        columns["Cable"] = _cables(result)
    return Listing(list(columns), list(zip(*columns.values())), wide=True)


def _in_words(heading: str, cell: object) -> str:
    """From "Depth (m)" and 25 to "depth 25 m"."""
    label, _, unit = heading.removesuffix(")").partition(" (")
    return f"{label if label.isupper() else label.lower()} {cell} {unit}".rstrip()


def turbine_map(result: Result, table: Listing) -> Picture:
    figure = map_figure(result, width_in=6.0, below_in=1.4)
    ax = plot_layout(result, figure.add_subplot())
    marks = [Mark(str(name), "; ".join(map(_in_words, table.header[1:], cells))) for name, *cells in table.rows]
    return marked_picture(
        figure, ax, "The layout. Point at a turbine for its figures.", result.layout / 1e3, marks, True
    )
