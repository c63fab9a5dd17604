"""The page of one layout: the answer first, and then what it rests on."""

import numpy as np

from windcolony.arrays import Array
from windcolony.cables.design import Network
from windcolony.costs.rates import RATES, Costs
from windcolony.energy.turbulence import CLASSES, SPREAD, class_for
from windcolony.errors import counted
from windcolony.report.gain import gain_figures, gain_section
from windcolony.report.inputs import RESOLUTIONS, inputs_section
from windcolony.report.maps import map_figure, plot_aep_by_turbine, plot_turbulence
from windcolony.report.page import KeyFigure, Lead, Listing, Section, page_figure, picture, render, rounded
from windcolony.report.search_curves import plot_convergence
from windcolony.report.turbines import turbine_map, turbine_table
from windcolony.report.wind_map import draw_wind_map, wind_map_caption
from windcolony.report.wind_plots import draw_weibull_fits, plot_screening, plot_wind_rose, polar_axes
from windcolony.study.limits import too_turbulent
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.study.summary import CostFigures, FarmFigures, NetworkFigures, SearchFigures
from windcolony.wind.climate import WeibullClimate


def feasibility(result: Result) -> str:
    return "feasible" if result.figures.feasible else "NOT feasible"


def key_figures(result: Result) -> list[KeyFigure]:
    """The answer, for the top of the page and for the console."""
    figures = result.figures
    goal = result.study.goal
    rows = []
    if goal.name != "aep" and figures.objective.value is not None:
        rows.append(KeyFigure(goal.label, rounded(figures.objective.value), goal.unit))
    if result.study.spec.resolution == "fine":
        rows.append(KeyFigure("AEP", rounded(figures.aep_gwh), "GWh"))
    else:
        rows.append(KeyFigure("AEP on the study's flow cases", rounded(figures.aep_gwh), "GWh"))
        rows.append(KeyFigure("AEP on the fine rose", rounded(figures.aep_fine_gwh), "GWh"))
    if len(figures.aep_by_model) > 1:
        rows += [KeyFigure(f"AEP under {name}", rounded(gwh), "GWh") for name, gwh in figures.aep_by_model.items()]
    if figures.network:
        rows.append(KeyFigure("Net AEP at the grid", rounded(figures.network.losses_gwh.net), "GWh"))
    rows.append(KeyFigure("Wake loss", f"{figures.wake_loss_pct:.2f}", "%"))
    if figures.blockage_loss_gwh is not None:
        loss_pct = 100 * figures.blockage_loss_gwh / figures.aep_without_wakes_gwh
        rows.append(KeyFigure("Blockage loss, taken off the AEP", f"{loss_pct:z.2f}", "%"))
    cable_label = "Array cables" if figures.network else "Cable (spanning tree)"
    rows.append(KeyFigure(cable_label, f"{figures.cable_km:,.2f}", "km"))
    if costs := figures.costs:
        if goal.name != "lcoe":
            rows.append(KeyFigure("LCOE", rounded(costs.lcoe), f"{costs.currency}/MWh"))
        if costs.npv is not None:
            rows.append(KeyFigure("Net present value", rounded(costs.npv / 1e6), f"million {costs.currency}"))
    rows += gain_figures(result)
    if figures.min_spacing_m is not None:
        rows.append(KeyFigure("Closest pair", f"{figures.min_spacing_m:,.0f}", "m"))
    name = class_for(figures.turbulence / (1 + 1e-6))
    rows.append(
        KeyFigure(
            "Worst turbine's turbulence", f"{figures.turbulence:.3f}", f"(class {name})" if name else "(above A+)"
        )
    )
    return rows


def farm_table(farms: list[FarmFigures]) -> Listing:
    """For the page and for the console."""
    rows = [
        (
            f"{farm.name} (fixed)" if farm.fixed else farm.name,
            farm.n_turbines,
            f"{farm.aep_gwh:,.2f}",
            f"{farm.own_wake_loss_pct:z.2f}",
            f"{farm.external_wake_loss_pct:z.2f}",
        )
        for farm in farms
    ]
    header = ("Farm", "Turbines", "AEP (GWh)", "Own wakes (%)", "Others' wakes (%)")
    if farms[0].blockage_loss_gwh is None:
        return Listing(header, rows)
    blockages = [f"{100 * (farm.blockage_loss_gwh or 0) / farm.aep_without_wakes_gwh:z.2f}" for farm in farms]
    return Listing((*header, "Blockage (%)"), [(*row, blockage) for row, blockage in zip(rows, blockages)])


