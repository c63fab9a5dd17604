"""Cable networks on IEA 740, and its front of AEP against cable."""

import time
from functools import partial

import numpy as np
from common import data_files, header, row
from py_wake import NOJ
from py_wake.rotor_avg_models import RotorCenter
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination
from reference_plants import IEA_740, IEA_740_REGULAR, pywake_aep

from windcolony import load_study
from windcolony.objectives.cable import CableLength
from windcolony.runs.pool import open_pool
from windcolony.search.front import hypervolume

SITE = {"wind.interpolation": "linear", "min_spacing": "2D", "wake.options.k": 0.05}
ONE_TYPE = [{"turbines": 7, "cost_per_m": 600}]
THREE_TYPES = [{"turbines": turbines, "cost_per_m": price} for turbines, price in ((3, 250), (5, 420), (7, 600))]
NETWORK = {"substations": [[497620.7, 5730622.0]], "cables": ONE_TYPE}
PUBLISHED_GWH, PUBLISHED_KM = 3426.9, 134.9


def networks(options):
    if not (paths := data_files(options, IEA_740, IEA_740_REGULAR)):
        return
    header("Layout", "Cable types", "Heuristic (km)", "Final (km)", "Cost at three types' prices (MEUR)", "Gap")
    for label, path, cables in (
        ("Irregular", paths[0], ONE_TYPE),
        ("Irregular", paths[0], THREE_TYPES),
        ("Regular", paths[1], ONE_TYPE),
    ):
        study = load_study(path, SITE | {"electrical": NETWORK | {"cables": cables}})
        network, quick = study.evaluate(*study.start.T).network, study.lifetime.network(study.start)
        prices = np.array([250, 250, 250, 420, 420, 600, 600]) + study.lifetime.designers[0].laying_per_m
        cost = network.lengths_m @ prices[network.loads[:-1] - 1]
        lengths = (f"{each.lengths_m.sum() / 1e3:.1f}" for each in (quick, network))
        row(label, len(cables), *lengths, f"{cost / 1e6:.2f}", f"{network.gap:.1%}")


def routed_front(options):
    if not (paths := data_files(options, IEA_740)):
        return
    began = time.perf_counter()
    front = load_study(paths[0], SITE | {"electrical": NETWORK}).front(time_limit=180 * options.stretch)
    print(f"{len(front.points)} points, in {time.perf_counter() - began:.0f} s with their networks.\n")
    aep = pywake_aep(paths[0], partial(NOJ, k=0.05, rotorAvgModel=RotorCenter()))
    header("Cable (km)", "AEP (GWh)", "By the plant's own NOJ in PyWake", "LCOE", "Beats the published layout")
    for point in front.points:
        gwh = aep(point.result.layout)
        beats = gwh > PUBLISHED_GWH and point.cable_km < PUBLISHED_KM
        row(
            f"{point.cable_km:.1f}", f"{point.aep_gwh:,.1f}", f"{gwh:,.1f}", f"{point.lcoe:.2f}", "yes" if beats else ""
        )


def _exact_costs(study, layouts):
    return np.c_[-study.score(layouts), CableLength().values(layouts)]


def _ours(path, seconds):
    study = load_study(path, SITE)
    points = study.front(runs=1, workers=1, time_limit=seconds).points
    return _exact_costs(study, np.array([point.result.layout for point in points]))


def _nsga2(path, seconds):
    """With pymoo's defaults, our repair, and our kernels for both objectives. The published layout is a member."""
    study = load_study(path, SITE)
    placement, energy, tree = study.placement, study.goal.fast(study.start).rough(), CableLength().fast(study.start)

    def layouts_of(vectors):
        return placement.decode(vectors.copy(), np.zeros(0)).designs.reshape(len(vectors), -1, 2)

    class Farm(Problem):
        def _evaluate(self, vectors, out):
            layouts = layouts_of(vectors)
            out["F"] = np.c_[energy.score(layouts), tree.score(layouts)]

    class IntoTheRules(Repair):
        def _do(self, problem, vectors, **_):
            return placement.decode(vectors.copy(), first[0]).vectors.clip(0, 1)

    first = placement.sample(np.random.default_rng(1), 100)
    energy.score(layouts_of(first))  # Compiling is not counted.
    search, farm = NSGA2(100, first, repair=IntoTheRules()), Farm(placement.size, 2, xl=0, xu=1)
    return _exact_costs(study, layouts_of(minimize(farm, search, TimeBasedTermination(seconds), seed=1).X))


def against_nsga2(options):
    """With the spanning tree for the cables, and one core each."""
    if not (paths := data_files(options, IEA_740)):
        return
    seconds = 18 * options.stretch
    with open_pool(2, None, 2) as pool:
        futures = {
            f"`front`, {seconds:g} s": pool.submit(_ours, paths[0], seconds),
            f"NSGA-II, {10 * seconds:g} s": pool.submit(_nsga2, paths[0], 10 * seconds),
        }
        fronts = {name: future.result() for name, future in futures.items()}
    both = np.concatenate(list(fronts.values()))
    reference = both.max(axis=0) + 0.1 * np.ptp(both, axis=0)
    header("Search", "Points", "Spanning tree (km)", "AEP (GWh)", "Hypervolume, as a share of the box")
    for name, costs in fronts.items():
        share = hypervolume(costs, reference) / np.prod(reference - both.min(axis=0))
        gwh, km = -costs[:, 0], costs[:, 1]
        row(
            name,
            len(costs),
            f"{km.min():.1f} to {km.max():.1f}",
            f"{gwh.min():,.0f} to {gwh.max():,.0f}",
            f"{share:.3f}",
        )
