"""The page of one layout: the answer first, and then what it rests on."""

from typing import Any

import numpy as np

from windcolony.costs.rates import RATES
from windcolony.errors import counted
from windcolony.report import plots
from windcolony.report.page import Listing, Picture, Section, picture, render
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.wind.climate import USUAL_TURBULENCE, WeibullClimate

RESOLUTIONS = {
    "fine": "360 directions with speed bins",
    "sector-bins": "sector centres with speed bins",
    "sector-mean": "sector centres at their mean speeds",
}


def figure(value: float) -> str:
    """About five significant digits, without an exponent."""
    return f"{value:,.{int(np.clip(4 - np.floor(np.log10(abs(value) + 1e-12)), 0, 3))}f}"


def headline(result: Result) -> list[tuple[str, str, str]]:
    """The answer, as rows of label, value and unit."""
    summary, goal = result.summary, result.study.goal
    coarse, value = result.study.spec.wake.resolution != "fine", summary["objective"]["value"]
    rows = [(plots.OBJECTIVES[goal.name], figure(value), goal.unit)] if goal.name != "aep" and value is not None else []
    rows.append(("AEP on the study's flow cases" if coarse else "AEP", figure(summary["aep_gwh"]), "GWh"))
    rows += [("AEP on the fine rose", figure(summary["aep_fine_gwh"]), "GWh")] if coarse else []
    rows += [("Net AEP at the grid", figure(summary["net_aep_gwh"]), "GWh")] if result.network else []
    rows.append(("Wake loss", f"{summary['wake_loss_pct']:.2f}", "%"))
    rows.append(("Array cables" if result.network else "Cable (spanning tree)", f"{summary['cable_km']:,.2f}", "km"))
    if result.network and goal.name != "lcoe":
        rows.append(("LCOE", figure(summary["lcoe"]), f"{summary['costs']['currency']}/MWh"))
    if summary.get("npv") is not None:
        rows.append(("Net present value", figure(summary["npv"] / 1e6), f"million {summary['costs']['currency']}"))
    if summary.get("gain_pct") is not None:
        rows.append(("Gain over the starting layout", f"{summary['gain_pct']:+.2f}", "%"))
    if summary["min_spacing_m"] is not None:
        rows.append(("Closest pair", f"{summary['min_spacing_m']:,.0f}", "m"))
    return rows


def _map_size(result: Result, width_in: float, below_in: float) -> tuple[float, float]:
    corners = np.r_[result.layout, np.reshape(result.study.site.lease.bounds, (2, 2)), result.study.rules.fixed]
    east, north = np.ptp(np.r_[corners, result.network.substations] if result.network else corners, axis=0) + 1
    return width_in, (width_in - 0.9) * float(np.clip(north / east, 0.35, 1.0)) + below_in


def _drawn(plot: Any, result: Result, caption: str, size_in: tuple[float, float] = (5.2, 3.9), **axes: Any) -> Picture:
    return picture(lambda canvas: plot(result, canvas.add_subplot(**axes)), caption, size_in)


def _wind(result: Result) -> Section:
    climate, table = result.study.climate, result.study.spec.wind.weibull
    mean = climate.mean_speeds() @ climate.frequency_s
    parts: list[Picture | Listing] = [
        _drawn(plots.plot_wind_rose, result, "Where the wind comes from.", (5.2, 4.6), projection="polar")
    ]
    if isinstance(climate, WeibullClimate):
        observed = (
            np.array(table.observed)
            if table and table.observed and len(table.observed) == len(climate.scale_s)
            else None
        )
        caption = "Weibull distribution by sector" + (", over the samples." if observed is not None else ".")
        parts.append(picture(lambda canvas: plots.draw_fits(canvas, climate, observed), caption, (5.2, 4.6)))
    return Section(
        "Wind", parts, f"The mean speed at hub height is {mean:.2f} m/s, most often from {climate.prevailing_deg:g}°."
    )


def _energy(result: Result) -> Section:
    summary, resolution = result.summary, result.study.spec.wake.resolution
    gross = summary["aep_gwh"] / (1 - summary["wake_loss_pct"] / 100)
    rows = [
        ("Without wakes", gross),
        ("Wake loss", summary["aep_gwh"] - gross),
        (f"AEP: {RESOLUTIONS[resolution]}", summary["aep_gwh"]),
    ]
    if result.network:
        names = {
            "array": "Array cable loss",
            "export": "Export cable loss",
            "curtailment": "Curtailment",
            "availability": "Downtime",
        }
        rows += [(names[name], 0 - lost) for name, lost in summary["losses_gwh"].items()]
        rows.append(("Net AEP at the grid", summary["net_aep_gwh"]))
    cells = [(name, f"{gwh:,.2f}", f"{100 * gwh / gross:.2f}") for name, gwh in rows]
    if resolution != "fine":
        cells.append((f"For comparison, AEP: {RESOLUTIONS['fine']}", f"{summary['aep_fine_gwh']:,.2f}", ""))
    table = Listing(("Energy", "GWh", "%"), cells)
    spread = f"AEP by turbine, from {figure(result.aep_by_turbine.min())} to {figure(result.aep_by_turbine.max())} GWh."
    return Section("Energy", [_drawn(plots.plot_aep_by_turbine, result, spread, _map_size(result, 5.2, 0.2)), table])


