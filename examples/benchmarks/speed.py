"""Speed and memory, as ratios to a peer in the same run."""

import os
import sys
import tempfile
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd
import xarray as xr
from common import COMMAND, header, measured, row, timed
from py_wake.literature.noj import Jensen_1983

from windcolony import IEA15MW, SectorWeibullSite, load_study
from windcolony.compiled import limit_threads, thread_count
from windcolony.placement.base import ANYWHERE
from windcolony.refine.annealing import Walk
from windcolony.study.wake_spec import WakeSpec


def random_layouts(count, n):
    """As dense as 80 turbines at 5D by 10D."""
    return np.random.default_rng(0).random((count, n, 2)) * np.sqrt(n * 1200 * 2400)


def in_turns(*functions, rounds=7):
    """The median seconds of each, taken in turns, so that the machine's moods hit all alike."""
    return np.median([[timed(function) for function in functions] for _ in range(rounds + 1)][1:], axis=0)


def against_pywake(options):
    cores = thread_count()
    limit_threads(1)
    header("80 turbines, one core", "Flow cases", "Study.score", "PyWake NOJ", "Ratio", "FLORIS Jensen", "Ratio")
    call_s = {}
    for resolution, count in (("sector-mean", 2000), ("fine", 200)):
        study = load_study("southwest-sea-a", {"wake.resolution": resolution})
        climate, rose, layouts = study.climate, study.energy.plant.rose, random_layouts(count, 80)
        parameters = climate.frequency_s, climate.scale_s, climate.shape_s, climate.location_s, climate.mean_speed_s
        noj = Jensen_1983(SectorWeibullSite(*parameters, resolution=resolution), IEA15MW(), k=0.036961)
        speeds = rose.speeds_lk[0] if resolution == "fine" else None
        ours, theirs = in_turns(partial(study.score, layouts), partial(noj.aep, *layouts[0].T, ws=speeds))
        floris = study.energy_model(WakeSpec(model="floris-jensen", resolution=resolution))
        third = min(timed(partial(floris.aep, layout)) for layout in layouts[: 1 if resolution == "fine" else 3])
        ours, call_s[resolution] = ours / count, theirs
        times = f"{ours * 1e6:.0f} µs", f"{theirs * 1e3:.0f} ms", f"{theirs / ours:,.0f}", f"{third * 1e3:,.0f} ms"
        row(resolution, f"{rose.speeds_lk.size:,}", *times, f"{third / ours:,.0f}")
    limit_threads(cores)
    with tempfile.TemporaryDirectory() as folder:
        runs = [measured(*COMMAND, "run", "southwest-sea-a", "--out", folder, "--overwrite") for _ in range(2)]
    seconds, peak = runs[1]
    calls = seconds / call_s["sector-mean"]
    print(
        f"\n`run southwest-sea-a`: {seconds:.1f} s, or {calls:.0f} PyWake calls; {peak:.2f} GB in its largest process."
    )
    commands = [*COMMAND, "--help"], [sys.executable, "-c", "import topfarm"]
    ours, theirs = (min(measured(*command)[0] for _ in range(3)) for command in commands)
    print(f"`--help`: {ours:.2f} s, or {ours / theirs:.3f} of `import topfarm`.")


def first_run(options):
    """The whole command with an empty cache of kernels, and again."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
        command = *COMMAND, "run", "southwest-sea-a", "--out", f"{folder}/out", "--overwrite"
        (cold_s, _), (warm_s, _) = measured(*command), measured(*command)
    print(f"`run southwest-sea-a`: {cold_s:.0f} s the first time, and then {warm_s:.0f} s.")


def scaling(options):
    cores = thread_count()
    limit_threads(1)
    header("Cable cost per AEP", "Work", "80 turbines", "800 turbines", "Power of n")
    for resolution in ("sector-mean", "fine"):
        scores, moves, probes = [], [], 4000
        for n in (80, 800):
            side = float(np.sqrt(n * 1200 * 2400))
            changes = {"placement": "continuous", "site.boundary": [[0, 0], [side, 0], [side, side], [0, side]]}
            study = load_study("southwest-sea-a", changes | {"n_turbines": n, "wake.resolution": resolution})
            scores.append(partial(study.score, random_layouts(300_000 // n**2 * 5 + 5, n)))
            farm, walk = study.goal.fast(study.start).running(n), Walk(study.rules, ANYWHERE, study.start)
            moves.append((partial(walk.run, farm, 1e-4, 1e-4, probes, 0.3, np.ones(1, np.uint64)), walk))
        per_layout = in_turns(*scores) / [len(score.args[0]) for score in scores]
        per_move = in_turns(*(run for run, _ in moves)) / [walk.priced / 8 for _, walk in moves]
        for work, (small, large) in (("full evaluation", per_layout), ("single move", per_move)):
            row(resolution, work, f"{small * 1e6:,.1f} µs", f"{large * 1e6:,.1f} µs", f"{np.log10(large / small):.2f}")
    limit_threads(cores)
    rates = {1: [], 2: []}
    for workers in (1, 2, 1, 2):
        summary = load_study("iea37-cs1-64").run(runs=2, workers=workers, time_limit=8 * options.stretch).summary
        rates[workers].append(summary["evaluations"] / summary["seconds"])
    print(f"\nTwo workers make {np.mean(rates[2]) / np.mean(rates[1]):.2f} times the evaluations a second of one.")


def wind_files(options):
    header("`windcolony wind`", "175,320 rows", "1,753,200 rows")
    rng, cells = np.random.default_rng(0), {"NetCDF": [], "CSV": []}
    with tempfile.TemporaryDirectory() as folder:
        for rows in (175_320, 1_753_200):
            parts = {name: ("valid_time", rng.normal(1, 6, rows).astype("f4")) for name in ("u100", "v100")}
            data = xr.Dataset(parts, {"valid_time": pd.date_range("1825-01-01", periods=rows, freq="h")})
            data.to_netcdf(f"{folder}/NetCDF")
            data.to_dataframe().to_csv(f"{folder}/CSV")
            for form, results in cells.items():
                results.append("{:.1f} s, {:.2f} GB".format(*measured(*COMMAND, "wind", f"{folder}/{form}")))
    for form, results in cells.items():
        row(form, *results)
