"""Layouts against the published ones."""

import json
import tempfile
from pathlib import Path

import numpy as np
from common import COMMAND, STUDIES, header, memory_in_all, row, value

from windcolony import load_study

PARK = (
    ("southwest-sea-a", {}),
    ("southwest-sea-a", {"search.refine": False}),
    ("southwest-sea-a", {"placement.template.vacant_slots": 0}),
    ("southwest-sea-a", {"placement.template.vacant_slots": 0, "search.refine": False}),
    ("southwest-sea-a", {"placement.template.turn": "weighted"}),
    ("southwest-sea-a-worst", {}),
    ("southwest-sea-b", {}),
    ("donghae", {}),
)
IEA37_SECONDS = {"iea37-cs1-16": 10, "iea37-cs1-36": 20, "iea37-cs1-64": 60, "iea37-cs4": 60}


def park_cases(options):
    header("Case", "Change", "Objective", "Cable (km)", "AEP (GWh)", "Fine AEP (GWh)")
    for name, changes in PARK:
        result = load_study(name, changes).run()
        figures = (f"{result.summary[key]:,.1f}" for key in ("cable_km", "aep_gwh", "aep_fine_gwh"))
        row(name, changes or "", f"{value(result):.3f}", *figures)


def _over_seeds(name, seconds, seeds):
    study = load_study(name, {"cross_check": False})
    values = [value(study.run(seed=seed, time_limit=seconds)) for seed in range(1, seeds + 1)]
    row(name, f"{seconds:g} s", seeds, *(f"{figure(values):,.2f}" for figure in (np.median, min, max)))


def iea37(options):
    header("Case", "Time limit", "Seeds", "Median (GWh)", "Worst (GWh)", "Best (GWh)")
    for name, seconds in IEA37_SECONDS.items():
        _over_seeds(name, seconds * options.stretch, 5 if seconds == 60 else 3)


def aligned(options):
    header("Case", "Time limit", "Seeds", "Median (GWh)", "Worst (GWh)", "Best (GWh)")
    _over_seeds("iea37-cs4-aligned", 60 * options.stretch, options.seeds)


def published_method(options):
    """Both use all cores. A search ends with a whole step, so the limit for a tenth is set a little short."""
    header("Turbines", "Published method (GWh)", "Ours in a tenth of its time", "Ours in the same time")
    published = {"placement.method": "published"}
    load_study("iea37-cs4-aligned", published | {"n_turbines": 5, "placement.max_length": "2D"}).run(workers=1)
    for n in (81, 100, 150, 250):
        # A time limit that it never meets starts the clock after the workers' imports, as it does for ours.
        theirs = load_study("iea37-cs4-aligned", published | {"n_turbines": n}).run(time_limit=1e6)
        study, seconds = load_study("iea37-cs4-aligned", {"n_turbines": n}), theirs.summary["seconds"]
        results = theirs, *(study.run(time_limit=max(limit - 0.5, limit / 2)) for limit in (seconds / 10, seconds))
        row(n, *(f"{value(each):,.1f} in {each.summary['seconds']:.1f} s" for each in results))


def large_farm(options):
    header("800 turbines", "Time limit", "AEP (GWh)", "Memory of all processes")
    with tempfile.TemporaryDirectory() as folder:
        points = np.mgrid[0:60_000:100j, 0:50_000:100j].reshape(2, -1).T.round()
        np.savetxt(Path(folder, "points.csv"), points, delimiter=",", header="x,y", comments="")
        for label, change in (
            ("continuous", "placement=continuous"),
            ("aligned", "placement=aligned"),
            ("array", "placement=array"),
            ("10,000 candidates", f"placement.candidates={folder}/points.csv"),
        ):
            limit = 30 * options.stretch
            flags = "--set", change, "--time-limit", limit, "--out", folder, "--overwrite", "--no-cross-check"
            peak = memory_in_all(*COMMAND, "run", STUDIES / "large.yaml", *flags)
            summary = json.loads(Path(folder, "summary.json").read_text())
            row(label, f"{limit:g} s", f"{summary['aep_gwh']:,.1f}", f"{peak:.2f} GB")
