"""Our drivers against TOPFARM's and FLORIS's, and what each part of ours earns."""

import contextlib
import io
import os

import numpy as np
import shapely
from common import header, row, spread, value
from floris import WindRose
from floris.optimization.layout_optimization.layout_optimization_random_search import LayoutOptimizationRandomSearch

from windcolony import load_study
from windcolony.energy.catalog import comparable_models
from windcolony.runs.catalog import PEERS
from windcolony.runs.compare import compare_drivers, compare_wakes
from windcolony.runs.pool import open_pool

CASES = ("iea37-cs1-16", "iea37-cs1-64")
SEEDS = {"search.runs": 5}
GENERAL = SEEDS | {"wake.model": "pywake:IEA37CaseStudy1", "search.fast_path": False, "search.max_evals": 3000}


def _trials(name, changes, drivers, pool):
    """From the baseline scaled by 0.999: peers stall on a start that touches the boundary."""
    start = (0.999 * load_study(name).start).tolist()
    trials = compare_drivers(load_study(name, changes | {"layout": start}), drivers, pool, lambda share: None)
    return {driver: spread([t.objective for t in trials if t.driver == driver]) for driver in drivers}


def _table(label, drivers, changes_by_case):
    with open_pool(None, None, 20) as pool:
        header(label, "16 turbines (GWh)", "64 turbines (GWh)")
        columns = [_trials(name, changes, drivers, pool) for name, changes in zip(CASES, changes_by_case)]
    for driver in drivers:
        row(driver, *(column[driver] for column in columns))
    print()


def equal_evaluations(options):
    """SLSQP is left out of the larger budget, on which it would take minutes for each seed."""
    _table("PyWake, 3,000 evaluations", ["caco", "ga", "random-search"], [GENERAL] * 2)
    _table("PyWake, 300 evaluations", ["caco", *PEERS], [GENERAL | {"search.max_evals": 300}] * 2)


def equal_time(options):
    seconds = 4 * options.stretch, 15 * options.stretch
    changes = [SEEDS | {"search.time_limit": limit} for limit in seconds]
    _table("Kernels, {:g} s and {:g} s".format(*seconds), ["caco", *PEERS], changes)


def ablation(options):
    """Each run has one core. No setting was tuned on the third farm."""
    farms = {
        "iea37-cs1-64": {},
        "iea37-cs4": {},
        "southwest-sea-b": {"placement": "continuous", "objective": "aep"},
    }
    seconds = 20 * options.stretch
    header(f"GWh in {seconds:g} s", *farms)
    with open_pool(None, None, 5) as pool:
        futures = {
            (search, name): [
                pool.submit(_ablated, name, changes, search, seconds, seed) for seed in range(1, seeds + 1)
            ]
            for search, seeds in (("published CACO", 1), ("annealing", 5), ("colony", 5))
            for name, changes in farms.items()
        }
        for search in dict.fromkeys(search for search, _ in futures):
            row(search, *(spread([future.result() for future in futures[search, name]], 2) for name in farms))


def _ablated(name, changes, search, seconds, seed):
    from unittest.mock import patch

    from windcolony.refine import plan

    study = load_study(name, changes | {"search.refine": search != "published CACO", "cross_check": False})
    with patch.object(plan, "_colony_stages", plan._colony_stages if search == "colony" else lambda *_: []):
        return value(study.run(seed=seed, runs=1, workers=1, time_limit=seconds))


def _floris_search(study, start, seconds):
    rose, model = study.energy.plant.rose, study.energy.model.copy()
    turbulence = study.spec.wind.turbulence_intensity
    wind = WindRose(rose.directions_l, rose.speeds_lk[0], turbulence, rose.probability_lk)
    model.set(layout_x=start[:, 0], layout_y=start[:, 1], wind_data=wind)
    boundary = [tuple(xy) for xy in shapely.get_coordinates(study.site.lease).tolist()]
    with contextlib.redirect_stdout(io.StringIO()):
        # It gets no seed, since it draws the same numbers for every seed that it is given.
        aep_wh, x, y = LayoutOptimizationRandomSearch(
            model, boundary, min_dist=study.rules.spacing_m, n_individuals=os.cpu_count(),
            seconds_per_iteration=seconds / 10, total_optimization_seconds=seconds, use_dist_based_init=False,
        ).optimize()  # fmt: skip
    if abs(study.score([np.c_[x, y]])[0] - aep_wh / 1e9) > 1e-3 or study.rules.violation_m(np.c_[x, y]) > 1e-3:
        raise SystemExit("FLORIS's search solved another problem")
    return aep_wh / 1e9


def against_floris(options):
    """Both search FLORIS's Gauss model on all cores, for the same time and from the same start."""
    header("Case", "Time limit", "Start (GWh)", "CACO", "FLORIS's random search")
    for name, seconds in zip(CASES, (30 * options.stretch, 60 * options.stretch)):
        start = 0.999 * load_study(name).start
        study = load_study(name, {"wake.model": "floris-gauss", "layout": start.tolist()})
        theirs = [_floris_search(study, start, seconds) for _ in range(3)]
        ours = [value(study.run(seed=seed, time_limit=seconds)) for seed in (1, 2, 3)]
        row(name, f"{seconds:g} s", f"{study.score([start])[0]:,.1f}", spread(ours), spread(theirs))


def wake_models(options):
    study = load_study("iea37-cs1-16", {"wake": {"model": "park", "resolution": "fine"}})
    layouts = study.run().layout, load_study("iea37-cs1-16").run().layout
    header("Scored on the fine rose by", "Gain of the layout from Park, fine rose", "Gain of the layout from 16 rays")
    with open_pool(None, None, len(comparable_models())) as pool:
        for fine, rays in zip(*(compare_wakes(study, comparable_models(), layout, pool) for layout in layouts)):
            row(fine.wake, f"{fine.gain_pct:+.2f} %", f"{rays.gain_pct:+.2f} %")
