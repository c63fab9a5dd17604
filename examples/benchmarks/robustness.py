"""Layouts of IEA 740 that hold up under other wake models, and under a limit on turbulence."""

from functools import partial

import numpy as np
from clusters import LINEAR
from common import data_files, header, row, value
from py_wake import NOJ
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.rotor_avg_models import RotorCenter
from py_wake.turbulence_models import STF2017TurbulenceModel
from reference_plants import IEA_740, IEA_740_REGULAR, pywake_aep, site_and_turbine
from speed import in_turns
from windIO import load_yaml

from windcolony import ParkModel, load_study
from windcolony.placement.base import ANYWHERE
from windcolony.refine.annealing import Walk
from windcolony.study.wake_spec import WakeSpec

SITE = LINEAR | {"min_spacing": "2D"}
FOUR_MODELS = ["park", {"model": "noj", "options": {"k": 0.05}}, "niayifar", "turbopark"]
CLASS_C = SITE | {"wake": {"model": "turbopark", "options": {}}, "max_turbulence": "C"}
JUDGES = {
    "Park": ParkModel,
    "NOJ": partial(NOJ, k=0.05, rotorAvgModel=RotorCenter()),
    "Niayifar": Niayifar_PorteAgel_2016,
    "TurbOPark": Nygaard_2022,
}


def several_models(options):
    if not (paths := data_files(options, IEA_740)):
        return
    study = load_study(paths[0], SITE | {"wake": FOUR_MODELS})
    result = study.run(time_limit=180 * options.stretch)
    value(result)
    judges = {name: pywake_aep(paths[0], compose) for name, compose in JUDGES.items()}
    judges["FLORIS's Gauss"] = study.energy_model(WakeSpec(model="floris-gauss")).aep
    header("Scored by", "Published irregular layout (GWh)", "Ours (GWh)", "Gain (%)")
    gains_pct = {}
    for name, aep in judges.items():
        published, ours = aep(study.start), aep(result.layout)
        gains_pct[name] = 100 * (ours / published - 1)
        row(name, f"{published:,.1f}", f"{ours:,.1f}", f"{gains_pct[name]:+.2f}")
    mean_pct = np.mean([gains_pct[name] for name in JUDGES])
    print(
        f"\nThe mean gain of the four is {mean_pct:+.3f} %. The worst turbine needs {result.summary['turbulence']:.3f}."
    )


def _pywake_turbulence(path, layout):
    """Each turbine's effective intensity at 10 m/s, from STF2017 with its defaults and a Wohler exponent of 10."""
    system = load_yaml(path)
    site, turbine, _ = site_and_turbine(system, system["wind_farm"])
    flow = NOJ(site, turbine, k=0.05, turbulenceModel=STF2017TurbulenceModel())(*layout.T, ws=[9, 10, 11]).sel(ws=10)
    return ((flow.TI_eff**10 * flow.P).sum("wd") / flow.P.sum("wd")).to_numpy() ** 0.1


def turbulence_limit(options):
    if not (paths := data_files(options, IEA_740, IEA_740_REGULAR)):
        return
    study = load_study(paths[0], CLASS_C)
    result = study.run(time_limit=60 * options.stretch)
    value(result)
    layouts = {"Published, irregular": study.start, "Published, regular": load_study(paths[1]).start}
    aep = pywake_aep(paths[0], Nygaard_2022)
    header("Layout", "TurbOPark (GWh)", "Worst turbine needs", "Median at 10 m/s", "The same by STF2017", "Correlation")
    for name, layout in (layouts | {"Ours, in class C": result.layout}).items():
        ours_i, theirs_i = study.turbulence.at_speed(layout, 10), _pywake_turbulence(paths[0], layout)
        figures = study.turbulence.by_turbine(layout).max(), np.median(ours_i), np.median(theirs_i)
        row(
            name,
            f"{aep(layout):,.1f}",
            *(f"{each:.3f}" for each in figures),
            f"{np.corrcoef(ours_i, theirs_i)[0, 1]:.2f}",
        )
    _cost_of_the_limit(paths[0], result.layout)


def _cost_of_the_limit(path, layout, probes=20_000):
    """The same annealing with the limit and without. A move that breaks the limit is tried, and not priced."""
    print()
    header("Wake model", "For each move", "Without the limit (µs)", "With it (µs)", "Ratio")
    for model in ("park", "turbopark"):
        walks, runs = [], []
        for limit in (None, "C"):
            study = load_study(path, CLASS_C | {"wake": {"model": model, "options": {}}, "max_turbulence": limit})
            running = study.goal.fast(layout).rough().running(len(layout))
            walks.append(Walk(study.rules, ANYWHERE, layout))
            runs.append(partial(walks[-1].run, running, 0.005, 0.005, probes, 0.3, np.ones(1, np.uint64)))
        seconds = in_turns(*runs)
        for kind, counts in (("tried", probes), ("priced", np.array([walk.priced / 8 for walk in walks]))):
            free_us, limited_us = seconds / counts * 1e6
            row(model, kind, f"{free_us:.1f}", f"{limited_us:.1f}", f"{limited_us / free_us:.2f}")
