"""Drivers side by side on one problem, and wake models side by side on one layout."""

import math
from collections.abc import Callable
from concurrent.futures import as_completed
from typing import NamedTuple

import numpy as np

from windcolony.arrays import Array, Layout
from windcolony.energy.catalog import check_name, comparable_models
from windcolony.errors import InputError, counted, unknown
from windcolony.placement.rules import TOLERANCE_M
from windcolony.plugins.catalog import DRIVERS
from windcolony.runs.catalog import PEERS
from windcolony.runs.pool import Pool
from windcolony.runs.schedule import run_seed
from windcolony.runs.worker import PackedStudy, advance, warm_up, working_on
from windcolony.search.state import Effort, Improvement
from windcolony.study.baseline import reference_of
from windcolony.study.cross_check import NO_GAIN_PCT, Scored, gain_with
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.wake_spec import WakeSpec

USUAL_EVALUATIONS = 5000


class Trial(NamedTuple):
    """One driver with one seed. `history` has rows of evaluations, seconds and best objective."""

    driver: str
    seed: int
    objective: float
    evaluations: int
    seconds: float
    feasible: bool
    history: Array


class WakeTrial(NamedTuple):
    """A layout and the baseline's, whose AEP is `start_aep_gwh`, under one wake model.

    `gain_pct` is in AEP, and the other gains in the objective. `surviving_share_pct` is of the gain under the study's
    own model, and None if there is no such gain.
    """

    wake: str
    aep_gwh: float
    wake_loss_pct: float
    start_aep_gwh: float
    gain_pct: float
    gain_survives: bool
    objective_gain_pct: float
    surviving_share_pct: float | None
    baseline: str


def _trial(packed: PackedStudy, driver: str, seed: int) -> Trial:
    with working_on(packed) as study:
        search, own_seed = study.spec.search, run_seed(seed, 0)
        limits = Effort(search.max_evals or math.inf, search.time_limit or math.inf)
        if driver in DRIVERS:
            if search.time_limit:
                warm_up(packed)
            state = advance(packed, own_seed, None, limits.seconds, math.inf).search
            history, evaluations, seconds = state.history, state.evaluations, state.seconds
            feasible = bool(history) and study.rules.violation_m(state.best.design.reshape(-1, 2)) <= TOLERANCE_M
        else:
            from windcolony.runs.peers import run_peer  # TOPFARM takes seconds to import.

            study.goal.value(study.start)  # Compiles before the clock starts.
            meter = run_peer(PEERS.load(driver)(study, own_seed), own_seed, limits)
            history, evaluations, seconds = meter.history, meter.evaluations, meter.seconds
            feasible = bool(history)
        end = Improvement(evaluations, seconds, history[-1].cost if history else np.nan)
        sign = study.goal.sign
        rows = np.array([(each.evaluations, each.seconds, sign * each.cost) for each in (*history, end)])
        return Trial(driver, seed, float(sign * end.cost), evaluations, seconds, feasible, rows)


def check_drivers(study: ResolvedStudy, drivers: list[str]) -> None:
    for driver in drivers:
        if driver not in (*DRIVERS, *PEERS):
            raise InputError(f"--drivers: {unknown('driver', driver, (*DRIVERS, *PEERS))}")
        if driver in PEERS and study.spec.placement.mode != "continuous":
            raise InputError(
                f"--drivers: TOPFARM's {driver} places turbines freely, and this study's mode is "
                f"{study.spec.placement.mode}; leave it out, or add --set placement=continuous"
            )
        if driver == "sgd" and study.rules.n_turbines == 1:
            raise InputError("--drivers: TOPFARM's sgd needs at least two turbines; leave it out")


def compare_drivers(
    study: ResolvedStudy, drivers: list[str], pool: Pool, progress: Callable[[float], None]
) -> list[Trial]:
    """Each driver runs once for each of `search.runs` seeds, from the same start and with the study's budget."""
    search = study.spec.search
    if not (search.time_limit or search.max_evals):
        study = study.with_search(max_evals=USUAL_EVALUATIONS)
    packed_studies = {
        driver: PackedStudy.of(study.with_search(driver=driver if driver in DRIVERS else None)) for driver in drivers
    }
    jobs = [(packed_studies[driver], driver, search.seed + run) for driver in drivers for run in range(search.runs)]
    futures = []
    for job in jobs:
        futures.append(pool.submit(_trial, *job))
        progress(sum(future.done() for future in futures) / len(jobs))
    for count, future in enumerate(as_completed(futures), 1):
        future.result()
        progress(count / len(jobs))
    return [future.result() for future in futures]


def _aeps_under(packed: PackedStudy, name: str, layouts: list[Layout]) -> list[float]:
    with working_on(packed) as study:
        energy = study.models.get(name) or study.energy_model(WakeSpec(model=name), study.spec.resolution)
        return [energy.aep(layout) for layout in layouts]


def wake_names(names: list[str]) -> list[str]:
    """Checked, and with "all" written out."""
    checked = []
    for name in names:
        checked += comparable_models() if name == "all" else [check_name(name)]
    return checked


def compare_wakes(study: ResolvedStudy, wakes: list[str], layout: Layout, pool: Pool) -> list[WakeTrial]:
    """A layout and the baseline's under each wake model, with the study's turbine and flow cases, without blockage."""
    if len(layout) != len(study.start):
        raise InputError(
            f"the layout has {counted(len(layout), 'turbine')} and the study's start has {len(study.start)}"
        )
    goal, reference = study.goal, reference_of(study)
    layouts = [layout, reference.layout]
    futures = [pool.submit(_aeps_under, PackedStudy.of(study), name, layouts) for name in wakes]
    ours, theirs = (Scored(each, goal.value(each), study.energy.aep(each)) for each in layouts)
    own_pct = gain_with(goal, ours, theirs, ours.aep_gwh, theirs.aep_gwh).gain_pct
    free_gwh = float(study.plant.free_aep_by_turbine(layout).sum())
    trials = []
    for name, future in zip(wakes, futures):
        aep_gwh, before_gwh = future.result()
        gain_pct = gain_with(goal, ours, theirs, aep_gwh, before_gwh).gain_pct
        trials.append(
            WakeTrial(
                wake=name,
                aep_gwh=aep_gwh,
                wake_loss_pct=100 * (1 - aep_gwh / free_gwh),
                start_aep_gwh=before_gwh,
                gain_pct=100 * (aep_gwh / before_gwh - 1),
                gain_survives=gain_pct > 0,
                objective_gain_pct=gain_pct,
                surviving_share_pct=100 * gain_pct / own_pct if own_pct >= NO_GAIN_PCT else None,
                baseline=reference.name,
            )
        )
    return trials
