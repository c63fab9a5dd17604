"""Every figure of docs/benchmarks.md, as Markdown tables. Run it with nothing else on the machine."""

import argparse
import os
import platform
import time
from pathlib import Path

import clusters
import drivers
import fronts
import layouts
import lifetime
import reference_plants
import robustness
import speed
import swap

SECTIONS = {
    "speed": speed.against_pywake,
    "first-run": speed.first_run,
    "scale": speed.scaling,
    "wind": speed.wind_files,
    "park": layouts.park_cases,
    "iea37": layouts.iea37,
    "aligned": layouts.aligned,
    "published": layouts.published_method,
    "large": layouts.large_farm,
    "evaluations": drivers.equal_evaluations,
    "time": drivers.equal_time,
    "plants": reference_plants.plain_swap,
    "compiled": clusters.compiled_models,
    "estimate": clusters.estimates,
    "cluster": clusters.whole_cluster,
    "neighbours": clusters.many_neighbours,
    "robust": robustness.several_models,
    "turbulence": robustness.turbulence_limit,
    "gradient": reference_plants.gradient_by_hand,
    "ablation": drivers.ablation,
    "floris": drivers.against_floris,
    "kinds": swap.kinds,
    "recipes": swap.recipes,
    "wakes": drivers.wake_models,
    "networks": fronts.networks,
    "front": fronts.routed_front,
    "nsga2": fronts.against_nsga2,
    "placements": lifetime.placements,
    "lcoe": lifetime.objectives,
    "middelgrunden": lifetime.middelgrunden,
    "mosetti": lifetime.mosetti,
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"by default all of: {', '.join(SECTIONS)}")
parser.add_argument("--data", type=Path, help="a folder with the public files that docs/benchmarks.md lists")
parser.add_argument("--stretch", type=float, default=1.0, help="multiply all time limits by this")
parser.add_argument(
    "--only",
    type=lambda text: text.split(","),
    metavar="NAME,NAME",
    help=f"these kinds or farms: {', '.join(swap.NAMES)}",
)
parser.add_argument(
    "--seeds", type=int, default=3, help="runs of each search in the sections recipes, plants and aligned"
)

if __name__ == "__main__":
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"unknown section: {', '.join(unknown)}")
    if unknown := set(options.only or ()) - set(swap.NAMES):
        parser.error(f"unknown kind or farm: {', '.join(unknown)}")
    if options.seeds < 1:
        parser.error("--seeds must be at least 1")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in options.sections or SECTIONS:
        print(f"\n## {name}\n", flush=True)
        began = time.perf_counter()
        SECTIONS[name](options)
        print(f"\n({time.perf_counter() - began:.0f} s)", flush=True)
