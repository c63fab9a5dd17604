"""Layouts against the published ones."""

import json
import tempfile
from pathlib import Path

import numpy as np
from common import COMMAND, STUDIES, header, measured, row, value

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
IEA37_SECONDS = {"iea37-cs1-16": 30, "iea37-cs1-36": 30, "iea37-cs1-64": 30, "iea37-cs4": 60}
SEEDS = (1, 2, 3)


def park_cases(options):
    header("Case", "Change", "Objective", "Cable (km)", "AEP (GWh)", "Fine AEP (GWh)")
    for name, changes in PARK:
        result = load_study(name, changes).run()
        figures = (f"{result.summary[key]:,.1f}" for key in ("cable_km", "aep_gwh", "aep_fine_gwh"))
        row(name, changes or "", f"{value(result):.3f}", *figures)


def _three_seeds(name, seconds):
    study = load_study(name)
    values = [value(study.run(seed=seed, time_limit=seconds)) for seed in SEEDS]
    row(name, f"{seconds:g} s", f"{np.median(values):,.2f}", f"{min(values):,.2f}")


def iea37(options):
    header("Case", "Time limit", "Median (GWh)", "Worst (GWh)")
    for name, seconds in IEA37_SECONDS.items():
        _three_seeds(name, seconds * options.stretch)


def aligned(options):
    header("Case", "Time limit", "Median (GWh)", "Worst (GWh)")
    _three_seeds("iea37-cs4-aligned", 100 * options.stretch)


def published_method(options):
    """Both use all cores. Ours gets a tenth of the other's time, and all of it if it is still behind."""
    header("Turbines", "Published method (GWh)", "Its time", "Ours in a tenth", "Ours in the same time")
    load_study(
        "iea37-cs4-aligned", {"n_turbines": 5, "placement.method": "published", "placement.max_length": "2D"}
    ).run(runs=1, workers=1)
    for n in (81, 100, 150, 250):
        # A time limit that it never meets starts the clock after the workers' imports, as it does for ours.
        theirs = load_study("iea37-cs4-aligned", {"n_turbines": n, "placement.method": "published"}).run(
            runs=1, time_limit=1e6
        )
        study, seconds = load_study("iea37-cs4-aligned", {"n_turbines": n}), theirs.summary["seconds"]
        tenth = value(study.run(time_limit=seconds / 10))
        whole = f"{value(study.run(time_limit=seconds)):,.1f}" if tenth <= value(theirs) else "not needed"
        row(n, f"{value(theirs):,.1f}", f"{seconds:.0f} s", f"{tenth:,.1f}", whole)


def large_farm(options):
    limit = 60 * options.stretch
    with tempfile.TemporaryDirectory() as folder:
        seconds, peak = measured(*COMMAND, "run", STUDIES / "large.yaml", "--time-limit", limit, "--out", folder)
        summary = json.loads(Path(folder, "summary.json").read_text())
    print(f"800 turbines, {limit:g} s: {summary['aep_gwh']:,.0f} GWh, {summary['gain_pct']:+.2f} % on a square grid.")
    print(f"Feasible: {summary['feasible']}. The command took {seconds:.0f} s and {peak:.2f} GB a process.")
    array = load_study(STUDIES / "large.yaml", {"placement": "array"}).run(time_limit=limit / 4)
    print(f"The best filled array in {limit / 4:g} s: {value(array):,.0f} GWh.")
    points = np.mgrid[0:60_000:100j, 0:50_000:100j].reshape(2, -1).T.round().tolist()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "points.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in points))
        arguments = "--set", f"placement.candidates={folder}/points.csv", "--time-limit", limit, "--out", folder
        seconds, peak = measured(*COMMAND, "run", STUDIES / "large.yaml", *arguments)
        aep = json.loads(Path(folder, "summary.json").read_text())["aep_gwh"]
    print(f"On 10,000 candidates, {limit:g} s: {aep:,.0f} GWh; {seconds:.0f} s and {peak:.2f} GB a process.")