def _network(result: Result) -> Section:
    network, costs, facts = result.network, result.summary["costs"], result.summary["network"]
    settings = result.study.spec.costs
    assert network is not None
    kinds, lengths = np.array(network.kinds), network.lengths_m
    cables: list[tuple[Any, ...]] = [
        (
            cable.name or f"Type {kind}",
            cable.turbines,
            int((kinds == kind).sum()),
            f"{lengths[kinds == kind].sum() / 1e3:,.2f}",
        )
        for kind, cable in enumerate(network.electrical.cables)
    ]
    cables += [("Export route", "", len(network.exports), f"{facts['export_km']:,.2f}")] if network.exports else []
    centres = [(name.replace("_", " ").capitalize(), centre["present"]) for name, centre in costs["centres"].items()]
    rows = [
        (name, f"{cost / 1e6:,.1f}", f"{100 * cost / max(costs['present'], 1e-9):.1f}")
        for name, cost in (*centres, ("Total", costs["present"]))
    ]
    method = "a MILP" if network.method == "milp" else "a heuristic"
    method += "" if network.gap is None else f", and are within {network.gap:.1%} of the MILP's bound on their length"
    sourced = sum(not rate.source.startswith("assumption") for rate in RATES.values())
    text = (
        f"{counted(facts['feeders'], 'feeder')}; the links were chosen by {method}. Costs are discounted at "
        f"{settings.discount_rate:.1%}. The study sets {len(settings.rates)} of {len(RATES)} rates; "
        f"of the defaults, {sourced} are from public cost models and the rest are assumptions."
    )
    parts: list[Picture | Listing] = [
        Listing(("Cable", "Carries", "Count", "km"), cables),
        Listing(("Present cost", f"Million {costs['currency']}", "%"), rows),
    ]
    return Section("Network and costs", parts, text)


def _search(result: Result) -> Section:
    summary, study = result.summary, result.study
    screened = "the template as it was built" if study.spec.placement.template else "this layout"
    parts: list[Picture | Listing] = [
        _drawn(plots.plot_screening, result, f"How much the turbines of {screened} line up; lower is better.")
    ]
    if not result.history:
        return Section("Orientation", parts)
    ends = [outcome["objective"] for outcome in summary["run_results"]]
    text = f"The driver {summary['driver']} scored {counted(summary['evaluations'], 'layout')}"
    text += f" in {summary['seconds']:,.0f} s."
    if len(ends) > 1:
        reached = " to ".join(dict.fromkeys([figure(min(ends)), figure(max(ends))]))
        text += f" Its {len(ends)} runs ended at {reached} {study.goal.unit}."
    if study.goal is study.lifetime:
        text += " The search uses the heuristic's network, so its figures differ a little from the final one."
    if summary["start_objective"] is not None:
        origin = (
            "the study's own"
            if study.spec.layout and len(study.spec.layout.points or ()) == len(result.layout)
            else "an evenly spread one"
        )
        text += f" The starting layout, {origin}, scores {figure(summary['start_objective'])}."
    return Section(
        "Search and orientation",
        [_drawn(plots.plot_convergence, result, "The best value so far in each run."), *parts],
        text,
    )


def inputs(study: ResolvedStudy) -> Section:
    spec, turbine, rules = study.spec, study.turbine, study.rules
    options = "".join(f", {name} {value}" for name, value in spec.wake.options.items())
    rows = [
        ("Turbine", f"{turbine.name}, {turbine.rated_power_w / 1e6:.3g} MW"),
        ("Rotor and hub", f"{turbine.rotor_diameter_m:g} m across, {turbine.hub_height_m:g} m high"),
        ("Turbines", f"{rules.n_turbines}" + (f", and {len(rules.fixed)} fixed" if len(rules.fixed) else "")),
        (
            "Least spacing",
            f"{rules.spacing_m:,.0f} m ({rules.spacing_m / turbine.rotor_diameter_m:.3g} rotor diameters)",
        ),
        ("Usable area", f"{study.site.area.shape.area / 1e6:,.1f} km²" if study.site.bounded else "no boundary"),
        ("Placement", spec.placement.mode),
        ("Wake model", f"{spec.wake.model}{options}; {RESOLUTIONS[spec.wake.resolution]}"),
        *([] if study.energy.exact else [("Turbulence", f"{spec.wind.turbulence_intensity or USUAL_TURBULENCE:.1%}")]),
        ("Coordinates", study.frame.crs or "local metres"),
    ]
    files = [(key.replace("_", " ").capitalize() + " file", source) for key, source in spec.sources.items()]
    return Section(
        "Inputs",
        [Listing((), rows), *([Listing((), files)] if files else [])],
        "study.yaml, beside this page, holds them all.",
    )


def result_page(result: Result) -> bytes:
    summary, turbine = result.summary, result.study.turbine
    state = "feasible" if summary["feasible"] else "NOT feasible"
    count = summary["n_turbines"]
    subtitle = f"{counted(count, 'turbine')}, {count * turbine.rated_power_w / 1e6:,.0f} MW. The layout is {state}."
    sections = [
        _wind(result),
        _energy(result),
        *([_network(result)] if result.network else []),
        _search(result),
        inputs(result.study),
    ]
    lead = _drawn(plots.plot_layout, result, "The layout.", _map_size(result, 6.0, 1.4))
    return render(
        result.study.name, subtitle, sections, headline=headline(result), warnings=summary["warnings"], lead=lead
    )
