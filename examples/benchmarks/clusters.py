"""Compiled wake models and their estimates on the IEA reference plants, and whole clusters."""

import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import COMMAND, STUDIES, data_files, header, memory_in_all, row, timed
from py_wake.literature.gaussian_models import Bastankhah_PorteAgel_2014, Niayifar_PorteAgel_2016
from py_wake.literature.noj import Jensen_1983
from py_wake.literature.turbopark import Nygaard_2022
from reference_plants import IEA_740, IEA_2200, pywake_aep

from windcolony import load_study
from windcolony.compiled import limit_threads, thread_count
from windcolony.study.wake_spec import WakeSpec

LINEAR = {"wind.interpolation": "linear"}  # As PyWake's XRSite has it.
IN_PYWAKE = {
    "noj": Jensen_1983,
    "gaussian": partial(Bastankhah_PorteAgel_2014, k=0.0324555),
    "niayifar": Niayifar_PorteAgel_2016,
    "turbopark": Nygaard_2022,
}


def compiled_models(options):
    if not (paths := data_files(options, IEA_740, IEA_2200)):
        return
    cores = thread_count()
    limit_threads(1)
    header("Plant", "Model", "Flow cases", "Study.score", "PyWake", "Ratio", "Difference in AEP")
    for label, path, names in (("IEA 740", paths[0], IN_PYWAKE), ("IEA 2200", paths[1], ["turbopark"])):
        for name in names:
            study = load_study(path, LINEAR | {"wake": {"model": name, "options": {}}})
            ours, theirs = (
                partial(study.score, study.start[None]),
                partial(pywake_aep(path, IN_PYWAKE[name], stops=True), study.start),
            )
            difference = abs(ours()[0] / theirs() - 1)
            turns = [(np.median([timed(ours) for _ in range(9)]), timed(theirs)) for _ in range(3)]
            our_s, their_s = np.median(turns, axis=0)
            times = f"{our_s * 1e3:.0f} ms", f"{their_s:.2f} s", f"{their_s / our_s:.0f}"
            row(label, name, f"{study.plant.rose.speeds_lk.size:,}", *times, f"{difference:.0e}")
    limit_threads(cores)


def estimates(options):
    """At its anchor an estimate is exact, so it is anchored on a regular grid and judged on the published layout."""
    if not (paths := data_files(options, IEA_740, IEA_2200)):
        return
    header("Plant", "Model", "Wake loss (%)", "Estimate over full model", "The same from the pairs alone")
    for label, path, spacing in (("IEA 740", paths[0], "2D"), ("IEA 2200", paths[1], "6D")):
        study = load_study(path, LINEAR | {"min_spacing": spacing})
        free_gwh = study.plant.free_aep_by_turbine(study.start).sum()
        for name in (*IN_PYWAKE, "floris-gauss", "larsen"):
            model = study.energy_model(WakeSpec(model=name))
            anchored, plain = (model.compiled(anchor).aep(study.start) for anchor in (study.regular_grid, None))
            loss_gwh = free_gwh - model.aep(study.start)
            ratios = (f"{(free_gwh - gwh) / loss_gwh:.3f}" for gwh in (anchored, plain))
            row(label, name, f"{100 * loss_gwh / free_gwh:.2f}", *ratios)


def _run(folder, study, seconds, *changes):
    """The summary and the layout of the command `run`, and the memory of all its processes in GB."""
    flags = [part for change in changes for part in ("--set", change)]
    peak = memory_in_all(*COMMAND, "run", study, *flags, "--time-limit", seconds, "--out", folder, "--overwrite")
    layout = np.loadtxt(Path(folder, "layout.csv"), delimiter=",", skiprows=1, usecols=(1, 2))
    return json.loads(Path(folder, "summary.json").read_text()), layout, peak


def whole_cluster(options):
    if not (paths := data_files(options, IEA_2200)):
        return
    (path,), seconds = paths, 300 * options.stretch
    with tempfile.TemporaryDirectory() as folder:
        summary, layout, peak = _run(folder, path, seconds, "wind.interpolation=linear", "min_spacing=6D")
    aep, counts = pywake_aep(path, Nygaard_2022), [farm["n_turbines"] for farm in summary["farms"].values()]
    print(
        f"IEA 2200 in {seconds:g} s: {aep(layout):,.1f} GWh by PyWake, against {aep(load_study(path).start):,.1f}; "
        f"{counts} turbines; feasible: {summary['feasible']}; {peak:.2f} GB in all processes."
    )


def many_neighbours(options):
    built = np.mgrid[-32_000:-2_000:25j, 0:24_000:20j].reshape(2, -1).T.round()
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "built.csv"), built, delimiter=",", header="x,y", comments="")
        change = f"farms.built.layout={folder}/built.csv"
        summary, _, peak = _run(Path(folder, "out"), STUDIES / "neighbours.yaml", 30 * options.stretch, change)
    print(
        f"80 turbines beside {len(built)} of another type, with TurbOPark: {peak:.2f} GB in all processes, and "
        f"{summary['baseline']['gain_pct']:+.2f} % over {summary['baseline']['name']}."
    )
