"""Layouts by LCOE, and the studies of Pillai et al."""

import numpy as np
from common import STUDIES, data_files, header, row, value

from windcolony import load_study
from windcolony.plugins.catalog import DRIVERS
from windcolony.runs.pool import open_pool

MONOPILES = {"costs.rates": {"monopile_supply": 243_090, "monopile_by_depth": 4_318.2}}  # NRWAL's, at 2015 prices.
QUICK_NETWORK = {"electrical.time_limit": 1}
GRADY_1 = [[100 + 200 * column, y] for column in range(10) for y in (100, 900, 1900)]  # Rows 1, 6 and 10 from upwind.


def objectives(options):
    seconds = 45 * options.stretch
    header(f"Objective, {seconds:g} s", "LCOE (EUR/MWh)", "Net AEP (GWh)", "Array cables (km)", "MILP gap")
    for name in ("lcoe", "aep", "cable-cost-per-aep"):
        summary = load_study(STUDIES / "sloping.yaml", {"objective": name} | MONOPILES).run(time_limit=seconds).summary
        gap = summary["network"]["gap"]
        figures = f"{summary['lcoe']:.2f}", f"{summary['net_aep_gwh']:,.0f}", f"{summary['cable_km']:.1f}"
        row(name, *figures, "none" if gap is None else f"{gap:.1%}")


def placements(options):
    """By the heuristic's network, which the searches see."""
    seconds = 30 * options.stretch
    header(f"Placement, {seconds:g} s", "LCOE (EUR/MWh)")
    for mode in ("continuous", "aligned", "array"):
        study = load_study(
            STUDIES / "sloping.yaml", {"placement": mode, "electrical.time_limit": 0, "cross_check": False}
        )
        row(mode, f"{min(run['objective'] for run in study.run(time_limit=seconds).summary['run_results']):.3f}")


def _optimized(study, changes, seconds):
    result = load_study(study, changes).run(runs=1, workers=1, time_limit=seconds)
    return value(result), result.summary["aep_gwh"], result.layout


def _nine_ways(pool, study, changes, candidates, seconds):
    """By mode: each driver's LCOE, AEP and layout."""
    modes = {"array": "array", "candidates": candidates, "continuous": "continuous"}
    futures = {
        mode: [
            pool.submit(
                _optimized,
                study,
                changes | ({"placement": placement} if placement else {}) | {"search.driver": driver},
                seconds,
            )
            for driver in DRIVERS
        ]
        for mode, placement in modes.items()
    }
    return {mode: [future.result() for future in each] for mode, each in futures.items()}


def middelgrunden(options):
    if not (files := data_files(options, "bonus-b76.csv", "middelgrunden-wind.csv", "middelgrunden-layout.csv")):
        return
    path, changes = (
        STUDIES / "middelgrunden.yaml",
        dict(zip(("turbine.file", "wind.file", "layout"), files)) | QUICK_NETWORK,
    )
    study, fine = load_study(path, changes), load_study(path, changes | {"wake.resolution": "fine"})
    built, built_fine = (each.evaluate(*study.start.T).summary for each in (study, fine))
    print(f"The built arc: {built['lcoe']:.2f} EUR/MWh and {built['aep_gwh']:.1f} GWh.\n")
    west, south, east, north = study.site.lease.bounds
    points = [
        [x + 50 * (k % 2), y]
        for k, y in enumerate(np.arange(south, north, 86.6).tolist())
        for x in np.arange(west, east - 49, 100).tolist()
    ]
    header("Gain in LCOE (on the fine rose)", *DRIVERS)
    with open_pool(None, None, 9) as pool:
        for mode, results in _nine_ways(pool, path, changes, {"candidates": points}, 8 * options.stretch).items():
            gains = [
                (1 - lcoe / built["lcoe"], 1 - value(fine.evaluate(*xy.T)) / built_fine["lcoe"])
                for lcoe, _, xy in results
            ]
            row(mode, *("{:.1%} ({:.1%})".format(*pair) for pair in gains))
    result = fine.run(time_limit=20 * options.stretch)
    print(f"\nSearched on the fine rose for {20 * options.stretch:g} s: {1 - value(result) / built_fine['lcoe']:.1%}.")


def mosetti(options):
    cases = {"1": ("mosetti-1", {}), "2": ("mosetti-2", {})}
    if files := data_files(options, "mosetti-case3-wind.csv"):
        cases["3"] = "mosetti-2", {"wind.file": files[0], "n_turbines": 15}
    grady = load_study("mosetti-1", QUICK_NETWORK).evaluate(*np.transpose(GRADY_1)).summary
    print(f"Grady's 30 turbines in case 1: {grady['aep_gwh']:.1f} GWh.\n")
    header("Case", "Placement", *(f"{driver}: LCOE (AEP)" for driver in DRIVERS))
    with open_pool(None, None, 9) as pool:
        for label, (name, changes) in cases.items():
            for mode, results in _nine_ways(
                pool, name, changes | QUICK_NETWORK | MONOPILES, None, 6 * options.stretch
            ).items():
                row(label, mode, *(f"{lcoe:.2f} ({aep:.1f})" for lcoe, aep, _ in results))