def _farms_section(farms: list[FarmFigures]) -> Section:
    text = "The losses are shares of the farm's energy without any wakes."
    if any(farm.fixed for farm in farms):
        text += " The other figures on this page leave the fixed farms out."
    return Section("Farms", [farm_table(farms)], text)


def _observed_counts(study: ResolvedStudy) -> Array | None:
    """The samples by sector and speed that the Weibull distributions were fitted to, if the study has them."""
    table = study.spec.wind.weibull
    if not table or not table.observed or len(table.observed) != len(study.climate.directions_s):
        return None
    return np.array(table.observed)


def _wind_section(result: Result) -> Section:
    climate = result.study.climate
    rose = page_figure(height_in=4.6)
    plot_wind_rose(result, polar_axes(rose))
    pictures = [picture(rose, "Where the wind comes from.")]
    if isinstance(climate, WeibullClimate):
        observed_sk = _observed_counts(result.study)
        fits = page_figure(height_in=4.6)
        draw_weibull_fits(fits, climate, observed_sk)
        ending = "." if observed_sk is None else ", over the samples."
        pictures.append(picture(fits, f"Weibull distribution by sector{ending}"))
    if field := result.study.wind.record.field:
        wind_map = map_figure(result, width_in=5.0, below_in=0.6)
        draw_wind_map(wind_map.add_subplot(), result, field)
        pictures.append(picture(wind_map, wind_map_caption(result, field)))
    where = "In the middle of the site, the" if field else "The"
    mean_m_s = climate.mean_speeds() @ climate.frequency_s
    text = f"{where} mean speed at hub height is {mean_m_s:.2f} m/s, most often from {climate.prevailing_deg:g}°."
    return Section("Wind", pictures, text)


def _energy_table(result: Result) -> Listing:
    """From the energy without wakes down to that at the grid."""
    figures = result.figures
    resolution = result.study.spec.resolution
    gross_gwh = figures.aep_without_wakes_gwh
    steps = [("Without wakes", gross_gwh), ("Wake loss", 0 - gross_gwh * figures.wake_loss_pct / 100)]
    if figures.blockage_loss_gwh is not None:
        steps.append(("Blockage loss", 0 - figures.blockage_loss_gwh))
    steps.append((f"AEP: {RESOLUTIONS[resolution]}", figures.aep_gwh))
    if figures.network:
        losses = figures.network.losses_gwh
        steps += [  # Taken from zero, because a negated loss of nothing would print as -0.00.
            ("Array cable loss", 0 - losses.array),
            ("Export cable loss", 0 - losses.export),
            ("Curtailment", 0 - losses.curtailment),
            ("Downtime", 0 - losses.availability),
            ("Net AEP at the grid", losses.net),
        ]
    rows = [(name, f"{gwh:,.2f}", f"{100 * gwh / gross_gwh:.2f}") for name, gwh in steps]
    if resolution != "fine":
        rows.append((f"For comparison, AEP: {RESOLUTIONS['fine']}", f"{figures.aep_fine_gwh:,.2f}", ""))
    return Listing(("Energy", "GWh", "%"), rows)


def _energy_section(result: Result) -> Section:
    figure = map_figure(result, width_in=5.2, below_in=0.2)
    plot_aep_by_turbine(result, figure.add_subplot())
    aep_gwh = result.aep_by_turbine
    caption = f"AEP by turbine, from {rounded(aep_gwh.min())} to {rounded(aep_gwh.max())} GWh."
    return Section("Energy", [picture(figure, caption), _energy_table(result)])


def _turbulence_section(result: Result) -> Section:
    study, needed_i = result.study, result.turbulence_by_turbine
    figure = map_figure(result, width_in=5.2, below_in=0.2)
    plot_turbulence(result, figure.add_subplot())
    caption = f"The reference intensity that each turbine needs, from {needed_i.min():.3f} to {needed_i.max():.3f}."
    rows = [(name, f"{covered:g}", int((~too_turbulent(needed_i, name)).sum())) for name, covered in CLASSES.items()]
    text = (
        "Effective turbulence after IEC 61400-1, by Frandsen's model with a Wöhler exponent of 10, as the least "
        f"reference intensity that covers it at all speeds. Without wakes it is {study.turbulence.ambient:.3f}, taking "
        f"the spread of the ambient turbulence as {SPREAD:.0%} of its mean. This is a screening, and no certification."
    )
    table = Listing(("Class", "Reference intensity", "Turbines within it"), rows)
    return Section("Turbulence", [picture(figure, caption), table], text)


