"""Seeded searches of every placement, driver, objective and path, to show that a change of the code changes no result.

Before the change: `python tests/seeded_layouts.py before.npz`. After it, the same command compares with that file.
Results are the same bit for bit only on one kind of processor, so no such file is kept in the project.
"""

import contextlib
import itertools
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import openmdao.api as om
from openmdao.test_suite.components.sellar_feature import SellarMDA
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site
from py_wake.literature.noj import Jensen_1983
from support import CABLES, small_study
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent

import windcolony

DRIVERS = {"caco": windcolony.CACODriver, "pso": windcolony.PSODriver, "adaptive-ga": windcolony.AdaptiveGADriver}
PLACEMENTS = {
    "continuous": "continuous",
    "candidates": {"grid": {"along": "5D", "angle": 10}},
    "array": "array",
    "aligned": "aligned",
}
PUBLISHED = {"mode": "aligned", "method": "published", "angles": 1, "max_length": 1800}


def study_run(**changes):
    result = small_study(**changes).run(workers=1)
    return np.r_[result.layout.ravel(), result.summary["evaluations"], result.summary["objective"]["value"]]


def topfarm_run(driver, kind):
    model, variables = Jensen_1983(Hornsrev1Site(), V80()), {"x": np.arange(6.0) * 200, "y": np.zeros(6)}
    if kind == "types":
        variables["type"] = np.zeros(6), 0, 2
        cost = CostModelComponent(["x", "y", "type"], 6, lambda x, y, type: float(((x - 400 * type) ** 2 + y).sum()))
    elif kind == "cable":
        cost = windcolony.CableLengthComponent(6)
    else:
        cost = windcolony.AEPComponent(model, 6, np.arange(0, 360, 30), [8, 10], fixed=[[-400, 0]])
    rules = [XYBoundaryConstraint([[0, 0], [1200, 0], [1200, 900], [0, 1100]]), SpacingConstraint(160)]
    value, state, _ = TopFarmProblem(variables, cost, driver(seed=1, max_iter=5, disp=False), rules).optimize()
    return np.r_[value, state["x"], state["y"]]


def sellar_run(driver):
    problem = om.Problem(SellarMDA(), driver(seed=1, max_iter=4, disp=False), reports=False)
    problem.model.add_design_var("x", lower=0, upper=10)
    problem.model.add_design_var("z", lower=[-10, 0], upper=10)
    problem.model.add_objective("obj")
    problem.model.add_constraint("con1", upper=0)
    problem.set_solver_print(-1)
    problem.setup()
    problem.run_driver()
    return np.r_[problem["x"], problem["z"], problem.driver.evaluations]


def searches():
    found = {}
    objectives = ("aep", "cable-cost-per-aep", "lcoe")
    for mode, driver, objective, fast in itertools.product(PLACEMENTS, DRIVERS, objectives, (True, False)):
        search = {"runs": 1, "driver": driver, "fast_path": fast, "max_iter": 8 if fast else 2, "pop_size": 8}
        changes = {"placement": PLACEMENTS[mode], "objective": objective, "search": search}
        if objective == "lcoe":
            search["max_iter"] = 2
            changes["electrical"] = {"cables": CABLES, "substations": [[3000, 3000]], "time_limit": 0}
        found[f"{mode} {driver} {objective} fast={fast}"] = partial(study_run, **changes)
    found["published"] = partial(study_run, placement=PUBLISHED)
    found["unrefined"] = partial(study_run, search={"runs": 2, "max_iter": 20, "refine": False})
    found["evaluations"] = partial(study_run, search={"runs": 1, "max_evals": 30000}, wake="park")
    for wake in ("iea37-gaussian", "noj", "floris-jensen"):
        found[wake] = partial(study_run, wake={"model": wake, "resolution": "sector-mean"})
    for name, driver in DRIVERS.items():
        found[f"sellar {name}"] = partial(sellar_run, driver)
        for kind in ("types", "cable", "pywake"):
            found[f"topfarm {name} {kind}"] = partial(topfarm_run, driver, kind)
    return found


if __name__ == "__main__":
    os.environ["OPENMDAO_REPORTS"] = "0"
    path = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        results = {name: search() for name, search in searches().items()}
    if not path.exists():
        np.savez(path, **results)
        print(f"Stored {len(results)} results.")
        sys.exit()
    changed = [name for name, before in np.load(path).items() if not np.array_equal(before, results[name])]
    print(f"{len(results) - len(changed)} of {len(results)} results are the same.", *changed, sep="\n")
    sys.exit(bool(changed))