def _cable_table(networks: list[Network], figures: NetworkFigures) -> Listing:
    rows: list[tuple[object, ...]] = []
    for network in networks:
        kinds, lengths_m = np.array(network.kinds), network.lengths_m
        whose = f", to {network.substation_id(0)}" if len(networks) > 1 else ""
        for kind, cable in enumerate(network.electrical.cables):
            laid_m = lengths_m[kinds == kind]
            name = cable.name or f"Type {kind}"
            rows.append((name + whose, cable.turbines, len(laid_m), f"{laid_m.sum() / 1e3:,.2f}"))
    if exports := sum(len(network.exports) for network in networks):
        rows.append(("Export route", "", exports, f"{figures.export_km:,.2f}"))
    return Listing(("Cable", "Carries", "Count", "km"), rows)


def _cost_table(costs: CostFigures) -> Listing:
    amounts = [(name.replace("_", " ").capitalize(), centre.present) for name, centre in costs.centres.items()]
    amounts.append(("Total", costs.present))
    rows = [(name, f"{cost / 1e6:,.1f}", f"{100 * cost / max(costs.present, 1e-9):.1f}") for name, cost in amounts]
    return Listing(("Present cost", f"Million {costs.currency}", "%"), rows)


def _network_text(network: NetworkFigures, settings: Costs) -> str:
    method = "a MILP" if network.method == "milp" else "a heuristic"
    if network.gap is not None:
        method += f", and are within {network.gap:.1%} of the MILP's bound on their cost"
    sourced = sum(not rate.source.startswith("assumption") for rate in RATES.values())
    return (
        f"{counted(network.feeders, 'feeder')}; the links were chosen by {method}. Costs are discounted at "
        f"{settings.discount_rate:.1%}. The study sets {len(settings.rates)} of {len(RATES)} rates; "
        f"of the defaults, {sourced} are from public cost models and the rest are assumptions."
    )


def _network_section(result: Result) -> Section:
    figures = result.figures
    assert result.networks and figures.network and figures.costs
    tables = [_cable_table(result.networks, figures.network), _cost_table(figures.costs)]
    return Section("Network and costs", tables, _network_text(figures.network, result.study.spec.costs))


def _search_text(result: Result, search: SearchFigures) -> str:
    study = result.study
    text = f"The driver {search.driver} scored {counted(search.evaluations, 'layout')} in {search.seconds:,.0f} s."
    ends = [run.objective for run in search.run_results]
    if len(ends) > 1:
        low, high = rounded(min(ends)), rounded(max(ends))
        reached = low if low == high else f"{low} to {high}"
        text += f" Its {len(ends)} runs ended at {reached} {study.goal.unit}."
    if study.goal is study.lifetime:
        text += " The search uses the heuristic's network, so its figures differ a little from the final one."
    if study.spec.has_blockage:
        text += " The search leaves blockage out, so these figures and its curves do too."
    if search.start_objective is not None:
        with_blockage = " with blockage" if study.spec.has_blockage else ""
        text += f" It began from {search.start}, which scores {rounded(search.start_objective)}{with_blockage}."
    return text


def _search_section(result: Result) -> Section:
    """The layout's orientation, and the search's progress if it made any."""
    figure = page_figure()
    plot_screening(result, figure.add_subplot())
    screened = "the template as it was built" if result.study.spec.placement.template else "this layout"
    orientation = picture(figure, f"How much the turbines of {screened} line up; lower is better.")
    search = result.figures.search
    if not search or not result.history:
        return Section("Orientation", [orientation])
    figure = page_figure()
    plot_convergence(result, figure.add_subplot())
    progress = picture(figure, "The best value so far in each run.")
    return Section("Search and orientation", [progress, orientation], _search_text(result, search))


def result_page(result: Result) -> bytes:
    count = result.figures.n_turbines
    study = result.study
    capacity_mw = sum(study.moving[index].turbine.rated_power_w for index in study.owners(result.layout)) / 1e6
    subtitle = f"{counted(count, 'turbine')}, {capacity_mw:,.0f} MW. The layout is {feasibility(result)}."
    sections = [_wind_section(result), _energy_section(result), _turbulence_section(result)]
    if result.figures.baseline:
        sections.insert(0, gain_section(result))
    if result.figures.farms:
        sections.insert(0, _farms_section(result.figures.farms))
    if result.networks:
        sections.append(_network_section(result))
    turbines = turbine_table(result)
    sections += [_search_section(result), Section("Turbines", [turbines]), inputs_section(result.study)]
    lead = Lead(key_figures(result), result.figures.warnings, turbine_map(result, turbines))
    return render(result.study.name, subtitle, sections, lead)
